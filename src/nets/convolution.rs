//! Zero-padded convolutions of size 3, four rows at a time.
//!
//! Winograd's F(4x4, 3x3) (Lavin and Gray, 2016) gives a tile of 4 by 4 pixels by 36 products in place of 144. The 6 by 6
//! pixels round a tile are mixed down and across, each mixture meets its own matrix, and the products are gathered
//! across and down.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::aligned::Aligned;
use super::features::{BAND, Features, RUN};
use super::file::Layer;
use super::product::{Finish, Packed, groups};

/// The tiles of a band that are worked on at once, so that they stay in the cache.
const STRIP: usize = 3 * RUN;
/// What the three rows of a kernel are combined into, and its three columns.
const KERNEL_TRANSFORM: [[f32; 3]; 6] = [
    [0.25, 0.0, 0.0],
    [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
    [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
    [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
    [0.0, 0.0, 1.0],
];
/// Each mixture of six values is the last of four of them, plus the others times these weights.
const MIXTURES: [([usize; 4], [f32; 3]); 6] = [
    ([0, 2, 4, 4], [4.0, -5.0, 0.0]),
    ([1, 2, 3, 4], [-4.0, -4.0, 1.0]),
    ([1, 2, 3, 4], [4.0, -4.0, -1.0]),
    ([1, 2, 3, 4], [-2.0, -1.0, 2.0]),
    ([1, 2, 3, 4], [2.0, -1.0, -2.0]),
    ([1, 3, 5, 5], [4.0, -5.0, 0.0]),
];

/// It takes eight times the room of its layer in the file, so it is made when it is needed.
pub(super) struct Convolution {
    inputs: usize,
    outputs: usize,
    arch: Arch,
    /// For each mixture down, a packed matrix for each mixture across.
    matrices: Aligned,
}

impl Convolution {
    /// It takes the room of one that is `spent`, which is still in the cache, if that is enough.
    pub fn new(arch: Arch, layer: &Layer, spent: Option<Self>) -> Self {
        let (&Layer { inputs, outputs, .. }, (weights, biases)) = (layer, layer.unpack());
        let six = 6 * (1 + inputs) * outputs;
        let room = spent.map(|it| it.matrices).filter(|room| room.len() >= 6 * six);
        let mut matrices = room.unwrap_or_else(|| Aligned::zeros(6 * six));
        matrices[..6 * six].par_chunks_mut(six).enumerate().for_each(|(down, matrices)| {
            arch.dispatch(Transform { weights: &weights, biases: &biases, down, matrices });
        });
        Self { inputs, outputs, arch, matrices }
    }

    #[inline(always)]
    fn matrix(&self, down: usize, across: usize) -> Packed<'_> {
        let size = (1 + self.inputs) * self.outputs;
        Packed {
            taps: self.inputs,
            outputs: self.outputs,
            values: &self.matrices[(6 * down + across) * size..][..size],
        }
    }

    /// Writes the convolution of `input` from a pixel on to up to [`BAND`] `rows`.
    pub fn band(&self, input: &Features, corner: [usize; 2], finish: Finish, rows: &mut [&mut [f32]]) {
        self.arch.dispatch(Band { layer: self, input, corner, finish, rows });
    }
}

struct Transform<'a> {
    weights: &'a [f32],
    biases: &'a [f32],
    down: usize,
    matrices: &'a mut [f32],
}

impl WithSimd for Transform<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { weights, biases, down, matrices } = self;
        let (outputs, taps) = (biases.len(), weights.len() / 9 / biases.len());
        let (weights, biases) = (S::as_simd_f32s(weights).0, S::as_simd_f32s(biases).0);
        let (matrices, vectors) = (S::as_mut_simd_f32s(matrices).0, biases.len());
        let (size, ninth) = ((1 + taps) * vectors, taps * vectors);
        for group in groups::<S>(outputs) {
            let mut at = (1 + taps) * group.start;
            for &bias in &biases[group.clone()] {
                for across in 0..6 {
                    // This product goes into each pixel of a tile once, so it carries the biases.
                    matrices[across * size + at] = if [down, across] == [1, 1] { bias } else { simd.splat_f32s(0.0) };
                }
                at += 1;
            }
            for tap in 0..taps {
                for vector in group.clone() {
                    let mut row = [simd.splat_f32s(0.0); 3];
                    for (dx, mixed) in row.iter_mut().enumerate() {
                        let top = dx * ninth + tap * vectors + vector;
                        let column = [weights[top], weights[top + 3 * ninth], weights[top + 6 * ninth]];
                        *mixed = combined(simd, KERNEL_TRANSFORM[down], column);
                    }
                    for across in 0..6 {
                        matrices[across * size + at] = combined(simd, KERNEL_TRANSFORM[across], row);
                    }
                    at += 1;
                }
            }
        }
    }
}

