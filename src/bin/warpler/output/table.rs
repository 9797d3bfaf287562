//! Rows of named cells as aligned text, JSON Lines or CSV, written one at a time.

use std::borrow::Cow;

use warpler::job::Value;

use super::cells::JsonLine;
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

    /// Writes the header, unless it has been written already.
    pub fn write_header(&mut self, out: &mut Vec<u8>) {
        if !std::mem::replace(&mut self.has_header, true) {
            self.write_line(self.columns.iter().copied().map(Value::Label), Vec::new(), out);
        }
    }

    /// Only JSON has room for the `nested` fields.
    pub fn write_row<'a>(
        &mut self,
        cells: impl Iterator<Item = Value<'a>>,
        nested: Nested,
        out: &mut Vec<u8>,
    ) {
        self.write_header(out);
        self.write_line(cells, nested, out);
    }

    fn write_line<'a>(&self, cells: impl Iterator<Item = Value<'a>>, nested: Nested, out: &mut Vec<u8>) {
        match self.format {
            Format::Jsonl => {
                let mut line = JsonLine::new(out);
                self.columns.iter().zip(cells).for_each(|(column, cell)| line.put(column, &cell));
                line.end(
                    nested
                        .into_iter()
                        .map(|(name, json)| (name.into(), Value::Json(json.to_string().into()))),
                );
            }
            Format::Delimited(delimiter) => out.extend(delimiter.line(cells)),
            Format::Text => {
                let texts = cells.map(|cell| cell.into_text().unwrap_or(Cow::Borrowed("-")).into_owned());
                out.extend(text_row::lay_out(&self.columns, texts).bytes());
            }
        }
    }
}

/// Fields that hold lists or objects.
pub(super) type Nested = Vec<(String, serde_json::Value)>;
