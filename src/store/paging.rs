//! Lists that run from the newest record to the oldest, a page at a time.

use std::{fmt, str::FromStr};

use sqlx::{Row, any::AnyRow};

use super::{
    Store,
    database::{Value, values},
    error::Result,
};

/// A place in a list. It stays valid when records are added or deleted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cursor {
    created_at: i64,
    id: String,
    /// In a list by a range, the value of that column, which is all digits.
    lead: Option<String>,
}

impl fmt::Display for Cursor {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}-{}", self.created_at, self.id)?;
        self.lead.iter().try_for_each(|lead| write!(out, ".{lead}"))
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        let (text, lead) = text.split_once('.').map_or((text, None), |(text, lead)| (text, Some(lead.to_owned())));
        if lead.as_ref().is_some_and(|lead| !lead.bytes().all(|it| it.is_ascii_digit())) {
            return Err(());
        }
        let (time, id) = text.split_once('-').filter(|(_, id)| super::is_id(id)).ok_or(())?;
        Ok(Self { created_at: time.parse().map_err(drop)?, id: id.to_owned(), lead })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Paging {
    pub(crate) limit: usize,
    pub(crate) after: Option<Cursor>,
}

#[derive(Debug)]
pub(crate) struct Page<T> {
    pub(crate) items: Vec<T>,
    pub(crate) next: Option<Cursor>,
}

/// Conditions on columns, all of which must hold.
#[derive(Clone, Default)]
pub(crate) struct Filter(Vec<(&'static str, &'static str, Vec<String>)>);

impl Filter {
    /// The column must have one of some values, if there are any.
    pub(crate) fn with(self, column: &'static str, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.and(column, "IN", values)
    }

    /// The column must lie between those of two ends that are given, or on one.
    pub(crate) fn between(self, column: &'static str, [least, most]: [Option<String>; 2]) -> Self {
        self.and(column, ">=", least).and(column, "<=", most)
    }

    fn and(
        mut self,
        column: &'static str,
        relation: &'static str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let values: Vec<String> = values.into_iter().map(Into::into).collect();
        self.0.extend((!values.is_empty()).then_some((column, relation, values)));
        self
    }

    /// The column of a range that is the only condition. In any other order, its page could lie behind a million rows.
    fn lead(&self) -> Option<&'static str> {
        self.0.first().map(|it| it.0).filter(|&first| self.0.iter().all(|it| it.0 == first && it.1 != "IN"))
    }

    /// What follows a `WHERE`'s first condition. The values join those that are `bound`.
    pub(super) fn sql(&self, bound: &mut Vec<Value>) -> String {
        let condition = |(column, relation, values): &(_, _, Vec<String>)| {
            let marks: Vec<_> = (1..=values.len()).map(|index| format!("${}", bound.len() + index)).collect();
            bound.extend(values.iter().map(Value::from));
            format!(" AND {column} {relation} ({})", marks.join(", "))
        };
        self.0.iter().map(condition).collect()
    }
}

impl Store {
    /// A page of `select`, from the rows that pass a filter.
    pub(super) async fn page<T>(
        &self,
        select: &str,
        tenant: &str,
        filter: &Filter,
        paging: &Paging,
        parse: fn(&AnyRow) -> Result<T>,
    ) -> Result<Page<T>> {
        let mut bound = values![tenant, paging.limit as i64 + 1];
        let mut sql = format!("{select} WHERE tenant = $1{}", filter.sql(&mut bound));
        let (lead, order): (_, Vec<_>) =
            (filter.lead(), filter.lead().into_iter().chain(["created_at", "id"]).collect());
        if let Some(cursor) = &paging.after {
            let first = bound.len() + 1;
            bound.extend(lead.map(|_| Value::from(&cursor.lead.clone().unwrap_or_default())));
            bound.extend(values![cursor.created_at, &cursor.id]);
            let marks: Vec<_> = (first..=bound.len()).map(|number| format!("${number}")).collect();
            sql += &format!(" AND ({}) < ({})", order.join(", "), marks.join(", "));
        }
        let mut rows =
            self.database.read(&format!("{sql} ORDER BY {} DESC LIMIT $2", order.join(" DESC, ")), bound).await?;
        let has_more = rows.len() > paging.limit;
        rows.truncate(paging.limit);
        let next = match rows.last() {
            Some(last) if has_more => Some(Cursor {
                created_at: last.try_get("created_at")?,
                id: last.try_get("id")?,
                lead: lead.map(|column| last.try_get(column)).transpose()?,
            }),
            _ => None,
        };
        Ok(Page { items: rows.iter().map(parse).collect::<Result<_>>()?, next })
    }
}
