//! TLS to a PostgreSQL whose certificate the driver cannot take, as those from that server's own manual.
//!
//! The driver has no way to pin a certificate. So it speaks plainly to a port on loopback, and this does the TLS.

use std::{io, path::PathBuf, sync::Arc, time::Duration};

use rustls::{
    CertificateError, ClientConfig,
    client::danger::ServerCertVerifier,
    pki_types::{CertificateDer, ServerName, UnixTime},
    server::ParsedCertificate,
};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::{TcpListener, TcpStream},
    time::timeout,
};
use tokio_rustls::{TlsConnector, client::TlsStream};
use tokio_util::task::AbortOnDropHandle;

use super::error::{Result, StoreError};
use crate::wire::{Pinning, Trust, tls_provider};

/// The message by which a client asks for TLS.
const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 4, 210, 22, 47];
const PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone)]
struct Server {
    name: ServerName<'static>,
    port: u16,
    /// With none, any certificate will do, as for libpq unless it is told to verify.
    pin: Option<CertificateDer<'static>>,
}

/// Looks at the server's certificate. Gives the options that reach it, and the tunnel if one is needed.
pub(super) async fn reach(
    options: PgConnectOptions,
    root: Option<PathBuf>,
) -> Result<(PgConnectOptions, Option<AbortOnDropHandle<()>>)> {
    let (mode, host) = (options.get_ssl_mode(), options.get_host().trim_matches(['[', ']']));
    let uses_tls = options.get_socket().is_none() && !matches!(mode, PgSslMode::Disable | PgSslMode::Allow);
    let (true, Ok(name)) = (uses_tls, ServerName::try_from(host.to_owned())) else { return Ok((options, None)) };
    let mut server = Server { name, port: options.get_port(), pin: None };
    let chain = match timeout(PATIENCE, server.connect()).await.map_err(StoreError::database_away)? {
        Ok(Some(stream)) => stream.get_ref().1.peer_certificates().unwrap_or_default().to_vec(),
        Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => return Err(StoreError::database_away(error)),
        // It has no TLS, or wants more for that than we have shown. The driver says if that is a fault.
        Ok(None) | Err(_) => return Ok((options, None)),
    };
    let Some((own, chain)) = chain.split_first() else { return Ok((options, None)) };
    if matches!(mode, PgSslMode::VerifyCa | PgSslMode::VerifyFull) {
        let given = root.filter(|file| file.as_os_str() != "system").map(|file| Trust::read(&file)).transpose();
        let given =
            given.map_err(|cause| StoreError::Unusable(format!("sslrootcert {cause}")))?.map_or(Vec::new(), |it| it.0);
        match server.judge(own, chain, given.clone()) {
            Ok(()) => return Ok((options, None)),
            Err(error) if is_about_name(&error) && matches!(mode, PgSslMode::VerifyCa) => return Ok((options, None)),
            Err(error) if is_about_name(&error) || !given.contains(own) => {
                return Err(StoreError::Unusable(format!(
                    "the database's certificate is not trusted ({error}); check its host name, or give sslrootcert its \
                     authority. One of X.509 version 1, or one that is its own authority, must itself be in that file"
                )));
            }
            Err(_) => server.pin = Some(own.clone()),
        }
    } else if ParsedCertificate::try_from(own).is_ok() {
        return Ok((options, None));
    }
    let listener = TcpListener::bind("127.0.0.1:0").await.map_err(StoreError::database_away)?;
    let port = listener.local_addr().map_err(StoreError::database_away)?.port();
    let tunnel = AbortOnDropHandle::new(tokio::spawn(server.relay(listener)));
    Ok((options.host("127.0.0.1").port(port).ssl_mode(PgSslMode::Disable), Some(tunnel)))
}

fn is_about_name(error: &rustls::Error) -> bool {
    use CertificateError::{NotValidForName, NotValidForNameContext};
    matches!(error, rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }))
}

impl Server {
    /// As the driver would: by the system's authorities and those that are `given`.
    fn judge(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        given: Vec<CertificateDer<'static>>,
    ) -> std::result::Result<(), rustls::Error> {
        let verifier = rustls_platform_verifier::Verifier::new_with_extra_roots(given, tls_provider().into())?;
        verifier.verify_server_cert(own, chain, &self.name, &[], UnixTime::now()).map(drop)
    }

    /// `None` if the server has no TLS.
    async fn connect(&self) -> io::Result<Option<TlsStream<TcpStream>>> {
        let mut stream = TcpStream::connect((&*self.name.to_str(), self.port)).await?;
        stream.set_nodelay(true)?;
        stream.write_all(&SSL_REQUEST).await?;
        if stream.read_u8().await? != b'S' {
            return Ok(None);
        }
        let builder = ClientConfig::builder_with_provider(tls_provider().into()).with_safe_default_protocol_versions();
        let anyone = Pinning::<dyn ServerCertVerifier>::new(Vec::new(), None);
        let config = builder.map_err(io::Error::other)?.dangerous().with_custom_certificate_verifier(anyone);
        let stream =
            TlsConnector::from(Arc::new(config.with_no_client_auth())).connect(self.name.clone(), stream).await?;
        // Nothing has been sent yet.
        let shown = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
        if self.pin.as_ref().is_some_and(|pin| Some(pin) != shown) {
            return Err(io::Error::other("it shows another certificate than the pinned one"));
        }
        Ok(Some(stream))
    }

    async fn relay(self, listener: TcpListener) {
        loop {
            let Ok((mut near, _)) = listener.accept().await else {
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            let server = self.clone();
            tokio::spawn(async move {
                let _ = near.set_nodelay(true);
                match timeout(PATIENCE, server.connect()).await.map_err(io::Error::from).flatten() {
                    Ok(Some(mut far)) => drop(copy_bidirectional(&mut near, &mut far).await),
                    Ok(None) => tracing::warn!("the database no longer offers TLS"),
                    Err(cause) => tracing::warn!(%cause, "the database could not be reached"),
                }
            });
        }
    }
}
