//! `vesseltrack track` on many images.

use std::fs;

use tempfile::TempDir;

use crate::commands::{folder, vesseltrack};
use crate::sample::SMALL;

fn copies(folder: &TempDir, names: &[&str]) {
    for path in names.iter().map(|name| folder.path().join(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::copy(folder.path().join("line.png"), path).unwrap();
    }
}

/// Each row as a map from its columns.
fn rows(folder: &TempDir) -> Vec<std::collections::HashMap<String, String>> {
    csv::Reader::from_path(folder.path().join("eyes.csv")).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_batch_goes_on_past_a_bad_image_and_overwrites_no_image_and_no_result() {
    let folder = folder();
    fs::write(folder.path().join("bad.png"), "not a picture").unwrap();
    copies(&folder, &["line.bin"]);
    let original = fs::read(folder.path().join("line.png")).unwrap();
    let output = vesseltrack(&folder, "track bad.png line.png line.bin --out-dir . --format png");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains("bad.png") && said.contains("1 of 3"), "{said}");
    assert_eq!(fs::read(folder.path().join("line.png")).unwrap(), original);
    assert!(["line.png.png", "line.bin.png"].iter().all(|name| folder.path().join(name).exists()));
}

#[test]
fn each_result_names_its_source() {
    let folder = folder();
    copies(&folder, &["a/1.2.3.1", "a/1.2.3.2", "a/eye.png", "b/eye.png", "b/deep/one.png", "b/two.png", "b/two.PNG"]);
    fs::write(folder.path().join("a/notes.txt"), "no image").unwrap();
    assert!(vesseltrack(&folder, "track a b li*.png --out-dir out --format csv").status.success());
    let results = ["1.2.3.1", "1.2.3.2", "a/eye.png", "b/eye.png", "deep/one", "line"];
    assert!(results.iter().all(|name| folder.path().join(format!("out/{name}.csv")).exists()));
    let count = |path: &str| fs::read_dir(folder.path().join(path)).unwrap().count();
    assert_eq!(count("out/b"), count("b") - 1);

    let nothing = vesseltrack(&folder, "track *.jpg --out-dir out");
    assert!(String::from_utf8_lossy(&nothing.stderr).contains("*.jpg has no image"));
}

#[test]
fn a_study_gets_one_table_and_a_rerun_does_only_what_is_missing() {
    let folder = folder();
    copies(&folder, &["=1+1.png", "study/z.png"]);
    SMALL.save(folder.path().join("study/eye.png")).unwrap();
    fs::write(folder.path().join("study/bad.jpg"), "not a picture").unwrap();
    let run = || vesseltrack(&folder, "track =1+1.png study --summary eyes.csv").status.code();
    assert_eq!(run(), Some(1));
    let first = rows(&folder);
    assert_eq!(
        first.iter().map(|row| &row["image"]).collect::<Vec<_>>(),
        ["'=1+1.png", "study/bad.jpg", "study/eye.png", "study/z.png"]
    );
    assert!(first[1]["error"].contains("PNG") && first[0]["avr"].is_empty() && first[0]["error"].is_empty());
    assert!(first[2]["side"] == "left" && first[2]["avr"].parse::<f64>().is_ok());

    // The last row is cut short, the bad file is mended, and the eye would now fail if it were read again.
    let table = fs::read(folder.path().join("eyes.csv")).unwrap();
    fs::write(folder.path().join("eyes.csv"), &table[..table.len() - 4]).unwrap();
    copies(&folder, &["study/bad.jpg"]);
    fs::write(folder.path().join("study/eye.png"), "gone").unwrap();
    assert_eq!(run(), Some(0));
    let second = rows(&folder);
    assert_eq!((second.len(), &second[1], &second[3]), (4, &first[2], &first[3]));
    assert!(second[2]["image"] == "study/bad.jpg" && second[2]["error"].is_empty());
}

#[test]
fn a_file_that_is_no_summary_is_left_alone() {
    let folder = folder();
    fs::write(folder.path().join("eyes.csv"), "my,own\n1,2\n").unwrap();
    assert_eq!(vesseltrack(&folder, "track line.png --summary eyes.csv").status.code(), Some(1));
    assert_eq!(fs::read_to_string(folder.path().join("eyes.csv")).unwrap(), "my,own\n1,2\n");
}

#[test]
fn each_image_gets_its_own_spacing_from_a_file() {
    let folder = folder();
    copies(&folder, &["a/one.png", "a/two.png", "b/two.png", "b/three.png"]);
    let with = |table: &str| {
        fs::write(folder.path().join("sizes.csv"), format!("\u{feff}image,pixel_spacing_mm\n{table}")).unwrap();
        vesseltrack(&folder, "track a b --summary eyes.csv --spacing-file sizes.csv")
    };
    for (table, words) in [("two.png,1", "several images"), ("one,1\na/one.png,2", "two different")] {
        assert!(
            String::from_utf8_lossy(&with(table).stderr).contains(words) && !folder.path().join("eyes.csv").exists()
        );
    }
    let output = with("one.png,0.5\n./a/two.png,2\nb/two.png,0.25\ngone.png,1");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("three.png: warning"));
    let size = |row: std::collections::HashMap<String, String>| {
        Some((100.0 * row["length_mm"].parse::<f64>().ok()? / row["length_px"].parse::<f64>().ok()?).round())
    };
    assert_eq!(rows(&folder).into_iter().map(size).collect::<Vec<_>>(), [Some(50.0), Some(200.0), None, Some(25.0)]);
}

