//! Single values out of the XML that pictures carry. Writers cut it short and mix encodings, so none of it is validated.

/// Each start or end tag with the text that follows it, without its `<`.
pub(super) fn tags(xml: &str) -> impl Iterator<Item = &str> {
    xml.split('<').skip(1)
}

/// With its prefix. An end tag's starts with `/`.
pub(super) fn name(tag: &str) -> &str {
    tag.split([' ', '\t', '\r', '\n', '>']).next().unwrap_or_default()
}

/// Whether a tag starts an element of this name, under any prefix.
pub(super) fn starts(tag: &str, wanted: &str) -> bool {
    !tag.starts_with('/') && name(tag).rsplit(':').next() == Some(wanted)
}

pub(super) fn attribute<'a>(tag: &'a str, wanted: &str) -> Option<&'a str> {
    let mut rest = &tag[name(tag).len()..];
    loop {
        let (key, after) = rest.split_once('=').filter(|(key, _)| !key.contains('>'))?;
        let after = after.trim_start();
        let quote = after.chars().next().filter(|quote| ['"', '\''].contains(quote))?;
        let (value, after) = after[1..].split_once(quote)?;
        if key.trim() == wanted {
            return Some(value.trim());
        }
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attribute_is_found_by_its_whole_name_and_not_in_a_value_or_in_text() {
        let tag = "a:b SizeXUnit='reference frame' Name=\"SizeX='1'\"\n SizeX = \"2\"> SizeY=\"3\"";
        let found = ["SizeXUnit", "SizeX", "SizeY"].map(|name| attribute(tag, name));
        assert_eq!(found, [Some("reference frame"), Some("2"), None]);
        assert!(starts(tag, "b") && !starts("/a:b>", "b"));
    }
}
