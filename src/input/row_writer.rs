//! Gives rows to a caller's chunk, with their results in the form that it wants.

use super::row::{Chunk, Row};
use crate::model::options::Options;
use crate::runtime::devices::Finished;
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

pub(super) struct RowWriter<'a> {
    pub chunk: Box<dyn ErasedChunk + 'a>,
    pub count: u64,
    options: &'a Options,
    results: ResultForm,
    /// Where each result is put together.
    text: Vec<u8>,
}

impl<'a> RowWriter<'a> {
    pub fn new(chunk: Box<dyn ErasedChunk + 'a>, options: &'a Options, results: ResultForm) -> Self {
        Self { chunk, count: 0, options, results, text: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, mut row: Row<'_>) {
        self.count += 1;
        let ResultForm::Text(wanted) = self.results else { return self.chunk.add(row) };
        let Some(term) = row.outcome.result.take() else { return self.chunk.add(row) };
        self.text.clear();
        let mut text = String::from_utf8(std::mem::take(&mut self.text)).unwrap_or_default();
        let notation = wanted.or(row.notation).unwrap_or_else(|| Notation::plainest(&term));
        let printer = Printer::new(&self.options.rules, self.options.max_size);
        let remark = printer.write_result(&term, notation, &mut text);
        self.chunk.add(Row { text: Some(&text), remark: remark.as_ref(), ..row });
        self.text = text.into_bytes();
    }

    /// Adds a row whose result is still the tokens of `finished`. False, and no row, if that takes a term.
    #[inline(always)]
    pub fn add_spelt<'r>(&'r mut self, mut row: Row<'r>, finished: &Finished<'_>) -> bool {
        let has_result = self.options.keep_results && row.outcome.size.is_some();
        if let (true, ResultForm::Text(wanted)) = (has_result, self.results) {
            self.text.clear();
            let spelt = wanted.or(row.notation).and_then(|notation| finished.spell(notation, &mut self.text));
            row.text = spelt.and_then(|()| str::from_utf8(&self.text).ok());
        }
        let is_whole = !has_result || row.text.is_some();
        if is_whole {
            self.count += 1;
            self.chunk.add(row);
        }
        is_whole
    }
}
