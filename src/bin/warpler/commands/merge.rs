//! `warpler merge`: adds the shards of a search together.

use std::path::PathBuf;

use warpler::search::Results;

use crate::failure::{Exit, Failure};
use crate::output::census::PrintArgs;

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
    let results = Results::merge_streaming(&args.files)?;
    args.print.refuse_to_overwrite(&args.files)?;
    args.print.open(results.request())?.finish(&results)?;
    Ok(Exit::Success)
}
