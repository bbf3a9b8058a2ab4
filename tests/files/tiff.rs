//! TIFFs whose first page is not the picture: composites, thumbnails and raw data.

use vesseltrack::{DecodeOptions, Picture, PictureError};

use crate::samples::{self, decode, replaced};

fn twin() -> Vec<u8> {
    decode(&samples::read("colour/twin.png")).unwrap().to_rgb8()
}

fn frame(file: &[u8], frame: u32) -> Vec<u8> {
    Picture::decode(file, &DecodeOptions { frame, ..DecodeOptions::default() }).unwrap().to_rgb8()
}

#[test]
fn the_whole_picture_is_read_and_raw_data_is_named() {
    for (name, file) in samples::in_folder("pages") {
        match decode(&file) {
            Err(PictureError::Invalid(detail)) if name.contains("raw-") => {
                assert!(detail.contains("raw data"), "{name}")
            }
            Ok(picture) if !name.contains("raw-") => {
                let probe = Picture::probe(&file, &DecodeOptions::default()).unwrap();
                assert!(picture.to_rgb8() == twin() && (probe.width, probe.height) == (38, 27), "{name}");
            }
            other => panic!("{name}: {:?}", other.err()),
        }
    }
}

#[test]
fn frames_still_count_pages_and_a_first_channel_brings_the_others() {
    let inverted: Vec<u8> = twin().iter().map(|level| !level).collect();
    let green: Vec<u8> = twin().chunks(3).flat_map(|pixel| [pixel[1]; 3]).collect();
    let (imagej, ome) = (samples::read("pages/stack-imagej.tif"), samples::read("pages/stack-ome.tif"));
    assert!(frame(&imagej, 3) == inverted && frame(&ome, 1) == inverted);
    assert!(frame(&imagej, 1) == green && frame(&ome, 2) == green);
    assert!(frame(&samples::read("pages/thumbnail-marked.tif"), 1) == twin());
}

#[test]
fn a_stack_that_is_not_of_channels_stays_grey() {
    let slices = replaced(&samples::read("pages/imagej.tif"), b"channels=3", b"slices=3  ");
    assert!(frame(&slices, 0).chunks(3).zip(twin().chunks(3)).all(|(grey, colour)| grey == [colour[0]; 3]));
}

#[test]
fn a_file_that_has_lost_a_channel_or_its_full_picture_is_cut_short() {
    for name in ["imagej", "shaped", "thumbnail-marked", "thumbnail-above"] {
        let file = samples::read(&format!("pages/{name}.tif"));
        for percent in [20, 50, 80] {
            let error = decode(&file[..file.len() * percent / 100]).map(drop).unwrap_err();
            assert!(error.to_string().contains("cut short"), "{name} at {percent}%: {error}");
        }
    }
}
