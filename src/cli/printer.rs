//! Joins `run` to the engines: gives them its instances, and turns their outcomes into rows.

use std::fmt::Write;

use super::lots::Lot;
use super::rows::{Format, Row, RowWriter};
use super::spelling::Spelling;
use super::subject::{Item, Origin, Subject};
use crate::batch::{Index, Source};
use crate::options::Instance;
use crate::{Notation, Options, Outcome, Status, Term};

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub format: Format,
    pub notation: Option<Notation>,
    pub name_files: bool,
    /// The index of the first row.
    pub first: Index,
}

pub(super) struct Printer<'a> {
    pub subject: &'a Subject,
    pub origin: Origin,
    pub options: &'a Options,
    /// That of an instance which has none of its own.
    pub input: Vec<u8>,
    pub style: Style,
}

pub(super) struct Rows {
    pub bytes: Vec<u8>,
    /// The lines for stderr.
    pub complaints: String,
    pub statuses: Vec<(Status, u64)>,
}

impl Source for Printer<'_> {
    type Block = Lot;
    type Item = Item;
    type Rows = Rows;

    fn instances(lot: &Lot) -> usize {
        lot.instances()
    }

    fn weight(lot: &Lot) -> usize {
        lot.weight()
    }

    fn open(&self, lot: Lot) -> Vec<Item> {
        self.subject.items(lot, self.origin, self.options)
    }

    #[inline]
    fn instance<'a>(&'a self, item: &'a Item) -> Result<Instance<'a>, Outcome> {
        let term = item.term.as_ref().map_err(Outcome::invalid)?.as_ref().or_else(|| self.resident());
        Ok(Instance {
            term: term.expect("an item or its subject has the term"),
            input: item.input.as_deref().unwrap_or(&self.input),
        })
    }

    fn resident(&self) -> Option<&Term> {
        self.subject.resident()
    }

    fn render(&self, first: Index, items: &[Item], outcomes: Vec<Outcome>) -> Rows {
        let spelling = Spelling { rules: &self.options.rules, basis: None, max_size: self.options.max_size };
        let mut writer = RowWriter::new(self.style.format, items.len());
        let (mut complaints, mut statuses) = (String::new(), Vec::<(Status, u64)>::new());
        let mut result = String::new();
        for (index, (item, outcome)) in (self.style.first.0 + first.0..).zip(items.iter().zip(&outcomes)) {
            let Origin { name, line, notation } = item.origin;
            result.clear();
            let wanted = self.style.notation.unwrap_or(notation);
            let remark = outcome.result.as_ref().and_then(|term| spelling.write(term, wanted, &mut result));
            if let Some(message) = &outcome.message {
                match item.integer {
                    _ if item.term.is_err() => writeln!(complaints, "error: {message}"),
                    Some(integer) => writeln!(complaints, "error: {name}: input {integer}: {message}"),
                    None => writeln!(complaints, "error: {name}:{}: {message}", line.0),
                }
                .expect("a string accepts any text");
            }
            match statuses.iter_mut().find(|(status, _)| *status == outcome.status) {
                Some((_, count)) => *count += 1,
                None => statuses.push((outcome.status, 1)),
            }
            let mut row = Row {
                index,
                line: line.0,
                file: self.style.name_files.then_some(name),
                input: item.integer,
                ..Row::new(outcome, outcome.result.is_some().then_some(&result), remark.as_deref())
            };
            if outcome.effects.is_some() || (notation.is_skq() && item.term.is_ok()) {
                row.add_effects(outcome, self.options.io.is_some(), |term| {
                    let mut text = String::new();
                    spelling.write(term, self.style.notation.unwrap_or(Notation::plainest(term)), &mut text);
                    text
                });
            }
            writer.write(&row);
        }
        Rows { bytes: writer.finish(), complaints, statuses }
    }
}
