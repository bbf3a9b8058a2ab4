//! `check-pacs`: tries each PACS as a delivery would, and stores nothing in it.

use std::{collections::BTreeMap, io::Write};

use futures_util::future::join_all;

use super::{Outcome, settings::Settings};

pub(super) fn run(settings: &Settings) -> Outcome {
    let routing = settings.routing(&settings.tenants()?.iter().map(String::as_str).collect::<Vec<_>>())?;
    if routing.by_tenant.is_empty() {
        return Err("there is no PACS to check; give --pacs-url and the other settings as you do to serve".into());
    }
    let by_tenant: BTreeMap<_, _> = routing.by_tenant.iter().collect();
    let runtime = tokio::runtime::Runtime::new()?;
    let findings = runtime.block_on(join_all(by_tenant.values().map(|pacs| pacs.check())));
    // A search for a host name cannot be cancelled.
    runtime.shutdown_background();
    for ((tenant, pacs), finding) in by_tenant.iter().zip(&findings) {
        match finding {
            Ok(shown) => writeln!(std::io::stdout(), "{tenant}: {pacs} is ready: {shown}")?,
            Err(fault) => writeln!(std::io::stdout(), "{tenant}: {pacs} is not ready: {fault}")?,
        }
    }
    if findings.iter().all(Result::is_ok) { Ok(()) } else { Err("results would not reach every PACS".into()) }
}
