//! `warpler run`: reduces a batch, or runs one program.

use std::path::{Path, PathBuf};

use warpler::input::is_packed;
use warpler::job::{Inputs, Role, Run, RunJob};
use warpler::{Io, Notation, Target};

use crate::args::input::{self, InputArgs, InputsArg};
use crate::args::{EffectArgs, EngineArgs, ReductionArgs, choice};
use crate::engine::{CommandClient, Starter};
use crate::failure::{Exit, Failure, reporter, say};
use crate::output::destination::{is_standard_stream, refuse_stdout_twice};
use crate::output::format::FormatName;
use crate::output::run::RunOutput;

#[derive(clap::Args, Debug)]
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
    #[arg(long, value_name = "FILE|A..B", value_parser = input::inputs_arg, allow_hyphen_values = true)]
    inputs: Option<InputsArg>,
    /// Apply each term to each term of this file; rows come by term, and then by argument
    #[arg(long, value_name = "FILE")]
    apply_to: Option<PathBuf>,
    /// Run the term as a program from stdin to stdout [default for Lazy K: lazyk]
    #[arg(long, value_parser = choice::<Io>())]
    io: Option<Io>,
    /// Run each program by giving its bits to the loader
    #[arg(long)]
    via_loader: bool,
    /// Try to prove that instances diverge, which spares them their long runs
    #[arg(long)]
    prove: bool,
    /// Like --prove, and give what meets a limit to slower provers, which may also prove that it halts
    #[arg(long)]
    settle: bool,
    /// Write the proof of each instance that diverges to a file, which `warpler check` verifies; needs --prove or --settle
    #[arg(long, value_name = "FILE")]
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
    let format = FormatName::choose(args.format, args.output.as_deref())?;
    args.refuse_stdin_twice()?;
    refuse_stdout_twice(args.certificates.as_deref(), args.output.as_deref())?;
    let run = Run::open(args.job()?, reporter())?;
    let mut output = RunOutput::open(args.output.as_deref(), format, CommandClient::new(starter))?;
    let ended = run.run(&mut output)?;
    if ended.is_one_unfinished_term && args.may_be_stream_program() {
        say("note: if this is a program from stdin to stdout, it needs --io bytes or --io bits");
    }
    output.close(ended.summary, args.stats)
}

impl Args {
    fn job(&self) -> Result<RunJob, Failure> {
        let mut settings = self.reduction.settings();
        self.effects.apply(&mut settings)?;
        self.engine.apply(&mut settings.options);
        settings.options.keep_results = !self.no_result;
        settings.options.prove = self.prove;
        settings.options.settle = self.settle;
        settings.reading.echo = self.echo;
        settings.reading.io = self.io;
        settings.target = self.to;
        settings.print = self.print;
        settings.files.add(Role::Output, &self.output);
        Ok(RunJob {
            terms: self.input.apply(&mut settings)?,
            arguments: self.apply_to.as_deref().map(|path| vec![input::source(path, &mut settings.files)]),
            inputs: self.inputs.as_ref().map(|inputs| match inputs {
                InputsArg::Range(range) => Inputs::Range(range.clone()),
                InputsArg::File(path) => Inputs::Source(input::source(path, &mut settings.files)),
            }),
            via_loader: self.via_loader,
            certificates: self.certificates.clone(),
            needs_row_for_each_input: false,
            settings,
        })
    }

    fn refuse_stdin_twice(&self) -> Result<(), Failure> {
        let both = match (&self.inputs, &self.apply_to) {
            _ if !self.input.reads_stdin() => return Ok(()),
            (Some(InputsArg::File(path)), _) if is_standard_stream(path) => "the program and --inputs",
            (_, Some(path)) if is_standard_stream(path) => "the terms and --apply-to",
            _ => return Ok(()),
        };
        Err(Failure::usage(format!("stdin cannot hold both {both}; name a file for one of them")))
    }

    /// Whether a term from a file has run by itself, although it is packed or stdin is a file that nothing has read.
    fn may_be_stream_program(&self) -> bool {
        let is_unread =
            || Path::new("/dev/stdin").metadata().is_ok_and(|stdin| stdin.is_file() && stdin.len() > 0);
        let is_alone = self.io.is_none()
            && self.inputs.is_none()
            && self.apply_to.is_none()
            && !self.input.reads_stdin();
        is_alone && self.input.files().iter().any(|path| is_packed(path) || is_unread())
    }
}
