//! The shapes that rows can have.

use std::borrow::Cow;
use std::path::Path;

use warpler::input::extension;

/// The value of `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum FormatName {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
    /// A header, then one row a line
    Csv,
    /// The same, with tabs between the cells
    Tsv,
    /// One JSON array, with an object a line
    Json,
}

/// How one row is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    Jsonl,
    Delimited(Delimiter),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delimiter(u8);

impl FormatName {
    /// The stated format, else the one that the output file's extension names, else text.
    pub fn choose(stated: Option<Self>, output: Option<&Path>) -> Self {
        stated.unwrap_or(match output.and_then(extension).map(str::to_ascii_lowercase).as_deref() {
            Some("jsonl" | "ndjson") => Self::Jsonl,
            Some("csv") => Self::Csv,
            Some("tsv" | "tab") => Self::Tsv,
            Some("json") => Self::Json,
            _ => Self::Text,
        })
    }

    pub fn of_rows(self) -> Format {
        match self {
            Self::Text => Format::Text,
            Self::Jsonl | Self::Json => Format::Jsonl,
            Self::Csv => Format::Delimited(Delimiter(b',')),
            Self::Tsv => Format::Delimited(Delimiter(b'\t')),
        }
    }
}

impl Delimiter {
    pub fn writer(self, bytes: Vec<u8>) -> csv::Writer<Vec<u8>> {
        csv::WriterBuilder::new()
            .delimiter(self.0)
            .has_headers(false)
            .buffer_capacity(1 << 10)
            .from_writer(bytes)
    }

    /// One row, with no cell that a spreadsheet takes for a formula.
    pub fn line(self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let mut writer = self.writer(Vec::new());
        let cells = cells.into_iter().map(|cell| inert(cell.as_ref()).into_owned());
        writer.write_record(cells).expect("memory accepts any bytes");
        String::from_utf8_lossy(&writer.into_inner().expect("memory accepts any bytes")).into_owned()
    }
}

/// `text` as a cell that no spreadsheet takes for a formula. A negative number is none, and a script needs it as it is.
pub(super) fn inert(text: &str) -> Cow<'_, str> {
    let is_number = || text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    if (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number()) || text.starts_with(['\t', '\r'])
    {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
