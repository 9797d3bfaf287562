//! A column of terms, which are printed only when their text is asked for.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use arrow_array::LargeStringArray;
use arrow_buffer::OffsetBuffer;
use warpler::job::Spelling;
use warpler::{Notation, Term};

use crate::failure::{Failure, Fallible};
use crate::job::{Watch, lock};
use crate::wording::worded;

/// The rows that a thread prints at a time, and so those of one of Arrow's record batches.
pub const PART_ROWS: usize = 1 << 15;

/// How much is printed between two looks for a cancellation.
const BYTES_BETWEEN_LOOKS: usize = 1 << 18;

#[derive(Clone)]
pub struct TermColumn {
    terms: Arc<Vec<Option<Term>>>,
    /// One for each term.
    notations: Arc<Vec<Notation>>,
    pub spelling: Spelling,
}

impl TermColumn {
    pub fn new(terms: Vec<Option<Term>>, notations: Vec<Notation>, spelling: Spelling) -> Self {
        assert_eq!(terms.len(), notations.len());
        Self { terms: terms.into(), notations: notations.into(), spelling }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = Option<&Term>> {
        self.terms.iter().map(Option::as_ref)
    }

    pub fn get(&self, row: usize) -> Option<&Term> {
        self.terms[row].as_ref()
    }

    pub fn notations(&self) -> &[Notation] {
        &self.notations
    }

    pub fn take(&self, rows: &[usize]) -> Self {
        let terms = rows.iter().map(|&row| self.terms[row].clone()).collect();
        Self::new(terms, rows.iter().map(|&row| self.notations[row]).collect(), self.spelling.clone())
    }

    /// Each term in `notation` or else in its own, in parts of [`PART_ROWS`]. One that the notation cannot express gets a note.
    pub fn print(&self, notation: Option<Notation>, watch: &Watch) -> Fallible<Vec<LargeStringArray>> {
        let parts = self.terms.chunks(PART_ROWS).zip(self.notations.chunks(PART_ROWS)).enumerate();
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get).min(parts.len());
        let (waiting, printed) = (Mutex::new(parts), Mutex::new(BTreeMap::new()));
        let next = || lock(&waiting).next();
        let work = || {
            while let Some((nth, (terms, notations))) = next() {
                let part = self.print_part(terms, notations, notation, watch);
                lock(&printed).insert(nth, part);
            }
        };
        std::thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
        let printed = std::mem::take(&mut *lock(&printed));
        let (texts, remarks): (Vec<_>, Vec<_>) = printed.into_values().collect::<Fallible<_>>()?;
        remarks.into_iter().flatten().take(1).for_each(|remark| watch.note(remark));
        Ok(texts)
    }

    fn print_part(
        &self,
        terms: &[Option<Term>],
        notations: &[Notation],
        wanted: Option<Notation>,
        watch: &Watch,
    ) -> Fallible<(LargeStringArray, Option<String>)> {
        let (mut bytes, mut ends) = (Vec::new(), vec![0]);
        let (mut text, mut remark, mut unseen) = (String::new(), None, BYTES_BETWEEN_LOOKS);
        for (term, &own) in terms.iter().zip(notations) {
            if unseen >= BYTES_BETWEEN_LOOKS {
                unseen = 0;
                watch.go_on()?;
            }
            text.clear();
            let cause =
                term.as_ref().and_then(|term| self.spelling.write(term, wanted.unwrap_or(own), &mut text));
            remark = remark.or_else(|| cause.as_ref().map(worded));
            bytes.try_reserve(text.len()).map_err(|_| Failure::memory("the texts of these terms"))?;
            bytes.extend_from_slice(text.as_bytes());
            ends.push(bytes.len() as i64);
            unseen += text.len();
        }
        let has_term = terms.iter().map(Option::is_some).collect();
        Ok((LargeStringArray::new(OffsetBuffer::new(ends.into()), bytes.into(), Some(has_term)), remark))
    }
}
