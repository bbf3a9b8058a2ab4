//! Image records and their files.

use bytes::Bytes;
use sqlx::{Row, any::AnyRow};

use super::{
    Action, Actor, Filter, Page, Paging, Store, audit,
    database::{Value, values},
    error::{Result, StoreError},
    files, loose,
};
use crate::{
    Spacing,
    picture::{Run, Visit},
};

/// The place of a DICOM instance in its study.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Uids {
    pub(crate) study: Option<String>,
    pub(crate) series: Option<String>,
    pub(crate) instance: Option<String>,
}

impl Uids {
    /// What is set must match.
    pub(crate) fn filter(&self) -> Filter {
        Filter::default()
            .with("study_uid", &self.study)
            .with("series_uid", &self.series)
            .with("instance_uid", &self.instance)
    }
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
    pub(crate) has_unusable_spacing: bool,
    /// Whether an orientation in its file's XMP or text is applied.
    pub(crate) is_upright: bool,
    pub(crate) uids: Uids,
    pub(crate) visit: Visit,
    /// Whether it was de-identified, and seems to have text in its pixels.
    pub(crate) has_text_left: bool,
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

impl Store {
    /// Stores an image durably. If the tenant has the id already, that record is returned with `false`.
    pub(crate) async fn add_image(
        &self,
        by: (&Actor, Action),
        ids: &Ids,
        facts: &ImageFacts,
        file: Bytes,
    ) -> Result<(Image, bool)> {
        if self.has_file(&by.0.tenant, &ids.file).await?
            && let Some(outcome) = self.record_image(by, ids, facts, file.len(), None).await?
        {
            return Ok(outcome);
        }
        let (bytes, blob) = (file.len(), self.write_loose("images", file).await?);
        let outcome = self.record_image(by, ids, facts, bytes, Some(&blob)).await;
        if !matches!(&outcome, Ok(Some((image, _))) if image.blob == blob) {
            self.discard(&blob).await;
        }
        outcome?.ok_or(StoreError::Missing)
    }

