//! The settings of `serve`. Each is a flag and a variable.

use std::{collections::BTreeSet, net::SocketAddr, path::PathBuf, time::Duration};

use clap::{Args, builder::BoolishValueParser, value_parser};

use super::{
    dicom::DicomSettings, logging::LogSettings, machine, pacs::PacsSettings, people::PeopleSettings,
    values::parse_address,
};
use crate::{
    dimse, http, service,
    store::{Location, Retention},
};

pub(super) const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";

#[derive(Args)]
pub(in crate::cli) struct Settings {
    /// The address and port to listen on. Any but loopback needs keys, an issuer or --no-auth
    #[arg(long, env = "VESSELTRACK_LISTEN", default_value = DEFAULT_ADDRESS, value_name = "ADDR", value_parser = parse_address)]
    pub(super) listen: SocketAddr,
    #[command(flatten)]
    pub(super) storage: Storage,
    /// Erase an image when it has seen no upload, job or edit for this long, such as 30d [default: never]
    #[arg(long, env = "VESSELTRACK_RETENTION", value_name = "TIME", value_parser = parse_time)]
    retention: Option<Duration>,
    /// Let --retention also erase images whose tracing has been corrected
    #[arg(long, env = "VESSELTRACK_EXPIRE_CORRECTED", value_parser = BoolishValueParser::new())]
    expire_corrected: bool,
    /// Store no attribute of a DICOM file that names its patient, and a pseudonym in their place
    #[arg(long, env = "VESSELTRACK_DEIDENTIFY", value_parser = BoolishValueParser::new())]
    deidentify: bool,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    people: PeopleSettings,
    #[command(flatten)]
    pacs: PacsSettings,
    #[command(flatten)]
    dicom: DicomSettings,
    #[command(flatten)]
    pub(super) limits: Limits,
    #[command(flatten)]
    pub(super) log: LogSettings,
}

