//! `warpler convert`: rewrites terms in another notation or basis.

use std::path::PathBuf;

use warpler::input::{Framing, is_packed, pack};
use warpler::{Basis, Language, Notation, Printer, Size};

use super::args::{RuleArgs, choice};
use super::failure::{Exit, Failure, say};
use super::input::{self, InputArgs};
use super::output::Output;
use super::quantity;
use super::wording::worded;

/// How much output is gathered before it is written, while there is more input at hand.
const BUFFER_BYTES: usize = 1 << 20;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler convert --into tape -e 'S K (K K) S'
  warpler convert --basis BCKW -e 'S K K'
  warpler convert --into cl --basis SKI -e '\\f x. f (f x)'")]
pub(super) struct Args {
    /// The notation to write [default: the input's]
    #[arg(long, value_parser = choice::<Notation>(), value_name = "LANG", required_unless_present = "basis")]
    into: Option<Notation>,
    /// Translate to these combinators
    #[arg(long, value_parser = choice::<Basis>(), ignore_case = true)]
    basis: Option<Basis>,
    /// Write blc as bytes, each term padded with zeros [default: if -o ends in .blc8]
    #[arg(long)]
    packed: bool,
    /// End skq-bits with the 0 that closes a program, so that input can follow
    #[arg(long)]
    closed: bool,
    /// Start skq-bits with the loader twice, and close them
    #[arg(long)]
    header: bool,
    /// Largest term to write out
    #[arg(long, value_name = "N", value_parser = quantity::size, default_value = "100M")]
    max_size: Size,
    /// Write to a file, which is replaced only when all is converted
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    rules: RuleArgs,
}

pub(super) fn main(args: &Args) -> Result<Exit, Failure> {
    let rules = args.rules.read()?;
    let packed = args.packed || args.output.as_deref().is_some_and(is_packed);
    if packed && args.into != Some(Notation::Blc) {
        return Err(Failure::usage("only --into blc can be packed"));
    }
    if args.basis.is_some() && args.into.is_some_and(|into| into.language() != Language::Combinators) {
        return Err(Failure::usage(
            "--basis gives combinators, so --into must be a notation for them, such as cl",
        ));
    }
    if (args.closed || args.header) && args.into != Some(Notation::SkqBits) {
        return Err(Failure::usage("--closed and --header are for --into skq-bits"));
    }
    let framing = match (args.header, args.closed) {
        (true, _) => Framing::Header,
        (_, true) => Framing::Closed,
        _ => Framing::Bare,
    };
    let mut printer = Printer::new(&rules, args.max_size);
    printer.basis = args.basis;
    let mut input = input::open(args.input.sources()?, args.input.options(&rules))?;
    let mut output = Output::create(args.output.as_deref())?;
    let (mut exit, mut noted) = (Exit::Success, false);
    while let entries = input.read()?
        && !entries.is_empty()
    {
        let mut bytes = Vec::new();
        for entry in entries {
            if entry.notation == Notation::Core {
                return Err(Failure::usage(format!(
                    "{} is a Core program, which has no other notation",
                    entry.source
                )));
            }
            match entry.convert(printer, args.into, framing) {
                Ok(converted) => {
                    if let Some(doubt) = converted.doubt.filter(|_| !noted) {
                        say(format_args!("note: {}", worded(&doubt)));
                        noted = true;
                    }
                    let text = converted.text;
                    bytes.extend(if packed { pack(text.as_bytes()) } else { (text + "\n").into_bytes() });
                }
                Err(error) => {
                    let cause = worded(&error.message());
                    say(format_args!("error: {cause}"));
                    exit = Exit::BadInstance;
                    // A term that fails leaves a comment, so that the nth line is still the nth term.
                    bytes.extend(format!("# invalid: {cause}\n").bytes().filter(|_| !packed));
                }
            }
            if bytes.len() > BUFFER_BYTES {
                output.write(std::mem::take(&mut bytes))?;
            }
        }
        output.write(bytes)?;
    }
    output.finish()?;
    Ok(exit)
}
