//! The content items that a Structured Report is built from.

use dicom_core::VR;
use dicom_dictionary_std::tags;

use super::item::{Item, MAX_SHORT_VALUE, decimal};
use crate::quantity::{Code, Unit};

/// The most vertices that Graphic Data holds, at two 32-bit numbers each.
const MAX_VERTICES: usize = MAX_SHORT_VALUE / 8;

impl Code {
    pub(super) fn items(self) -> [Item; 1] {
        let item = Item::default()
            .with(tags::CODE_VALUE, VR::SH, self.0)
            .with(tags::CODING_SCHEME_DESIGNATOR, VR::SH, self.1)
            .with(tags::CODE_MEANING, VR::LO, self.2);
        [item]
    }
}

pub(super) const SOURCE: Code = Code("260753009", "SCT", "Source");

/// How a content item relates to its parent.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Contains,
    Modifier,
    Context,
    InferredFrom,
    SelectedFrom,
}

impl Relation {
    fn item(self, value_type: &str) -> Item {
        let name = match self {
            Self::Contains => "CONTAINS",
            Self::Modifier => "HAS CONCEPT MOD",
            Self::Context => "HAS OBS CONTEXT",
            Self::InferredFrom => "INFERRED FROM",
            Self::SelectedFrom => "SELECTED FROM",
        };
        Item::default().with(tags::RELATIONSHIP_TYPE, VR::CS, name).with(tags::VALUE_TYPE, VR::CS, value_type)
    }

    fn named(self, value_type: &str, name: Code) -> Item {
        self.item(value_type).with_items(tags::CONCEPT_NAME_CODE_SEQUENCE, name.items())
    }

    pub(super) fn text(self, name: Code, text: &str) -> Item {
        self.named("TEXT", name).with(tags::TEXT_VALUE, VR::UT, text)
    }

    pub(super) fn code(self, name: Code, value: Code) -> Item {
        self.named("CODE", name).with_items(tags::CONCEPT_CODE_SEQUENCE, value.items())
    }

    pub(super) fn uid(self, name: Code, uid: &str) -> Item {
        self.named("UIDREF", name).with(tags::UID, VR::UI, uid)
    }

    pub(super) fn number(self, name: Code, value: f64, Unit(_, unit): Unit) -> Item {
        let measured = Item::default()
            .with(tags::NUMERIC_VALUE, VR::DS, decimal(value))
            .with_items(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, unit.items());
        self.named("NUM", name).with_items(tags::MEASURED_VALUE_SEQUENCE, [measured])
    }

    pub(super) fn image(self, name: Code, reference: Item) -> Item {
        self.named("IMAGE", name).with_items(tags::REFERENCED_SOP_SEQUENCE, [reference])
    }

    /// A line with too many vertices for DICOM keeps its ends and an even choice of the rest.
    pub(super) fn shape(self, name: Code, shape: &str, vertices: &[[f64; 2]]) -> Item {
        let count = vertices.len().min(MAX_VERTICES);
        let kept = (0..count).map(|index| vertices[index * (vertices.len() - 1) / (count - 1).max(1)]);
        let data: Vec<u8> = kept.flatten().flat_map(|coordinate| (coordinate as f32).to_le_bytes()).collect();
        self.named("SCOORD", name).with(tags::GRAPHIC_TYPE, VR::CS, shape).with(tags::GRAPHIC_DATA, VR::FL, data)
    }

    pub(super) fn container(self, name: Code, children: impl IntoIterator<Item = Item>) -> Item {
        self.item("CONTAINER").containing(name, children)
    }
}

impl Item {
    /// Makes this a container, as the root of a report is.
    pub(super) fn containing(self, name: Code, children: impl IntoIterator<Item = Self>) -> Self {
        self.with(tags::VALUE_TYPE, VR::CS, "CONTAINER")
            .with_items(tags::CONCEPT_NAME_CODE_SEQUENCE, name.items())
            .with(tags::CONTINUITY_OF_CONTENT, VR::CS, "SEPARATE")
            .with_children(children)
    }

    pub(super) fn with_children(self, children: impl IntoIterator<Item = Self>) -> Self {
        self.with_items(tags::CONTENT_SEQUENCE, children)
    }

    /// Names the template of PS3.16 that a container follows.
    pub(super) fn following(self, template: &str) -> Self {
        let template = Self::default().with(tags::MAPPING_RESOURCE, VR::CS, "DCMR").with(
            tags::TEMPLATE_IDENTIFIER,
            VR::CS,
            template,
        );
        self.with_items(tags::CONTENT_TEMPLATE_SEQUENCE, [template])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_too_long_for_graphic_data_keeps_its_ends() {
        let vertices: Vec<_> = (0..20_000).map(|x| [f64::from(x), 7.0]).collect();
        let bytes = Relation::InferredFrom.shape(Code("1", "99X", "x"), "POLYLINE", &vertices).encode();
        let start = bytes.windows(6).position(|header| header == b"\x70\0\x22\0FL").unwrap() + 8;
        assert_eq!(bytes[start - 2..start], (8 * 8191_u16).to_le_bytes());
        let x = |vertex: usize| f32::from_le_bytes(*bytes[start + 8 * vertex..].first_chunk().unwrap());
        assert_eq!((x(0), x(8190)), (0.0, 19_999.0));
    }
}
