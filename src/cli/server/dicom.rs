//! The settings of `serve` for the DICOM network protocol.

use std::{net::SocketAddr, path::Path, time::Duration};

use clap::{Args, value_parser};

use super::values::{for_tenant, given, parse_address};
use crate::{
    dimse::{self, Callers},
    wire::{Certified, Title, Trust},
};

const DEFAULT_TITLE: &str = "VESSELTRACK";
/// A camera sends a day's images at once, so their queue is this many times that of the long jobs.
const QUEUE_FACTOR: usize = 16;

#[derive(Args)]
#[command(next_help_heading = "DICOM network")]
pub(super) struct DicomSettings {
    /// Answer C-ECHO and C-STORE on this address and port. Any but loopback needs --dicom-callers [default: off]
    #[arg(long, env = "VESSELTRACK_DICOM_LISTEN", value_name = "ADDR")]
    dicom_listen: Option<String>,
    /// Our AE title, both when we are called and when we call a PACS
    #[arg(long, env = "VESSELTRACK_AE_TITLE", value_name = "TITLE", default_value = DEFAULT_TITLE)]
    ae_title: String,
    /// Who may call: TITLE, ADDRESS or TITLE@ADDRESS, such as CAMERA@10.1.0.0/16, after tenant= if there are several
    #[arg(long, env = "VESSELTRACK_DICOM_CALLERS", value_name = "LIST", value_delimiter = ',')]
    dicom_callers: Vec<String>,
    /// A PEM file with our certificate. Callers must then use TLS, and a dicoms:// PACS is shown it
    #[arg(long, env = "VESSELTRACK_DICOM_TLS_CERT", value_name = "FILE")]
    dicom_tls_cert: Option<String>,
    /// A PEM file with the certificate's key [default: the certificate's file]
    #[arg(long, env = "VESSELTRACK_DICOM_TLS_KEY", value_name = "FILE")]
    dicom_tls_key: Option<String>,
    /// A PEM file with the authority whose certificates callers must show [default: none is asked for]
    #[arg(long, env = "VESSELTRACK_DICOM_TLS_CA", value_name = "FILE")]
    dicom_tls_ca: Option<String>,
    /// How many associations may be open at a time
    #[arg(long, env = "VESSELTRACK_DICOM_ASSOCIATIONS", default_value_t = 32, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    dicom_associations: u16,
    /// How many images may wait to be tracked before C-STORE answers "out of resources" [default: 16 times --queue]
    #[arg(long, env = "VESSELTRACK_DICOM_QUEUE", value_name = "N", value_parser = value_parser!(u32).range(1..))]
    dicom_queue: Option<u32>,
}

/// Who we are to other DICOM systems.
pub(super) struct Identity {
    pub(super) title: Title,
    pub(super) certified: Option<Certified>,
}

impl DicomSettings {
    pub(super) fn caller_entries(&self) -> &[String] {
        &self.dicom_callers
    }

    pub(super) fn identity(&self) -> Result<Identity, String> {
        let title = given([&self.ae_title]).next().unwrap_or(DEFAULT_TITLE);
        let certified = match (file(&self.dicom_tls_cert), file(&self.dicom_tls_key)) {
            (Some(certificate), key) => Some(
                Certified::read(certificate, key.unwrap_or(certificate))
                    .map_err(|reason| format!("--dicom-tls-cert and --dicom-tls-key: {reason}"))?,
            ),
            (None, None) if file(&self.dicom_tls_ca).is_none() => None,
            (None, _) => return Err("--dicom-tls-key and --dicom-tls-ca need --dicom-tls-cert".into()),
        };
        Ok(Identity { title: title.parse().map_err(|reason| format!("--ae-title: {reason}"))?, certified })
    }

    /// Where to listen and how, unless the door stays shut.
    pub(super) fn door(
        &self,
        tenants: &[&str],
        queue: usize,
        client_timeout: Duration,
    ) -> Result<Option<(SocketAddr, dimse::Config)>, String> {
        let Some(address) = given(&self.dicom_listen).next() else { return Ok(None) };
        let address = parse_address(address).map_err(|reason| format!("--dicom-listen: {reason}"))?;
        let Identity { title, certified } = self.identity()?;
        let trust = file(&self.dicom_tls_ca).map(Trust::read).transpose();
        let trust = trust.map_err(|reason| format!("--dicom-tls-ca {reason}"))?;
        let tls = certified.map(|certified| certified.acceptor(trust.as_ref())).transpose();
        let config = dimse::Config {
            title,
            callers: self.callers(address, tenants)?,
            tls: tls.map_err(|cause| format!("--dicom-tls-cert, --dicom-tls-key or --dicom-tls-ca: {cause}"))?,
            max_associations: self.dicom_associations.into(),
            max_backlog: self.dicom_queue.map_or(queue.saturating_mul(QUEUE_FACTOR), |bound| bound as usize),
            client_timeout,
        };
        Ok(Some((address, config)))
    }

    fn callers(&self, address: SocketAddr, tenants: &[&str]) -> Result<Callers, String> {
        if given(&self.dicom_callers).next().is_none() {
            return match tenants {
                _ if !address.ip().to_canonical().is_loopback() => Err(format!(
                    "anybody who reaches {address} could store images; list who may in --dicom-callers, as TITLE@ADDRESS"
                )),
                [only] => Ok(Callers::anybody(only)),
                _ => Err("with several tenants, --dicom-listen needs --dicom-callers, as tenant=TITLE@ADDRESS".into()),
            };
        }
        let mut callers = Callers::default();
        for entry in given(&self.dicom_callers) {
            let (tenant, caller) = for_tenant("--dicom-callers", entry, tenants)?;
            let added = if caller.contains('=') { Err("there is no such tenant") } else { callers.add(caller, tenant) };
            added.map_err(|reason| format!("--dicom-callers {entry}: {reason}"))?;
        }
        Ok(callers)
    }
}

fn file(setting: &Option<String>) -> Option<&Path> {
    given(setting).next().map(Path::new)
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        settings: DicomSettings,
    }

    fn opens(arguments: &str, tenants: &[&str]) -> Result<bool, String> {
        let settings = Command::parse_from(["serve"].into_iter().chain(arguments.split_whitespace())).settings;
        Ok(settings.door(tenants, 1, Duration::ZERO)?.is_some())
    }

    #[test]
    fn the_door_is_shut_by_default_and_opens_wide_only_for_listed_callers() {
        assert_eq!(opens("", &["a"]), Ok(false));
        assert_eq!(opens("--dicom-listen= --ae-title=", &["a"]), Ok(false));
        assert_eq!(opens("--dicom-listen localhost:0", &["a"]), Ok(true));
        assert_eq!(opens("--dicom-listen 0.0.0.0:0 --dicom-callers a=X,b=Y", &["a", "b"]), Ok(true));
        for (arguments, tenants, cause) in [
            ("--dicom-listen 0.0.0.0:0", &["a"][..], "anybody"),
            ("--dicom-listen localhost:0", &["a", "b"], "several tenants"),
            ("--dicom-listen localhost:0 --dicom-callers X", &["a", "b"], "whose"),
            ("--dicom-listen localhost:0 --dicom-callers c=X", &["a"], "no such tenant"),
            ("--dicom-listen localhost:0 --dicom-tls-ca Cargo.toml", &["a"], "need --dicom-tls-cert"),
            ("--dicom-listen localhost:0 --ae-title SEVENTEEN_LETTERS", &["a"], "16 characters"),
        ] {
            assert!(opens(arguments, tenants).unwrap_err().contains(cause), "{arguments}");
        }
    }
}
