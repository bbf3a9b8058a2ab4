//! The networks that are built into the program. docs/model-card.md describes each.

use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use super::file::read;
use super::network::Network;
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Weights {
    Retina,
    Landmarks,
    Lines,
    Survey,
    Span,
}

impl Weights {
    pub fn load(self) -> Result<Network, Error> {
        read(self.file().1).and_then(Network::new).ok_or(Error::internal("a network's file is damaged"))
    }

    pub fn name(self) -> &'static str {
        self.file().0
    }

    /// The first 12 hexadecimal digits of its file's SHA-256.
    pub fn hash(self) -> &'static str {
        static HASHES: [OnceLock<String>; 5] = [const { OnceLock::new() }; 5];
        let hash = || Sha256::digest(self.file().1)[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        HASHES[self as usize].get_or_init(hash)
    }

    /// Not inlined, so that the program holds each file once.
    #[inline(never)]
    fn file(self) -> (&'static str, &'static [u8]) {
        match self {
            Self::Retina => ("retina", include_bytes!("../../weights/retina.net")),
            Self::Landmarks => ("landmarks", include_bytes!("../../weights/landmarks.net")),
            Self::Lines => ("lines", include_bytes!("../../weights/lines.net")),
            Self::Survey => ("survey", include_bytes!("../../weights/survey.net")),
            Self::Span => ("span", include_bytes!("../../weights/span.net")),
        }
    }
}
