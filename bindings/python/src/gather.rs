//! Turns the library's rows into the columns of a batch, on the runner's threads.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::Int64Array;
use arrow_buffer::NullBuffer;
use warpler::input::Arguments;
use warpler::{Certificate, Chunk, Effects, Form, Notation, Row, Status, Term};

use crate::column::{Column, signed};
use crate::failure::{Failure, Fallible};
use crate::place::placed;
use crate::table::Table;
use crate::term_column::{Spelling, TermColumn};

/// By their codes.
const STATUSES: [Status; 8] = {
    use Status::*;
    [Halted, OutOfFuel, OutOfMemory, TooLarge, Diverges, NeedsInput, Error, Invalid]
};

/// The names that a batch keeps for itself. A column of an input table with such a name gets `input_` before it.
const OWN_NAMES: &str = "index status steps size result line file message input value output output_hex cells exit_code function argument exact_size term";

/// The columns that a batch has besides those of every batch.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub lines: bool,
    pub files: bool,
    pub pairs: bool,
    /// Whether it runs a program on integers.
    pub inputs: bool,
    /// Whether it runs Core, whose results are often integers.
    pub values: bool,
    pub exact_sizes: bool,
    pub echoes: bool,
    /// That of results, if it is not each input's.
    pub notation: Option<Notation>,
}

/// Texts by their rows, in order, of a column that few rows have.
type Sparse = Vec<(usize, String)>;

/// Consecutive rows. A column that the layout lacks stays empty.
#[derive(Default)]
pub struct Rows {
    statuses: Vec<i8>,
    steps: Vec<i64>,
    /// No term has size 0.
    sizes: Vec<i64>,
    results: Vec<Option<Term>>,
    notations: Vec<Notation>,
    lines: Vec<i64>,
    functions: Vec<i64>,
    arguments: Vec<i64>,
    pub inputs: Vec<i64>,
    exit_codes: Vec<(usize, u32)>,
    texts: BTreeMap<&'static str, Sparse>,
    /// Those of an input table, in its order.
    echoed: Vec<(Arc<str>, Sparse)>,
    pub certificates: Vec<(usize, Certificate)>,
}

/// Takes the rows of one chunk.
pub struct Gatherer<'a> {
    pub rows: Rows,
    pub layout: Layout,
    pub arguments: Option<&'a Arguments>,
    pub is_stream: bool,
}

impl Chunk for Gatherer<'_> {
    #[inline]
    fn add(&mut self, row: Row<'_>) {
        let Layout { files, exact_sizes, echoes, .. } = self.layout;
        let has_effects = row.outcome.effects.is_some() || row.notation.is_some_and(Notation::is_skq);
        let is_remarkable = row.outcome.message.is_some() || row.outcome.certificate().is_some();
        if has_effects || is_remarkable || files || exact_sizes || echoes {
            self.add_texts(&row);
        }
        let (rows, outcome) = (&mut self.rows, row.outcome);
        let code = STATUSES.iter().position(|&status| status == outcome.status);
        rows.statuses.push(code.expect("each status has a code") as i8);
        rows.steps.push(signed(outcome.steps.0));
        rows.sizes.push(outcome.size.map_or(0, |size| signed(size.0)));
        rows.results.push(outcome.result);
        rows.notations.push(self.layout.notation.or(row.notation).unwrap_or(Notation::Cl));
        rows.lines.extend(self.layout.lines.then(|| signed(row.line)));
        rows.inputs.extend(row.integer);
        if let Some(pair) = row.pair {
            rows.functions.push(signed(pair.function));
            rows.arguments.push(signed(pair.argument));
        }
    }
}

impl Gatherer<'_> {
    #[cold]
    fn add_texts(&mut self, row: &Row<'_>) {
        let (nth, outcome) = (self.rows.len(), &row.outcome);
        let mut put = |name, text: Option<String>| {
            text.into_iter().for_each(|text| self.rows.texts.entry(name).or_default().push((nth, text)))
        };
        put("message", row.refusal.map(placed).or_else(|| outcome.message.clone()));
        put("file", self.layout.files.then(|| row.source.to_owned()));
        put(
            "exact_size",
            outcome.exact_size().filter(|_| self.layout.exact_sizes).map(|size| size.to_string()),
        );
        let argument =
            row.pair.zip(self.arguments).and_then(|(pair, arguments)| arguments.echo(pair.argument));
        put(
            "term",
            match (row.echo, argument) {
                (Some(function), Some(argument)) => Some(format!("({}) ({})", function.term, argument.term)),
                (Some(echo), None) => Some(echo.term.clone()),
                (None, _) => row.integer.filter(|_| self.layout.echoes).map(|integer| integer.to_string()),
            },
        );
        let (none, is_skq) =
            (Effects::default(), row.notation.is_some_and(Notation::is_skq) && row.refusal.is_none());
        if let Some(Effects { output, cells, exit_code, .. }) =
            outcome.effects.as_deref().or(is_skq.then_some(&none))
        {
            put("output", Some(String::from_utf8_lossy(output).into_owned()));
            let hex = || output.iter().map(|byte| format!("{byte:02x}")).collect();
            put("output_hex", str::from_utf8(output).is_err().then(hex));
            let cells: BTreeMap<_, _> =
                cells.iter().map(|(cell, term)| (cell.number(), term.to_string())).collect();
            put("cells", serde_json::to_string(&cells).ok().filter(|_| !self.is_stream));
            self.rows.exit_codes.extend(exit_code.map(|code| (nth, code)));
        }
        for field in row.echo.iter().flat_map(|echo| &echo.columns) {
            let is_null = field.is_json && field.text == "null";
            self.rows.echoed(&field.name).extend((!is_null).then(|| (nth, field.text.clone())));
        }
        self.rows.certificates.extend(outcome.certificate().map(|it| (nth, it.clone())));
    }
}

