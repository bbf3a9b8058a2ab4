//! Keeps foreign web pages from using a keyless service through the user's browser.
//!
//! Such a page can send requests across origins, which `Origin` shows, or point its own name at this machine (DNS
//! rebinding), which `Host` shows. With keys or tokens it can do neither, as it has none.

use std::{net::IpAddr, time::Duration};

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header},
    middleware::Next,
    response::Response,
};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::{
    App, Config,
    problem::{Problem, Result},
};

const EXPOSED: [&str; 7] =
    ["etag", "location", "retry-after", "preference-applied", "server-timing", "x-request-id", "content-location"];

pub(super) fn cors(config: &Config) -> CorsLayer {
    let origins = config.cors_origins.clone();
    let allowed = move |origin: &HeaderValue, _: &_| origin.to_str().is_ok_and(|origin| is_listed(&origins, origin));
    CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(allowed))
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(EXPOSED.map(HeaderName::from_static))
        .max_age(Duration::from_secs(3600))
}

pub(super) async fn check_host(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    if let Some(host) = foreign_host(&app.config, request.headers())
        && !super::probes::is_probe(request.uri().path())
    {
        let detail = format!("Host is {host:?}; allowed are localhost, IP addresses and the names in --allowed-hosts");
        return Err(Problem::new(StatusCode::FORBIDDEN, detail));
    }
    Ok(next.run(request).await)
}

/// The request's `Host`, if that is not allowed.
pub(super) fn foreign_host(config @ Config { allowed_hosts, .. }: &Config, headers: &HeaderMap) -> Option<String> {
    text(headers, "host")
        .filter(|host| (config.is_open() || !allowed_hosts.is_empty()) && !is_allowed_host(allowed_hosts, host))
}

pub(super) async fn check_origin(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    let (config, headers) = (&app.config, request.headers());
    if config.is_open()
        && let Some(origin) = origin(headers)
        && !is_listed(&config.cors_origins, &origin)
        && !is_own(config, headers, &origin)
    {
        let detail = format!("Origin is {origin:?}; allowed are this service's own and those in --cors-origins");
        return Err(Problem::new(StatusCode::FORBIDDEN, detail));
    }
    Ok(next.run(request).await)
}

/// The page behind a request. An `<img>` sends no `Origin`, but the browser still says that it is another site's.
fn origin(headers: &HeaderMap) -> Option<String> {
    text(headers, header::ORIGIN.as_str()).or_else(|| {
        let is_embedded = matches!(&*text(headers, "sec-fetch-site")?, "cross-site" | "same-site")
            && text(headers, "sec-fetch-dest").is_none_or(|destination| destination != "document");
        let referrer = text(headers, "referer").and_then(|address| url::Url::parse(&address).ok());
        is_embedded.then(|| referrer.map_or("null".into(), |address| address.origin().ascii_serialization()))
    })
}

fn is_own(config: &Config, headers: &HeaderMap, origin: &str) -> bool {
    let Some((_, authority)) = origin.split_once("://") else { return false };
    // A proxy may change Host; the browser's own word, or the listed public name, then still holds.
    text(headers, "host").is_some_and(|host| host.eq_ignore_ascii_case(authority))
        || text(headers, "sec-fetch-site").is_some_and(|site| site == "same-origin")
        || config.allowed_hosts.iter().any(|name| name.eq_ignore_ascii_case(authority))
}

/// An address cannot be rebound, and neither can `localhost`.
fn is_allowed_host(allowed: &[String], host: &str) -> bool {
    let name = match host.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next(),
        None => host.split(':').next(),
    };
    let name = name.unwrap_or_default().trim_end_matches('.');
    name.parse::<IpAddr>().is_ok()
        || name.eq_ignore_ascii_case("localhost")
        || is_listed(allowed, name)
        || is_listed(allowed, host)
}

fn is_listed(list: &[String], name: &str) -> bool {
    list.iter().any(|entry| entry == "*" || entry.eq_ignore_ascii_case(name))
}

fn text(headers: &HeaderMap, name: &str) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
}
