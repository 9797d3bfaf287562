//! Joins a batch to the engines: gives them its instances, and makes a row of each outcome.

use super::block::BatchBlock;
use super::instance::Prepared;
use super::row::{Chunk, Row};
use crate::compile::Program;
use crate::model::message::Message;
use crate::model::options::{Instance, Options};
use crate::model::outcome::Outcome;
use crate::runtime::batch::{Feed, Outline, Place};
use crate::runtime::devices::{Finished, Shared};
use crate::syntax::Notation;
use crate::syntax::printer::Printer;

/// The form in which rows have their results.
#[derive(Clone, Copy)]
pub(super) enum ResultForm {
    Terms,
    /// Text in this notation, or else in each input's.
    Text(Option<Notation>),
}

/// A caller's chunk with its type hidden, so that the engines are compiled once for all callers.
pub(super) trait ErasedChunk: Chunk {
    /// Leaves the chunk where its caller finds it.
    fn hand_over(self: Box<Self>);
}

pub(super) type NewChunk<'a> = &'a (dyn Fn(usize) -> Box<dyn ErasedChunk + 'a> + Sync);

pub(super) struct BatchFeed<'a> {
    pub shared: Shared<'a>,
    pub options: &'a Options,
    /// The input of an instance that has none of its own.
    pub input: Vec<u8>,
    pub results: ResultForm,
    pub new_chunk: NewChunk<'a>,
}

pub(super) struct Rows<'a> {
    pub chunk: Box<dyn ErasedChunk + 'a>,
    pub count: u64,
    /// Where each result is put together.
    text: Vec<u8>,
}

impl BatchFeed<'_> {
    /// Gives the row to its chunk, with its result in the form that is wanted.
    #[inline(always)]
    fn add(&self, rows: &mut Rows<'_>, mut row: Row<'_>) {
        rows.count += 1;
        let ResultForm::Text(wanted) = self.results else { return rows.chunk.add(row) };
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
    type Block = BatchBlock<'a>;
    type Item = Prepared<'a>;
    type Rows = Rows<'a>;

    fn instances(block: &BatchBlock<'a>) -> usize {
        block.instances()
    }

    fn weight(block: &BatchBlock<'a>) -> usize {
        block.weight()
    }

    fn open(&self, block: &BatchBlock<'a>) -> Vec<Prepared<'a>> {
        block.prepare(self.options)
    }

    #[inline]
    fn instance<'i>(
        &'i self,
        _: &'i BatchBlock<'a>,
        items: &'i [Prepared<'a>],
        nth: usize,
    ) -> Result<Instance<'i>, &'i Message> {
        let instance = items[nth].as_ref().map_err(|cause| &**cause)?;
        Ok(Instance { term: &instance.term, input: instance.input.as_deref().unwrap_or(&self.input) })
    }

    fn shared(&self) -> Shared<'_> {
        self.shared
    }

    fn outline<'b>(&'b self, block: &'b BatchBlock<'a>) -> Option<Outline<'b>> {
        block.outline()
    }

    fn rows(&self, instances: usize) -> Rows<'a> {
        Rows { chunk: (self.new_chunk)(instances), count: 0, text: Vec::new() }
    }

    fn write(&self, rows: &mut Rows<'a>, place: Place<'_, BatchBlock<'a>>, outcome: Outcome) {
        self.add(rows, row(place, outcome));
    }

    fn write_refusal(&self, rows: &mut Rows<'a>, place: Place<'_, BatchBlock<'a>>, cause: &Message) {
        self.add(rows, Row { refusal: Some(cause), ..row(place, Outcome::invalid(cause)) });
    }

    /// The commonest results are written straight from the device's tokens, since making a term takes longer.
    #[inline(always)]
    fn write_finished(
        &self,
        rows: &mut Rows<'a>,
        place: Place<'_, BatchBlock<'a>>,
        finished: &Finished<'_>,
        program: &Program,
    ) -> Option<()> {
        if finished.is_plain() {
            let bare =
                Outcome { size: finished.size(), ..Outcome::stopped(finished.status, finished.steps()) };
            let has_result = self.options.keep_results && bare.size.is_some();
            let mut row = row(place, bare);
            if let (true, ResultForm::Text(wanted)) = (has_result, self.results) {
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

#[inline(always)]
fn row<'r>(Place { block, nth, index }: Place<'r, BatchBlock<'_>>, outcome: Outcome) -> Row<'r> {
    block.row(nth, index.0, outcome)
}
