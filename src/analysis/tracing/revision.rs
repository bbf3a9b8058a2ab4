//! Freezes a tracing: works out its numbers once, for the answer and for the store alike.

use super::{Pool, Tracing};
use crate::warning::Warning;
use crate::{Answer, Error};

/// A revision that is ready to be stored, and what its client will get.
pub(crate) struct Draft {
    pub document: Vec<u8>,
    pub digest: String,
    /// Those that the revisions before it lack.
    pub vertices: Vec<u8>,
    pub answer: Answer,
}

impl Tracing {
    /// `pool` has the vertices of the revisions before it. The `remark` is about this revision alone.
    pub fn freeze(&self, number: u32, mut pool: Pool, remark: Option<Warning>) -> Result<Draft, Error> {
        let (mut answer, known) = (self.outline_as(number), pool.0.len());
        answer.warnings.extend(remark);
        let outline = answer.clone();
        let (document, ()) = rayon::join(|| self.store(&outline, &mut pool), || self.fill_in(&mut answer));
        let digest = serde_json::to_string(&answer.digest()).map_err(Error::internal)?;
        Ok(Draft { document: document?, digest, vertices: pool.0.split_off(known), answer })
    }

    pub(super) fn outline_as(&self, revision: u32) -> Answer {
        let mut answer = self.outline();
        (answer.revision, answer.corrected) = (Some(revision), Some(self.corrections.count > 0));
        (answer.corrected_by, answer.verified) = (self.corrections.graders.clone(), self.corrections.verified.clone());
        answer.pixel_spacing_mm = self.spacing;
        answer
    }
}

impl Draft {
    pub fn bytes(&self) -> usize {
        self.answer.bytes() + self.document.len()
    }
}
