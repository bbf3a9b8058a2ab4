//! DICOM attributes and structure, on data sets that are written out here.

use std::io::Write;

use flate2::{Compression, write::DeflateEncoder};
use vesseltrack::{DecodeOptions, DicomIdentity, Picture, PictureError, Spacing};

use crate::samples::{self, decode, replaced};

const UNDEFINED: u32 = u32::MAX;

fn header(tag: u32, length: u32) -> Vec<u8> {
    [tag.rotate_left(16).to_le_bytes(), length.to_le_bytes()].concat()
}

/// An element in implicit VR.
pub fn element(tag: u32, value: &[u8]) -> Vec<u8> {
    [&header(tag, value.len() as u32), value].concat()
}

fn sequence(tag: u32, item: &[u8]) -> Vec<u8> {
    element(tag, &element(0xfffe_e000, item))
}

/// A grey image with no preamble or meta group, and further elements before its pixels.
pub fn image(width: u16, pixels: &[u8], more: &[Vec<u8>]) -> Vec<u8> {
    let height = (pixels.len() / usize::from(width)) as u16;
    [
        element(0x0008_0016, b"1.2.840.10008.5.1.4.1.1.77.1.5.1"),
        element(0x0008_0018, b"2.25.3"),
        element(0x0008_0060, b"OP"),
        element(0x0010_0010, b"M\xfcller^Zo\xe9"),
        element(0x0020_000d, b"2.25.1"),
        element(0x0020_000e, b"2.25.22\0"),
        element(0x0028_0010, &height.to_le_bytes()),
        element(0x0028_0011, &width.to_le_bytes()),
        element(0x0028_0100, &[8, 0]),
        more.concat(),
        element(0x7fe0_0010, pixels),
    ]
    .concat()
}

fn spacing_of(element: Vec<u8>) -> Option<Spacing> {
    decode(&image(2, &[1, 2], &[element])).unwrap().spacing()
}

#[test]
fn pixel_spacing_is_row_then_column() {
    let (spacing, expected) = (element(0x0028_0030, b"0.01 \\ 2e-2 "), Some(Spacing { x: 0.02, y: 0.01 }));
    assert_eq!(spacing_of(spacing.clone()), expected);
    assert_eq!(spacing_of(sequence(0x5200_9229, &sequence(0x0028_9110, &spacing))), expected);
}

#[test]
fn a_spacing_is_read_wherever_and_however_it_is_written() {
    let read = |text: &str| spacing_of(element(0x0028_0030, text.as_bytes())).map(|it| [it.x, it.y]);
    assert_eq!(["0,5\\0,25", "0.5,0.25"].map(read), [Some([0.25, 0.5]); 2]);
    assert_eq!(["0.25", "0,25", "2,5e-1\\ "].map(read), [Some([0.25; 2]); 3]);

    let measures = |size: &[u8]| sequence(0x0028_9110, &element(0x0028_0030, size));
    assert_eq!(spacing_of(measures(b"2 ")).unwrap().x, 2.0);
    let open_item = [header(0xfffe_e000, UNDEFINED), measures(b"3 "), header(0xfffe_e00d, 0)].concat();
    let items = [open_item, element(0xfffe_e000, &[]), element(0xfffe_e000, &measures(b"4 "))].concat();
    let groups = [sequence(0x5200_9229, &measures(b"5 ")), element(0x5200_9230, &items)].concat();
    let run = image(2, &[0; 6], &[element(0x0028_0008, b"3 "), groups]);
    let run = replaced(&run, &element(0x0028_0010, &[3, 0]), &element(0x0028_0010, &[1, 0]));
    let of_frame = |frame| Picture::decode(&run, &DecodeOptions { frame, ..Default::default() }).unwrap().spacing();
    assert_eq!([0, 1, 2].map(|frame| of_frame(frame).unwrap().x), [3.0, 5.0, 4.0]);
}

#[test]
fn a_file_gives_the_shape_of_its_pixels_without_their_size_and_a_senseless_spacing_is_warned_of() {
    let told = |tag, text: &[u8]| crate::metadata::told(&image(2, &[1, 2], &[element(tag, text)]));
    assert_eq!(told(0x0028_0034, b"4\\2 "), (Some(2.0), false));
    assert_eq!(told(0x0018_1164, b"0.1\\0.2 "), (Some(0.5), false));
    assert_eq!([0x0028_0030, 0x0018_1164].map(|tag| told(tag, b"0\\0 ")), [(None, true); 2]);
    assert_eq!(told(0x0028_0030, b""), (None, false));
}

#[test]
fn spacing_at_the_detector_or_of_no_size_is_not_used() {
    assert_eq!(spacing_of(element(0x0018_1164, b"0.1\\0.1 ")), None);
    for value in ["0\\0 ", "-1\\1", "nan\\inf ", "", "1\\1\\1 ", "0.1/0.1 ", "1\\1000"] {
        assert_eq!(spacing_of(element(0x0028_0030, value.as_bytes())), None, "{value}");
    }
}

#[test]
fn pixel_spacing_that_repeats_the_detectors_counts_only_if_it_is_calibrated() {
    let (same, corrected) = (element(0x0028_0030, b"0.3080\\0.308"), element(0x0028_0030, b"0.21\\0.21 "));
    let calibrated = [same.clone(), element(0x0028_0a02, b"GEOMETRY")].concat();
    for tag in [0x0018_1164, 0x0018_2010] {
        let beside =
            |spacing: &[u8]| spacing_of([&element(tag, b"0.30801\\0.30801 "), spacing].concat()).map(|it| it.x);
        assert_eq!([&same, &corrected, &calibrated].map(|it| beside(it)), [None, Some(0.21), Some(0.308)]);
    }
}

