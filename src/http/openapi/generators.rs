//! What client generators need of the document, beyond its being true.

use serde_json::{Map, Value, json};

use super::members;

const BYTES: &str = "application/octet-stream";

/// Lists plain bytes first for an answer that may be a picture or a DICOM file.
///
/// `openapi-python-client` reads every answer of a status as the first type that it knows, whatever `Content-Type`
/// says. It would parse a PNG as JSON.
pub(super) fn offer_bytes(response: &mut Value) {
    let Some(content) = response.get_mut("content").and_then(Value::as_object_mut) else { return };
    if content.keys().any(|kind| kind.starts_with("image/") || kind == "application/dicom") {
        content.shift_insert(0, BYTES.into(), json!({"schema": {"$ref": "#/components/schemas/Binary"}}));
    }
}

/// Adds OpenAPI 3.1's own form of a binary body. From the older one TypeScript generators make a string, not a `Blob`.
pub(super) fn accept_any_image(operation: &mut Value) {
    if let Some(content) =
        operation.pointer_mut("/requestBody/content").filter(|it| it.get("multipart/form-data").is_some())
    {
        content["image/*"] = json!({"schema": {}});
    }
}

/// A body that may be left out is not one that may be `null`, and `openapi-python-client` cannot leave that one out.
pub(super) fn drop_null_body(operation: &mut Value) {
    if let Some(schema) = operation.pointer_mut("/requestBody/content/application~1json/schema")
        && schema["oneOf"][1] == json!({"type": "null"})
    {
        *schema = schema["oneOf"][0].take();
    }
}

/// Drops the defaults that say nothing. `openapi-typescript` makes a member required if it has any.
pub(super) fn drop_empty_defaults(schema: &mut Value) {
    if let Some(members) = schema.as_object_mut().filter(|members| members.get("default").is_some_and(is_empty)) {
        members.shift_remove("default");
    }
    match schema {
        Value::Object(members) => members.values_mut().for_each(drop_empty_defaults),
        Value::Array(items) => items.iter_mut().for_each(drop_empty_defaults),
        _ => {}
    }
}

fn is_empty(value: &Value) -> bool {
    value.is_null() || value.as_object().is_some_and(|members| members.values().all(is_empty))
}

/// Gives each variant of a tagged union a name, and the union a discriminator.
pub(super) fn discriminate(schemas: &mut Value) {
    let mut variants = Map::new();
    for (name, schema) in members(schemas) {
        let Some((tag, words)) = tag_of(schema) else { continue };
        let mut mapping = Map::new();
        for (word, variant) in words.into_iter().zip(schema["oneOf"].as_array_mut().into_iter().flatten()) {
            let own = format!("{}{name}", word.split('-').map(capitalised).collect::<String>());
            let reference = format!("#/components/schemas/{own}");
            variants.insert(own, std::mem::replace(variant, json!({"$ref": reference})));
            mapping.insert(word, reference.into());
        }
        schema["discriminator"] = json!({"propertyName": tag, "mapping": mapping});
    }
    if let Some(schemas) = schemas.as_object_mut() {
        schemas.extend(variants);
        schemas.sort_keys();
    }
}

/// The member that has one fixed word in every variant, and those words.
fn tag_of(schema: &Value) -> Option<(String, Vec<String>)> {
    let variants = schema["oneOf"].as_array()?;
    variants.first()?["properties"].as_object()?.keys().find_map(|tag| {
        let word = |variant: &Value| match variant["properties"][tag]["enum"].as_array()?.as_slice() {
            [Value::String(word)] => Some(word.clone()),
            _ => None,
        };
        Some((tag.clone(), variants.iter().map(word).collect::<Option<_>>()?))
    })
}

fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}
