//! Image records and their files.

use std::time::Duration;

use bytes::Bytes;
use sqlx::{Row, any::AnyRow};

use super::{
    Notice, Page, Paging, Store,
    database::{Value, values},
    error::{Result, StoreError},
    files, loose,
};
use crate::{Spacing, picture::Run};

/// The place of a DICOM instance in its study; as a filter, what is set must match.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Uids {
    pub(crate) study: Option<String>,
    pub(crate) series: Option<String>,
    pub(crate) instance: Option<String>,
}

/// What an image and its file are called. Both come from the content.
pub(crate) struct Ids {
    pub(crate) image: String,
    /// That of the file's first frame with no spacing given.
    pub(crate) file: String,
}

/// What is known of an image before it is stored.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ImageFacts {
    pub(crate) name: Option<String>,
    pub(crate) format: String,
    pub(crate) frame: u32,
    /// Release 0.1.0 did not note it.
    pub(crate) run: Option<Run>,
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) spacing: Option<Spacing>,
    pub(crate) is_spacing_estimated: bool,
    pub(crate) uids: Uids,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub(crate) tenant: String,
    pub(crate) id: String,
    /// Unlike the id, this key is never shared with another tenant or with an upload after a deletion. A file's first
    /// image has its blob under it.
    pub(crate) blob: String,
    pub(crate) bytes: usize,
    pub(crate) facts: ImageFacts,
    pub(crate) created_at: i64,
}

const SELECT: &str = "SELECT * FROM images";
const NOTE_UPLOAD: &str = "UPDATE images SET uploaded_at = {now} WHERE tenant = $1 AND id = $2 RETURNING *";

/// When images are erased by themselves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retention {
    /// How long an image stays after its last upload, job or revision.
    pub(crate) age: Duration,
    /// Whether one whose tracing has been edited goes too.
    pub(crate) takes_corrected: bool,
}

impl Retention {
    /// `$1` and `$2` of [`IS_EXPIRED`].
    fn values(self) -> Vec<Value> {
        values![self.age, if self.takes_corrected { i64::MAX } else { 1 }]
    }
}

/// Holds for an image with no upload and no work in the last `$1` microseconds, and no revision above `$2`.
const IS_EXPIRED: &str = "uploaded_at < {now} - $1 AND NOT EXISTS (\
    SELECT 1 FROM jobs LEFT JOIN deliveries ON job_id = jobs.id \
    WHERE jobs.tenant = images.tenant AND image_id = images.id \
    AND (finished_at IS NULL OR finished_at >= {now} - $1 OR deliveries.status = 'pending')) AND NOT EXISTS (\
    SELECT 1 FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
    AND (revision > $2 OR revisions.created_at >= {now} - $1))";

impl Store {
    /// Stores an image durably. If the tenant has the id already, that record is returned with `false`.
    pub(crate) async fn add_image(
        &self,
        tenant: &str,
        ids: &Ids,
        facts: &ImageFacts,
        file: Bytes,
    ) -> Result<(Image, bool)> {
        if self.has_file(tenant, &ids.file).await?
            && let Some(outcome) = self.record_image(tenant, ids, facts, file.len(), None).await?
        {
            return Ok(outcome);
        }
        let (bytes, blob) = (file.len(), self.write_loose("images", file).await?);
        let outcome = self.record_image(tenant, ids, facts, bytes, Some(&blob)).await;
        if !matches!(&outcome, Ok(Some((image, _))) if image.blob == blob) {
            self.discard(&blob).await;
        }
        outcome?.ok_or(StoreError::Missing)
    }

    /// `None` if the tenant lacks the file, and it has not just been `written`.
    async fn record_image(
        &self,
        tenant: &str,
        Ids { image: id, file }: &Ids,
        facts: &ImageFacts,
        bytes: usize,
        written: Option<&String>,
    ) -> Result<Option<(Image, bool)>> {
        let mut transaction = self.begin_on_files(tenant).await?;
        let (key, blob) = match (files::find(&mut transaction, tenant, file).await?, written) {
            (Some(shared), _) => (loose::new_key("images"), shared),
            (None, Some(written)) => (written.clone(), written.clone()),
            (None, None) => return transaction.rollback().await.map(|()| None),
        };
        let spacing = facts.spacing.and_then(|spacing| serde_json::to_string(&spacing).ok());
        let sql = "INSERT INTO images (tenant, id, blob, bytes, name, format, frame, width, height, spacing, \
                   study_uid, series_uid, instance_uid, created_at, frames, best_frame, spacing_estimated, uploaded_at) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, {now}) \
                   ON CONFLICT (tenant, id) DO UPDATE SET uploaded_at = {now} RETURNING *";
        let mut bound = values![tenant, id, &key, bytes as i64, &facts.name, &facts.format];
        bound.extend(values![i64::from(facts.frame), facts.width as i64, facts.height as i64, &spacing]);
        bound.extend(values![&facts.uids.study, &facts.uids.series, &facts.uids.instance, super::creation_time()]);
        let run = [facts.run.map(|run| run.frames), facts.run.map(|run| run.best)];
        bound.extend(
            run.into_iter()
                .chain([Some(facts.is_spacing_estimated.into())])
                .map(|it| Value::Integer(it.map(i64::from))),
        );
        let image = first(&transaction.run(sql, bound).await?)?.ok_or(StoreError::Missing)?;
        let is_new = image.blob == key;
        if is_new {
            files::link(&mut transaction, (tenant, id), file, &blob).await?;
        }
        if image.blob == blob && Some(&blob) == written {
            loose::adopt(&mut transaction, &blob).await?;
        }
        transaction.commit().await.map(|()| Some((image, is_new)))
    }

