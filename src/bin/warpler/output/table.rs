//! Rows of named cells as aligned text, JSON Lines or CSV, written one at a time.

use serde_json::Value;

use super::format::Format;
use super::text_row;

pub(super) struct Table {
    format: Format,
    columns: Vec<&'static str>,
    has_header: bool,
}

impl Table {
    pub fn new(format: Format, columns: Vec<&'static str>) -> Self {
        Self { format, columns, has_header: format == Format::Jsonl }
    }

    /// The header, unless it has been given already.
    pub fn header(&mut self) -> String {
        if std::mem::replace(&mut self.has_header, true) {
            return String::new();
        }
        self.line(self.columns.iter().map(|&column| column.into()).collect())
    }

    pub fn row(&mut self, cells: Vec<Value>) -> String {
        self.header() + &self.line(cells)
    }

    /// An object with the columns in their order, then `extra`.
    pub fn json_row(&self, cells: Vec<Value>, extra: &[(&str, Value)]) -> String {
        let fields = self.columns.iter().copied().zip(cells).chain(extra.iter().cloned());
        format!(
            "{{{}}}\n",
            fields.map(|(name, value)| format!("\"{name}\":{value}")).collect::<Vec<_>>().join(",")
        )
    }

    fn line(&self, cells: Vec<Value>) -> String {
        let text = |cell: &Value, absent: &str| match cell {
            Value::Null => absent.to_owned(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        match self.format {
            Format::Jsonl => self.json_row(cells, &[]),
            Format::Delimited(delimiter) => delimiter.line(cells.iter().map(|cell| text(cell, ""))),
            Format::Text => {
                let texts = cells.iter().map(|cell| text(cell, "-"));
                text_row::lay_out(&self.columns, texts)
            }
        }
    }
}
