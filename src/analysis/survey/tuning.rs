//! The numbers that decide what a picture is taken for, where its field is, and the scale that it is tracked at.

crate::tuning::tuning! {
    /// Shares are of 1.
    struct SurveyTuning {
        /// With less than this share of any subject, a picture is taken to have none.
        least_share = 0.03,
        /// A second subject is possible if it has this much of the first one's share.
        rival_share = 0.5,
        /// A subject that fills less than this share of a picture gets a second, closer look.
        small_subject = 0.5,
        /// A picture with a side shorter than this shows too little to tell its subject by.
        shortest_side = 100.0,
        /// What the glance takes for an X-ray is a retina, or may be one, if the span's network is so sure.
        surely_retina = 0.99,
        maybe_retina = 0.95,
        /// A round field is taken for 45° unless its vessels are so many times too large.
        narrow_aperture = 1.3,
        /// In another field the glance's size stands unless they are so many times too large.
        narrow_glance = 1.25,
        /// Either stands unless they are so many times too small. Cameras of up to 60° are sold as 45°, and a crop must
        /// keep the size that its whole picture gets.
        wide_field = 1.55,
        /// A square that spans more than so many fields of 45° gets a closer look, at one that should span so many.
        widest_square = 1.0,
        closer_square = 0.8,
        /// Their say is whole this much beyond those factors.
        overruling = 0.15,
        /// A disc within this factor of the usual size speaks for the first size, and within this for the vessels'.
        usual_disc = 1.25,
        agreeing_disc = 1.4,
        /// Its say in the size, against that of the vessels.
        disc_weight = 0.33,
        /// At this many times its size a disc's cup passes for a disc.
        cup = 2.0,
        /// A pixel with less than this probability of the subject is outside the field.
        least_chance = 0.04,
        /// A part with less than this share of the largest one's area is no field of its own.
        least_part = 0.12,
        /// An even surround gives the edge if its field and the network's share this much of their union.
        agreement = 0.88,
        /// The network places an edge within this many of its pixels.
        edge_doubt = 2.5,
        /// The least difference in colour across an edge, as a share of the level inside, that places it better.
        clear_edge = 0.12,
        /// Two fields are apart if they narrow between them to less than this share of their width.
        waist = 0.7,
        /// An edge is a step of this share of the field's level within four pixels.
        edge_step = 0.15,
        /// What is darker than this share of that level stays outside, since a field may fade into black with no edge.
        darkest = 0.25,
        /// Levels are raised if the field's bright parts are below this.
        dim_level = 0.15,
        /// They are raised to this.
        raised_level = 0.5,
        /// Without a subject to go by, the strongest lines are brought to this Gaussian scale.
        line_sigma: f64 = 2.4,
        /// The working pixels across an X-ray angiogram, as the network learned them.
        xray_side: f64 = 330.0,
        /// An OCT angiogram has a pixel for each scan, so it is reduced only if it is larger than this.
        octa_side: f64 = 640.0,
        /// A crack's picture is reduced to this many working pixels across, or more if its lines are wide.
        crack_side: f64 = 800.0,
        /// A picture of up to this many times such a side is tracked as it is.
        left_alone: f64 = 1.3,
    }
}
