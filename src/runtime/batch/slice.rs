//! Runs terms that are all in memory.

use std::ops::ControlFlow;

use super::block::{BLOCK_BYTES, Block, Place};
use super::run::Engines;
use crate::model::message::Message;
use crate::model::monitor::Progress;
use crate::model::options::Instance;
use crate::model::outcome::Outcome;
use crate::runtime::devices::Shared;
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
        let stats = self.pipeline(engines, Shared::Nothing, blocks, &Vec::with_capacity, |mut rows| {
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

impl Block for &[Term] {
    type Item = ();
    type Rows = Vec<Outcome>;

    fn instances(&self) -> usize {
        self.len()
    }

    fn weight(&self) -> usize {
        self.iter().map(text_bytes).sum()
    }

    fn instance<'a>(&'a self, _: &[()], nth: usize, input: &'a [u8]) -> Result<Instance<'a>, &'a Message> {
        Ok(Instance { term: &self[nth], input })
    }

    fn write(&self, rows: &mut Vec<Outcome>, _: Place, outcome: Outcome) {
        rows.push(outcome);
    }
}
