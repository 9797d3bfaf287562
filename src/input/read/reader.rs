//! Cuts a text into statements, and gives them out in blocks.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::block::Block;
use super::block_builder::{BlockBuilder, ReaderSetup};
use super::definition_forms::{is_list_of_lets, starts_definition};
use super::scanners::{ReadAhead, Scanners};
use super::statements::{Extent, LineSummary, Lookahead, MAX_TERM_LINES, is_plain, line_after_a_whole_term};
use crate::model::message::{Setting, message};
use crate::runtime::batch::BLOCK_INSTANCES;
use crate::syntax::comments::{BlockComments, strip_comments};
use crate::syntax::doubts::remark::Remark;
use crate::syntax::error::{Fault, LineNumber, MAX_TERM_BYTES};
use crate::syntax::letter_case::has_upper_case;
use crate::syntax::lines::{Lines, Refill};
use crate::syntax::{Notation, detect};

/// After so many plain blocks, an input is worth threads of its own.
const BLOCKS_BEFORE_SCANNERS: u64 = 4;

/// How many lines may be joined in vain. Without a limit, nested slips would take quadratic time.
const MOST_LINES_IN_VAIN: usize = 10 * MAX_TERM_LINES;

/// The reader of a text, a table or a list.
pub(crate) trait ReadsBlocks: Send {
    /// The terms that can be had without waiting, or else waits for one. `None` at the end.
    fn next_block(&mut self) -> io::Result<Option<Block>>;

    fn builder(&mut self) -> &mut BlockBuilder;
}

pub(crate) struct TextReader {
    lines: Lines,
    /// The threads that read ahead. Once started, they have the source.
    scanners: Option<Scanners>,
    /// The state of block comments; `None` for Lazy K, in which `(*` starts a term.
    comments: Option<BlockComments>,
    lookahead: Lookahead,
    ended: bool,
    /// Whether only comments have come so far.
    at_start: bool,
    builder: BlockBuilder,
    plain_blocks: u64,
    lines_in_vain: usize,
    read_ahead: Arc<ReadAhead>,
}

impl ReadsBlocks for TextReader {
    fn next_block(&mut self) -> io::Result<Option<Block>> {
        let mode = self.builder.block.context.mode;
        if (mode.whole || mode.notation == Some(Notation::Lazyk)) && !self.ended {
            self.read_whole(LineNumber(1), Vec::new())?;
        }
        loop {
            self.builder.check_definitions()?;
            self.take_buffered()?;
            if self.builder.block.terms() > 0 {
                self.plain_blocks += u64::from(self.builder.block.is_plain);
                return Ok(Some(self.builder.take_block()));
            }
            if self.ended {
                if let Some(line) = self.comments.take().and_then(|comments| comments.open_since()) {
                    self.builder.add_invalid(
                        line.into(),
                        b"",
                        Fault::new(0, "a comment on this line is never closed"),
                    );
                    continue;
                }
                self.builder.end();
                return Ok(None);
            }
            let takes_scanned = self.takes_plain_lines();
            if takes_scanned && self.plain_blocks >= BLOCKS_BEFORE_SCANNERS && self.read_ahead.is_wanted() {
                self.start_scanners()?;
            }
            self.ended = !self.fill(takes_scanned)?;
        }
    }

    fn builder(&mut self) -> &mut BlockBuilder {
        &mut self.builder
    }
}

impl TextReader {
    pub fn new(source: Box<dyn Read + Send>, setup: ReaderSetup, read_ahead: Arc<ReadAhead>) -> Self {
        Self {
            lines: Lines::new(source),
            scanners: None,
            comments: (setup.mode.notation != Some(Notation::Lazyk)).then(BlockComments::default),
            lookahead: Lookahead::default(),
            ended: false,
            at_start: !setup.mode.several_texts,
            builder: BlockBuilder::new(setup),
            plain_blocks: 0,
            lines_in_vain: 0,
            read_ahead,
        }
    }

    fn takes_plain_lines(&self) -> bool {
        let is_in_comment = self.comments.as_ref().is_some_and(|comments| comments.open_since().is_some());
        self.lookahead.is_empty() && !self.at_start && !is_in_comment && self.builder.takes_plain_lines()
    }

    fn take_buffered(&mut self) -> io::Result<()> {
        while !self.builder.block.is_full() {
            if self.takes_plain_lines() {
                // One place is left for the line that ends the run.
                let most = BLOCK_INSTANCES - 1 - self.builder.block.terms();
                self.lines.offer_buffered(|text, first| self.builder.add_plain_lines(text, first, most));
            }
            if let Some(extent) = self.lookahead.first_statement(self.ended) {
                self.take_held(extent);
                continue;
            }
            let Some(line) = self.lines.next_buffered() else { break };
            let number = line.number;
            let text = line.text.map(|text| BlockComments::blank_if(&mut self.comments, text, number));
            if let Some(text) = text.as_deref().filter(|_| self.at_start) {
                self.at_start = LineSummary::of(text).blank;
                let is_program = self.builder.block.context.mode.one_program && !self.at_start;
                if detect::opens_with_let(text) || (is_program && !starts_definition(text)) {
                    let text = [text, b"\n"].concat();
                    self.read_whole(number, text)?;
                    continue;
                }
            }
            match text.as_deref() {
                Some(text) if self.lookahead.is_empty() && is_plain(text) => {
                    self.builder.add_plain(number, text)
                }
                text => self.lookahead.push(number, text),
            }
        }
        Ok(())
    }

