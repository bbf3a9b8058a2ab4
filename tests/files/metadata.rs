//! A spacing and an orientation in what a TIFF, a PNG or a JPEG keeps beside its pixels.

use std::io::{Cursor, Write};

use flate2::{Compression, Crc, write::ZlibEncoder};
use serde_json::json;
use tiff::encoder::{Rational, TiffEncoder, colortype::Gray8};
use tiff::tags::Tag;
use vesseltrack::{Control, Output, Picture, Request, Scene, Task};

use crate::samples::{self, decode};

const XMP: &str = r#"<x:xmpmeta><rdf:Description exif:X="1" tiff:Orientation = '6'/></x:xmpmeta>"#;
const EXIF: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";

/// The aspect that a file is traced with, and whether its spacing is warned of.
pub fn told(file: &[u8]) -> (Option<f64>, bool) {
    let request = Request::parse(Task::Trees, br#"{"subject": "lines"}"#).unwrap();
    let Ok(Output::Answer(answer)) = Scene::new(decode(file).unwrap()).answer(&request, &Control::default()) else {
        panic!("no answer")
    };
    let answer = json!(answer);
    (answer["parameters"]["grid"]["pixel_aspect"].as_f64(), answer["warnings"].to_string().contains("unusable-spacing"))
}

/// Of 3 x 2 pixels, with so many `dots` across and down in a thousand of its unit.
fn tiff(description: &str, dots: [u32; 2], orientation: Option<u16>, xmp: &str) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut page = encoder.new_image::<Gray8>(3, 2).unwrap();
    page.x_resolution(Rational { n: dots[0], d: 1000 });
    page.y_resolution(Rational { n: dots[1], d: 1000 });
    // The encoder takes only ASCII as text.
    page.encoder().write_tag(Tag::ImageDescription, description.as_bytes()).unwrap();
    page.encoder().write_tag(Tag::Unknown(700), xmp.as_bytes()).unwrap();
    orientation.into_iter().for_each(|code| page.encoder().write_tag(Tag::Orientation, code).unwrap());
    page.write_data(&[1, 2, 3, 4, 5, 6]).unwrap();
    file.into_inner()
}

fn microns(picture: &Picture) -> Option<[f64; 2]> {
    picture.spacing().map(|it| [it.x, it.y].map(|side| (side * 1e6).round() / 1e3))
}

