//! The arrays behind a track, for those who want to look at them or feed them to another solver.

use ndarray::ArrayD;
use rayon::prelude::*;

use super::workbench::Workbench;
use crate::geometry::{NewPlane, Pixels};
use crate::geometry::{Node, Plane};
use crate::marching::{Front, Goal};
use crate::options::{FieldName, Point};
use crate::picture::{Picture, Samples, resized};
use crate::{Control, Error};

/// A field that is worked out a pixel at a time, so that it is held only once, in the form that is wanted.
pub(super) struct Field<'a> {
    /// `[y, x, theta]`, and for the metric its entries.
    shape: Vec<usize>,
    /// Writes all the values of the pixel in a column and row.
    pixel: &'a (dyn Fn(usize, usize, &mut [f32]) + Sync),
    control: &'a Control,
}

impl Field<'_> {
    /// Gives each row's values to `write`, with that row's share of `out`.
    fn fill<T: Send>(&self, out: &mut [T], write: impl Fn(&[f32], &mut [T]) + Sync) -> Result<(), Error> {
        let (per_pixel, per_row) = (self.shape[2..].iter().product(), out.len() / self.shape[0]);
        out.par_chunks_mut(per_row).enumerate().try_for_each(|(y, out)| {
            let mut row = vec![0.0; self.shape[1] * per_pixel];
            row.chunks_mut(per_pixel).enumerate().for_each(|(x, values)| (self.pixel)(x, y, values));
            write(&row, out);
            self.control.check()
        })
    }
}

/// What `store` makes of a field.
pub(super) fn field<T>(
    bench: &Workbench,
    name: FieldName,
    seeds: &[Point],
    store: fn(&Field) -> Result<T, Error>,
) -> Result<T, Error> {
    let (grid, tracker, control) = (bench.settings.grid, bench.tracker(false), bench.control);
    let (scheme, pricing) = (tracker.router.scheme, tracker.router.pricing);
    let shape =
        [grid.height, grid.width, grid.orientations].into_iter().chain((name == FieldName::Metric).then_some(6));
    let store =
        |pixel: &(dyn Fn(usize, usize, &mut [f32]) + Sync)| store(&Field { shape: shape.collect(), pixel, control });
    match name {
        FieldName::Score => {
            let score = bench.scene.lifted(&bench.prepared.recipe.cost.view, control)?.score;
            let layers: Vec<_> = (0..score.layers()).map(|k| score.layer(k)).collect();
            store(&|x, y, out| out.iter_mut().zip(layers.iter().cycle()).for_each(|(out, layer)| *out = layer.at(x, y)))
        }
        FieldName::Vesselness => store(&|x, y, out| pricing.column(Node { x, y, k: 0 }, out, |vesselness| vesselness)),
        FieldName::Cost => store(&|x, y, out| pricing.column(Node { x, y, k: 0 }, out, |it| pricing.cost(it))),
        FieldName::Metric => store(&|x, y, out| {
            for (k, out) in out.chunks_mut(6).enumerate() {
                out.copy_from_slice(&scheme.tensor(Node { x, y, k }).0.map(|entry| entry as f32));
            }
        }),
        FieldName::Distance => {
            let mut front = Front::new(scheme, None);
            front.start(scheme, &pricing, &tracker.anchors(seeds)?.iter().map(|seed| seed.site).collect::<Vec<_>>());
            front.march(scheme, &pricing, Goal::Everything, control, &|_| ())?;
            let distance = |x, y, k| front.distance(Node { x, y, k }).unwrap_or(f32::INFINITY);
            store(&|x, y, out| out.iter_mut().enumerate().for_each(|(k, out)| *out = distance(x, y, k)))
        }
    }
}

pub(super) fn array(field: &Field) -> Result<ArrayD<f32>, Error> {
    let mut array = ArrayD::zeros(&field.shape[..]);
    field.fill(array.as_slice_mut().unwrap_or_default(), |row, out| out.copy_from_slice(row))?;
    Ok(array)
}

/// A NumPy file of `float32`.
pub(super) fn npy(field: &Field) -> Result<Vec<u8>, Error> {
    /// The header's length; the format wants a multiple of 64.
    const HEADER: usize = 128;
    let shape = field.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let about = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape}), }}");
    let text = format!("{about:<0$}\n", HEADER - 11);
    let mut file = vec![0; HEADER + 4 * field.shape.iter().product::<usize>()];
    file[..HEADER]
        .copy_from_slice(&[b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes()].concat());
    let words = file[HEADER..].as_chunks_mut().0;
    field.fill(words, |row, out| out.iter_mut().zip(row).for_each(|(word, value)| *word = value.to_le_bytes()))?;
    Ok(file)
}

/// The cost's minimum over the directions as a grey PNG of the image's size: white is 1, and vessels are dark.
pub(super) fn cost_picture(bench: &Workbench) -> Result<Vec<u8>, Error> {
    let (grid, pricing, [width, height]) = (bench.settings.grid, bench.pricing(), bench.settings.frame.image);
    let mut column = vec![0.0; grid.orientations];
    let least = Plane::from_fn(grid.width, grid.height, |x, y| {
        pricing.column(Node { x, y, k: 0 }, &mut column, |it| pricing.cost(it));
        column.iter().copied().fold(1.0, f32::min)
    });
    let full = resized(&least, [width, height]);
    let samples = Samples::Eight(full.iter().map(|cost| (cost * 255.0 + 0.5) as u8).collect());
    Picture::from_samples(width, height, 1, samples).preview_png(None).map_err(Error::internal)
}
