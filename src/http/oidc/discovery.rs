//! What an issuer publishes: its addresses and its keys. What was last fetched stays in use while it is away.

use std::{
    sync::{Arc, PoisonError, RwLock},
    time::Duration,
};

use jsonwebtoken::{DecodingKey, jwk::Jwk};
use reqwest::{Client, redirect};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use tokio::{sync::Mutex, time::Instant};
use url::{Host, Url};

const PATIENCE: Duration = Duration::from_secs(5);
/// However many tokens name unknown keys, the issuer is asked no more often.
const LEAST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_DOCUMENT: usize = 1 << 20;

/// The members of its configuration that are used here or by the page.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::http) struct Addresses {
    pub(super) issuer: String,
    #[serde(skip_serializing)]
    jwks_uri: String,
    authorization_endpoint: Option<String>,
    pub(in crate::http) token_endpoint: Option<String>,
    end_session_endpoint: Option<String>,
}

pub(super) struct Key {
    pub(super) id: Option<String>,
    /// The one that it is for, if it says so.
    pub(super) algorithm: Option<String>,
    pub(super) key: DecodingKey,
}

pub(super) struct Published {
    pub(super) addresses: Addresses,
    pub(super) keys: Vec<Key>,
}

pub(super) struct Discovery {
    issuer: String,
    client: Client,
    known: RwLock<Option<Arc<Published>>>,
    /// When the last fetch began, and whether it failed. It is held during a fetch.
    last: Mutex<Option<(Instant, bool)>>,
}

/// Keys that came over plain HTTP could be anybody's, unless they never left this machine.
fn trusted_address(text: &str) -> Result<Url, &'static str> {
    let url = Url::parse(text).map_err(|_| "give an address such as https://login.example/realms/hospital")?;
    match url.scheme() {
        "https" => Ok(url),
        "http" if is_loopback(&url) => Ok(url),
        _ => Err("it must be https, or http on loopback"),
    }
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

impl Discovery {
    pub(super) fn new(issuer: &str) -> Result<Self, String> {
        let url = trusted_address(issuer)?;
        crate::wire::install_tls_provider();
        let mut builder = Client::builder().redirect(redirect::Policy::none()).timeout(PATIENCE);
        if is_loopback(&url) {
            builder = builder.no_proxy();
        }
        // Plain HTTP must also work on a system that has no certificates.
        if url.scheme() == "http" {
            builder = builder.tls_certs_only([]);
        }
        let client = builder.build().map_err(|error| error.to_string())?;
        Ok(Self {
            issuer: issuer.trim_end_matches('/').into(),
            client,
            known: RwLock::default(),
            last: Mutex::default(),
        })
    }

    pub(super) fn known(&self) -> Option<Arc<Published>> {
        self.known.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// What is known after a fetch that began no earlier than this call. Callers who wait together share one.
    pub(super) async fn refreshed(&self) -> Option<Arc<Published>> {
        let (asked, mut last) = (Instant::now(), self.last.lock().await);
        if last.is_none_or(|(began, _)| began < asked) {
            tokio::time::sleep_until(last.map_or(asked, |(began, _)| began + LEAST_PAUSE)).await;
            let was_failing = last.is_some_and(|it| it.1);
            // This counts even if the caller leaves meanwhile, but then it answers nobody who is waiting.
            let began = Instant::now();
            *last = Some((asked, was_failing));
            let outcome = self.fetch().await;
            *last = Some((began, outcome.is_err()));
            match outcome {
                Ok(published) => *self.known.write().unwrap_or_else(PoisonError::into_inner) = Some(published.into()),
                Err(cause) if !was_failing => tracing::warn!(cause, "the issuer's keys could not be fetched"),
                Err(_) => {}
            }
        }
        self.known()
    }

    async fn fetch(&self) -> Result<Published, String> {
        let addresses: Addresses = self.get(&format!("{}/.well-known/openid-configuration", self.issuer)).await?;
        if addresses.issuer.trim_end_matches('/') != self.issuer {
            return Err(format!("it calls itself {:?}; give that as --oidc-issuer", addresses.issuer));
        }
        let set: Value = self.get(&addresses.jwks_uri).await?;
        // A key of a kind that is not known here must not hide the others.
        let key = |it: &Value| {
            let text = |member: &str| it[member].as_str().map(str::to_owned);
            let is_for_signing = text("use").is_none_or(|purpose| purpose == "sig") && it["kty"] != "oct";
            let key = DecodingKey::from_jwk(&Jwk::deserialize(it).ok().filter(|_| is_for_signing)?).ok()?;
            Some(Key { id: text("kid"), algorithm: text("alg"), key })
        };
        let keys: Vec<_> = set["keys"].as_array().into_iter().flatten().filter_map(key).collect();
        if keys.is_empty() {
            Err("it publishes no key for signatures".into())
        } else {
            Ok(Published { addresses, keys })
        }
    }

    async fn get<T: DeserializeOwned>(&self, address: &str) -> Result<T, String> {
        let url = trusted_address(address).map_err(|reason| format!("{address}: {reason}"))?;
        let explained = |error: reqwest::Error| {
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |&error| error.source());
            causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
        };
        let response = self.client.get(url).send().await.and_then(reqwest::Response::error_for_status);
        let (mut response, mut body) = (response.map_err(explained)?, Vec::new());
        while body.len() < LONGEST_DOCUMENT
            && let Some(chunk) = response.chunk().await.map_err(explained)?
        {
            body.extend_from_slice(&chunk);
        }
        serde_json::from_slice(&body).map_err(|error| format!("{address}: {error}"))
    }
}
