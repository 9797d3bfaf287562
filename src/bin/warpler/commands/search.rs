//! `warpler search`: reduces every term of a space.

use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use indicatif::{HumanCount, ProgressBar, ProgressState, ProgressStyle};
use warpler::job::{RunningSearch, SearchJob, Summary, parse, standing};
use warpler::search::{Listed, Request, Results, Shard};
use warpler::{Bytes, Choice, Monitor, Size, Target};

use crate::args::input::DefinitionArgs;
use crate::args::search::{GoalArgs, PrintArgs};
use crate::args::{EngineArgs, ReductionArgs, choice, quantity};
use crate::engine::{CommandClient, Starter};
use crate::exit::{self, lock};
use crate::failure::{Exit, Failure, reporter, say};
use crate::output::bulletin::Bulletin;
use crate::output::census::CensusOutput;
use crate::output::destination::{is_standard_stream, refuse_stdout_twice};
use crate::output::summary;

/// How long Ctrl-C waits for the last save. Without it, the state file lacks a moment's work.
const LAST_SAVE: Duration = Duration::from_secs(5);

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler search --basis SK --size 1..8 --fuel 10k
  warpler search --basis SK --size 20 --sample 200k --list all -o labels.csv
  warpler search --basis SK --goal 'x y z = x (y z)'
  warpler search --basis BW --goal '? f = f (? f)'
  warpler search --basis SK --example '2 3 = 5' --example '0 1 = 1'")]
pub(crate) struct Args {
    /// The leaves (built-in combinators, Q, 0, 1, or those of --rule), or `lambda` for closed lambda terms
    #[arg(long, value_name = "LETTERS", default_value = "BCKW")]
    basis: String,
    /// Leaves, or bits of a lambda term, as N or A..B [default with --goal: from 1 up]
    #[arg(long, value_name = "N|A..B", value_parser = sizes, required_unless_present_any = ["goal", "example"])]
    size: Option<RangeInclusive<Size>>,
    #[command(flatten)]
    goals: GoalArgs,
    #[command(flatten)]
    definitions: DefinitionArgs,
    /// With goals, also try the candidates that have a shorter equal
    #[arg(long)]
    no_prune: bool,
    /// With goals, give each candidate the whole limits in its turn, however long that takes
    #[arg(long)]
    thorough: bool,
    /// The most that the search holds of candidates and matches, from 64MiB; each run has --memory besides [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes)]
    search_memory: Option<Bytes>,
    /// Draw this many terms of each size, uniformly, instead of taking them all
    #[arg(long, value_name = "N", value_parser = quantity::count)]
    sample: Option<u64>,
    /// The seed of the sample [default: 0]
    #[arg(long, value_name = "S", value_parser = quantity::count)]
    seed: Option<u64>,
    /// Look for no proofs of divergence
    #[arg(long)]
    no_prove: bool,
    /// Give the terms that would be unknown to slower provers, which may also prove that they halt
    #[arg(long)]
    settle: bool,
    /// Write the proof of each term that diverges to a file, which `warpler check` verifies
    #[arg(long, value_name = "FILE")]
    certificates: Option<PathBuf>,
    /// Print the terms with this status, one a line, instead of the census; repeatable
    #[arg(long, value_parser = statuses(), value_name = "STATUS", value_delimiter = ',')]
    list: Vec<Statuses>,
    /// Give the N busiest and the N largest of each size; with --goal, at most N matches; with --distribution, the N likeliest outputs
    #[arg(long, value_name = "N", value_parser = quantity::count)]
    top: Option<u64>,
    /// Print each output of the programs that halt, with its probability and its shortest program
    #[arg(long)]
    distribution: bool,
    /// How far to reduce: the basis decides, and this only confirms it
    #[arg(long, value_parser = choice::<Target>(), hide = true)]
    to: Option<Target>,
    /// A search keeps no results anyway
    #[arg(long, hide = true)]
    no_result: bool,
    /// Do only part I of N, counting from 0
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Keep the progress in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// End with a line of JSON on stderr
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    print: PrintArgs,
    #[command(flatten)]
    reduction: ReductionArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// One value of `--list`. The name keeps clap from taking it for the values of one occurrence.
type Statuses = Vec<Listed>;

fn statuses() -> impl TypedValueParser<Value = Statuses> {
    let each = Listed::ALL.iter().map(|status| PossibleValue::new(status.name()).help(status.help()));
    PossibleValuesParser::new(each.chain([PossibleValue::new("all").help("Any of these")]))
        .try_map(|name| parse::listed(&name).ok_or("it is none of the possible values"))
}

fn sizes(text: &str) -> Result<RangeInclusive<Size>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let size = |text: &str| text.trim().parse().ok().map(Size);
    let ends = size(first).zip(size(last.trim_start_matches('=')));
    ends.map(|(first, last)| first..=last).ok_or("expected a size such as 9, or a range such as 1..9")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    parse::shard(text).ok_or("expected I/N with I from 0 to N - 1, such as 0/8")
}

