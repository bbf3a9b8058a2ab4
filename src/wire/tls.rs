//! TLS for associations in both directions, and the certificates that it needs.

use std::{error::Error, io, path::Path, sync::Arc};

use rustls::{
    AlertDescription, ClientConfig, InconsistentKeys, RootCertStore, ServerConfig,
    client::{WebPkiServerVerifier, danger::ServerCertVerifier},
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    sign::{CertifiedKey, SingleCertAndKey},
};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_rustls::TlsAcceptor;

use super::pinning::{Pinning, tls_provider};

/// The certificates that are believed: as authorities, and each also as a peer's own.
#[derive(Clone)]
pub(crate) struct Trust(pub(crate) Vec<CertificateDer<'static>>);

/// Our own certificate, with its chain and its key.
pub(crate) struct Certified {
    chain: Vec<CertificateDer<'static>>,
    key: PrivateKeyDer<'static>,
}

fn read_pem(file: &Path) -> Result<String, String> {
    let bytes = std::fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
    Ok(crate::text::decode(&bytes).unwrap_or_default())
}

fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let found = CertificateDer::pem_slice_iter(read_pem(file)?.as_bytes()).collect::<Result<Vec<_>, _>>();
    let found = found.ok().filter(|found| !found.is_empty());
    found.ok_or_else(|| format!("{}: it holds no certificate in PEM", file.display()))
}

impl Trust {
    pub(crate) fn read(file: &Path) -> Result<Self, String> {
        certificates(file).map(Self)
    }

    fn roots(&self) -> Result<RootCertStore, rustls::Error> {
        let mut roots = RootCertStore::empty();
        self.0.iter().try_for_each(|authority| roots.add(authority.clone())).map(|()| roots)
    }

    /// For calling a peer whose certificate is from `trust`, or else from one of the system's authorities.
    pub(crate) fn client(trust: Option<&Self>, own: Option<&Certified>) -> Result<ClientConfig, Box<dyn Error>> {
        let provider = Arc::new(tls_provider());
        let builder = ClientConfig::builder_with_provider(provider.clone()).with_safe_default_protocol_versions()?;
        let builder = match trust {
            Some(trust) => {
                let others: Arc<dyn ServerCertVerifier> =
                    WebPkiServerVerifier::builder_with_provider(trust.roots()?.into(), provider).build()?;
                builder.dangerous().with_custom_certificate_verifier(Pinning::new(trust.0.clone(), Some(others)))
            }
            None => builder.with_platform_verifier()?,
        };
        Ok(match own {
            Some(own) => builder.with_client_cert_resolver(own.resolver()?),
            None => builder.with_no_client_auth(),
        })
    }
}

impl Certified {
    pub(crate) fn read(certificate: &Path, key: &Path) -> Result<Self, String> {
        let found = PrivateKeyDer::from_pem_slice(read_pem(key)?.as_bytes());
        let key = found.map_err(|_| format!("{}: it holds no unencrypted private key in PEM", key.display()))?;
        Ok(Self { chain: certificates(certificate)?, key })
    }

    /// For being called. With `callers`, each must show a certificate from one of those authorities.
    pub(crate) fn acceptor(&self, callers: Option<&Trust>) -> Result<TlsAcceptor, Box<dyn Error>> {
        let provider = Arc::new(tls_provider());
        let verifier: Arc<dyn ClientCertVerifier> = match callers {
            Some(trust) => {
                let others = WebPkiClientVerifier::builder_with_provider(trust.roots()?.into(), provider.clone());
                Pinning::new(trust.0.clone(), Some(others.build()?))
            }
            None => WebPkiClientVerifier::no_client_auth(),
        };
        let builder = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        let builder = builder.with_client_cert_verifier(verifier);
        Ok(Arc::new(builder.with_cert_resolver(self.resolver()?)).into())
    }

    /// A certificate of version 1 cannot be checked against its key, and is shown all the same.
    fn resolver(&self) -> Result<Arc<SingleCertAndKey>, rustls::Error> {
        let key = tls_provider().key_provider.load_private_key(self.key.clone_key())?;
        let certified = CertifiedKey::new(self.chain.clone(), key);
        match certified.keys_match() {
            Err(error @ rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch)) => Err(error),
            _ => Ok(Arc::new(certified.into())),
        }
    }
}

/// Says whose certificate is wrong, if that is what lies behind an error in calling a PACS.
pub(crate) fn certificate_fault(error: &(dyn Error + 'static)) -> Option<String> {
    use AlertDescription::{BadCertificate, CertificateExpired, CertificateRequired, CertificateUnknown, UnknownCA};
    // An `io::Error` leaves what it wraps out of the chain of sources.
    let mut causes = std::iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        Some(wrapper) => wrapper.get_ref().map(|inner| inner as _),
        None => error.source(),
    });
    match causes.find_map(|cause| cause.downcast_ref::<rustls::Error>())? {
        rustls::Error::InvalidCertificate(cause) => Some(format!(
            "the certificate of the PACS is not trusted ({cause}); check its host name, or give --pacs-ca its authority or the certificate itself"
        )),
        rustls::Error::AlertReceived(
            BadCertificate | CertificateExpired | CertificateRequired | CertificateUnknown | UnknownCA,
        ) => Some("the PACS wants a client certificate that it trusts, and got none or another".into()),
        _ => None,
    }
}
