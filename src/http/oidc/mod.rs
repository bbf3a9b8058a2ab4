//! People: the access tokens of an OpenID Connect issuer.

mod claims;
mod discovery;
mod signatures;

use std::{sync::Arc, time::Duration};

use axum::http::StatusCode;
use jsonwebtoken::{Header, Validation, errors::ErrorKind};
use serde::Serialize;
use serde_json::Value;

pub(crate) use self::claims::{Claims, TenantOf};
use self::discovery::{Addresses, Discovery, Published};
use super::problem::{Problem, Result};
use crate::service::Caller;

/// By so many seconds our clock may differ from the issuer's.
const LEEWAY: u64 = 10;
/// A key that the issuer has withdrawn is believed no longer than this.
const REFRESH: Duration = Duration::from_secs(60);

/// What the page needs to sign someone in.
#[derive(Clone, Serialize)]
pub(crate) struct PageClient {
    pub(crate) client_id: String,
    pub(crate) scope: String,
}

#[derive(Serialize)]
pub(super) struct SignIn {
    #[serde(flatten)]
    client: PageClient,
    audience: String,
    #[serde(flatten)]
    pub(super) addresses: Addresses,
}

pub(crate) struct Issuer {
    discovery: Discovery,
    audience: String,
    claims: Claims,
    page: Option<PageClient>,
}

impl Issuer {
    pub(crate) fn new(
        url: &str,
        audience: &str,
        claims: Claims,
        page: Option<PageClient>,
    ) -> std::result::Result<Self, String> {
        signatures::install();
        Ok(Self { discovery: Discovery::new(url)?, audience: audience.into(), claims, page })
    }

    /// Runs for ever.
    pub(super) async fn follow_keys(self: Arc<Self>) {
        loop {
            self.discovery.refreshed().await;
            tokio::time::sleep(REFRESH).await;
        }
    }

    /// `None` if the page has no client.
    pub(super) async fn sign_in(&self) -> Result<Option<SignIn>> {
        let Some(client) = self.page.clone() else { return Ok(None) };
        Ok(Some(SignIn {
            client,
            audience: self.audience.clone(),
            addresses: self.published().await?.addresses.clone(),
        }))
    }

    async fn published(&self) -> Result<Arc<Published>> {
        let away = || Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the issuer of tokens has not been reached yet");
        match self.discovery.known() {
            Some(known) => Ok(known),
            None => self.discovery.refreshed().await.ok_or_else(away),
        }
    }

    pub(super) async fn caller(&self, token: &str) -> Result<Caller> {
        let refuse = |detail: &str| Problem::new(StatusCode::UNAUTHORIZED, detail);
        let header = jsonwebtoken::decode_header(token)
            .map_err(|_| refuse("what Authorization holds is neither one of this service's keys nor a signed JWT"))?;
        let known = self.published().await?;
        let mut checked = self.check(token, &header, &known);
        // The issuer may have a new key.
        if checked.is_none() && (header.kid.is_none() || known.keys.iter().all(|key| key.id != header.kid)) {
            checked = self.discovery.refreshed().await.and_then(|fresh| self.check(token, &header, &fresh));
        }
        match checked.ok_or_else(|| refuse("the token is not signed by a key of the issuer"))? {
            Ok(claims) => self.claims.caller(&claims),
            Err(ErrorKind::ExpiredSignature) => Err(refuse("the token has expired")),
            Err(ErrorKind::ImmatureSignature) => Err(refuse("the token is not valid yet")),
            Err(ErrorKind::InvalidAudience) => Err(refuse("the token is for another audience than this service")),
            Err(ErrorKind::InvalidIssuer) => Err(refuse("the token is from another issuer")),
            Err(_) => Err(refuse("the token needs the claims iss, aud, sub and exp, each in its usual form")),
        }
    }

    /// The token's claims. `None` if no key has signed it.
    fn check(
        &self,
        token: &str,
        header: &Header,
        published: &Published,
    ) -> Option<std::result::Result<Value, ErrorKind>> {
        let mut rules = Validation::new(header.alg);
        (rules.leeway, rules.validate_nbf) = (LEEWAY, true);
        rules.set_required_spec_claims(&["iss", "aud", "sub", "exp"]);
        rules.set_issuer(&[&published.addresses.issuer]);
        rules.set_audience(&[&self.audience]);
        let algorithm = format!("{:?}", header.alg);
        let keys = published.keys.iter().filter(|key| {
            (header.kid.is_none() || key.id == header.kid) && key.algorithm.as_ref().is_none_or(|own| *own == algorithm)
        });
        let decoded = keys.map(|key| jsonwebtoken::decode(token, &key.key, &rules).map_err(|error| error.into_kind()));
        let mut claims = decoded.map(|outcome| outcome.map(|token| token.claims));
        claims.find(|outcome| !matches!(outcome, Err(ErrorKind::InvalidSignature | ErrorKind::InvalidAlgorithm)))
    }
}
