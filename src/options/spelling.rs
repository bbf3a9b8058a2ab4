//! Brings a request that is written in another plain way into the form that the API documents.
//!
//! Only what can mean one thing is changed. The rest is left for the reader to refuse by name.

use serde_json::{Map, Value};

use crate::Error;

/// The members that hold a list of points.
const POINT_LISTS: [&str; 6] = ["seeds", "tips", "via", "bifurcations", "crossings", "region"];
/// The members that hold words, which stay as they are whatever they look like.
const WORDS: [&str; 6] = ["strategy", "subject", "kind", "polarity", "channel", "gear"];

pub(super) fn standard(request: &Value) -> Result<Value, Error> {
    let Value::Object(members) = request else { return Ok(request.clone()) };
    object(members, &[("seed", "seeds"), ("tip", "tips")]).map(Value::Object)
}

/// `aliases` are other names for its members.
fn object(members: &Map<String, Value>, aliases: &[(&str, &str)]) -> Result<Map<String, Value>, Error> {
    let mut standard = Map::new();
    for (name, value) in members {
        let name = aliases.iter().find(|alias| alias.0 == name).map_or(name.as_str(), |alias| alias.1);
        let value = match value {
            _ if POINT_LISTS.contains(&name) => points(value),
            _ if name == "seed" => point(value),
            Value::Array(groups) if name == "groups" => groups.iter().map(group).collect::<Result<_, _>>()?,
            Value::Object(_) if name == "groups" => vec![group(value)?].into(),
            Value::Object(inner) => object(inner, &[])?.into(),
            Value::String(word) if name == "channel" && word.trim().eq_ignore_ascii_case("gray") => "grey".into(),
            _ if WORDS.contains(&name) => value.clone(),
            _ => plain(value),
        };
        if standard.insert(name.into(), value).is_some() {
            return Err(Error::Invalid(format!(
                "{name} is given twice, once as {}; keep one",
                name.trim_end_matches('s')
            )));
        }
    }
    Ok(standard)
}

/// An edit of a tracing. Its name stays text, whatever it looks like.
#[cfg(feature = "server")]
pub(super) fn edit(edit: &Value) -> Value {
    let member = |(name, value): (&String, &Value)| {
        let value = match (name.as_str(), value) {
            ("op", Value::String(word)) => word.trim().to_lowercase().replace('_', "-").into(),
            ("name", Value::Null) => "".into(),
            ("name", _) => value.clone(),
            ("seed" | "tip" | "from" | "to", _) => point(value),
            ("via", _) => points(value),
            // Some clients can write a whole number only as 3.0.
            _ => match plain(value).as_f64() {
                Some(number) if f64::from(number as u32) == number => (number as u32).into(),
                _ => plain(value),
            },
        };
        (name.clone(), value)
    };
    edit.as_object().map_or(edit.clone(), |members| members.iter().map(member).collect())
}

fn group(value: &Value) -> Result<Value, Error> {
    value.as_object().map_or(Ok(value.clone()), |members| object(members, &[("tip", "tips")]).map(Value::Object))
}

/// Numbers and truth values that were written as strings, as forms and spreadsheets give them.
pub(super) fn plain(value: &Value) -> Value {
    match value {
        Value::String(text) => match serde_json::from_str(text.to_ascii_lowercase().trim()) {
            Ok(read @ (Value::Number(_) | Value::Bool(_))) => read,
            _ => value.clone(),
        },
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(members) => members.iter().map(|(name, value)| (name.clone(), plain(value))).collect(),
        _ => value.clone(),
    }
}

/// A point, which may be a GeoJSON Point or a Feature that has one.
fn point(value: &Value) -> Value {
    match value["type"].as_str() {
        Some("Feature") => point(&value["geometry"]),
        Some("Point") => plain(&value["coordinates"]),
        _ => plain(value),
    }
}

/// A list of points, which may be one point alone, or GeoJSON that holds points.
fn points(value: &Value) -> Value {
    match (value["type"].as_str(), plain(value)) {
        (Some("Feature"), _) => points(&value["geometry"]),
        (Some("FeatureCollection"), _) => points(&value["features"]),
        (Some("MultiPoint" | "LineString"), _) => points(&value["coordinates"]),
        (Some("Polygon"), _) if value["coordinates"][1].is_null() => points(&value["coordinates"][0]),
        (_, Value::Array(items)) if matches!(items[..], [Value::Number(_), Value::Number(_)]) => vec![items].into(),
        (_, Value::Array(items)) => items.iter().map(point).collect(),
        (_, Value::Object(_)) => vec![point(value)].into(),
        (_, other) => other,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_other_way_to_write_two_clicks_gives_the_same_request() {
        let at = |x: u32| json!({"type": "Point", "coordinates": [x, 2]});
        let feature = json!({"type": "Feature", "geometry": at(3), "properties": {"name": "1"}});
        for other in [
            json!({"seed": [1, 2], "tip": [3, 2]}),
            json!({"seeds": ["1", " 2"], "tips": [["3", 2]]}),
            json!({"seeds": at(1), "tips": {"type": "FeatureCollection", "features": [feature]}}),
            json!({"seeds": [at(1)], "tips": {"type": "MultiPoint", "coordinates": [[3, 2]]}}),
        ] {
            assert_eq!(standard(&other).unwrap(), json!({"seeds": [[1, 2]], "tips": [[3, 2]]}));
        }
    }

    #[test]
    fn options_and_groups_are_taken_as_meant_and_what_is_ambiguous_is_not_guessed() {
        let given = json!({"groups": {"seed": ["1", 2], "tip": {"x": "3", "y": 4}}, "exact": "True", "cost": {"channel": "Gray", "power": "1.5"}});
        let meant = json!({"groups": [{"seed": [1, 2], "tips": [{"x": 3, "y": 4}]}], "exact": true, "cost": {"channel": "grey", "power": 1.5}});
        assert_eq!(standard(&given).unwrap(), meant);
        let ambiguous = json!({"seeds": [1, 2, 3, 4], "snap": "1,5"});
        assert_eq!(standard(&ambiguous).unwrap(), ambiguous);
        assert!(standard(&json!({"seed": [1, 2], "seeds": [[1, 2]]})).unwrap_err().to_string().contains("twice"));
    }
}
