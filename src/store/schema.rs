//! Brings the tables up to date.

use sqlx::{
    AssertSqlSafe, Connection, PgConnection, SqlSafeStr, SqliteConnection,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
};

use super::error::{Result, StoreError};

const MIGRATIONS: [(&str, &str); 6] = [
    ("first", include_str!("migrations/0001_first.sql")),
    ("tracings", include_str!("migrations/0002_tracings.sql")),
    ("history", include_str!("migrations/0003_history.sql")),
    ("people", include_str!("migrations/0004_people.sql")),
    ("comparisons", include_str!("migrations/0005_comparisons.sql")),
    ("reading", include_str!("migrations/0006_reading.sql")),
];

pub(super) async fn migrate_sqlite(connection: &mut SqliteConnection) -> Result<()> {
    migrator("BLOB").run_direct(None, connection, false).await.map_err(explained)
}

/// One replica migrates at a time. The lock is a transaction's, because a pooler would strand a session's.
pub(super) async fn migrate_postgres(connection: &mut PgConnection) -> Result<()> {
    let mut transaction = connection.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    sqlx::raw_sql("SELECT pg_advisory_xact_lock(hashtext('vesseltrack schema'))").execute(&mut *transaction).await?;
    migrator("BYTEA").set_locking(false).run_direct(None, &mut *transaction, false).await.map_err(explained)?;
    Ok(transaction.commit().await?)
}

fn migrator(bytes_type: &str) -> Migrator {
    let migrations = (1..).zip(MIGRATIONS).map(|(version, (name, sql))| {
        // A checkout with Windows line ends must give the same checksum.
        let sql = sql.replace('\r', "").replace("BYTEA", bytes_type);
        Migration::new(version, name.into(), MigrationType::Simple, AssertSqlSafe(sql).into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect())
}

fn explained(error: MigrateError) -> StoreError {
    match error {
        MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => cause.into(),
        MigrateError::VersionMissing(found) => StoreError::Unusable(format!(
            "the database has schema version {found}, from a newer vesseltrack; this one reads up to version {}",
            MIGRATIONS.len()
        )),
        other => StoreError::Unusable(other.to_string()),
    }
}
