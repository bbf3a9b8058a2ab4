//! A change with its doubt, and the mean of several.

/// The logarithm of after over before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Change {
    pub value: f32,
    pub variance: f32,
}

impl Change {
    /// The mean of changes that truly differ by about `spread`. One that is far off counts less.
    ///
    /// Its variance is the larger of what their own variances give, and what their scatter does.
    pub fn pooled(all: &[Self], spread: f32) -> Option<Self> {
        let weight = |it: &Self, mean: Option<f32>| {
            let variance = it.variance + spread * spread;
            (variance * mean.map_or(1.0, |mean| ((it.value - mean).abs() / (2.0 * variance.sqrt())).max(1.0))).recip()
        };
        let sum = |mean, term: &dyn Fn(&Self, f32) -> f32| all.iter().map(|it| term(it, weight(it, mean))).sum::<f32>();
        let next = |mean| Some(sum(mean, &|it, weight| weight * it.value) / sum(mean, &|_, weight| weight));
        let mean = (0..4).fold(None, |mean, _| next(mean));
        let (value, total) = (mean.filter(|it| it.is_finite())?, sum(mean, &|_, weight| weight));
        let scatter = sum(mean, &|it, weight| (weight * (it.value - value)).powi(2)) / (total * total);
        Some(Self { value, variance: scatter.max(total.recip()) })
    }

    /// With one more doubt.
    pub fn loosened(self, spread: f32) -> Self {
        Self { variance: self.variance + spread * spread, ..self }
    }
}
