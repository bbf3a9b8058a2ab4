//! The numbers that decide where an OCT angiogram's avascular zone is. Lengths are in working pixels.

crate::tuning::tuning! {
    /// What the zone is found with.
    struct OctaTuning {
        /// Its middle is the darkest place under a blur of this share of the picture's side.
        middle_blur = 0.025,
        /// That is at least this share of the side from the field's edge.
        margin = 0.2,
        /// And has at most this share of the field's median flow.
        darkest = 0.7,
        /// The blur that takes the speckle from capillaries.
        speckle_blur = 1.0,
        /// The zone ends where the flow has risen by this share of the way from its own to the field's mean.
        edge = 0.45,
        /// The rays to each side over which the distance to its edge is steadied.
        steadying = 6.0,
    }
}
