//! `warpler bench`: times whole jobs of growing size on the CPU, on the GPU, and on both.

mod case;
mod figures;
mod workloads;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use warpler::job::{Files, Role};
use warpler::{Backend, Options, Runner, Strategy};

use crate::args::{HardwareArgs, choice, quantity};
use crate::engine::Starter;
use crate::failure::{Exit, Failure, say};
use crate::output::destination::{Output, is_standard_stream};
use crate::output::text_row::LINE_WIDTH;
use case::Answers;
use figures::{AdapterFigures, Figures, Point, Series, Timing};
use workloads::Workload;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler bench --json figures.json --report figures.html
  warpler bench --workload skewed --max-batch 10k")]
pub(crate) struct Args {
    /// What to time; repeatable [default: all]
    #[arg(long, value_enum, value_delimiter = ',')]
    workload: Vec<Workload>,
    /// The largest batch; each is ten times the one before
    #[arg(long, value_name = "N", value_parser = quantity::count, default_value = "1M")]
    max_batch: u64,
    /// An engine gets no larger batch once one has taken it this long
    #[arg(long, value_name = "S", value_parser = seconds, default_value = "0.5")]
    seconds: Duration,
    /// Whether the copies of an argument share their work
    #[arg(long, value_parser = choice::<Strategy>(), default_value_t)]
    strategy: Strategy,
    /// The seed of the random terms
    #[arg(long, value_parser = quantity::count, default_value = "1")]
    seed: u64,
    /// Write every figure as JSON; with no file, to stdout in place of the table
    #[arg(long, short = 'o', alias = "output", value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Write a web page that plots throughput against batch size
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    hardware: HardwareArgs,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds, such as 0.5")
}

pub(crate) fn main(args: &Args, starter: Starter<'_>) -> Result<Exit, Failure> {
    if !(1..=10_000_000).contains(&args.max_batch) {
        return Err(Failure::usage("--max-batch must be from 1 to 10M, since a batch is held in memory"));
    }
    let mut files = Files::default();
    files.add(Role::Output, &args.json);
    files.add(Role::Report, &args.report);
    files.check()?;
    let [json, report] = [&args.json, &args.report]
        .map(|path| path.as_deref().map(|path| Output::create(Some(path))).transpose());
    let (json, report) = (json?, report?);
    let takes_stdout = [&args.json, &args.report].into_iter().flatten().any(|path| is_standard_stream(path));
    let show = |text: String| if takes_stdout { Ok(()) } else { Output::stdout().write(text) };
    let mut figures = Figures {
        format: "warpler bench 1",
        warpler: env!("CARGO_PKG_VERSION"),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        cpu_threads: args.runner(starter, Backend::Cpu, Options::default())?.threads(),
        strategy: args.strategy.to_string(),
        seed: args.seed,
        adapter: args.start_adapter(starter)?,
        // A disagreement ends the command, so every file that is written says this.
        agree: true,
        workloads: Vec::new(),
    };
    show(textwrap::fill(&figures.heading(), LINE_WIDTH))?;
    for &workload in if args.workload.is_empty() { Workload::value_variants() } else { &args.workload } {
        let series = args.time(starter, workload, &figures, show)?;
        figures.workloads.push(series);
    }
    show(format!("\n{}\n", textwrap::fill(&figures.conclusion(), LINE_WIDTH)))?;
    let as_json = serde_json::to_string(&figures).expect("figures are plain data") + "\n";
    for (file, text) in [(json, as_json), (report, figures.page()?)] {
        if let Some(mut file) = file {
            file.write(text)?;
            file.finish()?;
        }
    }
    Ok(Exit::Success)
}

impl Args {
    fn runner(
        &self,
        starter: Starter<'_>,
        backend: Backend,
        options: Options,
    ) -> Result<Runner, warpler::Error> {
        starter.runner(self.hardware.apply(backend, options))
    }

    fn start_adapter(&self, starter: Starter<'_>) -> Result<Option<AdapterFigures>, Failure> {
        let started = Instant::now();
        let runner = match self.runner(starter, Backend::Gpu, Options::default()) {
            Err(error) if !self.hardware.names_adapter() => {
                say(format_args!("note: timing the CPU alone: {error}"));
                return Ok(None);
            }
            runner => runner?,
        };
        let stats = runner.run(&["K".parse().expect("a term")]).stats;
        let seconds = started.elapsed().as_secs_f64();
        Ok(runner.adapters().first().and_then(|first| AdapterFigures::new(first, stats, seconds)))
    }

    /// For the CPU, for the adapters if there are any, and for `auto`.
    fn runners(
        &self,
        starter: Starter<'_>,
        options: Options,
        figures: &Figures,
    ) -> Result<[Option<Runner>; 3], warpler::Error> {
        let start = |backend| self.runner(starter, backend, options.clone());
        let adapter = figures.adapter.as_ref().map(|_| start(Backend::Gpu)).transpose()?;
        let auto = match &adapter {
            // With any cards open and warm, as in a long job.
            Some(gpu) => gpu.with_options(self.hardware.apply(Backend::Auto, options.clone()))?,
            None => start(Backend::Auto)?,
        };
        Ok([Some(start(Backend::Cpu)?), adapter, Some(auto)])
    }

    fn time(
        &self,
        starter: Starter<'_>,
        workload: Workload,
        figures: &Figures,
        show: impl Fn(String) -> Result<(), Failure>,
    ) -> Result<Series, Failure> {
        let mut runners = self.runners(starter, workload.options(self.strategy), figures)?;
        let mut series =
            Series { name: workload.name(), description: workload.description(), points: Vec::new() };
        show(figures.columns(&series))?;
        while runners.iter().any(Option::is_some)
            && let Some((instances, case)) =
                workload.case(series.points.len() as u32, self.max_batch, self.seed, self.strategy)?
        {
            let [cpu, adapter, auto] = runners
                .each_ref()
                .map(|runner| runner.as_ref().map(|runner| case.run(runner, self.seconds)).transpose());
            let runs = [cpu?, adapter?, auto?];
            if let Some(failure) = runs.iter().flatten().find_map(|(_, stats)| stats.device_failure.as_ref())
            {
                return Err(Failure::engine(failure));
            }
            let answers: Vec<&Answers> = runs.iter().flatten().map(|(answers, _)| answers).collect();
            if answers.iter().any(|&other| other != answers[0]) {
                return Err(Failure::engine(format!(
                    "the adapter and the CPU disagree on {instances} instances of {}",
                    series.name
                )));
            }
            for (runner, run) in runners.iter_mut().zip(&runs) {
                runner.take_if(|_| run.as_ref().is_some_and(|(_, stats)| stats.time > self.seconds));
            }
            let steps = runs.iter().flatten().next().map_or(0, |(_, stats)| stats.steps.0);
            let [cpu, adapter, auto] = runs.map(|run| Some(Timing::new(&run?.1)));
            series.points.push(Point { instances, steps, cpu, adapter, auto });
            show(figures.rows(&series.points[series.points.len() - 1]))?;
        }
        Ok(series)
    }
}
