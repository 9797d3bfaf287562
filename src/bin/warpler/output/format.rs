//! The shapes that rows can have.

use std::path::Path;

use warpler::input::extension;

use super::cells::Delimiter;
use crate::failure::Failure;

/// Extensions that promise something other than text: tables, arrays, databases, documents and archives.
const OTHER_FORMATS: &str = "parquet pq arrow arrows feather ipc orc avro xlsx xlsm xlsb xls ods numbers npy npz h5 \
    hdf5 hdf nc mat rds rdata dta sav pkl pickle pt safetensors msgpack cbor bson sqlite sqlite3 db duckdb xml yaml \
    yml html htm pdf docx png jpg jpeg zip tar tgz 7z bz2 xz zst lz4";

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
            (None, other) if OTHER_FORMATS.split(' ').any(|format| format == other) => {
                return Err(Failure::usage(format!(
                    "the command cannot write a .{other} file. It writes .txt, .csv, .tsv, .jsonl and .json, \
                     each also as .gz; the Python package gives its tables to Arrow, pandas and NumPy"
                )));
            }
            (None, _) => Self::Text,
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
