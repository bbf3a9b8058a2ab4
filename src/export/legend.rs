//! The few words of an overlay's legend, as strokes. A font for them would be larger than all the rest.

use tiny_skia::{Path, PathBuilder};

/// A letter is 4 wide and 6 high, and the next starts this far on.
pub(super) const ADVANCE: f32 = 6.0;

/// Each stroke is the digits x, y, x, y and so on.
fn strokes(letter: char) -> &'static [&'static str] {
    match letter {
        'A' => &["062046", "1434"],
        'B' => &["000636454433033342413000"],
        'C' => &["4130100105163645"],
        'D' => &["00063645413000"],
        'E' => &["40000646", "0333"],
        'I' => &["1030", "2026", "1636"],
        'L' => &["000646"],
        'N' => &["06004640"],
        'O' => &["100105163645413010"],
        'R' => &["06003041423303", "2346"],
        'S' => &["413010010213334445361605"],
        'T' => &["0040", "2026"],
        'V' => &["002640"],
        'Y' => &["002340", "2326"],
        'Z' => &["00400646"],
        _ => &[],
    }
}

/// A word whose top left corner is at the origin.
pub(super) fn lettering(word: &str) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (place, letter) in word.chars().enumerate() {
        for stroke in strokes(letter) {
            for (index, [x, y]) in stroke.as_bytes().as_chunks().0.iter().enumerate() {
                let (x, y) = (place as f32 * ADVANCE + f32::from(x - b'0'), f32::from(y - b'0'));
                if index == 0 { path.move_to(x, y) } else { path.line_to(x, y) }
            }
        }
    }
    path.finish()
}
