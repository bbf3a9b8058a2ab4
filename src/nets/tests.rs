use super::*;
use crate::geometry::{NewPlane, Pixels, Plane};
use crate::{Control, Error};

/// Each network with its number of inputs, and PyTorch's logits at every 37th pixel of `waves`, 64 by 32.
const SHIPPED: [(Weights, usize, &[u8]); 5] = [
    (Weights::Retina, 4, include_bytes!("../../weights/retina.check")),
    (Weights::Landmarks, 4, include_bytes!("../../weights/landmarks.check")),
    (Weights::Lines, 4, include_bytes!("../../weights/lines.check")),
    (Weights::Survey, 4, include_bytes!("../../weights/survey.check")),
    (Weights::Span, 4, include_bytes!("../../weights/span.check")),
];

fn waves(width: usize, height: usize, channels: usize) -> Vec<Plane> {
    let wave = |channel| move |x, y| (0.31 * x as f64 + 0.007 * (y * y) as f64 + channel as f64).sin() as f32;
    (0..channels).map(|channel| Plane::from_fn(width, height, wave(channel))).collect()
}

fn logits(network: &Network, inputs: &[Plane], tile: usize, control: &Control) -> Result<Plane<[f32; 32]>, Error> {
    let all = |logits: &[f32]| std::array::from_fn(|output| logits.get(output).copied().unwrap_or(0.0));
    network.run_in_tiles(tile, inputs, &inputs[0].mapv(|_| true), control, all)
}

#[test]
fn every_output_of_every_network_matches_pytorch() {
    for (weights, channels, check) in SHIPPED {
        let network = weights.load().unwrap();
        assert!(network.reach <= tiles::FARTHEST_REACH);
        let found = logits(&network, &waves(64, 32, channels), 768, &Control::default()).unwrap();
        let found: Vec<f32> = found.iter().step_by(37).flat_map(|all| &all[..network.outputs()]).copied().collect();
        assert_eq!(4 * found.len(), check.len());
        for (found, &word) in found.iter().zip(check.as_chunks().0) {
            let expected = f32::from_le_bytes(word);
            assert!((found - expected).abs() < 1e-3, "{weights:?}: {found} for {expected}");
        }
    }
}

#[test]
fn threads_change_nothing_and_tiles_only_the_rounding() {
    let (weights, channels, _) = SHIPPED[0];
    let network = weights.load().unwrap();
    for (width, height) in [(503, 5), (5, 503)] {
        let on = |threads, tile| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| logits(&network, &waves(width, height, channels), tile, &Control::default())).unwrap()
        };
        let whole = on(1, 768);
        assert!(whole == on(3, 768));
        // Pixels are transformed in squares of four by four, and a tile may start in the middle of one.
        assert!(whole.iter().flatten().zip(on(3, 100).iter().flatten()).all(|(a, b)| (a - b).abs() < 1e-3));
    }
}

#[test]
fn any_size_is_answered_unless_the_work_is_cancelled() {
    let (weights, channels, _) = SHIPPED[0];
    let (network, control) = (weights.load().unwrap(), Control::default());
    for (width, height) in [(0, 0), (0, 3), (1, 1), (1, 50), (50, 1), (9, 7)] {
        let found = logits(&network, &waves(width, height, channels), 768, &control).unwrap();
        assert_eq!((found.width(), found.height()), (width, height));
    }
    control.cancel();
    assert_eq!(logits(&network, &waves(16, 16, channels), 768, &control), Err(Error::Cancelled));
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = include_bytes!("../../weights/retina.net");
    assert!(
        [0, 4, 11, 5000, whole.len() - 2]
            .iter()
            .all(|&length| file::read(&whole[..length]).and_then(Network::new).is_none())
    );
}

#[test]
fn the_sigmoid_is_that_of_the_library() {
    for logit in (-3000..3000).map(|step| 0.01 * step as f32) {
        let exact = 1.0 / (1.0 + (-f64::from(logit)).exp());
        assert!((f64::from(sigmoid(logit)) / exact - 1.0).abs() < 3e-6, "{logit}");
    }
    assert_eq!([f32::NAN, f32::MIN, f32::MAX].map(|logit| sigmoid(logit).round()), [0.0, 0.0, 1.0]);
}
