//! Erasing on a full disk. SQLite overwrites what is deleted, through a log that needs as much space again.

use sqlx::Row;

use super::{
    Action, Actor, Notice, Store, audit,
    database::values,
    error::{Result, StoreError},
    loose,
};

/// More than the log holds between two checkpoints.
const LOG_BYTES: i64 = 4 << 20;

/// What an image may have much of.
#[derive(Clone, Copy)]
pub(super) enum Bulk {
    Revisions,
    Jobs,
}

impl Store {
    /// The bytes that the data folder can still take, if the records are in one.
    pub(crate) async fn tend_disk(&self) -> Option<i64> {
        let ballast = self.ballast.as_ref()?;
        if ballast.space()?.room() < LOG_BYTES {
            // What is only in the log has yet to take its space in the database.
            let _ = self.database.scrub().await;
        }
        ballast.tend();
        Some(ballast.space()?.room().max(0))
    }

    /// Tries a transaction again with all the space that can be had, if the disk was full.
    pub(super) async fn erasing<T, F: Future<Output = Result<T>>>(&self, attempt: impl Fn() -> F) -> Result<T> {
        match (attempt().await, &self.ballast) {
            (Err(StoreError::Full), Some(ballast)) => {
                ballast.give_up();
                self.database.scrub().await?;
                attempt().await
            }
            (outcome, _) => outcome,
        }
    }

    /// Erases what does not go in one transaction, from the newest on. If that is cut off, what is left is whole: a
    /// tracing as it once was.
    pub(super) async fn erase_in_pieces(&self, actor: &Actor, image: &str, bulk: Bulk) -> Result<()> {
        let (mut rows, mut is_first) = (64, true);
        loop {
            self.database.scrub().await?;
            match self.erase_piece((actor, image), bulk, rows, is_first).await {
                Ok(true) => is_first = false,
                Ok(false) => return Ok(()),
                Err(StoreError::Full) if rows > 1 => rows /= 4,
                Err(error) => return Err(error),
            }
        }
    }

    /// Says whether there was any.
    async fn erase_piece(&self, (actor, image): (&Actor, &str), bulk: Bulk, rows: i64, is_first: bool) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        transaction.draw_on_reserve().await?;
        let sql = match bulk {
            Bulk::Revisions => {
                "DELETE FROM revisions WHERE tag IN (SELECT tag FROM revisions WHERE tenant = $1 AND image_id = $2 \
                 ORDER BY revision DESC LIMIT $3) RETURNING tag"
            }
            Bulk::Jobs => {
                "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs \
                 WHERE (tenant = $1 AND image_id = $2) OR (tenant = $1 AND other_image_id = $2) LIMIT $3) RETURNING id, result"
            }
        };
        let erased = transaction.run(sql, values![&actor.tenant, image, rows]).await?;
        let (results, unfinished) = match bulk {
            Bulk::Revisions if is_first && !erased.is_empty() => {
                audit::record(&mut transaction, actor, Action::EraseTracing, &[image]).await?;
                Default::default()
            }
            Bulk::Revisions => Default::default(),
            Bulk::Jobs => left_by(&erased)?,
        };
        for result in &results {
            loose::abandon(&mut transaction, result).await?;
        }
        transaction.commit().await?;
        for notice in unfinished {
            self.announce(notice).await;
        }
        Ok(!erased.is_empty())
    }
}

/// The results of some erased jobs, and the notices for those that have none.
pub(super) fn left_by(jobs: &[sqlx::any::AnyRow]) -> Result<(Vec<String>, Vec<Notice>)> {
    let (mut results, mut unfinished) = (Vec::new(), Vec::new());
    for job in jobs {
        match job.try_get("result")? {
            Some(result) => results.push(result),
            None => unfinished.push(Notice::Ended(job.try_get("id")?)),
        }
    }
    Ok((results, unfinished))
}
