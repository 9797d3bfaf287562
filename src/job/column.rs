//! The values that a job's columns and statistics hold.

use std::borrow::Cow;

use serde::ser::{Error, Serialize, Serializer};
use serde_json::value::RawValue;

/// Which columns a result has, and in what order. Scripts rely on both orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// For rows that are printed as they come. The header precedes them, so it cannot depend on them.
    Printed,
    /// For a table that is held whole. It leaves out the columns that no row needs.
    Held,
}

/// One cell.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    /// The column does not apply to this row.
    Null,
    Flag(bool),
    Count(u64),
    Integer(i64),
    Real(f64),
    /// One of a few names, such as a status.
    Label(&'static str),
    Text(Cow<'a, str>),
    /// The text of a JSON value, which JSON output nests as it is.
    Json(Cow<'a, str>),
}

/// Named values, such as a job's statistics.
pub type Fields = Vec<(&'static str, Value<'static>)>;

impl<'a> Value<'a> {
    /// A text, or null.
    #[inline]
    pub fn text(text: Option<impl Into<Cow<'a, str>>>) -> Self {
        text.map_or(Self::Null, |text| Self::Text(text.into()))
    }

    /// A count, or null.
    #[inline]
    pub fn count(count: Option<u64>) -> Self {
        count.map_or(Self::Null, Self::Count)
    }

    /// The cell as a table of text shows it, unless it is null.
    pub fn into_text(self) -> Option<Cow<'a, str>> {
        match self {
            Self::Null => None,
            Self::Label(label) => Some(label.into()),
            Self::Text(text) | Self::Json(text) => Some(text),
            number => serde_json::to_string(&number).ok().map(Cow::Owned),
        }
    }
}

impl Serialize for Value<'_> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Count(count) => count.serialize(serializer),
            Self::Integer(integer) => integer.serialize(serializer),
            Self::Real(real) => real.serialize(serializer),
            Self::Label(label) => label.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Json(text) => {
                serde_json::from_str::<&RawValue>(text).map_err(S::Error::custom)?.serialize(serializer)
            }
        }
    }
}
