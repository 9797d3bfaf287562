//! Cuts an input into statements, and gives them out in blocks.

use std::io::{self, Read};
use std::sync::Arc;

use super::block::{Block, MAX_BLOCK_TERMS};
use super::block_builder::{BlockBuilder, definition, strip_comments};
use super::cutters::ReadAhead;
use super::error::LineNumber;
use super::lines::{Lines, MAX_TERM_BYTES};
use super::remark::Remark;
use super::statements::{Lookahead, Measure, is_plain, line_after_a_whole_term};
use super::{Notation, ReadMode, detect};
use crate::term::Rules;

/// After so many plain blocks, an input is worth threads of its own.
const BLOCKS_BEFORE_CUTTERS: u64 = 4;

/// Twice what one read gives, so that only large definitions cut a block short.
const MAX_BLOCK_WEIGHT: usize = 128 << 10;

pub(crate) struct Reader {
    lines: Lines,
    lookahead: Lookahead,
    ended: bool,
    /// Whether only comments have come so far.
    at_start: bool,
    builder: BlockBuilder,
    plain_blocks: u64,
    pub read_ahead: Arc<ReadAhead>,
}

impl Reader {
    /// `upper_case` says that the input is known to have an upper-case letter somewhere.
    pub fn new(source: Box<dyn Read + Send>, options: ReadMode, rules: &Rules, upper_case: bool) -> Self {
        Self {
            lines: Lines::new(source),
            lookahead: Lookahead::default(),
            ended: false,
            at_start: !options.several_texts,
            builder: BlockBuilder::new(options, rules, upper_case),
            plain_blocks: 0,
            read_ahead: Arc::default(),
        }
    }

    /// The remarks that have not been given yet.
    pub fn take_remarks(&mut self) -> &[Remark] {
        self.builder.take_remarks()
    }

    /// The terms that can be had without waiting, or else waits for one. `None` at the end.
    pub fn next_block(&mut self) -> io::Result<Option<Block>> {
        let options = self.builder.block.context.options;
        if (options.whole || options.notation == Some(Notation::Lazyk)) && !self.ended {
            self.read_whole(LineNumber(1), Vec::new())?;
        }
        loop {
            self.take_buffered()?;
            if self.builder.block.terms() > 0 {
                self.plain_blocks += u64::from(self.builder.block.is_plain);
                return Ok(Some(self.builder.take_block()));
            }
            if self.ended {
                self.builder.end();
                return Ok(None);
            }
            let takes_cuts = self.takes_plain_lines();
            if takes_cuts && self.plain_blocks >= BLOCKS_BEFORE_CUTTERS && self.read_ahead.is_wanted() {
                self.lines.start_cutters(&self.read_ahead)?;
            }
            let take = |cut, first| if takes_cuts { self.builder.add_cut(cut, first) } else { Err(cut) };
            self.ended = !self.lines.fill_or_offer(take)?;
        }
    }

    fn takes_plain_lines(&self) -> bool {
        self.lookahead.is_empty() && !self.at_start && self.builder.takes_plain_lines()
    }

    fn take_buffered(&mut self) -> io::Result<()> {
        while self.builder.block.terms() < MAX_BLOCK_TERMS && self.builder.block.weight() < MAX_BLOCK_WEIGHT {
            if self.takes_plain_lines() {
                // One place is left for the line that ends the run.
                let most = MAX_BLOCK_TERMS - 1 - self.builder.block.terms();
                self.lines.offer_buffered(|text, first| self.builder.add_plain_lines(text, first, most));
            }
            if let Some(count) = self.lookahead.first_statement(self.ended) {
                self.take_held(count);
            } else if let Some(line) = self.lines.next_buffered() {
                if let Some(text) = line.text.filter(|_| self.at_start) {
                    self.at_start = Measure::of(text).blank;
                    let is_program = self.builder.block.context.options.one_program && !self.at_start;
                    if detect::opens_with_let(text) || (is_program && definition(text).is_none()) {
                        let (number, text) = (line.number, [text, b"\n"].concat());
                        return self.read_whole(number, text);
                    }
                }
                match line.text {
                    Some(text) if self.lookahead.is_empty() && is_plain(text) => {
                        self.builder.add_plain(line.number, text)
                    }
                    text => self.lookahead.push(line.number, text),
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    fn take_held(&mut self, count: usize) {
        let lines: Vec<_> = self.lookahead.lines(count).collect();
        let (first, last) = (lines[0], lines[count - 1]);
        let mut taken = count;
        match &first.text {
            None => self.builder.add_too_long(first.number),
            Some(_) if first.measure.blank => {}
            Some(text) if count == 1 => self.builder.add(first.number, text),
            Some(alone) => {
                let texts: Vec<&[u8]> = lines.iter().filter_map(|line| line.text.as_deref()).collect();
                let joined = texts.join(&b'\n');
                let continues = |text: &&[u8]| text.first().is_none_or(|first| b" \t)]#-".contains(first));
                if texts[1..].iter().all(continues) {
                    self.builder.add(first.number, &joined);
                } else if self.builder.parses(first.number, &joined) {
                    // It may as well be two slips on unrelated lines, so it is not joined silently.
                    self.builder.remark(Remark::Continued { first: first.number, last: last.number });
                    self.builder.add(first.number, &joined);
                } else {
                    self.builder.add(first.number, alone);
                    taken = 1;
                }
            }
        }
        self.lookahead.release(taken);
    }

    /// Takes the rest of the input as one term, which has begun with `whole` on line `first`.
    fn read_whole(&mut self, first: LineNumber, mut whole: Vec<u8>) -> io::Result<()> {
        self.ended = true;
        loop {
            while let Some(line) = self.lines.next_buffered() {
                match line.text {
                    Some(text) if whole.len() + text.len() <= MAX_TERM_BYTES => {
                        whole.extend([text, b"\n"].concat())
                    }
                    _ => {
                        self.builder.add_too_long(first);
                        self.lines = Lines::new(Box::new(io::empty()));
                        return Ok(());
                    }
                }
            }
            if !self.lines.fill()? {
                let options = self.builder.block.context.options;
                if !options.whole
                    && matches!(options.notation, None | Some(Notation::Lambda | Notation::Cl))
                    && let Some(nth) = line_after_a_whole_term(&whole)
                {
                    self.builder.remark(Remark::Joined { line: LineNumber(first.0 + nth as u64) });
                }
                self.builder.add_term(first, &strip_comments(&whole));
                return Ok(());
            }
        }
    }
}
