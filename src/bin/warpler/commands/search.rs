//! `warpler search`: reduces every term of a space.

use std::io::{self, IsTerminal};
use std::ops::{ControlFlow, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use indicatif::{HumanCount, ProgressBar, ProgressState, ProgressStyle};
use warpler::input::ReadOptions;
use warpler::search::{Domain, Listed, Request, Results, Sample, Search, Shard};
use warpler::{Backend, Bytes, Choice, Monitor, Options, Runner, Size, Stats, Strategy, Target};

use crate::args::goals::{Bulletin, GoalArgs};
use crate::args::input::DefinitionArgs;
use crate::args::{EngineArgs, ReductionArgs, choice, goals, quantity};
use crate::engine::Starter;
use crate::exit;
use crate::failure::{Exit, Failure, say};
use crate::output::census::{CensusOutput, PrintArgs};
use crate::output::certificates::{self, CertificateOutput};
use crate::output::destination::{is_standard_stream, refuse_to_replace};
use crate::output::summary;
use crate::wording::worded;

/// How long Ctrl-C waits for the last save. Without it, the state file lacks a moment's work.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler search --basis SK --size 1..8 --fuel 10k
  warpler search --basis SK --size 20 --sample 200k --list all -o labels.csv
  warpler search --basis SK --goal 'x y z = x (y z)'
  warpler search --basis BW --goal '? f = f (? f)'
  warpler search --basis SK --example '2 3 = 5' --example '0 1 = 1'")]
pub(crate) struct Args {
    /// The leaves (built-in combinators, Q, 0, 1, or those of --rule), or `lambda` for closed lambda terms
    #[arg(long, value_name = "LETTERS", default_value = "BCKW", value_parser = domain)]
    basis: Domain,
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
    #[arg(long, value_name = "S", value_parser = quantity::count, requires = "sample")]
    seed: Option<u64>,
    /// Look for no proofs of divergence
    #[arg(long)]
    no_prove: bool,
    /// Give the terms that would be unknown to slower provers, which may also prove that they halt
    #[arg(long, conflicts_with = "no_prove")]
    settle: bool,
    /// Write the proof of each term that diverges to a file, which `warpler check` verifies
    #[arg(long, value_name = "FILE", conflicts_with = "no_prove")]
    certificates: Option<PathBuf>,
    /// Print the terms with this status, one a line, instead of the census; repeatable
    #[arg(long, value_parser = statuses(), value_name = "STATUS", value_delimiter = ',')]
    list: Vec<&'static [Listed]>,
    /// Give the N busiest and the N largest of each size; with --goal, at most N matches; with --distribution, the N likeliest outputs
    #[arg(long, value_name = "N", value_parser = quantity::count)]
    top: Option<u64>,
    /// Print each output of the programs that halt, with its probability and its shortest program
    #[arg(long, conflicts_with_all = ["goal", "example", "sample", "list"])]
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

fn domain(text: &str) -> Result<Domain, std::convert::Infallible> {
    Ok(match text {
        "lambda" => Domain::Lambda,
        leaves => Domain::combinators(leaves),
    })
}

fn statuses() -> impl TypedValueParser<Value = &'static [Listed]> {
    let each = Listed::ALL.iter().map(|status| PossibleValue::new(status.name()).help(status.help()));
    PossibleValuesParser::new(each.chain([PossibleValue::new("all").help("Any of these")]))
        .map(|name| Listed::ALL.chunks(1).find(|one| one[0].name() == name).unwrap_or(Listed::ALL))
}

fn sizes(text: &str) -> Result<RangeInclusive<Size>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let size = |text: &str| text.trim().parse().ok().map(Size);
    let ends = size(first).zip(size(last.trim_start_matches('=')));
    ends.map(|(first, last)| first..=last).ok_or("expected a size such as 9, or a range such as 1..9")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let shard =
        text.split_once('/').and_then(|(index, count)| Shard::new(index.parse().ok()?, count.parse().ok()?));
    shard.ok_or("expected I/N with I from 0 to N - 1, such as 0/8")
}

impl Args {
    fn request(&self, options: &Options) -> Result<Request, Failure> {
        let (mut request, mut reading) = (self.goals.request(self.basis.clone()), ReadOptions::default());
        reading.rules = options.rules.clone();
        request.definitions = self.definitions.read(&reading)?;
        request.doubts().iter().for_each(|doubt| say(format_args!("note: {}", worded(doubt))));
        (request.prune, request.thorough) = (!self.no_prune, self.thorough);
        request.sizes = self.size.clone();
        request.sample = self.sample.map(|count| Sample::new(count, self.seed.unwrap_or(0)));
        request.shard = self.shard.unwrap_or(Shard::WHOLE);
        (request.prove, request.also_list, request.distribution) =
            (!self.no_prove, self.list.concat(), self.distribution);
        request.settle = self.settle;
        request.top = self.top.map(|top| top.try_into().unwrap_or(usize::MAX));
        request.strategy =
            if options.backend == Backend::Reference { Strategy::Normal } else { options.strategy };
        request.fuel = options.fuel.unwrap_or(request.fuel);
        (request.memory, request.max_size, request.rules) =
            (options.memory, options.max_size, options.rules.clone());
        Ok(request)
    }

