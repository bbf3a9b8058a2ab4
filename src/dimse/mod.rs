//! The DICOM network door: C-ECHO and C-STORE. Like `http`, it only translates between the wire and the [`Service`].

mod association;
mod callers;
#[cfg(test)]
mod conformance;
mod negotiation;
mod storage;

use std::{sync::Arc, time::Duration};

use tokio::{net::TcpListener, sync::Semaphore};
use tokio_rustls::TlsAcceptor;
use tokio_util::task::TaskTracker;

pub(crate) use self::callers::Callers;
use crate::{service::Service, wire::Title};

/// Connections that may be open beside the associations, while they say who they are or take their leave.
const MAX_UNNAMED: usize = 256;

/// Who may call, and how.
pub(crate) struct Config {
    pub(crate) title: Title,
    pub(crate) callers: Callers,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) max_associations: usize,
    /// How many instances may wait to be tracked.
    pub(crate) max_backlog: usize,
    pub(crate) client_timeout: Duration,
}

struct Door {
    service: Arc<Service>,
    config: Config,
    associations: Semaphore,
}

/// Serves until the service stops, then lets the instances under way be answered.
pub(crate) async fn serve(listener: TcpListener, config: Config, service: Arc<Service>) {
    let connections = Arc::new(Semaphore::new(config.max_associations + MAX_UNNAMED));
    let door = Arc::new(Door { service, associations: Semaphore::new(config.max_associations), config });
    let tasks = TaskTracker::new();
    let next = async || (connections.clone().acquire_owned().await, listener.accept().await);
    while let Some((place, accepted)) = door.service.unless_stopping(next()).await {
        match accepted {
            Ok((stream, peer)) => {
                let door = door.clone();
                tasks.spawn(async move {
                    association::see_through(&door, stream, peer.ip().to_canonical()).await;
                    drop(place);
                });
            }
            // Most likely the process is out of descriptors until some connection closes.
            Err(error) => {
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    tasks.close();
    tasks.wait().await;
}

/// Reads and answers all that a peer has sent, as either end of an association would, and stores nothing.
#[cfg(any(test, fuzzing))]
pub(crate) async fn rehearse(sent: Vec<u8>) -> Result<(), crate::wire::Fault> {
    use dicom_ul::pdu::Pdu;

    let stream = tokio::io::join(std::io::Cursor::new(sent), tokio::io::sink());
    let mut link = crate::wire::Link::new(stream, std::time::Duration::from_secs(60));
    match link.read().await? {
        Pdu::AssociationRQ(request) => {
            link.heed(&request.user_variables);
            link.write(&Pdu::AssociationAC(negotiation::accept(request).0)).await?;
        }
        Pdu::AssociationAC(answer) => link.heed(&answer.user_variables),
        _ => {}
    }
    while let Some((context, command)) = link.read_command().await? {
        if command.has_data_set {
            storage::skip_data_set(&mut link, context).await?;
        }
        link.send(context, &command.response(0, None), &[]).await?;
    }
    Ok(())
}
