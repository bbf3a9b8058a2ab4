//! A connection that carries PDUs and the messages inside them, within limits of size and time.

use std::{collections::VecDeque, io, time::Duration};

use dicom_ul::pdu::{
    AbortRQServiceProviderReason as Reason, AbortRQSource, PDataValue, PDataValueType, Pdu, UserVariableItem, read_pdu,
    write_pdu,
};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    time::{Instant, timeout},
};

use super::Command;

/// The longest PDU that is read, and that we announce.
pub(crate) const MAX_PDU: u32 = 256 << 10;
/// Real commands have some 200 bytes.
const MAX_COMMAND: usize = 16 << 10;
/// The header of a PDU, and that of a fragment inside it.
const HEADER: usize = 6;
/// Bytes a second below which a peer uses up its time.
const SLOWEST_RATE: f64 = 4096.0;
/// How long the peer has to read our last PDU and hang up.
const PARTING_TIME: Duration = Duration::from_secs(1);

/// Why an association cannot go on. No message holds anything that the peer sent.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("the connection broke: {0}")]
    Broken(#[from] io::Error),
    #[error("the connection was closed")]
    Closed,
    #[error("the association was aborted")]
    Aborted,
    #[error("the other side was silent or slow for too long")]
    Slow,
    #[error("a PDU is longer than the limit of {MAX_PDU} bytes")]
    LongPdu,
    #[error("the other side does not keep to the DICOM protocol: {0}")]
    Nonsense(&'static str),
}

type Result<T> = std::result::Result<T, Fault>;

pub(crate) trait Stream: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Stream for T {}

pub(crate) struct Link {
    stream: Box<dyn Stream>,
    patience: Duration,
    /// How long the peer may still keep us waiting. Its bytes earn time, and our sending gives it all back.
    credit: Duration,
    /// The most bytes of a message that one of our PDUs may hold.
    fragment_size: usize,
    /// The rest of the latest PDU.
    fragments: VecDeque<PDataValue>,
}

impl Link {
    pub(crate) fn new(stream: impl Stream + 'static, patience: Duration) -> Self {
        let fragment_size = MAX_PDU as usize - HEADER;
        Self { stream: Box::new(stream), patience, credit: patience, fragment_size, fragments: VecDeque::new() }
    }

    /// Keeps to the longest PDU that the peer has announced, where 0 means no limit.
    pub(crate) fn heed(&mut self, introduction: &[UserVariableItem]) {
        for item in introduction {
            if let UserVariableItem::MaxLength(length @ 1..) = item {
                self.fragment_size = ((*length).min(MAX_PDU) as usize).saturating_sub(HEADER).max(2) & !1;
            }
        }
    }

    /// The next PDU. An abort is an error.
    pub(crate) async fn read(&mut self) -> Result<Pdu> {
        let mut bytes = Vec::new();
        self.fill(&mut bytes, HEADER).await?;
        let [1..=7, _, a, b, c, d] = bytes[..] else { return Err(Fault::Nonsense("it sent no PDU")) };
        let length = u32::from_be_bytes([a, b, c, d]);
        if length > MAX_PDU {
            return Err(Fault::LongPdu);
        }
        self.fill(&mut bytes, HEADER + length as usize).await?;
        let bytes = without_rejected_contexts(&bytes).unwrap_or(bytes);
        match read_pdu(&bytes[..], MAX_PDU, true) {
            Ok(Some(Pdu::AbortRQ { .. })) => Err(Fault::Aborted),
            Ok(Some(pdu)) => Ok(pdu),
            _ => Err(Fault::Nonsense("a PDU is malformed")),
        }
    }

    /// Memory is taken as the bytes arrive, and not as a header promises them.
    async fn fill(&mut self, bytes: &mut Vec<u8>, length: usize) -> Result<()> {
        while bytes.len() < length {
            let (mut rest, started) = ((&mut self.stream).take((length - bytes.len()) as u64), Instant::now());
            let count = match timeout(self.credit, rest.read_buf(bytes)).await.map_err(|_| Fault::Slow)? {
                Ok(0) => return Err(Fault::Closed),
                outcome => outcome?,
            };
            let earned = Duration::from_secs_f64(count as f64 / SLOWEST_RATE);
            self.credit = (self.credit.saturating_sub(started.elapsed()) + earned).min(self.patience);
        }
        Ok(())
    }

    pub(crate) async fn write(&mut self, pdu: &Pdu) -> Result<()> {
        let mut bytes = Vec::new();
        write_pdu(&mut bytes, pdu).map_err(|_| Fault::Nonsense("its names cannot be repeated in an answer"))?;
        let send = async {
            self.stream.write_all(&bytes).await?;
            self.stream.flush().await
        };
        self.credit = self.patience;
        Ok(timeout(self.patience, send).await.map_err(|_| Fault::Slow)??)
    }

    /// The next command with its presentation context, or `None` if the peer asks for a release.
    pub(crate) async fn read_command(&mut self) -> Result<Option<(u8, Command)>> {
        if self.fragments.is_empty() {
            match self.read().await? {
                Pdu::ReleaseRQ => return Ok(None),
                pdu => self.unpack(pdu)?,
            }
        }
        let context = self.fragments.front().map_or(0, |fragment| fragment.presentation_context_id);
        let mut bytes = Vec::new();
        loop {
            let fragment = self.fragment(context, PDataValueType::Command).await?;
            bytes.extend(fragment.data);
            if bytes.len() > MAX_COMMAND {
                return Err(Fault::Nonsense("a command has no end"));
            }
            if fragment.is_last {
                return Ok(Some((context, Command::parse(&bytes).ok_or(Fault::Nonsense("a command is malformed"))?)));
            }
        }
    }

    /// The next piece of the data set that follows a command, and whether it is the last.
    pub(crate) async fn read_data(&mut self, context: u8) -> Result<(Vec<u8>, bool)> {
        self.fragment(context, PDataValueType::Data).await.map(|fragment| (fragment.data, fragment.is_last))
    }

    async fn fragment(&mut self, context: u8, kind: PDataValueType) -> Result<PDataValue> {
        if self.fragments.is_empty() {
            let pdu = self.read().await?;
            self.unpack(pdu)?;
        }
        let fits = |next: &PDataValue| next.presentation_context_id == context && next.value_type == kind;
        self.fragments.pop_front().filter(fits).ok_or(Fault::Nonsense("the parts of a message are out of order"))
    }

    fn unpack(&mut self, pdu: Pdu) -> Result<()> {
        match pdu {
            // Empty fragments would earn time and never reach a limit of size.
            Pdu::PData { data } if data.iter().any(|fragment| fragment.is_last || !fragment.data.is_empty()) => {
                self.fragments = data.into();
                Ok(())
            }
            _ => Err(Fault::Nonsense("a PDU is out of place")),
        }
    }

    /// Sends a command, and its data set unless that is empty.
    pub(crate) async fn send(&mut self, context: u8, command: &Command, data_set: &[u8]) -> Result<()> {
        for (kind, bytes) in [(PDataValueType::Command, &command.encode()[..]), (PDataValueType::Data, data_set)] {
            let mut pieces = bytes.chunks(self.fragment_size).peekable();
            while let Some(piece) = pieces.next() {
                let (value_type, is_last) = (kind.clone(), pieces.peek().is_none());
                let fragment = PDataValue { presentation_context_id: context, value_type, is_last, data: piece.into() };
                self.write(&Pdu::PData { data: vec![fragment] }).await?;
            }
        }
        Ok(())
    }

    /// Ends the association, and tells the peer if it can still listen.
    pub(crate) async fn abort(self, fault: Option<&Fault>) {
        let source = match fault {
            Some(Fault::Broken(_) | Fault::Closed | Fault::Aborted) => return,
            Some(Fault::LongPdu) => AbortRQSource::ServiceProvider(Reason::InvalidPduParameter),
            Some(Fault::Slow | Fault::Nonsense(_)) => AbortRQSource::ServiceProvider(Reason::ReasonNotSpecified),
            None => AbortRQSource::ServiceUser,
        };
        self.close_with(&Pdu::AbortRQ { source }).await;
    }

    /// Closing with bytes unread would reset the connection, and the peer might never see the PDU.
    pub(crate) async fn close_with(mut self, last: &Pdu) {
        let part = async {
            self.write(last).await?;
            self.stream.shutdown().await?;
            Ok::<_, Fault>(tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await?)
        };
        let _ = timeout(PARTING_TIME, part).await;
    }
}

/// An A-ASSOCIATE-AC with only the contexts that it accepts. The rest of a rejected one is not to be tested (PS3.8,
/// 9.3.3.2), and some peers leave it out.
fn without_rejected_contexts(pdu: &[u8]) -> Option<Vec<u8>> {
    /// The version, the two titles and what is reserved.
    const FIXED: usize = 68;
    let (head, mut items) = pdu.split_at_checked(HEADER + FIXED).filter(|_| pdu[0] == 2)?;
    let mut kept = head.to_vec();
    while let [_, _, high, low, ..] = *items {
        let item;
        (item, items) = items.split_at_checked(4 + usize::from(u16::from_be_bytes([high, low])))?;
        if !matches!(item, [0x21, _, _, _, _, _, 1..=u8::MAX, ..]) {
            kept.extend(item);
        }
    }
    let length = (kept.len() - HEADER) as u32;
    kept[2..HEADER].copy_from_slice(&length.to_be_bytes());
    Some(kept)
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::Index};

    use super::{super::C_STORE, *};

    fn block_on<T>(work: impl Future<Output = T>) -> T {
        tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(work)
    }

    fn store() -> Command {
        Command { operation: C_STORE, id: 7, instance: Some("2.25.3".into()), has_data_set: true, ..Command::default() }
    }

    async fn sent(data_set: &[u8], longest_pdu: u32) -> Vec<u8> {
        let (ours, mut theirs) = tokio::io::duplex(1 << 20);
        let (mut link, mut bytes) = (Link::new(ours, Duration::from_secs(60)), Vec::new());
        link.heed(&[UserVariableItem::MaxLength(longest_pdu)]);
        link.send(3, &store(), data_set).await.unwrap();
        drop(link);
        theirs.read_to_end(&mut bytes).await.unwrap();
        bytes
    }

    async fn received(bytes: Vec<u8>) -> Result<(Command, Vec<u8>)> {
        let stream = tokio::io::join(io::Cursor::new(bytes), tokio::io::sink());
        let (mut link, mut data_set) = (Link::new(stream, Duration::from_secs(60)), Vec::new());
        let (context, command) = link.read_command().await?.ok_or(Fault::Closed)?;
        loop {
            let (piece, is_last) = link.read_data(context).await?;
            data_set.extend(piece);
            if is_last {
                return Ok((command, data_set));
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn a_message_arrives_whole_in_pdus_of_any_length_or_not_at_all(
            data_set in vec(any::<u8>(), 1..300),
            longest_pdu in 8..200_u32,
            cut: Index,
        ) {
            let bytes = block_on(sent(&data_set, longest_pdu));
            prop_assert!(u32::from_be_bytes(bytes[2..6].try_into().unwrap()) <= longest_pdu);
            prop_assert!(matches!(block_on(received(bytes[..cut.index(bytes.len())].into())), Err(Fault::Closed)));
            prop_assert_eq!(block_on(received(bytes)).unwrap(), (store(), data_set));
        }

        #[test]
        fn damaged_pdus_never_give_more_than_was_sent(changes in vec(any::<(Index, u8)>(), 1..4)) {
            let mut bytes = block_on(sent(&[1; 40], 32));
            for (place, byte) in changes {
                *place.get_mut(&mut bytes) = byte;
            }
            if let Ok((_, data_set)) = block_on(received(bytes)) {
                prop_assert!(data_set.len() <= 40);
            }
        }
    }
}
