//! Outcomes as text, JSON Lines, CSV or TSV.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use warpler::{Effects, Outcome, Status, Term};

use super::echo::{self, EchoFields};
use super::format::{Delimiter, Format, inert};

/// One instance, as scripts see it.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Record<'a> {
    pub index: u64,
    #[serde(serialize_with = "status_name")]
    pub status: Status,
    pub steps: u64,
    pub size: Option<u64>,
    pub result: Option<&'a str>,
    pub line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<&'a str>,
    /// The integer of `--inputs A..B`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<i64>,
    #[serde(flatten)]
    pub effects: Option<&'a EffectFields>,
    #[serde(flatten)]
    pub pair: Option<Pair>,
    #[serde(flatten)]
    pub exact: Option<&'a ExactFields>,
    #[serde(skip)]
    pub echo: Option<&'a EchoFields<'a>>,
    /// What a line of text needs for its result to read back.
    #[serde(skip)]
    pub label: Option<&'a str>,
}

/// What `--settle` adds.
#[derive(Serialize)]
pub(crate) struct ExactFields {
    exact_size: Option<String>,
    #[serde(skip)]
    is_settled: bool,
}

impl ExactFields {
    pub fn new(outcome: &Outcome) -> Self {
        Self {
            exact_size: outcome.exact_size().map(|size| size.to_string()),
            is_settled: outcome.is_settled(),
        }
    }
}

/// The places of an instance's two terms under `--apply-to`, from 0.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Pair {
    pub function: u64,
    pub argument: u64,
}

#[derive(Default, Serialize)]
pub(crate) struct EffectFields {
    output: String,
    /// Only if the output is not UTF-8, so that `output` has lost some of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    output_hex: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cells: Option<BTreeMap<u32, String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit_code: Option<u32>,
}

fn status_name<S: serde::Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(status.as_str())
}

/// `echoed` has the other columns of the input, under `--echo`.
pub(crate) fn header(
    delimiter: Delimiter,
    has_pairs: bool,
    has_exact_sizes: bool,
    echoed: Option<&[Arc<str>]>,
) -> String {
    let exact = if has_exact_sizes { " exact_size" } else { "" };
    let pairs = if has_pairs { " function argument" } else { "" };
    let own = format!(
        "index status steps size result line file message input output output_hex cells exit_code{pairs}{exact}"
    );
    delimiter.line(own.split(' ').map(Into::into).chain(echoed.into_iter().flat_map(echo::header)))
}

impl<'a> Record<'a> {
    /// Without its place and its message.
    #[inline]
    pub fn new(outcome: &Outcome, result: Option<&'a str>) -> Self {
        Self {
            index: 0,
            status: outcome.status,
            steps: outcome.steps.0,
            size: outcome.size.map(|size| size.0),
            result,
            line: 0,
            file: None,
            message: None,
            input: None,
            effects: None,
            pair: None,
            exact: None,
            echo: None,
            label: None,
        }
    }

    /// A line that `run` can read back: the result, and the rest as a comment. A stream program's
    /// output stands for its result.
    #[inline(always)]
    pub fn write_text(&self, out: &mut Vec<u8>) {
        let mut put = |text: &str| out.extend_from_slice(text.as_bytes());
        let mut number = itoa::Buffer::new();
        let stream = self.effects.filter(|effects| effects.cells.is_none());
        if let Some(result) = stream.map(|effects| on_one_line(&effects.output)).as_deref().or(self.result) {
            put(result);
            put("  ");
        }
        put("# ");
        if let Some(input) = self.input {
            put("input ");
            put(number.format(input));
            put(": ");
        }
        if let Some(Pair { function, argument }) = self.pair {
            put("function ");
            put(number.format(function));
            put(", argument ");
            put(number.format(argument));
            put(": ");
        }
        put(self.status.as_str());
        if let Some(ExactFields { exact_size, is_settled: true }) = self.exact {
            put(" by proof, size ");
            put(exact_size.as_deref().unwrap_or("unknown"));
        } else if self.status != Status::Invalid && (self.status, self.steps) != (Status::Diverges, 0) {
            put(", ");
            put(number.format(self.steps));
            put(if self.steps == 1 { " step" } else { " steps" });
        }
        if let Some(size) = self.size {
            put(", size ");
            put(number.format(size));
        }
        if let Some(effects) = &self.effects {
            put(&effects.as_comment());
        }
        if let Some(message) = self.message {
            put(": ");
            put(message);
        }
        if let Some(echo) = self.echo.map(EchoFields::as_comment).filter(|echo| !echo.is_empty()) {
            put("; ");
            put(&echo);
        }
        if let Some(label) = self.label {
            put("; ");
            put(label);
        }
        put("\n");
    }

