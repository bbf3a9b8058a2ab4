//! An image with its parameters: as the whole body and the query, or in a form.

use axum::{
    body::Body,
    http::{HeaderMap, Uri, header},
};
use bytes::Bytes;

use super::{
    App,
    body::{self, Parts},
    params::{Pairs, Parameters, parameters},
    problem::{Problem, Result},
    values::Whole,
};
use crate::{Spacing, service::Upload};

const MAX_FORM_FIELDS: usize = 100;

parameters! {
    UploadQuery {
        /// The page or frame, counted from 0. By default 0, and in `auto` the file's `best_frame`
        frame: Whole<0>,
        /// The size of a pixel, as `s` or `x,y`; replaces the file's own
        pixel_spacing_mm: Spacing,
        /// A name for lists; by default the form's file name
        name: String,
    }
}

/// What becomes of a form's field that is neither a file nor a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OtherFields {
    Ignored,
    Refused,
}

/// How surely a field holds the image, from the least sure.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Claim {
    HasFileName,
    NamedImage,
    NamedFile,
}

/// Reads the image and the route's further parameters `P`. A form may give any parameter that the query leaves out.
pub(super) async fn read<P: Parameters>(
    app: &App,
    (uri, headers, body): (&Uri, &HeaderMap, Body),
    others: OtherFields,
) -> Result<(Upload, P)> {
    let mut pairs = Pairs::of(uri);
    // A wrong query is refused before the body is waited for.
    pairs.read::<(UploadQuery, P)>()?;
    let chunks = body::chunks(app, body, app.service.config.max_body, "--max-body-mb");
    let (found, chunks) = body::with_boundary(chunks).await?;
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let (file, file_name) = match found.or_else(|| multer::parse_boundary(content_type?).ok()) {
        Some(boundary) => from_form(app, Parts::new(chunks, boundary), &mut pairs, others).await?,
        None => (body::collect(app, chunks).await?, None),
    };
    let (UploadQuery { frame, pixel_spacing_mm: spacing, name }, further) = pairs.read()?;
    let name = name.or(file_name).map(|name| name.chars().filter(|letter| !letter.is_control()).take(255).collect());
    Ok((Upload { file, name, frame: frame.map(|frame| frame.0), run: None, spacing }, further))
}

async fn from_form(
    app: &App,
    mut form: Parts,
    pairs: &mut Pairs,
    others: OtherFields,
) -> Result<(Bytes, Option<String>)> {
    let (mut best, mut file) = (None, None);
    for _ in 0..=MAX_FORM_FIELDS {
        let Some(field) = form.next().await? else {
            return file.ok_or_else(|| {
                Problem::invalid(match best {
                    Some(_) => "the form has more than one file; send one image at a time, in the field \"file\"",
                    None => {
                        "the form has no file; send the image in the field \"file\" or \"image\", or as the whole body"
                    }
                })
            });
        };
        let (name, file_name) = (field.name().unwrap_or_default().to_owned(), field.file_name().map(str::to_owned));
        let claim = match &*name {
            "file" => Some(Claim::NamedFile),
            "image" => Some(Claim::NamedImage),
            _ if pairs.is_known(&name) => {
                pairs.supply(name, body::text(app, field).await?);
                continue;
            }
            _ if others == OtherFields::Refused && (file_name.is_none() || best.is_some()) => {
                return Err(pairs.unknown("form field", &name));
            }
            // A browser sends an empty name for an input in which no file was chosen.
            _ => file_name.as_ref().filter(|name| !name.is_empty()).map(|_| Claim::HasFileName),
        };
        if claim.is_some() && claim >= best {
            // One file at a time may be held. Of two with an equal claim, neither is taken.
            file = None;
            if claim > best {
                (best, file) = (claim, Some((form.content(app, field).await?, file_name)));
            }
        }
    }
    Err(Problem::too_large(format!("the form has more than the limit of {MAX_FORM_FIELDS} fields")))
}
