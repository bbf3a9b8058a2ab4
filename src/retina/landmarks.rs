//! Finds the optic disc and the fovea with a small network, which sees the whole eye at half the working size.

use super::RetinaTuning;
use super::field::Outline;
use super::sighting::nearest;
use crate::geometry::{Aspect, Circle, Frame, GridPoint, ImagePoint, NewPlane, Patch, Pixels, Plane, components};
use crate::nets::{Network, Weights, bounded, sigmoid};
use crate::picture::{Working, contrast, resized};
use crate::{Control, Error};

/// The network's pixels in a unit.
const SCALE: f32 = 0.5;
/// The radii that a disc may have, in the network's pixels.
const RADII: std::ops::Range<f32> = 6.0..60.0;
const USUAL_RADII: std::ops::Range<f32> = 15.0..25.0;

/// On the working grid. What is not in view is left out.
#[derive(Clone, Copy)]
pub(super) struct Landmarks {
    pub disc: Option<Circle>,
    pub fovea: Option<GridPoint>,
    /// By how many disc radii another look might move the disc's edge, and the fovea.
    pub disc_doubt: f32,
    pub fovea_doubt: f32,
}

/// The network's probabilities at a pixel. `training/landmarks/samples.py` lays out the same outputs.
#[derive(Clone, Copy, Default)]
struct Reading {
    disc: f32,
    fovea: f32,
}

/// The landmarks of each eye, whose fields of view have these `centres`.
pub(super) fn find(
    working: &Working,
    centres: &[GridPoint],
    unit: f32,
    tuning: &RetinaTuning,
    control: &Control,
) -> Result<Vec<Landmarks>, Error> {
    let network = Weights::Landmarks.load()?;
    let look = |scale: f32| look(&network, working, centres, scale, tuning, control);
    let first = look(SCALE / unit)?;
    // The network knows discs of about the usual size best, and a narrow field shows them larger.
    let radius = first.iter().filter_map(|eye| eye.disc).map(|disc| disc.radius * SCALE / unit).reduce(f32::max);
    let Some(radius) = radius.filter(|radius| !USUAL_RADII.contains(radius)) else { return Ok(first) };
    let second = look(SCALE / unit * radius.clamp(USUAL_RADII.start + 2.0, USUAL_RADII.end - 2.0) / radius)?;
    let better = |(first, second): (Landmarks, Landmarks)| {
        let [of_disc, of_fovea] =
            [second.disc.is_some(), second.fovea.is_some()].map(|has| if has { second } else { first });
        Landmarks { fovea: of_fovea.fovea, fovea_doubt: of_fovea.fovea_doubt, ..of_disc }
    };
    Ok(first.into_iter().zip(second).map(better).collect())
}

/// The working pixels in a unit that would give the disc its usual size, if a disc shows at about so many.
pub(crate) fn unit_by_disc(working: &Working, centres: &[GridPoint], unit: f32) -> Result<Option<f32>, Error> {
    let (network, tuning) = (Weights::Landmarks.load()?, RetinaTuning::default());
    let eyes = look(&network, working, centres, SCALE / unit, &tuning, &Control::default())?;
    let usual = USUAL_RADII.start.midpoint(USUAL_RADII.end) / SCALE;
    Ok(eyes.iter().filter_map(|eye| eye.disc).map(|disc| disc.radius / usual).reduce(f32::max))
}

/// `scale` is the network's pixels in a working pixel.
fn look(
    network: &Network,
    working: &Working,
    centres: &[GridPoint],
    scale: f32,
    tuning: &RetinaTuning,
    control: &Control,
) -> Result<Vec<Landmarks>, Error> {
    let (height, width) = working.inside.dim();
    let frame = Frame::new([width, height], Aspect::SQUARE, f64::from(scale.min(2.0)));
    let inside = resized(&working.inside.mapv(f32::from), frame.working).mapv(|share| share > 0.99);
    let (inputs, read) =
        (inputs(working, &inside), |logits: &[f32]| Reading { disc: sigmoid(logits[0]), fovea: sigmoid(logits[2]) });
    // The mean of the picture and its mirror image is steadier, and treats a left eye as it does a right one.
    let mirrored = || network.run(&inputs.iter().map(mirror).collect::<Vec<_>>(), &mirror(&inside), control, read);
    let (plain, mirrored) = rayon::join(|| network.run(&inputs, &inside, control, read), mirrored);
    let mean = |a: Reading, b: Reading| Reading { disc: 0.5 * (a.disc + b.disc), fovea: 0.5 * (a.fovea + b.fovea) };
    let both = [plain?, mirror(&mirrored?)];
    let readings = both[0].zip(&both[1], mean);
    let on_grid = |at: GridPoint| {
        let ImagePoint { x, y } = frame.to_image_unbounded(at);
        GridPoint::new(x as f32 - 0.5, y as f32 - 0.5)
    };
    let landmarks = |eye: usize| {
        let owns = |at: GridPoint| nearest(centres.iter().copied(), on_grid(at)) == eye;
        let [one, other] = both.each_ref().map(|readings| disc(readings, &inside, owns, tuning));
        let disc = disc(&readings, &inside, owns, tuning);
        let may_be_fovea = |at: GridPoint| {
            owns(at)
                && disc.is_none_or(|disc| (tuning.fovea_nearest..tuning.fovea_farthest).contains(&disc.radii_to(at)))
        };
        let fovea = fovea(&readings, may_be_fovea, tuning);
        Landmarks {
            disc_doubt: disc.map_or(0.0, |disc| disc_doubt(disc, one.zip(other), &inside, tuning)),
            fovea_doubt: fovea
                .map_or(0.0, |at| tuning.least_fovea_doubt / readings.nearest(at).fovea.max(0.05).powi(2)),
            disc: disc.map(|disc| Circle { centre: on_grid(disc.centre), radius: disc.radius * frame.pixel_size() }),
            fovea: fovea.map(on_grid),
        }
    };
    Ok((0..centres.len()).map(landmarks).collect())
}

