//! Finds the spots of vessels that lie near a place.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::sight::{Spot, Vessel};
use crate::geometry::GridPoint;

/// Only one spot in so many is listed.
const EVERY: usize = 3;

/// The index of a vessel, and of one of its spots.
pub(super) type Address = (usize, usize);

pub(super) struct Atlas<'a> {
    pub vessels: &'a [Vessel],
    tree: RTree<GeomWithData<[f32; 2], Address>>,
}

impl<'a> Atlas<'a> {
    pub fn of(vessels: &'a [Vessel]) -> Self {
        let entries = vessels.iter().enumerate().flat_map(|(vessel, it)| {
            let spots = it.spots.iter().enumerate().skip(1).step_by(EVERY).filter(|it| it.1.at.length().is_finite());
            spots.map(move |(index, spot)| GeomWithData::new([spot.at.x, spot.at.y], (vessel, index)))
        });
        Self { vessels, tree: RTree::bulk_load(entries.collect()) }
    }

    pub fn spot(&self, (vessel, index): Address) -> &'a Spot {
        &self.vessels[vessel].spots[index]
    }

    /// The listed spots within a radius.
    pub fn around(&self, at: GridPoint, radius: f32) -> impl Iterator<Item = Address> {
        self.tree.locate_within_distance([at.x, at.y], radius * radius).map(|entry| entry.data)
    }

    /// The nearest spot within `reach` whose vessel runs alike, in either direction. `alike` is a least cosine.
    pub fn beside(&self, at: GridPoint, heading: GridPoint, reach: f32, alike: f32) -> Option<Address> {
        let nearest_to = |(vessel, index): Address| {
            let spots = &self.vessels[vessel].spots;
            let ahead = (at - spots[index].at).dot(spots[index].heading).round().clamp(-2.0, 2.0);
            (vessel, index.saturating_add_signed(ahead as isize).min(spots.len() - 1))
        };
        let listed = self.around(at, reach.hypot(EVERY as f32 / 2.0));
        let near = listed.filter(|&it| self.spot(it).heading.dot(heading).abs() > alike).map(nearest_to);
        let (distance, address) =
            near.map(|it| (self.spot(it).at.distance(at), it)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance < reach.hypot(0.5)).then_some(address)
    }
}
