//! From a request to its answer: the defaults, the plan, and what is prepared for it.

mod answer;
mod features;
mod fields;
mod plan;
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
pub(crate) use answer::{Digest, Feature, Geometry, Properties, Role};
pub use plan::{Output, Plan};
#[cfg(feature = "server")]
pub(crate) use recipe::{Lifted, View};
pub use recipe::{Prepared, Recipe};
pub use scene::Scene;
#[cfg(feature = "server")]
pub(crate) use tracing::{Pool, Tracing};
pub(crate) use tuning::Tuning;
