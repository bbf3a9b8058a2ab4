//! Square, zero-padded convolutions of size 1 or 3, four rows at a time.
//!
//! Down the rows, size 3 uses Winograd's F(4, 3) (Lavin and Gray, 2016): six products with a row in place of twelve.

use pulp::{Arch, Simd, WithSimd};

use super::features::{BAND, Features, RUN};
use super::product::Matrix;

/// The pixels of a row that are transformed at once, so that they stay in the cache.
const STRIP: usize = 8 * RUN;
/// What the three rows of a kernel are combined into.
const KERNEL_TRANSFORM: [[f32; 3]; 6] = [
    [0.25, 0.0, 0.0],
    [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
    [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
    [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
    [0.0, 0.0, 1.0],
];

pub(super) struct Convolution {
    pub outputs: usize,
    pub size: usize,
    arch: Arch,
    /// One for size 1, and six for size 3.
    matrices: Vec<Matrix>,
}

impl Convolution {
    /// `weights` are `[dy][dx][input][output]`.
    pub fn new(arch: Arch, size: usize, weights: &[f32], biases: &[f32]) -> Self {
        let transformed = |(index, [a, b, c]): (usize, [f32; 3])| {
            let [top, middle, bottom] = [0, 1, 2].map(|dy| &weights[dy * weights.len() / 3..][..weights.len() / 3]);
            let combined: Vec<f32> =
                top.iter().zip(middle).zip(bottom).map(|((x, y), z)| a * x + b * y + c * z).collect();
            // The second product goes into each of the four rows once, so it carries the biases.
            Matrix::new(arch, &combined, &biases.iter().map(|bias| f32::from(index == 1) * bias).collect::<Vec<_>>())
        };
        let matrices = match size {
            1 => vec![Matrix::new(arch, weights, biases)],
            _ => KERNEL_TRANSFORM.into_iter().enumerate().map(transformed).collect(),
        };
        Self { outputs: biases.len(), size, arch, matrices }
    }

    /// Adds the convolution of `input` from row `y` on to up to [`BAND`] `rows`, and raises the sums to `floor`.
    pub fn add_band(&self, input: &Features, y: usize, floor: f32, rows: &mut [&mut [f32]]) {
        self.arch.dispatch(AddBand { layer: self, input, y, floor, rows });
    }
}

struct AddBand<'a, 'b> {
    layer: &'a Convolution,
    input: &'a Features,
    y: usize,
    floor: f32,
    rows: &'a mut [&'b mut [f32]],
}

impl WithSimd for AddBand<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { layer, input, y, floor, rows } = self;
        let (channels, outputs) = (input.channels, layer.outputs);
        if let [matrix] = &layer.matrices[..] {
            let floor = simd.splat_f32s(floor);
            for (dy, row) in rows.iter_mut().enumerate() {
                matrix.apply(
                    simd,
                    input.framed_from(1, y + dy + 1),
                    channels,
                    row,
                    #[inline(always)]
                    |old, sum| simd.max_f32s(simd.add_f32s(old, sum), floor),
                );
            }
            return;
        }
        let mut mixed = vec![0.0; (STRIP + 2) * channels];
        let mut products: [Vec<f32>; BAND + 2] = std::array::from_fn(|_| vec![0.0; STRIP * outputs]);
        for left in (0..input.width).step_by(STRIP) {
            let count = STRIP.min(input.width - left);
            let mixed = &mut mixed[..(count.next_multiple_of(RUN) + 2) * channels];
            let [a, b, c, d, e, f] = std::array::from_fn(|dy| input.framed_from(left, y + dy));
            let mixtures = [
                ([a, c, e, e], [4.0, -5.0, 0.0]),
                ([b, c, d, e], [-4.0, -4.0, 1.0]),
                ([b, c, d, e], [4.0, -4.0, -1.0]),
                ([b, c, d, e], [-2.0, -1.0, 2.0]),
                ([b, c, d, e], [2.0, -1.0, -2.0]),
                ([b, d, f, f], [4.0, -5.0, 0.0]),
            ];
            for (((terms, weights), matrix), product) in mixtures.into_iter().zip(&layer.matrices).zip(&mut products) {
                mix(terms, weights, mixed);
                matrix.apply(
                    simd,
                    mixed,
                    channels,
                    &mut product[..count * outputs],
                    #[inline(always)]
                    |_, sum| sum,
                );
            }
            let [a, b, c, d, e, f] = &mut products;
            for (((a, (b, c)), (d, e)), f) in
                a.iter_mut().zip(b.iter_mut().zip(c.iter_mut())).zip(d.iter_mut().zip(e.iter_mut())).zip(f.iter_mut())
            {
                (*b, *c, *d, *e) = (*b + *c, *b - *c, *d + *e, *d - *e);
                (*a, *f) = (*a + *b, *f + *c);
            }
            for (row, (term, weight, base)) in
                rows.iter_mut().zip([(&*d, 1.0, &*a), (e, 2.0, c), (d, 4.0, b), (e, 8.0, f)])
            {
                for ((out, term), base) in row[left * outputs..][..count * outputs].iter_mut().zip(term).zip(base) {
                    let sum = *out + weight * term + base;
                    *out = if sum > floor { sum } else { floor };
                }
            }
        }
    }
}

/// Writes the last of four rows plus the others times their weights.
#[inline(always)]
fn mix([a, b, c, d]: [&[f32]; 4], [p, q, r]: [f32; 3], out: &mut [f32]) {
    for (out, ((a, b), (c, d))) in out.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d))) {
        *out = p * a + q * b + r * c + d;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_definition() {
        let (width, height, inputs, outputs) = (STRIP + RUN + 1, BAND + 3, 5, 48);
        let wave = |index: usize| (index as f32 * 0.7).sin();
        let mut input = Features::zeros(width, height, inputs);
        let fill = |y, row: &mut [f32]| row.iter_mut().zip(100 * y..).for_each(|(value, index)| *value = wave(index));
        input.update_rows(&crate::Control::default(), &fill).unwrap();
        for (arch, size) in [(Arch::new(), 1), (Arch::new(), 3), (Arch::Scalar, 1), (Arch::Scalar, 3)] {
            let weights: Vec<f32> = (0..size * size * inputs * outputs).map(wave).collect();
            let biases: Vec<f32> = (7..7 + outputs).map(wave).collect();
            let layer = Convolution::new(arch, size, &weights, &biases);
            let (mut output, control) = (Features::zeros(width, height, outputs), crate::Control::default());
            output.update_rows(&control, &|_, row| row.fill(0.5)).unwrap();
            output.update_bands(&control, &|y, rows| layer.add_band(&input, y, 0.0, rows)).unwrap();
            for (y, row) in (0..height).map(|y| (y, output.row(y))) {
                for (index, found) in row.iter().enumerate() {
                    let (x, output) = (index / outputs, index % outputs);
                    let mut sum = 0.5 + biases[output];
                    for (tap, weights) in weights.chunks(outputs).enumerate() {
                        let (dx, dy) = (tap / inputs % size, tap / inputs / size);
                        let (x, y) = ((x + dx).wrapping_sub(size / 2), (y + dy).wrapping_sub(size / 2));
                        if x < width && y < height {
                            sum += weights[output] * input.row(y)[x * inputs + tap % inputs];
                        }
                    }
                    assert!((found - sum.max(0.0)).abs() < 1e-4, "{arch:?}, size {size}: {found} for {sum}");
                }
            }
        }
    }
}
