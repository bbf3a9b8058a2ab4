//! Erasing images: when asked, when their time is up, and when the PACS has their report.

use std::time::Duration;

use super::{
    Action, Actor, Notice, Store, audit,
    database::{Value, values},
    error::{Result, StoreError},
    files,
    images::{first, parse},
    loose,
    squeezing::Bulk,
};

/// When images are erased by themselves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retention {
    /// How long an image stays after its last upload, job or revision.
    pub(crate) age: Duration,
    /// Whether one whose tracing has been edited goes too.
    pub(crate) takes_corrected: bool,
}

/// A condition on an image, with its values.
type Due = (&'static str, Vec<Value>);

/// Holds for an image with no upload and no work in the last `$1` microseconds, and no revision above `$2`.
const IS_EXPIRED: &str = "uploaded_at < {now} - $1 AND NOT EXISTS (\
    SELECT 1 FROM jobs LEFT JOIN deliveries ON job_id = jobs.id \
    WHERE jobs.tenant = images.tenant AND image_id = images.id \
    AND (finished_at IS NULL OR finished_at >= {now} - $1 OR deliveries.status = 'pending')) AND NOT EXISTS (\
    SELECT 1 FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
    AND (revision > $2 OR revisions.created_at >= {now} - $1))";

/// Holds for an image whose latest revision the PACS has, and of which nothing else is on its way there.
const IS_DELIVERED: &str = "delivered_revision IS NOT NULL AND NOT EXISTS (\
    SELECT 1 FROM jobs JOIN deliveries ON job_id = jobs.id \
    WHERE jobs.tenant = images.tenant AND image_id = images.id AND deliveries.status = 'pending') AND NOT EXISTS (\
    SELECT 1 FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
    AND revision > delivered_revision)";

impl Store {
    /// Erases an image with its tracing, jobs, results and deliveries, and its file unless another image has that too. Says
    /// whether there was one.
    pub(crate) async fn delete_image(&self, actor: &Actor, id: &str) -> Result<bool> {
        self.delete_image_if(actor, id, None).await
    }

    /// Erases images whose time is up, and says whether there may be more.
    pub(crate) async fn expire_images(&self, Retention { age, takes_corrected }: Retention) -> Result<bool> {
        self.delete_images((IS_EXPIRED, values![age, if takes_corrected { i64::MAX } else { 1 }])).await
    }

    /// The same for those that a delivery has marked.
    pub(crate) async fn erase_delivered(&self) -> Result<bool> {
        self.delete_images((IS_DELIVERED, values![])).await
    }

    async fn delete_images(&self, due: Due) -> Result<bool> {
        let rows =
            self.database.read(&format!("SELECT * FROM images WHERE {} LIMIT 100", due.0), due.1.clone()).await?;
        for row in &rows {
            let image = parse(row)?;
            self.delete_image_if(&Actor::service(&image.tenant), &image.id, Some(due.clone())).await?;
        }
        Ok(!rows.is_empty())
    }

    async fn delete_image_if(&self, actor: &Actor, id: &str, due: Option<Due>) -> Result<bool> {
        match self.erasing(|| self.delete_at_once(actor, id, due.clone())).await {
            Err(StoreError::Full) => {
                self.erase_in_pieces(actor, id, Bulk::Revisions).await?;
                self.erase_in_pieces(actor, id, Bulk::Jobs).await?;
                self.delete_at_once(actor, id, None).await
            }
            outcome => outcome,
        }
    }

    async fn delete_at_once(&self, actor: &Actor, id: &str, due: Option<Due>) -> Result<bool> {
        let tenant = &*actor.tenant;
        let mut transaction = self.begin_on_files(tenant).await?;
        transaction.draw_on_reserve().await?;
        // The lock keeps new jobs and revisions out until the image is gone.
        let lock = "SELECT * FROM images WHERE tenant = $1 AND id = $2 {for_update}";
        let mut found = first(&transaction.run(lock, values![tenant, id]).await?)?;
        if let Some((condition, mut bound)) = due {
            let sql = format!(
                "SELECT * FROM images WHERE {condition} AND tenant = ${} AND id = ${}",
                bound.len() + 1,
                bound.len() + 2
            );
            bound.extend(values![tenant, id]);
            found = first(&transaction.run(&sql, bound).await?)?;
        }
        let Some(image) = found else { return transaction.rollback().await.map(|()| false) };

        let own = files::unlink(&mut transaction, tenant, id, &image.blob).await?;
        let sql = "DELETE FROM jobs WHERE (tenant = $1 AND image_id = $2) OR (tenant = $1 AND other_image_id = $2) RETURNING id, result";
        let (results, unfinished) = super::squeezing::left_by(&transaction.run(sql, values![tenant, id]).await?)?;
        let (blobs, notices) = ([own, results].concat(), std::iter::once(Notice::Erased(image.blob)).chain(unfinished));
        transaction.run("DELETE FROM images WHERE tenant = $1 AND id = $2", values![tenant, id]).await?;
        for blob in &blobs {
            loose::abandon(&mut transaction, blob).await?;
        }
        audit::record(&mut transaction, actor, Action::Erase, &[id]).await?;
        let erasure = self.recent.as_ref().map(|recent| recent.erasing(tenant, id));
        transaction.commit().await?;
        drop(erasure);

        for notice in notices {
            self.announce(notice).await;
        }
        // The deletion stands from here on: what cannot be erased now, the sweep erases later.
        for blob in &blobs {
            if self.erase_blob(blob).await.is_err() && self.blobs.check().await.is_err() {
                break;
            }
        }
        let _ = self.database.scrub().await;
        Ok(true)
    }
}
