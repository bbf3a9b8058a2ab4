//! Command sets (PS3.7, 6.3 and Annex E): the elements of group 0, always in implicit VR little endian.

use super::unpadded;

pub(crate) const C_STORE: u16 = 0x0001;
pub(crate) const C_GET: u16 = 0x0010;
pub(crate) const C_FIND: u16 = 0x0020;
pub(crate) const C_ECHO: u16 = 0x0030;
/// The bit of the Command Field that marks a response.
const RESPONSE: u16 = 0x8000;
const NO_DATA_SET: u16 = 0x0101;
const MAX_COMMENT: usize = 64;

const GROUP_LENGTH: u16 = 0x0000;
const AFFECTED_CLASS: u16 = 0x0002;
const FIELD: u16 = 0x0100;
const MESSAGE_ID: u16 = 0x0110;
const ANSWERED_ID: u16 = 0x0120;
const PRIORITY: u16 = 0x0700;
const DATA_SET_TYPE: u16 = 0x0800;
const STATUS: u16 = 0x0900;
const ERROR_COMMENT: u16 = 0x0902;
const AFFECTED_INSTANCE: u16 = 0x1000;

/// A request or a response.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Command {
    /// The Command Field of the request, such as [`C_STORE`].
    pub(crate) operation: u16,
    /// The Message ID of the request.
    pub(crate) id: u16,
    /// `None` where the UID is missing or not well formed.
    pub(crate) class: Option<String>,
    pub(crate) instance: Option<String>,
    pub(crate) has_data_set: bool,
    /// Only a response has one.
    pub(crate) status: Option<u16>,
    /// The Error Comment. A peer's is never read, since it may name a patient.
    pub(crate) comment: Option<String>,
}

impl Command {
    pub(crate) fn response(&self, status: u16, comment: Option<String>) -> Self {
        Self { status: Some(status), comment, has_data_set: false, ..self.clone() }
    }

    /// `None` if the bytes are not whole elements, or lack one that every command has.
    pub(super) fn parse(mut bytes: &[u8]) -> Option<Self> {
        let mut elements = Vec::new();
        while !bytes.is_empty() {
            let (&[group_low, group_high, low, high, a, b, c, d], rest) = bytes.split_first_chunk()?;
            let (value, rest) = rest.split_at_checked(u32::from_le_bytes([a, b, c, d]).try_into().ok()?)?;
            // Orthanc puts the list of the instances that failed, which is of group 8, into its last answer to a C-GET.
            elements.extend(([group_low, group_high] == [0, 0]).then_some((u16::from_le_bytes([low, high]), value)));
            bytes = rest;
        }
        let value = |wanted| elements.iter().find(|(element, _)| *element == wanted).map(|(_, value)| *value);
        let number = |wanted| value(wanted)?.try_into().ok().map(u16::from_le_bytes);
        let uid = |wanted| {
            let uid = unpadded(str::from_utf8(value(wanted)?).ok()?);
            crate::picture::is_uid(uid).then(|| uid.to_owned())
        };
        let field = number(FIELD)?;
        let is_response = field & RESPONSE != 0;
        Some(Self {
            operation: field & !RESPONSE,
            id: number(if is_response { ANSWERED_ID } else { MESSAGE_ID })?,
            class: uid(AFFECTED_CLASS),
            instance: uid(AFFECTED_INSTANCE),
            has_data_set: number(DATA_SET_TYPE)? != NO_DATA_SET,
            status: if is_response { Some(number(STATUS)?) } else { None },
            comment: None,
        })
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let number = |value: u16| value.to_le_bytes().to_vec();
        let uid = |uid: &Option<String>| uid.as_ref().map(|uid| padded(uid.bytes().collect(), 0));
        let is_response = self.status.is_some();
        let elements = [
            (AFFECTED_CLASS, uid(&self.class)),
            (FIELD, Some(number(if is_response { self.operation | RESPONSE } else { self.operation }))),
            (if is_response { ANSWERED_ID } else { MESSAGE_ID }, Some(number(self.id))),
            (PRIORITY, (!is_response && self.operation != C_ECHO).then(|| number(0))),
            (DATA_SET_TYPE, Some(number(if self.has_data_set { 0 } else { NO_DATA_SET }))),
            (STATUS, self.status.map(number)),
            (ERROR_COMMENT, self.comment.as_deref().map(comment)),
            (AFFECTED_INSTANCE, uid(&self.instance)),
        ];
        let present = elements.into_iter().filter_map(|(tag, value)| Some(element(tag, &value?)));
        let rest: Vec<u8> = present.flatten().collect();
        [element(GROUP_LENGTH, &(rest.len() as u32).to_le_bytes()), rest].concat()
    }
}

fn element(number: u16, value: &[u8]) -> Vec<u8> {
    [&[0, 0][..], &number.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value].concat()
}

fn padded(mut value: Vec<u8>, padding: u8) -> Vec<u8> {
    value.resize(value.len().next_multiple_of(2), padding);
    value
}

/// As much of a sentence as one value of the VR LO can hold.
fn comment(text: &str) -> Vec<u8> {
    let allowed = text.bytes().filter(|letter| (b' '..=b'~').contains(letter) && *letter != b'\\');
    padded(allowed.take(MAX_COMMENT).collect(), b' ')
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, option, prelude::*, sample::Index};

    use super::*;

    prop_compose! {
        fn commands()(
            operation in 0..RESPONSE,
            id: u16,
            class in option::of("[0-9.]{1,64}"),
            instance in option::of("[0-9.]{1,64}"),
            has_data_set: bool,
            status: Option<u16>,
        ) -> Command {
            Command { operation, id, class, instance, has_data_set, status, comment: None }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn a_command_is_read_as_it_was_written_but_for_its_comment(command in commands(), comment: Option<String>) {
            let bytes = Command { comment, ..command.clone() }.encode();
            prop_assert_eq!(&bytes[8..12], (bytes.len() as u32 - 12).to_le_bytes());
            prop_assert!(bytes.len().is_multiple_of(2) && bytes.len() <= 280);
            prop_assert_eq!(Command::parse(&bytes), Some(command));
        }

        #[test]
        fn a_damaged_command_is_refused_or_can_be_answered(
            command in commands(),
            changes in vec(any::<(Index, u8)>(), 0..4),
            cut: Option<Index>,
        ) {
            let mut bytes = command.encode();
            for (place, byte) in changes {
                *place.get_mut(&mut bytes) = byte;
            }
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            if let Some(read) = Command::parse(&bytes) {
                let response = read.response(0xc000, None);
                prop_assert_eq!(Command::parse(&response.encode()), Some(response));
            }
        }
    }

    #[test]
    fn lengths_that_cannot_be_are_refused_and_other_groups_passed_over() {
        let echo = Command { operation: C_ECHO, ..Command::default() }.encode();
        for tail in [&b"\0\0\0\x10\xff\xff\xff\xff"[..], b"\0"] {
            assert_eq!(Command::parse(&[&echo, tail].concat()), None);
        }
        assert!(Command::parse(&[&echo, &b"\x08\0\x58\0\0\0\0\0"[..]].concat()).is_some());
    }
}
