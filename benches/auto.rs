//! What a useless device costs `auto`, beside `cpu`. The device is a software adapter that is made to
//! sleep, or to stall, so its shaders also take their time from the same cores.

mod side_by_side;
mod terms;

#[allow(dead_code, unused_imports, reason = "its `main` and its unit tests are the binary's")]
#[path = "../src/bin/warpler/main.rs"]
mod command_line;
// The binary's modules name each other from the root of their crate.
use command_line::{args, engine, exit, failure, output, wording};

use std::process::ExitCode;
use std::time::Duration;

use side_by_side::{Contender, Result, race};
use warpler::internals::{Pacing, Sabotage, Tuning, tuned_runner};
use warpler::{Backend, Options, Steps};

/// Makes this program the command line, with a device of so many ticks a second; 0 is one that stalls.
const SPEED: &str = "WARPLER_MOCK_SPEED";

const SLOWDOWN: f64 = 100.0;
const CARD_DISPATCH: Duration = Duration::from_millis(15);

fn main() -> Result<ExitCode> {
    if let Ok(speed) = std::env::var(SPEED) {
        let sabotage = match speed.parse()? {
            0 => Sabotage::Stall(3, Duration::from_secs(3600)),
            speed => Sabotage::Slow(speed),
        };
        let tuning = Tuning {
            sabotage: Some(sabotage),
            auto_takes_software: true,
            pacing: Some(Pacing::Time(CARD_DISPATCH)),
            ..Tuning::default()
        };
        return Ok(command_line::main_with(&|options| tuned_runner(options, tuning.clone())));
    }
    let folder = tempfile::tempdir()?;
    let (file, this) = (folder.path().join("terms.cl"), std::env::current_exe()?);
    terms::write(&file, terms::bckw(1).take(20_000))?;
    let jobs = [
        ("20,000 BCKW terms, default fuel", "run - --no-result", Some(file.as_path())),
        ("lambda census of 38 bits", "search --basis lambda --size 38 --fuel 10k", None),
        ("lambda census of 40 bits", "search --basis lambda --size 40 --fuel 10k", None),
    ];
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for (name, args, input) in jobs.into_iter().filter(|(name, ..)| name.contains(&wanted)) {
        let cpu = Contender::warpler(format!("{args} --backend cpu"), input);
        for (device, speed) in [("100x slower", (cpu_ticks_a_second()? / SLOWDOWN) as u64), ("stalls", 0)] {
            let auto = Contender {
                variable: Some((SPEED, speed.to_string())),
                ..Contender::new(&this, args, input)
            };
            if auto.output()? != cpu.output()? {
                return Err(format!("the results of {name} depend on the backend").into());
            }
            race(&format!("cpu against auto, {device}: {name}"), &cpu, &auto, 7)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The ticks that a device takes for a batch, over the time that the CPU takes.
fn cpu_ticks_a_second() -> Result<f64> {
    let terms: Vec<_> = terms::bckw(2).take(50_000).collect();
    let [cpu, device] = [Backend::Cpu, Backend::Gpu].map(|backend| {
        let mut options = Options::default();
        options.backend = backend;
        options.fuel = Some(Steps(1000));
        options.keep_results = false;
        tuned_runner(options, Tuning::default()).map(|runner| runner.run(&terms).stats)
    });
    Ok(device?.worked_ticks as f64 / cpu?.time.as_secs_f64())
}
