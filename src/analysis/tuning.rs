//! All the numbers that decide accuracy, by name.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::survey::SurveyTuning;
use crate::Error;
use crate::cost::CostTuning;
use crate::octa::OctaTuning;
use crate::retina::RetinaTuning;
use crate::tracking::TrackingTuning;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tuning {
    pub survey: SurveyTuning,
    pub cost: CostTuning,
    pub tracking: TrackingTuning,
    pub retina: RetinaTuning,
    pub octa: OctaTuning,
}

impl Tuning {
    /// Each number with its name, such as `tracking.leash`.
    pub fn members(&self) -> Vec<(String, f32)> {
        let all = serde_json::to_value(self).unwrap_or_default();
        let entries = |value: &Value| value.as_object().cloned().unwrap_or_default();
        let members = |(group, members): (String, Value)| {
            entries(&members)
                .into_iter()
                .filter_map(move |(name, value)| Some((format!("{group}.{name}"), value.as_f64()? as f32)))
        };
        entries(&all).into_iter().flat_map(members).collect()
    }

    /// The same with one number changed.
    pub fn with(&self, name: &str, value: f32) -> Result<Self, Error> {
        if !(0.0..=10_000.0).contains(&value) {
            return Err(Error::Invalid(format!("{name} is {value}; it must be from 0 to 10000")));
        }
        let mut all = serde_json::to_value(self).map_err(Error::internal)?;
        let member = name.split_once('.').and_then(|(group, member)| all.get_mut(group)?.get_mut(member));
        *member
            .ok_or_else(|| Error::Invalid(format!("nothing is called {name:?}; --list-tuning gives the names")))? =
            value.into();
        serde_json::from_value(all).map_err(Error::internal)
    }
}
