//! The data sets of our own results, for a PACS that takes explicit VR or only implicit VR.

use bytes::Bytes;

/// The preamble, the magic and the header of the element that holds the length of the meta group.
const BEFORE_META_LENGTH: usize = 128 + 4 + 8;
const ITEM: [u8; 4] = [0xfe, 0xff, 0x00, 0xe0];

/// The data set of a file that we wrote, which is in explicit VR little endian with every length given.
pub(super) fn data_set(file: &Bytes, is_implicit: bool) -> Option<Bytes> {
    let (length, rest) = file.get(BEFORE_META_LENGTH..)?.split_first_chunk()?;
    let explicit = rest.get(u32::from_le_bytes(*length) as usize..)?;
    if !is_implicit {
        return Some(file.slice_ref(explicit));
    }
    let mut implicit = Vec::with_capacity(explicit.len());
    drop_vrs(explicit, &mut implicit).map(|()| implicit.into())
}

fn drop_vrs(mut elements: &[u8], out: &mut Vec<u8>) -> Option<()> {
    while let Some((tag, rest)) = elements.split_first_chunk::<4>() {
        let (&[a, b, c, d], mut rest) = rest.split_first_chunk()?;
        let length = match &[a, b] {
            _ if *tag == ITEM => u32::from_le_bytes([a, b, c, d]),
            b"OB" | b"OD" | b"OF" | b"OL" | b"OV" | b"OW" | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => {
                let (length, after) = rest.split_first_chunk()?;
                rest = after;
                u32::from_le_bytes(*length)
            }
            _ => u16::from_le_bytes([c, d]).into(),
        };
        let (value, rest) = rest.split_at_checked(length as usize)?;
        out.extend(tag.iter().chain(&[0; 4]));
        let start = out.len();
        if *tag == ITEM || [a, b] == *b"SQ" {
            drop_vrs(value, out)?;
        } else {
            out.extend_from_slice(value);
        }
        let length = (out.len() - start) as u32;
        out[start - 4..start].copy_from_slice(&length.to_le_bytes());
        elements = rest;
    }
    elements.is_empty().then_some(())
}
