//! The most that any card could speed a job up: the CPU time in warpler's own code under
//! `--backend cpu`, over the same under `--backend gpu` less start-up. It needs Linux's `perf`.
//!
//! Samples in wgpu, naga, the driver, libc and the kernel are left out, so a real gain is smaller.

mod terms;

use std::error::Error;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use warpler::internals::random_lambda_terms;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const WARPLER: &str = env!("CARGO_BIN_EXE_warpler");
const SAMPLES_A_SECOND: u32 = 10_000;

/// A job is measured so many times, or for so long if that is sooner.
const ROUNDS: usize = 7;
const PATIENCE: Duration = Duration::from_secs(100);

/// The crates under wgpu's API.
const FOREIGN: [&str; 5] = ["wgpu", "naga", "ash::", "gpu_allocator", "spirv"];

/// Each with a job that only starts the same kernels.
const JOBS: [(&str, &str, &str); 8] = [
    ("500,000 BCKW terms", "run batch.cl --fuel 1000 --no-result", "run -e K --no-result"),
    ("the same with results", "run batch.cl --fuel 1000 --max-size 1000", "run -e K"),
    ("Collatz lengths to 50,000", "run collatz.core --inputs 1..50000", "run collatz.core --inputs 1"),
    (
        "lambda census of 35 bits",
        "search --basis lambda --size 35 --fuel 10k",
        "search --basis lambda --size 4",
    ),
    ("SK census of 10 leaves", "search --basis SK --size 10 --fuel 10k", "search --basis W --size 3"),
    (
        "predecessor to 36 bits",
        "search --basis lambda --size 1..36 --example 0=0 --example 1=0 --example 2=1 --example 3=2",
        "search --basis lambda --size 6 --example 0=0",
    ),
    (
        "1000 x 1000 BCKW terms",
        "run a.cl --apply-to b.cl --fuel 1000 --no-result",
        "run -e K --apply-to one.cl --no-result",
    ),
    (
        "1000 x 1000 lambda terms",
        "run a.lam --apply-to b.lam --fuel 1000 --no-result",
        "run one.lam --apply-to one.lam --no-result",
    ),
];

fn main() -> Result<()> {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir()?;
    let path = |name| folder.path().join(name);
    for (name, count, seed) in
        [("batch.cl", 500_000, 1), ("a.cl", 1000, 2), ("b.cl", 1000, 3), ("one.cl", 1, 4)]
    {
        terms::write(&path(name), terms::bckw(seed).take(count))?;
    }
    for (name, count, seed) in [("a.lam", 1000, 2), ("b.lam", 1000, 3), ("one.lam", 1, 4)] {
        terms::write(&path(name), random_lambda_terms(25, "", seed).take(count))?;
    }
    std::fs::write(path("collatz.core"), include_str!("../programs/collatz.core"))?;
    println!("{:<28} {:>9} {:>9} {:>9} {:>8}", "own CPU time, ms", "cpu", "gpu", "start-up", "ceiling");
    for (name, job, start_up) in JOBS.into_iter().filter(|(name, ..)| name.contains(&wanted)) {
        let (started, mut rounds) = (Instant::now(), Vec::new());
        while rounds.len() < ROUNDS && started.elapsed() < PATIENCE {
            rounds.push(Round::measure(folder.path(), job, start_up)?);
        }
        rounds.sort_by(|first, second| first.ceiling().total_cmp(&second.ceiling()));
        let [lowest, median, highest] = [0, (rounds.len() - 1) / 2, rounds.len() - 1].map(|nth| &rounds[nth]);
        let Round { cpu, gpu, start_up } = median;
        println!(
            "{name:<28} {cpu:>9.1} {gpu:>9.1} {start_up:>9.1} {:>7.1}x  ({:.1} to {:.1} in {} rounds)",
            median.ceiling(),
            lowest.ceiling(),
            highest.ceiling(),
            rounds.len()
        );
    }
    Ok(())
}

/// Milliseconds in warpler's own code, measured one after the other since a machine's speed drifts.
struct Round {
    cpu: f64,
    gpu: f64,
    start_up: f64,
}

impl Round {
    fn measure(folder: &Path, job: &str, start_up: &str) -> Result<Self> {
        let ((cpu, expected), (gpu, found)) = (profile(folder, job, "cpu")?, profile(folder, job, "gpu")?);
        if found != expected {
            return Err(format!("the backends disagree on `{job}`").into());
        }
        Ok(Self { cpu, gpu, start_up: profile(folder, start_up, "gpu")?.0 })
    }

    fn ceiling(&self) -> f64 {
        self.cpu / (self.gpu - self.start_up)
    }
}

/// The milliseconds in warpler's own code, and what the job printed.
fn profile(folder: &Path, job: &str, backend: &str) -> Result<(f64, Vec<u8>)> {
    let record = format!("record -q -e cpu-clock -F {SAMPLES_A_SECOND} -o perf.data --");
    let job = [WARPLER].into_iter().chain(job.split(' ')).chain(["--backend", backend]);
    let printed = perf(folder, record.split(' ').chain(job))?.stdout;
    let report = perf(folder, "report -i perf.data --stdio --dsos warpler --fields sample,sym".split(' '))?;
    let own = |line: &str| {
        let (samples, symbol) = line.trim_start().split_once(' ')?;
        samples.parse::<u32>().ok().filter(|_| !FOREIGN.iter().any(|name| symbol.contains(name)))
    };
    let samples: u32 = String::from_utf8_lossy(&report.stdout).lines().filter_map(own).sum();
    Ok((1e3 * f64::from(samples) / f64::from(SAMPLES_A_SECOND), printed))
}

fn perf<'a>(folder: &Path, args: impl Iterator<Item = &'a str>) -> Result<Output> {
    let output = Command::new("perf").args(args).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run perf: {error}"))?;
    if output.status.success() { Ok(output) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}