#[test]
fn a_file_has_one_row_however_its_path_is_spelled() {
    let folder = folder();
    copies(&folder, &["a/one.png"]);
    let absolute = folder.path().join("a/one.png").display().to_string();
    for spelled in ["a/one.png gone.png", "./a/one.png ./gone.png", "a/../a//one.png", &absolute, "./a/"] {
        vesseltrack(&folder, &format!("track {spelled} --summary eyes.csv"));
    }
    assert!(vesseltrack(folder.path().join("a"), "track one.png --summary ../eyes.csv").status.success());
    assert_eq!(rows(&folder).iter().map(|row| &row["image"]).collect::<Vec<_>>(), ["a/one.png", "./gone.png"]);
}

#[test]
fn a_table_that_a_spreadsheet_saved_goes_on_in_its_form_and_keeps_what_was_added() {
    let folder = folder();
    copies(&folder, &["Zoé.png"]);
    vesseltrack(&folder, "track Zoé.png --summary eyes.csv");
    let (path, read) = (folder.path().join("eyes.csv"), || fs::read_to_string(folder.path().join("eyes.csv")).unwrap());
    let plain = read();
    let [header, row] = [0, 1].map(|line| plain.lines().nth(line).unwrap().replace(',', ";"));
    let row = row.split(';').map(|it| if it.parse::<f64>().is_ok() { it.replace('.', ",") } else { it.into() });
    let row = row.collect::<Vec<_>>().join(";");
    let saved = format!("note;{header}\r\nseen;{}\r\n;;;\r\n", row.trim_end_matches(';'));
    let forms = [
        format!("\u{feff}{saved}").into_bytes(),
        format!("\u{feff}{}", saved.replace('é', "Ã©")).into_bytes(),
        saved.chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{saved}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for form in forms {
        fs::write(&path, form).unwrap();
        assert!(vesseltrack(&folder, "track Zoé.png line.png --summary eyes.csv").status.success());
        let wanted = format!("\u{feff}note;{header}\r\nseen;{row}\r\n;{}\r\n", row.replace("Zoé", "line"));
        assert_eq!(read().replace("Ã©", "é"), wanted);
    }
    // A name in another code page would be garbled for good.
    let foreign: Vec<u8> = saved.replace("Zoé", "\u{e7}\u{ee}\u{ff}").chars().map(|letter| letter as u8).collect();
    fs::write(&path, &foreign).unwrap();
    let refused = vesseltrack(&folder, "track line.png --summary eyes.csv");
    assert!(String::from_utf8_lossy(&refused.stderr).contains("CSV UTF-8") && fs::read(&path).unwrap() == foreign);
}

#[test]
fn a_table_for_excel_has_a_mark_and_the_name_first_and_stays_so() {
    let folder = folder();
    copies(&folder, &["a/Zoé.png", "b.png"]);
    for arguments in ["line.png", "a --excel", "b.png"] {
        assert!(vesseltrack(&folder, &format!("track {arguments} --summary eyes.csv")).status.success());
    }
    let table = fs::read_to_string(folder.path().join("eyes.csv")).unwrap();
    let starts: Vec<Vec<_>> = table.lines().map(|line| line.split(',').take(2).collect()).collect();
    assert_eq!(starts, [["\u{feff}name", "image"], ["", "line.png"], ["Zoé.png", "a/Zoé.png"], ["", "b.png"]]);
    assert!(
        vesseltrack(&folder, "track b.png --format csv --excel").stdout.starts_with("\u{feff}name,tip,".as_bytes())
    );
    assert!(String::from_utf8_lossy(&vesseltrack(&folder, "track b.png --excel").stderr).contains("csv and summary"));
}
