//! `warpler run`: reduces a batch, or runs one program.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use warpler::input::{Arguments, Executable, Input, Section, Source, is_packed, pack};
use warpler::{Batch, Error, Io, Notation, Options, Runner, Size, Target};

use crate::args::input::{self, InputArgs, InputsArg, STDIN};
use crate::args::{EffectArgs, EngineArgs, ReductionArgs, choice};
use crate::engine::Starter;
use crate::failure::{Exit, Failure, say};
use crate::output::certificates::{self, CertificateOutput};
use crate::output::console::EagerStdin;
use crate::output::destination::{is_standard_stream, refuse_to_replace};
use crate::output::format::{Format, FormatName};
use crate::output::rows::Style;
use crate::output::run_output::RunOutput;
use crate::wording::worded;

#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("proofs").multiple(true))]
#[command(after_help = "Examples:
  warpler run -e 'S K K x'
  warpler run programs/church.cl --backend gpu --verify --format jsonl
  warpler run programs/collatz.core --inputs 1..1000
  warpler run -e 'K' -e 'W' --apply-to programs/busy-beavers.cl --no-result
  echo hello | warpler run programs/reverse.lazy")]
pub(crate) struct Args {
    /// How far to reduce [default: normal; head for skq]
    #[arg(long, value_parser = choice::<Target>())]
    to: Option<Target>,
    /// Run one program on each line of a file, or on each integer of a range with both ends included
    #[arg(long, value_name = "FILE|A..B", value_parser = input::inputs_arg, allow_hyphen_values = true, conflicts_with = "input_bits")]
    inputs: Option<InputsArg>,
    /// Apply each term to each term of this file; rows come by term, and then by argument
    #[arg(long, value_name = "FILE", conflicts_with_all = ["inputs", "io", "via_loader"])]
    apply_to: Option<PathBuf>,
    /// Run the term as a program from stdin to stdout [default for Lazy K: lazyk]
    #[arg(long, value_parser = choice::<Io>())]
    io: Option<Io>,
    /// Run each program by giving its bits to the loader
    #[arg(long)]
    via_loader: bool,
    /// Try to prove that instances diverge, which spares them their long runs
    #[arg(long, group = "proofs")]
    prove: bool,
    /// Like --prove, and give what meets a limit to slower provers, which may also prove that it halts
    #[arg(long, group = "proofs")]
    settle: bool,
    /// Write the proof of each instance that diverges to a file, which `warpler check` verifies
    #[arg(long, value_name = "FILE", requires = "proofs")]
    certificates: Option<PathBuf>,
    /// The shape of the output [default: by the extension of -o, else text]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Give each row its input as `term`, and the other columns of a table
    #[arg(long)]
    echo: bool,
    /// The notation of results [default: the input's]
    #[arg(long, value_parser = choice::<Notation>(), value_name = "LANG")]
    print: Option<Notation>,
    /// Give only sizes and steps
    #[arg(long)]
    no_result: bool,
    /// Write to a file, gzipped if it ends in .gz, which is replaced only when the run is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// End with a line of JSON on stderr
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    effects: EffectArgs,
    #[command(flatten)]
    reduction: ReductionArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn main(args: &Args, starter: Starter<'_>) -> Result<Exit, Failure> {
    let mut options = args.engine.apply(args.effects.apply(args.reduction.options(!args.no_result)?)?);
    (options.prove, options.settle) = (args.prove, args.settle);
    options.certify = args.certificates.is_some();
    args.refuse_stdin_twice()?;
    args.refuse_to_overwrite()?;
    let mut reading = args.input.options(&options.rules)?;
    reading.echo = args.echo;
    let (of_arguments, has_definitions) = (reading.clone(), !reading.definitions.is_empty());
    (reading.header, reading.io) = (args.effects.header, args.io);
    let mut input = input::open(args.input.sources()?, reading)?;
    let arguments = match &args.apply_to {
        Some(path) => Some(Arguments::read(input::open(vec![input::source(path)], of_arguments)?)?),
        None => None,
    };
    let format = FormatName::choose(args.format, args.output.as_deref());
    let style = Style {
        format: format.of_rows(),
        notation: args.print,
        names_files: args.input.has_several_files(),
        has_pairs: arguments.is_some(),
        has_exact_sizes: args.settle,
        has_echoes: args.echo,
    };
    let certificates =
        args.certificates.as_deref().map(|path| CertificateOutput::create(path, &options.rules));
    let output = RunOutput::open(args.output.as_deref(), format, style, certificates.transpose()?)?;
    let mut run = Run { args, starter, format: style.format, output, runner: None };
    let mut has_only_terms = true;
    while let Some(section) = input.next_section()? {
        has_only_terms &= section == Section::Terms;
        args.refuse_unfit(section, &options, has_definitions)?;
        let head_only = args.via_loader || section == Section::Skq;
        options.target = args.to.unwrap_or(if head_only { Target::Head } else { Target::Normal });
        if matches!(section, Section::Terms | Section::Skq) && args.inputs.is_none() {
            run.terms(&mut input, arguments.as_ref(), options.clone())?;
        } else {
            let program = input.executable(&options).map_err(|error| match error {
                Error::Input(cause) => {
                    Failure::usage(format!("for --inputs, --io or Lazy K, {}", worded(&cause)))
                }
                other => other.into(),
            })?;
            let program = if args.via_loader { program.via_loader(&options) } else { program };
            run.program(&program, section, options.clone())?;
        }
    }
    if has_only_terms && run.output.is_one_unfinished_run() && args.may_be_stream_program() {
        say("note: if this is a program from stdin to stdout, it needs --io bytes or --io bits");
    }
    run.output.close(&options, args.stats)
}

impl Args {
    fn refuse_stdin_twice(&self) -> Result<(), Failure> {
        let both = match (&self.inputs, &self.apply_to) {
            _ if !self.input.reads_stdin() => return Ok(()),
            (Some(InputsArg::File(path)), _) if is_standard_stream(path) => "the program and --inputs",
            (_, Some(path)) if is_standard_stream(path) => "the terms and --apply-to",
            _ => return Ok(()),
        };
        Err(Failure::usage(format!("stdin cannot hold both {both}; name a file for one of them")))
    }

