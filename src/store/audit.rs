//! The audit trail. A change writes its entry in its own transaction, so neither is ever there without the other.

use sqlx::{Row, any::AnyRow};

use super::{
    Filter, Page, Paging, Store,
    database::{Session, values},
    error::Result,
};

/// Someone who acts for a tenant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Actor {
    pub(crate) tenant: String,
    pub(crate) subject: String,
}

impl Actor {
    /// The service, in what it does by itself.
    pub(crate) fn service(tenant: &str) -> Self {
        Self { tenant: tenant.into(), subject: env!("CARGO_PKG_NAME").into() }
    }
}

/// The OpenAPI document says what each stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    List,
    View,
    Track,
    Compare,
    Export,
    Upload,
    Receive,
    Import,
    Trace,
    Edit,
    Verify,
    Send,
    Deliver,
    Cancel,
    EraseTracing,
    Erase,
}

impl Action {
    /// Entries keep these words, so they never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::View => "view",
            Self::Track => "track",
            Self::Compare => "compare",
            Self::Export => "export",
            Self::Upload => "upload",
            Self::Receive => "receive",
            Self::Import => "import",
            Self::Trace => "trace",
            Self::Edit => "edit",
            Self::Verify => "verify",
            Self::Send => "send",
            Self::Deliver => "deliver",
            Self::Cancel => "cancel",
            Self::EraseTracing => "erase-tracing",
            Self::Erase => "erase",
        }
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) created_at: i64,
    pub(crate) subject: String,
    pub(crate) action: String,
    pub(crate) image: Option<String>,
}

impl Store {
    /// Records what changes nothing, with an entry for each of some images. An empty id stands for none.
    pub(crate) async fn record(&self, actor: &Actor, action: Action, images: &[&str]) -> Result<()> {
        if images.is_empty() {
            return Ok(());
        }
        let mut transaction = self.database.begin().await?;
        record(&mut transaction, actor, action, images).await?;
        transaction.commit().await
    }

    pub(crate) async fn trail(&self, tenant: &str, image: Option<&str>, paging: &Paging) -> Result<Page<Entry>> {
        self.page("SELECT * FROM audit", tenant, &Filter::default().with("image_id", image), paging, parse).await
    }
}

pub(super) async fn record(transaction: &mut Session, actor: &Actor, action: Action, images: &[&str]) -> Result<()> {
    let (mut bound, mut rows) = (values![&actor.tenant, &actor.subject, action.name()], Vec::new());
    for image in images {
        bound.extend(values![&super::new_id(), super::creation_time(), Some(*image).filter(|id| !id.is_empty())]);
        rows.push(format!("($1, $2, $3, ${}, ${}, ${})", bound.len() - 2, bound.len() - 1, bound.len()));
    }
    let sql =
        format!("INSERT INTO audit (tenant, subject, action, id, created_at, image_id) VALUES {}", rows.join(", "));
    transaction.run(&sql, bound).await.map(drop)
}

fn parse(row: &AnyRow) -> Result<Entry> {
    Ok(Entry {
        created_at: row.try_get("created_at")?,
        subject: row.try_get("subject")?,
        action: row.try_get("action")?,
        image: row.try_get("image_id")?,
    })
}
