//! A metric discretised on a grid.

use super::dependants::{Dependants, Link};
use super::stencil::Stencil;
use crate::geometry::{Grid, Node, Symmetric};
use crate::metric::{DataTerm, Dual, LeftInvariant};
use crate::{Control, Error};

/// The share of a stencil below which a term is rounding error.
const ROUNDING: f64 = 1e-9;
/// The share below which a term of a data-driven stencil is left out, unless the exact scheme is asked for.
const NEGLIGIBLE: f64 = 0.03;

/// Every node's stencil, and who depends on every node.
///
/// Nodes without a data term share one stencil for each direction, so a left-invariant scheme takes no room at all.
pub(crate) struct Scheme {
    pub grid: Grid,
    pub metric: LeftInvariant,
    duals: Vec<Box<dyn Fn(Symmetric) -> Dual + Send + Sync>>,
    shared: Vec<Stencil>,
    /// For each direction, the links to nodes that use a shared stencil.
    pub(super) links: Vec<Vec<Link>>,
    pub(super) data: Option<DataTerm>,
    pub(super) dependants: Option<Dependants>,
    negligible: f64,
}

impl Scheme {
    pub fn left_invariant(grid: Grid, metric: LeftInvariant) -> Self {
        let count = grid.orientations;
        let duals: Vec<_> =
            (0..count).map(|k| Box::new(metric.dual(k, count)) as Box<dyn Fn(_) -> _ + Send + Sync>).collect();
        let shared: Vec<_> = duals.iter().map(|dual| Stencil::new(&dual(Symmetric::default()), ROUNDING)).collect();
        let mut links = vec![Vec::new(); count];
        for (k, stencil) in shared.iter().enumerate() {
            for (offset, weight, pair) in stencil.neighbours() {
                let from = (k as i32 + offset[2]).rem_euclid(count as i32);
                links[from as usize].push(Link::back(offset, weight, pair, count));
            }
        }
        Self { grid, metric, duals, shared, links, data: None, dependants: None, negligible: ROUNDING }
    }

    pub fn with_data_term(self, data: DataTerm, exact: bool, control: &Control) -> Result<Self, Error> {
        let mut scheme = Self { data: Some(data), negligible: if exact { ROUNDING } else { NEGLIGIBLE }, ..self };
        let invert = |data| Dependants::new(scheme.grid, data, |node| scheme.stencil(node), control);
        scheme.dependants = scheme.data.as_ref().map(invert).transpose()?;
        Ok(scheme)
    }

    fn data_term(&self, node: Node) -> Option<Symmetric> {
        self.data.as_ref()?.at(node)
    }

    /// M at a node, in working pixels and radians.
    pub fn tensor(&self, node: Node) -> Symmetric {
        self.metric.tensor(node.k, self.grid.orientations) + self.data_term(node).unwrap_or_default()
    }

    pub(super) fn stencil(&self, node: Node) -> Stencil {
        match self.data_term(node) {
            Some(term) => Stencil::new(&self.duals[node.k](term), self.negligible),
            None => self.shared[node.k],
        }
    }

    pub fn bytes(&self) -> usize {
        self.data.as_ref().map_or(0, DataTerm::bytes) + self.dependants.as_ref().map_or(0, Dependants::bytes)
    }
}
