//! `run` and `apply`: reduces a batch, or runs one program on many inputs.

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::input::{Arguments, Executable, Input, List, Section, Source};
use warpler::{Batch, Error, Io, Notation, Options, Stats, Target};

use crate::certificates::CertificateFile;
use crate::engine::{Engine, Runners};
use crate::failure::{Failure, Fallible};
use crate::gather::{Gatherer, Layout, Rows};
use crate::items::{Inputs, Items};
use crate::job::{self, Watch};
use crate::keywords::{Keywords, Value};
use crate::place::worded;
use crate::settings::{self, Settings};
use crate::stats::StatsFields;
use crate::table::Table;
use crate::term_column::Spelling;

struct Call {
    settings: Settings,
    terms: Items,
    arguments: Option<Items>,
    inputs: Option<Inputs>,
    target: Option<Target>,
    via_loader: bool,
    certificates: Option<PathBuf>,
    layout: Layout,
}

/// With `arguments`, each term is applied to each of those.
#[pyfunction]
pub fn run<'py>(
    engine: &Engine,
    terms: Bound<'py, PyAny>,
    arguments: Option<Bound<'py, PyAny>>,
    keywords: &Bound<'py, PyDict>,
    on_progress: Option<Bound<'py, PyAny>>,
) -> PyResult<(Table, StatsFields)> {
    let (function, name) = if arguments.is_some() { ("apply", "functions") } else { ("run", "terms") };
    let arguments = arguments.map(|object| Value { name: "arguments", object });
    let call =
        Call::new(&Value { name, object: terms }, arguments.as_ref(), engine.keywords(function, keywords)?)?;
    let runners = engine.runners();
    job::wait(keywords.py(), on_progress.as_ref(), move |watch| call.run(&runners, watch))
}

impl Call {
    fn new(terms: &Value<'_>, arguments: Option<&Value<'_>>, mut keywords: Keywords<'_>) -> PyResult<Self> {
        let mut settings = Settings::of_reduction(&mut keywords)?;
        settings.take_reading(&mut keywords)?;
        settings.take_layout(&mut keywords)?;
        settings.take_effects(&mut keywords)?;
        let Settings { options, reading, .. } = &mut settings;
        settings::take_engine(&mut keywords, options)?;
        (options.prove, options.settle) = (keywords.flag("prove")?, keywords.flag("settle")?);
        options.keep_results = !keywords.flag("no_result")?;
        reading.echo = keywords.flag("echo")?;
        let (mut inputs, mut via_loader) = (None, false);
        if arguments.is_none() {
            (inputs, via_loader) = (keywords.take(Inputs::NAME)?, keywords.flag("via_loader")?);
            reading.io = keywords.read("io", Value::choice)?;
        }
        let (target, notation) =
            (keywords.read("to", Value::choice)?, keywords.read("print", Value::choice)?);
        let certificates = keywords.read("certificates", Value::path)?;
        keywords.finish()?;
        options.certify = certificates.is_some();
        if options.certify && !options.prove && !options.settle {
            return Err(Failure::option("`certificates` needs prove=True or settle=True").into());
        }

        // An iterator is spent only once the keywords are known to be right.
        let (terms, arguments) = (Items::of(terms)?, arguments.map(Items::of).transpose()?);
        let inputs = inputs.as_ref().map(Inputs::of).transpose()?;
        if terms.is_skq() && arguments.is_none() {
            reading.notation.get_or_insert(Notation::Skq);
        }
        let layout = Layout {
            lines: inputs.as_ref().map_or(terms.count(), Inputs::count).is_none(),
            files: terms.files().len() > 1,
            pairs: arguments.is_some(),
            inputs: matches!(inputs, Some(Inputs::Range(_) | Inputs::Integers(_))),
            values: false,
            exact_sizes: options.settle,
            echoes: reading.echo,
            notation,
        };
        settings
            .files
            .extend([Some(&terms), arguments.as_ref()].into_iter().flatten().flat_map(Items::files).cloned());
        settings.files.extend(if let Some(Inputs::File(path)) = &inputs { Some(path.clone()) } else { None });
        certificates.iter().try_for_each(|path| settings.claim_output("certificates", path))?;
        Ok(Self { settings, terms, arguments, inputs, target, via_loader, certificates, layout })
    }

