//! One way to talk to SQLite and PostgreSQL.
//!
//! Statements are written once. `{now}` stands for the database's clock in microseconds, so that leases do not depend
//! on the clocks of replicas; `{for_update}` and `{skip_locked}` stand for row locks, which SQLite's single writer does
//! not need.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use sqlx::{
    AssertSqlSafe, Connection as _, PgConnection, PgPool, Postgres, Sqlite, SqlitePool,
    any::AnyRow,
    pool::{PoolConnection, PoolOptions},
    postgres::PgConnectOptions,
    sqlite::SqliteConnectOptions,
};
use tokio::time::timeout;

use super::{
    disk,
    error::{Result, StoreError},
    postgres, schema,
};

/// How long PostgreSQL may take to give a connection or an answer before it counts as away.
const SERVER_PATIENCE: Duration = Duration::from_secs(4);
/// A local disk can be slow, but it does not go away.
const DISK_PATIENCE: Duration = Duration::from_secs(60);

/// A value bound to a statement.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
    Bytes(Vec<u8>),
}

macro_rules! value_from {
    ($($kind:ty => $make:expr),* $(,)?) => {$(
        impl From<$kind> for Value {
            fn from(value: $kind) -> Self {
                ($make)(value)
            }
        }
    )*};
}

value_from! {
    i64 => |number| Value::Integer(Some(number)),
    Duration => |span: Duration| Value::Integer(Some(span.as_micros().min(1 << 60) as i64)),
    Option<&str> => |text: Option<&str>| Value::Text(text.map(str::to_owned)),
    &str => |text| Value::from(Some(text)),
    &String => |text: &String| Value::from(text.as_str()),
    &Option<String> => |text: &Option<String>| Value::Text(text.clone()),
    &[u8] => |bytes: &[u8]| Value::Bytes(bytes.to_vec()),
}

/// The values of `$1`, `$2` and so on.
macro_rules! values {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::database::Value::from($value)),*] };
}
pub(super) use values;

pub(super) enum Database {
    Sqlite {
        readers: SqlitePool,
        /// A single connection, so that writers queue here and never meet a busy file.
        writer: SqlitePool,
        file: PathBuf,
    },
    Postgres {
        pool: PgPool,
        /// A pooler may give each transaction another session, so nothing may be left in one: no prepared
        /// statement, lock or `LISTEN`.
        is_pooled: bool,
    },
}

impl Database {
    /// Opens the file and brings its tables up to date.
    pub(super) async fn sqlite(file: &Path) -> Result<Self> {
        let options = SqliteConnectOptions::new().filename(file).create_if_missing(true);
        let pool = |size| {
            let pool = pool_options::<Sqlite>(size, DISK_PATIENCE).test_before_acquire(false);
            let pool = pool.after_connect(|connection, _| {
                // `secure_delete` overwrites what is deleted, which would otherwise stay in the file's free pages.
                // Without `fullfsync`, macOS leaves a commit in the drive's cache.
                let pragmas = "PRAGMA fullfsync = ON; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; \
                               PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 200";
                Box::pin(async move { sqlx::raw_sql(pragmas).execute(connection).await.map(drop) })
            });
            pool.connect_lazy_with(options.clone())
        };
        let (readers, writer) = (pool(4), pool(1));
        schema::migrate_sqlite(&mut *writer.acquire().await?).await?;
        Ok(Self::Sqlite { readers, writer, file: file.into() })
    }

    /// Connects and brings the tables up to date.
    pub(super) async fn postgres(options: PgConnectOptions) -> Result<Self> {
        let uncached = options.clone().statement_cache_capacity(0);
        let first_contact = async {
            let mut connection = PgConnection::connect_with(&uncached).await?;
            postgres::is_pooled(&mut connection).await.map(|is_pooled| (connection, is_pooled))
        };
        let (mut connection, is_pooled) =
            timeout(SERVER_PATIENCE, first_contact).await.map_err(StoreError::database_away)??;
        schema::migrate_postgres(&mut connection).await?;
        let _ = connection.close().await;
        // Every lock here counts on seeing what was committed before it was got. A database may have another default.
        let pool = pool_options::<Postgres>(10, SERVER_PATIENCE).after_connect(move |connection, _| {
            let sql = if is_pooled { "" } else { "SET default_transaction_isolation = 'read committed'" };
            Box::pin(async move { sqlx::raw_sql(sql).execute(connection).await.map(drop) })
        });
        let pool = pool.connect_lazy_with(if is_pooled { uncached } else { options });
        Ok(Self::Postgres { pool, is_pooled })
    }

    pub(super) fn is_postgres(&self) -> bool {
        matches!(self, Self::Postgres { .. })
    }

    pub(super) fn is_pooled(&self) -> bool {
        matches!(self, Self::Postgres { is_pooled: true, .. })
    }

    pub(super) async fn read(&self, sql: &str, values: Vec<Value>) -> Result<Vec<AnyRow>> {
        let Self::Sqlite { readers, .. } = self else { return self.write(sql, values).await };
        Session::new(Connection::Sqlite(readers.acquire().await?)).run(sql, values).await
    }