    fn refuse_to_overwrite(&self) -> Result<(), Failure> {
        let lines = if let Some(InputsArg::File(path)) = &self.inputs { Some(path.as_path()) } else { None };
        let inputs =
            || self.input.files().chain(self.apply_to.as_deref()).chain(lines).chain(self.reduction.files());
        refuse_to_replace(self.output.as_deref(), inputs())?;
        let Some(path) = &self.certificates else { return Ok(()) };
        certificates::refuse_stdout_twice(path, self.output.as_deref())?;
        let output = self.output.as_deref().map(|output| ("the output", output));
        certificates::refuse_shared(path, inputs().map(|input| ("an input", input)).chain(output))
    }

    /// Whether a term from a file has run by itself, although it is packed or stdin is a file that nothing has read.
    fn may_be_stream_program(&self) -> bool {
        let is_unread =
            || Path::new("/dev/stdin").metadata().is_ok_and(|stdin| stdin.is_file() && stdin.len() > 0);
        let is_file_of_terms = |path: &Path| is_packed(path) || (!is_standard_stream(path) && is_unread());
        let is_alone = self.io.is_none()
            && self.inputs.is_none()
            && self.apply_to.is_none()
            && !self.input.reads_stdin();
        is_alone && self.input.files().any(is_file_of_terms)
    }

    /// Refuses the first option that is given and would be ignored.
    fn refuse_unfit(
        &self,
        section: Section,
        options: &Options,
        has_definitions: bool,
    ) -> Result<(), Failure> {
        let loader = ("--via-loader", self.via_loader);
        let cells = ("--cell", !options.cells.is_empty());
        let pairs = ("--apply-to", self.apply_to.is_some());
        let (subject, unfit) = match section {
            Section::Core => {
                let (io, bits) = (("--io", self.io.is_some()), ("--input-bits", self.effects.has_input()));
                (
                    "a Core program",
                    vec![
                        io,
                        loader,
                        cells,
                        bits,
                        ("--rule", !options.rules.is_empty()),
                        ("--defs", has_definitions),
                        pairs,
                    ],
                )
            }
            Section::Stream(_) => {
                let (prove, settle) = (("--prove", self.prove), ("--settle", self.settle));
                ("a stream program", vec![loader, cells, ("--to", self.to.is_some()), prove, settle, pairs])
            }
            Section::Skq => ("an skq program", vec![pairs]),
            _ => return Ok(()),
        };
        let given = unfit.into_iter().find(|&(_, given)| given);
        given.map_or(Ok(()), |(option, _)| {
            Err(Failure::usage(format!("{option} has no meaning for {subject}")))
        })
    }

    /// What a program that runs once reads: `--input-bits`, or else stdin if it is a stream program.
    fn program_input(&self, program: &Executable, section: Section, options: &Options) -> Source {
        let Section::Stream(io) = section else { return Source::text("", "") };
        if self.effects.has_input() {
            let digits: Vec<u8> = options.input_bits.iter().map(|&bit| b'0' + u8::from(bit)).collect();
            Source::stream("--input-bits", Cursor::new(if io == Io::Bits { digits } else { pack(&digits) }))
        } else if program.source() == STDIN {
            Source::stream(STDIN, io::empty())
        } else {
            Source::stream(STDIN, EagerStdin::default())
        }
    }
}

struct Run<'a> {
    args: &'a Args,
    starter: Starter<'a>,
    format: Format,
    output: RunOutput,
    /// The last, whose threads and devices the next section uses too.
    runner: Option<Runner>,
}

impl Run<'_> {
    fn start(&mut self, options: Options) -> Result<(&Runner, &mut RunOutput), Failure> {
        let runner = match &self.runner {
            Some(last) => last.with_options(options)?,
            None => self.starter.runner(options)?,
        };
        Ok((self.runner.insert(runner), &mut self.output))
    }

    fn terms(
        &mut self,
        input: &mut Input,
        arguments: Option<&Arguments>,
        options: Options,
    ) -> Result<(), Failure> {
        let batch = match arguments {
            Some(arguments) => Batch::pairs(input, arguments),
            None if self.args.via_loader => Batch::via_loader(input),
            None => Batch::read(input),
        };
        let (runner, output) = self.start(options)?;
        output.write_batch(runner, batch, false, arguments)
    }

    /// Runs one instance for each of `--inputs`, or else one.
    fn program(
        &mut self,
        program: &Executable,
        section: Section,
        mut options: Options,
    ) -> Result<(), Failure> {
        let (args, is_stream) = (self.args, matches!(section, Section::Stream(_)));
        let input = args.program_input(program, section, &options);
        let batch = match &args.inputs {
            Some(InputsArg::Range(range)) => Batch::integers(program, range.clone()),
            Some(InputsArg::File(path)) => Batch::lines(program, input::source(path))?,
            None if is_stream && self.format == Format::Text && program.fault().is_none() => {
                if !args.reduction.limits_size() {
                    (options.max_size, options.keep_results) = (Size(u64::MAX), false);
                }
                let (runner, output) = self.start(options)?;
                return output.write_stream(runner, program, input);
            }
            None => Batch::once(program, input)?,
        };
        let (runner, output) = self.start(options)?;
        output.write_batch(runner, batch, is_stream, None)
    }
}
