//! Joins a batch to the engines: gives them its instances, and makes a row of each outcome.

use super::block::BatchBlock;
use super::recipe::{Item, Recipe};
use super::row::{Chunk, Pair, Row};
use crate::compile::Program;
use crate::model::message::Message;
use crate::model::options::{Instance, Options};
use crate::model::outcome::Outcome;
use crate::runtime::batch::{Feed, Outline, Place};
use crate::runtime::devices::{Finished, Shared};
use crate::syntax::printer::Printer;
use crate::syntax::{LineNumber, Notation};

/// What becomes of results.
#[derive(Clone, Copy)]
pub(super) enum Results {
    Terms,
    /// In this notation, or else in each input's.
    Text(Option<Notation>),
}

/// A caller's chunk with its type hidden, so that the engines are compiled once for all callers.
pub(super) trait OpenChunk: Chunk {
    /// Leaves the chunk where its caller finds it.
    fn hand_over(self: Box<Self>);
}

pub(super) type NewChunk<'a> = &'a (dyn Fn(usize) -> Box<dyn OpenChunk + 'a> + Sync);

pub(super) struct BatchFeed<'a> {
    pub recipe: &'a Recipe<'a>,
    pub options: &'a Options,
    /// That of an instance which has none of its own.
    pub input: Vec<u8>,
    pub results: Results,
    pub new_chunk: NewChunk<'a>,
}

pub(super) struct Rows<'a> {
    pub chunk: Box<dyn OpenChunk + 'a>,
    pub count: u64,
    /// Where each result is put together.
    text: Vec<u8>,
}

impl BatchFeed<'_> {
    /// A row without text. The block knows all of its place unopened.
    #[inline(always)]
    fn row<'r>(&'r self, Place { block, nth, index }: Place<'r, BatchBlock>, outcome: Outcome) -> Row<'r> {
        let of_program = || match self.recipe {
            Recipe::Program(program) => (&*program.source, program.line, Some(program.notation)),
            Recipe::Terms(_) | Recipe::Loaded | Recipe::Pairs(_) => ("", LineNumber(0), None),
        };
        let at = |name: &'r str, (line, notation)| (name, line, Some(notation));
        let (mut integer, mut pair, mut echo) = (None, None, None);
        let (source, line, notation) = match block {
            BatchBlock::Text(name, block) => {
                echo = block.echo(nth);
                at(name, block.place(nth))
            }
            BatchBlock::Lines(name, lines, _) => {
                echo = lines[nth].echo.as_deref();
                integer = lines[nth].integer();
                (&**name, lines[nth].number, of_program().2)
            }
            BatchBlock::Integers(range, _) => {
                integer = Some(range.start() + nth as i64);
                of_program()
            }
            BatchBlock::Pairs(pairs) => {
                let ((function, argument), source) = (pairs.place(nth), &*pairs.source);
                pair = Some(Pair { function: source.first + function as u64, argument: argument as u64 });
                echo = source.block.echo(function);
                at(&source.name, source.block.place(function))
            }
            BatchBlock::Terms(_) | BatchBlock::Alone(_) => of_program(),
        };
        let (index, line) = (index.0, line.0);
        Row {
            index,
            source,
            line,
            notation,
            integer,
            pair,
            outcome,
            text: None,
            remark: None,
            refusal: None,
            echo,
        }
    }

    /// Gives the row to its chunk, with its result in the form that is wanted.
    #[inline(always)]
    fn add(&self, rows: &mut Rows<'_>, mut row: Row<'_>) {
        rows.count += 1;
        let Results::Text(wanted) = self.results else { return rows.chunk.add(row) };
        let Some(term) = row.outcome.result.take() else { return rows.chunk.add(row) };
        rows.text.clear();
        let mut text = String::from_utf8(std::mem::take(&mut rows.text)).unwrap_or_default();
        let notation = wanted.or(row.notation).unwrap_or_else(|| Notation::plainest(&term));
        let printer = Printer::new(&self.options.rules, self.options.max_size);
        let remark = printer.write_result(&term, notation, &mut text);
        rows.chunk.add(Row { text: Some(&text), remark: remark.as_ref(), ..row });
        rows.text = text.into_bytes();
    }
}

impl<'a> Feed for BatchFeed<'a> {
    type Block = BatchBlock;
    type Item = Item;
    type Rows = Rows<'a>;

    fn instances(block: &BatchBlock) -> usize {
        block.instances()
    }

    fn weight(block: &BatchBlock) -> usize {
        block.weight()
    }

    fn open(&self, block: &BatchBlock) -> Vec<Item> {
        self.recipe.items(block, self.options)
    }

    #[inline]
    fn instance<'i>(
        &'i self,
        block: &'i BatchBlock,
        items: &'i [Item],
        nth: usize,
    ) -> Result<Instance<'i>, &'i Message> {
        if let BatchBlock::Terms(terms) = block {
            return Ok(Instance { term: &terms[nth], input: &self.input });
        }
        let Item { term, input } = &items[nth];
        let term = term.as_ref().map_err(|cause| &**cause)?.as_ref().or_else(|| self.recipe.resident());
        Ok(Instance {
            term: term.expect("an item or its recipe has the term"),
            input: input.as_deref().unwrap_or(&self.input),
        })
    }

    fn shared(&self) -> Shared<'_> {
        self.recipe.shared()
    }

    fn outline<'b>(&'b self, block: &'b BatchBlock) -> Option<Outline<'b>> {
        self.recipe.outline(block)
    }

    fn rows(&self, instances: usize) -> Rows<'a> {
        Rows { chunk: (self.new_chunk)(instances), count: 0, text: Vec::new() }
    }

    fn write(&self, rows: &mut Rows<'a>, place: Place<'_, BatchBlock>, outcome: Outcome) {
        self.add(rows, self.row(place, outcome));
    }

    fn write_refusal(&self, rows: &mut Rows<'a>, place: Place<'_, BatchBlock>, cause: &Message) {
        self.add(rows, Row { refusal: Some(cause), ..self.row(place, Outcome::invalid(cause)) });
    }

    /// The commonest results are written straight from the device's tokens, since making a term takes longer.
    #[inline(always)]
    fn write_finished(
        &self,
        rows: &mut Rows<'a>,
        place: Place<'_, BatchBlock>,
        finished: &Finished<'_>,
        program: &Program,
    ) -> Option<()> {
        if finished.is_plain() {
            let bare =
                Outcome { size: finished.size(), ..Outcome::stopped(finished.status, finished.steps()) };
            let has_result = self.options.keep_results && bare.size.is_some();
            let mut row = self.row(place, bare);
            if let (true, Results::Text(wanted)) = (has_result, self.results) {
                rows.text.clear();
                let spelt =
                    wanted.or(row.notation).and_then(|notation| finished.spell(notation, &mut rows.text));
                row.text = spelt.and_then(|()| str::from_utf8(&rows.text).ok());
            }
            if !has_result || row.text.is_some() {
                rows.count += 1;
                rows.chunk.add(row);
                return Some(());
            }
        }
        finished.outcome(program).map(|outcome| self.write(rows, place, outcome))
    }
}
