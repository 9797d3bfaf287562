//! The items of a list. Each makes exactly one statement, so that its row has its index.

use std::sync::Arc;

use super::BlockBuilder;
use crate::input::read::block::Statement;
use crate::input::read::definition_forms::definition;
use crate::input::read::statements::is_plain;
use crate::model::message::{Setting, message};
use crate::syntax::Notation;
use crate::syntax::comments::{BlockComments, without_comment};
use crate::syntax::doubts::remark::Remark;
use crate::syntax::error::{Fault, LARGEST_TERM, LineNumber, MAX_TERM_BYTES};
use crate::syntax::printed::Printed;
use crate::term::Term;

impl BlockBuilder {
    pub(crate) fn add_item(&mut self, number: LineNumber, text: &[u8]) {
        if text.len() > MAX_TERM_BYTES {
            return self.add_invalid(number.into(), b"", Fault::too_long());
        } else if is_plain(text) && self.add_if_cl(number, text) {
            return;
        }
        let Some(code) = self.code_of(number, text) else {
            return self.add_invalid(number.into(), b"", Fault::new(0, "a comment is never closed"));
        };
        let printed = Printed::of_line(text).filter(|_| !text.contains(&b'\n'));
        if code.contains(&b'=') && definition(&String::from_utf8_lossy(&code)).is_some() {
            let cause = message!(
                "this is a definition, and each item must be a term; ",
                Setting::Definitions,
                " takes definitions"
            );
            self.add_invalid(number.into(), &code, Fault::new(0, cause));
        } else if !self.add_if_printed(number, &code, printed) {
            // No item changes how the next is read.
            let habits = self.habits;
            self.add_whole(number, code.trim_ascii_end().strip_suffix(b";").unwrap_or(&code));
            self.habits = habits;
        }
    }

    /// `text` on one line, with each character in its place but for comments. `None` if one is left open.
    fn code_of(&self, number: LineNumber, text: &[u8]) -> Option<Vec<u8>> {
        let is_lazy_k = self.block.context.options.notation == Some(Notation::Lazyk);
        let (mut comments, mut code) =
            ((!is_lazy_k).then(BlockComments::default), Vec::with_capacity(text.len()));
        let mut blanks = 0;
        for line in text.split(|&byte| byte == b'\n') {
            code.extend(std::iter::repeat_n(b' ', blanks));
            let line = BlockComments::blank_if(&mut comments, line, number);
            let (kept, comment) = line.split_at(without_comment(&line).len());
            code.extend_from_slice(kept);
            blanks = String::from_utf8_lossy(comment).chars().count() + 1;
        }
        comments.is_none_or(|comments| comments.open_since().is_none()).then_some(code)
    }

    pub(crate) fn add_term(&mut self, number: LineNumber, term: Arc<Term>) {
        let options = self.block.context.options;
        let usual = if term.language().has_binders() { Notation::Lambda } else { Notation::plainest(&term) };
        let notation =
            options.notation.filter(|stated| stated.language() == term.language()).unwrap_or(usual);
        if notation.is_skq() && options.notation.is_none() {
            self.remarks.add(number, Remark::StraySkq);
        }
        let is_echoed = options.echo && term.size() <= LARGEST_TERM;
        let echo = is_echoed.then(|| term.to_text(notation).unwrap_or_else(|| term.to_string()));
        self.block.is_plain = false;
        self.block.held_pairs += term.pairs().len();
        self.push_statement(number, echo.unwrap_or_default().as_bytes(), Statement::Term(term, notation));
    }
}
