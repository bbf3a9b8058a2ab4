//! Smoothing along a line that keeps a real step.

/// Values with their variances, made smooth. Between neighbours a change of `usual` is likely, and one of much more than
/// `step` is hardly dearer for being larger. What is unknown stays so, and nothing is carried across it.
pub(super) fn smoothed(values: &[Option<(f32, f32)>], usual: f32, step: f32) -> Vec<Option<f32>> {
    let mut all = Vec::with_capacity(values.len());
    for run in values.chunk_by(|a, b| a.is_some() && b.is_some()) {
        match run.iter().copied().collect::<Option<Vec<_>>>() {
            Some(run) => all.extend(smoothed_run(&run, usual, step).into_iter().map(Some)),
            None => all.push(None),
        }
    }
    all
}

/// Least squares on a chain, whose links are weakened turn by turn where the last turn stretched them.
fn smoothed_run(run: &[(f32, f32)], usual: f32, step: f32) -> Vec<f32> {
    const TURNS: usize = 5;
    let (mut smooth, mut shares) = (vec![0.0f32; run.len()], vec![0.0; run.len()]);
    for _ in 0..TURNS {
        let link = |pair: &[f32]| 1.0 / (usual.powi(2) * (1.0 + ((pair[1] - pair[0]) / step).powi(2)));
        let links: Vec<f32> = smooth.windows(2).map(link).chain([0.0]).collect();
        // The weight and the weighted sum that reach each place from those before it.
        let (mut weight, mut sum) = (0.0, 0.0);
        for (at, (&(value, variance), link)) in run.iter().zip(links).enumerate() {
            (weight, sum) = (weight + 1.0 / variance, sum + value / variance);
            (smooth[at], shares[at]) = (sum / (weight + link), link / (weight + link));
            (weight, sum) = (weight * shares[at], sum * shares[at]);
        }
        (1..run.len()).rev().for_each(|at| smooth[at - 1] += shares[at - 1] * smooth[at]);
    }
    smooth
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_goes_and_a_step_and_a_gap_stay() {
        let truth = |at: usize| if (20..26).contains(&at) { -1.0 } else { 0.0 };
        let noisy = |at: usize| (at != 40).then(|| (truth(at) + [0.08, -0.08][at % 2], 0.08f32.powi(2)));
        let smooth = smoothed(&(0..60).map(noisy).collect::<Vec<_>>(), 0.025, 0.04);
        assert_eq!(smooth[40], None);
        assert!((0..60).filter(|&at| at != 40).all(|at| (smooth[at].unwrap() - truth(at)).abs() < 0.03), "{smooth:?}");
    }
}
