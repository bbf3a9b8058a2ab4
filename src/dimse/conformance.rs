//! Holds the conformance statement in `docs/pacs.md` to the lists in the code.

use dicom_dictionary_std::uids;

use super::{MAX_UNNAMED, negotiation, storage};
use crate::{
    export::dicom::IMPLEMENTATION_UID,
    picture::TRANSFER_SYNTAXES,
    service::{FETCHED_CLASSES, SENT_CLASSES, SENT_SYNTAXES},
    wire,
};

fn section(heading: &str) -> String {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pacs.md")).unwrap().replace('\r', "");
    let (_, rest) = page.split_once(&format!("\n### {heading}\n")).unwrap();
    rest.split("\n#").next().unwrap().into()
}

/// The words in code style under a heading that start with `prefix`, in their order.
fn listed(heading: &str, prefix: &str) -> Vec<String> {
    section(heading).split('`').skip(1).step_by(2).filter(|word| word.starts_with(prefix)).map(Into::into).collect()
}

#[test]
fn the_statement_lists_what_is_accepted_and_proposed() {
    assert_eq!(listed("Accepted transfer syntaxes", "1."), TRANSFER_SYNTAXES);
    let classes = [uids::VERIFICATION, negotiation::STORAGE_ROOT, negotiation::STANDARD_ROOT];
    assert_eq!(listed("Accepted SOP classes", "1."), classes);
    let proposed: Vec<_> = SENT_CLASSES.iter().map(|(uid, _)| *uid).chain(SENT_SYNTAXES).collect();
    assert_eq!(listed("Proposed contexts", "1."), proposed);
    assert_eq!(listed("Fetched classes", "1."), FETCHED_CLASSES);
    let statuses: Vec<_> = storage::STATUSES.iter().map(|code| format!("0x{code:04X}")).collect();
    assert_eq!(listed("Statuses", "0x"), statuses);
}

#[test]
fn the_statement_gives_the_identity_and_the_fixed_limits() {
    let text = section("Associations");
    for fact in [
        format!("`{IMPLEMENTATION_UID}`"),
        format!("`{}`", wire::APPLICATION_CONTEXT),
        format!("| {} KiB", wire::MAX_PDU >> 10),
        format!("| {MAX_UNNAMED} "),
        format!(" {} GiB", storage::MAX_SKIPPED >> 30),
    ] {
        assert!(text.contains(&fact), "{fact}");
    }
}