#[test]
fn imagej_and_ome_give_a_spacing_in_any_unit_and_dots_per_inch_give_none() {
    let ome = |sizes: &str| format!(r#"<OME><Image><Pixels SizeX="3" SizeY="2" {sizes}></Pixels></Image></OME>"#);
    let imagej = |lines: &str| format!("ImageJ=1.54f\n{lines}\n");
    for (description, dots, wanted, is_warned) in [
        (imagej("unit=micron"), [125, 250], Some([8.0, 4.0]), false),
        (imagej("unit=\\u00B5m"), [125; 2], Some([8.0; 2]), false),
        (imagej("unit=µm\nyunit=mm"), [125, 125_000], Some([8.0; 2]), false),
        (imagej("unit=cm"), [1_250_000; 2], Some([8.0; 2]), false),
        (imagej("unit=cm"), [118_110; 2], None, false),
        (imagej("unit=inch"), [300_000; 2], None, false),
        (imagej("images=1"), [1000; 2], None, false),
        (imagej("unit=degree"), [125; 2], None, true),
        (imagej("unit=um"), [0; 2], None, true),
        (ome(r#"PhysicalSizeX="8" PhysicalSizeY="4""#), [1000; 2], Some([8.0, 4.0]), false),
        (ome(r#"PhysicalSizeXUnit="nm" PhysicalSizeX="8000""#), [1000; 2], Some([8.0; 2]), false),
        (ome(r#"PhysicalSizeX="8" PhysicalSizeXUnit="&#181;m""#), [1000; 2], Some([8.0; 2]), false),
        (ome(r#"PhysicalSizeX="8" PhysicalSizeXUnit="reference frame""#), [1000; 2], None, true),
        (ome(r#"PhysicalSizeX="8""#).replace("\"3\"", "\"6\""), [1000; 2], None, true),
        (ome(""), [1000; 2], None, false),
        ("A scanner".into(), [300_000; 2], None, false),
    ] {
        let file = tiff(&description, dots, None, " ");
        assert_eq!((microns(&decode(&file).unwrap()), told(&file).1), (wanted, is_warned), "{description}");
    }
    assert_eq!(told(&tiff("A scanner", [600_000, 300_000], None, " ")), (Some(2.0), false));
}

#[test]
fn a_tiff_turns_by_its_xmp_unless_it_has_the_tag_and_its_spacing_turns_with_it() {
    let read = |orientation, xmp| {
        let picture = decode(&tiff("ImageJ=1\nunit=um", [125, 250], orientation, xmp)).unwrap();
        (picture.preview_png(None).unwrap(), microns(&picture))
    };
    assert_eq!(read(None, XMP), read(Some(6), " "));
    assert_eq!(read(None, "<tiff:Orientation> 6 </tiff:Orientation>").1, Some([4.0, 8.0]));
    assert_eq!(read(Some(1), XMP), read(None, " "));
}

fn chunk(kind: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let (body, mut sum) = ([kind, &parts.concat()].concat(), Crc::new());
    sum.update(&body);
    [&(body.len() as u32 - 4).to_be_bytes(), &body[..], &sum.sum().to_be_bytes()].concat()
}

fn packed(text: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(text).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_png_turns_by_any_chunk_that_says_so_before_its_pixels_or_after_them() {
    let plain = samples::read("orientation/twin.png");
    let with = |chunk: &[u8], at: usize| [&plain[..at], chunk, &plain[at..]].concat();
    let shown = |file: &[u8]| decode(file).unwrap().preview_png(None).unwrap();
    let turned = shown(&with(&chunk(b"eXIf", &[EXIF]), 33));
    assert_ne!(turned, shown(&plain));
    let raw = |bytes: &[u8]| {
        format!("\nexif\n {}\n{}\n", bytes.len(), bytes.iter().map(|it| format!("{it:02x}")).collect::<String>())
    };
    let chunks = [
        chunk(b"eXIf", &[b"Exif\0\0", EXIF]),
        chunk(b"iTXt", &[b"XML:com.adobe.xmp\0\0\0\0\0", XMP.as_bytes()]),
        chunk(b"iTXt", &[b"XML:com.adobe.xmp\0\x01\0en\0\0", &packed(XMP.as_bytes())]),
        chunk(b"zTXt", &[b"Raw profile type exif\0\0", &packed(raw(&[b"Exif\0\0", EXIF].concat()).as_bytes())]),
        chunk(b"tEXt", &[b"Raw profile type xmp\0", raw(XMP.as_bytes()).as_bytes()]),
        chunk(b"tEXt", &[b"exif:Orientation\0", b"6"]),
    ];
    for (index, chunk) in chunks.iter().enumerate() {
        assert!([33, plain.len() - 12].into_iter().all(|at| shown(&with(chunk, at)) == turned), "{index}");
    }
    assert_eq!(shown(&with(&chunk(b"tEXt", &[b"Comment\0", XMP.as_bytes()]), 33)), shown(&plain));
    assert_eq!(told(&with(&chunk(b"pHYs", &[&[0, 0, 0, 2, 0, 0, 0, 1, 0]]), 33)).0, Some(2.0));
}

#[test]
fn a_jpeg_turns_by_its_xmp_unless_it_has_exif() {
    let segment = [b"http://ns.adobe.com/xap/1.0/\0", XMP.as_bytes()].concat();
    for (name, turns) in [("colour/lossy-420.jpg", true), ("orientation/lossy-1.jpg", false)] {
        let file = samples::read(name);
        let noted = [&b"\xff\xd8\xff\xe1\0"[..], &[segment.len() as u8 + 2], &segment, &file[2..]].concat();
        assert_eq!(decode(&noted).unwrap().width() == decode(&file).unwrap().height(), turns, "{name}");
    }
}
