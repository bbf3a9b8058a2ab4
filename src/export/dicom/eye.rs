//! An eye's numbers as a Measurement Group, and where in the body a finding lies.

use super::Origin;
use super::content::Relation::{Contains, Context, InferredFrom, Modifier, SelectedFrom};
use super::content::{Code, OWN, PIXELS, RATIO, SOURCE};
use super::item::Item;
use crate::retina::{Eye, Side};
use crate::vessels::Kind;

const MICROMETRES: Code = Code("um", "UCUM", "um");
const COUNT: Code = Code("{count}", "UCUM", "count");
const NO_UNITS: Code = Code("1", "UCUM", "no units");
const PER_THOUSAND_PIXELS: Code = Code("10*-3/{pixel}", "UCUM", "per thousand pixels");

/// The side that the source gives.
pub(super) fn stated_side(origin: &Origin) -> Option<Side> {
    origin.source.laterality().and_then(Side::of_letter)
}

/// The Finding Site: a kind of vessel, or the retina. A paired organ has a laterality.
pub(super) fn site(kind: Option<Kind>, side: Option<Side>) -> Item {
    let site = match kind {
        Some(Kind::Artery) => Code("artery", OWN, "Retinal artery"),
        Some(Kind::Vein) => Code("vein", OWN, "Retinal vein"),
        _ => Code("5665001", "SCT", "Retina"),
    };
    let site = Modifier.code(Code("363698007", "SCT", "Finding Site"), site);
    let side = match side {
        Some(Side::Left) => Code("7771000", "SCT", "Left"),
        Some(Side::Right) => Code("24028007", "SCT", "Right"),
        None => return site,
    };
    site.with_children([Modifier.code(Code("272741003", "SCT", "Laterality"), side)])
}

pub(super) fn group(index: usize, eye: &Eye, origin: &Origin) -> Item {
    let it = &eye.measurements;
    let (crae, crve) = ("Central retinal artery equivalent", "Central retinal vein equivalent");
    let numbers = [
        (Code("avr", OWN, "Artery to vein ratio"), it.avr, RATIO),
        (Code("crae", OWN, crae), it.crae_um, MICROMETRES),
        (Code("crve", OWN, crve), it.crve_um, MICROMETRES),
        (Code("crae-px", OWN, "Central retinal artery equivalent in pixels"), it.crae_px, PIXELS),
        (Code("crve-px", OWN, "Central retinal vein equivalent in pixels"), it.crve_px, PIXELS),
        (Code("arteries-used", OWN, "Arteries in the equivalent"), it.arteries_used.map(|count| count as f64), COUNT),
        (Code("veins-used", OWN, "Veins in the equivalent"), it.veins_used.map(|count| count as f64), COUNT),
        (Code("artery-tort", OWN, "Artery tortuosity, arc to chord"), it.artery_tortuosity, RATIO),
        (Code("vein-tort", OWN, "Vein tortuosity, arc to chord"), it.vein_tortuosity, RATIO),
        (Code("artery-tort-dens", OWN, "Artery tortuosity density"), it.artery_tortuosity_density, PER_THOUSAND_PIXELS),
        (Code("vein-tort-dens", OWN, "Vein tortuosity density"), it.vein_tortuosity_density, PER_THOUSAND_PIXELS),
        (Code("fractal-dim", OWN, "Fractal dimension"), it.fractal_dimension, NO_UNITS),
        (Code("vessel-density", OWN, "Vessel density"), it.vessel_density, RATIO),
    ];
    let drawn = |name, shape, points: &[[f64; 2]]| {
        InferredFrom.shape(name, shape, points).with_children([SelectedFrom.image(SOURCE, origin.frame())])
    };
    let disc = eye.disc.map(|disc| {
        let circle = drawn(
            Code("81016008", "SCT", "Optic nerve head"),
            "CIRCLE",
            &[[disc.x, disc.y], [disc.x + disc.radius, disc.y]],
        );
        Contains
            .number(Code("disc-radius", OWN, "Radius of the optic disc"), disc.radius, PIXELS)
            .with_children([circle])
    });
    let fovea = eye.disc.zip(eye.fovea).map(|(disc, fovea)| {
        let point = drawn(Code("67046006", "SCT", "Fovea centralis"), "POINT", &[[fovea.x, fovea.y]]);
        let distance = crate::vessels::rounded((disc.x - fovea.x).hypot(disc.y - fovea.y), 2);
        Contains
            .number(Code("disc-to-fovea", OWN, "Distance from the disc to the fovea"), distance, PIXELS)
            .with_children([point])
    });
    let word = |value: serde_json::Value| value.as_str().unwrap_or_default().to_owned();
    let quality = [word(serde_json::json!(eye.quality.grade))].into_iter().chain(eye.quality.reasons.clone());
    let quality =
        Contains.text(Code("quality", OWN, "Quality of the picture"), &quality.collect::<Vec<_>>().join(", "));
    let ruler = eye
        .micrometres_from
        .map(|ruler| Contains.text(Code("um-from", OWN, "Source of micrometres"), &word(serde_json::json!(ruler))));
    let identity = [
        Context.text(Code("112039", "DCM", "Tracking Identifier"), &format!("eye {index}")),
        Context.uid(Code("112040", "DCM", "Tracking Unique Identifier"), &origin.stamp.uid(&format!("eye {index}"))),
        site(None, eye.side),
    ];
    let numbers = numbers.into_iter().filter_map(|(name, value, unit)| Some(Contains.number(name, value?, unit)));
    let content = identity.into_iter().chain(numbers).chain(disc).chain(fovea).chain([quality]).chain(ruler);
    Contains.container(Code("125007", "DCM", "Measurement Group"), content).following("1501")
}
