//! Reads the start of a source, from which its notation and its columns are told.

use std::io::{self, Cursor, Read};

use log::debug;

use super::header::{Layout, TableKind, is_json};
use crate::model::error::Error;
use crate::model::message::{Message, message};
use crate::syntax::error::LineNumber;
use crate::syntax::read_some;

/// How much of a source is looked at to tell its notation.
pub(crate) const START_BYTES: usize = 64 << 10;

/// How much more is read to reach the end of a table's header.
const MAX_HEADER_BYTES: usize = 4 << 20;

/// A text whose first bytes have been read ahead.
pub(crate) struct Start {
    bytes: Vec<u8>,
    rest: Box<dyn Read + Send>,
    /// Whether `rest` has ended or failed. A terminal would wait again after its end.
    has_ended: bool,
}

impl Start {
    /// Reads the start of `text`. Unless that `is_at_hand`, as a file is, only its first line is waited for.
    pub fn read(text: Box<dyn Read + Send>, is_at_hand: bool) -> io::Result<Self> {
        let mut start = Self { bytes: Vec::new(), rest: text, has_ended: false };
        while start.bytes.len() < START_BYTES
            && (is_at_hand || !start.bytes.iter().any(is_line_end))
            && start.read_more(START_BYTES - start.bytes.len())?
        {}
        Ok(start)
    }

    /// Reads up to `most` bytes, and returns whether there were any. An error is held back until the bytes
    /// before it have been read.
    fn read_more(&mut self, most: usize) -> io::Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        let length = self.bytes.len();
        self.bytes.resize(length + most, 0);
        let read = read_some(&mut self.rest, &mut self.bytes[length..]);
        self.bytes.truncate(length + *read.as_ref().unwrap_or(&0));
        match read {
            Err(error) if length == 0 => return Err(error),
            Err(error) => self.rest = Box::new(Failed(Some(error))),
            Ok(_) => {}
        }
        self.has_ended = self.bytes.len() == length;
        Ok(!self.has_ended)
    }

    /// The first bytes, up to [`START_BYTES`].
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.bytes.len().min(START_BYTES)]
    }

    /// The whole text, from its first byte.
    pub fn into_text(self) -> Box<dyn Read + Send> {
        Box::new(Cursor::new(self.bytes).chain(self.rest))
    }

    /// The layout of the source `name`, if it is a table. See [`Layout::of`].
    pub fn layout(
        &mut self,
        name: &str,
        kind: Option<TableKind>,
        column: Option<&str>,
    ) -> Result<Option<Layout>, Error> {
        let is_whole = self.finish_header(kind, column).map_err(|error| Error::unreadable(name, &error))?;
        let layout = Layout::of(&self.bytes, kind, column);
        let layout = if is_whole { layout } else { self.refuse_cut_header(layout) };
        let layout = layout.map_err(|cause| Error::Input(message!(name, ": ", cause)))?;
        if let Some(layout) = &layout {
            debug!("{name} is {layout}");
        }
        Ok(layout)
    }

    /// Reads on to the end of the row that is under way, if that may be a header. Returns `false` if the row
    /// is longer than a header may be.
    fn finish_header(&mut self, kind: Option<TableKind>, column: Option<&str>) -> io::Result<bool> {
        let is_full = self.bytes.len() >= START_BYTES;
        let is_one_line = !self.bytes.trim_ascii_start().iter().any(is_line_end);
        let may_be_table =
            kind.is_some() || (is_one_line && self.bytes.iter().any(|byte| b",;\t".contains(byte)));
        // Even in a short start, a pipe may have paused within a header that has titles above it.
        if !(column.is_some() || (is_full && may_be_table)) || is_json(&self.bytes, kind) {
            return Ok(true);
        }
        let is_quote = |byte: &u8| is_full && *byte == b'"';
        let mut end = self.bytes.len();
        let mut is_quoted = self.bytes.iter().filter(|byte| is_quote(byte)).count() % 2 == 1;
        while is_quoted || self.bytes[..end].last().is_some_and(|last| !is_line_end(last)) {
            if end >= START_BYTES + MAX_HEADER_BYTES {
                return Ok(false);
            } else if end == self.bytes.len() && !self.read_more(START_BYTES)? {
                break;
            }
            is_quoted ^= is_quote(&self.bytes[end]);
            end += 1;
        }
        if is_full && is_one_line {
            // Only the next row shows whether a column without a name has cells.
            self.read_more(START_BYTES)?;
        }
        Ok(true)
    }

    /// `layout` was told from a start whose last line is cut short. That only matters if the line is the header.
    fn refuse_cut_header(&self, layout: Result<Option<Layout>, Message>) -> Result<Option<Layout>, Message> {
        let pairs = self.bytes.windows(2).filter(|pair| pair == b"\r\n").count();
        let lines = self.bytes.split(is_line_end).count() - pairs;
        let too_long =
            format!("line {lines} is longer than the limit of {} MiB for a header", MAX_HEADER_BYTES >> 20);
        let last_length = self.bytes.iter().rev().take_while(|byte| !is_line_end(byte)).count();
        match layout {
            Ok(Some(layout)) if layout.header() == Some(LineNumber(lines as u64)) => Err(too_long.into()),
            Err(_) if last_length == self.bytes.trim_ascii_start().len() => Err(too_long.into()),
            Err(cause) if last_length >= MAX_HEADER_BYTES => Err(message!(too_long, "; above it, ", cause)),
            layout => layout,
        }
    }
}

fn is_line_end(byte: &u8) -> bool {
    b"\r\n".contains(byte)
}

/// Gives its error once, and then ends.
struct Failed(Option<io::Error>);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
