//! A comparison in the forms that other programs and people read.

mod drawing;
mod table;

use super::{Label, pdf};
use crate::{Comparison, Error, Format, Picture};

impl Comparison {
    /// Writes it as GeoJSON, CSV, PNG or PDF. The pictures are the two that were compared.
    pub fn render(&self, format: Format, before: &Picture, after: &Picture) -> Result<Vec<u8>, Error> {
        let labels = [&self.before, &self.after].map(|it| Label::of(&it.image));
        self.render_labelled(format, Some([before, after]), &labels)
    }

    /// The same, where only the PNG and the PDF need the pictures.
    pub(crate) fn render_labelled(
        &self,
        format: Format,
        pictures: Option<[&Picture; 2]>,
        labels: &[Label; 2],
    ) -> Result<Vec<u8>, Error> {
        check_comparison_format(format)?;
        match (format, pictures) {
            (Format::Geojson, _) => serde_json::to_vec(self).map_err(Error::internal),
            (Format::Csv, _) => table::table(self),
            (Format::Png, Some(pictures)) => drawing::side_by_side(self, pictures)?
                .png(None, Some(self.provenance.sentence()))
                .map_err(Error::internal),
            (_, Some(pictures)) => pdf::of_comparison(self, &drawing::side_by_side(self, pictures)?, pictures, labels),
            (_, None) => Err(Error::internal(format!("{format} was written without its pictures"))),
        }
    }
}

pub(crate) fn check_comparison_format(format: Format) -> Result<(), Error> {
    match format {
        Format::Geojson | Format::Csv | Format::Png | Format::Pdf => Ok(()),
        _ => Err(Error::Invalid(format!("format is \"{format}\"; a comparison comes as geojson, csv, png or pdf"))),
    }
}
