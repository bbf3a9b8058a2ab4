//! The convolution kernel, which is where a network spends its time.

use pulp::{Arch, Simd, WithSimd};

use super::features::{Features, RUN};

/// A square, zero-padded convolution of size 1 or 3.
pub(super) struct Convolution {
    pub outputs: usize,
    pub size: usize,
    arch: Arch,
    /// For each group of outputs that fills two vectors: its biases, then its weights as `[dy][dx][input][output]`.
    packed: Vec<f32>,
}

impl Convolution {
    /// `weights` are `[dy][dx][input][output]`.
    pub fn new(arch: Arch, size: usize, weights: &[f32], biases: &[f32]) -> Self {
        let (outputs, group) = (biases.len(), 2 * arch.dispatch(VectorLength));
        let mut packed = Vec::new();
        for first in (0..outputs).step_by(group) {
            for tap in [biases].into_iter().chain(weights.chunks_exact(outputs)) {
                packed.extend((first..first + group).map(|output| tap.get(output).copied().unwrap_or(0.0)));
            }
        }
        Self { outputs, size, arch, packed }
    }

    /// Adds row `y` of the convolution of `input` to `row`, which is `[x][output]`, and raises the sums to `floor`.
    pub fn add_row(&self, input: &Features, y: usize, floor: f32, row: &mut [f32]) {
        self.arch.dispatch(AddRow { layer: self, input, y, floor, row });
    }
}

struct VectorLength;

impl WithSimd for VectorLength {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

struct AddRow<'a> {
    layer: &'a Convolution,
    input: &'a Features,
    y: usize,
    floor: f32,
    row: &'a mut [f32],
}

impl WithSimd for AddRow<'_> {
    type Output = ();

    // Only what is inlined into the dispatcher is compiled for the wider instructions.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { layer, input, y, floor, row } = self;
        let (group, taps) = (2 * S::F32_LANES, layer.size * input.channels);
        let corner = 1 - layer.size / 2;
        let floor = simd.splat_f32s(floor);
        let (pairs, _) = S::as_simd_f32s(&layer.packed).0.as_chunks::<2>();
        for (index, packed) in pairs.chunks_exact(1 + layer.size * taps).enumerate() {
            let outputs = index * group..layer.outputs.min((index + 1) * group);
            for (run, pixels) in row.chunks_mut(RUN * layer.outputs).enumerate() {
                let mut sums = [packed[0]; RUN];
                for (dy, weights) in packed[1..].chunks_exact(taps).enumerate() {
                    let values = input.framed_from(run * RUN + corner, y + dy + corner);
                    sums = accumulate(simd, sums, weights, values, input.channels);
                }
                for (pixel, sums) in pixels.chunks_exact_mut(layer.outputs).zip(sums) {
                    // Outputs come in sixteens, so whole vectors of any width cover them.
                    for (target, sum) in S::as_mut_simd_f32s(&mut pixel[outputs.clone()]).0.iter_mut().zip(sums) {
                        *target = simd.max_f32s(simd.add_f32s(*target, sum), floor);
                    }
                }
            }
        }
    }
}

/// Two vectors of outputs for each pixel of a run: twelve sums, which with their operands fill AVX2's registers.
type Sums<S> = [[<S as Simd>::f32s; 2]; RUN];

/// Adds one row of the kernel. The pixels of the run start `stride` apart in `values`.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_definition() {
        let (width, height, inputs, outputs) = (RUN + 1, 3, 5, 48);
        let wave = |index: usize| (index as f32 * 0.7).sin();
        let mut input = Features::zeros(width, height, inputs);
        let fill = |y, row: &mut [f32]| row.iter_mut().zip(100 * y..).for_each(|(value, index)| *value = wave(index));
        input.update_rows(&crate::Control::default(), &fill).unwrap();
        for (arch, size) in [(Arch::new(), 1), (Arch::new(), 3), (Arch::Scalar, 1), (Arch::Scalar, 3)] {
            let weights: Vec<f32> = (0..size * size * inputs * outputs).map(wave).collect();
            let biases: Vec<f32> = (7..7 + outputs).map(wave).collect();
            let layer = Convolution::new(arch, size, &weights, &biases);
            for y in 0..height {
                let mut row = vec![0.5; width * outputs];
                layer.add_row(&input, y, 0.0, &mut row);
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
