//! Random values that are made once, and that every replica then shares.

use sqlx::Row;

use super::{
    Store,
    database::values,
    error::{Result, StoreError},
};

impl Store {
    pub(crate) async fn secret(&self, name: &str) -> Result<String> {
        let sql = "INSERT INTO secrets (name, value) VALUES ($1, $2) \
                   ON CONFLICT (name) DO UPDATE SET value = secrets.value RETURNING value";
        let mut fresh = [0; 32];
        ring::rand::SecureRandom::fill(&ring::rand::SystemRandom::new(), &mut fresh)
            .map_err(|_| StoreError::Unusable("the system gives no random numbers".into()))?;
        let rows = self.database.write(sql, values![name, &hex::encode(fresh)]).await?;
        Ok(rows.first().ok_or(StoreError::Missing)?.try_get("value")?)
    }
}
