//! The numbers that decide how V is made and read. Lengths are in working pixels, and angles in radians.

crate::tuning::tuning! {
    /// What a cost map is made with.
    struct CostTuning {
        /// The V below which ground is bare: a front crosses it only toward a line or a goal. It must be under
        /// what a front finds on a vessel of the other kind, or it could not follow its own where the two overlap.
        learned_faint = 0.12,
        /// As `learned_faint`, for `ridge`.
        ridge_faint = 0.4,
        /// The blur of the score before its Hessian is taken. Central differences bring it to about 1.5.
        hessian_blur = 1.4,
        /// The same over direction.
        hessian_angular_blur = 0.3,
        /// The data term rises from nothing to its whole over this much evidence above the threshold.
        data_fade = 0.3,
        /// The network's V from which a line counts as a vessel.
        learned_threshold = 0.25,
        /// The V of the retina's network from which a line is worth reporting unasked.
        learned_convincing = 0.46,
        /// The same for the network of angiograms and cracks.
        lines_convincing = 0.5,
        /// Its V at which a levelled crest is a half.
        learned_knee = 0.22,
        /// The share of its V that levelling leaves as it is.
        learned_rest = 0.42,
        /// The angle within which a crest overshadows its flanks.
        levelling_turn = 0.6,
        /// The depth inside the field to which its lines are damped if they follow the rim.
        learned_rim_depth = 5.0,
        /// The share of the mean leaning toward one kind that is taken out.
        kind_balance = 1.0,
        /// As `learned_threshold`, for `ridge`.
        ridge_threshold = 0.5,
        /// As `learned_convincing`.
        ridge_convincing = 0.49,
        /// As `learned_knee`.
        ridge_knee = 0.52,
        /// As `learned_rest`.
        ridge_rest = 0.55,
        /// As `learned_rim_depth`.
        ridge_rim_depth = 9.0,
        /// The least share that a line along the rim keeps. Real vessels do follow it, and can still be tracked.
        rim_share = 0.4,
        /// The blur of the score over θ.
        ridge_angular_sigma = 0.24,
        /// How much the bend along a line counts against it, which tells a line from a spot.
        ridge_spot = 1.5,
        /// How much the slope across a line counts against it, which tells a line from an edge.
        ridge_edge = 0.3,
        /// A response is weighed by this power of its scale, so that a wide artery is one line and not its two walls.
        ridge_wide = 0.3,
        /// The least level of noise assumed, as a share of the strongest response. A drawing has none.
        ridge_noise_floor = 0.02,
        /// The response, in typical ones, at which V is a half.
        ridge_half = 2.1,
        /// That response is at least this share of the strongest nearby. A wavelet sees a faint chord across each
        /// corner of a crossing, and in a clean picture that would be a cheap way onto the other line.
        ridge_overshadow = 0.2,
        /// At a certain crossing, V is multiplied by this power of its ratio to the most of the directions beside it.
        crossing_sharpening = 4.0,
        /// And it loses this share, which makes all turning there dearer.
        crossing_dimming = 0.7,
        /// The V that a junction's own pixel needs.
        junction_on_line = 0.6,
        /// The strength that a junction's third arm needs.
        third_arm = 0.4,
        /// The same without the network's opinion, when the flank of a strong line must not pass for an arm.
        unaided_third_arm = 0.65,
        /// The strength that a crossing's fourth arm needs. It is less, since a false bifurcation does more harm.
        fourth_arm = 0.35,
        /// The probability of a junction of either sort that the network must give.
        least_opinion = 0.15,
        /// The weight of its probability of a crossing against that of a bifurcation.
        crossing_weight = 0.7,
        /// No weaker junction is this near to a crossing.
        crossing_apart = 8.0,
        /// The same without the network's opinion, when any point whose rays reach a crossing would pass for a bifurcation.
        unaided_crossing_apart = 12.0,
        /// No weaker junction is this near to a bifurcation.
        bifurcation_apart = 6.0,
        /// V in every direction at a bifurcation that is known.
        known_turning = 0.9,
        /// How far a bifurcation that a request marks may be from where the centrelines meet.
        marked_radius = 3.0,
        /// How far from a crossing that is known there is no help to turn.
        closed_radius = 6.0,
        /// The weight of the network's probability of a bifurcation in V for turning.
        turning_by_opinion = 0.28,
        /// The weight of that probability times the strength of the branch.
        turning_by_both = 0.42,
        /// Without the network, the weight of a power of the strength of the branch.
        turning_by_branch = 0.9,
        /// That power.
        turning_branch_power = 0.75,
        /// Below this probability of a junction, a pixel's arms are not looked at.
        some_opinion = 0.05,
        /// The V that a pixel needs for them to be looked at.
        arms_on_line = 0.4,
        /// The least strength of an arm.
        faintest_arm = 0.1,
        /// The most that a line bends in passing through a crossing.
        crossing_bend = 0.8,
        /// The mean leaning starts from this many crests that lean neither way, so that a crop of one vessel keeps its kind.
        kind_prior = 300.0,
        /// A crossing less likely than this changes no V.
        crossing_unlikely = 0.05,
        /// Lines within this angle of the rim's direction are damped. Vessels that meet it more steeply are not.
        rim_angle = 0.5,
        /// So many pixels at the picture's border count as rim, since a crop or a detector often leaves a dark line there.
        rim_border = 2.0,
        /// As `ridge_noise_floor`, in evening out the noise over the directions.
        ridge_grain_floor = 0.002,
        /// How far a strong response overshadows others.
        ridge_shadow_reach = 3.0,
    }
}
