//! Reads request bodies within limits of size and time.

use std::{
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use axum::{
    body::{Body, HttpBody},
    http::StatusCode,
};
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};

use super::{
    App,
    problem::{Problem, Result},
};

/// Bytes a second below which a client uses up its time.
const SLOWEST_RATE: f64 = 4096.0;
/// How much of a multipart body may be something other than the content that is being kept.
const MAX_FRAMING: usize = 4 << 20;
/// Room for the longest boundary and the start of a header.
const BOUNDARY_SEARCH: usize = 256;

/// The body's chunks. They end in an error if there are over `limit` bytes, or if the client stalls or trickles.
pub(super) fn chunks(
    app: &App,
    body: Body,
    limit: usize,
    setting: &'static str,
) -> impl Stream<Item = Result<Bytes>> + use<> {
    let timeout = app.config.client_timeout;
    let declared = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    let too_large =
        move || Problem::too_large(format!("the body is larger than the limit of {limit} bytes, set by {setting}"));
    stream::try_unfold((body.into_data_stream(), 0, timeout), move |(mut data, received, credit)| async move {
        if declared > limit {
            return Err(too_large());
        }
        let started = Instant::now();
        let Ok(next) = tokio::time::timeout(credit, data.next()).await else {
            let detail = format!("the body arrived too slowly; it may pause for {} s at most", timeout.as_secs_f64());
            return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, detail));
        };
        let broken = |_| {
            Problem::new(
                StatusCode::BAD_REQUEST,
                "the body broke off before its end, or is not compressed as Content-Encoding says",
            )
        };
        let Some(chunk) = next.transpose().map_err(broken)? else { return Ok(None) };
        let received = received + chunk.len();
        if received > limit {
            return Err(too_large());
        }
        let earned = Duration::from_secs_f64(chunk.len() as f64 / SLOWEST_RATE);
        Ok(Some((chunk, (data, received, (credit.saturating_sub(started.elapsed()) + earned).min(timeout)))))
    })
}

/// A JSON request, whatever its Content-Type says.
pub(super) async fn json(app: &App, body: Body) -> Result<Bytes> {
    collect(app, chunks(app, body, app.config.max_json, "--max-json-kb")).await
}

/// A small field of a form.
pub(super) async fn text(app: &App, mut field: multer::Field<'static>) -> Result<String> {
    let (mut bytes, limit) = (Vec::new(), app.config.max_json);
    while let Some(chunk) = field.chunk().await.map_err(refusal)? {
        bytes.extend_from_slice(&chunk);
        if bytes.len() > limit {
            return Err(Problem::too_large(format!(
                "a form field is over the limit of {limit} bytes, set by --max-json-kb"
            )));
        }
    }
    crate::text::decode(&bytes).map_err(|error| Problem::invalid(format!("a form field cannot be read: {error}")))
}

/// The boundary that a body starts with, if it looks like a multipart one, and all its chunks.
///
/// A client that sets `Content-Type` by hand often leaves the boundary out, or names another than its library wrote.
pub(super) async fn with_boundary<S: Stream<Item = Result<Bytes>>>(
    chunks: S,
) -> Result<(Option<String>, impl Stream<Item = Result<Bytes>> + use<S>)> {
    let (mut rest, mut read, mut start) = (Box::pin(chunks.fuse()), Vec::new(), Vec::new());
    while start.len() < BOUNDARY_SEARCH
        && let Some(chunk) = rest.try_next().await?
    {
        start.extend(chunk.iter().take(BOUNDARY_SEARCH - start.len()));
        read.push(Ok(chunk));
    }
    let start = String::from_utf8_lossy(&start);
    let lines = start.trim_start_matches("\r\n").strip_prefix("--").and_then(|rest| rest.split_once("\r\n"));
    let boundary = lines.filter(|(_, next)| next.to_ascii_lowercase().starts_with("content-"));
    Ok((boundary.map(|(boundary, _)| boundary.trim_end().to_owned()), stream::iter(read).chain(rest)))
}

/// A multipart body. The parser holds on to whatever it has not understood yet, so that is bounded here.
pub(super) struct Parts {
    parser: multer::Multipart<'static>,
    /// Bytes read since content was last taken.
    untaken: Arc<AtomicUsize>,
}

impl Parts {
    pub(super) fn new(chunks: impl Stream<Item = Result<Bytes>> + Send + 'static, boundary: String) -> Self {
        let untaken = Arc::new(AtomicUsize::new(0));
        let counter = untaken.clone();
        let metered = chunks.and_then(move |chunk| {
            let pending = counter.fetch_add(chunk.len(), Relaxed);
            async move {
                if pending > MAX_FRAMING {
                    let detail =
                        format!("the multipart body has more than the limit of {MAX_FRAMING} bytes outside a file");
                    return Err(Problem::too_large(detail));
                }
                // The parser reads ahead for as long as chunks are ready.
                tokio::task::yield_now().await;
                Ok(chunk)
            }
        });
        // If the first boundary and the end of the body reach the parser together, it may not look for the boundary.
        let pause_before_the_end = stream::once(async {
            tokio::task::yield_now().await;
            Ok(Bytes::new())
        });
        Self { parser: multer::Multipart::new(metered.chain(pause_before_the_end), boundary), untaken }
    }

    pub(super) async fn next(&mut self) -> Result<Option<multer::Field<'static>>> {
        self.parser.next_field().await.map_err(refusal)
    }

    pub(super) async fn content(&mut self, app: &App, part: multer::Field<'static>) -> Result<Bytes> {
        let untaken = self.untaken.clone();
        collect(app, part.map_err(refusal).inspect(move |_| untaken.store(0, Relaxed))).await
    }
}

fn refusal(error: multer::Error) -> Problem {
    match &error {
        multer::Error::StreamReadFailed(cause) if let Some(problem) = cause.downcast_ref::<Problem>() => {
            problem.clone()
        }
        _ => Problem::invalid(
            "the multipart body is damaged or cut short; each part needs headers, and the last a closing boundary",
        ),
    }
}

pub(super) async fn collect(app: &App, chunks: impl Stream<Item = Result<Bytes>>) -> Result<Bytes> {
    let (mut chunks, mut incoming) = (pin!(chunks), app.service.incoming());
    while let Some(chunk) = chunks.try_next().await? {
        incoming.push(&chunk).await?;
    }
    Ok(incoming.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_body_that_has_arrived_whole_is_read() {
        let body = Bytes::from_static(b"--b\r\nContent-Type: application/dicom\r\n\r\ncontent\r\n--b--");
        let mut parts = Parts::new(stream::iter([Ok(body)]), "b".into());
        assert_eq!(parts.next().await.unwrap().unwrap().bytes().await.unwrap(), "content");
        assert!(parts.next().await.unwrap().is_none());
    }
}
