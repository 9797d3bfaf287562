//! Looks for text that is valid, but has a second reading or a likely slip.
//!
//! The thread that reads an input does this, so it must not hold up a big batch. It looks closely at
//! the start of an input and at statements with a mark of doubt, and gives up after a fixed amount of text.

mod lambda;
mod near;
pub(crate) mod remark;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Notation;
use super::definitions::PAIRS_A_BYTE;
use super::error::LineNumber;
use super::letter_case::LowerCase;
use super::lexer::{Lexer, Token, is_long};
use super::reading::Reading;
use super::scope::{Scope, letters};
use lambda::{Survey, may_be_doubtful};
use near::NearNames;
use remark::{Remark, Remarks, Use};
pub(crate) use words::{has_lower_case_pair, is_word};

/// The first bytes of an input are always examined, in case a later line defines a name that they use.
const START_BYTES: usize = 16 << 10;
const MOST_BYTES: usize = 256 << 10;

/// The names that earlier sources of an input have defined, each with its source.
#[derive(Clone, Default)]
pub(crate) struct EarlierNames(Arc<FxHashMap<String, Arc<str>>>);

#[derive(Default)]
pub(crate) struct Examiner {
    spent: usize,
    has_begun: bool,
    /// The first use of each undefined name.
    free: FxHashMap<String, Use>,
    defined: Vec<String>,
    near: NearNames,
    earlier: EarlierNames,
    has_definitions: bool,
}

