//! Members that take one of a few words, in any letter case.

/// A user's value as it is quoted in a message: escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

// The word is a `tt` because utoipa does not see a `literal` fragment in serde's attribute.
macro_rules! choice {
    ($(#[$about:meta])* $visibility:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:tt,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
        #[non_exhaustive]
        $visibility enum $name {
            $($(#[$doc])* #[serde(rename = $word)] $variant,)+
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match super::pasted::word(text).as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Self::Err::Invalid(format!("{} is not one of {}", quoted(text), [$($word),+].join(", ")))),
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(match self { $(Self::$variant => $word,)+ })
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = match serde::Deserialize::deserialize(deserializer)? {
                    serde_json::Value::String(text) => text,
                    other => other.to_string(),
                };
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
#[cfg(feature = "server")]
pub(super) use choice;

choice! {
    /// What a picture shows. It picks the defaults.
    pub(crate) enum Subject {
        /// Found from the picture, and from DICOM's modality.
        Auto = "auto",
        /// A colour, red-free, infrared, fluorescein or wide-field picture of a retina.
        Retina = "retina",
        /// OCT angiography.
        Octa = "octa",
        /// X-ray angiography.
        XRay = "x-ray",
        Crack = "crack",
        /// Any other lines.
        Lines = "lines",
    }
}

choice! {
    /// How the cost is made from the image.
    pub(crate) enum CostKind {
        /// `ridge` for the subject `lines`, and `learned` for the others.
        Auto = "auto",
        /// A saturating ridge filter on the orientation score.
        Ridge = "ridge",
        /// The paper's multi-scale vesselness.
        Vesselness = "vesselness",
        /// The size of the orientation score.
        Score = "score",
        /// The same everywhere.
        Uniform = "uniform",
        /// A small network, trained for the subject.
        Learned = "learned",
    }
}

choice! {
    /// Whether the lines are darker or brighter than their background.
    pub(crate) enum Polarity {
        Auto = "auto",
        Dark = "dark",
        Bright = "bright",
    }
}

choice! {
    /// The channel of a colour picture that is tracked on.
    pub(crate) enum Channel {
        Auto = "auto",
        Red = "red",
        Green = "green",
        Blue = "blue",
        Grey = "grey",
    }
}

choice! {
    /// The metric.
    pub(crate) enum ModelKind {
        /// The same at every position: the image enters through the cost alone.
        LeftInvariant = "left-invariant",
        /// Steered by the Hessian of the orientation score.
        DataDriven = "data-driven",
        /// Data-driven, but left-invariant at crossings.
        Mixed = "mixed",
    }
}

choice! {
    /// Whether reversing is dearer than going forward.
    pub(crate) enum Gear {
        Forward = "forward",
        Symmetric = "symmetric",
    }
}

choice! {
    /// The kind of vessel that a track on a retina keeps to.
    pub(crate) enum KindRule {
        /// One kind, that of its seed.
        Auto = "auto",
        Artery = "artery",
        Vein = "vein",
        /// It may change kind.
        Any = "any",
    }
}

choice! {
    /// How trees are tracked.
    pub(crate) enum Strategy {
        /// Each seed to its own tips.
        PerSeed = "per-seed",
        /// Tips to the nearest bifurcation or seed, then bifurcations to seeds.
        TwoStep = "two-step",
        /// No points: the whole network is found.
        Auto = "auto",
    }
}

choice! {
    /// An array on the working grid.
    pub enum FieldName {
        /// The orientation score, U.
        Score = "score",
        /// V, from which the cost is made.
        Vesselness = "vesselness",
        /// C.
        Cost = "cost",
        /// The geodesic distance from the seeds, W.
        Distance = "distance",
        /// The six entries of the tensor M.
        Metric = "metric",
    }
}

choice! {
    /// A form in which an answer can be written.
    pub enum Format {
        /// A GeoJSON FeatureCollection.
        Geojson = "geojson",
        /// A row of measurements for each track.
        Csv = "csv",
        /// Trees of points with radii, as neuron tracers write them.
        Swc = "swc",
        /// The tracks drawn over the picture.
        Png = "png",
        /// A DICOM Structured Report on a DICOM image.
        DicomSr = "dicom-sr",
        /// A row of numbers for each eye, as CSV.
        Summary = "summary",
        /// The vessels as areas in a PNG: arteries red, veins blue, and other lines green.
        Mask = "mask",
        /// A report of one page for a person.
        Pdf = "pdf",
    }
}

impl Format {
    /// Whether writing it takes the picture, beside the answer.
    #[cfg(feature = "server")]
    pub(crate) fn needs_picture(self) -> bool {
        matches!(self, Self::Png | Self::Mask | Self::DicomSr | Self::Pdf)
    }

    /// The value for a `Content-Type` header.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Geojson => "application/geo+json",
            Self::Csv | Self::Summary => "text/csv; charset=utf-8",
            Self::Swc => "text/plain; charset=utf-8",
            Self::Png | Self::Mask => "image/png",
            Self::DicomSr => "application/dicom",
            Self::Pdf => "application/pdf",
        }
    }

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Geojson => "geojson",
            Self::Csv | Self::Summary => "csv",
            Self::Swc => "swc",
            Self::Png | Self::Mask => "png",
            Self::Pdf => "pdf",
            Self::DicomSr => "dcm",
        }
    }
}
