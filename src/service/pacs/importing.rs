//! Fetches a study from the tenant's PACS, as a job. A request names the study, and never a server.

use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::{Wanted, harvest::Harvest};
use crate::{
    Error,
    options::read_json,
    picture::is_uid,
    service::{
        Caller, Role, Service, Trace,
        error::{Result, ServiceError},
    },
    store::{Action, Claim, Job, JobTask, Lane, NewJob},
};

/// A job's request.
#[derive(Serialize, Deserialize)]
struct Errand {
    wanted: Wanted,
    subject: String,
}

impl Wanted {
    /// No refusal quotes a value.
    fn parse(json: &[u8]) -> Result<Self> {
        let refuse = |detail: &str| ServiceError::Invalid(detail.into());
        let shape =
            r#"send {"study_uid": "..."} or {"accession_number": "..."}, with one of the two as text and nothing else"#;
        let wanted = Self::deserialize(read_json(json)?).map_err(|_| refuse(shape))?;
        let [uid, number] = [wanted.study_uid, wanted.accession_number].map(|it| it.map(|it| it.trim().to_owned()));
        // To a PACS these would match many.
        let is_plain = |letter: char| (' '..='~').contains(&letter) && !"*?\\,".contains(letter);
        match (&uid, &number) {
            (Some(uid), None) if is_study(uid) => {}
            (Some(_), None) => return Err(refuse("study_uid must be a UID: up to 64 digits and points")),
            (None, Some(number)) if (1..=64).contains(&number.len()) && number.chars().all(is_plain) => {}
            (None, Some(_)) => {
                return Err(refuse("accession_number must be up to 64 characters of ASCII, without * ? , or \\"));
            }
            _ => return Err(refuse(shape)),
        }
        Ok(Self { study_uid: uid, accession_number: number })
    }
}

/// It becomes a segment of a path, so `..` must not pass.
fn is_study(uid: &str) -> bool {
    is_uid(uid) && uid.starts_with(|first: char| first.is_ascii_alphanumeric())
}

impl Service {
    pub(crate) async fn import(&self, caller: &Caller, body: &[u8], key: Option<String>) -> Result<Job> {
        let tenant = caller.tenant_as(Role::Grader)?;
        let errand = Errand { wanted: Wanted::parse(body)?, subject: caller.actor.subject.clone() };
        if !self.config.pacs.by_tenant.contains_key(tenant) {
            return Err(no_pacs());
        }
        let job = NewJob {
            actor: caller.actor.clone(),
            action: Some(Action::Import),
            id: None,
            image_id: String::new(),
            other_image_id: None,
            lane: Lane::Import,
            task: JobTask::Import,
            request: serde_json::to_vec(&errand).map_err(Error::internal)?.into(),
            format: "json".into(),
            idempotency_key: key.as_deref().map(crate::service::jobs::stored_key),
            deliver: false,
        };
        self.queue(&job, &self.gates.imports, key).await
    }

    /// An instance that is here already is left as it is, so a second try doubles nothing.
    pub(in crate::service) async fn fetch(self: &Arc<Self>, claim: &Claim, trace: &Trace) -> Result<Bytes> {
        let Errand { wanted, subject } = serde_json::from_slice(&claim.request).map_err(|_| ServiceError::Fault)?;
        let pacs = self.config.pacs.by_tenant.get(&claim.job.tenant).ok_or_else(no_pacs)?;
        let studies = match &wanted.accession_number {
            Some(number) => pacs.find(number).await?,
            None => wanted.study_uid.iter().cloned().collect(),
        };
        let caller = Caller::sender(&claim.job.tenant, &subject);
        let mut harvest = Harvest { service: self, caller, wanted: &wanted, trace, imported: Default::default() };
        for study in studies.iter().filter(|uid| is_study(uid)) {
            pacs.fetch(study, &mut harvest).await?;
        }
        match (&harvest.imported.images[..], &harvest.imported.failures[..]) {
            ([], []) => Err(ServiceError::NotFound("the PACS has no such study, or none with an image in it".into())),
            ([], [why, ..]) => Err(ServiceError::Invalid(format!("no image of the study could be taken: {why}"))),
            _ => Ok(serde_json::to_vec(&harvest.imported).map_err(Error::internal)?.into()),
        }
    }
}

fn no_pacs() -> ServiceError {
    ServiceError::Conflict("there is no PACS to fetch from; the operator sets one with --pacs-url".into())
}
