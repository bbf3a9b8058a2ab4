//! From a request to its answer: the defaults, the plan, and what is prepared for it.

mod answer;
mod asking;
mod digest;
mod features;
mod fields;
mod plan;
mod provenance;
mod recipe;
mod run;
mod scene;
mod settings;
mod shelf;
mod subjects;
mod survey;
mod tracing;
mod tuning;
mod warnings;
mod workbench;

pub use answer::Answer;
pub(crate) use answer::{CollectionType, Feature, FeatureType, Geometry, Properties, Role, Signature};
pub(crate) use digest::Digest;
pub use plan::{Output, Plan};
pub(crate) use provenance::{METHOD, Provenance};
#[cfg(feature = "server")]
pub(crate) use recipe::{Lifted, View};
pub use recipe::{Prepared, Recipe};
pub use scene::Scene;
#[cfg(feature = "server")]
pub(crate) use subjects::all_quantities;
pub(crate) use subjects::{picture_quantities, sheet_columns, unstated_provenance};
#[cfg(feature = "server")]
pub(crate) use tracing::{Draft, Found, Pool, Stored, Supplies, Tools, Tracing};
pub(crate) use tuning::Tuning;
