//! A number with how far another photograph of the eye might move it.

/// The half-width, in standard deviations, of an interval that holds 19 times in 20.
const REACH: f64 = 1.96;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Estimate {
    pub value: f64,
    /// Its standard deviation.
    pub spread: f64,
    /// How much too low it may be beyond that, since a part of what it sums is out of view.
    pub shortfall: f64,
}

impl Estimate {
    pub fn new(value: impl Into<f64>, spread: impl Into<f64>) -> Self {
        Self { value: value.into(), spread: spread.into(), shortfall: 0.0 }
    }

    pub fn exact(value: impl Into<f64>) -> Self {
        Self::new(value, 0.0)
    }

    pub fn times(self, factor: f64) -> Self {
        Self { value: factor * self.value, spread: factor * self.spread, shortfall: factor * self.shortfall }
    }

    pub fn plus(self, offset: f64) -> Self {
        Self { value: self.value + offset, ..self }
    }

    pub fn squared(self) -> Self {
        Self::new(self.value.powi(2), 2.0 * self.value * self.spread)
    }

    /// With one more doubt, which is this share of its value.
    pub fn loosened(self, share: impl Into<f64>) -> Self {
        Self { spread: self.spread.hypot(share.into() * self.value), ..self }
    }

    /// Its spread counts `slack` times. No quantity of an eye is negative.
    pub fn interval(self, slack: f64) -> [f64; 2] {
        let half = REACH * slack * self.spread;
        [(self.value - half).max(0.0), self.value + half.hypot(self.shortfall)]
    }

    /// The mean and the standard deviation of some values.
    pub fn of_all(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (count, sum, squares) =
            values.fold((0.0, 0.0, 0.0), |(n, sum, squares), it| (n + 1.0, sum + it, squares + it * it));
        (count > 0.0).then(|| Self::new(sum / count, (squares / count - (sum / count).powi(2)).max(0.0).sqrt()))
    }
}