#[derive(Args)]
pub(in crate::cli) struct Storage {
    /// The folder that holds images, tracings, jobs and results
    #[arg(long, env = "VESSELTRACK_DATA_DIR", default_value = "vesseltrack-data", value_name = "DIR")]
    data_dir: PathBuf,
    /// Keep records in PostgreSQL: postgres://user:password@host/database
    #[arg(long, env = "VESSELTRACK_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,
    /// Keep files in S3, with the AWS_* variables: s3://bucket/prefix
    #[arg(long, env = "VESSELTRACK_BLOB_URL", value_name = "URL", hide_env_values = true)]
    blob_url: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
struct Access {
    /// Tenants and their keys: tenant:key,...
    #[arg(long, env = "VESSELTRACK_API_KEYS", value_name = "LIST", hide_env_values = true)]
    api_keys: Option<String>,
    /// A file with a tenant:key on each line
    #[arg(long, env = "VESSELTRACK_API_KEYS_FILE", value_name = "FILE")]
    api_keys_file: Option<PathBuf>,
    /// Listen beyond loopback without keys
    #[arg(long, env = "VESSELTRACK_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,
    /// Names that clients may use in Host, beside localhost and IP addresses; * is any
    #[arg(long, env = "VESSELTRACK_ALLOWED_HOSTS", value_name = "LIST", value_delimiter = ',')]
    allowed_hosts: Vec<String>,
    /// Origins whose pages may call the API, such as https://viewer.example; * is any
    #[arg(long, env = "VESSELTRACK_CORS_ORIGINS", value_name = "LIST", value_delimiter = ',', value_parser = parse_origin)]
    cors_origins: Vec<String>,
    /// Serve everything under this prefix, such as /vessels
    #[arg(long, env = "VESSELTRACK_BASE_PATH", value_name = "PATH", value_parser = parse_base_path)]
    base_path: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Cores to compute on [default: the container's or the machine's]
    #[arg(long, env = "VESSELTRACK_THREADS", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The budget for the cache, bodies, decoding and tracking [default: 3/4 of the container's limit, or half the machine]
    #[arg(long, env = "VESSELTRACK_MEMORY_MB", value_name = "MIB", value_parser = value_parser!(u32).range(16..))]
    memory_mb: Option<u32>,
    /// The most of that budget that the cache may hold [default: half, up to 320 a thread]
    #[arg(long, env = "VESSELTRACK_CACHE_MB", value_name = "MIB")]
    cache_mb: Option<u32>,
    /// How many long jobs may wait
    #[arg(long, env = "VESSELTRACK_QUEUE", default_value_t = 64, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    queue: u32,
    /// How many clicks may wait [default: 32 a thread]
    #[arg(long, env = "VESSELTRACK_CLICK_QUEUE", value_name = "N", value_parser = value_parser!(u16).range(1..))]
    click_queue: Option<u16>,
    /// The largest upload
    #[arg(long, env = "VESSELTRACK_MAX_BODY_MB", default_value_t = 256, value_name = "MIB", value_parser = value_parser!(u32).range(1..))]
    max_body_mb: u32,
    /// The largest JSON request
    #[arg(long, env = "VESSELTRACK_MAX_JSON_KB", default_value_t = 1024, value_name = "KIB", value_parser = value_parser!(u32).range(1..))]
    max_json_kb: u32,
    /// The largest picture, in millions of pixels
    #[arg(long, env = "VESSELTRACK_MAX_MEGAPIXELS", default_value_t = 100, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_megapixels: u32,
    /// The most points in a request
    #[arg(long, env = "VESSELTRACK_MAX_POINTS", default_value_t = 10_000, value_name = "N")]
    max_points: usize,
    /// How long a client may stall in sending or reading, or leave its connection idle
    #[arg(long, env = "VESSELTRACK_CLIENT_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = parse_time)]
    client_timeout: Duration,
    /// How long after its replica falls silent a job passes to another
    #[arg(long, env = "VESSELTRACK_LEASE", default_value = "15s", value_name = "TIME", value_parser = parse_time)]
    lease: Duration,
    /// The time from SIGTERM to exit, at most
    #[arg(long, env = "VESSELTRACK_GRACE", default_value = "8s", value_name = "TIME", value_parser = parse_time)]
    pub(super) grace: Duration,
}

impl Storage {
    pub(super) fn location(&self) -> Location {
        // Compose and Helm pass an empty variable for one that is not set.
        let given = |url: &Option<String>| url.clone().filter(|url| !url.is_empty());
        Location {
            data_dir: self.data_dir.clone(),
            database_url: given(&self.database_url),
            blob_url: given(&self.blob_url),
        }
    }
}

impl Limits {
    pub(super) fn threads(&self) -> usize {
        self.threads.map_or_else(machine::cores, usize::from)
    }
}

impl Settings {
    pub(super) fn service(&self, tenants: &[&str]) -> Result<service::Config, String> {
        let limits = &self.limits;
        let bytes = |count: u64| usize::try_from(count).unwrap_or(usize::MAX / 2);
        let mebibytes = |count: u32| bytes(u64::from(count) << 20);
        let threads = limits.threads();
        let memory = limits.memory_mb.map_or_else(|| bytes(machine::memory_budget()), mebibytes);
        Ok(service::Config {
            threads,
            memory,
            cache: limits.cache_mb.map_or((memory / 2).min(mebibytes(320 * threads as u32)), mebibytes).min(memory),
            queue: limits.queue as usize,
            click_queue: limits.click_queue.map_or(32 * threads, usize::from),
            // One body may be read outside the allowance that the others share, so it must fit beside them.
            max_body: mebibytes(limits.max_body_mb).min(memory / 2),
            max_pixels: u64::from(limits.max_megapixels) * 1_000_000,
            max_points: limits.max_points,
            retention: self.retention.map(|age| Retention { age, takes_corrected: self.expire_corrected }),
            deidentify: self.deidentify,
            lease: limits.lease,
            pacs: self.routing(tenants)?,
        })
    }

    pub(super) fn routing(&self, tenants: &[&str]) -> Result<service::Routing, String> {
        self.pacs.routing(tenants, &self.dicom.identity()?)
    }

