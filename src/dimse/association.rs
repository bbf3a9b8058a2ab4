//! One connection, from its first byte to its release.

use std::{collections::HashMap, net::IpAddr};

use dicom_ul::pdu::Pdu;
use tokio::{net::TcpStream, time::timeout};

use super::{
    Door,
    negotiation::{self, Context},
    storage::{self, Status},
};
use crate::{
    service::Caller,
    wire::{C_ECHO, C_STORE, Fault, Link, unpadded},
};

/// How an association ended, if by no fault.
enum End {
    /// With this PDU from us.
    With(Pdu),
    Stopping,
}

pub(super) async fn see_through(door: &Door, stream: TcpStream, peer: IpAddr) {
    let Some(Some(mut link)) = door.service.unless_stopping(open(door, stream, peer)).await else { return };
    let first = door.service.unless_stopping(link.read()).await;
    let end = match first {
        Some(Ok(request)) => converse(door, &mut link, request, peer).await,
        // A load balancer's probe connects and hangs up.
        Some(Err(Fault::Closed)) | None => return,
        Some(Err(fault)) => Err(fault),
    };
    let outcome = match &end {
        Ok(End::With(Pdu::ReleaseRP)) => "released",
        Ok(End::With(_)) => "rejected",
        Ok(End::Stopping) | Err(_) => "aborted",
    };
    count(outcome);
    match end {
        Ok(End::With(last)) => link.close_with(&last).await,
        Ok(End::Stopping) => link.abort(None).await,
        Err(fault) => {
            tracing::warn!(%peer, cause = %fault, "an association was broken off");
            link.abort(Some(&fault)).await;
        }
    }
}

fn count(outcome: &'static str) {
    metrics::counter!("vesseltrack_dicom_associations_total", "outcome" => outcome).increment(1);
}

async fn open(door: &Door, stream: TcpStream, peer: IpAddr) -> Option<Link> {
    let patience = door.config.client_timeout;
    let _ = stream.set_nodelay(true);
    let Some(tls) = &door.config.tls else { return Some(Link::new(stream, patience)) };
    match timeout(patience, tls.accept(stream)).await.map_err(std::io::Error::from).flatten() {
        Ok(stream) => Some(Link::new(stream, patience)),
        Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => None,
        Err(error) => {
            count("rejected");
            tracing::warn!(%peer, cause = %error, "a DICOM caller failed the TLS handshake");
            None
        }
    }
}

async fn converse(door: &Door, link: &mut Link, first: Pdu, peer: IpAddr) -> Result<End, Fault> {
    let Pdu::AssociationRQ(request) = first else { return Err(Fault::Nonsense("it asked for no association")) };
    let admitted = negotiation::admit(&door.config, &request, peer)
        .and_then(|tenant| Ok((tenant, door.associations.try_acquire().map_err(|_| negotiation::too_many())?)));
    let (tenant, _place) = match admitted {
        Ok(admitted) => admitted,
        Err(rejection) => {
            let (calling, called) = (unpadded(&request.calling_ae_title), unpadded(&request.called_ae_title));
            tracing::warn!(%peer, ?calling, ?called, cause = %rejection.source, "an association was rejected");
            return Ok(End::With(Pdu::AssociationRJ(rejection)));
        }
    };
    link.heed(&request.user_variables);
    // A title may hold anything if its caller is admitted by address.
    let title: String = unpadded(&request.calling_ae_title).chars().filter(|letter| !letter.is_control()).collect();
    let caller = Caller::sender(tenant, &format!("{title}@{peer}"));
    let (answer, contexts) = negotiation::accept(request);
    link.write(&Pdu::AssociationAC(answer)).await?;
    answer_requests(door, link, &caller, &contexts).await
}

async fn answer_requests(
    door: &Door,
    link: &mut Link,
    caller: &Caller,
    contexts: &HashMap<u8, Context>,
) -> Result<End, Fault> {
    loop {
        let Some(next) = door.service.unless_stopping(link.read_command()).await else { return Ok(End::Stopping) };
        let Some((id, request)) = next? else { return Ok(End::With(Pdu::ReleaseRP)) };
        let context = contexts.get(&id).ok_or(Fault::Nonsense("it used a context that was not accepted"))?;
        let (status, comment) = match (request.operation, request.has_data_set) {
            _ if request.status.is_some() => return Err(Fault::Nonsense("it sent a response to no request")),
            (C_ECHO, false) => (Status::Success, None),
            (C_STORE, true) => storage::store(door, link, caller, (id, context), &request).await?,
            (_, has_data_set) => {
                if has_data_set {
                    storage::skip_data_set(link, id).await?;
                }
                (Status::UnrecognisedOperation, Some("only C-ECHO and C-STORE with a data set are answered".into()))
            }
        };
        link.send(id, &request.response(status as u16, comment), &[]).await?;
    }
}
