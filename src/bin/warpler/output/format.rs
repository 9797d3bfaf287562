//! The shapes that rows can have.

use std::path::Path;

use warpler::input::extension;

use super::cells::Delimiter;
use crate::failure::Failure;

/// Extensions that promise something other than text: tables, arrays, databases, documents and archives.
const BINARY_FORMATS: &str = "parquet pq arrow arrows feather ipc orc avro xlsx xlsm xlsb xls ods numbers npy npz h5 \
    hdf5 hdf nc mat rds rdata dta sav pkl pickle pt safetensors msgpack cbor bson sqlite sqlite3 db duckdb pdf docx \
    png jpg jpeg zip tar tgz 7z bz2 xz zst lz4";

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

impl FormatName {
    /// The stated format, else the one that the output file's extension names, else text.
    pub fn choose(stated: Option<Self>, output: Option<&Path>) -> Result<Self, Failure> {
        let extension = output.and_then(extension).unwrap_or_default().to_ascii_lowercase();
        Ok(match (stated, extension.as_str()) {
            (Some(stated), _) => stated,
            (None, "jsonl" | "ndjson") => Self::Jsonl,
            (None, "csv") => Self::Csv,
            (None, "tsv" | "tab") => Self::Tsv,
            (None, "json") => Self::Json,
            (None, _) => refuse_binary_name(output).map(|()| Self::Text)?,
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

/// Refuses to write text under a name that promises another format.
pub(crate) fn refuse_binary_name(path: Option<&Path>) -> Result<(), Failure> {
    let is_binary = |name: &&str| BINARY_FORMATS.split(' ').any(|format| format.eq_ignore_ascii_case(name));
    path.and_then(extension).filter(is_binary).map_or(Ok(()), |format| {
        Err(Failure::usage(format!(
            "the command cannot write a .{format} file. It writes rows as .txt, .csv, .tsv, .jsonl and .json, each \
             also as .gz, pictures as .svg and reports as .html. The Python package has Arrow, pandas and NumPy"
        )))
    })
}
