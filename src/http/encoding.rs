//! Request bodies that come compressed. They are inflated as they are read, so every limit counts inflated bytes.

use std::io;

use async_compression::tokio::bufread::{GzipDecoder, ZlibDecoder};
use axum::{
    body::Body,
    extract::Request,
    http::{StatusCode, header::CONTENT_ENCODING},
    middleware::Next,
    response::Response,
};
use futures_util::TryStreamExt;
use tokio::io::AsyncRead;
use tokio_util::io::{ReaderStream, StreamReader};

use super::problem::{Problem, Result};

pub(super) async fn inflate(request: Request, next: Next) -> Result<Response> {
    let values = request.headers().get_all(CONTENT_ENCODING).iter().filter_map(|value| value.to_str().ok());
    let words = values.flat_map(|list| list.split(',')).map(|word| word.trim().to_ascii_lowercase());
    // Some clients put a character set or `binary` here, which changes nothing.
    let compressions = ["gzip", "x-gzip", "deflate", "br", "zstd", "compress", "x-compress"];
    let codings: Vec<_> = words.filter_map(|word| compressions.into_iter().find(|known| *known == word)).collect();
    let reader = |body: Body| StreamReader::new(body.into_data_stream().map_err(io::Error::other));
    let request = match codings[..] {
        [] => request,
        ["gzip" | "x-gzip"] => request.map(|body| {
            let mut decoder = GzipDecoder::new(reader(body));
            // Parallel compressors write several members, and the body would end silently after the first.
            decoder.multiple_members(true);
            inflated(decoder)
        }),
        ["deflate"] => request.map(|body| inflated(ZlibDecoder::new(reader(body)))),
        _ => {
            let detail = format!("Content-Encoding is {}; it must be gzip or deflate, once", codings.join(", "));
            return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
        }
    };
    Ok(next.run(request).await)
}

fn inflated(decoder: impl AsyncRead + Send + 'static) -> Body {
    Body::from_stream(ReaderStream::with_capacity(decoder, 64 << 10))
}
