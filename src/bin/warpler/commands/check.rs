//! `warpler check`: verifies a file of certificates.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use warpler::check::Summary;
use warpler::job;

use crate::failure::{Exit, Failure, reporter, say};
use crate::output::console::STDIN;
use crate::output::destination::{Output, is_standard_stream};

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler run --prove -e 'W W W' --certificates proofs.jsonl\n  \
                        warpler check proofs.jsonl")]
pub(crate) struct Args {
    /// What --certificates wrote; `-` is stdin
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Also write a Coq development that proves the claims; `make -C DIR` checks it
    #[arg(long, value_name = "DIR")]
    coq: Option<PathBuf>,
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let (name, input): (_, Box<dyn Read + Send>) = if is_standard_stream(&args.file) {
        (STDIN.to_owned(), Box::new(io::stdin()))
    } else {
        let name = args.file.display().to_string();
        let file =
            File::open(&args.file).map_err(|error| Failure::usage(format!("cannot read {name}: {error}")))?;
        (name, Box::new(file))
    };
    let on_refusal = |line, refusal| say(format_args!("error: {name}: line {line}: {refusal}"));
    let summary = job::check(&name, input, args.coq.as_deref(), &reporter(), on_refusal)?;
    // The exit code is the verdict, so it must not turn into success when stdout has been closed.
    if summary.refused > 0 {
        say(format_args!(
            "{}; {}",
            counted(summary.refused, "line is refused", "lines are refused"),
            held(&summary)
        ));
        return Ok(Exit::BadInstance);
    }
    Output::stdout().write(held(&summary) + "\n").map(|()| Exit::Success)
}

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn held(&Summary { normal, head, with_rules, .. }: &Summary) -> String {
    let claims = counted(normal + head, "claim holds", "claims hold");
    let under =
        if with_rules > 0 { format!("; {with_rules} under the file's own rules") } else { String::new() };
    format!("{claims}: {normal} for the target normal, {head} for the target head{under}")
}
