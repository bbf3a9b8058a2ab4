//! The media types of STOW-RS, read as leniently as clients write them.

/// How a request carries its instances.
#[derive(Debug, PartialEq)]
pub(super) enum Packing {
    Multipart {
        boundary: Option<String>,
    },
    /// Not in the standard, but what one tries first with curl.
    Single,
}

impl Packing {
    /// The `mime` crate refuses the unquoted `type=application/dicom` that some clients send.
    pub(super) fn of(content_type: &str) -> Result<Self, &'static str> {
        let is_dicom =
            |kind: &str| kind.split(';').next().unwrap_or_default().trim().eq_ignore_ascii_case("application/dicom");
        let mut parts = split_outside_quotes(content_type, ';');
        match parts.next().unwrap_or_default() {
            kind if is_dicom(kind) || kind.eq_ignore_ascii_case("application/octet-stream") => Ok(Self::Single),
            kind if !kind.eq_ignore_ascii_case("multipart/related") => Err("it is of another type"),
            _ if parameter(content_type, "type").is_some_and(|kind| !is_dicom(kind)) => {
                Err("its parts are of another type")
            }
            _ => {
                let boundary = parameter(content_type, "boundary").filter(|boundary| !boundary.is_empty());
                Ok(Self::Multipart { boundary: boundary.map(str::to_owned) })
            }
        }
    }
}

/// Whether `Accept` ranks XML above JSON. Any other wish gets JSON, since a refusal would lose the instances.
pub(super) fn prefers_xml(accept: &str) -> bool {
    let mut best = (0.0, false);
    for range in split_outside_quotes(accept, ',') {
        let kind = range.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        let quality = parameter(range, "q").and_then(|quality| quality.parse().ok()).unwrap_or(1.0_f32);
        if (kind.ends_with("xml") || kind.ends_with("json")) && quality > best.0 {
            best = (quality, kind.ends_with("xml"));
        }
    }
    best.1
}

fn parameter<'a>(media_type: &'a str, name: &str) -> Option<&'a str> {
    let mut parameters = split_outside_quotes(media_type, ';').skip(1).filter_map(|part| part.split_once('='));
    parameters.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim().trim_matches('"'))
}

fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |letter| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    };
    text.split(is_separator).map(str::trim)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_boundary_is_found_however_it_is_written(
            boundary in "[0-9A-Za-z'()+_,./:=?-]{1,80}",
            quote in "\"?",
            space in " ?",
            kind in "(;type=application/dicom|; TYPE=\"application/dicom; transfer-syntax=1.2\")?",
            kind_first: bool,
        ) {
            let (before, after) = if kind_first { (&*kind, "") } else { ("", &*kind) };
            let header = format!("Multipart/Related{before};{space}Boundary={quote}{boundary}{quote}{after}");
            prop_assert_eq!(Packing::of(&header), Ok(Packing::Multipart { boundary: Some(boundary) }));
        }
    }

    #[test]
    fn other_packings_are_refused() {
        for header in ["", "image/png", "multipart/related; type=application/dicom+json; boundary=b"] {
            assert!(Packing::of(header).is_err(), "{header}");
        }
    }

    #[test]
    fn the_answer_is_xml_only_when_that_ranks_first() {
        let wishes = [
            ("", false),
            ("*/*", false),
            ("application/dicom+xml", true),
            ("application/dicom+json, application/dicom+xml", false),
            ("application/dicom+json;q=0.5, Application/DICOM+XML", true),
            ("application/dicom+xml;q=0, */*", false),
        ];
        assert_eq!(wishes.map(|(accept, _)| prefers_xml(accept)), wishes.map(|(_, is_xml)| is_xml));
    }
}
