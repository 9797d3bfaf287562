//! `warpler convert`: rewrites terms in another notation or basis.

use std::path::PathBuf;

use warpler::input::{Framing, is_packed, pack};
use warpler::job::{Role, check_basis};
use warpler::{Basis, Notation, Printer, Size};

use crate::args::input::InputArgs;
use crate::args::{RuleArgs, choice, quantity};
use crate::failure::{Exit, Failure, reporter, say};
use crate::output::converted::ConvertedRows;
use crate::output::destination::Output;
use crate::output::format::{FormatName, refuse_binary_name};
use crate::output::picture::{self, is_picture};
use crate::output::rendering::Rendering;
use crate::wording::worded;

/// How much output is gathered before it is written, while there is more input at hand.
const BUFFER_BYTES: usize = 1 << 20;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  warpler convert --into tape -e 'S K (K K) S'
  warpler convert --basis BCKW -e 'S K K'
  warpler convert --into cl --basis SKI -e '\\f x. f (f x)'
  warpler convert --into svg -e '\\f x. f (f x)' -o two.svg")]
pub(crate) struct Args {
    /// The notation to write [default: with --basis the input's, else svg if -o ends in .svg]
    #[arg(long, value_parser = choice::<Rendering>(), value_name = "LANG", required_unless_present_any = ["basis", "output"])]
    into: Option<Rendering>,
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
    /// The shape of the output [default: by the extension of -o, else text]
    #[arg(long, value_enum, conflicts_with = "packed")]
    format: Option<FormatName>,
    /// Give each row its input as `term`, and the other columns of a table
    #[arg(long, conflicts_with = "packed")]
    echo: bool,
    /// Write to a file, gzipped if it ends in .gz, which is replaced only when all is converted
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    rules: RuleArgs,
}

impl Args {
    /// `None` leaves the notation to each term.
    fn rendering(&self) -> Result<Option<Rendering>, Failure> {
        let names_picture = self.output.as_deref().is_some_and(is_picture);
        match (self.into, self.basis, names_picture) {
            (None, None, true) => Ok(Some(Rendering::Svg)),
            (None, None, false) => Err(Failure::usage("say what to write, with --into or --basis")),
            (None, Some(_), true) => {
                say("note: --basis alone writes text; for a picture, add --into svg");
                Ok(None)
            }
            (into, ..) => Ok(into),
        }
    }
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let rendering = args.rendering()?;
    let (into, draws) = (rendering.and_then(Rendering::notation), rendering == Some(Rendering::Svg));
    if draws && (args.format.is_some() || args.echo) {
        return Err(Failure::usage("--format and --echo are for rows, and a picture has none"));
    }
    let packed = args.packed || args.output.as_deref().is_some_and(is_packed);
    if packed && into != Some(Notation::Blc) {
        return Err(Failure::usage("only --into blc can be packed"));
    }
    into.map_or(Ok(()), |into| check_basis(args.basis, into))?;
    if (args.closed || args.header) && into != Some(Notation::SkqBits) {
        return Err(Failure::usage("--closed and --header are for --into skq-bits"));
    }
    let framing = match (args.header, args.closed) {
        (true, _) => Framing::Header,
        (_, true) => Framing::Closed,
        _ => Framing::Bare,
    };
    let mut settings = args.rules.settings();
    let sources = args.input.apply(&mut settings)?;
    settings.reading.echo = args.echo;
    settings.files.add(Role::Output, &args.output);
    let mut input = settings.open(sources, &reporter())?;
    let mut printer = Printer::new(&settings.options.rules, args.max_size);
    printer.basis = args.basis;
    if draws {
        refuse_binary_name(args.output.as_deref())?;
        return picture::write(input, printer, args.output.as_deref());
    }
    let format =
        if packed { FormatName::Text } else { FormatName::choose(args.format, args.output.as_deref())? };
    let mut output = Output::for_rows(args.output.as_deref(), format)?;
    let echoed = args.echo.then(|| input.columns()).transpose()?;
    let mut rows = ConvertedRows { format: format.of_rows(), echoed, count: 0 };
    output.write(rows.header())?;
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
            match entry.convert(printer, into, framing) {
                Ok(converted) => {
                    if let Some(doubt) = converted.doubt.filter(|_| !noted) {
                        say(format_args!("note: {}", worded(&doubt)));
                        noted = true;
                    }
                    if packed {
                        bytes.extend(pack(converted.text.as_bytes()));
                    } else {
                        rows.write(&entry, Ok(&converted.text), &mut bytes);
                    }
                }
                Err(error) => {
                    let cause = worded(&error.message());
                    say(format_args!("error: {cause}"));
                    exit = Exit::BadInstance;
                    if !packed {
                        rows.write(&entry, Err(&cause), &mut bytes);
                    }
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