    fn search(&self, options: &Options) -> Result<Search, Failure> {
        let search = match (&self.state, &self.certificates) {
            (Some(state), certificates) => {
                Search::resume_streaming(self.request(options)?, state, certificates.as_deref())?
            }
            (None, _) => Search::new(self.request(options)?)?,
        };
        if self.to.is_some_and(|to| to != search.results().options().target) {
            return Err(Failure::usage(
                "a search reduces terms with effects at the head, and all others to normal form",
            ));
        }
        Ok(search)
    }

    fn refuse_streams(&self) -> Result<(), Failure> {
        match (&self.state, &self.certificates) {
            (Some(path), _) if is_standard_stream(path) => {
                Err(Failure::usage("--state needs a file, which it reads back and replaces"))
            }
            (Some(_), Some(path)) if is_standard_stream(path) => {
                Err(Failure::usage("with --state, --certificates needs a file, which a later run can add to"))
            }
            _ => Ok(()),
        }
    }

    fn refuse_to_overwrite(&self) -> Result<(), Failure> {
        self.print.refuse_to_overwrite(self.state.as_slice())?;
        let inputs = || self.reduction.files().chain(self.definitions.files());
        for written in self.print.files().map(|(_, path)| path).chain(self.state.as_deref()) {
            refuse_to_replace(Some(written), inputs())?;
        }
        let draft =
            self.state.as_ref().and(self.certificates.as_ref()).map(|it| it.with_added_extension("part"));
        self.certificates.iter().chain(&draft).try_for_each(|path| {
            self.print.refuse_to_share(path)?;
            certificates::refuse_shared(path, inputs().map(|input| ("an input", input)))
        })
    }
}

pub(crate) fn main(args: &Args, starter: Starter<'_>) -> Result<Exit, Failure> {
    let mut options = args.engine.apply(args.reduction.options(false)?);
    // With a state file the search writes the certificates itself, in step with that.
    let streamed = args.certificates.as_deref().filter(|_| args.state.is_none());
    (options.settle, options.certify) = (args.settle, streamed.is_some());
    options.search_memory = args.search_memory.unwrap_or(options.search_memory);
    args.refuse_streams()?;
    args.refuse_to_overwrite()?;
    let mut search = args.search(&options)?;
    let runner = starter.runner(options)?;
    let mut output = args.print.open(search.results().request())?;
    let mut certificates =
        streamed.map(|path| CertificateOutput::create(path, &runner.options().rules)).transpose()?;
    if runner.options().verify && search.results().progress().done > 0 {
        say("note: --verify checks only the terms that the state file has not counted yet");
    }
    let mut bulletin = Bulletin::new();
    let running =
        report_on_interrupt(runner.monitor(), args.state.as_deref(), [output.unprinted(), bulletin.latest()]);
    let stats = run(&mut search, &runner, (&mut output, &mut bulletin), certificates.as_mut())?;
    drop(running);
    if runner.monitor().is_cancelled() {
        // The thread that has heard Ctrl-C ends the process.
        loop {
            std::thread::park();
        }
    }

    let (exit, results) = (summary::report_engines(&stats, runner.options()), search.results());
    if let Some(refusal) = &stats.refused_proof {
        say(format_args!("error: the checker refuses the proof for {refusal}"));
    } else if let Some(second) = stats.second_engine.filter(|_| stats.mismatches > 0) {
        let (Size(size), counted) = results.frontier();
        say(format_args!(
            "error: that result is a total from the {second} backend, soon after the first {counted} terms of size {size}; --list and run --verify can name the term"
        ));
    }
    if results.is_complete() {
        certificates.map_or(Ok(()), CertificateOutput::finish)?;
        output.finish(results)?;
    }
    let part = args.shard.map(|shard| format!(", as shard {shard}; merge gives the whole result"));
    say(format_args!(
        "searched {} {}{}",
        stats.instances,
        summary::time_and_place(&stats),
        part.unwrap_or_default()
    ));
    if args.stats {
        let undecided = (!results.request().goals.is_empty()).then(|| results.outlook().undecided);
        summary::print_stats_with(&stats, undecided.map(|count| ("undecided_shorter", count)));
    }
    Ok(exit)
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
            stopped.recv_timeout(PATIENCE).ok();
            format!("; the same command resumes from {state}")
        });
        say(format_args!("\ninterrupted{}", resumes.unwrap_or_default()));
        for standing in standings {
            let standing = standing.lock().unwrap_or_else(PoisonError::into_inner);
            if !standing.is_empty() {
                say(standing.trim_end());
            }
        }
    })));
    running
}

/// Prints each size as it is finished.
fn run(
    search: &mut Search,
    runner: &Runner,
    (output, bulletin): (&mut CensusOutput, &mut Bulletin),
    mut certificates: Option<&mut CertificateOutput>,
) -> Result<Stats, Failure> {
    let (progress, mut written) = (progress(!search.results().request().goals.is_empty()), Ok(()));
    show(&progress, search.results());
    progress.reset_eta();
    let stats = search.run_with(runner, |mut update| {
        show(&progress, &update);
        written = progress.suspend(|| {
            bulletin.follow(&update, |text| output.spell(&update, text));
            if let Some(file) = &mut certificates {
                update.certificates().try_for_each(|certificate| file.write(&certificate))?;
            }
            for (size, entries) in update.take_listed() {
                output.print_listed(&update, entries.into_iter().map(|entry| Ok((size, entry))))?;
            }
            output.print_finished(&update)
        });
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    progress.finish_and_clear();
    let stats = stats?;
    written.map(|()| stats)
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
    bar.set_prefix(goals::standing(results));
}