#[inline(always)]
fn combined<S: Simd>(simd: S, [p, q, r]: [f32; 3], [a, b, c]: [S::f32s; 3]) -> S::f32s {
    scaled(simd, p, a, scaled(simd, q, b, simd.mul_f32s(simd.splat_f32s(r), c)))
}

struct Band<'a, 'b> {
    layer: &'a Convolution,
    input: &'a Features,
    corner: [usize; 2],
    finish: Finish,
    rows: &'a mut [&'b mut [f32]],
}

impl WithSimd for Band<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { layer, input, corner: [x, y], finish, rows } = self;
        let (channels, outputs) = (input.channels, layer.outputs);
        let width = rows.first().map_or(0, |row| row.len() / outputs);
        let mut row = Aligned::zeros((BAND * STRIP + 2) * channels);
        let [mut mixed, mut products, mut gathered] =
            [channels, outputs, BAND * outputs].map(|size| Aligned::zeros(6 * STRIP * size));
        for left in (0..width).step_by(BAND * STRIP) {
            let count = (BAND * STRIP).min(width - left);
            let tiles = count.div_ceil(BAND);
            let below: [_; 6] = std::array::from_fn(|dy| input.framed_from(x + left, y + dy));
            let row = &mut row[..(BAND * tiles + 2) * channels];
            for (down, gathered) in gathered.chunks_exact_mut(BAND * STRIP * outputs).enumerate() {
                let ([a, b, c, d], weights) = MIXTURES[down];
                mix_down(simd, [below[a], below[b], below[c], below[d]], weights, row);
                mix_across(simd, row, channels, &mut mixed);
                for (across, products) in products.chunks_exact_mut(STRIP * outputs).enumerate() {
                    layer.matrix(down, across).apply(
                        simd,
                        &mixed[across * channels..],
                        6 * channels,
                        &mut products[..tiles * outputs],
                        #[inline(always)]
                        |target, product| *target = product,
                    );
                }
                gather_across(simd, &products, outputs, &mut gathered[..tiles * BAND * outputs]);
            }
            gather_down(simd, &gathered, left * outputs..(left + count) * outputs, finish, rows);
        }
    }
}

/// Writes the last of four rows plus the others times their weights.
#[inline(always)]
fn mix_down<S: Simd>(simd: S, [a, b, c, d]: [&[f32]; 4], [p, q, r]: [f32; 3], row: &mut [f32]) {
    let (a, b, c, d) = (S::as_simd_f32s(a).0, S::as_simd_f32s(b).0, S::as_simd_f32s(c).0, S::as_simd_f32s(d).0);
    for (out, ((a, b), (c, d))) in S::as_mut_simd_f32s(row).0.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d))) {
        *out = scaled(simd, p, *a, scaled(simd, q, *b, scaled(simd, r, *c, *d)));
    }
}

/// From one row of `[x][channel]` to `[tile][mixture][channel]`.
#[inline(always)]
fn mix_across<S: Simd>(simd: S, row: &[f32], channels: usize, mixed: &mut [f32]) {
    let (vectors, row) = (channels / S::F32_LANES, S::as_simd_f32s(row).0);
    let tiles = S::as_mut_simd_f32s(mixed).0.chunks_exact_mut(6 * vectors).take(row.len() / vectors / BAND);
    for (tile, mixed) in tiles.enumerate() {
        let pixels = &row[BAND * tile * vectors..][..6 * vectors];
        for vector in 0..vectors {
            let pixel = |x: usize| pixels[x * vectors + vector];
            let (p, q, r, s, t, u) = (pixel(0), pixel(1), pixel(2), pixel(3), pixel(4), pixel(5));
            let (even, odd) = (scaled(simd, -4.0, r, t), scaled(simd, -4.0, q, s));
            let (far_even, far_odd) = (simd.sub_f32s(t, r), simd.sub_f32s(s, q));
            mixed[vector] = scaled(simd, 4.0, p, scaled(simd, -5.0, r, t));
            mixed[vectors + vector] = simd.add_f32s(even, odd);
            mixed[2 * vectors + vector] = simd.sub_f32s(even, odd);
            mixed[3 * vectors + vector] = scaled(simd, 2.0, far_odd, far_even);
            mixed[4 * vectors + vector] = scaled(simd, -2.0, far_odd, far_even);
            mixed[5 * vectors + vector] = scaled(simd, 4.0, q, scaled(simd, -5.0, s, u));
        }
    }
}

/// From six parts of `[tile][output]` to one row of `[x][output]`.
#[inline(always)]
fn gather_across<S: Simd>(simd: S, products: &[f32], outputs: usize, row: &mut [f32]) {
    let (vectors, parts) = (outputs / S::F32_LANES, sixths::<S>(products));
    for (tile, pixels) in S::as_mut_simd_f32s(row).0.chunks_exact_mut(BAND * vectors).enumerate() {
        for vector in 0..vectors {
            let [a, b, c, d] = gather(simd, parts, tile * vectors + vector);
            (pixels[vector], pixels[vectors + vector]) = (a, b);
            (pixels[2 * vectors + vector], pixels[3 * vectors + vector]) = (c, d);
        }
    }
}