    fn write_json(self, out: &mut Vec<u8>) {
        serde_json::to_writer(&mut *out, &self).expect("a record is plain data");
        self.echo.inspect(|echo| echo.add_to_object(out));
        out.push(b'\n');
    }

    fn write_csv(self, writer: &mut csv::Writer<Vec<u8>>) {
        let effects = self.effects;
        let output = effects.map(|effects| effects.output.as_str());
        let [result, file, message, output] =
            [self.result, self.file, self.message, output].map(|text| text.map(inert));
        let cells = effects.and_then(|effects| serde_json::to_string(effects.cells.as_ref()?).ok());
        let (hex, exit_code) =
            effects.map(|effects| (effects.output_hex.as_deref(), effects.exit_code)).unwrap_or_default();
        let cells = (
            self.index,
            self.status.as_str(),
            self.steps,
            self.size,
            result,
            self.line,
            file,
            message,
            self.input,
            output,
            hex,
            cells,
            exit_code,
        );
        // An empty list has no cell, where an absent value would have an empty one.
        let pair = self.pair.map(|pair| [pair.function, pair.argument]);
        let exact = self.exact.map(|exact| &exact.exact_size);
        let echoed = self.echo.map(EchoFields::cells).unwrap_or_default();
        writer.serialize((cells, pair.as_slice(), exact.as_slice(), echoed)).expect("a record is plain data");
    }
}

fn on_one_line(text: &str) -> String {
    let escaped =
        |c: char| if c.is_control() || c == '\\' { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escaped).collect()
}

impl EffectFields {
    /// A stream program has no cells.
    pub fn new(effects: Option<&Effects>, is_stream: bool, spell: impl Fn(&Term) -> String) -> Self {
        let none = Effects::default();
        let Effects { output, cells, exit_code, .. } = effects.unwrap_or(&none);
        Self {
            output: String::from_utf8_lossy(output).into_owned(),
            output_hex: str::from_utf8(output)
                .is_err()
                .then(|| output.iter().map(|byte| format!("{byte:02x}")).collect()),
            cells: (!is_stream)
                .then(|| cells.iter().map(|(cell, term)| (cell.number(), spell(term))).collect()),
            exit_code: *exit_code,
        }
    }

    fn as_comment(&self) -> String {
        let output =
            (self.cells.is_some() && !self.output.is_empty()).then(|| format!(", output {}", self.output));
        let cells = self.cells.iter().flatten().map(|(cell, term)| format!(", @{cell} = {term}"));
        let exit = self.exit_code.filter(|&code| code != 0).map(|code| format!(", exit code {code}"));
        output.into_iter().chain(cells).chain(exit).collect()
    }
}

/// Gathers the rows of one format in memory.
pub(super) enum RecordWriter {
    Text(Vec<u8>),
    Jsonl(Vec<u8>),
    Delimited(Box<csv::Writer<Vec<u8>>>),
}

impl RecordWriter {
    pub fn new(format: Format, rows: usize) -> Self {
        let bytes = Vec::with_capacity(64 * rows);
        match format {
            Format::Text => Self::Text(bytes),
            Format::Jsonl => Self::Jsonl(bytes),
            Format::Delimited(delimiter) => Self::Delimited(Box::new(delimiter.writer(bytes))),
        }
    }

    #[inline(always)]
    pub fn write(&mut self, record: &Record<'_>) {
        match self {
            Self::Text(bytes) => record.write_text(bytes),
            Self::Jsonl(bytes) => record.write_json(bytes),
            Self::Delimited(writer) => record.write_csv(writer),
        }
    }

    pub fn finish(self) -> Vec<u8> {
        match self {
            Self::Text(bytes) | Self::Jsonl(bytes) => bytes,
            Self::Delimited(writer) => writer.into_inner().expect("memory accepts any bytes"),
        }
    }
}