    pub(super) fn dicom_door(&self, tenants: &[&str]) -> Result<Option<(SocketAddr, dimse::Config)>, String> {
        self.dicom.door(tenants, self.limits.queue as usize, self.limits.client_timeout)
    }

    /// All that a setting can be for. If a claim names them, they are known only from those settings.
    pub(super) fn tenants(&self) -> Result<Vec<String>, String> {
        let keys = self.keys()?;
        let mut tenants: BTreeSet<String> = keys.tenants().into_iter().map(String::from).collect();
        match self.people.tenant(&keys) {
            Some(http::TenantOf::Everyone(shared)) => tenants.extend([shared]),
            Some(http::TenantOf::Claim(_)) => {
                let entries = self.pacs.addresses().iter().chain(self.dicom.caller_entries());
                let named = entries.filter_map(|entry| Some(entry.trim().split_once('=')?.0));
                tenants.extend(named.filter(|name| !name.contains("://")).map(String::from));
            }
            None => {}
        }
        Ok(tenants.into_iter().collect())
    }

    fn keys(&self) -> Result<http::Keys, String> {
        let access = &self.access;
        let mut keys = http::Keys::default();
        if let Some(list) = access.api_keys.as_ref().filter(|list| !list.is_empty()) {
            keys.add(list).map_err(|reason| format!("--api-keys: {reason}"))?;
        }
        if let Some(file) = &access.api_keys_file {
            let bytes = std::fs::read(file).map_err(|error| error.to_string());
            let text = bytes.and_then(|bytes| crate::text::decode(&bytes).map_err(|error| error.to_string()));
            text.and_then(|text| keys.add(&text))
                .map_err(|reason| format!("--api-keys-file {}: {reason}", file.display()))?;
        }
        Ok(keys)
    }

    pub(super) fn http(&self) -> Result<http::Config, String> {
        let (access, keys) = (&self.access, self.keys()?);
        let issuer = self.people.issuer(&keys)?;
        if keys.is_empty() && issuer.is_none() && !access.no_auth && !self.listen.ip().to_canonical().is_loopback() {
            return Err(format!(
                "anybody who reaches {} could read every image; set --api-keys, --api-keys-file or --oidc-issuer, or say --no-auth",
                self.listen
            ));
        }
        let entries = |list: &[String]| {
            list.iter().map(|entry| entry.trim().to_owned()).filter(|entry| !entry.is_empty()).collect()
        };
        Ok(http::Config {
            keys,
            issuer,
            allowed_hosts: entries(&access.allowed_hosts),
            cors_origins: entries(&access.cors_origins),
            base_path: access.base_path.clone().unwrap_or_default(),
            max_json: (self.limits.max_json_kb as usize).saturating_mul(1024),
            client_timeout: self.limits.client_timeout,
        })
    }
}

fn parse_time(text: &str) -> Result<Duration, String> {
    let century = Duration::from_secs(100 * 365 * 86_400);
    let time =
        humantime::parse_duration(text).ok().filter(|time| (Duration::from_millis(100)..=century).contains(time));
    time.ok_or_else(|| "give a time from 100ms to 99y with its unit, such as 30s, 12h or 90d".into())
}

fn parse_origin(text: &str) -> Result<String, String> {
    match url::Url::parse(text) {
        Ok(url) if url.origin().is_tuple() && url.path() == "/" => Ok(url.origin().ascii_serialization()),
        _ if matches!(text.trim(), "*" | "") => Ok(text.into()),
        _ => {
            Err("give a scheme and a host with no path, such as https://viewer.example or http://localhost:3000".into())
        }
    }
}

fn parse_base_path(text: &str) -> Result<String, String> {
    let segments = text.split('/').filter(|segment| !segment.is_empty());
    let is_plain =
        |segment: &str| segment.bytes().all(|letter| letter.is_ascii_alphanumeric() || b"-._~".contains(&letter));
    if !segments.clone().all(|segment| is_plain(segment) && segment != "." && segment != "..") {
        return Err("give a path of letters, digits and - . _ ~, such as /vessels".into());
    }
    Ok(segments.flat_map(|segment| ["/", segment]).collect())
}
