//! The options that say what to read: files, stdin and `-e`.

use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use warpler::input::{Input, ReadOptions, Source};
use warpler::{Notation, Rules};

use super::args::choice;
use super::failure::{Failure, say};
use super::output::is_standard_stream;
use super::quantity;
use super::wording::worded;

pub(super) const STDIN: &str = "<stdin>";

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// Files with one term a line; `-` is stdin, which is also read when nothing else is given
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A term, or a `name = term` definition; repeatable
    #[arg(
        short = 'e',
        long = "expr",
        value_name = "TERM",
        conflicts_with = "files",
        allow_hyphen_values = true
    )]
    terms: Vec<String>,
    /// The notation [default: by extension, else by content]
    #[arg(long, value_parser = choice::<Notation>())]
    lang: Option<Notation>,
    /// Read each file as one term
    #[arg(long)]
    whole: bool,
    /// Read each letter as a name of its own
    #[arg(long)]
    single_letter: bool,
}

/// The file, or stdin for `-`.
pub(super) fn source(path: &Path) -> Source {
    if is_standard_stream(path) { Source::stream(STDIN, io::stdin()) } else { Source::file(path) }
}

pub(super) fn open(sources: Vec<Source>, options: ReadOptions) -> Result<Input, Failure> {
    Ok(Input::open(sources, options, |note| say(format_args!("note: {}", worded(&note))))?)
}

impl InputArgs {
    pub fn reads_stdin(&self) -> bool {
        (self.files.is_empty() && self.terms.is_empty())
            || self.files.iter().any(|path| is_standard_stream(path))
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    pub fn has_several_files(&self) -> bool {
        self.files.len() > 1
    }

    pub fn options(&self, rules: &Rules) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.notation, options.rules) = (self.lang, rules.clone());
        (options.whole, options.single_letter) = (self.whole, self.single_letter);
        options
    }

    pub fn sources(&self) -> Result<Vec<Source>, Failure> {
        if !self.terms.is_empty() {
            Ok(vec![Source::texts("-e", &self.terms)])
        } else if !self.files.is_empty() {
            Ok(self.files.iter().map(|path| source(path)).collect())
        } else if io::stdin().is_terminal() {
            Err(Failure::usage("no input: name a file, give a term with -e 'S K K x', or use - for stdin"))
        } else {
            Ok(vec![Source::stream(STDIN, io::stdin())])
        }
    }
}

/// The value of `--inputs`.
#[derive(Clone, Debug)]
pub(super) enum InputsArg {
    Range(RangeInclusive<i64>),
    File(PathBuf),
}

pub(super) fn inputs_arg(text: &str) -> Result<InputsArg, String> {
    let integer = |text: &str| {
        let (digits, sign) = text.strip_prefix('-').map_or((text, 1), |digits| (digits, -1));
        i64::try_from(sign * i128::from(quantity::count(digits).ok()?)).ok()
    };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && text != "-";
    match (integer(first), integer(last.trim_start_matches('='))) {
        _ if !numeric || Path::new(text).exists() => Ok(InputsArg::File(text.into())),
        (Some(first), Some(last)) if first <= last => Ok(InputsArg::Range(first..=last)),
        (Some(_), Some(_)) => Err("the range is empty: its first integer is above its last".into()),
        _ => Err("expected a file, or a range of 64-bit integers such as 1..1M".into()),
    }
}
