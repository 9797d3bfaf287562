//! Bytes to lines: line ends and the size limit.

use std::io::{self, Read};

use super::encoding::{READ_BYTES, read_some};
use super::error::{LineNumber, MAX_TERM_BYTES};

pub(crate) struct Line<'a> {
    pub number: LineNumber,
    /// The line's text; `None` if that is longer than [`MAX_TERM_BYTES`].
    pub text: Option<&'a [u8]>,
}

/// Lines end at LF, CRLF or CR.
pub(crate) struct Lines {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The unread text is `buffer[start..]`, and has no line end before `searched`.
    start: usize,
    searched: usize,
    ended: bool,
    after_carriage_return: bool,
    /// Whether the current line has been given out already, as too long.
    skipping: bool,
    number: LineNumber,
}

impl Lines {
    pub fn new(source: Box<dyn Read + Send>) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            start: 0,
            searched: 0,
            ended: false,
            after_carriage_return: false,
            skipping: false,
            number: LineNumber(0),
        }
    }

    /// The next line, if that needs no reading.
    pub fn next_buffered(&mut self) -> Option<Line<'_>> {
        loop {
            if self.after_carriage_return && self.start < self.buffer.len() {
                self.after_carriage_return = false;
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.searched = self.start;
            }
            let start = self.start;
            let end = match memchr::memchr2(b'\n', b'\r', &self.buffer[self.searched..]) {
                Some(found) => self.searched + found,
                None => self.buffer.len(),
            };
            let terminator = self.buffer.get(end).copied();
            let too_long = end - start > MAX_TERM_BYTES;
            self.searched = end;
            if terminator.is_none() && !too_long && !(self.ended && end > start) {
                return None;
            }
            self.after_carriage_return = terminator == Some(b'\r');
            self.start = end + usize::from(terminator.is_some());
            self.searched = self.start;
            if !std::mem::replace(&mut self.skipping, terminator.is_none()) {
                self.number.0 += 1;
                return Some(Line {
                    number: self.number,
                    text: (!too_long).then(|| &self.buffer[start..end]),
                });
            }
        }
    }

    /// Shows `take` the unread text and the number of its first line, unless a line is under way.
    /// `take` returns how many bytes and lines it has taken.
    pub fn offer_buffered(&mut self, take: impl FnOnce(&[u8], LineNumber) -> (usize, u64)) {
        if self.searched == self.start && !self.skipping && !self.after_carriage_return {
            let (bytes, lines) = take(&self.buffer[self.start..], LineNumber(self.number.0 + 1));
            self.start += bytes;
            self.searched = self.start;
            self.number.0 += lines;
        }
    }

    /// Gives up the source and the unread text, unless it has ended. No whole line may be buffered.
    pub fn hand_over(&mut self) -> Option<(Box<dyn Read + Send>, Vec<u8>)> {
        if self.ended {
            return None;
        }
        self.searched = self.start;
        Some((std::mem::replace(&mut self.source, Box::new(io::empty())), self.buffer.split_off(self.start)))
    }

    /// Reads more, which may wait. Returns `false` once there has been no more.
    pub fn fill(&mut self) -> io::Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let kept = self.drop_read_text();
        self.buffer.resize(kept + READ_BYTES, 0);
        let read = read_some(&mut self.source, &mut self.buffer[kept..]);
        self.buffer.truncate(kept + *read.as_ref().unwrap_or(&0));
        self.ended = read? == 0;
        Ok(true)
    }

    /// As [`Self::fill`], after [`Self::hand_over`]. If the next text starts a line, `refill` gets its number.
    pub fn fill_from(
        &mut self,
        refill: impl FnOnce(Option<LineNumber>) -> io::Result<Refill>,
    ) -> io::Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let starts_line = self.drop_read_text() == 0 && !self.skipping && !self.after_carriage_return;
        match refill(starts_line.then_some(LineNumber(self.number.0 + 1)))? {
            Refill::Taken { lines } => self.number.0 += lines,
            Refill::Text(text) => self.buffer.extend_from_slice(&text),
            Refill::End => self.ended = true,
        }
        Ok(true)
    }

    /// Drops the text that has been given out, and returns how many bytes are left.
    fn drop_read_text(&mut self) -> usize {
        self.buffer.drain(..self.start);
        self.searched -= self.start;
        self.start = 0;
        self.buffer.len()
    }
}

/// What comes next from whoever has been handed the source.
pub(crate) enum Refill {
    /// Whole lines that it has dealt with itself.
    Taken {
        lines: u64,
    },
    Text(Vec<u8>),
    End,
}
