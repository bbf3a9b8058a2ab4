//! The product of a row of pixels with a matrix of weights, which is where a network spends its time.

use pulp::{Arch, Simd, WithSimd};

use super::features::RUN;

/// Weights as `[tap][output]`, with a bias for each output.
pub(super) struct Matrix {
    taps: usize,
    outputs: usize,
    /// For each group of outputs that fills two vectors: its biases, then its weights.
    packed: Vec<f32>,
}

impl Matrix {
    pub fn new(arch: Arch, weights: &[f32], biases: &[f32]) -> Self {
        let (outputs, group) = (biases.len(), 2 * arch.dispatch(VectorLength));
        let mut packed = Vec::with_capacity(weights.len() + outputs);
        for first in (0..outputs).step_by(group) {
            for tap in [biases].into_iter().chain(weights.chunks_exact(outputs)) {
                packed.extend_from_slice(&tap[first..outputs.min(first + group)]);
                packed.resize(packed.len().next_multiple_of(group), 0.0);
            }
        }
        Self { taps: weights.len() / outputs, outputs, packed }
    }

    /// Puts `finish` of each old value and its product into `row`, which is `[x][output]`.
    ///
    /// The taps of pixel x start at `x * stride` in `values`, which must go on to the end of the last whole run.
    // Only what is inlined into the dispatcher is compiled for the wider instructions.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        values: &[f32],
        stride: usize,
        row: &mut [f32],
        finish: impl Fn(S::f32s, S::f32s) -> S::f32s,
    ) {
        let (group, (pairs, _)) = (2 * S::F32_LANES, S::as_simd_f32s(&self.packed).0.as_chunks::<2>());
        for (index, packed) in pairs.chunks_exact(1 + self.taps).enumerate() {
            let outputs = index * group..self.outputs.min((index + 1) * group);
            for (run, pixels) in row.chunks_mut(RUN * self.outputs).enumerate() {
                let sums = accumulate(simd, [packed[0]; RUN], &packed[1..], &values[run * RUN * stride..], stride);
                for (pixel, sums) in pixels.chunks_exact_mut(self.outputs).zip(sums) {
                    // Outputs come in sixteens, so whole vectors of any width cover them.
                    for (target, sum) in S::as_mut_simd_f32s(&mut pixel[outputs.clone()]).0.iter_mut().zip(sums) {
                        *target = finish(*target, sum);
                    }
                }
            }
        }
    }
}

struct VectorLength;

impl WithSimd for VectorLength {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

/// Two vectors of outputs for each pixel of a run: twelve sums, which with their operands fill AVX2's registers.
type Sums<S> = [[<S as Simd>::f32s; 2]; RUN];

/// Adds the products of all taps. The pixels of the run start `stride` apart in `values`.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, sums: Sums<S>, weights: &[[S::f32s; 2]], values: &[f32], stride: usize) -> Sums<S> {
    // Unrolled by hand, so that the sums stay in registers at every optimisation level.
    macro_rules! unrolled {
        ($($pixel:literal $values:ident $low:ident $high:ident),*) => {{
            let [$([mut $low, mut $high]),*] = sums;
            $(let $values = &values[$pixel * stride..][..weights.len()];)*
            for tap in 0..weights.len() {
                let [low, high] = weights[tap];
                $(
                    let value = simd.splat_f32s($values[tap]);
                    $low = simd.mul_add_e_f32s(value, low, $low);
                    $high = simd.mul_add_e_f32s(value, high, $high);
                )*
            }
            [$([$low, $high]),*]
        }};
    }
    unrolled!(0 a a0 a1, 1 b b0 b1, 2 c c0 c1, 3 d d0 d1, 4 e e0 e1, 5 f f0 f1)
}
