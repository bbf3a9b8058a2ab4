//! Believes a peer that shows the very certificate that we were given, and proves that it has the key.
//!
//! The manuals of Orthanc and PostgreSQL make certificates of X.509 version 1, or self-signed ones that are marked as an
//! authority. No chain can end in those, but a copy of one says all that a chain would.

use std::sync::Arc;

use rustls::{
    CertificateError, DigitallySignedStruct, DistinguishedName, Error, SignatureScheme,
    client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key},
    pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime},
    server::danger::{ClientCertVerified, ClientCertVerifier},
};

/// The cryptography of all TLS in the process.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but needs no more than a C compiler to build")]
pub(crate) fn tls_provider() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}

/// Chooses it for the HTTPS clients, unless that has been done.
#[allow(deprecated, reason = "reqwest looks for the process's default")]
pub(crate) fn install_tls_provider() {
    let _ = tls_provider().install_default();
}

/// `V` judges a certificate that is not pinned. With none, every certificate is believed.
#[derive(Debug)]
pub(crate) struct Pinning<V: ?Sized> {
    pins: Vec<CertificateDer<'static>>,
    others: Option<Arc<V>>,
    algorithms: WebPkiSupportedAlgorithms,
}

type Signed = Result<HandshakeSignatureValid, Error>;

impl<V: ?Sized> Pinning<V> {
    pub(crate) fn new(pins: Vec<CertificateDer<'static>>, others: Option<Arc<V>>) -> Arc<Self> {
        Arc::new(Self { pins, others, algorithms: tls_provider().signature_verification_algorithms })
    }

    fn judge_of(&self, certificate: &CertificateDer) -> Option<&V> {
        self.others.as_deref().filter(|_| self.pins.iter().all(|pin| pin != certificate))
    }

    fn signed_in_tls12(&self, message: &[u8], certificate: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
        let key = key_of(certificate)?;
        let key = webpki::RawPublicKeyEntity::try_from(&key).map_err(|_| CertificateError::BadEncoding)?;
        let mut algorithms = self.algorithms.mapping.iter().filter(|it| it.0 == signed.scheme).flat_map(|it| it.1);
        let holds = algorithms.any(|&algorithm| key.verify_signature(algorithm, message, signed.signature()).is_ok());
        holds.then(HandshakeSignatureValid::assertion).ok_or(CertificateError::BadSignature.into())
    }

    fn signed_in_tls13(&self, message: &[u8], certificate: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
        verify_tls13_signature_with_raw_key(message, &key_of(certificate)?, signed, &self.algorithms)
    }
}

/// Only the reader of authorities takes version 1. It gives the key without the sequence round it.
fn key_of(certificate: &CertificateDer) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    let anchor = webpki::anchor_from_trusted_cert(certificate).map_err(|_| CertificateError::BadEncoding)?;
    let key = &*anchor.subject_public_key_info;
    let head = match u16::try_from(key.len()).map_err(|_| CertificateError::BadEncoding)?.to_be_bytes() {
        [0, short @ ..0x80] => vec![0x30, short],
        [0, low] => vec![0x30, 0x81, low],
        [high, low] => vec![0x30, 0x82, high, low],
    };
    Ok([&head, key].concat().into())
}

/// Both sides check the handshake's signature alike.
macro_rules! signatures {
    () => {
        fn verify_tls12_signature(&self, text: &[u8], of: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
            self.signed_in_tls12(text, of, signed)
        }

        fn verify_tls13_signature(&self, text: &[u8], of: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
            self.signed_in_tls13(text, of, signed)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            self.algorithms.supported_schemes()
        }
    };
}

impl ServerCertVerifier for Pinning<dyn ServerCertVerifier> {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let judged =
            |judge: &(dyn ServerCertVerifier + 'static)| judge.verify_server_cert(certificate, chain, name, ocsp, now);
        self.judge_of(certificate).map_or(Ok(ServerCertVerified::assertion()), judged)
    }

    signatures!();
}

impl ClientCertVerifier for Pinning<dyn ClientCertVerifier> {
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        self.others.as_deref().map_or(&[], |others| others.root_hint_subjects())
    }

    fn verify_client_cert(
        &self,
        certificate: &CertificateDer,
        chain: &[CertificateDer],
        now: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        let judge = self.judge_of(certificate);
        judge.map_or(Ok(ClientCertVerified::assertion()), |judge| judge.verify_client_cert(certificate, chain, now))
    }

    signatures!();
}