impl Args {
    fn job(&self) -> SearchJob {
        let mut settings = self.reduction.settings();
        self.engine.apply(&mut settings.options);
        self.definitions.apply(&mut settings);
        self.print.add_files(&mut settings.files);
        settings.options.search_memory = self.search_memory.unwrap_or(settings.options.search_memory);
        settings.target = self.to;
        let mut request = Request::shortest(parse::domain(&self.basis), &self.goals.goal);
        request.examples = self.goals.example.clone();
        request.sizes = self.size.clone();
        request.prune = !self.no_prune;
        request.thorough = self.thorough;
        request.shard = self.shard.unwrap_or(Shard::WHOLE);
        request.prove = !self.no_prove;
        request.settle = self.settle;
        request.also_list = self.list.concat();
        request.distribution = self.distribution;
        request.top = self.top.map(|top| top.try_into().unwrap_or(usize::MAX));
        let (state, certificates) = (self.state.clone(), self.certificates.clone());
        SearchJob { settings, request, sample: self.sample, seed: self.seed, state, certificates }
    }

    fn refuse_streams(&self) -> Result<(), Failure> {
        match (&self.state, &self.certificates) {
            (Some(path), _) if is_standard_stream(path) => {
                Err(Failure::usage("--state needs a file, which it reads back and replaces"))
            }
            (Some(_), Some(path)) if is_standard_stream(path) => {
                Err(Failure::usage("with --state, --certificates needs a file, which a later run can add to"))
            }
            (_, certificates) => {
                refuse_stdout_twice(certificates.as_deref(), self.print.output.as_deref())?;
                let report = self.print.report.as_deref();
                report.map_or(Ok(()), |report| refuse_stdout_twice(certificates.as_deref(), Some(report)))
            }
        }
    }
}

pub(crate) fn main(args: &Args, starter: Starter<'_>) -> Result<Exit, Failure> {
    args.print.format()?;
    args.refuse_streams()?;
    let mut search = args.job().start(reporter(), &mut CommandClient::new(starter))?;
    // These do not go through an `Output`, which would promise them itself.
    args.state
        .iter()
        .flat_map(|state| [state].into_iter().chain(&args.certificates))
        .for_each(|file| exit::promise(file));
    let (mut output, mut bulletin) = (args.print.open(search.results())?, Bulletin::new());
    let running =
        report_on_interrupt(search.monitor(), args.state.as_deref(), [output.unprinted(), bulletin.latest()]);
    let summary = run(&mut search, &mut output, &mut bulletin)?;
    drop(running);
    let Some(summary) = summary else {
        // The thread that has heard Ctrl-C ends the process.
        loop {
            std::thread::park();
        }
    };
    if search.results().is_complete() {
        output.finish(search.results())?;
    }
    Ok(summary::close(summary, args.stats))
}

/// Makes Ctrl-C stop the search and tell its `standings`. With a state file it first waits until the
/// result is dropped: by then the search has saved its state.
fn report_on_interrupt(
    monitor: Monitor,
    state: Option<&Path>,
    standings: [Arc<Mutex<String>>; 2],
) -> mpsc::Sender<()> {
    let ((running, stopped), state) = (mpsc::channel(), state.map(|path| path.display().to_string()));
    exit::on_interrupt(Some(Box::new(move || {
        monitor.cancel();
        let resumes = state.map(|state| {
            stopped.recv_timeout(LAST_SAVE).ok();
            format!("; the same command resumes from {state}")
        });
        say(format_args!("\ninterrupted{}", resumes.unwrap_or_default()));
        for standing in standings {
            let standing = lock(&standing);
            if !standing.is_empty() {
                say(standing.trim_end());
            }
        }
    })));
    running
}

/// Prints each size as it is finished.
fn run(
    search: &mut RunningSearch,
    output: &mut CensusOutput,
    bulletin: &mut Bulletin,
) -> Result<Option<Summary>, Failure> {
    let progress = progress(!search.results().request().goals.is_empty());
    show(&progress, search.results());
    progress.reset_eta();
    let stats = search.run(|update| {
        show(&progress, update);
        progress.suspend(|| {
            bulletin.follow(update, |text| output.speller.candidate(update, text));
            for (size, entries) in update.take_listed() {
                output.print_listed(update, entries.into_iter().map(|entry| Ok((size, entry))))?;
            }
            output.print_finished(update)
        })
    });
    progress.finish_and_clear();
    Ok(stats?.map(|stats| search.summary(&stats)))
}

fn progress(has_goals: bool) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        write!(out, "{}", HumanCount(state.per_sec() as u64)).unwrap_or_default()
    };
    let bar = "{msg} {wide_bar} {percent}%, {rate} terms/s, {eta} left";
    let style =
        ProgressStyle::with_template(&if has_goals { format!("{{prefix}}\n{bar}") } else { bar.to_owned() });
    let bar = ProgressBar::new(0).with_style(style.expect("the template is valid").with_key("rate", rate));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

fn show(bar: &ProgressBar, results: &Results) {
    if bar.is_hidden() {
        return;
    }
    let progress = results.progress();
    bar.set_length(progress.total.unwrap_or_default());
    bar.set_position(progress.done);
    let size = results.frontier().0;
    let revisiting = results.outlook().revisiting.map(|it| format!(", and size {it} again"));
    bar.set_message(format!("size {size}{}", revisiting.unwrap_or_default()));
    bar.set_prefix(standing(results));
}
