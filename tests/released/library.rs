//! A program that uses each public item as it was released. Types are written out, so that a change fails to compile.

use std::{fmt::Debug, hash::Hash, process::ExitCode, sync::Arc};

use serde::{Serialize, de::DeserializeOwned};
use vesseltrack::{
    Answer, Control, DecodeOptions, DicomIdentity, Error, FieldName, FileFormat, Format, Output, Picture, PictureError,
    Plan, Prepared, Probe, Recipe, Request, Scene, Spacing, Task, render, run_command_line,
};

const CLICK: &[u8] = br#"{"seeds": [[8, 24]], "tips": [[56, 24]]}"#;

macro_rules! implements {
    ($($kind:ty),+ => $bounds:tt) => {{
        implements!(@check $bounds);
        $(check::<$kind>();)+
    }};
    (@check [$($bounds:tt)+]) => { const fn check<T: $($bounds)+>() {} };
}

const _: () = {
    implements!(Scene, Prepared, Plan, Recipe, Request, Answer, Output, Picture, Control => [Send + Sync + 'static]);
    implements!(Plan, Request, Output, Picture, Control => [Clone + Debug]);
    implements!(Control, DecodeOptions, DicomIdentity => [Default]);
    implements!(Task, FileFormat, DecodeOptions, Probe, Format, FieldName => [Copy + Debug + Eq + Send + Sync]);
    implements!(Recipe, Format, FieldName => [Clone + Debug + Eq + Hash]);
    implements!(Answer, Spacing, Format, FieldName => [Clone + Debug + PartialEq + Serialize + DeserializeOwned]);
    implements!(Error, PictureError => [std::error::Error + Clone + PartialEq + Send + Sync + 'static]);
    implements!(DicomIdentity, PictureError => [Clone + Debug + Eq]);
    implements!(Spacing => [Copy]);
    let _: fn() -> ExitCode = run_command_line;
};

fn line() -> Scene {
    let picture = Picture::from_fn(64, 48, |_: usize, y: usize| if (23..25).contains(&y) { 0.3_f32 } else { 0.7 });
    Scene::new(picture.with_spacing(Spacing { x: 0.5_f64, y: 0.25_f64 }))
}

#[test]
fn a_file_is_probed_and_decoded() -> Result<(), PictureError> {
    let file: &[u8] = include_bytes!("line.dcm");
    let options = DecodeOptions { frame: 0_u32, max_pixels: 4000_u64, max_bytes: 1_u64 << 20 };
    let Probe { width, height, format, peak_bytes, .. } = Picture::probe(file, &options)?;
    let picture: Picture = Picture::decode(file, &options)?;
    assert_eq!((width, height, format), (64_u32, 48_u32, FileFormat::Dicom));
    assert_eq!((picture.width(), picture.height(), picture.format()), (64_usize, 48_usize, Some(format)));
    assert!(picture.bytes() >= 64_usize * 48 && peak_bytes >= picture.bytes() as u64);
    assert_eq!(picture.spacing(), Some(Spacing { x: 0.5, y: 0.25 }));

    let identity: DicomIdentity = DicomIdentity::read(file)?;
    assert_eq!(picture.dicom(), Some(&identity));
    let DicomIdentity { study_uid, series_uid, instance_uid, sop_class_uid, modality, .. } = identity.clone();
    let texts: [Option<String>; 5] = [study_uid, series_uid, instance_uid, sop_class_uid, modality];
    assert_eq!(texts.map(Option::unwrap), ["2.25.1", "2.25.2", "2.25.3", "1.2.840.10008.5.1.4.1.1.7", "OT"]);
    assert!(identity.has_pixels && !identity.is_own_result);

    let (rgb, png): (Vec<u8>, Vec<u8>) = (picture.to_rgb8(), picture.preview_png(Some(32_u32))?);
    assert_eq!((rgb.len(), Picture::decode(&png, &options)?.width()), (3 * 64 * 48, 32));

    let refusal = |file: &[u8], max_pixels| Picture::decode(file, &DecodeOptions { max_pixels, ..options }).err();
    assert!(matches!(refusal(b"text", 4000), Some(PictureError::NotAnImage(String { .. }))));
    assert!(matches!(refusal(file, 9), Some(PictureError::TooLarge(String { .. }))));
    assert!(matches!(refusal(&file[..999], 4000), Some(PictureError::Invalid(String { .. }))));
    Ok(())
}

#[test]
fn a_request_is_planned_prepared_run_and_rendered() -> Result<(), Error> {
    let (scene, control) = (line(), Control::default());
    let plan: Plan = scene.plan(&Request::parse(Task::Tracks, CLICK)?)?;
    let [recipe]: &[Recipe] = plan.recipes() else { panic!("a click needs one recipe") };
    let prepared: Prepared = scene.prepare(recipe, &control)?;
    let sizes: [usize; 4] = [scene.bytes(), prepared.bytes(), recipe.peak_bytes(), plan.run_bytes()];
    assert!(plan.is_short() && !sizes.contains(&0));
    plan.check_memory(usize::MAX)?;
    assert!(matches!(plan.check_memory(1), Err(Error::TooLarge(String { .. }))));
    assert!(matches!(plan.run(&scene, &[], &control), Err(Error::Internal(String { .. }))));

    let Output::Answer(answer) = plan.run(&scene, &[Arc::new(prepared)], &control)? else { panic!("no answer") };
    assert!((0.1_f32..=1.0).contains(&control.progress()));
    let written = |format| -> Result<Vec<u8>, Error> { render(&answer, format, scene.picture()) };
    assert_eq!(serde_json::from_slice::<Answer>(&written(Format::Geojson)?).unwrap(), answer);
    assert!(String::from_utf8(written(Format::Csv)?).unwrap().contains("length_mm"));
    assert!(String::from_utf8(written(Format::Swc)?).unwrap().lines().any(|node| node.ends_with(" -1")));
    assert!(written(Format::Png)?.starts_with(b"\x89PNG"));
    assert!(matches!(written(Format::DicomSr), Err(Error::Invalid(String { .. }))));
    Ok(())
}

#[test]
fn each_task_gives_its_kind_of_output_unless_it_is_cancelled() -> Result<(), Error> {
    let (scene, control, trees) = (line(), Control::default(), Request::parse(Task::Trees, b"")?);
    assert!(matches!(scene.answer(&trees, &control)?, Output::Answer(Answer { .. })));
    assert!(matches!(scene.answer(&Request::cost_picture(), &control)?, Output::Png(png) if png[1..4] == *b"PNG"));
    let field = Request::parse(Task::Field(FieldName::Distance), br#"{"seeds": [[8, 24]]}"#)?;
    assert!(matches!(scene.answer(&field, &control)?, Output::Npy(npy) if npy[1..6] == *b"NUMPY"));
    control.clone().cancel();
    assert_eq!(scene.answer(&trees, &control).err(), Some(Error::Cancelled));
    Ok(())
}

#[test]
fn arrays_go_in_and_come_out() -> Result<(), Box<dyn std::error::Error>> {
    use vesseltrack::ndarray::{Array2, Array3, ArrayD};
    let grey: Result<Picture, PictureError> = Picture::from_array(Array2::from_elem((48, 64), 0.5_f32).view());
    assert_eq!(Picture::from_array(Array3::from_elem((48, 64, 3), 0.5_f32).view())?.width(), 64);
    let request = Request::parse(Task::Field(FieldName::Cost), br#"{"grid": {"scale": 1}}"#)?;
    let cost: Result<ArrayD<f32>, Error> = Scene::new(grey?).field(&request, &Control::default());
    assert_eq!(cost?.shape(), [48, 64, 32]);
    Ok(())
}

#[test]
fn names_keep_their_words() -> Result<(), Error> {
    use {FieldName::*, FileFormat::*};
    for (field, word) in
        [(Score, "score"), (Vesselness, "vesselness"), (Cost, "cost"), (Distance, "distance"), (Metric, "metric")]
    {
        assert_eq!((word.parse::<FieldName>()?, &*field.to_string()), (field, word));
    }
    for (format, word, extension, media_type) in [
        (Format::Geojson, "geojson", "geojson", "application/geo+json"),
        (Format::Csv, "csv", "csv", "text/csv; charset=utf-8"),
        (Format::Swc, "swc", "swc", "text/plain; charset=utf-8"),
        (Format::Png, "png", "png", "image/png"),
        (Format::Summary, "summary", "csv", "text/csv; charset=utf-8"),
        (Format::DicomSr, "dicom-sr", "dcm", "application/dicom"),
    ] {
        assert_eq!((word.parse::<Format>()?, &*format.to_string()), (format, word));
        assert_eq!((format.extension(), format.media_type()), (extension, media_type));
    }
    let words = [Png, Jpeg, Tiff, Bmp, Webp, Gif, Pnm, Jpeg2000, Dicom].map(FileFormat::as_str);
    assert_eq!(words, ["png", "jpeg", "tiff", "bmp", "webp", "gif", "pnm", "jpeg2000", "dicom"]);
    Ok(())
}