#[test]
fn compressed_frames_are_read_whatever_their_label_says() {
    for (name, label) in [
        ("colour/lossy-jpeg.dcm", &b"\x16\x001.2.840.10008.1.2.4.50"[..]),
        ("colour/jpeg-ls-lines.dcm", b"\x16\x001.2.840.10008.1.2.4.80"),
        ("colour/jpeg-2000.dcm", b"\x16\x001.2.840.10008.1.2.4.90"),
        ("colour/lossy-ybr-rle.dcm", b"\x14\x001.2.840.10008.1.2.5\0"),
    ] {
        let file = samples::read(name);
        let delimited = replaced(&file, label, b"\x14\x001.2.840.10008.1.2.1\0");
        let start = delimited.windows(8).position(|bytes| bytes == b"OB\0\0\xff\xff\xff\xff").unwrap() + 8;
        let items = &delimited[start..delimited.len() - 8];
        let counted = [&delimited[..start - 4], &(items.len() as u32).to_le_bytes(), items].concat();
        for variant in [delimited, counted] {
            assert_eq!(decode(&variant).unwrap().to_rgb8(), decode(&file).unwrap().to_rgb8(), "{name}");
        }
    }
    let jpeg = samples::read("grey/lossy-plain.jpg");
    let bare =
        replaced(&image(38, &[0; 38 * 27], &[]), &element(0x7fe0_0010, &[0; 38 * 27]), &element(0x7fe0_0010, &jpeg));
    assert_eq!(decode(&bare).unwrap().to_rgb8(), decode(&jpeg).unwrap().to_rgb8());
    // Samples that merely start like a JPEG are still samples.
    assert_eq!(decode(&image(4, b"\xff\xd8\xff\x07", &[])).unwrap().to_rgb8()[9], 7);
}

#[test]
fn the_identity_is_read_and_the_patient_is_not_shown() {
    let file = image(2, &[1, 2], &[]);
    let (identity, picture) = (DicomIdentity::read(&file).unwrap(), decode(&file).unwrap());
    assert_eq!(picture.dicom(), Some(&identity));
    let found = [&identity.study_uid, &identity.series_uid, &identity.instance_uid, &identity.modality];
    assert_eq!(found.map(|text| text.as_deref().unwrap()), ["2.25.1", "2.25.22", "2.25.3", "OP"]);
    assert!(identity.has_pixels && !identity.is_own_result);
    assert!(!format!("{picture:?}").contains("252, 108") && !format!("{picture:?}").contains("ller"));
    assert_eq!(DicomIdentity::read(&replaced(&file, b"2.25.1", b"<a/>&'")).unwrap().study_uid, None);
}

#[test]
fn the_preamble_and_the_magic_may_be_missing_or_misleading() {
    let file = samples::read("grey/monochrome1.dcm");
    let expected = decode(&file).unwrap().to_rgb8();
    for variant in [&file[128..], &file[132..], &[b"II*\0", &file[4..]].concat()] {
        assert_eq!(decode(variant).unwrap().to_rgb8(), expected);
    }
}

#[test]
fn deep_sequences_are_refused_whether_or_not_they_give_their_length() {
    let delimited = [header(0x0040_a730, UNDEFINED), header(0xfffe_e000, UNDEFINED)].concat().repeat(100_000);
    let counted = (0..100).fold(Vec::new(), |inside, _| sequence(0x0040_a730, &inside));
    for nest in [delimited, counted] {
        let error = decode(&image(2, &[1, 2], &[nest])).unwrap_err();
        assert_eq!(error, PictureError::Invalid("the DICOM file nests sequences more than 64 deep".into()));
    }
    let ordinary = (0..20).fold(Vec::new(), |inside, _| sequence(0x0040_a730, &inside));
    assert!(decode(&image(2, &[1, 2], &[ordinary])).is_ok());
}

#[test]
fn an_element_that_declares_gigabytes_is_only_cut_short() {
    let error = decode(&image(2, &[1, 2], &[header(0x0029_1010, 0xffff_fff0)])).unwrap_err();
    assert!(matches!(error, PictureError::Invalid(detail) if detail.contains("cut short")));
}

#[test]
fn attributes_that_inflate_without_end_are_too_large() {
    let mut deflated = DeflateEncoder::new(element(0x0002_0010, b"1.2.840.10008.1.2.1.99"), Compression::fast());
    deflated.write_all(&image(2, &[1, 2], &[element(0x0029_1010, &vec![0; 17 << 20])])).unwrap();
    assert!(matches!(decode(&deflated.finish().unwrap()), Err(PictureError::TooLarge(_))));
}

#[test]
fn a_frame_larger_than_rows_and_columns_is_refused() {
    let file = replaced(&samples::read("colour/lossy-jpeg.dcm"), b"\x11\0US\x02\0\x26", b"\x11\0US\x02\0\x08");
    assert!(decode(&file).unwrap_err().to_string().contains("8 x 27 pixels of 3 samples, but its frame has 38 x 27"));
}

#[test]
fn an_unknown_compression_is_named() {
    let file = replaced(&samples::read("colour/lossy-jpeg.dcm"), b"10008.1.2.4.50", b"10008.1.2.4.94");
    assert!(decode(&file).unwrap_err().to_string().ends_with("transfer syntax 1.2.840.10008.1.2.4.94"));
}
