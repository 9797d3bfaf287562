//! One size of a workload, timed as a whole job: from its text to its rows.

use std::io::Cursor;
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;
use std::time::Duration;

use warpler::input::{Executable, Input, ReadOptions, Source};
use warpler::job::Record;
use warpler::search::{Request, Search, Tally};
use warpler::{Batch, Chunk, CoreProgram, Error, Row, Runner, Stats};

use crate::output::comment;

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

/// Rows as `run` prints them.
struct Lines(Vec<u8>);

impl Chunk for Lines {
    fn add(&mut self, mut row: Row<'_>) {
        comment::write_line(&Record::of_row(&mut row), None, &mut self.0);
    }
}

fn rows(runner: &Runner, batch: Batch<'_>) -> Result<(Answers, Stats), Error> {
    let (mut text, new_lines) = (Vec::new(), |rows| Lines(Vec::with_capacity(64 * rows)));
    let stats = runner.stream_chunks(batch.printed(None), new_lines, |Lines(mut lines)| {
        text.append(&mut lines);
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
            stats.time = stats.time.min(time);
            spent += time.max(ENOUGH / 100);
            is_doubtful = false;
        }
        Ok((answers, stats))
    }
}
