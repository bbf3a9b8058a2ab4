//! The numbers that decide a comparison.

crate::tuning::tuning! {
    /// Lengths are in units, a blur is a variance, and a change is a logarithm.
    struct ComparisonTuning {
        /// The side of a cell of a junction's surroundings.
        cell = 12.0,
        /// An arm's direction is taken this far from its junction.
        arm = 9.0,
        /// Sizes are tried in steps of this factor.
        zoom_step = 1.3,
        /// The least cosine between two arms that a start pairs, and between two lines that meet.
        like_arms = 0.9,
        like_lines = 0.87,
        /// A junction bears out a start if it lands this near, plus this share of its distance from the start.
        junction_slack = 3.0,
        similarity_slack = 0.03,
        /// How far the terms of each order may move a place at the edge of a field.
        linear_spread = 15.0,
        quadratic_spread = 6.0,
        cubic_spread = 2.5,
        /// How far apart two tracings put one junction, and one centreline.
        junction_error = 1.5,
        line_error = 0.5,
        /// What one spot counts for. It is more than its own error, as its neighbours err alike.
        spot_error = 1.0,
        /// Lines are paired where the map's doubt is below this, and compared where it is below the second.
        most_doubt = 4.0,
        sure = 1.5,
        /// Centrelines meet if they are this near.
        meeting = 1.0,
        /// A start or a region is hopeless if no more than this share of its lines meet.
        hopeless = 0.25,
        /// This share of the vessels' length counts as thin.
        thin_share = 0.6,
        /// Two pictures are of one eye if this share of the thin vessels meet, plus the second over the length that meets.
        least_agreement = 0.4,
        chance_length = 120.0,
        /// With this share no other start is tried.
        clear_agreement = 0.6,
        /// Of the regions of this side, the second share is hopeless by chance, and no more than the third may be.
        region = 64.0,
        chance_astray = 0.04,
        most_astray = 0.2,
        /// The least share of the smaller field that both pictures show.
        least_overlap = 0.1,

        /// Spots are paired within `meeting` and this share of their vessel's width.
        meeting_by_width = 0.25,
        /// A stretch is at least this long. It goes on over a gap up to the second, if it has moved less than the third.
        shortest_stretch = 12.0,
        longest_gap = 50.0,
        farthest_move = 8.0,

        /// The σ by which both profiles are smoothed, and that of a sharp photograph's own blur.
        smoothing = 0.6,
        usual_blur = 0.65,
        /// Beyond each wall, the background is read at this distance, and a cut reaches as far as the second.
        ground_margin = 2.5,
        cut_margin = 3.5,
        /// No other vessel's wall is nearer to a cut's vessel than this.
        clearance = 3.0,
        /// The noise of a profile: so many times what its fit leaves, a level, and a share of its depth.
        misfit_weight = 8.0,
        level_error = 0.003,
        shape_error = 0.02,
        /// How much the difference in blur varies over the picture, and from cut to cut.
        focus_spread = 0.3,
        local_blur = 0.1,
        /// The blur that a cut's shape gives has this many times its variance, since noise makes any picture seem sharp.
        shape_doubt = 200.0,
        /// How far one cut's widening may be from that of its kind, and from that of its stretch.
        kind_spread = 0.06,
        along_spread = 0.02,
        /// From this width on, blur moves a traced width little.
        plainly_wide = 3.0,
        /// With a greater difference in blur no width is compared.
        most_blur = 3.0,

        /// Arc over chord is taken over windows of this length, on lines that are smoothed by the second.
        window = 40.0,
        path_smoothing = 3.0,
        /// A straight line counts as this much longer than its chord.
        least_excess = 0.001,
        /// The error of the root of one window's excess, and the width at which it is twice that.
        root_error = 0.004,
        thin_error = 3.0,

        /// Vessels that are measured better than this count alike in the eye's change.
        vessel_spread = 0.05,
        /// How far all widths of an unchanged eye move together, what each unit of blur adds, and the same for tortuosity.
        eye_spread = 0.024,
        spread_by_blur = 0.015,
        winding_spread = 0.035,
        /// A stretch's own error counts this many times, beside what an unchanged one moves by.
        stretch_slack = 1.5,
        stretch_spread = 0.022,
        /// With a greater error than these, a stretch's change is left out.
        most_width_doubt = 0.15,
        most_winding_doubt = 0.3,

        /// A vessel is untraced in the other picture if none is this near. The second is its least distance from an edge.
        lone_reach = 3.0,
        lone_margin = 7.0,
        /// A vessel is clear if it is this many times as deep as the clutter, and gone with less than this share of that.
        clear_depth = 2.5,
        gone = 0.35,
    }
}
