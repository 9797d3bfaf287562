//! The output of `run`, over all its batches.

mod progress;
mod rows;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use warpler::input::{Executable, Source};
use warpler::job::{Client, Console, OutputFile, RowSink, Schema, Summary};
use warpler::{Error, Options, Report, Runner, Stats, Status};

use self::progress::RunProgress;
use self::rows::{Printed, PrintedRows};
use super::console::{EagerStdin, ProgramOutput, STDIN};
use super::destination::{Output, is_standard_stream};
use super::format::{Format, FormatName};
use super::summary;
use crate::engine::CommandClient;
use crate::exit;
use crate::failure::{Exit, Failure, say};

pub(crate) struct RunOutput<'a> {
    client: CommandClient<'a>,
    output: Output,
    format: Format,
    /// Whether the rows may go to a terminal, which they then share with the progress.
    is_on_terminal: bool,
    /// The first batch decides the columns.
    rows: Option<PrintedRows>,
    progress: Option<RunProgress>,
    /// How each stream program that wrote straight to the output has ended, and the exit code that it asked for.
    programs: Vec<(Status, u8)>,
}

impl<'a> RunOutput<'a> {
    pub fn open(path: Option<&Path>, format: FormatName, client: CommandClient<'a>) -> Result<Self, Failure> {
        Ok(Self {
            client,
            output: Output::for_rows(path, format)?,
            format: format.of_rows(),
            is_on_terminal: io::stdout().is_terminal()
                && path.is_none_or(|path| is_standard_stream(path) || path.starts_with("/dev")),
            rows: None,
            progress: None,
            programs: Vec::new(),
        })
    }

    pub fn close(self, mut summary: Summary, with_statistics: bool) -> Result<Exit, Failure> {
        self.output.finish()?;
        // What one stream program has written is all that there is to tell.
        if matches!(self.programs[..], [(Status::Halted, _)]) && self.rows.is_none() && !with_statistics {
            summary.lines.clear();
        }
        Ok(match (summary::close(summary, with_statistics), self.programs.last()) {
            (Exit::Success, Some(&(_, code))) => Exit::Asked(code),
            (exit, _) => exit,
        })
    }
}

impl Client for RunOutput<'_> {
    type Error = Failure;

    fn runner(&mut self, options: Options) -> Result<Arc<Runner>, Failure> {
        self.client.runner(options)
    }

    fn create(&mut self, path: &Path) -> io::Result<Box<dyn OutputFile>> {
        self.client.create(path)
    }
}

impl RowSink for RunOutput<'_> {
    type Format = PrintedRows;

    fn begin(&mut self, schema: &Schema, runner: &Runner) -> Result<PrintedRows, Failure> {
        let rows = match self.rows.take() {
            Some(rows) => rows,
            None => {
                let rows = PrintedRows::new(self.format, schema);
                self.output.write(rows.header())?;
                rows
            }
        };
        self.progress = Some(RunProgress::start(runner.monitor()));
        Ok(self.rows.insert(rows).clone())
    }

    fn take(&mut self, printed: Printed) -> Result<(), Failure> {
        let ((text, complaints), progress) =
            (printed.finish(), self.progress.as_ref().expect("a batch has begun"));
        if !complaints.is_empty() {
            progress.give_way(|| say(complaints.trim_end()));
        }
        let write = || self.output.write(text);
        if self.is_on_terminal { progress.give_way(write) } else { write() }
    }

    fn abandon(&mut self, failure: &Failure) {
        self.progress = None;
        exit::give_up(failure);
    }

    fn end(&mut self) -> Result<(), Failure> {
        self.progress = None;
        Ok(())
    }

    fn standard_input(&mut self, program: &Executable) -> Source {
        if program.source() == STDIN {
            Source::stream(STDIN, io::empty())
        } else {
            Source::stream(STDIN, EagerStdin::default())
        }
    }

    fn console(&mut self) -> Option<&mut dyn Console> {
        if self.format == Format::Text { Some(self) } else { None }
    }
}

impl Console for RunOutput<'_> {
    fn converse(&mut self, runner: &Runner, program: &Executable, input: Source) -> Result<Stats, Error> {
        // What it writes to a terminal, or is typed for it, need not be whole lines.
        let has_terminal = self.is_on_terminal || io::stdin().is_terminal();
        let progress = (!has_terminal).then(|| RunProgress::start(runner.monitor()));
        let Report { outcomes, stats, .. } =
            runner.converse(program, input, &mut ProgramOutput(&mut self.output))?;
        drop(progress);
        for outcome in outcomes {
            // The summary would join the output's last line.
            if outcome.status != Status::Halted && io::stdout().is_terminal() {
                say("");
            }
            if let Some(message) = &outcome.message {
                say(format_args!("error: {}: {message}", program.source()));
            }
            let code = outcome.effects.and_then(|effects| effects.exit_code).unwrap_or(0);
            self.programs.push((outcome.status, code as u8));
        }
        Ok(stats)
    }
}
