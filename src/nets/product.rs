//! The product of a row of pixels with a matrix of weights, which is where a network spends its time.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::aligned::Aligned;
use super::features::RUN;

/// Taps come in multiples of this. Finding the pixels' addresses for each tap would slow the products by half.
const TAPS: usize = 4;
const STRETCH: usize = 6 * RUN;

/// The vectors of each group of outputs. A group's sums for a run, with their operands, fill the registers.
///
/// Outputs come in sixteens, so whole vectors of any width cover them, and an even number of any but the widest.
#[inline(always)]
pub(super) fn groups<S: Simd>(outputs: usize) -> impl Iterator<Item = Range<usize>> {
    let vectors = outputs / S::F32_LANES;
    let count = vectors.div_ceil(if S::F32_LANES == 16 { 4 } else { 2 });
    (0..count).map(move |group| group * vectors / count..(group + 1) * vectors / count)
}

/// Weights with a bias for each output: for each of the [`groups`] its biases, then its weights for each tap.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    pub taps: usize,
    pub outputs: usize,
    pub values: &'a [f32],
}

impl Packed<'_> {
    /// Hands `finish` each value of `row`, which is `[x][output]`, with its product.
    ///
    /// The taps of pixel x start at `x * stride` in `values`, which must go on to the end of the last whole run.
    // Only what is inlined into the dispatcher is compiled for the wider instructions.
    #[inline(always)]
    pub fn apply<S: Simd>(
        self,
        simd: S,
        values: &[f32],
        stride: usize,
        row: &mut [f32],
        finish: impl Fn(&mut S::f32s, S::f32s) + Copy,
    ) {
        let (packed, row) = (S::as_simd_f32s(self.values).0, S::as_mut_simd_f32s(row).0);
        for vectors in groups::<S>(self.outputs) {
            let packed = &packed[(1 + self.taps) * vectors.start..(1 + self.taps) * vectors.end];
            let group = Group { simd, packed, first: vectors.start, of: self.outputs / S::F32_LANES };
            match (S::F32_LANES, vectors.len()) {
                (16, 1) => group.apply::<1>(values, stride, row, finish),
                (16, 3) => group.apply::<3>(values, stride, row, finish),
                (16, 4) => group.apply::<4>(values, stride, row, finish),
                _ => group.apply::<2>(values, stride, row, finish),
            }
        }
    }
}

/// The same, with its own room.
pub(super) struct Matrix {
    taps: usize,
    outputs: usize,
    values: Aligned,
}

impl Matrix {
    /// `weights` are `[tap][output]`, with rows that start `stride` apart.
    #[inline(always)]
    pub fn new<S: Simd>(taps: usize, biases: &[f32], weights: &[f32], stride: usize) -> Self {
        let outputs = biases.len();
        let mut values = Aligned::zeros((1 + taps) * outputs);
        for group in groups::<S>(outputs).map(|it| it.start * S::F32_LANES..it.end * S::F32_LANES) {
            let rows = values[(1 + taps) * group.start..(1 + taps) * group.end].chunks_exact_mut(group.len());
            let sources = std::iter::once(biases).chain(weights.chunks(stride));
            rows.zip(sources).for_each(|(row, source)| row.copy_from_slice(&source[group.clone()]));
        }
        Self { taps, outputs, values }
    }

    /// Writes what `finish` makes of each product into `row`, as [`Packed::apply`] does, with the best instructions.
    pub fn write(&self, arch: Arch, values: &[f32], stride: usize, row: &mut [f32], finish: Finish) {
        let matrix = Packed { taps: self.taps, outputs: self.outputs, values: &self.values };
        arch.dispatch(Write { matrix, values, stride, row, finish });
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
    matrix: Packed<'a>,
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

/// The weights for some vectors of outputs, from the `first` of so many on.
#[derive(Clone, Copy)]
struct Group<'a, S: Simd> {
    simd: S,
    packed: &'a [S::f32s],
    first: usize,
    of: usize,
}

impl<S: Simd> Group<'_, S> {
    #[inline(always)]
    fn apply<const N: usize>(
        self,
        values: &[f32],
        stride: usize,
        row: &mut [S::f32s],
        finish: impl Fn(&mut S::f32s, S::f32s),
    ) {
        let Self { simd, packed, first, of } = self;
        let Some((&biases, weights)) = packed.as_chunks::<N>().0.split_first() else { return };
        let weights = weights.as_chunks::<TAPS>().0;
        for (run, pixels) in row.chunks_mut(RUN * of).enumerate() {
            // Unrolled by hand, so that the sums stay in registers.
            macro_rules! unrolled {
                ($($pixel:literal $values:ident $sums:ident),*) => {
                    $(let mut $sums = biases;)*
                    $(let $values = &values[(run * RUN + $pixel) * stride..].as_chunks::<TAPS>().0[..weights.len()];)*
                    for block in 0..weights.len() {
                        for tap in 0..TAPS {
                            let weights = weights[block][tap];
                            $(
                                let value = simd.splat_f32s($values[block][tap]);
                                for vector in 0..N {
                                    $sums[vector] = simd.mul_add_e_f32s(value, weights[vector], $sums[vector]);
                                }
                            )*
                        }
                    }
                    $(if let Some(targets) = pixels.get_mut($pixel * of + first..$pixel * of + first + N) {
                        for vector in 0..N {
                            finish(&mut targets[vector], $sums[vector]);
                        }
                    })*
                };
            }
            unrolled!(0 a a_sums, 1 b b_sums, 2 c c_sums, 3 d d_sums, 4 e e_sums, 5 f f_sums);
        }
    }
}