    fn take_held(&mut self, extent: Extent) {
        let first = self.lookahead.first();
        match (&first.text, extent) {
            (None, _) => self.builder.add_invalid(first.number.into(), b"", Fault::too_long()),
            (Some(_), _) if first.summary.blank => {}
            (Some(text), Extent::OutOfReach) => {
                self.builder.add_invalid(
                    first.number.into(),
                    text,
                    too_many_lines("this line is unfinished, and no end is in reach"),
                );
            }
            (Some(_), Extent::Lines(count @ 2..)) => {
                let taken = self.take_joined(count);
                return self.lookahead.release(taken);
            }
            (Some(text), Extent::Lines(_)) => self.builder.add(first.number, text),
        }
        self.lookahead.release(1);
    }

    /// Takes the first `count` lines as one statement, or else the first alone. Returns how many it has taken.
    fn take_joined(&mut self, count: usize) -> usize {
        let (first, texts) =
            (self.lookahead.first(), || self.lookahead.lines(count).filter_map(|line| line.text.as_deref()));
        let continues = |text: &[u8]| {
            matches!(
                text,
                [] | [b' ' | b'\t' | b')' | b']' | b'#' | b'-' | b'/' | b';', ..]
                    | b"in"
                    | [b'i', b'n', b' ', ..]
            )
        };
        let is_laid_out = self.lines_in_vain < MOST_LINES_IN_VAIN && texts().skip(1).all(continues);
        let joined = (self.lines_in_vain < MOST_LINES_IN_VAIN || count < 100)
            .then(|| texts().collect::<Vec<_>>().join(&b'\n'));
        let Some(joined) = joined.filter(|joined| is_laid_out || self.builder.parses(joined)) else {
            self.lines_in_vain += count;
            self.builder.add(first.number, texts().next().unwrap_or_default());
            return 1;
        };
        let last = LineNumber(first.number.0 + count as u64 - 1);
        if count > MAX_TERM_LINES {
            let fault = too_many_lines(&format!("this term goes on to line {}", last.0));
            self.builder.add_invalid(first.number.into(), b"", fault);
            return count;
        }
        if !is_laid_out {
            // It may as well be two slips on unrelated lines, so it is not joined silently.
            self.builder.remarks.add(first.number, Remark::Continued { last });
        }
        self.builder.add(first.number, &joined);
        count
    }

    fn read_from(&mut self, source: impl Read + Send + 'static) {
        self.lines = Lines::new(Box::new(source));
        self.scanners = None;
    }

    fn start_scanners(&mut self) -> io::Result<()> {
        if self.scanners.is_none()
            && let Some((source, unread)) = self.lines.hand_over()
        {
            self.scanners = Some(Scanners::start(source, unread, &self.read_ahead)?);
        }
        Ok(())
    }

    /// Reads more. With `takes_scanned`, plain lines that were read ahead go straight into the block.
    fn fill(&mut self, takes_scanned: bool) -> io::Result<bool> {
        let Some(scanners) = &self.scanners else { return self.lines.fill() };
        self.lines.fill_from(|first| {
            let Some(scanned) = scanners.next()? else { return Ok(Refill::End) };
            let taken = match first.filter(|_| takes_scanned) {
                Some(first) => self.builder.add_scanned(scanned, first),
                None => Err(scanned),
            };
            Ok(taken.map_or_else(|scanned| Refill::Text(scanned.text), |lines| Refill::Taken { lines }))
        })
    }

    /// Takes the rest of the input as one term, which has begun with `whole` on line `first`.
    fn read_whole(&mut self, first: LineNumber, mut whole: Vec<u8>) -> io::Result<()> {
        self.ended = true;
        loop {
            while let Some(line) = self.lines.next_buffered() {
                let Some(text) = line.text.filter(|text| whole.len() + text.len() <= MAX_TERM_BYTES) else {
                    self.builder.add_invalid(first.into(), b"", Fault::too_long());
                    self.read_from(io::empty());
                    self.comments = None;
                    return Ok(());
                };
                whole.extend_from_slice(&BlockComments::blank_if(&mut self.comments, text, line.number));
                whole.push(b'\n');
            }
            if !self.fill(false)? {
                self.add_whole(first, &whole);
                return Ok(());
            }
        }
    }

    fn add_whole(&mut self, first: LineNumber, whole: &[u8]) {
        let (mode, code) = (self.builder.block.context.mode, strip_comments(whole));
        if !mode.whole && is_list_of_lets(&code, mode.only_definitions) {
            let above = io::repeat(b'\n').take(first.0 - 1);
            self.read_from(above.chain(Cursor::new(code.into_owned())));
            self.ended = false;
            return;
        }
        if !mode.whole
            && matches!(mode.notation, None | Some(Notation::Lambda | Notation::Cl))
            && let Some(nth) = line_after_a_whole_term(whole)
        {
            self.builder.remarks.add(LineNumber(first.0 + nth as u64), Remark::Joined);
        }
        self.builder.add_whole(first, code.trim_ascii_end().strip_suffix(b";").unwrap_or(&code));
    }
}

fn too_many_lines(fact: &str) -> Fault {
    let limit = format!(
        "{fact}; the limit for a term is {MAX_TERM_LINES} lines and {} MiB, and ",
        MAX_TERM_BYTES >> 20
    );
    Fault::new(0, message!(limit, Setting::Whole, " reads a file of any number of lines as one term"))
}

/// Reads a decoded input as far as its first upper-case letter, and says whether it has one.
pub(crate) fn find_upper_case(source: Box<dyn Read + Send>) -> io::Result<bool> {
    let (mut lines, mut comments) = (Lines::new(source), BlockComments::default());
    while lines.fill()? {
        while let Some(line) = lines.next_buffered() {
            if line.text.is_none_or(|text| has_upper_case(&comments.blank(text, line.number))) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