    /// `None` if the tenant lacks the file, and it has not just been `written`.
    async fn record_image(
        &self,
        (actor, action): (&Actor, Action),
        Ids { image: id, file }: &Ids,
        facts: &ImageFacts,
        bytes: usize,
        written: Option<&String>,
    ) -> Result<Option<(Image, bool)>> {
        let tenant = &*actor.tenant;
        let mut transaction = self.begin_on_files(tenant).await?;
        let (key, blob) = match (files::find(&mut transaction, tenant, file).await?, written) {
            (Some(shared), _) => (loose::new_key("images"), shared),
            (None, Some(written)) => (written.clone(), written.clone()),
            (None, None) => return transaction.rollback().await.map(|()| None),
        };
        let spacing = facts.spacing.and_then(|spacing| serde_json::to_string(&spacing).ok());
        let sql = "INSERT INTO images (tenant, id, blob, bytes, name, format, frame, width, height, spacing, \
                   study_uid, series_uid, instance_uid, created_at, frames, best_frame, spacing_estimated, \
                   has_text_left, spacing_unusable, is_upright, patient_id, accession_number, study_date, is_read, \
                   uploaded_at) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, \
                   $18, $19, $20, $21, $22, $23, 1, {now}) \
                   ON CONFLICT (tenant, id) DO UPDATE SET uploaded_at = {now} RETURNING *";
        let mut bound = values![tenant, id, &key, bytes as i64, &facts.name, &facts.format];
        bound.extend(values![i64::from(facts.frame), facts.width as i64, facts.height as i64, &spacing]);
        bound.extend(values![&facts.uids.study, &facts.uids.series, &facts.uids.instance, super::creation_time()]);
        let run = [facts.run.map(|run| run.frames), facts.run.map(|run| run.best)];
        let flags = [facts.is_spacing_estimated, facts.has_text_left, facts.has_unusable_spacing, facts.is_upright];
        let numbers = run.into_iter().chain(flags.map(|flag| Some(flag.into())));
        bound.extend(numbers.map(|it| Value::Integer(it.map(i64::from))));
        bound.extend(values![&facts.visit.patient_id, &facts.visit.accession_number, &facts.visit.study_date]);
        let image = first(&transaction.run(sql, bound).await?)?.ok_or(StoreError::Missing)?;
        let is_new = image.blob == key;
        if is_new {
            files::link(&mut transaction, (tenant, id), file, &blob).await?;
        }
        if image.blob == blob && Some(&blob) == written {
            loose::adopt(&mut transaction, &blob).await?;
        }
        audit::record(&mut transaction, actor, action, &[id]).await?;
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
    pub(crate) async fn note_upload(&self, (actor, action): (&Actor, Action), id: &str) -> Result<Option<Image>> {
        let mut transaction = self.database.begin().await?;
        let Some(image) = first(&transaction.run(NOTE_UPLOAD, values![&actor.tenant, id]).await?)? else {
            return transaction.rollback().await.map(|()| None);
        };
        audit::record(&mut transaction, actor, action, &[id]).await?;
        transaction.commit().await.map(|()| Some(image))
    }

    /// Completes the record of an image that release 0.1.0 stored.
    pub(crate) async fn note_run(&self, Image { tenant, id, .. }: &Image, run: Run) -> Result<()> {
        let sql = "UPDATE images SET frames = $3, best_frame = $4 WHERE tenant = $1 AND id = $2";
        self.database.write(sql, values![tenant, id, i64::from(run.frames), i64::from(run.best)]).await?;
        drop(self.recent.as_ref().map(|recent| recent.erasing(tenant, id)));
        Ok(())
    }

    /// Some DICOM images that an earlier release stored, without what they are searched by.
    pub(crate) async fn unread_images(&self) -> Result<Vec<Image>> {
        let sql = format!("{SELECT} WHERE format = 'dicom' AND is_read IS NULL ORDER BY created_at DESC LIMIT 100");
        self.database.read(&sql, values![]).await?.iter().map(parse).collect()
    }

    pub(crate) async fn note_visit(&self, Image { tenant, id, .. }: &Image, visit: &Visit) -> Result<()> {
        let sql = "UPDATE images SET patient_id = $3, accession_number = $4, study_date = $5, is_read = 1 \
                   WHERE tenant = $1 AND id = $2";
        self.database
            .write(sql, values![tenant, id, &visit.patient_id, &visit.accession_number, &visit.study_date])
            .await?;
        drop(self.recent.as_ref().map(|recent| recent.erasing(tenant, id)));
        Ok(())
    }

    pub(crate) async fn images(&self, tenant: &str, filter: &Filter, paging: &Paging) -> Result<Page<Image>> {
        self.page(SELECT, tenant, filter, paging, parse).await
    }

    /// The file as it was uploaded.
    pub(crate) async fn image_file(&self, image: &Image) -> Result<Bytes> {
        self.blobs.get(self.file_blob(&image.tenant, &image.id).await?.as_ref().unwrap_or(&image.blob)).await
    }
}

pub(super) fn first(rows: &[AnyRow]) -> Result<Option<Image>> {
    rows.first().map(parse).transpose()
}

pub(super) fn parse(row: &AnyRow) -> Result<Image> {
    let count = |column: &str| row.try_get::<i64, _>(column).map(|number| number as usize);
    let spacing = row.try_get::<Option<String>, _>("spacing")?.map(|text| serde_json::from_str(&text)).transpose();
    let noted = |column: &str| row.try_get::<Option<i64>, _>(column).map(|number| number.map(|it| it as u32));
    let facts = ImageFacts {
        run: noted("frames")?.zip(noted("best_frame")?).map(|(frames, best)| Run { frames, best }),
        is_spacing_estimated: noted("spacing_estimated")? == Some(1),
        has_unusable_spacing: noted("spacing_unusable")? == Some(1),
        is_upright: noted("is_upright")? == Some(1),
        name: row.try_get("name")?,
        format: row.try_get("format")?,
        frame: count("frame")? as u32,
        width: count("width")?,
        height: count("height")?,
        spacing: spacing.map_err(|error| StoreError::Unusable(format!("a stored spacing is damaged: {error}")))?,
        has_text_left: noted("has_text_left")? == Some(1),
        visit: Visit {
            patient_id: row.try_get("patient_id")?,
            accession_number: row.try_get("accession_number")?,
            study_date: row.try_get("study_date")?,
        },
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
