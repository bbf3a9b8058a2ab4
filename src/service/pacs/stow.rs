//! A PACS that is called over HTTP, and sending it DICOM files by STOW-RS.

use std::{convert::Infallible, error::Error, path::PathBuf, time::Duration};

use bytes::Bytes;
use reqwest::{Body, Client, RequestBuilder, Response, StatusCode, header, redirect};
use url::Url;

use super::{ANSWER_TIMEOUT, CONNECT_TIMEOUT, status::Setback, verdict::verdict};
use crate::wire::{Trust, certificate_fault, install_tls_provider};

/// An attempt may take a second more for each so many bytes.
const SLOWEST_RATE: u64 = 250_000;
/// A PACS may have to get a study from slow storage.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
const MAX_RECEIPT: usize = 1 << 20;

#[derive(Clone)]
pub(crate) enum Credentials {
    /// None, or the user and password in the address.
    InUrl,
    Token(String),
    /// Read for each attempt, so that another program can renew the token.
    TokenFile(PathBuf),
}

/// A PACS that is called over HTTP.
#[derive(Clone)]
pub(crate) struct DicomWeb {
    pub(super) client: Client,
    pub(super) studies: Url,
    credentials: Credentials,
}

impl DicomWeb {
    /// `url` is the DICOMweb root, with or without `/studies`. `trust` takes the place of the system's.
    pub(crate) fn new(mut url: Url, credentials: Credentials, trust: Option<&Trust>) -> Result<Self, String> {
        let root = url.path().trim_end_matches('/');
        url.set_path(&format!("{}/studies", root.strip_suffix("/studies").unwrap_or(root)));
        install_tls_provider();
        // Patients' images go to the address in the settings, and not where a redirect or a proxy variable says.
        let mut builder = Client::builder()
            .redirect(redirect::Policy::none())
            .no_proxy()
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(LONGEST_SILENCE)
            .user_agent(concat!("vesseltrack/", env!("CARGO_PKG_VERSION")));
        if url.scheme() == "http" {
            // Plain HTTP must also work on a system that has no certificates.
            builder = builder.tls_certs_only([]);
        } else if trust.is_some() {
            builder = builder.tls_backend_preconfigured(Trust::client(trust, None).map_err(|cause| cause.to_string())?);
        }
        Ok(Self { client: builder.build().map_err(causes)?, studies: url, credentials })
    }

    pub(super) fn origin(&self) -> String {
        self.studies.origin().ascii_serialization()
    }

    pub(super) async fn store(&self, files: &[Bytes]) -> Result<(), Setback> {
        let (status, receipt) = self.post(files).await.map_err(Setback::Unavailable)?;
        verdict(status, &receipt)
    }

    /// Posts no instance at all. A PACS that objects to that has found the route and accepted the credentials.
    pub(super) async fn check(&self) -> Result<&'static str, String> {
        let (status, receipt) = self.post(&[]).await?;
        match verdict(status, &receipt) {
            Err(Setback::Unavailable(fault)) => Err(fault),
            _ => Ok("it answers STOW-RS and accepts the credentials; only a delivery shows which classes it takes"),
        }
    }

    async fn post(&self, files: &[Bytes]) -> Result<(StatusCode, Vec<u8>), String> {
        let boundary = uuid::Uuid::new_v4().simple().to_string();
        let mut chunks = Vec::new();
        for file in files {
            let head =
                format!("--{boundary}\r\nContent-Type: application/dicom\r\nContent-Length: {}\r\n\r\n", file.len());
            chunks.extend([head.into(), file.clone(), Bytes::from_static(b"\r\n")]);
        }
        chunks.push(format!("--{boundary}--\r\n").into());
        let length = chunks.iter().map(|chunk| chunk.len() as u64).sum::<u64>();
        let request = self
            .client
            .post(self.studies.clone())
            .header(header::CONTENT_TYPE, format!("multipart/related; type=\"application/dicom\"; boundary={boundary}"))
            .header(header::CONTENT_LENGTH, length)
            .header(header::ACCEPT, "application/dicom+json")
            .timeout(ANSWER_TIMEOUT + Duration::from_secs(length / SLOWEST_RATE))
            .body(Body::wrap_stream(futures_util::stream::iter(chunks.into_iter().map(Ok::<_, Infallible>))));
        let response = self.authorised(request).await?.send().await.map_err(unreachable)?;
        Ok((response.status(), answer_of(response).await?))
    }

    pub(super) async fn authorised(&self, request: RequestBuilder) -> Result<RequestBuilder, String> {
        Ok(self.token().await?.into_iter().fold(request, RequestBuilder::bearer_auth))
    }

    async fn token(&self) -> Result<Option<String>, String> {
        match &self.credentials {
            Credentials::InUrl => Ok(None),
            Credentials::Token(token) => Ok(Some(token.clone())),
            Credentials::TokenFile(path) => {
                let unreadable = |cause: &dyn Error| format!("--pacs-token-file: {cause}");
                let bytes = tokio::fs::read(path).await.map_err(|cause| unreadable(&cause))?;
                Ok(Some(crate::text::decode(&bytes).map_err(|cause| unreadable(&cause))?.trim().to_owned()))
            }
        }
    }
}

/// As much of a body as a receipt or a list of studies can need.
pub(super) async fn answer_of(mut response: Response) -> Result<Vec<u8>, String> {
    let mut body = Vec::new();
    while body.len() < MAX_RECEIPT
        && let Some(chunk) = response.chunk().await.map_err(unreachable)?
    {
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

pub(super) fn unreachable(error: reqwest::Error) -> String {
    certificate_fault(&error).unwrap_or_else(|| format!("the PACS could not be reached: {}", causes(error)))
}

/// The error and its causes, without the address, which may hold a password.
fn causes(error: reqwest::Error) -> String {
    let error = error.without_url();
    let chain = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
