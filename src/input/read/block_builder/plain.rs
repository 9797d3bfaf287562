//! Lines of letters and parentheses, which most large inputs are. They enter a block in runs, unread.

use super::BlockBuilder;
use crate::input::read::block::Statement;
use crate::input::read::plain_lines::plain_lines;
use crate::input::read::scanners::ScannedText;
use crate::syntax::Notation;
use crate::syntax::doubts::has_lower_case_pair;
use crate::syntax::error::LineNumber;
use crate::syntax::reading::Reading;

impl BlockBuilder {
    fn plain_is_cl(&self) -> bool {
        self.conventions.upper_case
            && !self.conventions.lambda
            && matches!(self.block.context.mode.notation, None | Some(Notation::Cl))
    }

    /// Whether plain lines can be added in runs. A run has no echoes, and uses no definitions.
    pub(crate) fn takes_plain_lines(&self) -> bool {
        let is_bare = !self.block.context.mode.echo && self.block.context.dictionary().is_empty();
        self.plain_is_cl() && self.indent == Some(0) && is_bare
    }

    /// Adds up to `most` plain lines from the start of `text`. Returns their bytes and their number.
    pub(crate) fn add_plain_lines(&mut self, text: &[u8], first: LineNumber, most: usize) -> (usize, u64) {
        let (offset, mut line) = (self.block.text.len(), first);
        let bytes = plain_lines(text, most, |range| {
            self.block.statements.push((line, Statement::plain(offset + range.start..offset + range.end)));
            line.0 += 1;
        });
        self.block.text.extend_from_slice(&text[..bytes]);
        self.examine_plain(first, &text[..bytes], || has_lower_case_pair(&text[..bytes]));
        (bytes, line.0 - first.0)
    }

    /// Makes a text of plain lines the block, which must be empty, and returns their number. Any other text
    /// is given back.
    pub(in crate::input::read) fn add_scanned(
        &mut self,
        scanned: ScannedText,
        first: LineNumber,
    ) -> Result<u64, ScannedText> {
        let ScannedText { text, statements: Some(statements), has_words } = scanned else {
            return Err(scanned);
        };
        self.examine_plain(first, &text, || has_words);
        self.block.text = text;
        self.block.statements = statements;
        self.block.line_offset = first.0;
        Ok(self.block.terms() as u64)
    }

    fn examine_plain(&mut self, first: LineNumber, lines: &[u8], has_words: impl FnOnce() -> bool) {
        if self.examiner.wants_plain(has_words) {
            let dictionary = self.block.context.dictionary();
            let scope = self.block.context.scope(&dictionary, dictionary.count());
            for (line, text) in (first.0..).zip(String::from_utf8_lossy(lines).lines()) {
                self.examiner.examine(
                    LineNumber(line),
                    text,
                    Reading::plain(Notation::Cl),
                    &scope,
                    &mut self.remarks,
                );
            }
        }
    }

    /// Adds a line of letters and parentheses, which in most inputs needs no further look.
    pub(crate) fn add_plain(&mut self, line: LineNumber, text: &[u8]) {
        if !self.add_if_cl(line, text) {
            self.add_code(line, text, None);
        }
    }

    /// Adds a line of letters and parentheses if it is surely `cl`, and returns whether it is.
    pub(super) fn add_if_cl(&mut self, line: LineNumber, text: &[u8]) -> bool {
        self.indent = Some(0);
        let may_be_lisp = || text[0] == b'(' && has_lower_case_pair(text);
        let is_cl = self.plain_is_cl() && !may_be_lisp();
        if is_cl {
            self.examine_plain(line, text, || has_lower_case_pair(text));
            self.push(line, text, Reading::plain(Notation::Cl));
        }
        is_cl
    }
}
