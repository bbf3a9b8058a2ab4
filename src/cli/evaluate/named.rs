//! Figures that are means or medians of values, kept by name.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Average {
    Mean,
    Median,
}

/// In the order in which they first came.
#[derive(Clone, Default)]
pub(super) struct Named(Vec<(String, Average, Vec<f64>)>);

impl Named {
    pub fn push<T: Into<f64>>(&mut self, name: &str, average: Average, values: impl IntoIterator<Item = T>) {
        let values = values.into_iter().map(Into::into);
        match self.0.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.2.extend(values),
            None => self.0.push((name.into(), average, values.collect())),
        }
    }

    pub fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(name, average, values)| self.push(name, *average, values.iter().copied()));
    }

    /// Those that have any value.
    pub fn figures(&self) -> Vec<(String, f64)> {
        let figure = |(name, average, values): &(String, Average, Vec<f64>)| {
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            let median = 0.5 * (sorted.get(sorted.len() / 2)? + sorted[(sorted.len() - 1) / 2]);
            let value =
                if *average == Average::Median { median } else { sorted.iter().sum::<f64>() / sorted.len() as f64 };
            Some((name.clone(), (1000.0 * value).round() / 1000.0))
        };
        self.0.iter().filter_map(figure).collect()
    }
}
