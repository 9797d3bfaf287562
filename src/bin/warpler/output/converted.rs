//! The rows that `convert` writes.

use std::sync::Arc;

use serde::Serialize;
use warpler::input::Entry;

use super::echo::{self, EchoFields};
use super::format::Format;

const COLUMNS: [&str; 4] = ["index", "result", "line", "message"];

#[derive(Serialize)]
struct Record<'a> {
    index: u64,
    result: Option<&'a str>,
    line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
}

pub(crate) struct ConvertedRows {
    pub format: Format,
    /// Under `--echo`, the other columns of the input.
    pub echoed: Option<Vec<Arc<str>>>,
    pub count: u64,
}

impl ConvertedRows {
    pub fn header(&self) -> String {
        let Format::Delimited(delimiter) = self.format else { return String::new() };
        let echoed = self.echoed.iter().flat_map(|columns| echo::header(columns));
        delimiter.line(COLUMNS.map(Into::into).into_iter().chain(echoed))
    }

    /// `text` is the entry's in its new notation, or why it has none.
    pub fn write(&mut self, entry: &Entry, text: Result<&str, &str>, out: &mut Vec<u8>) {
        let record = Record { index: self.count, result: text.ok(), line: entry.line, message: text.err() };
        self.count += 1;
        let echo = entry.echo.as_ref().zip(self.echoed.as_deref());
        let echo = echo.map(|(echo, columns)| EchoFields {
            term: Some(echo.term.as_str().into()),
            fields: &echo.columns,
            columns,
        });
        match self.format {
            Format::Text => {
                // A term that fails leaves a comment, so that the nth line is still the nth term.
                text.map_or_else(|cause| ["# invalid: ", cause], |text| [text, ""])
                    .iter()
                    .for_each(|part| out.extend(part.bytes()));
                out.extend(echo.map(|echo| format!("  # {}", echo.as_comment())).unwrap_or_default().bytes());
            }
            Format::Jsonl => {
                serde_json::to_writer(&mut *out, &record).expect("a record is plain data");
                echo.iter().for_each(|echo| echo.add_to_object(out));
            }
            Format::Delimited(delimiter) => {
                let [index, line] = [record.index, record.line].map(|number| number.to_string());
                let own =
                    [&*index, record.result.unwrap_or_default(), &line, record.message.unwrap_or_default()];
                let line = delimiter
                    .line(own.map(Into::into).into_iter().chain(echo.iter().flat_map(EchoFields::cells)));
                return out.extend(line.bytes());
            }
        }
        out.push(b'\n');
    }
}
