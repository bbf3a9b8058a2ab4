//! Pictures as users bring them: in frames, several at once, and with nothing to trace.

use image::{GrayImage, ImageBuffer, Luma, Rgb, RgbImage, imageops};
use serde_json::{Value, json};
use vesseltrack::Task;

use crate::drawing::*;
use crate::sample::*;

fn is_in_field(x: u32, y: u32) -> bool {
    x < SIDE && y < SIDE && SMALL[(x, y)][0] > 30
}

/// The sample's field of view at `corner` on a background.
fn framed([width, height]: [u32; 2], [left, top]: [u32; 2], background: impl Fn(u32, u32) -> [u8; 3]) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| match (x.wrapping_sub(left), y.wrapping_sub(top)) {
        (x, y) if is_in_field(x, y) => SMALL[(x, y)],
        _ => Rgb(background(x, y)),
    })
}

/// Rows of marks that look like letters.
fn lettering(x: u32, y: u32) -> [u8; 3] {
    let (cell, [dx, dy]) = (noise((x / 9) as usize, (y / 24) as usize), [x % 9, y % 24]);
    let strokes = [dx == 0, dx == 5, dy == 0, dy == 5, dy == 10, dx == dy / 2];
    let is_ink = dx < 6
        && dy < 11
        && cell < 0.7
        && strokes.iter().zip(0..).any(|(&on, bit)| on && (cell.abs() * 1e4) as u32 >> bit & 1 == 1);
    [if is_ink { 20 } else { 245 }; 3]
}

/// The shares of the plain picture's lines that an answer has, and of its lines that the plain picture has.
fn agreement(answer: &Value, corner: Point, size: Point) -> [f64; 2] {
    let cells = |answer: &Value, shift: Point| {
        let points = lines(answer).flat_map(vertices).map(move |[x, y]| [x + shift[0], y + shift[1]]);
        points
            .filter(|at| (0..2).all(|axis| (4.0..size[axis] - 4.0).contains(&at[axis])))
            .map(|at| at.map(|it| (it / 2.0) as i32))
            .collect::<std::collections::HashSet<_>>()
    };
    let (plain, found) = (cells(&PLAIN, corner), cells(answer, [0.0; 2]));
    [(&plain, &found), (&found, &plain)].map(|(these, those)| {
        let is_near = |[x, y]: &&[i32; 2]| (-1..=1).any(|dx| (-1..=1).any(|dy| those.contains(&[x + dx, y + dy])));
        these.iter().filter(is_near).count() as f64 / these.len() as f64
    })
}

#[test]
fn a_retina_is_traced_alike_in_any_frame() {
    let mut deep: ImageBuffer<Luma<u16>, _> =
        ImageBuffer::from_fn(SIDE, SIDE, |x, y| Luma([16 * u16::from(SMALL[(x, y)][1])]));
    (8..70).for_each(|x| (8..24).for_each(|y| deep[(x, y)] = Luma([u16::MAX])));
    let square = imageops::crop_imm(&*SMALL, 45, 100, 400, 370).to_image();
    let chequers = |x: u32, y: u32| [if (x / 8 + y / 8).is_multiple_of(2) { 204 } else { 255 }; 3];
    let framings: [(&str, image::DynamicImage, Point); 6] = [
        ("transparency flattened on white", framed([SIDE; 2], [0; 2], |_, _| [255; 3]).into(), [0.0; 2]),
        ("transparency flattened on chequers", framed([SIDE; 2], [0; 2], chequers).into(), [0.0; 2]),
        ("green surround", framed([700, 600], [90, 20], |_, _| [40, 130, 60]).into(), [90.0, 20.0]),
        ("page", framed([1000, 1300], [300, 500], lettering).into(), [300.0, 500.0]),
        ("twelve bits", deep.into(), [0.0; 2]),
        ("grey square", GrayImage::from_fn(400, 370, |x, y| Luma([square[(x, y)][1]])).into(), [-45.0, -100.0]),
    ];
    for (name, picture, corner) in framings {
        let size = [picture.width(), picture.height()].map(f64::from);
        let answer = auto(picture);
        assert_eq!(
            [&answer["parameters"]["subject"], &answer["parameters"]["cost"]["polarity"]],
            ["retina", "dark"],
            "{name}"
        );
        let shares = agreement(&answer, corner, size);
        assert!(shares.iter().all(|&share| share > 0.85), "{name}: {shares:?}");
        assert!(gap(place(&answer["eyes"][0]["disc"]), [DISC[0] + corner[0], DISC[1] + corner[1]]) < 12.0, "{name}");
    }
}

