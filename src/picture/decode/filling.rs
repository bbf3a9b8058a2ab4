//! How much of a frame is lines.

use crate::geometry::{Plane, blur, dilated};
use crate::options::Channel;
use crate::picture::{Picture, reduce};

/// A frame is looked at with at most this many pixels a side, where a line is less than twice `REACH` wide.
const SIDE: usize = 192;
const REACH: usize = 5;

/// Of dark lines, and of bright ones. It only serves to compare the frames of one run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Filling(pub [f32; 2]);

impl Filling {
    /// A line is what closing or opening takes away. Edges, such as a collimator's, stay and so do not count.
    pub fn of(picture: &Picture) -> Self {
        let (size, shrink) = ([picture.width, picture.height], picture.width.max(picture.height).div_ceil(SIDE));
        let grey = blur(&Channel::Grey.mix(&reduce(picture, size.map(|side| side.div_ceil(shrink)))), 0.8);
        // Noise is as strong in a frame that is still dark, so depths count against the full range too.
        let level = grey.mean().unwrap_or_default() + 0.25;
        let dips = |plane: Plane| {
            let closed = -dilated(&-dilated(&plane, REACH), REACH);
            (closed - plane).mapv(|depth| (depth / level).powi(2)).mean().unwrap_or_default()
        };
        Self([dips(grey.clone()), dips(-grey)])
    }
}
