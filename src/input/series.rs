//! Cuts the inputs of one program into blocks: a range of integers, or the lines of a source.

use std::io;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::block::{BatchBlock, INTEGER_BYTES};
use super::executable::Body;
use super::source::Source;
use crate::batch::{BLOCK_BYTES, BLOCK_INSTANCES};
use crate::error::Error;
use crate::syntax::{self, Lines};
use crate::term::{Io, Term};

/// What one program's instances weigh besides their input.
#[derive(Clone, Copy)]
struct Weights {
    /// What each has a copy of.
    copied: usize,
    /// Whether integers become Church numerals.
    numerals: bool,
}

impl Weights {
    fn new(program: &Body) -> Self {
        match program {
            Body::Function(function, names) => Self {
                copied: (function.pairs().len() + names.defined_pairs()) / syntax::PAIRS_A_BYTE,
                numerals: true,
            },
            Body::Reader { first, .. } => Self { copied: first.len(), numerals: false },
            Body::Core(_) | Body::Invalid(_) => Self { copied: 0, numerals: false },
        }
    }

    fn of(self, integer: Option<i64>) -> usize {
        let numeral =
            integer.filter(|integer| self.numerals && (0..=Term::LARGEST_NUMERAL).contains(integer));
        self.copied + numeral.unwrap_or(0) as usize / syntax::PAIRS_A_BYTE
    }
}

pub(super) fn integers(
    program: &Body,
    mut rest: RangeInclusive<i64>,
) -> impl Iterator<Item = BatchBlock> + use<> {
    let weights = Weights::new(program);
    std::iter::from_fn(move || {
        let (first, mut last, mut weight) = (*rest.start(), None, 0);
        while weight < BLOCK_BYTES
            && let Some(integer) = rest.next()
        {
            (last, weight) = (Some(integer), weight + INTEGER_BYTES + weights.of(Some(integer)));
        }
        Some(BatchBlock::Integers(first..=last?, weight))
    })
}

pub(super) struct LineBlocks {
    name: Arc<str>,
    lines: Lines,
    /// Whether blank lines and comments are inputs too.
    takes_every_line: bool,
    weights: Weights,
}

impl LineBlocks {
    pub fn new(program: &Body, source: Source) -> Result<Self, Error> {
        let (name, raw) = source.raw()?;
        let text = match program {
            Body::Reader { io: Some(Io::Bytes | Io::Lazyk), .. } => syntax::decoded_if_marked(raw),
            _ => syntax::decoded(raw),
        };
        let lines = Lines::new(text.map_err(|error| Error::unreadable(&name, &error))?);
        Ok(Self {
            name,
            lines,
            takes_every_line: matches!(program, Body::Reader { .. }),
            weights: Weights::new(program),
        })
    }

    /// The lines that can be had without waiting, or else waits for one.
    fn read(&mut self) -> io::Result<Option<BatchBlock>> {
        let (mut lines, mut weight) = (Vec::new(), 0);
        loop {
            while weight < 2 * BLOCK_BYTES
                && lines.len() < BLOCK_INSTANCES
                && let Some(line) = self.lines.next_buffered()
            {
                let most = syntax::MAX_TERM_BYTES >> 20;
                let too_long =
                    || io::Error::other(format!("line {} is longer than {most} MiB", line.number.0));
                let text = line.text.ok_or_else(too_long)?;
                if self.takes_every_line || !syntax::is_blank(text) {
                    let integer = self.weights.numerals.then(|| integer_of(text)).flatten();
                    weight += 1 + text.len() + self.weights.of(integer);
                    lines.push((line.number, text.to_vec()));
                }
            }
            if !lines.is_empty() || !self.lines.fill()? {
                return Ok(
                    (!lines.is_empty()).then(|| BatchBlock::Lines(Arc::clone(&self.name), lines, weight))
                );
            }
        }
    }
}

impl Iterator for LineBlocks {
    type Item = Result<BatchBlock, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().map_err(|error| Error::unreadable(&self.name, &error)).transpose()
    }
}

/// The integer that a line of terms is, if it is one.
pub(super) fn integer_of(line: &[u8]) -> Option<i64> {
    str::from_utf8(syntax::without_comment(line)).ok()?.trim().parse().ok()
}
