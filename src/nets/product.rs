//! The product of a row of pixels with a matrix of weights, which is where a network spends its time.

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::features::RUN;

/// Taps come in multiples of this. Finding the pixels' addresses for each tap would slow the products by half.
const TAPS: usize = 4;
const STRETCH: usize = 6 * RUN;

/// Weights as `[tap][output]`, with a bias for each output.
pub(super) struct Matrix {
    taps: usize,
    outputs: usize,
    /// For each group of outputs that fills two vectors: its biases, then its weights.
    packed: Aligned,
}

impl Matrix {
    /// `tap(index, first, out)` writes the weights of one tap for some outputs from the first on.
    #[inline(always)]
    pub fn new<S: Simd>(taps: usize, biases: &[f32], tap: impl Fn(usize, usize, &mut [f32])) -> Self {
        let (outputs, group) = (biases.len(), 2 * S::F32_LANES);
        let mut packed = Aligned::zeros((1 + taps) * outputs.next_multiple_of(group));
        for (first, packed) in (0..).step_by(group).zip(packed.chunks_exact_mut((1 + taps) * group)) {
            let count = group.min(outputs - first);
            packed[..count].copy_from_slice(&biases[first..][..count]);
            for (index, weights) in packed.chunks_exact_mut(group).skip(1).enumerate() {
                tap(index, first, &mut weights[..count]);
            }
        }
        Self { taps, outputs, packed }
    }

    /// Writes what `finish` makes of each product into `row`, as [`Matrix::apply`] does, with the best instructions.
    pub fn write(&self, arch: Arch, values: &[f32], stride: usize, row: &mut [f32], finish: Finish) {
        arch.dispatch(Write { matrix: self, values, stride, row, finish });
    }

    /// Hands `finish` each value of `row`, which is `[x][output]`, with its product.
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
        finish: impl Fn(&mut S::f32s, S::f32s),
    ) {
        let (group, (pairs, _)) = (2 * S::F32_LANES, S::as_simd_f32s(&self.packed).0.as_chunks::<2>());
        for (index, packed) in pairs.chunks_exact(1 + self.taps).enumerate() {
            let outputs = index * group..self.outputs.min((index + 1) * group);
            for (run, pixels) in row.chunks_mut(RUN * self.outputs).enumerate() {
                let sums = accumulate(simd, [packed[0]; RUN], &packed[1..], &values[run * RUN * stride..], stride);
                for (pixel, sums) in pixels.chunks_exact_mut(self.outputs).zip(sums) {
                    // Outputs come in sixteens, so whole vectors of any width cover them.
                    for (target, sum) in S::as_mut_simd_f32s(&mut pixel[outputs.clone()]).0.iter_mut().zip(sums) {
                        finish(target, sum);
                    }
                }
            }
        }
    }
}

/// What becomes of a layer's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finish {
    /// Whether it is added to what was there.
    pub adds: bool,
    /// What it is then raised to.
    pub floor: f32,
}

impl Finish {
    pub const PLAIN: Self = Self { adds: false, floor: f32::MIN };
    pub const RECTIFIED: Self = Self { adds: false, floor: 0.0 };
    pub const ADDED: Self = Self { adds: true, floor: 0.0 };

    #[inline(always)]
    pub fn store<S: Simd>(self, simd: S, target: &mut S::f32s, result: S::f32s) {
        let sum = if self.adds { simd.add_f32s(*target, result) } else { result };
        *target = simd.max_f32s(sum, simd.splat_f32s(self.floor));
    }
}

struct Write<'a> {
    matrix: &'a Matrix,
    values: &'a [f32],
    stride: usize,
    row: &'a mut [f32],
    finish: Finish,
}

impl WithSimd for Write<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { matrix, values, stride, row, finish } = self;
        // Short stretches stay in the cache while each group of outputs passes over them.
        for (index, stretch) in row.chunks_mut(STRETCH * matrix.outputs).enumerate() {
            matrix.apply(
                simd,
                &values[index * STRETCH * stride..],
                stride,
                stretch,
                #[inline(always)]
                |target, product| finish.store(simd, target, product),
            );
        }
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
            let weights = weights.as_chunks::<TAPS>().0;
            $(let $values = &values[$pixel * stride..].as_chunks::<TAPS>().0[..weights.len()];)*
            for block in 0..weights.len() {
                for tap in 0..TAPS {
                    let [low, high] = weights[block][tap];
                    $(
                        let value = simd.splat_f32s($values[block][tap]);
                        $low = simd.mul_add_e_f32s(value, low, $low);
                        $high = simd.mul_add_e_f32s(value, high, $high);
                    )*
                }
            }
            [$([$low, $high]),*]
        }};
    }
    unrolled!(0 a a0 a1, 1 b b0 b1, 2 c c0 c1, 3 d d0 d1, 4 e e0 e1, 5 f f0 f1)
}
