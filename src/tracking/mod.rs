//! From a request to its answer: defaults, snapping, the strategies for trees, and measurements.

mod answer;
mod auto;
mod centring;
mod detour;
mod fields;
mod kept;
mod measure;
mod plan;
mod recipe;
mod scene;
mod settings;
mod snap;
mod strategies;
mod tracer;
mod width;

pub use answer::Answer;
pub(crate) use answer::{Feature, Geometry, Measurements, Properties, Role, Status};
pub use plan::{Output, Plan};
pub use recipe::{Prepared, Recipe};
pub use scene::Scene;
