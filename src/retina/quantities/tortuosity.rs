//! How much an eye's arteries and veins wind.

use super::row::{Examined, Row};
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::vessels::{Kind, Tortuosity};

pub(super) const OF_ARTERIES: Row = Row {
    quantity: Quantity {
        name: "artery_tortuosity",
        label: "Artery tortuosity",
        unit: unit::RATIO,
        decimals: 4,
        definition: "Arc over chord: the mean over the middle half of whole arteries, by length.",
        reference: "Hart et al. (1999), Measurement and classification of retinal vascular tortuosity",
        code: Code("artery-tort", OWN, "Artery tortuosity, arc to chord"),
        headline: Some(3),
    },
    measure: |eye| middle_half(&vessels(eye, Kind::Artery)).map(f64::from),
    missing: Some(("no-artery-tortuosity", "No artery is long enough for a tortuosity")),
};

pub(super) const OF_VEINS: Row = Row {
    quantity: Quantity {
        name: "vein_tortuosity",
        label: "Vein tortuosity",
        definition: "Arc over chord: the mean over the middle half of whole veins, by length.",
        code: Code("vein-tort", OWN, "Vein tortuosity, arc to chord"),
        ..OF_ARTERIES.quantity
    },
    measure: |eye| middle_half(&vessels(eye, Kind::Vein)).map(f64::from),
    missing: Some(("no-vein-tortuosity", "No vein is long enough for a tortuosity")),
};

pub(super) const DENSITY_OF_ARTERIES: Row = Row {
    quantity: Quantity {
        name: "artery_tortuosity_density",
        label: "Artery tortuosity density",
        unit: unit::PER_THOUSAND_PIXELS,
        decimals: 4,
        definition: "Grisan's tortuosity density for each 1000 image pixels: the mean over whole arteries, by length.",
        reference: "Grisan, Foracchia and Ruggeri (2008), A novel method for the automatic grading of retinal vessel \
                    tortuosity",
        code: Code("artery-tort-dens", OWN, "Artery tortuosity density"),
        headline: None,
    },
    measure: |eye| Some(density(eye, Kind::Artery)),
    missing: None,
};

pub(super) const DENSITY_OF_VEINS: Row = Row {
    quantity: Quantity {
        name: "vein_tortuosity_density",
        label: "Vein tortuosity density",
        definition: "Grisan's tortuosity density for each 1000 image pixels: the mean over whole veins, by length.",
        code: Code("vein-tort-dens", OWN, "Vein tortuosity density"),
        ..DENSITY_OF_ARTERIES.quantity
    },
    measure: |eye| Some(density(eye, Kind::Vein)),
    missing: None,
};

fn vessels(eye: &Examined, kind: Kind) -> Vec<(Tortuosity, f32)> {
    eye.windings.iter().filter(|it| it.0 == kind).map(|it| (it.1, it.2)).collect()
}

fn density(eye: &Examined, kind: Kind) -> f64 {
    let vessels = vessels(eye, kind);
    let total = vessels.iter().map(|it| it.1).sum::<f32>();
    let density = vessels.iter().map(|it| it.0.density * it.1).sum::<f32>() / total / eye.graph.frame.pixel_size();
    f64::from(1000.0 * density)
}

/// The mean arc over chord of the middle half, by length, of sorted vessels.
///
/// It heeds outliers as little as the median, but does not jump from one long vessel's value to the next.
fn middle_half(sorted: &[(Tortuosity, f32)]) -> Option<f32> {
    let (total, mut passed) = (sorted.iter().map(|it| it.1).sum::<f32>(), 0.0f32);
    let shares = sorted.iter().map(|(tortuosity, length)| {
        let [from, to] = [passed, passed + length].map(|along| (along / total).clamp(0.25, 0.75));
        passed += length;
        2.0 * (to - from) * tortuosity.arc_over_chord
    });
    (total > 0.0).then(|| shares.sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_half_leaves_out_the_extremes_and_shares_between_the_rest() {
        let vessels = [(1.0, 20.0), (1.1, 35.0), (1.3, 25.0), (9.0, 20.0)];
        let vessels = vessels.map(|(arc_over_chord, length)| (Tortuosity { arc_over_chord, density: 0.0 }, length));
        assert!((middle_half(&vessels).unwrap() - 1.18).abs() < 1e-5);
        assert_eq!(middle_half(&[]), None);
    }
}
