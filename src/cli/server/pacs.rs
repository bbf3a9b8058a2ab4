//! The settings of `serve` that say where results go. Errors never quote a value, which may hold a secret.

use std::{collections::HashMap, fs, path::Path, sync::Arc};

use clap::{Args, builder::BoolishValueParser};
use url::{Host, Url};

use super::{
    dicom::Identity,
    values::{for_tenant, given},
};
use crate::{
    service::{Credentials, DicomWeb, Pacs, Routing, SendsPdf, StorageProvider},
    wire::Trust,
};

const NO_ADDRESS: &str = "--pacs-url must be an http, https, dicom or dicoms address, or tenant=address for a tenant \
    of --api-keys; percent-encode any , / ? # or @ in a password";

#[derive(Args)]
#[command(next_help_heading = "PACS (with several tenants, give tenant=VALUE,... to the first four)")]
pub(super) struct PacsSettings {
    /// Track what arrives, and send the results here: https://user:password@host/dicom-web or dicom://TITLE@HOST:PORT
    #[arg(long, env = "VESSELTRACK_PACS_URL", value_name = "URL", value_delimiter = ',', hide_env_values = true)]
    pacs_url: Vec<String>,
    /// A bearer token for the PACS
    #[arg(long, env = "VESSELTRACK_PACS_TOKEN", value_name = "TOKEN", value_delimiter = ',', hide_env_values = true)]
    pacs_token: Vec<String>,
    /// A file with a bearer token, read again for each delivery
    #[arg(long, env = "VESSELTRACK_PACS_TOKEN_FILE", value_name = "FILE", value_delimiter = ',')]
    pacs_token_file: Vec<String>,
    /// A PEM file with the certificate of the PACS, or of its authority [default: the system's]
    #[arg(long, env = "VESSELTRACK_PACS_CA", value_name = "FILE", value_delimiter = ',')]
    pacs_ca: Vec<String>,
    /// The modalities to track; * is any
    #[arg(
        long,
        env = "VESSELTRACK_PACS_MODALITIES",
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "OP,XC,XA,OT"
    )]
    pacs_modalities: Vec<String>,
    /// Which results go with a PDF
    #[arg(long, env = "VESSELTRACK_PACS_PDF", value_name = "WHEN", default_value = "verified")]
    pacs_pdf: SendsPdf,
    /// Erase an image once the PACS has its report, unless it has been edited since
    #[arg(long, env = "VESSELTRACK_ERASE_AFTER_DELIVERY", value_parser = BoolishValueParser::new())]
    erase_after_delivery: bool,
}

impl PacsSettings {
    pub(super) fn addresses(&self) -> &[String] {
        &self.pacs_url
    }

    pub(super) fn routing(&self, tenants: &[&str], identity: &Identity) -> Result<Routing, String> {
        let urls = by_tenant("--pacs-url", &self.pacs_url, tenants)?;
        let for_a_pacs = |flag, entries| match by_tenant(flag, entries, tenants)? {
            values if values.keys().all(|tenant| urls.contains_key(tenant)) => Ok(values),
            _ => Err(format!("{flag} is given for a tenant that has no --pacs-url")),
        };
        let tokens = for_a_pacs("--pacs-token", &self.pacs_token)?;
        let token_files = for_a_pacs("--pacs-token-file", &self.pacs_token_file)?;
        let authorities = for_a_pacs("--pacs-ca", &self.pacs_ca)?;
        let mut routing = Routing {
            sends_pdf: self.pacs_pdf,
            erases_after_delivery: self.erase_after_delivery,
            ..Routing::default()
        };
        for (&tenant, url) in &urls {
            let url = Url::parse(url).map_err(|_| NO_ADDRESS)?;
            let trust = authorities.get(tenant).map(|file| Trust::read(Path::new(file))).transpose();
            let trust = trust.map_err(|reason| format!("--pacs-ca {reason}"))?;
            let pacs = match (url.scheme(), tokens.get(tenant).copied(), token_files.get(tenant).copied()) {
                ("http" | "https", token, token_file) => {
                    let credentials = credentials(&url, token, token_file)?;
                    let pacs = DicomWeb::new(url, credentials, trust.as_ref());
                    Pacs::Stow(pacs.map_err(|cause| format!("--pacs-url or --pacs-ca: {cause}"))?)
                }
                ("dicom" | "dicoms", None, None) => Pacs::CStore(storage_provider(&url, trust.as_ref(), identity)?),
                ("dicom" | "dicoms", ..) => return Err("a token is for DICOMweb, and C-STORE cannot send one".into()),
                _ => return Err(NO_ADDRESS.into()),
            };
            routing.by_tenant.insert(tenant.to_owned(), pacs);
        }
        routing.modalities = given(&self.pacs_modalities).map(str::to_ascii_uppercase).collect();
        if routing.modalities.is_empty() && !urls.is_empty() {
            return Err("--pacs-modalities is empty; give a list such as OP,XC, or * for any".into());
        }
        Ok(routing)
    }
}