    /// Runs one statement and commits it.
    pub(super) async fn write(&self, sql: &str, values: Vec<Value>) -> Result<Vec<AnyRow>> {
        if !self.is_pooled() {
            return self.session().await?.run(sql, values).await;
        }
        // Preparing and running are two exchanges, which only a transaction keeps in one session.
        let mut transaction = self.begin().await?;
        let rows = transaction.run(sql, values).await?;
        transaction.commit().await.map(|()| rows)
    }

    /// Starts a transaction, which is rolled back unless it is committed.
    pub(super) async fn begin(&self) -> Result<Session> {
        let mut session = self.session().await?;
        session.in_transaction = true;
        // The server ends the transaction of a paused replica, whose locks would hold up the others.
        let postgres = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '3s'";
        session.command(if self.is_postgres() { postgres } else { "BEGIN IMMEDIATE" }).await?;
        Ok(session)
    }

    /// Empties SQLite's write-ahead log, which holds earlier states of deleted rows.
    pub(super) async fn scrub(&self) -> Result<()> {
        if self.is_postgres() {
            return Ok(());
        }
        self.session().await?.command("PRAGMA wal_checkpoint(TRUNCATE)").await
    }

    pub(super) async fn close(&self) {
        match self {
            Self::Sqlite { readers, writer, .. } => {
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres { pool, .. } => pool.close().await,
        }
    }

    async fn session(&self) -> Result<Session> {
        match self {
            Self::Sqlite { writer, file, .. } => {
                let mut session = Session::new(Connection::Sqlite(writer.acquire().await?));
                session.limit_pages(disk::most_pages(file)).await.map(|()| session)
            }
            Self::Postgres { pool, .. } => Ok(Session::new(Connection::Postgres(pool.acquire().await?))),
        }
    }
}

fn pool_options<D: sqlx::Database>(size: u32, patience: Duration) -> PoolOptions<D> {
    PoolOptions::new().max_connections(size).acquire_timeout(patience)
}

enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(PoolConnection<Postgres>),
}

/// The same code for either driver.
macro_rules! on_either {
    ($session:expr, $connection:ident => $work:expr) => {
        match &mut $session.connection {
            Connection::Sqlite($connection) => $work,
            Connection::Postgres($connection) => $work,
        }
    };
}

/// A connection that goes back to its pool only if it is idle, so that a future may be dropped at any point.
pub(super) struct Session {
    connection: Connection,
    in_transaction: bool,
    in_statement: bool,
}

impl Session {
    fn new(connection: Connection) -> Self {
        Self { connection, in_transaction: false, in_statement: false }
    }

    /// Runs a statement to its end: a first row can arrive before the commit does.
    pub(super) async fn run(&mut self, sql: &str, values: Vec<Value>) -> Result<Vec<AnyRow>> {
        let [now, for_update, skip_locked] = match self.connection {
            Connection::Postgres(_) => [
                "(extract(epoch FROM statement_timestamp()) * 1000000)::bigint",
                "FOR UPDATE",
                "FOR UPDATE SKIP LOCKED",
            ],
            Connection::Sqlite(_) => ["CAST(unixepoch('subsec') * 1000000 AS INTEGER)", "", ""],
        };
        let sql = sql.replace("{now}", now).replace("{for_update}", for_update).replace("{skip_locked}", skip_locked);
        let patience = self.patience();
        self.in_statement = true;
        let rows: Result<sqlx::Result<Vec<AnyRow>>> = on_either!(self, connection => {
            let query = values.into_iter().fold(sqlx::query(AssertSqlSafe(sql)), |query, value| match value {
                Value::Integer(number) => query.bind(number),
                Value::Text(text) => query.bind(text),
                Value::Bytes(bytes) => query.bind(bytes),
            });
            let rows = timeout(patience, query.fetch_all(&mut **connection)).await.map_err(StoreError::database_away);
            rows.map(|rows| rows?.iter().map(AnyRow::try_from).collect())
        });
        self.in_statement = rows.is_err();
        Ok(rows??)
    }

    /// Lets what it writes use the last of the disk.
    pub(super) async fn draw_on_reserve(&mut self) -> Result<()> {
        self.limit_pages(disk::MOST_PAGES).await
    }

    async fn limit_pages(&mut self, pages: i64) -> Result<()> {
        if let Connection::Sqlite(connection) = &mut self.connection {
            sqlx::raw_sql(AssertSqlSafe(format!("PRAGMA max_page_count = {pages}"))).execute(&mut **connection).await?;
        }
        Ok(())
    }

    pub(super) async fn commit(self) -> Result<()> {
        self.end("COMMIT").await
    }

    /// Cheaper than dropping the session, which closes its connection.
    pub(super) async fn rollback(self) -> Result<()> {
        self.end("ROLLBACK").await
    }

    async fn end(mut self, command: &'static str) -> Result<()> {
        self.command(command).await?;
        self.in_transaction = false;
        Ok(())
    }

    async fn command(&mut self, sql: &'static str) -> Result<()> {
        let patience = self.patience();
        on_either!(self, connection => {
            timeout(patience, sqlx::raw_sql(sql).execute(&mut **connection)).await.map_err(StoreError::database_away)??;
        });
        Ok(())
    }

    fn patience(&self) -> Duration {
        if matches!(self.connection, Connection::Postgres(_)) { SERVER_PATIENCE } else { DISK_PATIENCE }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.in_transaction || self.in_statement {
            on_either!(self, connection => connection.close_on_drop());
        }
    }
}
