//! The real kernels with the shape of a large card, on whatever adapter there is. It prints counts, and
//! no times. On lavapipe it takes a quarter of an hour and 10 GB.

mod terms;

#[allow(dead_code, unused_imports, reason = "its `main` and its unit tests are the binary's")]
#[path = "../src/bin/warpler/main.rs"]
mod command_line;
// The binary's modules name each other from the root of their crate.
use command_line::{args, engine, exit, failure, output, wording};

use std::error::Error;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use serde_json::Value;
use warpler::internals::{Pacing, Tuning, tuned_runner};

/// Makes this program the command line, with dispatches of so many ticks.
const TICKS: &str = "WARPLER_CARD_TICKS";

const LANES: f64 = 131_072.0;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if let Ok(ticks) = std::env::var(TICKS) {
        let pacing = Some(Pacing::Ticks(ticks.parse()?));
        // A search's chunks are sized by time, and a card would take all of these ranks in one.
        let chunk_time = Duration::from_secs(3600);
        let tuning = Tuning { as_large_card: true, pacing, chunk_time, ..Tuning::default() };
        return Ok(command_line::main_with(&|options| tuned_runner(options, tuning.clone())));
    }
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir()?;
    terms::write(&folder.path().join("skewed.cl"), terms::bckw(1).take(4_000_000))?;
    let jobs = [
        ("skewed", "run skewed.cl --fuel 1000 --no-result", 256),
        ("skewed, long dispatches", "run skewed.cl --fuel 1000 --no-result", 1024),
        ("skewed, 2 GiB", "run skewed.cl --fuel 1000 --no-result --gpu-memory 2G", 256),
        ("skewed, 8 GiB", "run skewed.cl --fuel 1000 --no-result --gpu-memory 8G", 256),
        ("skewed, results", "run skewed.cl --fuel 1000 --max-size 1000", 256),
        (
            "SK census",
            "search --basis SK --size 14 --strategy normal --fuel 256 --no-prove --shard 0/128",
            256,
        ),
    ];
    println!("{:<24} dispatches  mean lanes  longest ticks  M worked ticks  occupancy  MB up  MB down", "");
    for (name, args, ticks) in jobs.into_iter().filter(|(name, ..)| name.contains(&wanted)) {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(args.split(' ')).args(["--backend", "gpu", "--stats"]).env(TICKS, ticks.to_string());
        let output = command.current_dir(&folder).stdout(Stdio::null()).output()?;
        let said = String::from_utf8(output.stderr)?;
        let stats: Value = said.lines().last().filter(|_| output.status.success()).ok_or(&*said)?.parse()?;
        let count = |field: &str| stats[field].as_f64().unwrap_or_default();
        if count("finished_on_gpu") < count("instances") {
            return Err(format!("the CPU has done a part of {name}: {stats}").into());
        }
        println!(
            "{name:<24} {:>10} {:>11.0} {:>14} {:>15.0} {:>10.3} {:>6.0} {:>8.0}",
            count("dispatches"),
            count("dispatched_lanes") / count("dispatches"),
            count("longest_ticks"),
            count("worked_ticks") / 1e6,
            count("worked_ticks") / (LANES * count("longest_ticks")),
            count("bytes_to_gpu") / 1e6,
            count("bytes_from_gpu") / 1e6,
        );
    }
    Ok(ExitCode::SUCCESS)
}