/// From six parts of `[x][output]` to a stretch of each row of a band.
#[inline(always)]
fn gather_down<S: Simd>(
    simd: S,
    parts: &[f32],
    stretch: std::ops::Range<usize>,
    finish: Finish,
    rows: &mut [&mut [f32]],
) {
    let parts = sixths::<S>(parts);
    let mut rows = rows.iter_mut().map(|row| S::as_mut_simd_f32s(&mut row[stretch.clone()]).0);
    let [a, b, c, d] = [(); BAND].map(|()| rows.next().unwrap_or_default());
    for (at, target) in a.iter_mut().enumerate() {
        let [first, second, third, fourth] = gather(simd, parts, at);
        finish.store(simd, target, first);
        for (row, result) in [(&mut *b, second), (&mut *c, third), (&mut *d, fourth)] {
            if let Some(target) = row.get_mut(at) {
                finish.store(simd, target, result);
            }
        }
    }
}

#[inline(always)]
fn sixths<S: Simd>(values: &[f32]) -> [&[S::f32s]; 6] {
    let (vectors, part) = (S::as_simd_f32s(values).0, values.len() / S::F32_LANES / 6);
    let sixth = |index: usize| &vectors[index * part..][..part];
    [sixth(0), sixth(1), sixth(2), sixth(3), sixth(4), sixth(5)]
}

/// The four results that the six products at an index stand for.
#[inline(always)]
fn gather<S: Simd>(simd: S, [a, b, c, d, e, f]: [&[S::f32s]; 6], at: usize) -> [S::f32s; 4] {
    let (even, odd) = (simd.add_f32s(b[at], c[at]), simd.sub_f32s(b[at], c[at]));
    let (far_even, far_odd) = (simd.add_f32s(d[at], e[at]), simd.sub_f32s(d[at], e[at]));
    [
        simd.add_f32s(simd.add_f32s(a[at], even), far_even),
        scaled(simd, 2.0, far_odd, odd),
        scaled(simd, 4.0, far_even, even),
        scaled(simd, 8.0, far_odd, simd.add_f32s(odd, f[at])),
    ]
}

/// weight · term + base.
#[inline(always)]
fn scaled<S: Simd>(simd: S, weight: f32, term: S::f32s, base: S::f32s) -> S::f32s {
    simd.mul_add_e_f32s(simd.splat_f32s(weight), term, base)
}

#[cfg(test)]
mod tests {
    use half::f16;

    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_definition() {
        let (width, height, inputs, outputs) = (BAND * STRIP + RUN + 1, BAND + 3, 16, 48);
        let (wave, control) = (|index: usize| (index as f32 * 0.7).sin(), crate::Control::default());
        let mut input = Features::zeros(width, height, inputs);
        let fill = |y, row: &mut [f32]| row.iter_mut().zip(100 * y..).for_each(|(value, index)| *value = wave(index));
        input.update_rows(&control, &fill).unwrap();
        let words = (0..(9 * inputs + 1) * outputs).map(|index| f16::from_f32(wave(index)).to_le_bytes());
        let layer = Layer { size: 3, inputs, outputs, words: words.collect::<Vec<_>>().leak() };
        let (weights, biases) = layer.unpack();
        let arches = [Arch::new(), crate::geometry::middling(), Arch::Scalar];
        for (arch, finish) in arches.map(|arch| (arch, Finish::ADDED)).into_iter().chain([(arches[0], Finish::PLAIN)]) {
            let (convolution, mut output) =
                (Convolution::new(arch, &layer, None), Features::zeros(width, height, outputs));
            output.update_rows(&control, &|_, row| row.fill(0.5)).unwrap();
            output.update_bands(&control, &|y, rows| convolution.band(&input, [0, y], finish, rows)).unwrap();
            for (y, row) in (0..height).map(|y| (y, output.row(y))) {
                for (index, found) in row.iter().enumerate() {
                    let (x, output) = (index / outputs, index % outputs);
                    let mut sum = 0.5 * f32::from(finish.adds) + biases[output];
                    for (tap, weights) in weights.chunks(outputs).enumerate() {
                        let (x, y) = ((x + tap / inputs % 3).wrapping_sub(1), (y + tap / inputs / 3).wrapping_sub(1));
                        if x < width && y < height {
                            sum += weights[output] * input.row(y)[x * inputs + tap % inputs];
                        }
                    }
                    assert!((found - sum.max(finish.floor)).abs() < 1e-4, "{arch:?}, {finish:?}: {found} for {sum}");
                }
            }
        }
    }
}