/// From how far the picture and its mirror image disagree, and how much of the disc's edge is out of view.
fn disc_doubt(disc: Circle, both: Option<(Circle, Circle)>, inside: &Plane<bool>, tuning: &RetinaTuning) -> f32 {
    let apart = both.map(|(one, other)| (one.radius - other.radius).hypot(one.centre.distance(other.centre) / 2.0));
    let apart = apart.map_or(2.0 * tuning.doubtful_disc, |apart| 0.5 * apart / disc.radius);
    let in_view = Outline::of(inside, disc.centre).share_of_ring(disc, 1.0);
    tuning.least_disc_doubt.hypot(apart).hypot(tuning.cut_disc_doubt * (1.0 - in_view))
}

fn mirror<T: Copy>(plane: &Plane<T>) -> Plane<T> {
    Plane::from_fn(plane.width(), plane.height(), |x, y| plane.at(plane.width() - 1 - x, y))
}

/// As `network_input` in `training/landmarks/samples.py`.
fn inputs(working: &Working, inside: &Plane<bool>) -> Vec<Plane> {
    let small = |plane: &Plane| resized(plane, [inside.width(), inside.height()]);
    let mean = |values: Vec<f32>| {
        values.iter().map(|&value| f64::from(value)).sum::<f64>() as f32 / values.len().max(1) as f32
    };
    let standard = |plane: &Plane| {
        let level = mean(plane.within(inside));
        let centred = plane.zip(inside, |value, inside| if inside { value - level } else { 0.0 });
        let spread = mean(centred.mapv(f32::abs).within(inside)) + 0.004;
        centred.mapv(|value| bounded(value / spread))
    };
    let tracked = small(&working.brightness);
    let red = working.red.as_ref().map_or_else(|| tracked.clone(), small);
    vec![
        standard(&tracked),
        standard(&red),
        standard(&contrast(&tracked, inside, 6.0)),
        inside.mapv(|it| f32::from(!it)),
    ]
}

/// The surest patch of disc: the circle of its area, or if the edge of the field cuts it, the one through its free edge.
fn disc(
    readings: &Plane<Reading>,
    inside: &Plane<bool>,
    owns: impl Fn(GridPoint) -> bool,
    tuning: &RetinaTuning,
) -> Option<Circle> {
    let chance = readings.map(|reading| reading.disc);
    let sureness = |patch: &Patch| patch.pixels().map(|(x, y)| chance.at(x, y).powi(4)).sum::<f32>();
    let patches = components(&chance.mapv(|chance| chance > tuning.disc_edge)).into_iter();
    let patches = patches.filter(|patch| patch.pixels().next().is_some_and(|(x, y)| owns(GridPoint::of_pixel(x, y))));
    let patch =
        patches.max_by(|a, b| sureness(a).total_cmp(&sureness(b))).filter(|it| sureness(it) > tuning.least_disc)?;

    let (mut edge, mut cut) = (Vec::new(), 0);
    for (x, y) in patch.pixels() {
        for (next_x, next_y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if inside.get([next_y, next_x]) != Some(&true) {
                cut += 1;
            } else if let (here, next) = (chance.at(x, y), chance.at(next_x, next_y))
                && next <= tuning.disc_edge
            {
                let (from, to) = (GridPoint::of_pixel(x, y), GridPoint::of_pixel(next_x, next_y));
                edge.push(from + (to - from) * ((here - tuning.disc_edge) / (here - next)));
            }
        }
    }
    let count = patch.area as f32;
    let centre =
        patch.pixels().fold(GridPoint::default(), |sum, (x, y)| sum + GridPoint::of_pixel(x, y)) * count.recip();
    let whole = Circle { centre, radius: (count / std::f32::consts::PI).sqrt() };
    let circle = if cut == 0 { whole } else { Circle::through(&edge)? };
    // From less than a quarter of a disc its centre would be a guess.
    (RADII.contains(&circle.radius) && circle.radius < 2.0 * whole.radius).then_some(circle)
}

fn fovea(readings: &Plane<Reading>, may_be: impl Fn(GridPoint) -> bool, tuning: &RetinaTuning) -> Option<GridPoint> {
    let likely = readings.indexed_iter().filter(|(_, reading)| reading.fovea > tuning.least_fovea);
    let likely = likely.map(|((y, x), reading)| (GridPoint::of_pixel(x, y), reading.fovea)).filter(|it| may_be(it.0));
    let (peak, height) = likely.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let weighed = readings
        .around(peak, tuning.fovea_reach)
        .map(|(x, y)| (GridPoint::of_pixel(x, y), (readings.at(x, y).fovea - height / 2.0).max(0.0)));
    let (sum, total) =
        weighed.fold((GridPoint::default(), 0.0), |(sum, total), (at, weight)| (sum + at * weight, total + weight));
    Some(sum * total.recip())
}
