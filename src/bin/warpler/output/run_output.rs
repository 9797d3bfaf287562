//! The output of `run`, and its totals, over all its batches.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use warpler::input::{Arguments, Executable, Source};
use warpler::{Batch, Certificate, Error, Options, Report, Runner, Stats, Status};

use super::certificates::CertificateOutput;
use super::console::Console;
use super::destination::{Output, is_standard_stream};
use super::format::{Format, FormatName};
use super::record;
use super::rows::{BatchFacts, Rows, Style};
use super::run_progress::RunProgress;
use super::summary;
use crate::exit;
use crate::failure::{Exit, Failure, say};

pub(crate) struct RunOutput {
    output: Output,
    certificates: Option<CertificateOutput>,
    /// Whether a proof could not be written.
    lacks_certificates: bool,
    /// Whether the rows may go to a terminal, which they then share with the progress.
    is_on_terminal: bool,
    style: Style,
    /// The other columns of the input, once the first batch has shown them.
    columns: Option<Vec<Arc<str>>>,
    stats: Option<Stats>,
    /// What a Lazy K program asks for.
    exit_code: u8,
    /// Whether there is nothing to tell but what a stream program wrote.
    quiet: bool,
}

impl RunOutput {
    pub fn open(
        path: Option<&Path>,
        format: FormatName,
        style: Style,
        certificates: Option<CertificateOutput>,
    ) -> Result<Self, Failure> {
        Ok(Self {
            output: Output::for_rows(path, format)?,
            certificates,
            lacks_certificates: false,
            is_on_terminal: io::stdout().is_terminal()
                && path.is_none_or(|path| is_standard_stream(path) || path.starts_with("/dev")),
            style,
            columns: None,
            stats: None,
            exit_code: 0,
            quiet: false,
        })
    }

    /// Reduces a batch, and writes its rows. `is_stream` says that its instances are a stream program's.
    pub fn write_batch(
        &mut self,
        runner: &Runner,
        batch: Batch<'_>,
        is_stream: bool,
        arguments: Option<&Arguments>,
    ) -> Result<(), Failure> {
        let (style, first) = (self.style, self.stats.as_ref().map_or(0, |stats| stats.instances));
        if let (None, Format::Delimited(delimiter)) = (&self.columns, style.format) {
            let echoed = style.has_echoes.then(|| batch.columns());
            self.output.write(record::header(delimiter, style.has_pairs, style.has_exact_sizes, echoed))?;
        }
        let columns = self.columns.get_or_insert_with(|| batch.columns().to_vec()).clone();
        let facts = BatchFacts { first, is_stream, arguments, columns: &columns };
        let progress = RunProgress::start(runner.monitor());
        let new_rows = |count| Rows::new(style, runner.options(), facts, count);
        let stats = runner.stream_chunks(batch.printed(style.notation), new_rows, |mut rows| {
            let certificates = rows.take_certificates();
            let (text, mut complaints) = rows.finish();
            let written = self.write_certificates(&certificates, &mut complaints);
            if !complaints.is_empty() {
                progress.give_way(|| say(complaints.trim_end()));
            }
            let write = || written.and_then(|()| self.output.write(text));
            if let Err(failure) = if self.is_on_terminal { progress.give_way(write) } else { write() } {
                progress.end();
                exit::give_up(&failure);
            }
            ControlFlow::Continue(())
        });
        progress.end();
        self.add(&stats?);
        Ok(())
    }

    /// One that does not fit the format costs no other row its result or its certificate.
    fn write_certificates(
        &mut self,
        certificates: &[(u64, Certificate)],
        complaints: &mut String,
    ) -> Result<(), Failure> {
        let Some(file) = &mut self.certificates else { return Ok(()) };
        for (index, certificate) in certificates {
            match file.write(certificate) {
                Err(Error::Term(cause)) => {
                    *complaints += &format!("error: the row with index {index}: {cause}\n");
                    self.lacks_certificates = true;
                }
                written => written?,
            }
        }
        Ok(())
    }

    /// Runs a stream program, and writes its output as it comes.
    pub fn write_stream(
        &mut self,
        runner: &Runner,
        program: &Executable,
        input: Source,
    ) -> Result<(), Failure> {
        // What it writes to a terminal, or is typed for it, need not be whole lines.
        let has_terminal = self.is_on_terminal || io::stdin().is_terminal();
        let progress = (!has_terminal).then(|| RunProgress::start(runner.monitor()));
        let Report { outcomes, stats, .. } =
            runner.converse(program, input, &mut Console(&mut self.output))?;
        drop(progress);
        for outcome in outcomes {
            // The summary would join the output's last line.
            if outcome.status != Status::Halted && io::stdout().is_terminal() {
                say("");
            }
            if let Some(message) = &outcome.message {
                say(format_args!("error: {}: {message}", program.source()));
            }
            self.exit_code = outcome.effects.and_then(|effects| effects.exit_code).unwrap_or(0) as u8;
            self.quiet = outcome.status == Status::Halted && self.stats.is_none();
        }
        self.add(&stats);
        Ok(())
    }

    /// Whether it has had just one instance, and that has met a limit.
    pub fn is_one_unfinished_run(&self) -> bool {
        let is_limit =
            |(status, _)| matches!(status, Status::OutOfFuel | Status::OutOfMemory | Status::TooLarge);
        self.stats.as_ref().is_some_and(|stats| stats.instances == 1 && stats.statuses().any(is_limit))
    }

    fn add(&mut self, stats: &Stats) {
        match &mut self.stats {
            Some(total) => total.add_run(stats),
            None => self.stats = Some(stats.clone()),
        }
    }

    pub fn close(self, options: &Options, with_stats: bool) -> Result<Exit, Failure> {
        self.output.finish()?;
        self.certificates.map_or(Ok(()), CertificateOutput::finish)?;
        let stats = self.stats.unwrap_or_default();
        let exit = summary::report_engines(&stats, options);
        let counts: Vec<String> =
            stats.statuses().map(|(status, count)| format!("{count} {status}")).collect();
        let counts = if counts.is_empty() { "no terms".to_owned() } else { counts.join(", ") };
        if !self.quiet || with_stats {
            let steps = if stats.steps.0 == 1 { "step" } else { "steps" };
            say(format_args!("{counts}; {} {steps} {}", stats.steps.0, summary::time_and_place(&stats)));
        }
        if with_stats {
            summary::print_stats(&stats);
        }
        let bad = stats.statuses().any(|(status, _)| matches!(status, Status::Invalid | Status::Error));
        Ok(match exit {
            Exit::Success if bad || self.lacks_certificates => Exit::BadInstance,
            Exit::Success => Exit::Asked(self.exit_code),
            failed => failed,
        })
    }
}
