//! The numbers that decide what is said of an eye. Lengths are in working pixels, and angles in radians.

crate::tuning::tuning! {
    /// What kinds are settled and parts are joined with.
    struct RetinaTuning {
        /// The price of changing kind along a strong vessel.
        along = 3.6,
        /// The price of changing kind where it divides.
        at_fork = 2.0,
        /// The share of that price that is waived where another vessel touches.
        touching = 0.65,
        /// The distance over which that fades.
        touching_reach = 10.0,
        /// How fast the price falls with a turn.
        turned = 0.25,
        /// How fast it falls with a gain in strength downstream.
        swollen = 1.6,
        /// The price of two strong vessels of one kind crossing.
        crossing = 1.7,
        /// The price of their touching side by side.
        beside = 0.16,
        /// The distance over which that fades.
        beside_reach = 24.0,
        /// What is faint counts for less, by this power of its strength.
        faintness = 0.8,
        /// The farthest that a detached part is joined to another.
        join_farthest = 60.0,
        /// The highest price at which it is. The rest are the prices of a join's faults.
        join_dearest = 6.0,
        /// For each pixel of its length, if it continues a vessel that ends.
        join_from_end = 0.025,
        /// For each pixel of its length, if it leaves the side of one.
        join_from_side = 0.08,
        /// For leaving the side of a vessel at all.
        join_branching = 0.7,
        /// For each pixel of bare background. Most joins run along the other vessel that hid this one.
        join_bare = 0.2,
        /// For each radian that it turns.
        join_turning = 1.3,
    }
}
