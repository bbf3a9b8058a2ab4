//! Names from the vocabularies that DICOM uses.

/// A coded concept: its value, its coding scheme and its meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Code(pub &'static str, pub &'static str, pub &'static str);

/// The coding scheme of the concepts that DICOM has no code for.
pub(crate) const OWN: &str = "99VESSELTRACK";
