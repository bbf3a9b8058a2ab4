//! Files that are cut short, corrupt, too large or no images at all.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use vesseltrack::{DecodeOptions, Picture, PictureError};

use crate::samples::{self, decode, replaced};

#[test]
fn other_files_are_named() {
    let files: [(&[u8], _); 9] = [
        (b"", "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\0\0\0\x18ftypheic", "HEIC, which is not read: export it as JPEG, or convert it with `heif-convert"),
        (b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif", "avifdec"),
        (b"\0\0\0\x18ftypisom\0\0\0\0isomavc1", "video"),
        (b"\0\0\0\x18ftypcrx ", "raw data"),
        (b"IIRO\x08\0\0\0", "raw data"),
        (b"\n<!doctype html>", "HTML"),
        (b"BMI of the patients, in a table", "not an image"),
    ];
    for (file, cause) in files {
        assert!(matches!(decode(file), Err(PictureError::NotAnImage(detail)) if detail.contains(cause)), "{cause}");
    }
}

#[test]
fn a_file_cut_short_is_refused_or_has_lost_nothing() {
    let mut faults = Vec::new();
    for (name, file) in samples::all() {
        let whole = decode(&file).unwrap().to_rgb8();
        for percent in [30, 50, 70, 90, 97] {
            match decode(&file[..file.len() * percent / 100]) {
                Err(PictureError::Invalid(detail)) if detail.contains("cut short") => {}
                Ok(picture) if picture.to_rgb8() == whole => {}
                other => faults.push(format!("{name} at {percent}%: {:?}", other.map(|_| "made up pixels"))),
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_jpeg_is_judged_by_its_samples_and_not_by_its_end_marker() {
    let file = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/retina.jpg")).unwrap();
    let patched_up = [&file[..file.len() / 2], b"\xff\xd9"].concat();
    assert!(matches!(decode(&patched_up), Err(PictureError::Invalid(detail)) if detail.contains("cut short")));
    assert_eq!(decode(&file[..file.len() - 2]).unwrap().width(), 1411);
    assert_eq!(decode(&[&file[..], b"a phone's video \xff\xd8\xff\xc0"].concat()).unwrap().width(), 1411);
}

#[test]
fn limits_are_checked_on_every_header() {
    let defaults = DecodeOptions::default();
    for (name, file) in samples::all() {
        let exact = DecodeOptions { max_pixels: 38 * 27, ..defaults };
        let picture = Picture::decode(&file, &exact).unwrap();
        assert!(Picture::probe(&file, &exact).unwrap().peak_bytes >= picture.bytes() as u64, "{name}");
        for tight in [DecodeOptions { max_pixels: 38 * 27 - 1, ..defaults }, DecodeOptions { max_bytes: 999, ..exact }]
        {
            assert!(matches!(Picture::probe(&file, &tight), Err(PictureError::TooLarge(_))), "{name}");
        }
    }
}

#[test]
fn a_small_file_that_declares_a_huge_picture_is_too_large() {
    let huge = |name, old: &[u8], new: &[u8]| replaced(&samples::read(name), old, new);
    let files = [
        b"P5 60000 60000 255\n".to_vec(),
        huge("colour/lossy-420.jpg", b"\x08\0\x1b\0\x26", b"\x08\xff\xff\xff\xff"),
        huge("colour/lossy-jpeg.dcm", b"\x08\0\x1b\0\x26", b"\x08\xff\xff\xff\xff"),
        huge("colour/bare.j2k", b"\0\0\0\x26\0\0\0\x1b", b"\0\x0f\0\0\0\x0f\0\0"),
        huge("colour/plain.bmp", b"\x26\0\0\0\x1b\0\0\0", b"\0\x7f\0\0\0\x7f\0\0"),
        huge("palette/indexed.gif", b"\x26\0\x1b\0", b"\xff\xff\xff\xff"),
    ];
    for (index, file) in files.iter().enumerate() {
        let error = decode(file).unwrap_err();
        assert!(matches!(&error, PictureError::TooLarge(it) if it.contains("limit is 100000000")), "{index}: {error}");
    }
}

static SAMPLES: LazyLock<Vec<(String, Vec<u8>)>> =
    LazyLock::new(|| [samples::all(), samples::in_folder("pages")].concat());

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_corrupt_file_gives_a_whole_picture_or_an_error(
        sample: Index,
        changes in prop::collection::vec((any::<Index>(), any::<bool>(), prop_oneof![any::<u8>(), Just(0), Just(255)]), 1..5),
    ) {
        let (name, mut file) = sample.get(&SAMPLES).clone();
        for (place, in_header, byte) in changes {
            let at = place.index(if in_header { file.len().min(600) } else { file.len() });
            file[at] = byte;
        }
        let options = DecodeOptions { frame: 0, max_pixels: 200_000, max_bytes: 64 << 20 };
        match Picture::decode(&file, &options) {
            Ok(picture) => prop_assert_eq!(picture.to_rgb8().len(), 3 * picture.width() * picture.height()),
            // These are parsed by our own code alone, which must not need the net that catches panics.
            Err(error) if name.ends_with(".dcm") && (name.contains("jpeg-ls") || !name.contains("jpeg")) => {
                prop_assert!(!error.to_string().contains("could not make sense"), "{}", name);
            }
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }
}
