//! The few words and numbers of an overlay, as strokes. A font for them would be larger than all the rest.

use tiny_skia::{Path, PathBuilder};

/// A letter is 4 wide and 6 high, and the next starts this far on.
pub(super) const ADVANCE: f32 = 6.0;

/// Each stroke is the digits x, y, x, y and so on.
fn strokes(letter: char) -> &'static [&'static str] {
    match letter {
        '0' => &["100105163645413010"],
        '1' => &["112026", "1636"],
        '2' => &["01103041420646"],
        '3' => &["01103041423323", "334445361605"],
        '4' => &["36300444"],
        '5' => &["400002324345361605"],
        '6' => &["30100105163645443303"],
        '7' => &["004016"],
        '8' => &["13020110304142331304051636454433"],
        '9' => &["16364541301001021343"],
        '%' => &["0640", "0010110100", "3545463635"],
        'A' => &["062046", "1434"],
        'B' => &["000636454433033342413000"],
        'C' => &["4130100105163645"],
        'D' => &["00063645413000"],
        'E' => &["40000646", "0333"],
        'F' => &["400006", "0333"],
        'G' => &["41301001051636454323"],
        'I' => &["1030", "2026", "1636"],
        'L' => &["000646"],
        'M' => &["0600234046"],
        'N' => &["06004640"],
        'O' => &["100105163645413010"],
        'R' => &["06003041423303", "2346"],
        'S' => &["413010010213334445361605"],
        'T' => &["0040", "2026"],
        'V' => &["002640"],
        'W' => &["0016233640"],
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
