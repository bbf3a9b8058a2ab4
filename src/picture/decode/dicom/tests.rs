//! The raw samples of public DICOM files against the means that pydicom gives, and what a source tells the engine.

use std::fs;
use std::path::Path;

use super::*;
use crate::picture::decode::raster::Values;

fn channel_means(raster: &Raster) -> Vec<f64> {
    let samples = |channel| (channel..raster.values.len()).step_by(raster.channels);
    let sum = |channel| samples(channel).map(|at| f64::from(raster.values.get(at))).sum::<f64>();
    (0..raster.channels).map(|channel| sum(channel) / (raster.width * raster.height) as f64).collect()
}

#[test]
#[ignore = "reads the DICOM samples in ../shared"]
fn public_files_give_their_listed_means() {
    let folder = Path::new("../shared/dicom");
    let list = fs::read_to_string(folder.join("LIST.md")).unwrap();
    let rows: Vec<Vec<&str>> = list.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
    let files: Vec<_> = rows.iter().filter(|cells| cells.len() > 6 && cells[1].ends_with(".dcm")).collect();
    assert_eq!(files.len(), 27);
    let options = DecodeOptions::default();
    for cells in files {
        let (name, file) = (cells[1], fs::read(folder.join(cells[1])).unwrap());
        let picture = Picture::decode(&file, &options);
        if cells[6] == "-" {
            assert!(matches!(picture, Err(PictureError::Invalid(detail)) if detail.contains("no pixel data")));
            assert!(!DicomIdentity::read(&file).unwrap().has_pixels);
            continue;
        }
        let picture = picture.unwrap_or_else(|error| panic!("{name}: {error}"));
        let raster = Image::read(&file).unwrap().raster(&options).unwrap();
        let listed: Vec<f64> = cells[6].split(", ").map(|mean| mean.parse().unwrap()).collect();
        let means = channel_means(&raster);
        println!("{name}: {means:.2?}, listed {listed:?}");
        assert_eq!(means.len(), listed.len(), "{name}");
        assert!(means.iter().zip(&listed).all(|(a, b)| (a - b).abs() <= 0.5), "{name}: {means:?} is not {listed:?}");
        if raster.channels == 3 && cells[5].contains("8/8") {
            let preview = image::load_from_memory(&picture.preview_png(None).unwrap()).unwrap();
            assert!(Values::Eight(preview.into_rgb8().into_raw()) == raster.values, "{name}: the preview differs");
        }
    }
}

fn source(elements: &[(u32, &str)]) -> DicomSource {
    let element = |(tag, value): &(u32, &str)| {
        [&tag.rotate_left(16).to_le_bytes()[..], &(value.len() as u32).to_le_bytes(), value.as_bytes()].concat()
    };
    DicomSource::new(&File::read(&elements.iter().flat_map(element).collect::<Vec<_>>()).unwrap(), None)
}

#[test]
fn the_side_of_the_image_comes_before_that_of_its_series() {
    let side = |series, image| source(&[(0x0020_0060, series), (0x0020_0062, image)]).laterality();
    assert_eq!(
        [side("R ", "L "), side("r ", ""), side("", "B "), side("", "U ")],
        [Some('L'), Some('R'), Some('B'), None]
    );
}

#[test]
fn a_spacing_that_is_set_aside_is_noted() {
    let (detector, same, corrected) =
        ((0x0018_1164, "0.3\\0.3 "), (0x0028_0030, "0.3\\0.3 "), (0x0028_0030, "0.2\\0.2 "));
    let files = [&[detector][..], &[detector, same], &[detector, corrected], &[same], &[]];
    assert_eq!(files.map(|file| source(file).has_spacing_only_at_detector()), [true, true, false, false, false]);
}
