//! The doors through which `fuzz/` reaches the parsers that we wrote. Each says whether its input was taken.

use std::io::{Read, Write};

use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};

use crate::analysis::{Pool, Stored, Supplies, Tracing};
use crate::export::{Label, render_labelled};
use crate::options::EditsRequest;
use crate::picture::{Pseudonyms, Run};
use crate::{Control, DecodeOptions, DicomIdentity, Error, Format, Picture, Request, Scene, Task};

const LIMITS: DecodeOptions = DecodeOptions { frame: 0, max_pixels: 1 << 16, max_bytes: 64 << 20 };

/// A picture of any format, with all that is read of a DICOM file.
pub fn file(bytes: &[u8]) -> bool {
    let frame = Run::of(bytes, &LIMITS).map_or(0, |run| run.best);
    let picture = Picture::decode(bytes, &DecodeOptions { frame, ..LIMITS });
    if let Some(source) = picture.as_ref().ok().and_then(|picture| picture.dicom.as_ref()) {
        std::hint::black_box((source.visit(), source.text(dicom_dictionary_std::tags::PATIENT_NAME)));
    }
    if DicomIdentity::read(bytes).is_ok() {
        std::hint::black_box(Pseudonyms::new("secret", "tenant").deidentified(bytes, 1 << 20).is_ok());
    }
    picture.is_ok()
}

/// All that a peer sends on one association.
pub fn network(bytes: &[u8]) -> bool {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    runtime.is_ok_and(|runtime| runtime.block_on(crate::dimse::rehearse(bytes.to_vec())).is_ok())
}

/// A stored revision: its document before it is packed, a zero, and its vertices.
pub fn tracing(bytes: &[u8]) -> bool {
    let (json, vertices) = bytes.split_at(memchr::memchr(0, bytes).unwrap_or(bytes.len()));
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::none());
    let packed = packer.write_all(json).and_then(|()| packer.finish());
    packed.is_ok_and(|document| read_and_edit(&document, Pool(vertices.get(1..).unwrap_or_default().into())).is_ok())
}

fn read_and_edit(document: &[u8], pool: Pool) -> Result<(), Error> {
    if let Ok(answer) = (Stored { document, digest: "" }).answer(&pool) {
        for format in [Format::Geojson, Format::Csv, Format::Swc, Format::Summary] {
            render_labelled(&answer, format, None, &Label::default())?;
        }
    }
    let edits =
        br#"[{"op": "set-spacing", "x": 0.01}, {"op": "set-parent", "segment": 1, "parent": null}, {"op": "remove", "segment": 2}]"#;
    let supplies = Supplies { tools: None, earlier: &|_| Ok(None), found: &[] };
    Tracing::load(document, &pool)?.freeze(1, pool.clone(), None)?;
    let (edited, remark) = Tracing::load(document, &pool)?.edited(&EditsRequest::parse(edits)?, &supplies)?;
    edited.freeze(2, pool, remark).map(drop)
}

/// Sound inputs for [`tracing`] to start from: a few lines of the sample, as each subject that has findings.
pub fn tracing_seeds() -> Result<Vec<Vec<u8>>, Error> {
    let picture = Picture::decode(include_bytes!("../assets/retina.jpg"), &DecodeOptions::default());
    let (scene, control) = (Scene::new(picture.map_err(Error::internal)?), Control::default());
    let seed = |subject: &str| {
        let body = format!(r#"{{"subject": "{subject}", "grid": {{"scale": 0.15}}, "cost": {{"polarity": "dark"}}}}"#);
        let plan = scene.plan(&Request::parse(Task::Trees, body.as_bytes())?)?;
        let mut tracing = plan.tracing(&scene, &[scene.prepare(&plan.recipes()[0], &control)?.into()], &control)?;
        tracing.graph.segments.truncate(5);
        let (draft, mut json) = (tracing.freeze(1, Pool::default(), None)?, Vec::new());
        ZlibDecoder::new(&draft.document[..]).read_to_end(&mut json).map_err(Error::internal)?;
        Ok([json, vec![0], draft.vertices].concat())
    };
    ["retina", "octa", "lines"].into_iter().map(seed).collect()
}

/// The same for [`network`]: a request for an association, or the answer to one; a C-STORE; and a release.
pub fn network_seeds() -> Vec<Vec<u8>> {
    let item = |kind: u8, body: &[u8]| [&[kind, 0][..], &(body.len() as u16).to_be_bytes(), body].concat();
    let pdu = |kind: u8, body: &[u8]| [&[kind, 0][..], &(body.len() as u32).to_be_bytes(), body].concat();
    let fragment =
        |flags: u8, body: &[u8]| pdu(4, &[&(body.len() as u32 + 2).to_be_bytes()[..], &[1, flags], body].concat());
    let word = |tag: u16, value: u16| [[0, 0], tag.to_le_bytes(), [2, 0], [0, 0], value.to_le_bytes()].concat();
    let (class, syntax) = (item(0x30, b"1.2.840.10008.5.1.4.1.1.7"), item(0x40, b"1.2.840.10008.1.2"));
    let user = [item(0x51, &[0, 0, 64, 0]), item(0x52, b"2.25.1"), item(0x54, b"\0\x031.2\x01\x01"), item(0x55, b"1")];
    let conversation = |(kind, context): (u8, Vec<u8>)| {
        let items = [item(0x10, b"1.2.840.10008.3.1.1.1"), context, item(0x50, &user.concat())].concat();
        let opening = pdu(kind, &[&[0, 1, 0, 0][..], &[b'A'; 32], &[0; 32], &items].concat());
        let command = [word(0x100, 1), word(0x110, 7), word(0x800, 0)].concat();
        [opening, fragment(3, &command), fragment(0, b"\x08\0\x60\0"), fragment(2, b"\x02\0\0\0OP"), pdu(5, &[0; 4])]
            .concat()
    };
    let context = |kind, items: &[&[u8]]| item(kind, &[&[1, 0, 0, 0], &items.concat()[..]].concat());
    [(1, context(0x20, &[&class, &syntax])), (2, context(0x21, &[&syntax]))].map(conversation).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_door_takes_its_seeds_and_refuses_them_cut_short() {
        let files = [
            include_bytes!("../tests/files/samples/frames/deflated.dcm").to_vec(),
            include_bytes!("../tests/files/samples/colour/jpeg-ls-lines.dcm").to_vec(),
        ];
        type Door = fn(&[u8]) -> bool;
        let doors: [(Door, Vec<_>); 3] =
            [(file, files.into()), (network, network_seeds()), (tracing, tracing_seeds().unwrap())];
        for (index, (door, seeds)) in doors.into_iter().enumerate() {
            assert!(seeds.iter().all(|seed| door(seed) && !door(&seed[..seed.len() / 8])), "{index}");
        }
    }
}