#[test]
fn two_eyes_side_by_side_each_have_their_numbers_and_their_lines() {
    let both = RgbImage::from_fn(2 * SIDE, SIDE, |x, y| SMALL[(if x < SIDE { SIDE - 1 - x } else { x - SIDE }, y)]);
    let answer = auto(both);
    let sides: Vec<_> = answer["eyes"].as_array().unwrap().iter().map(|eye| &eye["side"]).collect();
    assert_eq!(sides, ["right", "left"]);
    for feature in lines(&answer) {
        assert_eq!(feature["properties"]["eye"], usize::from(vertices(feature)[0][0] > f64::from(SIDE)));
    }
    let density = |answer: &Value, eye: usize| number(&answer["eyes"][eye]["measurements"]["vessel_density"]);
    assert!((0..2).all(|eye| (density(&answer, eye) / density(&PLAIN, 0) - 1.0).abs() < 0.1));
}

#[test]
fn each_subject_is_known_by_its_look_and_has_its_own_defaults() {
    for (subject, polarity) in [("x-ray", "dark"), ("octa", "bright"), ("crack", "dark")] {
        let picture = image::open(format!("{}/assets/synthetic-{subject}.png", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let answer = auto(picture);
        let (cost, found) = (&answer["parameters"]["cost"], &answer["parameters"]["subject"]);
        assert_eq!([found, &cost["kind"], &cost["polarity"]], [subject, "learned", polarity]);
        assert!(answer["eyes"] == json!([]) && lines(&answer).all(|line| line["properties"].get("kind").is_none()));
        assert!(lines(&answer).map(|line| length(&vertices(line))).sum::<f64>() > 300.0, "{subject}");
        if subject == "x-ray" {
            assert!(lines(&answer).flat_map(vertices).all(|[_, y]| y > 22.0), "the collimator's edge is traced");
        }
    }
}

#[test]
fn a_negative_has_bright_vessels() {
    let negative = GrayImage::from_fn(SIDE, SIDE, |x, y| {
        Luma([if is_in_field(x, y) { 200 - SMALL[(x, y)][1].min(190) } else { 0 }])
    });
    let answer = auto(negative);
    assert_eq!([&answer["parameters"]["subject"], &answer["parameters"]["cost"]["polarity"]], ["retina", "bright"]);
    assert!(agreement(&answer, [0.0; 2], [f64::from(SIDE); 2])[0] > 0.8);
}

#[test]
fn text_and_noise_get_no_lines_and_a_warning_unless_lines_are_asked_for() {
    let text = RgbImage::from_fn(600, 500, |x, y| Rgb(lettering(x, y)));
    let grain = RgbImage::from_fn(400, 400, |x, y| Rgb([(128.0 + 120.0 * noise(x as usize, y as usize)) as u8; 3]));
    for picture in [&text, &grain] {
        let answer = auto(picture.clone());
        assert_eq!((lines(&answer).count(), codes(&answer)), (0, vec!["no-vessels-likely"]));
        assert_eq!(ask(&scene_of(picture.clone()), Task::Trees, &answer["parameters"]), answer);
    }
    let corner = imageops::crop_imm(&text, 0, 0, 200, 150).to_image();
    let asked = ask(&scene_of(corner), Task::Trees, &json!({"subject": "lines"}));
    assert!(lines(&asked).count() > 0 && !codes(&asked).contains(&"no-vessels-likely"));
}

#[test]
fn a_given_subject_decides_the_field() {
    let beside = |x: u32, y: u32| [if x > SIDE + 20 && y.abs_diff(280) < 2 { 40 } else { 120 + (x / 8) as u8 }; 3];
    let scene = scene_of(framed([SIDE + 300, SIDE], [0, 0], beside));
    let click = |subject| track(&scene, json!([SIDE + 60, 280]), json!([SIDE + 260, 280]), json!({"subject": subject}));
    assert_eq!(["auto", "lines"].map(|subject| click(subject)["properties"]["status"] == "ok"), [false, true]);
}

#[test]
fn a_region_is_the_field_and_its_edge_is_not_traced() {
    let scene = scene_of(SMALL.clone());
    let answer = ask(&scene, Task::Trees, &json!({"region": [[30, 60], [400, 60], [400, 500], [30, 500]]}));
    assert_eq!(answer["parameters"]["subject"], "retina");
    assert!(lines(&answer).flat_map(vertices).all(|[x, y]| (29.0..401.0).contains(&x) && (59.0..501.0).contains(&y)));
    assert!(agreement(&answer, [0.0; 2], [f64::from(SIDE); 2])[1] > 0.85);
    assert_eq!(ask(&scene, Task::Trees, &answer["parameters"]), answer);

    let refusal = |region: Value| run(&scene, Task::Trees, &json!({"region": region})).unwrap_err().to_string();
    assert!(refusal(json!([[0, 0], [9, 9]])).contains("2 points"));
    assert!(refusal(json!([[900, 0], [990, 0], [990, 90]])).contains("no pixel"));
}

#[test]
fn a_narrow_field_or_a_green_one_is_a_retina_at_about_its_own_scale() {
    let green = |x: u32, y: u32| SMALL[(x, y)][1];
    // A third of the field across, round the disc, at three times the pixels.
    let (left, top) = (DISC[0] as u32 - 60, DISC[1] as u32 - 90);
    let narrow = imageops::crop_imm(&*SMALL, left, top, 180, 180).to_image();
    let narrow = imageops::resize(&narrow, 540, 540, imageops::CatmullRom);
    let round =
        |x, y| if gap([f64::from(x), f64::from(y)], [270.0; 2]) < 266.0 { narrow[(x, y)] } else { [0; 3].into() };
    let inner =
        |colour: &dyn Fn(u32, u32) -> [u8; 3]| RgbImage::from_fn(400, 400, |x, y| colour(x + 80, y + 80).into());
    let pictures: [(&str, image::DynamicImage, f64); 4] = [
        ("grey", GrayImage::from_fn(540, 540, |x, y| Luma([narrow[(x, y)][1]])).into(), 3.0),
        ("round", RgbImage::from_fn(540, 540, round).into(), 3.0),
        ("red-free", inner(&|x, y| [0, green(x, y), 0]).into(), 1.0),
        ("two lasers", inner(&|x, y| [SMALL[(x, y)][0] / 4, green(x, y), 0]).into(), 1.0),
    ];
    for (name, picture, zoom) in pictures {
        let parameters = &auto(picture)["parameters"];
        let share = number(&parameters["grid"]["scale"]) * zoom / number(&PLAIN["parameters"]["grid"]["scale"]);
        assert!(parameters["subject"] == "retina" && (0.77..1.3).contains(&share), "{name}: {share}, {parameters}");
    }
}

#[test]
fn a_narrow_round_field_with_no_disc_says_that_its_scale_is_uncertain() {
    let arcade = imageops::resize(&*imageops::crop_imm(&*SMALL, 200, 60, 220, 220), 540, 540, imageops::CatmullRom);
    let round =
        |x, y| if gap([f64::from(x), f64::from(y)], [270.0; 2]) < 266.0 { arcade[(x, y)] } else { [0; 3].into() };
    let is_uncertain = |answer: &Value| answer["warnings"].to_string().contains("uncertain-scale");
    let answer = auto(RgbImage::from_fn(540, 540, round));
    assert!(is_uncertain(&answer) && !is_uncertain(&PLAIN), "{}", answer["warnings"]);
    assert!(number(&answer["parameters"]["grid"]["scale"]) < 0.6, "{}", answer["parameters"]);
}

#[test]
fn a_wide_round_field_is_not_taken_for_one_of_45_degrees() {
    // Beyond the photograph's middle, a part of it that has no disc is mirrored again and again.
    let fold = |along: u32, period: u32| (along % (2 * period)).abs_diff(period);
    let wide = RgbImage::from_fn(1100, 1100, |x, y| match gap([f64::from(x), f64::from(y)], [550.0; 2]) {
        ..250.0 => SMALL[(x + SIDE / 2 - 550, y + SIDE / 2 - 550)],
        ..546.0 => SMALL[(230 + fold(x, 200), 90 + fold(y, 130))],
        _ => [0; 3].into(),
    });
    let click = json!({"seeds": [[550, 550]], "tips": [[560, 550]]});
    let parameters = &ask(&scene_of(wide), Task::Tracks, &click)["parameters"];
    let share = number(&parameters["grid"]["scale"]) / number(&PLAIN["parameters"]["grid"]["scale"]);
    assert!(parameters["subject"] == "retina" && (0.77..1.3).contains(&share), "{share}, {parameters}");
}
