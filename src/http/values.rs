//! The kinds of value that a parameter can have: how each is read, how a refusal words it, and its schema.

use utoipa::{
    PartialSchema, ToSchema,
    openapi::{
        KnownFormat, ObjectBuilder, Ref, RefOr, Required, Schema, SchemaFormat, Type,
        path::{Parameter, ParameterBuilder, ParameterIn},
    },
};

use crate::{Format, Spacing, store::Cursor};

/// The bytes of a file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "describes the wire only")]
pub(super) struct Binary(Vec<u8>);

pub(super) trait Value: Sized {
    fn parse(text: &str) -> Option<Self>;

    /// The end of the sentence "it must be ...".
    fn allowed() -> String;

    fn described() -> RefOr<Schema> {
        String::schema()
    }
}

/// An optional parameter as the OpenAPI document has it.
pub(super) fn describe<T: Value>(place: ParameterIn, name: &str, about: &str) -> Parameter {
    let parameter = ParameterBuilder::new().name(name).parameter_in(place).required(Required::False);
    parameter.description(Some(about.trim())).schema(Some(T::described())).build()
}

/// A whole number within bounds.
pub(super) struct Whole<const LEAST: u32, const MOST: u32 = { u32::MAX }>(pub(super) u32);

impl<const LEAST: u32, const MOST: u32> Value for Whole<LEAST, MOST> {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|number| (LEAST..=MOST).contains(number)).map(Self)
    }

    fn allowed() -> String {
        format!("a whole number from {LEAST} to {MOST}")
    }

    fn described() -> RefOr<Schema> {
        let number = ObjectBuilder::new().schema_type(Type::Integer);
        let number = number.format(Some(SchemaFormat::KnownFormat(KnownFormat::Int32)));
        number.minimum(Some(LEAST)).maximum((MOST < u32::MAX).then_some(MOST)).into()
    }
}

impl Value for f64 {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|number: &Self| number.is_finite())
    }

    fn allowed() -> String {
        "a number".into()
    }

    fn described() -> RefOr<Schema> {
        Self::schema()
    }
}

impl Value for String {
    fn parse(text: &str) -> Option<Self> {
        (!text.contains(char::is_control)).then(|| text.into())
    }

    fn allowed() -> String {
        "text without control characters".into()
    }
}

impl Value for bool {
    fn parse(text: &str) -> Option<Self> {
        match &*text.to_ascii_lowercase() {
            "true" | "1" | "yes" | "on" => Some(true),
            "false" | "0" | "no" | "off" => Some(false),
            _ => None,
        }
    }

    fn allowed() -> String {
        "true or false".into()
    }

    fn described() -> RefOr<Schema> {
        Self::schema()
    }
}

/// A JSON request as text. Its own parser says what is wrong with it.
pub(super) struct JsonText(pub(super) String);

impl Value for JsonText {
    fn parse(text: &str) -> Option<Self> {
        Some(Self(text.into()))
    }

    fn allowed() -> String {
        "a JSON object".into()
    }
}

impl Value for Cursor {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn allowed() -> String {
        "the `next` of an earlier page".into()
    }
}

impl Value for Spacing {
    fn parse(text: &str) -> Option<Self> {
        let side = |text: &str| text.trim().parse().ok().filter(|side| (1e-9..=1e6).contains(side));
        let (x, y) = text.split_once(',').unwrap_or((text, text));
        Some(Self { x: side(x)?, y: side(y)? })
    }

    fn allowed() -> String {
        "millimetres from 1e-9 to 1e6, as s or x,y".into()
    }
}

impl Value for Format {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn allowed() -> String {
        let schema = serde_json::json!(Self::schema());
        let words = schema["enum"].as_array().into_iter().flatten().filter_map(|word| word.as_str());
        format!("one of {}", words.collect::<Vec<_>>().join(", "))
    }

    fn described() -> RefOr<Schema> {
        Ref::from_schema_name(Self::name()).into()
    }
}
