//! Runs terms that are all in memory.

use std::ops::ControlFlow;

use super::block::{BLOCK_BYTES, Feed, Place};
use super::run::Engines;
use crate::model::message::Message;
use crate::model::monitor::Progress;
use crate::model::options::Instance;
use crate::model::outcome::Outcome;
use crate::runtime::runner::Runner;
use crate::runtime::stats::Stats;
use crate::term::Term;

/// The outcomes of a batch in input order, and how the run went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One outcome for each term; if the run was cancelled, for the first few.
    pub outcomes: Vec<Outcome>,
    /// Totals, and any fault of the device or of verification.
    pub stats: Stats,
}

impl Runner {
    /// Reduces every term. If the device fails, the CPU finishes and the stats say so.
    pub fn run(&self, terms: &[Term]) -> Report {
        if self.is_on_own_thread() {
            return self.for_job(self.options.clone()).expect("threads can be started").run(terms);
        }
        let total = Some(terms.len() as u64);
        let show = |done: usize| {
            self.monitor.report(|it| *it = Progress { done: done as u64, total, ..Progress::default() })
        };
        show(0);
        self.run_on(Engines::Chosen, terms, show)
    }

    /// `show` is told now and then how many are done.
    pub(crate) fn run_on(&self, engines: Engines, terms: &[Term], show: impl Fn(usize)) -> Report {
        let mut rest = terms;
        let blocks = std::iter::from_fn(|| {
            let mut bytes = 0;
            let fitting = rest.iter().take_while(|term| {
                bytes += text_bytes(term);
                bytes <= BLOCK_BYTES
            });
            rest.split_off(..fitting.count().max(1))
        });
        let mut outcomes = Vec::with_capacity(terms.len());
        let stats =
            self.pipeline(&Terms { input: &self.options.input_digits() }, engines, blocks, |mut rows| {
                outcomes.append(&mut rows);
                show(outcomes.len());
                ControlFlow::Continue(())
            });
        Report { outcomes, stats }
    }
}

/// About how long `term` would be in a file.
pub(crate) fn text_bytes(term: &Term) -> usize {
    2 * term.pairs().len() + 8
}

struct Terms<'a> {
    input: &'a [u8],
}

impl<'a> Feed for Terms<'a> {
    type Block = &'a [Term];
    type Item = ();
    type Rows = Vec<Outcome>;

    fn instances(block: &Self::Block) -> usize {
        block.len()
    }

    fn weight(block: &Self::Block) -> usize {
        block.iter().map(text_bytes).sum()
    }

    fn open(&self, _: &Self::Block) -> Vec<()> {
        Vec::new()
    }

    fn instance<'i>(
        &'i self,
        block: &'i Self::Block,
        _: &'i [()],
        nth: usize,
    ) -> Result<Instance<'i>, &'i Message> {
        Ok(Instance { term: &block[nth], input: self.input })
    }

    fn rows(&self, instances: usize) -> Self::Rows {
        Vec::with_capacity(instances)
    }

    fn write(&self, rows: &mut Self::Rows, _: Place<'_, Self::Block>, outcome: Outcome) {
        rows.push(outcome);
    }
}
