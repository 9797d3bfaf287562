//! One size of a workload, timed as a whole job: from its text to its rows.

use std::io::Cursor;
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;
use std::time::Duration;

use warpler::input::{Executable, Input, ReadOptions, Source};
use warpler::search::{Request, Search, Tally};
use warpler::{Batch, CoreProgram, Error, Runner, Stats};

use crate::output::format::Format;
use crate::output::rows::{BatchFacts, Rows, Style};

/// A quick job runs again until it has taken this long, and its best time counts.
const ENOUGH: Duration = Duration::from_millis(100);

pub(super) enum Case {
    /// One a line.
    Terms(Arc<[u8]>),
    Integers(CoreProgram, RangeInclusive<i64>),
    Census(Box<Request>),
}

/// What the engines must agree on.
#[derive(PartialEq, Eq)]
pub(super) enum Answers {
    /// The text of all rows.
    Rows(Vec<u8>),
    Tallies(Vec<Tally>),
}

fn rows(runner: &Runner, batch: Batch<'_>) -> Result<(Answers, Stats), Error> {
    let style = Style {
        format: Format::Text,
        notation: None,
        names_files: false,
        has_pairs: false,
        has_exact_sizes: false,
        has_echoes: false,
    };
    let (mut text, new_rows) =
        (Vec::new(), |count| Rows::new(style, runner.options(), BatchFacts::default(), count));
    let stats = runner.stream_chunks(batch.printed(None), new_rows, |rows| {
        text.append(&mut rows.finish().0);
        ControlFlow::Continue(())
    })?;
    Ok((Answers::Rows(text), stats))
}

impl Case {
    fn run_once(&self, runner: &Runner) -> Result<(Answers, Stats), Error> {
        match self {
            Self::Terms(text) => {
                let source = Source::stream("", Cursor::new(Arc::clone(text)));
                rows(runner, Batch::read(&mut Input::open([source], ReadOptions::default(), drop)?))
            }
            Self::Integers(program, range) => {
                rows(runner, Batch::integers(&Executable::from(program.clone()), range.clone()))
            }
            Self::Census(request) => {
                let mut search = Search::new(Request::clone(request))?;
                let stats = search.run(runner)?;
                Ok((
                    Answers::Tallies(search.results().tallies().map(|(_, tally)| tally.clone()).collect()),
                    stats,
                ))
            }
        }
    }

    /// A run that compiles a kernel does not count. One that takes over `limit` gets a second chance.
    pub fn run(&self, runner: &Runner, limit: Duration) -> Result<(Answers, Stats), Error> {
        let (answers, mut stats) = loop {
            let run = self.run_once(runner)?;
            if run.1.compilations == 0 {
                break run;
            }
        };
        let (mut spent, mut is_doubtful) = (stats.time, stats.time > limit);
        while spent < ENOUGH || is_doubtful {
            let time = self.run_once(runner)?.1.time;
            (stats.time, spent, is_doubtful) = (stats.time.min(time), spent + time.max(ENOUGH / 100), false);
        }
        Ok((answers, stats))
    }
}
