//! Lines with no anatomy.

use super::{Findings, Sitting, Specialist};
use crate::Error;
use crate::tracking::auto;
use crate::vessels::{Forest, Graph};

/// The specialist of every subject that has none of its own, and its findings, which are none.
#[derive(Debug)]
pub(crate) struct Plain;

impl Findings for Plain {}

impl Specialist for Plain {
    fn trace(&self, &Sitting { tracker, is_bare, .. }: &Sitting) -> Result<(Graph, Box<dyn Findings>), Error> {
        let map = tracker.inspector.map;
        let forest = if is_bare {
            Forest::default()
        } else {
            auto::forest(tracker, &map.evidence.all_crests(map.threshold), &[])?
        };
        Ok((auto::graph(&forest, &tracker.inspector, tracker.router.control)?, Box::new(Self)))
    }

    #[cfg(feature = "server")]
    fn restore(&self, _: serde_json::Value) -> Option<Box<dyn Findings>> {
        Some(Box::new(Self))
    }
}
