//! The items of a list. Each makes exactly one statement, so that its row has its index, or else one definition.

use std::sync::Arc;

use super::BlockBuilder;
use crate::input::read::definition_forms::definition;
use crate::input::read::item::Item;
use crate::input::read::statements::is_plain;
use crate::model::message::{Message, Setting, message};
use crate::syntax::Notation;
use crate::syntax::comments::{BlockComments, without_comment};
use crate::syntax::definitions::Meaning;
use crate::syntax::doubts::remark::Remark;
use crate::syntax::error::{Fault, LARGEST_TERM, LineNumber, MAX_TERM_BYTES, quoted};
use crate::syntax::printed::Printed;
use crate::term::Term;

impl BlockBuilder {
    pub(crate) fn add_item(&mut self, number: LineNumber, item: Item) {
        let takes_definitions = self.block.context.mode.only_definitions;
        let cause = match item {
            Item::Text(text) => return self.add_text_item(number, &text),
            Item::Term(term) => return self.add_term(number, term),
            Item::NamedTerm(name, term) if takes_definitions => {
                return self.define_term(number, &name, &term);
            }
            Item::NamedTerm(..) => misplaced_definition(),
            Item::Integer(_) | Item::Integers(_) | Item::LargeIntegers(_) => {
                "an integer is an input of a program, not a term".into()
            }
            Item::Invalid(cause) => Arc::unwrap_or_clone(cause),
        };
        self.add_invalid(number.into(), b"", Fault::new(0, cause));
    }

    pub(crate) fn add_text_item(&mut self, number: LineNumber, text: &[u8]) {
        if text.len() > MAX_TERM_BYTES {
            return self.add_invalid(number.into(), b"", Fault::too_long());
        } else if is_plain(text) && self.add_if_cl(number, text) {
            return;
        }
        let Some(code) = self.code_of(number, text) else {
            return self.add_invalid(number.into(), b"", Fault::new(0, "a comment is never closed"));
        };
        if self.block.context.mode.only_definitions {
            return self.add_code(number, &code, None);
        }
        let printed = Printed::of_line(text).filter(|_| !text.contains(&b'\n'));
        if code.contains(&b'=') && definition(&String::from_utf8_lossy(&code)).is_some() {
            self.add_invalid(number.into(), &code, Fault::new(0, misplaced_definition()));
        } else if !self.add_if_printed(number, &code, printed) {
            // No item changes how the next is read.
            let conventions = self.conventions;
            self.add_whole(number, code.trim_ascii_end().strip_suffix(b";").unwrap_or(&code));
            self.conventions = conventions;
        }
    }

    /// `text` on one line, with each character in its place but for comments. `None` if one is left open.
    fn code_of(&self, number: LineNumber, text: &[u8]) -> Option<Vec<u8>> {
        let is_lazy_k = self.block.context.mode.notation == Some(Notation::Lazyk);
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

    /// Defines `name` as `term` itself, in which no name is looked up.
    fn define_term(&mut self, number: LineNumber, name: &str, term: &Term) {
        // The name may have any spelling that it could have in a text.
        let line = format!("{name} = _");
        let respelt =
            self.respell(line.as_bytes(), &line).map(|(_, respelt)| respelt.text).unwrap_or_default();
        let Some((name, _)) = definition(&respelt).filter(|&(_, body)| respelt[body..].trim() == "_") else {
            let cause = format!("{} is not a name that can be defined", quoted(name));
            return self.add_invalid(number.into(), b"", Fault::new(0, cause));
        };
        let mut dictionary = self.block.context.dictionary_mut();
        let node = dictionary.store.graft(term, |_, leaf| leaf);
        dictionary.define(name, Meaning::Term(node, term.language()));
        self.conventions.lambda |= term.language().has_binders();
        self.examiner.define(number, name, &mut self.remarks);
    }

    fn add_term(&mut self, number: LineNumber, term: Arc<Term>) {
        let mode = self.block.context.mode;
        let usual = Notation::usual(&term);
        // A term that reads or writes bits is an skq program, whatever notation is stated for the texts.
        let fits =
            |stated: &Notation| stated.language() == term.language() && (stated.is_skq() || !usual.is_skq());
        let notation = mode.notation.filter(fits).unwrap_or(usual);
        if notation.is_skq() && mode.notation.is_none() {
            self.remarks.add(number, Remark::StraySkq);
        }
        let is_echoed = mode.echo && term.size() <= LARGEST_TERM;
        let echo = is_echoed.then(|| term.to_text(notation).unwrap_or_else(|| term.to_string()));
        self.block.push_term(number, term, Some(notation));
        self.push_echo(echo.unwrap_or_default().as_bytes());
    }
}

fn misplaced_definition() -> Message {
    message!(
        "this is a definition, and each item must be a term; ",
        Setting::Definitions,
        " takes definitions"
    )
}
