//! The values of some quantities, by name.

use std::borrow::Cow;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Number;

use super::{Quantity, unit};

/// A flat JSON object of numbers. It keeps their order, and names that this release does not know.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Measurements(Vec<(Cow<'static, str>, Number)>);

impl Measurements {
    /// Rounds each value as its quantity says, and leaves out those that are missing or not finite.
    pub fn of<'a>(values: impl IntoIterator<Item = (&'a Quantity, Option<f64>)>) -> Self {
        let entry = |(quantity, value): (&Quantity, Option<f64>)| {
            let value = Number::from_f64(rounded(value?, quantity.decimals))?;
            let value = if quantity.unit == unit::COUNT { (value.as_f64()? as u64).into() } else { value };
            Some((quantity.name.into(), value))
        };
        Self(values.into_iter().filter_map(entry).collect())
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find(|entry| entry.0 == name)?.1.as_f64()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Number)> {
        self.0.iter().map(|(name, value)| (&**name, value))
    }

    #[cfg(feature = "server")]
    pub fn keep_only(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| names.contains(&&**name));
    }
}

impl Serialize for Measurements {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Measurements {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Measurements {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object of numbers")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = members.next_entry::<String, Option<Number>>()? {
            self.0.extend(value.map(|value| (name.into(), value)));
        }
        Ok(self)
    }
}

/// The OpenAPI schema of an object that may have these quantities.
#[cfg(feature = "server")]
pub(crate) fn schema<'a>(
    about: &str,
    quantities: impl Iterator<Item = &'a Quantity>,
) -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
    use utoipa::openapi::{KnownFormat, ObjectBuilder, SchemaFormat, Type, schema::SchemaType};
    let member = |quantity: &Quantity| {
        let number = ObjectBuilder::new().description(Some(quantity.definition));
        let or_null = |kind| SchemaType::from_iter([kind, Type::Null]);
        if quantity.unit == unit::COUNT {
            number.schema_type(or_null(Type::Integer)).minimum(Some(0))
        } else {
            number.schema_type(or_null(Type::Number)).format(Some(SchemaFormat::KnownFormat(KnownFormat::Double)))
        }
    };
    let object = ObjectBuilder::new().description(Some(about));
    quantities.fold(object, |object, quantity| object.property(quantity.name, member(quantity))).into()
}

pub(crate) fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let factor = 10f64.powi(decimals);
    // Adding zero turns a negative zero into a plain one.
    (value.into() * factor).round() / factor + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_read_is_written_again_as_it_was() {
        let text = r#"{"of_a_later_release":0.5,"count":6,"length":6.0}"#;
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Measurements>(text).unwrap()).unwrap(), text);
    }
}
