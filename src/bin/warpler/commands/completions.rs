//! `warpler completions`: prints a script that completes the command line.

use crate::failure::{Exit, Failure};
use crate::output::destination::Output;

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler completions bash > warpler.bash")]
pub(crate) struct Args {
    /// The shell to complete for
    #[arg(value_enum)]
    shell: clap_complete::Shell,
}

pub(crate) fn main(args: &Args, mut command: clap::Command) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "warpler", &mut script);
    Output::stdout().write(script).map(|()| Exit::Success)
}
