//! The answer to STOW-RS (PS3.18, Annex I), in DICOM JSON or the Native DICOM Model.

use std::collections::BTreeMap;

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::{Map, json};
use utoipa::{
    IntoResponses, PartialSchema, ToSchema,
    openapi::{self, Content, Ref, RefOr, ResponseBuilder},
};

use crate::DicomIdentity;

const JSON: &str = "application/dicom+json";
const XML: &str = "application/dicom+xml";
const ALL_STORED: (StatusCode, &str) = (StatusCode::OK, "All were stored");
const SOME_STORED: (StatusCode, &str) = (StatusCode::ACCEPTED, "Some were stored");
const NONE_STORED: (StatusCode, &str) = (StatusCode::CONFLICT, "None was stored");

/// A DICOM data set: stored instances in `00081199`, and the others in `00081198`, each with a reason.
#[derive(ToSchema)]
#[schema(value_type = Object)]
#[expect(dead_code, reason = "it only describes the answer")]
pub(in crate::http) struct StoreReceipt(serde_json::Value);

/// The Failure Reason of an instance that was not stored.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    OutOfResources = 0xa700,
    CannotUnderstand = 0xc000,
    /// The standard has no code for this; dcm4chee uses this one.
    OtherStudy = 0xc409,
    ProcessingFailure = 0x0110,
}

enum Value {
    Empty,
    Text(String),
    Number(u16),
    Items(Vec<Vec<Attribute>>),
}

/// A tag, its VR and its keyword, with a value.
struct Attribute(&'static str, &'static str, &'static str, Value);

#[derive(Default)]
pub(super) struct Receipt {
    stored: Vec<Vec<Attribute>>,
    failed: Vec<Vec<Attribute>>,
}

impl Receipt {
    pub(super) fn instances(&self) -> usize {
        self.stored.len() + self.failed.len()
    }

    pub(super) fn has_failures(&self) -> bool {
        !self.failed.is_empty()
    }

    pub(super) fn add_stored(&mut self, identity: &DicomIdentity) {
        self.stored.push(reference(identity).into_iter().chain([no_retrieve_url()]).collect());
    }

    pub(super) fn add_failed(&mut self, identity: &DicomIdentity, reason: Reason, detail: String) {
        let why = [
            Attribute("00081197", "US", "FailureReason", Value::Number(reason as u16)),
            Attribute("0040A160", "UT", "TextValue", Value::Text(detail)),
        ];
        self.failed.push(reference(identity).into_iter().chain(why).collect());
    }

    pub(super) fn respond(self, in_xml: bool) -> Response {
        let (status, _) = match (self.failed.is_empty(), self.stored.is_empty()) {
            (true, _) => ALL_STORED,
            (false, false) => SOME_STORED,
            (false, true) => NONE_STORED,
        };
        let sequences =
            [("00081198", "FailedSOPSequence", self.failed), ("00081199", "ReferencedSOPSequence", self.stored)];
        let sequences = sequences.into_iter().filter(|(_, _, items)| !items.is_empty());
        let mut attributes = vec![no_retrieve_url()];
        attributes.extend(sequences.map(|(tag, keyword, items)| Attribute(tag, "SQ", keyword, Value::Items(items))));
        let (media_type, body) = match in_xml {
            true => (XML, format!("{XML_START}{}</NativeDicomModel>\n", to_xml(&attributes))),
            false => (JSON, to_json(&attributes).to_string()),
        };
        (status, [(header::CONTENT_TYPE, media_type)], body).into_response()
    }
}

impl IntoResponses for Receipt {
    fn responses() -> BTreeMap<String, RefOr<openapi::Response>> {
        let described = |(status, about): (StatusCode, &str)| {
            let response = ResponseBuilder::new()
                .description(about)
                .content(JSON, Content::new(Some(Ref::from_schema_name(StoreReceipt::name()))))
                .content(XML, Content::new(Some(String::schema())));
            (status.as_str().to_owned(), response.into())
        };
        [ALL_STORED, SOME_STORED, NONE_STORED].map(described).into()
    }
}

fn reference(identity: &DicomIdentity) -> [Attribute; 2] {
    let uid = |uid: &Option<String>| uid.clone().map_or(Value::Empty, Value::Text);
    [
        Attribute("00081150", "UI", "ReferencedSOPClassUID", uid(&identity.sop_class_uid)),
        Attribute("00081155", "UI", "ReferencedSOPInstanceUID", uid(&identity.instance_uid)),
    ]
}

/// The attribute is required, and empty where there is no WADO-RS.
fn no_retrieve_url() -> Attribute {
    Attribute("00081190", "UR", "RetrieveURL", Value::Empty)
}

fn to_json(attributes: &[Attribute]) -> serde_json::Value {
    let member = |Attribute(tag, vr, _, value): &Attribute| {
        let value = match value {
            Value::Empty => json!({"vr": vr}),
            Value::Text(text) => json!({"vr": vr, "Value": [text]}),
            Value::Number(number) => json!({"vr": vr, "Value": [number]}),
            Value::Items(items) => {
                json!({"vr": vr, "Value": items.iter().map(|item| to_json(item)).collect::<Vec<_>>()})
            }
        };
        (tag.to_string(), value)
    };
    attributes.iter().map(member).collect::<Map<_, _>>().into()
}

const XML_START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <NativeDicomModel xmlns=\"http://dicom.nema.org/PS3.19/models/NativeDICOM\" xml:space=\"preserve\">";

fn to_xml(attributes: &[Attribute]) -> String {
    let item = |(number, item): (usize, &Vec<Attribute>)| format!("<Item number=\"{number}\">{}</Item>", to_xml(item));
    let element = |Attribute(tag, vr, keyword, value): &Attribute| {
        let content = match value {
            Value::Empty => String::new(),
            Value::Text(text) => {
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                format!("<Value number=\"1\">{}</Value>", text.replace(char::is_control, " "))
            }
            Value::Number(number) => format!("<Value number=\"1\">{number}</Value>"),
            Value::Items(items) => (1..).zip(items).map(item).collect(),
        };
        format!("<DicomAttribute tag=\"{tag}\" vr=\"{vr}\" keyword=\"{keyword}\">{content}</DicomAttribute>")
    };
    attributes.iter().map(element).collect()
}
