//! STOW-RS: a PACS stores instances here. It does not come back after a 429, so this route never sheds load.

mod media;
mod receipt;

use axum::{
    Extension,
    body::Body,
    extract::State,
    http::{HeaderMap, HeaderName, StatusCode, header},
    response::Response,
};
use bytes::Bytes;

pub(super) use self::receipt::StoreReceipt;
use self::{
    media::Packing,
    receipt::{Reason, Receipt},
};
use super::{
    App,
    access::Grader,
    body::{self, Parts},
    params::Segments,
    problem::{Problem, Result},
    values::Binary,
};
use crate::{
    DicomIdentity,
    service::{Caller, ServiceError, Trace},
};

const MAX_INSTANCES: usize = 2000;

/// Store DICOM instances (STOW-RS)
///
/// If the tenant has a PACS, each image is tracked with `auto`, and a report and an overlay are sent to that PACS.
#[utoipa::path(post, path = "/dicomweb/studies", tag = "dicomweb",
    request_body(content((Binary = "multipart/related"), (Binary = "application/dicom"), (Binary = "application/octet-stream"))),
    responses(Receipt),
)]
pub(super) async fn store_instances(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    Transaction { app, caller, trace, study: None }.run(&headers, body).await
}

/// Store DICOM instances of one study (STOW-RS)
///
/// An instance of any other study fails.
#[utoipa::path(post, path = "/dicomweb/studies/{study}", tag = "dicomweb",
    params(("study" = String, Path, description = "The Study Instance UID")),
    request_body(content((Binary = "multipart/related"), (Binary = "application/dicom"), (Binary = "application/octet-stream"))),
    responses(Receipt),
)]
pub(super) async fn store_study_instances(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments(study): Segments<String>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    Transaction { app, caller, trace, study: Some(study) }.run(&headers, body).await
}

struct Transaction {
    app: App,
    caller: Caller,
    trace: Trace,
    study: Option<String>,
}

impl Transaction {
    async fn run(&self, headers: &HeaderMap, body: Body) -> Result<Response> {
        let text = |name: HeaderName| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let refusal = |fault: &str| {
            let detail = format!(
                "Content-Type must be multipart/related; type=\"application/dicom\"; boundary=..., but {fault}"
            );
            Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail)
        };
        let packing = Packing::of(text(header::CONTENT_TYPE)).map_err(refusal)?;
        let (app, mut receipt) = (&self.app, Receipt::default());
        let chunks = body::chunks(app, body, app.service.config.max_body, "--max-body-mb");
        match packing {
            Packing::Single => self.store(body::collect(app, chunks).await?, &mut receipt).await?,
            Packing::Multipart { boundary } => {
                let (found, chunks) = body::with_boundary(chunks).await?;
                let boundary = found.or(boundary).ok_or_else(|| refusal("it has no boundary, nor has the body"))?;
                let mut parts = Parts::new(chunks, boundary);
                while let Some(part) = parts.next().await? {
                    if receipt.instances() == MAX_INSTANCES {
                        return Err(Problem::too_large(format!(
                            "the body has more than the limit of {MAX_INSTANCES} parts"
                        )));
                    }
                    self.store(parts.content(app, part).await?, &mut receipt).await?;
                }
            }
        }
        if receipt.instances() == 0 {
            return Err(Problem::invalid("the multipart body has no parts; send one for each DICOM instance"));
        }
        Ok(receipt.respond(media::prefers_xml(text(header::ACCEPT))))
    }

    /// Notes in the receipt what became of a file. An error is a fault of the service, not of the file.
    async fn store(&self, file: Bytes, receipt: &mut Receipt) -> Result<()> {
        let copy = file.clone();
        let read =
            tokio::task::spawn_blocking(move || DicomIdentity::read(&copy)).await.map_err(|_| ServiceError::Fault)?;
        let identity = read.clone().unwrap_or_default();
        let outcome = match read {
            Ok(_) if self.study.is_some() && self.study != identity.study_uid => {
                let detail = "the instance is not of the study in the path".into();
                note_failure(receipt, &identity, Reason::OtherStudy, detail);
                return Ok(());
            }
            Ok(_) => self.app.service.receive(&self.caller, &identity, file, None, &self.trace).await,
            Err(error) => Err(error.into()),
        };
        let Err(error) = outcome else {
            metrics::counter!("vesseltrack_stow_instances_total", "outcome" => "stored").increment(1);
            receipt.add_stored(&identity);
            return Ok(());
        };
        let reason = match error {
            ServiceError::NotAnImage(_) | ServiceError::Invalid(_) => Reason::CannotUnderstand,
            ServiceError::TooLarge(_) => Reason::OutOfResources,
            ServiceError::Store(_) | ServiceError::Stopping => return Err(error.into()),
            _ => Reason::ProcessingFailure,
        };
        note_failure(receipt, &identity, reason, error.to_string());
        Ok(())
    }
}

fn note_failure(receipt: &mut Receipt, identity: &DicomIdentity, reason: Reason, detail: String) {
    metrics::counter!("vesseltrack_stow_instances_total", "outcome" => "failed").increment(1);
    // Senders seldom show the receipt to anyone. The first failure is enough to find the cause.
    if !receipt.has_failures() {
        tracing::warn!(detail, "an instance sent by STOW-RS was not stored");
    }
    receipt.add_failed(identity, reason, detail);
}
