//! What was seen in a picture beside its lines.

use std::fmt::Debug;

use super::sheet::Sheet;
#[cfg(feature = "server")]
use crate::Error;
use crate::geometry::GridPoint;
#[cfg(feature = "server")]
use crate::options::Edit;
use crate::picture::Spacing;
use crate::quantity::Quantity;
use crate::vessels::Graph;
use crate::warning::Warning;

/// With a graph it gives every number, and needs no picture. The defaults are those of finding nothing.
pub(crate) trait Findings: Debug + Send + Sync {
    /// A sheet for each part, with a warning for each number that is missing or in doubt.
    fn measure(&self, _graph: &Graph, _spacing: Option<Spacing>) -> (Vec<Box<dyn Sheet>>, Vec<Warning>) {
        Default::default()
    }

    /// With no sheets, the picture's own numbers. They follow the totals of its lines.
    fn of_picture(&self, _graph: &Graph, _spacing: Option<Spacing>) -> Vec<(&'static Quantity, Option<f64>)> {
        Vec::new()
    }

    /// The areas that those are of, each with its name.
    fn areas(&self) -> Vec<(&'static str, &[GridPoint])> {
        Vec::new()
    }

    /// If there are several parts, the index of the one that a point lies in.
    fn part_at(&self, _at: GridPoint) -> Option<usize> {
        None
    }

    /// The middles of the places that trees start from.
    fn hubs(&self) -> Vec<GridPoint> {
        Vec::new()
    }

    /// Users keep this, so every later release must restore it.
    #[cfg(feature = "server")]
    fn stored(&self) -> serde_json::Value;

    /// Looks at the picture anew for what an earlier method did not note. What a grader may have placed stays.
    #[cfg(feature = "server")]
    fn review(&mut self, _inspector: &crate::tracking::Inspector, _graph: &Graph) {}

    /// Forgets what a grader who starts from nothing would draw.
    #[cfg(feature = "server")]
    fn clear(&mut self) {}

    /// Makes an edit that is not about lines, and says whether it has what the edit is about.
    #[cfg(feature = "server")]
    fn edit(&mut self, _edit: &Edit, _frame: crate::geometry::Frame) -> Result<bool, Error> {
        Ok(false)
    }
}
