//! Copies one store into another and checks the copy. What is there already is checked and left alone.

use sqlx::{Row, any::AnyRow};

use super::{
    Store,
    database::{Value, values},
    error::{Result, StoreError},
};

/// A table's columns by type.
struct Table {
    name: &'static str,
    /// The first `key` of these are the primary key.
    texts: &'static str,
    key: usize,
    integers: &'static str,
    bytes: &'static str,
    /// The column that names a blob.
    blob: Option<&'static str>,
}

/// In an order that satisfies the foreign keys.
const TABLES: [Table; 8] = [
    Table { name: "secrets", texts: "name value", key: 1, integers: "", bytes: "", blob: None },
    Table {
        name: "audit",
        texts: "id tenant subject action image_id",
        key: 1,
        integers: "created_at",
        bytes: "",
        blob: None,
    },
    Table {
        name: "images",
        texts: "tenant id blob name format spacing study_uid series_uid instance_uid patient_id accession_number study_date",
        key: 2,
        integers: "bytes frame width height created_at uploaded_at frames best_frame spacing_estimated is_read \
                   has_text_left delivered_revision is_upright spacing_unusable",
        bytes: "",
        blob: Some("blob"),
    },
    Table {
        name: "image_files",
        texts: "tenant image_id file blob",
        key: 2,
        integers: "",
        bytes: "",
        blob: Some("blob"),
    },
    Table { name: "queues", texts: "tenant lane", key: 2, integers: "served_at", bytes: "", blob: None },
    Table {
        name: "jobs",
        texts: "id tenant image_id other_image_id lane task format idempotency_key status lease result error_detail",
        key: 1,
        integers: "progress attempts lease_until error_status created_at started_at finished_at",
        bytes: "request",
        blob: Some("result"),
    },
    Table {
        name: "deliveries",
        texts: "job_id status lease error",
        key: 1,
        integers: "attempts due_at",
        bytes: "",
        blob: None,
    },
    Table {
        name: "revisions",
        texts: "tag tenant image_id tracing request_key digest author edits",
        key: 1,
        integers: "revision created_at method",
        bytes: "vertices document",
        blob: None,
    },
];

/// What became of a table's rows.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) table: &'static str,
    pub(crate) copied: usize,
    pub(crate) present: usize,
}

impl Store {
    /// Copies every record and blob into `target`, reading each back to compare it.
    pub(crate) async fn copy_into(&self, target: &Store) -> Result<Vec<Tally>> {
        let mut tallies = Vec::new();
        for table in &TABLES {
            let mut tally = Tally { table: table.name, ..Tally::default() };
            let (key, marks) = table.key();
            let sql = format!("SELECT * FROM {} WHERE ({key}) > ({marks}) ORDER BY {key} LIMIT 100", table.name);
            let mut after = vec![Value::from(""); table.key];
            loop {
                let rows = self.database.read(&sql, after.clone()).await?;
                let Some(last) = rows.last() else { break };
                after = table.values(last)?[..table.key].to_vec();
                for row in &rows {
                    *if self.copy_row(target, table, row).await? { &mut tally.copied } else { &mut tally.present } += 1;
                }
            }
            tallies.push(tally);
        }
        Ok(tallies)
    }

    /// Says whether the row was new to the target.
    async fn copy_row(&self, target: &Store, table: &Table, row: &AnyRow) -> Result<bool> {
        let source = table.values(row)?;
        let (key, marks) = table.key();
        let find = format!("SELECT * FROM {} WHERE ({key}) = ({marks})", table.name);
        let key_values = source[..table.key].to_vec();
        if let Some(present) = target.database.read(&find, key_values.clone()).await?.pop() {
            // The target may have moved on since an earlier copy: only a blob that both name must be the same.
            if let Some(blob) = self
                .blob_owned_by(table, row)
                .await?
                .filter(|blob| table.blob_of(&present).is_ok_and(|b| b.as_ref() == Some(blob)))
            {
                self.copy_blob(target, &blob).await?;
            }
            return Ok(false);
        }
        if let Some(blob) = self.blob_owned_by(table, row).await? {
            self.copy_blob(target, &blob).await?;
        }
        let columns =
            [table.texts, table.integers, table.bytes].join(" ").split_whitespace().collect::<Vec<_>>().join(", ");
        let insert = format!("INSERT INTO {} ({columns}) VALUES ({})", table.name, placeholders(source.len()));
        let mut transaction = target.database.begin().await?;
        transaction.run(&(insert + " ON CONFLICT DO NOTHING"), source.clone()).await?;
        if transaction.run(&find, key_values).await?.first().map(|copy| table.values(copy)).transpose()? != Some(source)
        {
            return Err(StoreError::Unusable(format!("a row of {} clashes with another in the target", table.name)));
        }
        transaction.commit().await.map(|()| true)
    }

    /// An image that shares the file of another has a key with no blob.
    async fn blob_owned_by(&self, table: &Table, row: &AnyRow) -> Result<Option<String>> {
        if table.name != "images" {
            return table.blob_of(row);
        }
        let file = self.file_blob(&row.try_get::<String, _>("tenant")?, &row.try_get::<String, _>("id")?).await?;
        Ok(table.blob_of(row)?.filter(|own| file.is_none_or(|file| file == *own)))
    }

    async fn copy_blob(&self, target: &Store, key: &str) -> Result<()> {
        let original = self.blobs.get(key).await.map_err(|error| match error {
            StoreError::Missing => StoreError::Unusable(format!("the blob {key} is missing from the data folder")),
            other => other,
        })?;
        if target.blobs.get(key).await.is_ok_and(|copy| copy == original) {
            return Ok(());
        }
        target.blobs.put(key, original.clone()).await?;
        if target.blobs.get(key).await? != original {
            return Err(StoreError::Unusable(format!("the blob {key} reads back changed")));
        }
        Ok(())
    }
}

impl Table {
    /// The key's columns, and placeholders for them.
    fn key(&self) -> (String, String) {
        (self.texts.split(' ').take(self.key).collect::<Vec<_>>().join(", "), placeholders(self.key))
    }

    fn values(&self, row: &AnyRow) -> Result<Vec<Value>> {
        let mut all = values![];
        for column in self.texts.split_whitespace() {
            all.push(Value::Text(row.try_get(column)?));
        }
        for column in self.integers.split_whitespace() {
            all.push(Value::Integer(row.try_get(column)?));
        }
        for column in self.bytes.split_whitespace() {
            all.push(Value::Bytes(row.try_get(column)?));
        }
        if all.len() != row.len() {
            return Err(StoreError::Unusable(format!("{} has columns that would not be copied", self.name)));
        }
        Ok(all)
    }

    fn blob_of(&self, row: &AnyRow) -> Result<Option<String>> {
        Ok(self.blob.map(|column| row.try_get(column)).transpose()?.flatten())
    }
}

fn placeholders(count: usize) -> String {
    (1..=count).map(|index| format!("${index}")).collect::<Vec<_>>().join(", ")
}
