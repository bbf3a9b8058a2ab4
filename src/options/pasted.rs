//! Reads JSON as people copy it from a page or write it in an editor.

/// Blanks a code fence, `//` comments and a comma after the last item. Every other character keeps its line and column,
/// so that an error still points to the right place.
pub(super) fn strict(text: &str) -> String {
    let (mut kept, mut in_string, mut is_escaped, mut comma) = (String::new(), false, false, None);
    for line in text.split_inclusive('\n') {
        let mut is_comment = line.trim_start().starts_with("```");
        for (at, letter) in line.char_indices() {
            is_comment |= !in_string && line[at..].starts_with("//");
            if is_comment || (!in_string && letter.is_whitespace()) {
                kept.push(if letter == '\n' { letter } else { ' ' });
                continue;
            }
            if let Some(comma) = comma.filter(|_| matches!(letter, ']' | '}')) {
                kept.replace_range(comma..=comma, " ");
            }
            comma = (!in_string && letter == ',').then_some(kept.len());
            in_string ^= letter == '"' && !is_escaped;
            is_escaped = letter == '\\' && !is_escaped;
            kept.push(letter);
        }
    }
    kept
}

/// A word in lower case and plain letters, without a full stop after it.
pub(super) fn word(text: &str) -> String {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from((u32::from(letter) - u32::from('！')) as u8 + b'!'),
        other => other,
    };
    text.trim().trim_end_matches('.').chars().map(narrow).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn fences_comments_and_last_commas_go_but_not_from_a_string() {
        let pasted = "```json\n// größer\n{\"name\": \"a\\\" // ,]\\\\\", \"at\": [1, 2, // two\n],}\n```\n";
        assert_eq!(
            serde_json::from_str::<Value>(&strict(pasted)).unwrap(),
            json!({"name": "a\" // ,]\\", "at": [1, 2]})
        );
        assert!(serde_json::from_str::<Value>(&strict("[1,,]")).is_err());
        assert_eq!([word(" Ridge. "), word("Ｘ－ｒａｙ")], ["ridge", "x-ray"]);
    }
}
