//! Accepts connections, with the time limits that axum's own server lacks.

use std::{pin::pin, time::Duration};

use axum::extract::Request;
use futures_util::{FutureExt, future::Either};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
};
use tokio::net::TcpListener;
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};
use tower::ServiceExt;

use super::{App, observe::refuse, shedding, socket::Socket};

/// Serves until `stop` is done, then lets the requests under way finish.
pub(crate) async fn serve(listener: TcpListener, app: App, stop: impl Future<Output = ()>) {
    let timeout = app.config.client_timeout;
    let _keys = app.config.issuer.clone().map(|issuer| AbortOnDropHandle::new(tokio::spawn(issuer.follow_keys())));
    let router = super::router(app.clone());
    let routes = service_fn(move |request: Request<Incoming>| match shedding::refusal(&app, &request) {
        Some(problem) => Either::Left(refuse(request, shedding::ROUTE, problem).map(Ok)),
        None => Either::Right(router.clone().oneshot(request)),
    });
    let (connections, closing, mut stop) = (GracefulShutdown::new(), CancellationToken::new(), pin!(stop));
    let mut http = http1::Builder::new();
    // This also closes a connection that stays idle between requests.
    http.timer(TokioTimer::new()).header_read_timeout(timeout);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) => {
                let socket = TokioIo::new(Socket::new(stream, timeout, closing.clone()));
                tokio::spawn(connections.watch(http.serve_connection(socket, routes.clone())));
            }
            // Most likely the process is out of descriptors until some connection closes.
            Err(error) => {
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    closing.cancel();
    connections.shutdown().await;
}
