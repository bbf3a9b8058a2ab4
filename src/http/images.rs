//! The routes that store, list, show and erase images.

use axum::{
    Extension, Json,
    body::Body,
    extract::State,
    http::{HeaderMap, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    App,
    access::{Admin, Grader, Viewer},
    openapi::UploadForm,
    params::{PageQuery, Query, Segments, parameters},
    problem::{Problem, Result},
    search::SearchQuery,
    timestamp,
    upload::{self, OtherFields, UploadQuery},
    values::Binary,
    values::Whole,
};
use crate::{
    Spacing,
    analysis::Digest,
    picture::{Levels, Window},
    service::{Caller, Trace},
    store,
    warning::Warning,
};

/// A stored image.
#[derive(Serialize, ToSchema)]
pub(super) struct Image {
    /// Follows from the file's content, `frame` and `pixel_spacing_mm`.
    id: String,
    /// In pixels, as the picture is displayed.
    width: usize,
    height: usize,
    /// The file's format, such as `png`, `jpeg`, `tiff` or `dicom`.
    format: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pixel_spacing_mm: Option<Spacing>,
    /// True if that is estimated from an X-ray's magnification.
    #[serde(skip_serializing_if = "Option::is_none")]
    pixel_spacing_estimated: Option<bool>,
    frame: u32,
    /// How many its file has. In a list, an image that release 0.1.0 stored lacks this until it has been described.
    #[serde(skip_serializing_if = "Option::is_none")]
    frames: Option<u32>,
    /// The one that `auto` would take: DICOM's representative frame, or else the best filled.
    #[serde(skip_serializing_if = "Option::is_none")]
    best_frame: Option<u32>,
    /// The size of the file.
    bytes: usize,
    /// The name given at the first upload.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    study_uid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    series_uid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance_uid: Option<String>,
    /// As `YYYYMMDD`.
    #[serde(skip_serializing_if = "Option::is_none")]
    study_date: Option<String>,
    /// What may be wrong with its file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<Warning>,
    #[schema(format = DateTime)]
    created: String,
    /// The numbers of its stored tracing, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    tracing: Option<Digest>,
}

impl Image {
    fn with(tracing: Option<Digest>, image: store::Image) -> Self {
        let facts = image.facts;
        Self {
            id: image.id,
            width: facts.width,
            height: facts.height,
            format: facts.format,
            pixel_spacing_mm: facts.spacing,
            pixel_spacing_estimated: facts.is_spacing_estimated.then_some(true),
            frame: facts.frame,
            frames: facts.run.map(|run| run.frames),
            best_frame: facts.run.map(|run| run.best),
            bytes: image.bytes,
            name: facts.name,
            study_uid: facts.uids.study,
            series_uid: facts.uids.series,
            instance_uid: facts.uids.instance,
            study_date: facts.visit.study_date,
            warnings: [
                facts.has_text_left.then(Warning::burnt_in_text),
                facts.has_unusable_spacing.then(Warning::unusable_spacing),
            ]
            .into_iter()
            .flatten()
            .collect(),
            created: timestamp(image.created_at),
            tracing,
        }
    }
}

/// A page of images, newest first.
#[derive(Serialize, ToSchema)]
pub(super) struct ImageList {
    items: Vec<Image>,
    /// The `after` of the next page, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

/// Store an image
///
/// The format is found from the content. The default cost map is prepared at once, so that the first track is quick.
#[utoipa::path(post, path = "/v1/images", tag = "images", params(UploadQuery),
    request_body(content((Binary = "application/octet-stream"), (UploadForm = "multipart/form-data"))),
    responses(
        (status = 201, description = "The image is new, and stored durably", body = Image),
        (status = 200, description = "The image was known", body = Image),
    ),
)]
pub(super) async fn upload_image(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    uri: Uri,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let (upload, ()) = upload::read(&app, (&uri, &headers, body), OtherFields::Ignored).await?;
    added(&app, &caller, app.service.add_image(&caller, upload, &trace).await?).await
}

/// Make another frame an image
///
/// Frame `n` of the same file, counted from 0, with no second upload. It keeps the name, and a spacing that was given.
#[utoipa::path(post, path = "/v1/images/{id}/frames/{n}", tag = "images",
    params(("n" = u32, Path, description = "The frame, counted from 0")),
    responses(
        (status = 201, description = "The image is new, and stored durably", body = Image),
        (status = 200, description = "The image was known", body = Image),
    ),
)]
pub(super) async fn add_frame(
    State(app): State<App>,
    Grader(caller): Grader,
    Extension(trace): Extension<Trace>,
    Segments((id, frame)): Segments<(String, String)>,
    _: Query<()>,
) -> Result<Response> {
    let frame = frame.parse().map_err(|_| Problem::invalid("the frame must be a whole number, counted from 0"))?;
    added(&app, &caller, app.service.add_frame(&caller, &id, frame, &trace).await?).await
}

