//! Lines to the objects of JSON Lines, or of a JSON array.

use std::collections::VecDeque;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::record::Record;
use crate::input::read::echo::Field;
use crate::model::message::{Setting, message};
use crate::syntax::column_names::{RESULT, SIZE, USUAL_COLUMNS, is_named};
use crate::syntax::comments::without_comment;
use crate::syntax::error::{Fault, LineNumber, MAX_TERM_BYTES, quoted};
use crate::syntax::printed::Printed;
use crate::term::Size;

/// The text of one value, and its first line.
pub(super) type Value = (LineNumber, Vec<u8>);

/// Finds where each value ends, so that a broken one costs no other its row.
#[derive(Default)]
pub(super) struct Splitter {
    begun: Option<Value>,
    depth: usize,
    pub whole: VecDeque<Value>,
}

impl Splitter {
    pub fn push(&mut self, number: LineNumber, line: &[u8]) {
        if !line.starts_with(b"{") && without_comment(line).trim_ascii().is_empty() {
            return;
        }
        // However an object is laid out, no part of it has a brace in the first column.
        if line.starts_with(b"{") || self.begun.as_ref().is_some_and(|(_, text)| text.len() > MAX_TERM_BYTES)
        {
            self.end();
        }
        let (mut is_quoted, mut is_escaped) = (false, false);
        for &byte in line {
            let is_between = self.depth == 0 && !is_quoted && b"[], \t".contains(&byte);
            if is_between && self.begun.is_none() {
                continue;
            }
            self.begun.get_or_insert_with(|| (number, Vec::with_capacity(line.len().min(256)))).1.push(byte);
            match byte {
                _ if std::mem::take(&mut is_escaped) => continue,
                b'\\' => is_escaped = is_quoted,
                b'"' => is_quoted = !is_quoted,
                b'{' if !is_quoted => self.depth += 1,
                b'}' if !is_quoted => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            if self.depth == 0 && !is_quoted && matches!(byte, b'"' | b'}') {
                self.end();
            }
        }
        match &mut self.begun {
            Some((_, text)) if self.depth > 0 && !is_quoted => text.push(b' '),
            _ => self.end(),
        }
    }

    pub fn end(&mut self) {
        self.depth = 0;
        self.whole.extend(self.begun.take());
    }
}

/// The fields of an object in their order, each as it was written.
pub(super) struct Object<'a>(pub Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Fields;
        impl<'de> Visitor<'de> for Fields {
            type Value = Object<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object or a string")
            }

            fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Object)
            }
        }
        deserializer.deserialize_map(Fields)
    }
}

impl Object<'_> {
    /// Which field has the term.
    pub fn term(&self, column: Option<&str>) -> Option<usize> {
        let find = |wanted: &str| {
            let exactly = self.0.iter().position(|(name, _)| name == wanted);
            exactly.or_else(|| self.0.iter().position(|(name, _)| is_named(name, wanted)))
        };
        match column {
            Some(column) => find(column),
            None => USUAL_COLUMNS.into_iter().find_map(find).or((self.0.len() == 1).then_some(0)),
        }
    }
}

fn field(name: &str, value: &RawValue) -> Field {
    let string = serde_json::from_str::<String>(value.get()).ok();
    Field {
        name: name.into(),
        is_json: string.is_none(),
        text: string.unwrap_or_else(|| value.get().to_owned()),
    }
}

/// The row that a value is; `None` for that of an instance with no result.
pub(super) fn record((line, text): Value, column: Option<&str>, wants_others: bool) -> Option<Record> {
    let plain = |term: String| Record {
        line,
        term: Ok(term.into()),
        printed: None,
        others: Vec::new(),
        is_lossy: false,
    };
    let read = match text.first() {
        Some(b'"') => serde_json::from_slice(&text).map(Err),
        _ => serde_json::from_slice::<Object<'_>>(&text).map(Ok),
    };
    let object = match read {
        Ok(Ok(object)) => object,
        Ok(Err(term)) => return Some(plain(term)),
        Err(error) => {
            let cause = error.to_string().replace(" at line 1 column ", " at byte ");
            return Some(Record::refused(line, format!("this row is not valid JSON: {cause}")));
        }
    };
    let chosen = object.term(column);
    let others = object.0.iter().enumerate().filter(|&(nth, _)| wants_others && Some(nth) != chosen);
    let others = others.map(|(_, (name, value))| field(name, value)).collect();
    let Some((name, value)) = chosen.map(|nth| &object.0[nth]) else {
        let wanted = quoted(column.unwrap_or(USUAL_COLUMNS[0]));
        let cause = message!(
            format!("this row has no field {wanted}; "),
            Setting::Column,
            " names the field of terms"
        );
        return Some(Record { others, ..Record::refused(line, cause) });
    };
    let (Field { text, is_json, .. }, is_result) = (field(name, value), is_named(name, RESULT));
    let is_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let size = || object.0.iter().find(|(name, _)| name == SIZE)?.1.get().parse().ok().map(Size);
    let record =
        Record { printed: is_result.then(|| Printed::Result(size())), others, ..plain(String::new()) };
    match text.as_str() {
        "null" if is_json && is_result => None,
        _ if text.trim().is_empty() || (is_json && !is_number) => Some(Record {
            term: Err(Fault::new(0, format!("the field {} of this row holds no text", quoted(name)))),
            ..record
        }),
        _ => Some(Record { term: Ok(text.into()), ..record }),
    }
}
