//! `health`: a container's health check, for an image that has no curl.

use std::{
    io::{Read, Write},
    net::{SocketAddr, TcpStream},
    time::Duration,
};

use clap::Args;

use super::{Outcome, serve, settings, values};

const PATIENCE: Duration = Duration::from_secs(4);

#[derive(Args)]
pub(in crate::cli) struct Health {
    /// The address that the service listens on
    #[arg(long, env = "VESSELTRACK_LISTEN", default_value = settings::DEFAULT_ADDRESS, value_name = "ADDR")]
    #[arg(value_parser = values::parse_address)]
    listen: SocketAddr,
}

pub(super) fn run(health: &Health) -> Outcome {
    let address = serve::reachable(health.listen);
    let reply = ask(address).map_err(|error| format!("no service answers at {address}: {error}"))?;
    let (head, body) = reply.split_once("\r\n\r\n").unwrap_or_default();
    if head.split(' ').nth(1) != Some("200") {
        let problem: serde_json::Value = serde_json::from_str(body).unwrap_or_default();
        let reason = problem["detail"].as_str().unwrap_or("it gave no reason");
        return Err(format!("the service at {address} is not ready: {reason}").into());
    }
    Ok(writeln!(std::io::stdout(), "ready")?)
}

fn ask(address: SocketAddr) -> std::io::Result<String> {
    let mut stream = TcpStream::connect_timeout(&address, PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(format!("GET /readyz HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n").as_bytes())?;
    let mut reply = String::new();
    stream.take(1 << 16).read_to_string(&mut reply)?;
    Ok(reply)
}
