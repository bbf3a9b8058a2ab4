//! Cake wavelets: each keeps one wedge of the frequency plane, and together they keep all of it.

use std::f32::consts::{FRAC_PI_2, PI};

use rustfft::num_complex::Complex32;

use super::fft::Fourier;
use crate::geometry::line_angle_between;

/// The side of a wavelet, in pixels.
pub(super) const SIDE: usize = 75;
pub(super) const RADIUS: usize = SIDE / 2;
/// The standard deviation of the Gaussian that confines a wavelet in space, in pixels.
const WINDOW: f32 = 10.0;
/// Where the radial profile bends down, as a share of the Nyquist frequency.
const BAND: f32 = 0.8;
/// Samples of the angular profile in a quarter turn.
const SAMPLES: usize = 256;

/// The real parts of the wavelets for some number of orientations.
pub(super) struct Cake {
    orientations: usize,
    /// The weight of a frequency by its angle from the wedge's axis.
    angular: Vec<f32>,
    /// The angle and the radial weight of each frequency, transposed as a spectrum is.
    frequencies: Vec<(f32, f32)>,
    window: Vec<f32>,
    fourier: Fourier,
}

impl Cake {
    pub fn new(orientations: usize) -> Self {
        let step = 2.0 * PI / orientations as f32;
        let wedge = |angle: f32| {
            let angle = line_angle_between(0.0, angle);
            0.5 * [angle - PI, angle, angle + PI].iter().map(|angle| cubic_spline(angle / step)).sum::<f32>()
        };
        let signed = |index: usize| ((index + RADIUS) % SIDE) as f32 - RADIUS as f32;
        let polar = |at: usize| {
            let (x, y) = (signed(at / SIDE), signed(at % SIDE));
            (y.atan2(x), radial(x.hypot(y) * 2.0 / SIDE as f32))
        };
        Self {
            orientations,
            angular: (0..=SAMPLES + 1).map(|sample| wedge(sample as f32 * FRAC_PI_2 / SAMPLES as f32)).collect(),
            frequencies: (0..SIDE * SIDE).map(polar).collect(),
            window: (0..SIDE).map(|at| (-0.5 * ((at as f32 - RADIUS as f32) / WINDOW).powi(2)).exp()).collect(),
            fourier: Fourier::new(SIDE, SIDE),
        }
    }

    /// The wavelets of orientations `k` and `k + 1` as real and imaginary part, in rows, centred.
    pub fn pair(&self, k: usize) -> Vec<Complex32> {
        let weight = |k: usize, angle: f32| {
            let axis = 2.0 * PI * k as f32 / self.orientations as f32 + FRAC_PI_2;
            let at = line_angle_between(axis, angle).abs() * SAMPLES as f32 / FRAC_PI_2;
            let below = (at as usize).min(SAMPLES);
            self.angular[below] + (at - below as f32) * (self.angular[below + 1] - self.angular[below])
        };
        let both = |&(angle, radial): &(f32, f32)| Complex32::new(weight(k, angle), weight(k + 1, angle)) * radial;
        let mut spectrum: Vec<Complex32> = self.frequencies.iter().map(both).collect();
        spectrum[0] = Complex32::new(1.0, 1.0) / self.orientations as f32;
        let mut wrapped = Vec::with_capacity(SIDE * SIDE);
        self.fourier.inverse(&mut spectrum, 0..SIDE, |row| wrapped.extend_from_slice(row));
        let centred = |at: usize| {
            let (x, y) = (at % SIDE, at / SIDE);
            let value = wrapped[(y + RADIUS + 1) % SIDE * SIDE + (x + RADIUS + 1) % SIDE];
            value * (self.window[x] * self.window[y] / (SIDE * SIDE) as f32)
        };
        (0..SIDE * SIDE).map(centred).collect()
    }
}

fn cubic_spline(at: f32) -> f32 {
    ((2.0 - at.abs()).max(0.0).powi(3) - 4.0 * (1.0 - at.abs()).max(0.0).powi(3)) / 6.0
}

/// A Gaussian times the start of its inverse's Taylor series: flat, then falling smoothly. `rho` is 1 at Nyquist.
fn radial(rho: f32) -> f32 {
    let u = 17.0 * rho * rho / (2.0 * BAND * BAND);
    (-u).exp() * (1..=8).rev().fold(1.0, |sum, order| 1.0 + sum * u / order as f32)
}
