//! Every released route, parameter, member, status and word is still in the OpenAPI document.

use serde_json::{Map, Value, json};

use crate::{RELEASES, kept_json, server::program};

/// Clients match on these words in answers, so they get no new ones.
const CLOSED_LISTS: [&str; 4] = ["Role", "Status", "JobStatus", "DeliveryStatus"];
const WORDING: [&str; 5] = ["description", "summary", "info", "tags", "examples"];

/// Which way a value travels. A request may stop needing a member, and an answer may start to promise one.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Request,
    Answer,
}

struct Documents<'a> {
    then: &'a Value,
    now: &'a Value,
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// Whether a default only says that members may be left out.
fn says_nothing(default: &Value) -> bool {
    default.is_null() || default.as_object().is_some_and(|members| members.values().all(says_nothing))
}

/// A schema with its reference followed and its `allOf` merged, so that moving a member between parts changes nothing.
fn flat(document: &Value, node: &Value) -> Value {
    if let Some(target) = node["$ref"].as_str() {
        return flat(document, document.pointer(&target[1..]).unwrap());
    }
    if !node["allOf"].is_array() {
        return node.clone();
    }
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for part in items(&node["allOf"]).iter().map(|part| flat(document, part)) {
        properties.extend(part["properties"].as_object().cloned().unwrap_or_default());
        required.extend_from_slice(items(&part["required"]));
    }
    json!({"type": "object", "properties": properties, "required": required})
}

impl Documents<'_> {
    /// The places at which `now` has lost something of `then`.
    fn losses(&self, then: &Value, now: &Value, way: Way, place: &str) -> Vec<String> {
        let (then, now) = (flat(self.then, then), flat(self.now, now));
        let Some(members) = then.as_object() else { return Vec::from_iter((then != now).then(|| place.into())) };
        if now.is_null() {
            return vec![place.into()];
        }
        if way == Way::Request && now["oneOf"].is_array() && !then["oneOf"].is_array() {
            return self.losses(&json!({"oneOf": [then]}), &now, way, place);
        }
        // A whole body of `null` was listed, but never accepted.
        if place.ends_with("/requestBody/content/application/json/schema") && then["oneOf"][1]["type"] == "null" {
            return self.losses(&then["oneOf"][0], &now, way, &format!("{place}/0"));
        }
        let mut lost = Vec::new();
        let demands =
            |list: &Value| items(list).iter().map(Value::to_string).collect::<std::collections::BTreeSet<_>>();
        let (before, after) = (demands(&then["required"]), demands(&now["required"]));
        let became_required = now["required"] == true && then["required"] != true;
        if if way == Way::Request { became_required || !after.is_subset(&before) } else { !before.is_subset(&after) } {
            lost.push(format!("{place}/required"));
        }
        let is_of_members = place.ends_with("/properties");
        for (name, old) in members.iter().filter(|(name, _)| is_of_members || !WORDING.contains(&name.as_str())) {
            let (new, place) = (&now[name], format!("{place}/{name}"));
            let is_kept = |old: &Value| items(new).iter().any(|new| self.losses(old, new, way, &place).is_empty());
            match name.as_str() {
                _ if is_of_members => lost.extend(self.losses(old, new, way, &place)),
                "required" => {}
                "default" if says_nothing(old) => {}
                "security" if new.is_null() => lost.extend((self.now["security"] != *old).then_some(place)),
                "responses" => lost.extend(self.losses(old, new, Way::Answer, &place)),
                "type" => {
                    let kinds = |kind: &Value| if kind.is_array() { demands(kind) } else { demands(&json!([kind])) };
                    let (narrow, wide) = if way == Way::Request { (old, new) } else { (new, old) };
                    // A request says null by leaving the value out.
                    let is_lost = |kind: &String| way == Way::Answer || kind != "\"null\"";
                    lost.extend(kinds(narrow).difference(&kinds(wide)).any(is_lost).then_some(place));
                }
                _ if old.is_array() => {
                    let missing = items(old).iter().filter(|old| !is_kept(old));
                    lost.extend(missing.map(|old| format!("{place}/{}", old.get("name").unwrap_or(old))));
                }
                _ => lost.extend(self.losses(old, new, way, &place)),
            }
        }
        let demanded = |operation: &Value| {
            items(&operation["parameters"]).iter().filter(|parameter| parameter["required"] == true).count()
        };
        lost.extend((demanded(&now) > demanded(&then)).then(|| format!("{place}/parameters")));
        lost
    }
}

fn losses(release: &str, now: &Value) -> Vec<String> {
    let then = &kept_json(&format!("{release}/openapi.json"));
    let mut lost = Documents { then, now }.losses(&then["paths"], &now["paths"], Way::Request, "");
    // Generated clients name their types after the schemas.
    for (name, old) in then["components"]["schemas"].as_object().unwrap() {
        let new = &now["components"]["schemas"][name];
        let has_grown = CLOSED_LISTS.contains(&name.as_str()) && items(&new["enum"]).len() > items(&old["enum"]).len();
        lost.extend((new.is_null() || has_grown).then(|| name.clone()));
    }
    lost
}

#[test]
fn nothing_released_has_left_the_document() {
    let now = serde_json::from_slice(&program().arg("openapi").output().unwrap().stdout).unwrap();
    for release in RELEASES {
        assert_eq!(losses(release, &now), [""; 0], "{release}");
    }
}

#[test]
fn the_comparison_sees_each_kind_of_loss_and_allows_additions() {
    let changed = |place: &str, value: Value| {
        let mut document = kept_json("openapi.json");
        let (parent, name) = place.rsplit_once('/').unwrap();
        document.pointer_mut(parent).unwrap()[name] = value;
        losses(RELEASES[0], &document)
    };
    for (place, value) in [
        ("/paths/~1v1~1jobs/get", Value::Null),
        ("/paths/~1v1~1jobs/get/parameters", json!([])),
        ("/paths/~1v1~1jobs/get/security", Value::Null),
        ("/paths/~1v1~1jobs/get/parameters/0/required", json!(true)),
        ("/paths/~1v1~1images/post/responses/507", Value::Null),
        ("/components/schemas/Image/properties/width/type", json!("string")),
        ("/components/schemas/Image/required", json!(["id"])),
        ("/components/schemas/Measurements/properties/length_mm", Value::Null),
        ("/components/schemas/Group/required", json!(["seed", "tips", "kind"])),
        ("/components/schemas/Gear/enum", json!(["forward"])),
        (
            "/components/schemas/JobStatus/enum",
            json!(["accepted", "running", "successful", "failed", "dismissed", "x"]),
        ),
    ] {
        assert!(!changed(place, value).is_empty(), "{place}");
    }
    for (place, value) in [
        ("/components/schemas/Answer/properties/eyes", json!({"type": "array"})),
        ("/components/schemas/Answer/required", json!(["type", "parameters", "features", "warnings"])),
        ("/components/schemas/Group/required", json!(["seed"])),
        ("/components/schemas/Gear/enum", json!(["forward", "reverse", "symmetric"])),
    ] {
        assert_eq!(changed(place, value), [""; 0], "{place}");
    }
}
