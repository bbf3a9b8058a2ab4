//! Why the service did not do what it was asked.

use crate::{
    PictureError,
    store::{Failure, StoreError},
};

/// Every message is fit for the client that made the request.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ServiceError {
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    Conflict(String),
    /// What the client last saw is no longer so.
    #[error("{0}")]
    Stale(String),
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    NotAnImage(String),
    #[error("{0}")]
    Invalid(String),
    #[error("{lane} is full, with room for {bound}; try again after the time in Retry-After")]
    Busy { lane: &'static str, bound: usize },
    #[error("too many large answers are waiting to be read; try again after the time in Retry-After")]
    Unread,
    /// The PACS did not give what it was asked for.
    #[error("{0}")]
    Pacs(String),
    #[error("the service is shutting down; send the request again")]
    Stopping,
    #[error("{}", .0.detail)]
    JobFailed(Failure),
    #[error("the request met a fault in vesseltrack itself")]
    Fault,
    #[error(transparent)]
    Store(#[from] StoreError),
}

pub(crate) type Result<T> = std::result::Result<T, ServiceError>;

impl ServiceError {
    /// The HTTP status, which a failed job also records.
    pub(crate) fn status(&self) -> u16 {
        match self {
            Self::Forbidden(_) => 403,
            Self::NotFound(_) => 404,
            Self::Conflict(_) => 409,
            Self::Stale(_) => 412,
            Self::TooLarge(_) => 413,
            Self::NotAnImage(_) => 415,
            Self::Invalid(_) => 422,
            Self::Busy { .. } | Self::Unread => 429,
            Self::JobFailed(failure) => failure.status,
            Self::Fault | Self::Store(StoreError::Missing | StoreError::Unusable(_)) => 500,
            Self::Pacs(_) => 502,
            Self::Stopping | Self::Store(StoreError::Unavailable { .. }) => 503,
            Self::Store(StoreError::Full) => 507,
        }
    }

    /// Whether the same work may succeed later.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self, Self::Busy { .. } | Self::Store(StoreError::Unavailable { .. } | StoreError::Full))
    }

    pub(super) fn no_image(id: &str) -> Self {
        Self::NotFound(format!("there is no image with id {id:?}; POST /v1/images stores one and gives its id"))
    }

    pub(super) fn no_job(id: &str) -> Self {
        Self::NotFound(format!("there is no job with id {id:?}; GET /v1/jobs lists them"))
    }
}

impl From<PictureError> for ServiceError {
    fn from(error: PictureError) -> Self {
        match error {
            PictureError::NotAnImage(detail) => Self::NotAnImage(detail),
            PictureError::TooLarge(detail) => Self::TooLarge(detail),
            PictureError::Invalid(detail) => Self::Invalid(detail),
        }
    }
}

impl From<crate::Error> for ServiceError {
    fn from(error: crate::Error) -> Self {
        match error {
            crate::Error::TooLarge(detail) => Self::TooLarge(detail),
            crate::Error::Invalid(detail) => Self::Invalid(detail),
            // Work is cancelled only once nobody waits for it.
            crate::Error::Cancelled => Self::Fault,
            crate::Error::Internal(cause) => {
                tracing::error!(cause, "the engine failed");
                Self::Fault
            }
        }
    }
}
