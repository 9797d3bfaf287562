//! Takes a run through the sections of its input.

use std::io::Cursor;
use std::ops::ControlFlow;

use super::columns::Schema;
use super::request::{Inputs, RunJob, items};
use super::rows::{BatchContext, Rows};
use super::sink::{RowFormat, RowSink};
use crate::input::batch::Batch;
use crate::input::{Arguments, Executable, Input, Section, Source, pack};
use crate::job::certificates::CertificateOutput;
use crate::job::client::{Level, Reporter};
use crate::job::column::Layout;
use crate::job::files::Role;
use crate::job::summary::{Summary, Verdict, counted, time_and_place};
use crate::job::table::Spelling;
use crate::model::certificate::Certificate;
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::model::options::Options;
use crate::model::outcome::Status;
use crate::runtime::Stats;
use crate::term::{Io, Size};

/// A run whose settings have been checked, and whose input is open.
pub struct Run {
    job: RunJob,
    input: Input,
    arguments: Option<Arguments>,
    /// The items of the input, if it is a list.
    items: Option<u64>,
    total: Option<u64>,
    output: Output,
}

/// What the batches of a run add to.
struct Output {
    reporter: Reporter,
    schema: Schema,
    certificates: Option<CertificateOutput>,
    lacks_certificates: bool,
    stats: Option<Stats>,
}

/// The end of a run.
#[derive(Debug)]
pub struct RunSummary {
    pub summary: Summary,
    /// Whether the input was one plain term, which met a limit.
    pub is_one_unfinished_term: bool,
    pub(super) has_core: bool,
    pub(super) spelling: Spelling,
}

impl Run {
    /// Checks the job, reads its rules, definitions and arguments, and opens its input.
    pub fn open(mut job: RunJob, reporter: Reporter) -> Result<Self, Error> {
        job.check()?;
        let inputs = if let Some(Inputs::Source(source)) = &job.inputs { Some(source) } else { None };
        let sources = job.arguments.iter().flatten().chain(inputs);
        job.settings.files.add(Role::Input, sources.filter_map(Source::path));
        job.settings.files.add(Role::Certificates, &job.certificates);
        job.settings.options.certify = job.certificates.is_some();
        let (items, total, has_files) = (items(&job.terms), job.total(), job.terms.len() > 1);
        let input = job.settings.open(std::mem::take(&mut job.terms), &reporter)?;

        let reading = &job.settings.reading;
        let schema = Schema {
            notation: job.settings.print,
            has_echoes: reading.echo,
            echoed: Vec::new(),
            has_lines: if job.inputs.is_some() { total.is_none() } else { items.is_none() },
            has_files,
            has_pairs: job.arguments.is_some(),
            has_integers: job.inputs.is_some() && total.is_some(),
            has_exact_sizes: job.settings.options.settle,
        };
        let read_arguments = |sources: &mut Vec<Source>| {
            let mut reading = reading.clone();
            reading.header = false;
            Arguments::read(Input::open(sources.drain(..), reading, reporter.on_note())?)
        };
        let arguments = job.arguments.as_mut().map(read_arguments).transpose()?;
        let output = Output { reporter, schema, certificates: None, lacks_certificates: false, stats: None };
        Ok(Self { job, input, arguments, items, total, output })
    }

    /// What decides its columns.
    pub fn schema(&self) -> &Schema {
        &self.output.schema
    }

    /// How many rows it will have, if that is known.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    /// Reduces everything, and gives the rows to `sink`.
    pub fn run<S: RowSink>(mut self, sink: &mut S) -> Result<RunSummary, S::Error> {
        let mut options = self.job.settings.options.clone();
        if let Some(path) = &self.job.certificates {
            self.output.certificates = Some(CertificateOutput::create(path, &options.rules, sink)?);
        }
        let mut sections = Vec::new();
        while let Some(section) = self.input.next_section()? {
            self.job.check_for(section)?;
            options.target = self.job.settings.target_for(self.job.via_loader || section == Section::Skq);
            log::debug!("the next sources hold {section:?}, to be reduced to {}", options.target);
            if matches!(section, Section::Terms | Section::Skq) && self.job.inputs.is_none() {
                let batch = match &self.arguments {
                    Some(arguments) => Batch::pairs(&mut self.input, arguments),
                    None if self.job.via_loader => Batch::via_loader(&mut self.input),
                    None => Batch::read(&mut self.input),
                };
                self.output.stream(batch, section, self.arguments.as_ref(), options.clone(), sink)?;
            } else {
                self.run_program(section, options.clone(), sink)?;
            }
            sections.push(section);
        }
        Ok(self.output.finish(&sections, options)?)
    }

    fn run_program<S: RowSink>(
        &mut self,
        section: Section,
        mut options: Options,
        sink: &mut S,
    ) -> Result<(), S::Error> {
        let program = self.program(&options)?;
        let batch = match &mut self.job.inputs {
            Some(Inputs::Range(range)) => Batch::integers(&program, range.clone()),
            Some(Inputs::Source(source)) => {
                let is_spent = source.path().is_none() && self.output.stats.is_some();
                // A later program reads the file again.
                let again = source.path().map_or_else(|| Source::text("", ""), Source::file);
                if is_spent {
                    return Err(not_one_program().into());
                }
                Batch::lines(&program, std::mem::replace(source, again))?
            }
            None => {
                let Section::Stream(io) = section else {
                    let batch = Batch::once(&program, Source::text("", ""))?;
                    return self.output.stream(batch, section, None, options, sink);
                };
                let input = self.input_bits(io).unwrap_or_else(|| sink.standard_input(&program));
                if program.fault().is_none() && sink.console().is_some() {
                    if self.job.settings.max_size.is_none() {
                        options.max_size = Size(u64::MAX);
                        options.keep_results = false;
                    }
                    let runner = sink.runner(options)?;
                    let stats = sink.console().map(|console| console.converse(&runner, &program, input));
                    stats.transpose()?.into_iter().for_each(|stats| self.output.count(stats));
                    return Ok(());
                }
                Batch::once(&program, input)?
            }
        };
        self.output.stream(batch, section, None, options, sink)
    }

