//! The options that say what to read: files, stdin and `-e`.

use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use warpler::Notation;
use warpler::input::Source;
use warpler::job::{Files, Role, Settings};

use super::{choice, quantity};
use crate::failure::Failure;
use crate::output::console::STDIN;
use crate::output::destination::is_standard_stream;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArgs {
    /// Files with one term a line, or tables (.csv, .tsv, .jsonl), plain or gzipped; `-` is stdin, which is also read when nothing else is given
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
    /// Read each letter as a name of its own, but for names that are defined
    #[arg(long)]
    single_letter: bool,
    /// The column of terms in a table, by name or by number from 1 [default: term, else result, else the only one]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    #[command(flatten)]
    definitions: DefinitionArgs,
}

#[derive(clap::Args, Debug)]
pub(crate) struct DefinitionArgs {
    /// Read `name = term` definitions for every input and goal; repeatable
    #[arg(long, value_name = "FILE")]
    defs: Vec<PathBuf>,
}

impl DefinitionArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.definitions = self.defs.iter().map(|path| source(path, &mut settings.files)).collect();
    }
}

/// The file, or stdin for `-`. Stdin may be a file too, which no output must replace.
pub(crate) fn source(path: &Path, files: &mut Files) -> Source {
    if !is_standard_stream(path) {
        return Source::file(path);
    }
    files.add(Role::Input, ["/dev/stdin"]);
    Source::stream(STDIN, io::stdin())
}

impl InputArgs {
    pub fn reads_stdin(&self) -> bool {
        (self.files.is_empty() && self.terms.is_empty())
            || self.files.iter().any(|path| is_standard_stream(path))
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Gives the sources of the terms, and tells `settings` how to read them.
    pub fn apply(&self, settings: &mut Settings) -> Result<Vec<Source>, Failure> {
        if self.reads_stdin() && self.definitions.defs.iter().any(|path| is_standard_stream(path)) {
            return Err(Failure::usage(
                "stdin cannot hold both the terms and --defs; name a file for one of them",
            ));
        }
        self.definitions.apply(settings);
        settings.reading.notation = self.lang;
        settings.reading.whole = self.whole;
        settings.reading.single_letter = self.single_letter;
        settings.reading.column = self.column.clone();
        if !self.terms.is_empty() {
            Ok(vec![Source::texts("-e", &self.terms)])
        } else if !self.files.is_empty() {
            Ok(self.files.iter().map(|path| source(path, &mut settings.files)).collect())
        } else if io::stdin().is_terminal() {
            Err(Failure::usage("no input: name a file, give a term with -e 'S K K x', or use - for stdin"))
        } else {
            Ok(vec![source(Path::new("-"), &mut settings.files)])
        }
    }
}

/// The value of `--inputs`.
#[derive(Clone, Debug)]
pub(crate) enum InputsArg {
    Range(RangeInclusive<i64>),
    File(PathBuf),
}

pub(crate) fn inputs_arg(text: &str) -> Result<InputsArg, String> {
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