impl Examiner {
    pub fn new<'a>(earlier: EarlierNames, shared: impl Iterator<Item = &'a str>) -> Self {
        let mut examiner = Self { has_definitions: !earlier.0.is_empty(), earlier, ..Self::default() };
        // The order decides which of two near names is suggested.
        for name in shared.collect::<std::collections::BTreeSet<_>>() {
            examiner.near.add(name);
            examiner.has_definitions = true;
        }
        examiner
    }

    /// The names that this source and earlier ones have defined, for the next source.
    pub fn names_for_next(self, source: &Arc<str>) -> EarlierNames {
        let mut names = self.earlier;
        if !self.defined.is_empty() {
            Arc::make_mut(&mut names.0)
                .extend(self.defined.into_iter().map(|name| (name, Arc::clone(source))));
        }
        names
    }

    pub fn define(&mut self, line: LineNumber, name: &str, remarks: &mut Remarks) {
        if let Some(&used) = self.free.get(name) {
            remarks.add(line, Remark::DefinedLate { name: name.to_owned(), used });
        }
        self.has_definitions = true;
        if self.spent < MOST_BYTES {
            self.near.add(name);
            self.defined.push(name.to_owned());
        }
    }

    fn looks_at_all(&self) -> bool {
        self.spent < START_BYTES || self.has_definitions
    }

    /// Whether any of some plain lines may need a look.
    pub fn wants_plain(&self, has_words: impl FnOnce() -> bool) -> bool {
        self.spent < MOST_BYTES && (self.looks_at_all() || has_words())
    }

    /// `text` is a term in its plain spelling.
    pub fn examine(
        &mut self,
        line: LineNumber,
        text: &str,
        reading: Reading,
        scope: &Scope<'_>,
        remarks: &mut Remarks,
    ) {
        let is_first = !std::mem::replace(&mut self.has_begun, true) && scope.defining.is_none();
        let is_named = matches!(reading.notation, Notation::Lambda | Notation::Debruijn | Notation::Krivine);
        let is_marked =
            || has_lower_case_pair(text.as_bytes()) || (is_named && may_be_doubtful(text.as_bytes()));
        if self.spent + text.len() > MOST_BYTES || !(self.looks_at_all() || is_marked()) {
            return;
        }
        self.spent += text.len() + 1;
        let is_title = is_first && is_title(text, scope);
        let mut doubts = Vec::new();
        let free = match reading.notation {
            Notation::Cl | Notation::Tape => {
                doubts.extend(split_word(text, reading.lower_case, scope));
                undefined_words(text, scope)
            }
            Notation::Groups => {
                doubts.extend(is_bracket_abstraction(text).then_some(Remark::BracketAbstraction));
                Vec::new()
            }
            _ if !is_named => Vec::new(),
            notation => {
                let Ok((term, _)) = Reading::plain(notation).parse(text.as_bytes(), scope) else { return };
                self.spent += term.pairs().len() / PAIRS_A_BYTE;
                let survey = Survey::new(text, &term);
                let applies = |doubt: &Remark| *doubt != Remark::Krivine || notation == Notation::Lambda;
                doubts.extend(survey.doubts(text, &term, scope).filter(applies));
                survey.free
            }
        };
        for name in &free {
            if !self.free.contains_key(*name) {
                self.free.insert(
                    (*name).to_owned(),
                    if scope.defining.is_some() { Use::Definition(line) } else { Use::Term(line) },
                );
            }
        }
        // Each of these says more than a guess from the letters can.
        let cause = free.iter().find_map(|name| self.missed_definition(name));
        let cause = cause.or_else(|| is_title.then(|| Remark::Title { line: text.trim().to_owned() }));
        let cause = cause.or_else(|| (is_first && has_tab_after_label(text)).then_some(Remark::Tabs));
        doubts.retain(|doubt| {
            cause.is_none() || !matches!(doubt, Remark::SplitWord { .. } | Remark::LongName { .. })
        });
        cause.into_iter().chain(doubts).for_each(|doubt| remarks.add(line, doubt));
    }

    fn missed_definition(&self, name: &str) -> Option<Remark> {
        // A single lower-case letter is a variable to most people, whatever another file makes of it.
        let is_variable = !is_long(name) && name.starts_with(char::is_lowercase) && name.len() == 1;
        let source = self
            .earlier
            .0
            .get(name)
            .filter(|_| !is_variable || LowerCase::ALL.builtin(name.as_bytes()[0]).is_some());
        match (source, self.near.find(name)) {
            (Some(source), _) => {
                Some(Remark::DefinedElsewhere { name: name.to_owned(), source: source.to_string() })
            }
            (None, defined) => Some(Remark::NearMiss { name: name.to_owned(), defined: defined?.to_owned() }),
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    Lexer::new(text).filter_map(|(_, token)| if let Token::Word(word) = token { Some(word) } else { None })
}

/// The words of a combinator term that are no names, and their letters that are none.
fn undefined_words<'a>(text: &'a str, scope: &Scope<'_>) -> Vec<&'a str> {
    let with_letters = |word: &'a str| [word].into_iter().chain(letters(word).map(|(_, letter)| letter));
    words(text)
        .filter(|word| !scope.knows(word))
        .flat_map(with_letters)
        .filter(|name| !scope.knows(name))
        .collect()
}

fn split_word(text: &str, lower_case: LowerCase, scope: &Scope<'_>) -> Option<Remark> {
    if scope.single_letter || scope.has_long_names() || !has_lower_case_pair(text.as_bytes()) {
        return None;
    }
    let is_spaced = text
        .as_bytes()
        .windows(3)
        .any(|it| it[0].is_ascii_alphabetic() && it[1] == b' ' && it[2].is_ascii_alphabetic());
    let is_doubtful = |word: &&str| {
        let has_variables = word.bytes().any(|letter| lower_case.builtin(letter).is_none());
        let is_lower_case = is_long(word) && !word.contains(char::is_uppercase);
        is_word(word) || (is_spaced && is_lower_case && has_variables)
    };
    let word = words(text).find(is_doubtful)?;
    Some(Remark::SplitWord { word: word.to_owned(), line: text.trim().to_owned() })
}

/// Prose, with a word first and no parentheses.
fn is_title(text: &str, scope: &Scope<'_>) -> bool {
    let is_capitalised = text.trim_start().starts_with(char::is_uppercase);
    let (count, prose) = (words(text).count(), words(text).filter(|word| is_word(word)).count());
    let is_combinator_first = words(text).next().is_some_and(|first| !is_long(first) && first != "A");
    is_capitalised
        && !is_combinator_first
        && 2 * prose >= count
        && !text.contains(['\\', 'λ', '(', '['])
        && !words(text).any(|word| is_long(word) && scope.knows(word))
}

/// As in `first<tab>\x. x`.
fn has_tab_after_label(text: &str) -> bool {
    text.split_once('\t').is_some_and(|(label, rest)| {
        let is_label =
            label.starts_with(char::is_lowercase) && !label.contains([' ', '(']) && label.len() > 1;
        is_label && rest.trim().contains([' ', '.'])
    })
}

/// As in `[x] x y`.
fn is_bracket_abstraction(text: &str) -> bool {
    let mut tokens = Lexer::new(text).map(|(_, token)| token);
    let start = [tokens.next(), tokens.next(), tokens.next(), tokens.next()];
    matches!(start, [_, Some(Token::Word(_)), Some(Token::Symbol(']')), Some(Token::Word(_))])
        && tokens.all(|token| token != Token::Symbol('['))
}