    /// How many rows there will be, if that is known.
    fn total(&self) -> Option<u64> {
        match (&self.inputs, &self.arguments) {
            (Some(inputs), _) => inputs.count(),
            (None, Some(arguments)) => Some(self.terms.count()?.saturating_mul(arguments.count()?)),
            (None, None) => self.terms.count(),
        }
    }

    fn run(self, runners: &Runners, watch: &Watch) -> Fallible<(Table, StatsFields)> {
        let (total, items) = (self.total(), self.terms.count());
        let Self { settings, terms, arguments, mut inputs, target, via_loader, certificates, layout } = self;
        let (mut options, reading) = settings.read(watch)?;
        options.check()?;
        let mut rows = Rows::default();
        rows.reserve(total.unwrap_or(0), layout)?;
        watch.expect(total);

        let open = |items: Items, reading| Input::open(items.into_sources(), reading, watch.on_note());
        let mut of_arguments = reading.clone();
        of_arguments.header = false;
        let arguments = arguments.map(|items| Arguments::read(open(items, of_arguments)?)).transpose()?;
        let given = Given {
            io: reading.io.is_some(),
            definitions: !reading.definitions.is_empty(),
            target: target.is_some(),
            pairs: arguments.is_some(),
            inputs: inputs.is_some(),
            via_loader,
        };
        let mut input = open(terms, reading)?;
        let certificates =
            certificates.map(|path| CertificateFile::create(&path, &options.rules)).transpose()?;
        let mut run =
            Run { runners, watch, arguments: arguments.as_ref(), layout, rows, certificates, stats: None };
        let mut is_skq = false;
        while let Some(section) = input.next_section()? {
            given.refuse_unfit(section, &options)?;
            let head_only = via_loader || section == Section::Skq;
            options.target = target.unwrap_or(if head_only { Target::Head } else { Target::Normal });
            is_skq |= section == Section::Skq;
            run.layout.values |= section == Section::Core;
            if matches!(section, Section::Terms | Section::Skq) && !given.inputs {
                let batch = match &arguments {
                    Some(arguments) => Batch::pairs(&mut input, arguments),
                    None if via_loader => Batch::via_loader(&mut input),
                    None => Batch::read(&mut input),
                };
                run.stream(batch, section, &options)?;
            } else if items.is_some_and(|items| items != 1) || (given.inputs && inputs.is_none()) {
                return Err(not_one_program());
            } else {
                let program = input.executable(&options)?;
                let program = if via_loader { program.via_loader(&options) } else { program };
                run.program(&program, inputs.take(), section, &options)?;
            }
        }
        if inputs.is_some() {
            return Err(not_one_program());
        }
        let Run { layout, rows, certificates, stats, .. } = run;
        certificates.map_or(Ok(()), CertificateFile::finish)?;
        let spelling = Spelling { rules: options.rules, max_size: options.max_size, is_skq };
        Ok((rows.into_table(layout, spelling), StatsFields::new(stats.unwrap_or_default(), watch)))
    }
}

fn not_one_program() -> Failure {
    Failure::input("`inputs`, `io`, Core and Lazy K take exactly one program".to_owned())
}

/// Which keywords a call has, of those that its options do not show.
#[derive(Clone, Copy)]
struct Given {
    io: bool,
    definitions: bool,
    target: bool,
    pairs: bool,
    inputs: bool,
    via_loader: bool,
}

