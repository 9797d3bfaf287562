//! The `warpler` command, a client of the library's public API. It parses arguments and prints.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod arenas;
pub(crate) mod args;
pub(crate) mod commands;
pub(crate) mod engine;
pub(crate) mod exit;
pub(crate) mod failure;
mod logging;
pub(crate) mod output;
pub(crate) mod wording;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use warpler::{Error, Options, Runner, device};

use self::commands::{bench, check, completions, convert, devices, merge, run, search, trace};

#[derive(Parser, Debug)]
#[command(
    name = "warpler",
    version,
    about,
    max_term_width = 110,
    after_help = "Example:\n  warpler run -e 'S K K x'"
)]
#[command(args_override_self = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// Tell on stderr what was decided and why; -vv tells more, and RUST_LOG chooses by module
    #[arg(short, long, action = clap::ArgAction::Count, global = true, help_heading = "Diagnostics")]
    verbose: u8,
}

#[derive(clap::Subcommand, Debug)]
enum Command {
    /// Reduce a batch; results come in input order, as they finish
    Run(run::Args),
    /// Reduce every term of a space: a census, its champions, or the terms that meet a goal
    Search(search::Args),
    /// Combine the state files of a search's shards into one result
    Merge(merge::Args),
    /// Verify a file of certificates, which prove that terms diverge
    Check(check::Args),
    /// Show a reduction step by step
    Trace(trace::Args),
    /// Rewrite terms in another notation or basis
    Convert(convert::Args),
    /// Time the GPU beside the CPU, over growing batches
    Bench(bench::Args),
    /// List adapters, their limits, and which one `auto` picks
    Devices(devices::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    arenas::fit_to_address_space();
    main_with(&Runner::new)
}

/// Runs the command that the process's arguments name, on the runners that `start` makes.
pub(crate) fn main_with(start: &dyn Fn(Options) -> Result<Runner, Error>) -> ExitCode {
    let starter = engine::Starter(start);
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !device::is_catching_panic() {
            report_panic(panic);
        }
    }));
    let CommandLine { command, verbose } = CommandLine::parse();
    logging::start(verbose);
    let result = match command {
        Command::Run(args) => run::main(&args, starter),
        Command::Search(args) => search::main(&args, starter),
        Command::Merge(args) => merge::main(&args),
        Command::Check(args) => check::main(&args),
        Command::Trace(args) => trace::main(&args),
        Command::Convert(args) => convert::main(&args),
        Command::Bench(args) => bench::main(&args, starter),
        Command::Devices(args) => devices::main(&args),
        Command::Completions(args) => completions::main(&args, CommandLine::command()),
    };
    let exit = result.unwrap_or_else(|failure| {
        failure::say(format_args!("error: {}", failure.message));
        failure.exit
    });
    if device::is_busy() { exit::now(exit) } else { ExitCode::from(exit.code()) }
}