async fn added(app: &App, caller: &Caller, (image, is_new): (store::Image, bool)) -> Result<Response> {
    app.service.warm(image.clone());
    let location = [(header::LOCATION, format!("{}/v1/images/{}", app.config.base_path, image.id))];
    let tracing = if is_new { None } else { app.service.digest(caller, &image).await? };
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, location, Json(Image::with(tracing, image))).into_response())
}

/// List images
#[utoipa::path(get, path = "/v1/images", tag = "images", params(PageQuery, SearchQuery),
    responses((status = 200, description = "A page of images", body = ImageList)),
)]
pub(super) async fn list_images(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Query((page, only)): Query<(PageQuery, SearchQuery)>,
) -> Result<Json<ImageList>> {
    let (page, mut tracings) = app.service.find_images(&caller, only.into(), &page.into()).await?;
    Ok(Json(ImageList {
        items: page.items.into_iter().map(|image| Image::with(tracings.remove(&image.id), image)).collect(),
        next: page.next.map(|next| next.to_string()),
    }))
}

/// Describe an image
#[utoipa::path(get, path = "/v1/images/{id}", tag = "images",
    responses((status = 200, description = "The image", body = Image)),
)]
pub(super) async fn get_image(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Segments(id): Segments<String>,
) -> Result<Json<Image>> {
    let (image, tracing) = app.service.describe(&caller, &id).await?;
    Ok(Json(Image::with(tracing, image)))
}

/// Erase an image
///
/// Its tracing, jobs, results and cached maps go with it, and running work on it stops.
#[utoipa::path(delete, path = "/v1/images/{id}", tag = "images",
    responses((status = 204, description = "The image is erased")),
)]
pub(super) async fn delete_image(
    State(app): State<App>,
    Admin(caller): Admin,
    Segments(id): Segments<String>,
) -> Result<StatusCode> {
    app.service.delete_image(&caller, &id).await?;
    Ok(StatusCode::NO_CONTENT)
}

parameters! {
    PreviewQuery {
        /// Shrinks the longer side to this
        max: Whole<1>,
        /// Shows this frame of the file in place of the image's own, and stores nothing
        frame: Whole<0>,
        /// With `width`, the middle of a window, in the units of `levels`
        center: f64,
        /// The span of values that the window spreads from black to white
        width: f64,
    }
}

/// The decoded picture in 8 bits
#[utoipa::path(get, path = "/v1/images/{id}/preview.png", tag = "images", params(PreviewQuery),
    responses((status = 200, description = "The picture", content_type = "image/png", body = Binary)),
)]
pub(super) async fn get_preview(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    Query(query): Query<PreviewQuery>,
) -> Result<Response> {
    let window = match (query.center, query.width) {
        (None, None) => None,
        (Some(center), Some(width)) if width > 0.0 => Some(Window { center, width }),
        _ => return Err(Problem::invalid("a window needs both center and width, and width must be above 0")),
    };
    let view = (query.max.map(|max| max.0), query.frame.map(|frame| frame.0), window);
    Ok(([(header::CONTENT_TYPE, "image/png")], app.service.preview(&caller, &id, view, &trace).await?).into_response())
}

/// The values that span the picture, and its file's window
#[utoipa::path(get, path = "/v1/images/{id}/levels", tag = "images",
    responses((status = 200, description = "The levels, in the file's units", body = Levels)),
)]
pub(super) async fn get_levels(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    _: Query<()>,
) -> Result<Json<Levels>> {
    Ok(Json(app.service.levels(&caller, &id, &trace).await?))
}

/// The default cost's minimum over orientations, at the picture's size
#[utoipa::path(get, path = "/v1/images/{id}/cost.png", tag = "images",
    responses((status = 200, description = "The cost, dark on vessels", content_type = "image/png", body = Binary)),
)]
pub(super) async fn get_cost(
    State(app): State<App>,
    Viewer(caller): Viewer,
    Extension(trace): Extension<Trace>,
    Segments(id): Segments<String>,
    _: Query<()>,
) -> Result<Response> {
    let png = app.service.cost_picture(&caller, &id, &trace).await?;
    Ok(([(header::CONTENT_TYPE, "image/png")], png).into_response())
}
