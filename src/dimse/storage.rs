//! C-STORE: a data set becomes a file, and goes the way of one from STOW-RS.

use bytes::Bytes;

use super::{
    Door,
    negotiation::{Context, is_storage},
};
use crate::{
    DicomIdentity,
    export::dicom::file_header_in,
    service::{Caller, ServiceError, Trace},
    wire::{Command, Fault, Link},
};

/// How much of a refused data set is read and dropped, so that the sender gets a status and not an abort.
pub(super) const MAX_SKIPPED: usize = 1 << 30;

macro_rules! statuses {
    ($($name:ident = $code:literal,)+) => {
        /// The statuses that we answer with (PS3.4, B.2.3 and PS3.7, Annex C).
        #[derive(Clone, Copy)]
        pub(super) enum Status {
            $($name = $code,)+
        }

        #[cfg(test)]
        pub(super) const STATUSES: &[u16] = &[$($code,)+];
    };
}

statuses! {
    Success = 0x0000,
    ProcessingFailure = 0x0110,
    InvalidInstance = 0x0117,
    ClassNotSupported = 0x0122,
    UnrecognisedOperation = 0x0211,
    OutOfResources = 0xa700,
    DoesNotMatch = 0xa900,
    CannotUnderstand = 0xc000,
}

struct Refusal(Status, String);

impl From<ServiceError> for Refusal {
    fn from(error: ServiceError) -> Self {
        match &error {
            ServiceError::Busy { bound, .. } => {
                Self(Status::OutOfResources, format!("the queue of {bound} is full; send it again later"))
            }
            ServiceError::NotAnImage(detail) | ServiceError::Invalid(detail) => {
                // An Error Comment has room for the cause, or for the words before it.
                let cause = detail.split_once("damaged: ").or(detail.split_once(" file is "));
                Self(Status::CannotUnderstand, cause.map_or(detail.as_str(), |(_, cause)| cause).into())
            }
            ServiceError::TooLarge(_) | ServiceError::Stopping => Self(Status::OutOfResources, error.to_string()),
            _ if error.is_transient() => Self(Status::OutOfResources, error.to_string()),
            _ => Self(Status::ProcessingFailure, error.to_string()),
        }
    }
}

/// Reads the data set of a request, and gives the status and the comment to answer with. Success means durable.
pub(super) async fn store(
    door: &Door,
    link: &mut Link,
    caller: &Caller,
    context: (u8, &Context),
    request: &Command,
) -> Result<(Status, Option<String>), Fault> {
    let outcome = match read_file(door, link, context, request).await? {
        Ok(file) => keep(door, caller, request, file).await,
        Err(refusal) => Err(refusal),
    };
    let name = if outcome.is_ok() { "stored" } else { "failed" };
    metrics::counter!("vesseltrack_dicom_instances_total", "outcome" => name).increment(1);
    let Err(Refusal(status, detail)) = outcome else { return Ok((Status::Success, None)) };
    tracing::warn!(
        tenant = caller.actor.tenant,
        status = format!("{:#06x}", status as u16),
        detail,
        "an instance sent by C-STORE was not stored"
    );
    Ok((status, Some(detail)))
}

/// Leaves the link at the end of the data set, even if that is refused.
async fn read_file(
    door: &Door,
    link: &mut Link,
    (id, context): (u8, &Context),
    request: &Command,
) -> Result<Result<Bytes, Refusal>, Fault> {
    let (mut file, mut is_whole) = (door.service.incoming(), false);
    let mut outcome = match (&request.class, &request.instance) {
        (Some(class), Some(instance)) if *class == context.class && is_storage(class) => {
            file.push(&file_header_in(context.syntax, class, instance)).await.map_err(Refusal::from)
        }
        (_, None) => Err(Refusal(Status::InvalidInstance, "the request has no valid SOP Instance UID".into())),
        _ => Err(Refusal(Status::ClassNotSupported, "the SOP class is not that of a storage context".into())),
    };
    while outcome.is_ok() && !is_whole {
        let piece;
        (piece, is_whole) = link.read_data(id).await?;
        outcome = file.push(&piece).await.map_err(Refusal::from);
    }
    let outcome = outcome.map(|()| file.finish());
    if !is_whole {
        skip_data_set(link, id).await?;
    }
    Ok(outcome)
}

pub(super) async fn skip_data_set(link: &mut Link, context: u8) -> Result<(), Fault> {
    let mut skipped = 0;
    while skipped <= MAX_SKIPPED {
        match link.read_data(context).await? {
            (_, true) => return Ok(()),
            (piece, false) => skipped += piece.len(),
        }
    }
    Err(Fault::Nonsense("a data set has no end"))
}

async fn keep(door: &Door, caller: &Caller, request: &Command, file: Bytes) -> Result<(), Refusal> {
    let copy = file.clone();
    let read = tokio::task::spawn_blocking(move || DicomIdentity::read(&copy)).await;
    let identity = read.map_err(|_| ServiceError::Fault)?.map_err(ServiceError::from)?;
    if !identity.has_pixels && identity.study_uid.is_none() {
        return Err(Refusal(Status::CannotUnderstand, "the data set has neither pixels nor a study".into()));
    }
    if (&identity.sop_class_uid, &identity.instance_uid) != (&request.class, &request.instance) {
        return Err(Refusal(Status::DoesNotMatch, "the data set's SOP UIDs are not those of the request".into()));
    }
    Ok(door.service.receive(caller, &identity, file, Some(door.config.max_backlog), &Trace::default()).await?)
}
