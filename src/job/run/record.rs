//! One row of a run, with a value for each column.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::columns::RunColumn;
use crate::input::Field;
use crate::input::row::{Pair, Row};
use crate::job::column::Value;
use crate::model::options::Steps;
use crate::model::outcome::{Effects, Outcome, Status};
use crate::syntax::Notation;
use crate::term::{Form, Size, Term};

/// One instance of a run.
#[derive(Debug)]
pub struct Record<'a> {
    pub index: u64,
    pub status: Status,
    pub steps: Steps,
    pub size: Option<Size>,
    /// The result, under [`Layout::Held`](crate::job::Layout::Held).
    pub result: Option<Term>,
    /// The result, under [`Layout::Printed`](crate::job::Layout::Printed).
    pub text: Option<&'a str>,
    /// The notation that the instance was read in.
    pub notation: Option<Notation>,
    pub source: &'a str,
    /// Whether the run has several sources, so that a row must name its own.
    pub names_source: bool,
    pub line: u64,
    pub input: Option<i64>,
    pub pair: Option<Pair>,
    pub details: Option<&'a Details<'a>>,
}

/// What most rows lack.
#[derive(Debug, Default)]
pub struct Details<'a> {
    pub message: Option<(Cause, String)>,
    pub effects: Option<EffectFields>,
    pub exact_size: Option<String>,
    /// Whether it halts by a proof alone.
    pub is_settled: bool,
    pub echo: Option<EchoFields<'a>>,
}

/// Why a row has a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// There was nothing to run. The message starts with its place.
    Refused,
    /// The run ended in an error, or a second engine disagrees.
    Failed,
    /// The result is not in the notation that was asked for.
    OtherNotation,
}

/// The text that a row was read from, and the other columns of its table.
#[derive(Debug)]
pub struct EchoFields<'a> {
    /// `None` for a program that has no input.
    pub term: Option<Cow<'a, str>>,
    pub fields: &'a [Field],
}

/// What an instance with effects has written and stored.
#[derive(Debug)]
pub struct EffectFields {
    pub output: String,
    /// Only if the output is not UTF-8, so that `output` has lost some of it.
    pub output_hex: Option<String>,
    /// `None` for a stream program, which has no cells.
    pub cells: Option<BTreeMap<u32, String>>,
    pub exit_code: Option<u32>,
}

impl EffectFields {
    /// `spell` writes what a cell holds.
    pub fn new(effects: &Effects, is_stream: bool, spell: impl Fn(&Term) -> String) -> Self {
        let Effects { output, cells, exit_code, .. } = effects;
        let hex = || output.iter().map(|byte| format!("{byte:02x}")).collect();
        Self {
            output: String::from_utf8_lossy(output).into_owned(),
            output_hex: str::from_utf8(output).is_err().then(hex),
            cells: (!is_stream)
                .then(|| cells.iter().map(|(cell, term)| (cell.number(), spell(term))).collect()),
            exit_code: *exit_code,
        }
    }
}

impl<'a> Record<'a> {
    /// A row that has only its status, its steps and its size.
    #[inline(always)]
    pub fn new(outcome: &Outcome) -> Self {
        Self {
            index: 0,
            status: outcome.status,
            steps: outcome.steps,
            size: outcome.size,
            result: None,
            text: None,
            notation: None,
            source: "",
            names_source: false,
            line: 0,
            input: None,
            pair: None,
            details: None,
        }
    }

    /// The row without its details. It takes the row's result.
    #[inline(always)]
    pub fn of_row(row: &mut Row<'a>) -> Self {
        Self {
            index: row.index,
            result: row.outcome.result.take(),
            text: row.text,
            notation: row.notation,
            source: row.source,
            line: row.line,
            input: row.integer,
            pair: row.pair,
            ..Self::new(&row.outcome)
        }
    }

    /// The row's cell in a column. A result that is held is no value, but [`Self::result`].
    #[inline(always)]
    pub fn value(&self, column: RunColumn) -> Value<'a> {
        match column {
            RunColumn::Index => Value::Count(self.index),
            RunColumn::Status => Value::Label(self.status.as_str()),
            RunColumn::Steps => Value::Count(self.steps.0),
            RunColumn::Size => Value::count(self.size.map(|size| size.0)),
            RunColumn::Result => Value::text(self.text),
            RunColumn::Line => Value::Count(self.line),
            RunColumn::File => Value::text(self.names_source.then_some(self.source)),
            RunColumn::Input => self.input.map_or(Value::Null, Value::Integer),
            RunColumn::Function => Value::count(self.pair.map(|pair| pair.function)),
            RunColumn::Argument => Value::count(self.pair.map(|pair| pair.argument)),
            RunColumn::Value => match self.result.as_ref().map(Term::form) {
                Some(Form::Integer(integer)) => Value::Integer(integer),
                _ => Value::Null,
            },
            detail => self.details.and_then(|details| details.value(detail)).unwrap_or(Value::Null),
        }
    }

    /// The other columns of the input's table.
    pub fn echoed(&self) -> &'a [Field] {
        self.details.and_then(|details| details.echo.as_ref()).map_or(&[], |echo| echo.fields)
    }
}

impl Details<'_> {
    fn value(&self, column: RunColumn) -> Option<Value<'_>> {
        let effects = self.effects.as_ref();
        let text = match column {
            RunColumn::Message => self.message.as_ref().map(|(_, text)| text.as_str()),
            RunColumn::Output => Some(effects?.output.as_str()),
            RunColumn::OutputHex => effects?.output_hex.as_deref(),
            RunColumn::Cells => {
                return Some(Value::Json(serde_json::to_string(effects?.cells.as_ref()?).ok()?.into()));
            }
            RunColumn::ExitCode => return Some(Value::Count(effects?.exit_code?.into())),
            RunColumn::ExactSize => self.exact_size.as_deref(),
            RunColumn::Term => self.echo.as_ref()?.term.as_deref(),
            _ => None,
        };
        Some(Value::text(text))
    }
}

impl<'a> From<&'a Field> for Value<'a> {
    fn from(field: &'a Field) -> Self {
        match (field.is_json, field.text.as_str()) {
            (true, "null") => Self::Null,
            (true, json) => Self::Json(json.into()),
            (false, text) => Self::Text(text.into()),
        }
    }
}
