//! `warpler merge`: adds the shards of a search together.

use std::path::PathBuf;

use warpler::job::{self, Files};

use crate::args::search::PrintArgs;
use crate::failure::{Exit, Failure, reporter, say};

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler merge shard-*.state --report census.html")]
pub(crate) struct Args {
    /// The --state file of every shard
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    print: PrintArgs,
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let mut files = Files::default();
    args.print.add_files(&mut files);
    let (results, summary) = job::merge(&args.files, files, &reporter())?;
    args.print.open(&results)?.finish(&results)?;
    summary.iter().for_each(say);
    Ok(Exit::Success)
}