fn credentials(url: &Url, token: Option<&str>, token_file: Option<&str>) -> Result<Credentials, String> {
    match (url.username(), token, token_file) {
        (_, None, None) => Ok(Credentials::InUrl),
        ("", Some(token), None) if token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            Ok(Credentials::Token(token.into()))
        }
        ("", Some(_), None) => Err("--pacs-token must be the token alone, with no spaces".into()),
        ("", None, Some(file)) => {
            fs::File::open(file).map_err(|error| format!("--pacs-token-file {file}: {error}"))?;
            Ok(Credentials::TokenFile(file.into()))
        }
        _ => Err("give a PACS one of a user in --pacs-url, --pacs-token and --pacs-token-file".into()),
    }
}

fn storage_provider(url: &Url, trust: Option<&Trust>, identity: &Identity) -> Result<StorageProvider, String> {
    let wrong = |reason: &str| format!("--pacs-url must be of the form dicom://TITLE@HOST:PORT: {reason}");
    let host = match url.host().ok_or_else(|| wrong("it has no host"))? {
        Host::Ipv6(address) => address.to_string(),
        host => host.to_string(),
    };
    if url.password().is_some() || url.query().is_some() || !matches!(url.path(), "" | "/") {
        return Err(wrong("it takes no password, path or query"));
    }
    let called = percent_encoding::percent_decode_str(url.username()).decode_utf8_lossy().parse().map_err(wrong)?;
    let (tls, usual_port) = match url.scheme() {
        "dicoms" => {
            let tls = Trust::client(trust, identity.certified.as_ref()).map(|config| Arc::new(config).into());
            (Some(tls.map_err(|cause| format!("--pacs-ca or --dicom-tls-cert: {cause}"))?), 2762)
        }
        _ if trust.is_some() => return Err("--pacs-ca is given, but dicom:// has no TLS; write dicoms://".into()),
        _ => (None, 104),
    };
    Ok(StorageProvider { host, port: url.port().unwrap_or(usual_port), called, calling: identity.title.clone(), tls })
}

fn by_tenant<'a>(flag: &str, entries: &'a [String], tenants: &[&'a str]) -> Result<HashMap<&'a str, &'a str>, String> {
    let mut values = HashMap::new();
    for entry in given(entries) {
        let (tenant, value) = for_tenant(flag, entry, tenants)?;
        if values.insert(tenant, value).is_some() {
            return Err(format!("{flag} is given twice for the tenant {tenant}; write a comma in a password as %2C"));
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        settings: PacsSettings,
    }

    fn tenants_with_a_pacs(arguments: &str, tenants: &[&str]) -> Result<Vec<String>, String> {
        let settings = Command::parse_from(["serve"].into_iter().chain(arguments.split(' '))).settings;
        Ok(settings
            .routing(tenants, &Identity { title: "US".parse().unwrap(), certified: None })?
            .by_tenant
            .into_keys()
            .collect())
    }

    #[test]
    fn each_tenant_has_its_own_pacs_or_none() {
        assert_eq!(tenants_with_a_pacs("--pacs-url http://localhost/?a=b --pacs-token YQ==", &["a"]).unwrap(), ["a"]);
        assert_eq!(
            tenants_with_a_pacs("--pacs-url b=http://localhost --pacs-token b=YQ==", &["a", "b"]).unwrap(),
            ["b"]
        );
    }

    #[test]
    fn a_dicom_address_has_a_title_a_host_and_a_usual_port() {
        let identity = Identity { title: "US".parse().unwrap(), certified: None };
        for (url, expected) in
            [("dicom://My%20Pacs@[::1]/", ("My Pacs", "::1", 104)), ("DICOM://A+B@pacs:4242", ("A+B", "pacs", 4242))]
        {
            let found = storage_provider(&url.parse().unwrap(), None, &identity).unwrap();
            assert_eq!((found.called.as_str(), &*found.host, found.port), expected);
        }
    }

    #[test]
    fn doubtful_settings_are_refused_without_quoting_a_secret() {
        for arguments in [
            "--pacs-url http://user:secret@localhost",
            "--pacs-url c=http://user:secret@localhost",
            "--pacs-url a=ftp://user:secret@localhost",
            "--pacs-url a=http://localhost --pacs-token b=secret",
            "--pacs-url a=http://user:secret@localhost --pacs-token a=secret",
            "--pacs-url a=http://localhost --pacs-ca a=Cargo.toml",
            "--pacs-url a=dicom://localhost:104",
            "--pacs-url a=dicom://PACS:secret@localhost",
            "--pacs-url a=dicom://PACS@localhost --pacs-token a=secret",
        ] {
            assert!(!tenants_with_a_pacs(arguments, &["a", "b"]).unwrap_err().contains("secret"), "{arguments}");
        }
    }
}
