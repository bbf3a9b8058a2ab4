//! The numbers that decide where tracks go. Lengths are in working pixels, and angles in radians.

crate::tuning::tuning! {
    /// What snapping, marching, centring and growing are done with.
    struct TrackingTuning {
        /// The radius within which a click moves onto a vessel, unless the request gives one.
        snap_radius = 4.0,
        /// The faintest crest that draws a click, as a share of the threshold for a vessel.
        snap_faintest = 0.1,
        /// A crest draws no harder for being stronger than this many times that threshold.
        snap_enough = 2.0,
        /// Its pull falls to 1/e at this share of the radius.
        snap_spread = 0.65,
        /// A trip to a waypoint that is longer than this is taken to be meant.
        longest_spur = 50.0,
        /// A spur is at least this many times as long as the stretch of vessel that it leaves out.
        spur_detour = 1.5,
        /// The way there and the way back are one where they are this near.
        spur_gap = 2.0,
        /// The V from which a node is on a vessel, as far as the leash is concerned.
        cheap = 0.5,
        /// How far a front may stray from the vessels on its way to a goal, in bare background.
        leash = 4.5,
        /// The share of V that a front which keeps to one kind still finds on a vessel that is surely of the other.
        other_kind_share = 0.2,
        /// The leaning toward the other kind, as a logit, at which half of that loss is reached.
        other_kind_from = 0.8,
        /// How steeply the loss sets in, for each logit.
        other_kind_slope = 1.0,
        /// A source that leans this far toward one kind starts no front of the other.
        sure_source = 2.0,
        /// The weight of the goals' mean leaning in that of a single source.
        goals_vote = 0.7,
        /// In `auto`, the longest that a line runs along one of the other kind before it is taken to branch from it.
        shared_stretch = 40.0,
        /// The spread of a wall's place round where a network expects it, as the logarithm of a ratio.
        wall_spread = 0.45,
        /// A width is left out if it is more than this many times what the network expects.
        most_width = 1.55,
        /// Or less than this.
        least_width = 0.4,
        /// With the network, the share of the cost's contrast in step 1 of `two-step`. A twig is faint and winds, and
        /// on a steep cost its tip would sooner be reached by a long way round on strong vessels.
        learned_twig_contrast = 0.11,
        /// The share of the cost's power in that step.
        learned_twig_power = 0.73,
        /// As `learned_twig_contrast`, for `ridge`.
        ridge_twig_contrast = 0.5,
        /// As `learned_twig_power`.
        ridge_twig_power = 0.85,
        /// The farthest that centring moves a vertex.
        centring_most = 2.5,
        /// The vertices over which that shift falls to nothing at each end.
        centring_easing = 4.0,
        /// A track with less of its length than this on a vessel is weak.
        weak_support = 0.7,
        /// The gap that the front of `auto` can cross, in bare background.
        growth_leash = 4.0,
        /// The evidence above the threshold that a crest on the edge of a hub needs to be a seed.
        seed_margin = 0.2,
        /// The evidence above the threshold that a crest needs to start a tree away from any hub.
        entry_margin = 0.35,
        /// The worth, which is evidence above what is convincing summed along a line, that a tree needs.
        tree_worth = 6.0,
        /// The worth that a tree needs if there is a hub and it does not come from there.
        detached_worth = 15.0,
        /// The worth that a branch needs.
        branch_worth = 4.0,
        /// A vessel claims this far beyond its wall.
        claim_margin = 1.2,
        /// Two lines within this angle are one vessel where they overlap.
        claim_aligned = 0.5,
        /// The least cosine of the angle at which a vessel that ends in another is taken to cross it.
        uncross_shallow = 0.3,
        /// The longest that the two may run together, in widths.
        uncross_overlap = 12.0,
        /// The most that a width may change across that crossing, as a ratio.
        uncross_alike = 1.7,
        /// The least cosine of the turn from an end into its continuation.
        uncross_straight = 0.5,
        /// The smoothing of a path.
        path_smoothing = 2.0,
        /// The vertices over which the shift of each of its ends is spread, so that it leaves no hook.
        path_easing = 5.0,
        /// The width that the thinnest line seems to have.
        thinnest_width = 1.5,
        /// The smoothing of centring's shifts along the line, and of the line after it.
        centring_smoothing = 2.0,
        /// The vertices to each side over which V is averaged, so that a grain of noise is no vessel and a speck no gap.
        support_reach = 4.0,
        /// The share of `shared_stretch` that suffices where its front started.
        shared_at_source = 0.25,
        /// The vertices to each side over which the width that a vessel claims is steadied.
        calibre_reach = 12.0,
        /// Without a network, a line has ended where it is this much fainter than it just was.
        faded = 0.25,
        /// The vertices between the two places of a line that are compared, for that and for doubling back.
        trimming_apart = 14.0,
        /// In a tree with no hub, two forks within this many vertices are one meeting.
        meeting_length = 12.0,
        /// The least cosine of the bend in a line that passes through a meeting.
        meeting_straight = 0.94,
        /// The vertices over which the width of such a tree's ends is taken, of which the widest is its root.
        root_stretch = 20.0,
        /// In undoing a wrong turn at a crossing, the vertices over which a stretch's direction and width are taken.
        uncross_stretch = 14.0,
        /// How far ahead of an end the other vessel is looked for.
        uncross_probe = 6.0,
        /// The smoothing of a calibre along its line.
        calibre_smoothing = 8.0,
        /// The weight of the measured width in a calibre, against that which a network expects.
        calibre_measured = 0.5,
        /// The least σ of a picture's blur, in image pixels and in samples: that of reading between its pixels.
        least_blur = 0.55,
        /// The picture's blur is this quantile of what the walls of its wide vessels show.
        blur_quantile = 0.4,
        /// The share by which a blur of σ = 1 widens what the retina's network expects.
        blur_widening = 0.035,
        /// A cut tells the blur if it is square to its line within an angle of this tangent.
        most_slant = 0.5,
        /// A vessel is resolved if its half width is this many times the σ of its walls.
        resolved = 1.3,
        /// The spread of the blur from place to place, as the logarithm of a ratio.
        blur_spread = 0.12,
        /// That spread grows by this share of how much softer a vessel is found.
        softer_freedom = 0.3,
        /// The σ of the walls of a sharp retinal vessel, as a share of its half width.
        blood_roundness = 0.2,
        /// The same of a tube of dye, whose profile is half an ellipse.
        dye_roundness = 0.24,
        /// The same of any other line.
        open_roundness = 0.1,
        /// The diameter of that ellipse, in half widths of the soft box that fits it.
        dye_diameter = 2.4,
        /// The spread of the dye's depth over its width, as the logarithm of a ratio.
        density_spread = 0.1,
        /// The vertices to each side from which that density is taken.
        density_reach = 40.0,
        /// The spread of a width round what a network expects, as the logarithm of a ratio.
        expected_spread = 0.3,
        /// And round what its walls seem to say.
        seen_spread = 0.7,
        /// The σ of a central reflex, as a share of the half width.
        reflex_share = 0.26,
        /// The spread of its height, as a share of the vessel's depth.
        reflex_spread = 0.4,
        /// The spread of the background's slope, in depths for each sample.
        slope_spread = 0.02,
        /// The least background that is fitted beside each wall, in samples.
        fit_margin = 4.0,
        /// A dip beside a vessel is a neighbour if it has this share of the vessel's depth.
        neighbour_dip = 0.25,
        /// How far any real profile is from the model, as a share of its depth.
        model_error = 0.02,
        /// The samples that err alike, for each σ of blur.
        alike_samples = 2.0,
        /// A dip is less deep than this share of white in no vessel.
        least_depth = 0.002,
        /// A width is told if the vessel is this many times as deep as what the model leaves.
        least_closeness = 4.0,
        /// From this a fit is close: it counts toward the blur, and holds where the cost map sees no vessel.
        close_fit = 10.0,
        /// A width is told only if the vessel is this many times as deep as the picture's clutter.
        least_clarity = 1.5,
        /// A neighbour this many times as deep as the clutter is a vessel, and a cut that meets it shows no narrowing.
        clear_neighbour = 10.0,
        /// A cut meets a junction that is within this distance of its walls.
        junction_margin = 3.5,
        /// The weight of the picture's clutter in the doubt about a width, against that of what the model leaves.
        clutter_weight = 1.0,
        /// The least clutter assumed, as a share of white. A drawing has none.
        least_clutter = 0.0005,
        /// The usual change of a retinal vessel's width from one cut to the next, as the logarithm of a ratio.
        slow_change = 0.02,
        /// That of any other line.
        quick_change = 0.025,
        /// A change of much more than this is a real step, and is kept.
        real_step = 0.04,
    }
}