impl Given {
    /// Refuses the first that would be ignored.
    fn refuse_unfit(self, section: Section, options: &Options) -> Fallible<()> {
        let (is_core, is_stream) = (section == Section::Core, matches!(section, Section::Stream(_)));
        let keywords = [
            ("`io`", self.io && is_core),
            ("`rules`", !options.rules.is_empty() && is_core),
            ("`defs`", self.definitions && is_core),
            ("`via_loader`", self.via_loader && (is_core || is_stream)),
            ("`cells`", !options.cells.is_empty() && (is_core || is_stream)),
            ("`input_bits`", !options.input_bits.is_empty() && (is_core || is_stream || self.inputs)),
            ("`to`", self.target && is_stream),
            ("a proof", (options.prove || options.settle) && is_stream),
            ("apply()", self.pairs && section != Section::Terms),
        ];
        let subject = match section {
            Section::Core => "a Core program",
            Section::Stream(_) => "a stream program",
            _ if self.inputs => "a program that has `inputs`",
            _ => "an skq program",
        };
        let unfit = keywords.into_iter().find(|&(_, is_unfit)| is_unfit);
        unfit.map_or(Ok(()), |(keyword, _)| {
            Err(Failure::option(format!("{keyword} has no meaning for {subject}")))
        })
    }
}

struct Run<'a> {
    runners: &'a Runners,
    watch: &'a Watch,
    arguments: Option<&'a Arguments>,
    layout: Layout,
    rows: Rows,
    certificates: Option<CertificateFile>,
    stats: Option<Stats>,
}

impl Run<'_> {
    fn program(
        &mut self,
        program: &Executable,
        inputs: Option<Inputs>,
        section: Section,
        options: &Options,
    ) -> Fallible<()> {
        if let Some(fault) = program.fault().filter(|_| inputs.is_some()) {
            return Err(Failure::input(worded(fault)));
        }
        let batch = match inputs {
            None => Batch::once(program, Source::text("", ""))?,
            Some(Inputs::Range(range)) => Batch::integers(program, range),
            Some(Inputs::File(path)) => Batch::lines(program, Source::file(path))?,
            Some(Inputs::List(list)) => Batch::lines(program, Inputs::source_of(list))?,
            Some(Inputs::Integers(integers)) => {
                // As a range gives them.
                let (mut list, is_binary) =
                    (List::default(), matches!(section, Section::Skq | Section::Stream(Io::Bits)));
                for integer in &integers {
                    list.push_text(if is_binary && *integer >= 0 {
                        format!("{integer:b}")
                    } else {
                        integer.to_string()
                    });
                }
                self.rows.inputs = integers;
                Batch::lines(program, Inputs::source_of(list))?
            }
        };
        self.stream(batch, section, options)
    }

    fn stream(&mut self, batch: Batch<'_>, section: Section, options: &Options) -> Fallible<()> {
        let runner = self.runners.start(options.clone(), self.watch)?;
        let (layout, arguments, is_stream) =
            (self.layout, self.arguments, matches!(section, Section::Stream(_)));
        let new = |count: usize| {
            let mut rows = Rows::default();
            rows.reserve(count as u64, layout).ok();
            Gatherer { rows, layout, arguments, is_stream }
        };
        let mut taken = Ok(());
        let stats = runner.stream_chunks(batch, new, |chunk| {
            taken = self.take(chunk.rows);
            if taken.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        taken.and_then(|()| self.watch.go_on())?;
        match &mut self.stats {
            Some(total) => total.add_run(&stats),
            None => self.stats = Some(stats),
        }
        Ok(())
    }

    fn take(&mut self, rows: Rows) -> Fallible<()> {
        for (nth, certificate) in &rows.certificates {
            match self.certificates.as_mut().map_or(Ok(()), |file| file.write(certificate)) {
                Err(Error::Term(cause)) => {
                    self.watch.note(format!(
                        "row {} has no certificate: {}",
                        self.rows.len() + nth,
                        worded(&cause)
                    ));
                }
                written => written?,
            }
        }
        self.rows.append(rows, self.layout)
    }
}