    fn program(&mut self, options: &Options) -> Result<Executable, Error> {
        let is_aligned = self.job.needs_row_for_each_input && self.job.inputs.is_some();
        if self.items.is_some_and(|items| items != 1) || (is_aligned && self.output.stats.is_some()) {
            return Err(not_one_program());
        }
        let program = self.input.executable(options).map_err(|error| match error {
            Error::Input(cause) if cause.split_place().is_none() => for_a_program(cause),
            other => other,
        })?;
        let program = if self.job.via_loader { program.via_loader(options) } else { program };
        match program.fault() {
            Some(fault) if is_aligned => Err(Error::Input(fault.clone())),
            _ => Ok(program),
        }
    }

    /// The input bits as what a stream program reads, if any were given.
    fn input_bits(&self, io: Io) -> Option<Source> {
        let digits =
            self.job.settings.input_bits.as_ref().map(|_| self.job.settings.options.input_digits())?;
        let name = self.output.reporter.word(&Setting::InputBits.into());
        Some(Source::stream(&name, Cursor::new(if io == Io::Bits { digits } else { pack(&digits) })))
    }
}

fn for_a_program(cause: impl Into<Message>) -> Error {
    Error::Input(message!("for ", Setting::Inputs, ", ", Setting::Io, " or Lazy K, ", cause))
}

fn not_one_program() -> Error {
    for_a_program("there must be exactly one program")
}

impl Output {
    fn stream<S: RowSink>(
        &mut self,
        batch: Batch<'_>,
        section: Section,
        arguments: Option<&Arguments>,
        options: Options,
        sink: &mut S,
    ) -> Result<(), S::Error> {
        let runner = sink.runner(options)?;
        let (schema, reporter) =
            (Schema { echoed: batch.columns().to_vec(), ..self.schema.clone() }, self.reporter.clone());
        let format = sink.begin(&schema, &runner)?;
        let context = BatchContext {
            schema: &schema,
            options: runner.options(),
            reporter: &reporter,
            arguments,
            first: self.stats.as_ref().map_or(0, |stats| stats.instances),
            is_stream: matches!(section, Section::Stream(_)),
            cell_notation: schema.notation.filter(|_| S::Format::LAYOUT == Layout::Printed),
        };
        let batch = match S::Format::LAYOUT {
            Layout::Printed => batch.printed(schema.notation),
            Layout::Held => batch,
        };
        let mut taken = Ok(());
        let new_rows = |count| Rows::new(&context, &format, count);
        let stats = runner.stream_chunks(batch, new_rows, |Rows { chunk, certificates, .. }| {
            taken =
                self.write_certificates(&certificates).map_err(Into::into).and_then(|()| sink.take(chunk));
            let Err(error) = &taken else { return ControlFlow::Continue(()) };
            sink.abandon(error);
            ControlFlow::Break(())
        });
        taken.and(sink.end())?;
        self.count(stats?);
        Ok(())
    }

    /// A certificate that does not fit the format costs no other row its result or its certificate.
    fn write_certificates(&mut self, certificates: &[(u64, Certificate)]) -> Result<(), Error> {
        let Some(file) = &mut self.certificates else { return Ok(()) };
        for (index, certificate) in certificates {
            match file.write(certificate) {
                Err(Error::Term(cause)) => {
                    self.reporter
                        .tell(Level::Error, message!(format!("the row with index {index}: "), cause));
                    self.lacks_certificates = true;
                }
                written => written?,
            }
        }
        Ok(())
    }

    fn count(&mut self, stats: Stats) {
        match &mut self.stats {
            Some(total) => total.add_run(&stats),
            None => self.stats = Some(stats),
        }
    }

    fn finish(self, sections: &[Section], options: Options) -> Result<RunSummary, Error> {
        self.certificates.map_or(Ok(()), CertificateOutput::commit)?;
        let stats = self.stats.unwrap_or_default();
        let counts: Vec<String> =
            stats.statuses().map(|(status, count)| format!("{count} {status}")).collect();
        let counts = if counts.is_empty() { "no terms".to_owned() } else { counts.join(", ") };
        let line = format!("{counts}; {} {}", counted(stats.steps.0, "step"), time_and_place(&stats));
        let mut summary = Summary::new(&stats, &options, vec![line], &self.reporter);
        let has = |statuses: &[Status]| stats.statuses().any(|(status, _)| statuses.contains(&status));
        if summary.verdict == Verdict::Sound
            && (self.lacks_certificates || has(&[Status::Invalid, Status::Error]))
        {
            summary.verdict = Verdict::BadInstance;
        }
        let has_met_limit = has(&[Status::OutOfFuel, Status::OutOfMemory, Status::TooLarge]);
        Ok(RunSummary {
            summary,
            is_one_unfinished_term: sections == [Section::Terms] && stats.instances == 1 && has_met_limit,
            has_core: sections.contains(&Section::Core),
            spelling: Spelling {
                rules: options.rules,
                max_size: options.max_size,
                is_skq: sections.contains(&Section::Skq),
            },
        })
    }
}