    pub(crate) async fn image(&self, tenant: &str, id: &str) -> Result<Option<Image>> {
        let miss = match self.recent.as_ref().map(|recent| (recent, recent.get(tenant, id))) {
            Some((_, Ok(image))) => return Ok(Some(image)),
            Some((recent, Err(mark))) => Some((recent, mark)),
            None => None,
        };
        let sql = format!("{SELECT} WHERE tenant = $1 AND id = $2");
        // Boxed, it adds nothing to the state of a click that needs no query.
        let found = first(&Box::pin(self.database.read(&sql, values![tenant, id])).await?)?;
        if let Some(((recent, mark), image)) = miss.zip(found.as_ref()) {
            recent.keep(mark, image);
        }
        Ok(found)
    }

    /// The image if it is known, with its retention started again.
    pub(crate) async fn note_upload(&self, tenant: &str, id: &str) -> Result<Option<Image>> {
        first(&self.database.write(NOTE_UPLOAD, values![tenant, id]).await?)
    }

    /// Completes the record of an image that release 0.1.0 stored.
    pub(crate) async fn note_run(&self, Image { tenant, id, .. }: &Image, run: Run) -> Result<()> {
        let sql = "UPDATE images SET frames = $3, best_frame = $4 WHERE tenant = $1 AND id = $2";
        self.database.write(sql, values![tenant, id, i64::from(run.frames), i64::from(run.best)]).await?;
        drop(self.recent.as_ref().map(|recent| recent.erasing(tenant, id)));
        Ok(())
    }

    pub(crate) async fn images(&self, tenant: &str, uids: &Uids, paging: &Paging) -> Result<Page<Image>> {
        let filters = [
            ("study_uid", uids.study.as_deref()),
            ("series_uid", uids.series.as_deref()),
            ("instance_uid", uids.instance.as_deref()),
        ];
        self.page(SELECT, tenant, &filters, paging, parse).await
    }

    /// The file as it was uploaded.
    pub(crate) async fn image_file(&self, image: &Image) -> Result<Bytes> {
        self.blobs.get(self.file_blob(&image.tenant, &image.id).await?.as_ref().unwrap_or(&image.blob)).await
    }

    /// Erases an image with its tracing, jobs, results and deliveries, and its file unless another image has that too. Says
    /// whether there was one.
    pub(crate) async fn delete_image(&self, tenant: &str, id: &str) -> Result<bool> {
        self.delete_image_unless_used(tenant, id, None).await
    }

    /// Erases images whose time is up, and says whether there may be more.
    pub(crate) async fn expire_images(&self, retention: Retention) -> Result<bool> {
        let rows = self.database.read(&format!("{SELECT} WHERE {IS_EXPIRED} LIMIT 100"), retention.values()).await?;
        for row in &rows {
            let image = parse(row)?;
            self.delete_image_unless_used(&image.tenant, &image.id, Some(retention)).await?;
        }
        Ok(!rows.is_empty())
    }

    async fn delete_image_unless_used(&self, tenant: &str, id: &str, within: Option<Retention>) -> Result<bool> {
        let mut transaction = self.begin_on_files(tenant).await?;
        // The lock keeps new jobs and revisions out until the image is gone.
        let lock = format!("{SELECT} WHERE tenant = $1 AND id = $2 {{for_update}}");
        let mut found = first(&transaction.run(&lock, values![tenant, id]).await?)?;
        if let Some(retention) = within {
            let sql = format!("{SELECT} WHERE {IS_EXPIRED} AND tenant = $3 AND id = $4");
            found = first(&transaction.run(&sql, [retention.values(), values![tenant, id]].concat()).await?)?;
        }
        let Some(image) = found else { return transaction.rollback().await.map(|()| false) };

        let mut blobs = files::unlink(&mut transaction, tenant, id, &image.blob).await?;
        let mut notices = vec![Notice::Erased(image.blob)];
        let sql = "DELETE FROM jobs WHERE tenant = $1 AND image_id = $2 RETURNING id, result";
        for job in transaction.run(sql, values![tenant, id]).await? {
            match job.try_get("result")? {
                Some(result) => blobs.push(result),
                None => notices.push(Notice::Ended(job.try_get("id")?)),
            }
        }
        transaction.run("DELETE FROM images WHERE tenant = $1 AND id = $2", values![tenant, id]).await?;
        for blob in &blobs {
            loose::abandon(&mut transaction, blob).await?;
        }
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

fn first(rows: &[AnyRow]) -> Result<Option<Image>> {
    rows.first().map(parse).transpose()
}

fn parse(row: &AnyRow) -> Result<Image> {
    let count = |column: &str| row.try_get::<i64, _>(column).map(|number| number as usize);
    let spacing = row.try_get::<Option<String>, _>("spacing")?.map(|text| serde_json::from_str(&text)).transpose();
    let noted = |column: &str| row.try_get::<Option<i64>, _>(column).map(|number| number.map(|it| it as u32));
    let facts = ImageFacts {
        run: noted("frames")?.zip(noted("best_frame")?).map(|(frames, best)| Run { frames, best }),
        is_spacing_estimated: noted("spacing_estimated")? == Some(1),
        name: row.try_get("name")?,
        format: row.try_get("format")?,
        frame: count("frame")? as u32,
        width: count("width")?,
        height: count("height")?,
        spacing: spacing.map_err(|error| StoreError::Unusable(format!("a stored spacing is damaged: {error}")))?,
        uids: Uids {
            study: row.try_get("study_uid")?,
            series: row.try_get("series_uid")?,
            instance: row.try_get("instance_uid")?,
        },
    };
    Ok(Image {
        tenant: row.try_get("tenant")?,
        id: row.try_get("id")?,
        blob: row.try_get("blob")?,
        bytes: count("bytes")?,
        facts,
        created_at: row.try_get("created_at")?,
    })
}
