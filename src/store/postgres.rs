//! Connections to PostgreSQL, made as libpq would make them and so that a pooler may stand in between.

use std::{env, path::PathBuf};

use sqlx::{
    ConnectOptions, PgConnection, Row,
    postgres::{PgConnectOptions, PgSslMode},
};
use url::Url;

use super::error::{Result, StoreError};

pub(super) fn options(url: &str) -> Result<PgConnectOptions> {
    options_with(&parsed(url)?, root_of(url)?)
}

fn parsed(url: &str) -> Result<Url> {
    let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "postgres" | "postgresql"));
    url.ok_or_else(|| StoreError::Unusable("the database URL must be postgres://user:password@host/database".into()))
}

/// The file of certificates to trust: the URL's, the variable's, or the one in libpq's usual place.
pub(super) fn root_of(url: &str) -> Result<Option<PathBuf>> {
    let usual = env::home_dir().map(|home| home.join(".postgresql/root.crt")).filter(|file| file.is_file());
    let set = env::var_os("PGSSLROOTCERT").filter(|file| !file.is_empty());
    Ok(named_root(&parsed(url)?).or(set.map(PathBuf::from)).or(usual))
}

fn named_root(url: &Url) -> Option<PathBuf> {
    let named = url.query_pairs().filter(|(key, _)| ["sslrootcert", "ssl-root-cert", "ssl-ca"].contains(&&**key));
    named.last().map(|(_, file)| PathBuf::from(&*file))
}

/// `root` is the certificate that applies unless the URL names one.
fn options_with(url: &Url, root: Option<PathBuf>) -> Result<PgConnectOptions> {
    // PgBouncer refuses this parameter, and no column holds a floating-point number.
    let mut options = PgConnectOptions::from_url(url)?.extra_float_digits(None);
    if options.get_application_name().is_none() {
        options = options.application_name(env!("CARGO_PKG_NAME"));
    }
    let root = named_root(url).or(root);
    Ok(match (root, options.get_ssl_mode()) {
        (None, _) | (_, PgSslMode::Disable) => options,
        // The system's authorities are always trusted, so there is none to add.
        (Some(root), _) if root.as_os_str() == "system" => {
            options.ssl_root_cert_from_pem(Vec::new()).ssl_mode(PgSslMode::VerifyFull)
        }
        (Some(root), PgSslMode::Require) => options.ssl_root_cert(root).ssl_mode(PgSslMode::VerifyCa),
        (Some(root), _) => options.ssl_root_cert(root),
    })
}

/// Whether a pooler stands in between. It cannot pass our start-up parameters on, so the server has them from
/// somewhere other than its client.
pub(super) async fn is_pooled(connection: &mut PgConnection) -> Result<bool> {
    let sql = "SELECT bool_or(source <> 'client') FROM pg_settings WHERE name IN ('TimeZone', 'application_name')";
    Ok(sqlx::raw_sql(sql).fetch_one(connection).await?.try_get::<Option<bool>, _>(0)?.unwrap_or(true))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn require_verifies_the_chain_once_there_is_a_root_certificate() {
        let mode = |query: &str, root: Option<&str>| {
            let url = format!("postgres://localhost/a?{query}").parse().unwrap();
            format!("{:?}", options_with(&url, root.map(Into::into)).unwrap().get_ssl_mode())
        };
        assert_eq!(mode("sslmode=require", None), "Require");
        assert_eq!(mode("sslmode=require&sslrootcert=ca.pem", None), "VerifyCa");
        assert_eq!(mode("sslmode=require", Some("ca.pem")), "VerifyCa");
        assert_eq!(mode("sslmode=verify-full", Some("ca.pem")), "VerifyFull");
        assert_eq!(mode("sslmode=require&sslrootcert=system", None), "VerifyFull");
        assert_eq!(mode("sslmode=disable", Some("ca.pem")), "Disable");
    }
}
