//! The rows that `convert` writes.

use std::sync::Arc;

use warpler::Choice;
use warpler::input::Entry;
use warpler::job::{EchoFields, RunColumn, Value};

use super::cells::JsonLine;
use super::echo;
use super::format::Format;

pub(crate) struct ConvertedRows {
    pub format: Format,
    /// Under `--echo`, the other columns of the input.
    pub echoed: Option<Vec<Arc<str>>>,
    pub count: u64,
}

impl ConvertedRows {
    fn columns(&self) -> impl Iterator<Item = RunColumn> + use<> {
        let own = [RunColumn::Index, RunColumn::Result, RunColumn::Line, RunColumn::Message];
        own.into_iter().chain(self.echoed.is_some().then_some(RunColumn::Term))
    }

    pub fn header(&self) -> Vec<u8> {
        let Format::Delimited(delimiter) = self.format else { return Vec::new() };
        let echoed = echo::names(self.echoed.as_deref().unwrap_or_default()).map(Value::Text);
        delimiter.line(self.columns().map(|column| Value::Label(column.name())).chain(echoed))
    }

    /// `text` is the entry's in its new notation, or why it has none.
    pub fn write(&mut self, entry: &Entry, text: Result<&str, &str>, out: &mut Vec<u8>) {
        let term = entry.echo.as_ref().map(|echo| echo.term.as_str());
        let fields = entry.echo.as_ref().map_or(&[][..], |echo| &echo.columns);
        let [index, line] = [self.count, entry.line].map(Value::Count);
        let values = [index, Value::text(text.ok()), line, Value::text(text.err()), Value::text(term)];
        let cells = self.columns().zip(values);
        match self.format {
            Format::Text => {
                // A term that fails leaves a comment, so that the nth line is still the nth term.
                let parts = text.map_or_else(|cause| ["# invalid: ", cause], |text| [text, ""]);
                parts.iter().for_each(|part| out.extend(part.bytes()));
                if let Some(term) = term {
                    let comment = echo::as_comment(&EchoFields { term: Some(term.into()), fields });
                    out.extend(format!("  # {comment}").bytes());
                }
                out.push(b'\n');
            }
            Format::Jsonl => {
                let mut line = JsonLine::new(out);
                let present = cells.filter(|(column, value)| !column.is_optional() || *value != Value::Null);
                present.for_each(|(column, value)| line.put(column.name(), &value));
                line.end(echo::named(fields));
            }
            Format::Delimited(delimiter) => {
                let echoed = echo::cells(fields, self.echoed.as_deref().unwrap_or_default());
                out.extend(delimiter.line(cells.map(|(_, value)| value).chain(echoed)));
            }
        }
        self.count += 1;
    }
}
