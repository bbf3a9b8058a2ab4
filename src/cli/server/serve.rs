//! `serve`: starts the service, and shuts it down in order.

use std::{
    io::{self, Write},
    net::SocketAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use tokio::net::{TcpListener, TcpSocket};

use super::{Outcome, allocator, logging, machine, settings::Settings};
use crate::{
    dimse,
    http::{self, App},
    service::Service,
    store::{Location, Store, StoreError},
};

/// How long to wait for a database that starts at the same time.
const STARTING_PATIENCE: Duration = Duration::from_secs(10);

pub(super) fn run(settings: &Settings) -> Outcome {
    allocator::tune(settings.limits.threads());
    let _log = logging::start(&settings.log);
    machine::allow_many_connections();
    // These threads only move bytes, so a few serve any number of cores. More would spend time waking each other.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads((machine::cores() / 2).clamp(1, 8))
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(serve(settings));
    runtime.shutdown_background();
    outcome
}

async fn serve(settings: &Settings) -> Outcome {
    let http_config = settings.http()?;
    let tenants = settings.tenants()?;
    let tenants: Vec<&str> = tenants.iter().map(String::as_str).collect();
    let (config, door) = (settings.service(&tenants)?, settings.dicom_door(&tenants)?);
    if config.deidentify && !config.pacs.by_tenant.is_empty() {
        tracing::warn!("with --deidentify, results reach the PACS under a pseudonym, and not in their patient's study");
    }
    let stop_signal = stop_signal()?;
    http::record_metrics();
    let store = open(&settings.storage.location()).await.map_err(|error| error.explained())?;
    let listen = |address: SocketAddr, flag: &str| {
        bind(address)
            .map_err(|error| format!("cannot listen on {address}: {error}; choose another address with {flag}"))
    };
    let listener = listen(settings.listen, "--listen")?;
    let door =
        door.map(|(address, door)| listen(address, "--dicom-listen").map(|listener| (listener, door))).transpose()?;

    let address = listener.local_addr()?;
    let (threads, memory_mb, cache_mb) = (config.threads, config.memory >> 20, config.cache >> 20);
    tracing::info!(%address, threads, memory_mb, cache_mb, keys = !http_config.keys.is_empty(), "listening");
    let mut greeting = format!("vesseltrack is at http://{}{}/\n", reachable(address), http_config.base_path);
    if let Some((listener, dimse::Config { title, tls, .. })) = &door {
        let (address, scheme) = (listener.local_addr()?, if tls.is_some() { "dicoms" } else { "dicom" });
        tracing::info!(%address, %title, tls = tls.is_some(), "listening for DICOM");
        greeting += &format!("it takes C-STORE at {scheme}://{title}@{}\n", reachable(address));
    }
    let _ = io::stdout().write_all(greeting.as_bytes());

    let service = Service::start(config, store);
    let app = App { service: service.clone(), config: Arc::new(http_config) };
    let (drained, is_drained) = tokio::sync::oneshot::channel();
    let server = tokio::spawn(http::serve(listener, app, async { is_drained.await.unwrap_or(()) }));
    let door = door.map(|(listener, door)| tokio::spawn(dimse::serve(listener, door, service.clone())));

    stop_signal.await;
    tracing::info!("shutting down");
    let grace = settings.limits.grace;
    let wind_down = async {
        // The rest of the time is for handing jobs back and sending the last answers.
        service.drain(grace * 3 / 4).await;
        let _ = drained.send(());
        let _ = server.await;
        if let Some(door) = door {
            let _ = door.await;
        }
        service.store.close().await;
    };
    if tokio::time::timeout(grace, wind_down).await.is_err() {
        tracing::warn!("the grace period ended with connections still open");
    }
    Ok(())
}

async fn open(location: &Location) -> Result<Store, StoreError> {
    let started = Instant::now();
    loop {
        match Store::open(location).await {
            Err(error @ StoreError::Unavailable { .. })
                if location.database_url.is_some() && started.elapsed() < STARTING_PATIENCE =>
            {
                tracing::warn!(cause = error.explained(), "waiting for the database");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            outcome => return outcome,
        }
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // The default of 128 makes a burst of clients wait a second to connect.
    socket.listen(4096)
}

/// Where this machine reaches a service that listens on `address`.
pub(super) fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { [127, 0, 0, 1].into() } else { std::net::Ipv6Addr::LOCALHOST.into() });
    }
    address
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // With a handler, a write past `ulimit -f` fails as on a full disk and does not end the process.
    drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or(()) })
}
