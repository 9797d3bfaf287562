//! Turns the runner's rows into records, on the runner's threads.

use std::borrow::Cow;

use super::columns::Schema;
use super::record::{Cause, Details, EchoFields, EffectFields, Record};
use super::sink::RowFormat;
use crate::input::Arguments;
use crate::input::row::{Chunk, Row};
use crate::job::client::Reporter;
use crate::model::certificate::Certificate;
use crate::model::options::Options;
use crate::model::outcome::Effects;
use crate::syntax::Notation;
use crate::syntax::printer::Printer;
use crate::term::Term;

/// What the rows of one batch have in common.
pub(super) struct BatchContext<'a> {
    pub schema: &'a Schema,
    pub options: &'a Options,
    pub reporter: &'a Reporter,
    pub arguments: Option<&'a Arguments>,
    /// The index of its first row in the run.
    pub first: u64,
    pub is_stream: bool,
    /// The notation of what cells hold, if it is not the plainest.
    pub cell_notation: Option<Notation>,
}

/// Consecutive rows in a front end's format.
pub(super) struct Rows<'a, F: RowFormat> {
    context: &'a BatchContext<'a>,
    format: &'a F,
    /// Whether every row needs its details looked at.
    is_detailed: bool,
    pub chunk: F::Chunk,
    /// Each with the index of its row.
    pub certificates: Vec<(u64, Certificate)>,
}

impl<'a, F: RowFormat> Rows<'a, F> {
    pub fn new(context: &'a BatchContext<'a>, format: &'a F, rows: usize) -> Self {
        let BatchContext { schema, options, .. } = context;
        let is_detailed = schema.has_exact_sizes || schema.has_echoes || options.certify;
        Self { context, format, is_detailed, chunk: format.chunk(rows), certificates: Vec::new() }
    }

    #[cold]
    fn add_detailed(&mut self, row: &Row<'_>, record: Record<'_>) {
        self.certificates.extend(row.outcome.certificate().map(|proof| (record.index, proof.clone())));
        let details = self.context.details(row);
        self.format.add(&mut self.chunk, Record { details: Some(&details), ..record });
    }
}

#[inline(always)]
fn has_effects(row: &Row<'_>) -> bool {
    row.outcome.effects.is_some() || row.notation.is_some_and(Notation::is_skq)
}

impl<F: RowFormat> Chunk for Rows<'_, F> {
    #[inline(always)]
    fn add(&mut self, mut row: Row<'_>) {
        let mut record = Record::of_row(&mut row);
        record.index += self.context.first;
        record.names_source = self.context.schema.has_files;
        if self.is_detailed || has_effects(&row) || row.outcome.message.is_some() || row.remark.is_some() {
            return self.add_detailed(&row, record);
        }
        self.format.add(&mut self.chunk, record);
    }
}

impl BatchContext<'_> {
    fn details<'r>(&self, row: &Row<'r>) -> Details<'r> {
        let Row { outcome, refusal, remark, .. } = row;
        let message = (refusal.map(|refusal| (Cause::Refused, self.reporter.word(refusal))))
            .or_else(|| Some((Cause::Failed, outcome.message.clone()?)))
            .or_else(|| remark.map(|remark| (Cause::OtherNotation, self.reporter.word(remark))));
        let effects = (has_effects(row) && refusal.is_none()).then(|| {
            let none = Effects::default();
            EffectFields::new(outcome.effects.as_deref().unwrap_or(&none), self.is_stream, |term| {
                self.spell(term)
            })
        });
        let exact_size = self.schema.has_exact_sizes.then(|| outcome.exact_size()).flatten();
        Details {
            message,
            effects,
            exact_size: exact_size.map(|size| size.to_string()),
            is_settled: outcome.is_settled(),
            echo: self.schema.has_echoes.then(|| self.echo(row)),
        }
    }

    fn spell(&self, term: &Term) -> String {
        let (mut text, notation) = (String::new(), self.cell_notation.unwrap_or(Notation::plainest(term)));
        Printer::new(&self.options.rules, self.options.max_size).write_result(term, notation, &mut text);
        text
    }

    fn echo<'r>(&self, row: &Row<'r>) -> EchoFields<'r> {
        let argument =
            row.pair.zip(self.arguments).and_then(|(pair, arguments)| arguments.echo(pair.argument));
        let term = match (row.echo, argument) {
            (Some(function), Some(argument)) => {
                Some(format!("({}) ({})", function.term, argument.term).into())
            }
            (Some(echo), None) => Some(Cow::from(&echo.term)),
            (None, _) => row.integer.map(|integer| integer.to_string().into()),
        };
        EchoFields { term, fields: row.echo.map_or(&[], |echo| &echo.columns) }
    }
}
