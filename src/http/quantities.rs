//! The list of every number that an answer can hold.

use axum::Json;
use serde::Serialize;
use utoipa::ToSchema;

use super::params::Query;
use crate::analysis::all_quantities;

/// A number that can stand in a `measurements`.
#[derive(Serialize, ToSchema)]
pub(super) struct Quantity {
    name: &'static str,
    /// `line`, `tree`, `eye` or `picture`. A tree, and a picture that is no retina, also have the totals of their lines.
    of: &'static str,
    /// Such as `px`, `mm`, `µm`, `ratio`, `share` (from 0 to 1), `count`, or `1` for none.
    unit: &'static str,
    definition: &'static str,
    reference: &'static str,
    /// A few words for a heading.
    label: &'static str,
    /// Its code in a DICOM report: the scheme, a colon and the value. The same thing in two units may have one code.
    dicom_code: String,
    /// If it is among the few to show first, the decimals to show it with. A share is shown in percent.
    #[serde(skip_serializing_if = "Option::is_none")]
    headline_decimals: Option<u8>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct QuantityList {
    items: Vec<Quantity>,
}

/// What the numbers mean
///
/// Every name that can stand in a `measurements`. Later releases add to it.
#[utoipa::path(get, path = "/v1/quantities", tag = "tracking",
    responses((status = 200, description = "The quantities", body = QuantityList)),
)]
pub(super) async fn list_quantities(_: Query<()>) -> Json<QuantityList> {
    let item = |(of, it): (_, &crate::quantity::Quantity)| Quantity {
        name: it.name,
        of,
        unit: it.unit.0,
        definition: it.definition,
        reference: it.reference,
        label: it.label,
        dicom_code: format!("{}:{}", it.code.1, it.code.0),
        headline_decimals: it.headline,
    };
    Json(QuantityList { items: all_quantities().into_iter().map(item).collect() })
}
