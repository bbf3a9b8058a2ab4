//! The numbers that decide what is said of an eye. Lengths are in working pixels, and angles in radians.

crate::tuning::tuning! {
    /// What landmarks are found, kinds are settled, parts are joined and quality is graded with.
    struct RetinaTuning {
        /// The probability at the disc's edge.
        disc_edge = 0.5,
        /// The least area of a disc in the network's pixels, each counted by the fourth power of its probability.
        least_disc = 40.0,
        /// The least height of the fovea's peak.
        least_fovea = 0.15,
        /// The weight of the network's logit on a piece, against the prices below.
        leaning = 0.04,
        /// The price of changing kind along a strong vessel.
        along = 5.0,
        /// The price of changing kind where it divides.
        at_fork = 2.0,
        /// The share of that price that is waived where another vessel touches.
        touching = 0.8,
        /// The distance over which that fades.
        touching_reach = 10.0,
        /// How fast the price falls with a turn.
        turned = 0.25,
        /// How fast it falls with a gain in strength downstream.
        swollen = 0.6,
        /// The price of two strong vessels of one kind crossing.
        crossing = 1.7,
        /// The price of their touching side by side.
        beside = 0.16,
        /// The distance over which that fades.
        beside_reach = 24.0,
        /// What is faint counts for less, by this power of its strength.
        faintness = 0.3,
        /// The farthest that a detached part is joined to another.
        join_farthest = 60.0,
        /// The turns in which kinds and joins are chosen.
        rounds = 2.0,
        /// The price of a tree that starts at the edge of the field of view. One that starts at the disc is free.
        root_at_edge = 4.0,
        /// The price of one that starts anywhere else.
        root_anywhere = 6.0,
        /// The price of blood's passing to a wider piece, for each factor of e.
        flow_swelling = 1.0,
        /// For each radian that it turns between two pieces that were grown together.
        flow_turning = 0.7,
        /// For each pixel of bare background in the piece that it comes from.
        flow_bare = 0.2,
        /// For each pixel that the first half of a piece leads toward the disc.
        flow_inward = 0.03,
        /// Before the last turn, for joining two kinds.
        join_mixing = 2.0,
        /// The price of a join across a gap for each pixel of its length, if it continues a vessel that ends.
        join_from_end = 0.025,
        /// For each pixel of its length, if it leaves the side of one.
        join_from_side = 0.08,
        /// For leaving the side of a vessel at all.
        join_branching = 0.7,
        /// For each pixel of bare background. Most joins run along the other vessel that hid this one.
        join_bare = 0.2,
        /// For each radian that it turns.
        join_turning = 1.3,
        /// The weight of a line's own mean logit in that of its confidence.
        confidence_own = 0.2,
        /// The weight of the mean logit of the tree round it.
        confidence_around = 0.47,
        /// The logit of the confidence where neither leans.
        confidence_base = 0.0,
        /// The distance along the tree over which that fades.
        confidence_reach = 80.0,
        /// The shortest vessel whose tortuosity counts, in units.
        shortest_vessel = 30.0,
        /// The side of the smallest box of the fractal dimension, in units.
        smallest_box = 4.0,
        /// A picture is only usable if its thin vessels have less than this share of their depth within 1.5 units.
        usable_sharpness = 0.5,
        /// Below this it is poor.
        poor_sharpness = 0.3,
        /// Below this it has no calibres.
        least_sharpness = 0.24,
        /// It is only usable if its median brightness is below this.
        usable_level = 0.09,
        /// Below this it is poor.
        poor_level = 0.04,
        /// It is only usable if less than this share of its field is free of glare.
        usable_clear = 0.97,
        /// Below this it is poor.
        poor_clear = 0.85,
        /// It is only usable if less than this share of a round 45° field is in view.
        usable_field = 0.5,
        /// Below this it is poor.
        poor_field = 0.25,
        /// It is only usable if it has less than this length of vessel for each square unit.
        usable_length = 0.016,
        /// Below this it is poor.
        poor_length = 0.009,
        /// A mean leaning starts from this many vertices that lean neither way, so that a short line is less sure.
        confidence_prior = 6.0,
        /// With less evidence of a vessel than this, summed over its vertices, a line has no kind.
        least_evidence = 0.5,
        /// The farthest that pieces side by side affect each other.
        beside_most = 40.0,
        /// A brightness from which nothing more can be seen.
        burnt_out = 0.97,
        /// Sharpness compares a vessel's depth against what lies this near to its sides, in units.
        sharpness_near = 1.5,
        /// And against what lies this far.
        sharpness_far = 6.0,
        /// The fovea's place is the mean within this many of the network's pixels from its peak.
        fovea_reach = 6.0,
        /// It lies at least this many disc radii from the disc's centre.
        fovea_nearest = 2.5,
        /// And at most this many.
        fovea_farthest = 9.0,
        /// In the numbers of an eye, the odds that a line's kind is right count by this power.
        kind_firmness = 2.0,
        /// And a line is at least this likely to be of the kind that it is drawn as.
        least_confidence = 0.5,
        /// A vessel that leaves the field of view counts if it has come this many radii from the disc's centre.
        nearest_leaving = 1.1,
        /// A trunk is measured well if it is in view up to this many.
        trunk_ring = 2.0,
        /// No tortuosity is taken nearer than this many.
        nearest_trunk = 1.25,
        /// A vessel that ends this near to the edge of the field of view has left it.
        edge_reach = 8.0,
        /// A line this near to that edge may be its shadow, and counts toward no calibre.
        edge_margin = 4.0,
        /// The length over which arc over chord is taken, in units.
        stretch = 40.0,
        /// The calibre in units at which a vessel counts by half toward a tortuosity.
        thinnest_counted = 2.75,
        /// The change of calibre that multiplies those odds by e.
        thinnest_easing = 0.3,
        /// Beyond that, a vessel counts by this power of its calibre.
        calibre_weight = 1.5,
        /// The units from a vessel's end over which its weight rises.
        end_easing = 6.0,
        /// The least share of the field of view that a region needs for a density.
        least_region = 0.02,
        /// The weight in a calibre's spread of that between guesses at the kinds.
        guess_doubt = 0.7,
        /// The weight of that between rings.
        ring_doubt = 0.4,
        /// The share of a calibre by which it varies beyond those.
        calibre_doubt = 0.011,
        /// A calibre and the AVR vary by this share more while no grader has confirmed their kinds.
        unconfirmed_doubt = 0.014,
        /// As `calibre_doubt`, of the AVR.
        ratio_doubt = 0.008,
        /// The AVR varies by this share more, times the share of the trunks' directions that is out of view.
        hidden_doubt = 0.08,
        /// And a calibre may be too small by this share of itself, times that share.
        hidden_shortfall = 1.0,
        /// With more of them out of view, zone B counts as cut.
        most_hidden = 0.15,
        /// The chance that another photograph of the usual field lacks a vessel, or has another.
        turnover = 0.1,
        /// What is added to that in a field that is far from the usual one.
        turnover_elsewhere = 1.0,
        /// The share by which a calibre or the AVR varies more there.
        elsewhere_doubt = 0.035,
        /// A field is the usual one if its middle is within this many units of the fovea.
        usual_offset = 100.0,
        /// It is far from that at this many more.
        far_offset = 80.0,
        /// The share of a tortuosity by which it varies beyond that.
        winding_doubt = 0.03,
        /// The share of its radius by which a disc varies at the least.
        least_disc_doubt = 0.012,
        /// And this much more, times the share of its edge that is out of view.
        cut_disc_doubt = 0.12,
        /// A disc that varies by more gets a warning.
        doubtful_disc = 0.08,
        /// The disc radii by which a fovea varies if its peak is certain. It is more for a lower peak.
        least_fovea_doubt = 0.05,
        /// A fovea that varies by more gets a warning.
        doubtful_fovea = 0.4,
        /// How many times as wide intervals are if the picture is only usable.
        usable_slack = 1.3,
        /// And if it is poor.
        poor_slack = 3.0,
        /// An eye is only usable if half its AVR's interval is more than this share of the AVR.
        usable_looseness = 0.15,
        /// Above this it is poor.
        poor_looseness = 0.3,
    }
}