fn shifted<T>(cells: Vec<(usize, T)>, by: usize) -> impl Iterator<Item = (usize, T)> {
    cells.into_iter().map(move |(row, cell)| (row + by, cell))
}

/// A cell for each of `rows` rows. Of two for one row, the last counts.
fn dense<T>(cells: Vec<(usize, T)>, rows: usize) -> impl Iterator<Item = Option<T>> {
    let mut cells = cells.into_iter().peekable();
    (0..rows).map(move |row| {
        std::iter::from_fn(|| cells.next_if(|&(own, _)| own == row)).last().map(|(_, cell)| cell)
    })
}

impl Rows {
    pub fn len(&self) -> usize {
        self.statuses.len()
    }

    /// Makes room for so many more.
    pub fn reserve(&mut self, more: u64, layout: Layout) -> Fallible<()> {
        let count = usize::try_from(more).unwrap_or(usize::MAX);
        let Self { statuses, steps, sizes, results, notations, lines, functions, arguments, .. } = self;
        let integers = [
            (steps, true),
            (sizes, true),
            (lines, layout.lines),
            (functions, layout.pairs),
            (arguments, layout.pairs),
        ];
        let reserved = (results.try_reserve(count))
            .and_then(|()| statuses.try_reserve(count))
            .and_then(|()| notations.try_reserve(count))
            .and_then(|()| {
                integers.into_iter().filter(|it| it.1).try_for_each(|(column, _)| column.try_reserve(count))
            });
        let rows = more.saturating_add(self.len() as u64);
        reserved.map_err(|_| Failure::memory(format!("{rows} rows")))
    }

    fn echoed(&mut self, name: &Arc<str>) -> &mut Sparse {
        let nth = self.echoed.iter().position(|(own, _)| own == name).unwrap_or_else(|| {
            self.echoed.push((Arc::clone(name), Vec::new()));
            self.echoed.len() - 1
        });
        &mut self.echoed[nth].1
    }

    /// It leaves out the certificates.
    pub fn append(&mut self, mut next: Self, layout: Layout) -> Fallible<()> {
        self.reserve(next.len() as u64, layout)?;
        let before = self.len();
        self.statuses.append(&mut next.statuses);
        self.steps.append(&mut next.steps);
        self.sizes.append(&mut next.sizes);
        self.results.append(&mut next.results);
        self.notations.append(&mut next.notations);
        self.lines.append(&mut next.lines);
        self.functions.append(&mut next.functions);
        self.arguments.append(&mut next.arguments);
        self.inputs.append(&mut next.inputs);
        self.exit_codes.extend(shifted(next.exit_codes, before));
        for (name, cells) in next.texts {
            self.texts.entry(name).or_default().extend(shifted(cells, before));
        }
        for (name, cells) in next.echoed {
            self.echoed(&name).extend(shifted(cells, before));
        }
        Ok(())
    }

    pub fn into_table(mut self, layout: Layout, spelling: Spelling) -> Table {
        let (mut table, rows) = (Table::default(), self.len());
        let integers = |numbers: Vec<i64>| Column::Integers(numbers.into());
        let has_effects = self.texts.contains_key("output");
        let mut texts = |name| match self.texts.remove(name) {
            Some(cells) => Column::texts(dense(cells, rows)),
            None => Column::Texts(arrow_array::LargeStringArray::new_null(rows)),
        };
        let value = |result: &Option<Term>| match result.as_ref()?.form() {
            Form::Integer(value) => Some(value),
            _ => None,
        };
        let values = layout.values.then(|| Column::Integers(self.results.iter().map(value).collect()));
        let has_size =
            NullBuffer::new(arrow_buffer::BooleanBuffer::collect_bool(rows, |row| self.sizes[row] > 0));
        let exit_codes = || Column::counts(dense(self.exit_codes, rows).map(|code| code.map(u64::from)));
        let columns = [
            ("index", Some(integers((0..rows as i64).collect()))),
            ("function", layout.pairs.then(|| integers(self.functions))),
            ("argument", layout.pairs.then(|| integers(self.arguments))),
            ("input", layout.inputs.then(|| integers(self.inputs))),
            ("term", layout.echoes.then(|| texts("term"))),
            ("status", Some(Column::labels(self.statuses, STATUSES.map(Status::as_str)))),
            ("steps", Some(integers(self.steps))),
            ("size", Some(Column::Integers(Int64Array::new(self.sizes.into(), Some(has_size))))),
            ("result", Some(Column::Terms(TermColumn::new(self.results, self.notations, spelling)))),
            ("value", values),
            ("exact_size", layout.exact_sizes.then(|| texts("exact_size"))),
            ("line", layout.lines.then(|| integers(self.lines))),
            ("file", layout.files.then(|| texts("file"))),
            ("message", Some(texts("message"))),
            ("output", has_effects.then(|| texts("output"))),
            ("output_hex", has_effects.then(|| texts("output_hex"))),
            ("cells", has_effects.then(|| texts("cells"))),
            ("exit_code", has_effects.then(exit_codes)),
        ];
        for (name, column) in columns {
            column.into_iter().for_each(|column| table.push(name, column));
        }
        for (name, cells) in self.echoed {
            let is_own = OWN_NAMES.split(' ').any(|own| own == name.trim_start_matches("input_"));
            table.push(
                if is_own { format!("input_{name}") } else { name.to_string() },
                Column::texts(dense(cells, rows)),
            );
        }
        table
    }
}
