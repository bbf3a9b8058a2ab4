//! Finding the optic disc.
//!
//! Brightness alone fails: the disc is dark in scanning-laser images, and exudates are bright. But the thick vessels
//! of every eye point at it from all sides, and the picture is nowhere more uneven.

use rayon::prelude::*;

use crate::cost::{CostMap, Crest};
use crate::geometry::{Circle, GridPoint, Plane, blur};
use crate::geometry::{NewPlane, Pixels};
use crate::picture::{blur_inside, resized};

/// The side of the squares in which the disc is looked for, in pixels of the default grid.
const CELL: f32 = 9.0;
/// The number of points on thick vessels that vote.
const VOTERS: usize = 1000;
/// One in this many crest points votes.
const THINNING: f32 = 3.0;
/// The distance at which a vote has fallen to a quarter, in pixels of the default grid.
const REACH: f32 = 180.0;
/// The weight of a patch brighter or darker than its surroundings in red light, beside one in green.
const RED_WEIGHT: f32 = 3.0;
/// The weight of fine contrast, as an exponent.
const TEXTURE_POWER: f32 = 0.7;
/// A disc scores this many times the median, at least.
const PROMINENCE: f32 = 3.0;
/// The radius of the ring where trees start, a little more than a disc's, in pixels of the default grid.
const RING: f32 = 51.0;

/// The ring round the disc where trees start. `unit` is the working pixels to one pixel of the default grid.
pub(super) fn find(map: &CostMap, crests: &[Crest], red: Option<&Plane>, unit: f32) -> Option<Circle> {
    let (working, grid) = (&map.working, map.lines.grid);
    let darkness = blur(&working.contrast, 2.0 * unit.clamp(0.3, 4.0));
    let mut voters: Vec<(f32, &Crest)> =
        crests.iter().map(|crest| (-darkness.nearest(crest.at) * crest.strength.powi(2), crest)).collect();
    voters.sort_by(|a, b| b.0.total_cmp(&a.0));
    let share = ((THINNING * unit).ceil() as usize).max(1);
    let vote = |&(weight, crest): &(f32, &Crest)| {
        let theta = grid.theta(crest.node.k);
        (crest.at, GridPoint::heading(theta), GridPoint::heading(2.0 * theta), weight.max(0.0).sqrt())
    };
    let voters: Vec<_> = voters.iter().step_by(share).take(VOTERS).map(vote).collect();
    if voters.len() < VOTERS / 10 {
        return None;
    }

    let size = [grid.width, grid.height].map(|side| ((side as f32 / (CELL * unit)) as usize).max(1));
    let stride = GridPoint::new(grid.width as f32 / size[0] as f32, grid.height as f32 / size[1] as f32);
    let on_grid = |cell: GridPoint| GridPoint::new((cell.x + 0.5) * stride.x - 0.5, (cell.y + 0.5) * stride.y - 0.5);
    let coarse = |plane: &Plane| resized(plane, size);
    let inside = coarse(&working.inside.mapv(f32::from)).mapv(|share| share > 0.99);
    let reach = (REACH * unit).powi(-2);
    let convergence = |cell: usize| {
        let centre = on_grid(GridPoint::of_pixel(cell % size[0], cell / size[0]));
        let (mut total, mut agreement) = (0.0, GridPoint::default());
        for &(at, heading, doubled, weight) in voters.iter().filter(|_| inside.values()[cell]) {
            let (away, near) = (at - centre, (8.0 * unit).powi(2));
            let aligned = (away.dot(heading).powi(2) + 0.8 * near) / (away.dot(away) + near);
            let vote = weight * aligned.powi(4) / (1.0 + away.dot(away) * reach).powi(2);
            (total, agreement) = (total + vote, agreement + doubled * vote);
        }
        // A bundle of parallel vessels points at every place along itself, so votes from one direction count little.
        total - 0.8 * agreement.length()
    };
    let votes = Plane::from_values(size[0], size[1], (0..size[0] * size[1]).into_par_iter().map(convergence).collect());

    let smooth = |plane: &Plane, sigma| blur_inside(plane, &inside, sigma);
    let departure = |plane: &Plane| {
        let plane = coarse(plane);
        smooth(&plane.zip(&smooth(&plane, 5.5), |here, around| (here - around).abs() / (around + 0.02)), 2.0)
    };
    // Without red the disc stands out less surely, so its shade counts for less.
    let shade = match red {
        Some(red) => departure(&working.brightness).zip(&departure(red), |green, red| green + RED_WEIGHT * red),
        None => departure(&working.brightness).mapv(f32::sqrt),
    };
    let score = smooth(&votes, 2.0)
        .zip(&shade, |votes, shade| votes * shade)
        .zip(&smooth(&coarse(&working.contrast.mapv(f32::abs)), 2.0), |score, texture| {
            score * texture.powf(TEXTURE_POWER)
        })
        .zip(&inside, |score, inside| if inside { score } else { 0.0 });
    let (best, &most) = score.values().iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let typical = crate::geometry::quantile(&mut score.within(&inside), 0.5);
    if most <= PROMINENCE * typical {
        return None;
    }
    let near = score.around(GridPoint::of_pixel(best % size[0], best / size[0]), 3.0);
    let weighed = near.map(|(x, y)| (GridPoint::of_pixel(x, y), (score.at(x, y) - 0.6 * most).max(0.0)));
    let (sum, total) =
        weighed.fold((GridPoint::default(), 0.0), |(sum, total), (at, weight)| (sum + at * weight, total + weight));
    Some(Circle { centre: on_grid(sum * total.recip()), radius: RING * unit })
}
