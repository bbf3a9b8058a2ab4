//! What a number is. The tables are in `vessels/quantities/` and in each subject's folder, and every view follows them.

mod code;
mod measurements;
pub(crate) mod unit;

pub(crate) use code::{Code, OWN};
#[cfg(feature = "server")]
pub(crate) use measurements::schema;
pub(crate) use measurements::{Measurements, rounded};
pub(crate) use unit::Unit;

/// The reference of a number that follows no paper.
pub(crate) const OWN_DEFINITION: &str = "vesseltrack, docs/measurements.md";

/// A number that can stand in a `measurements`. Stored results have its name, so a released one is never taken away.
#[cfg_attr(not(feature = "server"), expect(dead_code, reason = "only the service lists the quantities"))]
pub(crate) struct Quantity {
    pub name: &'static str,
    /// A few words for a heading.
    pub label: &'static str,
    pub unit: Unit,
    /// Those that an answer keeps.
    pub decimals: i32,
    pub definition: &'static str,
    pub reference: &'static str,
    /// Quantities that share one are the same thing in other units, and a report has the last that is known.
    pub code: Code,
    /// If it is among the few that a page shows first, its decimals there.
    pub headline: Option<u8>,
}
