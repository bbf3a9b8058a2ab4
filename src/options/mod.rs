//! What a request may say. These types serve the API, the commands and the OpenAPI document alike.

mod choice;
#[cfg(feature = "server")]
mod comparison;
#[cfg(feature = "server")]
mod edit;
mod members;
mod pasted;
mod point;
mod request;
mod spelling;

pub(crate) use choice::{Channel, CostKind, Gear, KindRule, ModelKind, Polarity, Strategy, Subject};
pub use choice::{FieldName, Format};
#[cfg(feature = "server")]
pub(crate) use comparison::ComparisonRequest;
#[cfg(feature = "server")]
pub(crate) use edit::{Edit, EditsRequest, GivenKind, GivenSide, TracingRequest, in_edit};
pub(crate) use members::{CostOptions, GridOptions, ModelOptions, Options};
pub(crate) use point::{Point, check_inside};
pub(crate) use request::{Body, Group, read_json};
#[cfg(feature = "server")]
pub(crate) use request::{FieldRequest, TracksRequest, TreesRequest};
pub use request::{Request, Task};
