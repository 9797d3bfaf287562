//! Prints what can be known of warpler's kernels without a GPU. See `docs/kernels.md`.

#![deny(unsafe_code)]

mod driver;
mod registers;
mod spirv;
mod traffic;
#[expect(unsafe_code, reason = "Vulkan is a C interface")]
mod vulkan;
mod workloads;

use std::process::ExitCode;

use clap::Parser;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// Prints each kernel's RDNA2 statistics, and the storage words that a step moves
#[derive(Parser)]
#[command(after_help = "Example:\n  kernel-stats --only registers 'combinators lazy'")]
struct Args {
    /// Take only the kernels and workloads whose names contain this
    #[arg(default_value = "", hide_default_value = true)]
    name: String,
    /// Print only this table
    #[arg(long, value_enum, value_name = "TABLE")]
    only: Option<Table>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Table {
    /// Registers and code size, from Mesa's compiler
    Registers,
    /// Storage words and lane occupancy, counted on the best adapter there is
    Traffic,
}

fn run(args: &Args) -> Fallible<ExitCode> {
    if driver::is_forced() {
        return registers::print(&args.name);
    }
    let mut exit = ExitCode::SUCCESS;
    if args.only != Some(Table::Traffic) && !driver::run_forced()?.success() {
        exit = ExitCode::FAILURE;
    }
    if args.only != Some(Table::Registers) {
        traffic::print(&args.name)?;
    }
    Ok(exit)
}

fn main() -> ExitCode {
    run(&Args::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}
