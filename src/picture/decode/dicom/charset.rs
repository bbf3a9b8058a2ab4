//! Text in DICOM's character sets (PS3.3, C.12.1.1.2), with the escapes of ISO 2022.

use encoding_rs::{self as sets, Encoding};

const ESCAPE: u8 = 0x1b;

/// By the end of a set's term: the escape that chooses it, and an encoding that also has ASCII.
const SETS: [(&str, &[u8], &Encoding); 17] = [
    ("100", b"-A", sets::WINDOWS_1252),
    ("101", b"-B", sets::ISO_8859_2),
    ("109", b"-C", sets::ISO_8859_3),
    ("110", b"-D", sets::ISO_8859_4),
    ("144", b"-L", sets::ISO_8859_5),
    ("127", b"-G", sets::ISO_8859_6),
    ("126", b"-F", sets::ISO_8859_7),
    ("138", b"-H", sets::ISO_8859_8),
    ("148", b"-M", sets::WINDOWS_1254),
    ("203", b"-b", sets::ISO_8859_15),
    ("166", b"-T", sets::WINDOWS_874),
    ("13", b")I", sets::SHIFT_JIS),
    ("149", b"$)C", sets::EUC_KR),
    ("58", b"$)A", sets::GBK),
    ("192", b"%G", sets::UTF_8),
    ("GB18030", b"", sets::GB18030),
    ("GBK", b"", sets::GBK),
];

/// What the bytes below 128 stand for.
#[derive(Clone, Copy)]
enum Lower {
    Ascii,
    /// Pairs of JIS X 0208, or with a lead byte of JIS X 0212, as EUC-JP has them.
    Japanese(&'static [u8]),
}

const LOWER: [(&[u8], Lower); 4] =
    [(b"(B", Lower::Ascii), (b"(J", Lower::Ascii), (b"$B", Lower::Japanese(b"")), (b"$(D", Lower::Japanese(b"\x8f"))];

/// `terms` is the value of Specific Character Set. With none that is known, the text is UTF-8 if it can be, and else Latin.
pub(super) fn decode(terms: &[u8], text: &[u8]) -> String {
    let terms = String::from_utf8_lossy(terms).to_ascii_uppercase();
    let named = |term: &str| SETS.iter().find(|set| term.trim().rsplit([' ', '_']).next() == Some(set.0));
    let guess = if str::from_utf8(text).is_ok() { sets::UTF_8 } else { sets::WINDOWS_1252 };
    let (mut lower, mut upper) = (Lower::Ascii, terms.split('\\').find_map(named).map_or(guess, |set| set.2));
    let mut decoded = String::new();
    for (index, mut run) in text.split(|&byte| byte == ESCAPE).enumerate() {
        if let Some(&(escape, set)) = LOWER.iter().find(|set| index > 0 && run.starts_with(set.0)) {
            (lower, run) = (set, &run[escape.len()..]);
        } else if let Some(set) = SETS.iter().find(|set| index > 0 && !set.1.is_empty() && run.starts_with(set.1)) {
            (upper, run) = (set.2, &run[set.1.len()..]);
        }
        match lower {
            Lower::Ascii => decoded += &upper.decode_without_bom_handling(run).0,
            Lower::Japanese(lead) => {
                let letter =
                    |pair: &[u8]| lead.iter().copied().chain(pair.iter().map(|it| it | 0x80)).collect::<Vec<_>>();
                decoded +=
                    &sets::EUC_JP.decode_without_bom_handling(&run.chunks(2).flat_map(letter).collect::<Vec<_>>()).0;
            }
        }
    }
    decoded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_in_sets_of_one_byte_and_across_escapes() {
        for (terms, bytes, name) in [
            ("", &b"Zo\xe9"[..], "Zoé"),
            ("ISO_IR 101", b"Dvo\xf8\xe1k", "Dvořák"),
            ("ISO_IR 144", b"\xb8\xd2\xd0\xdd", "Иван"),
            ("\\ISO 2022 IR 87", b"Yamada=\x1b$B;3ED\x1b(B^\x1b$BB@O:\x1b(B", "Yamada=山田^太郎"),
            ("ISO 2022 IR 13\\ISO 2022 IR 87", b"\xd4\xcf=\x1b$B;3\x1b(J", "ﾔﾏ=山"),
            ("\\ISO 2022 IR 149", b"Hong=\x1b$)C\xc8\xab", "Hong=홍"),
            ("GB18030", b"\xcd\xf5", "王"),
        ] {
            assert_eq!(decode(terms.as_bytes(), bytes), name);
        }
    }
}
