//! Rows of named cells as aligned text, JSON Lines or CSV, written one at a time.

use serde_json::Value;

use super::format::Format;

pub(super) struct Table {
    format: Format,
    columns: Vec<&'static str>,
    has_header: bool,
}

/// Rows are printed as they come, so a column's width cannot depend on its cells.
fn width(column: &str, has_exact_sizes: bool) -> usize {
    match column {
        "total" | "halted" | "output" | "programs" => 12,
        "probability" => 23,
        "exact_size" | "max_exact_size" => 18,
        "by" if has_exact_sizes => 10,
        "diverges" | "unknown" => 9,
        _ if column.ends_with("term") => 32,
        _ => column.len().max(5),
    }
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
                let has_exact_sizes = self.columns.contains(&"exact_size");
                let padded = self.columns.iter().zip(&cells).map(|(column, cell)| {
                    match (text(cell, "-"), width(column, has_exact_sizes)) {
                        (text, width) if column.ends_with("term") => format!("{text:<width$}"),
                        (text, width) => format!("{text:>width$}"),
                    }
                });
                padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
            }
        }
    }
}
