//! Finds studies by QIDO-RS, and fetches one by WADO-RS.

use percent_encoding::{AsciiSet, CONTROLS};
use reqwest::{Response, StatusCode, header};
use serde_json::Value;
use url::Url;

use super::{
    harvest::{Harvest, MOST_STUDIES},
    stow::{DicomWeb, answer_of, unreachable},
};
use crate::service::error::{Result, ServiceError};

const INSTANCES: &str = r#"multipart/related; type="application/dicom"; transfer-syntax=*"#;

impl DicomWeb {
    /// The UIDs of the studies with an accession number. A PACS may ignore a key, so the answer is checked for it.
    pub(super) async fn find(&self, number: &str) -> Result<Vec<String>> {
        let mut url = self.studies.clone();
        // Not every PACS reads a plus as a space, and Orthanc 1.10 decodes nothing.
        const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'+').add(b'&').add(b'=').add(b'%').add(b'#').add(b';');
        let encoded = percent_encoding::utf8_percent_encode(number, ESCAPED);
        let own = format!("AccessionNumber={encoded}&limit={MOST_STUDIES}");
        url.set_query(Some(&self.studies.query().map_or(own.clone(), |given| format!("{given}&{own}"))));
        let Some(response) = self.get(url, "application/dicom+json").await? else { return Ok(Vec::new()) };
        let answer = answer_of(response).await.map_err(ServiceError::Pacs)?;
        let studies: Vec<Value> = serde_json::from_slice(&answer).map_err(|_| {
            ServiceError::Pacs("the PACS did not answer the search with DICOM JSON; check --pacs-url".into())
        })?;
        let text = |study: &Value, tag: &str| study[tag]["Value"][0].as_str().map(|text| text.trim().to_owned());
        let matching = studies.iter().filter(|study| text(study, "00080050").as_deref() == Some(number));
        Ok(matching.filter_map(|study| text(study, "0020000D")).take(MOST_STUDIES).collect())
    }

    pub(super) async fn fetch(&self, study: &str, harvest: &mut Harvest<'_>) -> Result<()> {
        let mut url = self.studies.clone();
        url.set_path(&format!("{}/{study}", self.studies.path()));
        let Some(response) = self.get(url, INSTANCES).await? else { return Ok(()) };
        let kind = response.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).unwrap_or_default();
        let mut parameters = kind.split(';').filter_map(|parameter| parameter.trim().split_once('='));
        let boundary =
            parameters.find(|it| it.0.eq_ignore_ascii_case("boundary")).map(|it| it.1.trim_matches('"').to_owned());
        let boundary = boundary
            .ok_or(ServiceError::Pacs("the PACS did not answer with DICOM instances; check --pacs-url".into()))?;
        // The parser reads ahead for as long as its stream is ready.
        let chunks = futures_util::StreamExt::then(response.bytes_stream(), async |chunk| {
            tokio::task::yield_now().await;
            chunk
        });
        let mut parts = multer::Multipart::new(chunks, boundary);
        let broken = |_| ServiceError::Pacs("the answer of the PACS broke off; what came whole is kept".into());
        while let Some(mut part) = parts.next_field().await.map_err(broken)? {
            let (mut file, mut outcome) = (harvest.service.incoming(), Ok(()));
            while outcome.is_ok()
                && let Some(chunk) = part.chunk().await.map_err(broken)?
            {
                outcome = file.push(&chunk).await;
            }
            harvest.take(outcome.map(|()| file.finish())).await?;
        }
        Ok(())
    }

    /// `None` if the PACS has nothing.
    async fn get(&self, url: Url, accepted: &str) -> Result<Option<Response>> {
        let request = self.authorised(self.client.get(url).header(header::ACCEPT, accepted)).await;
        let response = request.map_err(ServiceError::Pacs)?.send().await;
        let response = response.map_err(|error| ServiceError::Pacs(unreachable(error)))?;
        match response.status() {
            StatusCode::NO_CONTENT | StatusCode::NOT_FOUND => Ok(None),
            status if status.is_success() => Ok(Some(response)),
            status => Err(ServiceError::Pacs(format!("the PACS answered {status}"))),
        }
    }
}
