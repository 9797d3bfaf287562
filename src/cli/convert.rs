//! `warpler convert`: rewrites terms in another notation or basis.

use std::path::PathBuf;

use super::args::{RuleArgs, choice};
use super::failure::{Exit, Failure, say};
use super::input::{InputArgs, is_packed};
use super::output::Output;
use super::quantity;
use super::spelling::Spelling;
use crate::compile::Basis;
use crate::syntax::{self, Parsed};
use crate::{Language, Notation, Size};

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
    #[arg(long, value_enum, ignore_case = true)]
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
    let basis = args.basis.or((args.into == Some(Notation::Skq)).then_some(Basis::Sk));
    let spelling = Spelling { rules: &rules, basis, max_size: args.max_size };
    let mut inputs = args.input.open(&rules)?;
    let mut output = Output::create(args.output.as_deref())?;
    let (mut exit, mut noted) = (Exit::Success, false);
    for (name, block) in &mut inputs {
        let mut bytes = Vec::new();
        for parsed in block.parse() {
            match convert(args, &spelling, parsed, &mut noted) {
                Ok(text) if packed => bytes.extend(syntax::pack(text.as_bytes())),
                Ok(text) => bytes.extend(text.bytes().chain([b'\n'])),
                Err(cause) => {
                    say(format_args!("error: {name}:{cause}"));
                    exit = Exit::BadInstance;
                    // A term that fails leaves a comment, so that the nth line is still the nth term.
                    bytes.extend(format!("# invalid: {name}:{cause}\n").bytes().filter(|_| !packed));
                }
            }
            if bytes.len() > 1 << 20 {
                output.write(std::mem::take(&mut bytes))?;
            }
        }
        output.write(bytes)?;
    }
    inputs.finish()?;
    output.finish()?;
    Ok(exit)
}

/// An error starts with its line. `noted` says that the user has been told of names that will not read back.
fn convert(
    args: &Args,
    spelling: &Spelling<'_>,
    mut parsed: Parsed,
    noted: &mut bool,
) -> Result<String, String> {
    // A header's loader only says how the program after it is written.
    if !parsed.input.is_empty() && parsed.term.as_ref().is_ok_and(|term| *term == *syntax::LOADER) {
        parsed = syntax::parse_loaded(&parsed.input, parsed.line);
    }
    let source = parsed.term.map_err(|error| error.to_string())?;
    let from_lambda = source.language() == Language::Lambda;
    let notation = args.into.unwrap_or(if from_lambda { Notation::Cl } else { parsed.notation });
    if from_lambda
        && notation.language() == Language::Combinators
        && !*noted
        && let Some(name) = syntax::misfit_variable(&source)
    {
        say(format_args!(
            "note: the free variable `{name}` will not read back as one: among combinators a variable is one lower-case letter"
        ));
        *noted = true;
    }
    let mut text = if args.header { syntax::LOADER_BITS.repeat(2) } else { String::new() };
    let written = spelling.translated(&source, notation).and_then(|term| {
        spelling.check_size(&term, notation)?;
        notation.print(&term, &mut text)
    });
    if notation.language() == Language::Combinators
        && syntax::reads_lower_case(text.as_bytes(), false)
        && !*noted
    {
        say(format_args!(
            "note: line {} becomes a term without an upper-case letter, whose free s k i b c w would read back as combinators",
            parsed.line.0
        ));
        *noted = true;
    }
    let input = String::from_utf8_lossy(&parsed.input);
    if notation == Notation::SkqBits && (args.closed || args.header || !input.is_empty()) {
        text = text + "0" + &input;
    } else if !input.is_empty() {
        text += &format!("  # input {input}");
    }
    written.map(|()| text).map_err(|cause| format!("{}: {cause}", parsed.line.0))
}
