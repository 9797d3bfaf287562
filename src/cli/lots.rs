//! What `run` takes its instances from: blocks of terms, or of `--inputs` for one program.

use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::input::{self, InputName};
use super::quantity;
use crate::syntax::{self, Block, LineNumber, Lines};

/// An integer costs about as much as a line of this length.
const INTEGER_BYTES: usize = 16;
const INTEGERS_A_LOT: i64 = 4096;

type Line = (LineNumber, Vec<u8>);

pub(super) enum Lot {
    Terms(InputName, Block),
    Lines(InputName, Vec<Line>),
    Integers(RangeInclusive<i64>),
    /// A program's only instance, with its input.
    Alone(Vec<u8>),
}

impl Lot {
    pub fn instances(&self) -> usize {
        match self {
            Self::Terms(_, block) => block.terms(),
            Self::Lines(_, lines) => lines.len(),
            Self::Integers(range) => range.clone().count(),
            Self::Alone(_) => 1,
        }
    }

    pub fn bytes(&self) -> usize {
        self.instances()
            + match self {
                Self::Terms(_, block) => block.bytes(),
                Self::Lines(_, lines) => lines.iter().map(|(_, text)| text.len()).sum(),
                Self::Integers(_) => (INTEGER_BYTES - 1) * self.instances(),
                Self::Alone(input) => input.len(),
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

/// How the lines of a file are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// Every line counts, and its bytes are as they are.
    Bytes,
    /// Every line counts.
    Text,
    /// Blank lines and comments do not count.
    Statements,
}

pub(super) type Lots<'a> = Box<dyn Iterator<Item = Lot> + Send + 'a>;

impl InputsArg {
    /// About how many bytes the lots have, if that is known.
    pub fn bytes(&self) -> Option<u64> {
        match self {
            Self::Range(range) => {
                range.end().abs_diff(*range.start()).saturating_add(1).checked_mul(INTEGER_BYTES as u64)
            }
            Self::File(path) => path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
        }
    }

    /// A failure on the way ends the lots, and is left in `failure`.
    pub fn lots<'a>(&self, reading: Reading, failure: &'a mut Option<Failure>) -> Result<Lots<'a>, Failure> {
        let path = match self {
            Self::File(path) => path,
            Self::Range(range) => {
                let last = *range.end();
                let lot = move |first: i64| {
                    Lot::Integers(first..=first.saturating_add(INTEGERS_A_LOT - 1).min(last))
                };
                return Ok(Box::new(range.clone().step_by(INTEGERS_A_LOT as usize).map(lot)));
            }
        };
        let is_stdin = path.as_os_str() == "-";
        let name: InputName = if is_stdin { "<stdin>" } else { path.display().to_string().leak() };
        let unreadable = move |error: io::Error| input::unreadable(name, &error);
        let raw: Box<dyn io::Read + Send> = if is_stdin {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(path).map_err(unreadable)?)
        };
        let mut lines = Lines::new(
            match reading {
                Reading::Bytes => syntax::decoded_if_marked(raw),
                _ => syntax::decoded(raw),
            }
            .map_err(unreadable)?,
        );
        let next = move || {
            next_lines(&mut lines, reading).map_err(|error| *failure = Some(unreadable(error))).ok()?
        };
        Ok(Box::new(std::iter::from_fn(next).map(move |lines| Lot::Lines(name, lines))))
    }
}

/// The lines that can be had without waiting, or else waits for one.
fn next_lines(lines: &mut Lines, reading: Reading) -> io::Result<Option<Vec<Line>>> {
    let mut lot = Vec::new();
    loop {
        while let Some(line) = lines.next_buffered() {
            let too_long = || {
                io::Error::other(format!(
                    "line {} is longer than {} MiB",
                    line.number.0,
                    syntax::MAX_TERM_BYTES >> 20
                ))
            };
            let text = line.text.ok_or_else(too_long)?;
            if reading != Reading::Statements || !syntax::is_blank(text) {
                lot.push((line.number, text.to_vec()));
            }
        }
        if !lot.is_empty() || !lines.fill()? {
            return Ok(Some(lot).filter(|lot| !lot.is_empty()));
        }
    }
}
