//! What may be misread in a lambda term with names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::near::NearNames;
use super::remark::Remark;
use super::words::is_several_names;
use crate::syntax::Notation;
use crate::syntax::lexer::{Lexer, Token, is_long};
use crate::syntax::reading::Reading;
use crate::syntax::scope::Scope;
use crate::term::Term;

/// Whether a text that has no other mark of doubt needs a closer look. It has no branch, so that a batch passes quickly.
pub(super) fn may_be_doubtful(text: &[u8]) -> bool {
    let pairs = text.iter().zip(text.get(1..).unwrap_or_default());
    pairs.fold(false, |found, (&first, &second)| {
        let is_krivines = (first == b')') & ((second == b'(') | second.is_ascii_alphabetic());
        found | is_krivines | first.is_ascii_uppercase() | second.is_ascii_uppercase()
    })
}

/// The words of a term, and the parts that they play.
#[derive(Default)]
pub(super) struct Survey<'a> {
    /// In the order of the text.
    pub free: Vec<&'a str>,
    /// The different words in order, and how often each occurs.
    words: Vec<&'a str>,
    counts: FxHashMap<&'a str, usize>,
    binders: FxHashSet<&'a str>,
    /// The names that a `let` defines.
    local: Vec<&'a str>,
    after_parenthesis: FxHashSet<&'a str>,
    has_spaced_words: bool,
    /// As in `(f)x`.
    has_name_in_parentheses: bool,
}

impl<'a> Survey<'a> {
    pub fn new(text: &'a str, term: &Term) -> Self {
        let (mut survey, mut last) = (Self::default(), [None; 2]);
        for (at, token) in Lexer::new(text).for_lambda() {
            match (last, token) {
                (_, Token::Word("let" | "in")) => {}
                ([_, before], Token::Word(word)) => {
                    let count = survey.counts.entry(word).or_default();
                    survey.words.extend((*count == 0).then_some(word));
                    *count += 1;
                    survey.after_parenthesis.extend(text[..at].ends_with(')').then_some(word));
                    match before {
                        Some(Token::Symbol('\\')) => drop(survey.binders.insert(word)),
                        Some(Token::Word("let") | Token::Symbol(';')) => survey.local.push(word),
                        Some(Token::Word(_) | Token::Number(_)) => survey.has_spaced_words = true,
                        _ => {}
                    }
                }
                ([Some(Token::Symbol('(')), Some(Token::Word(_))], Token::Symbol(')')) => {
                    survey.has_name_in_parentheses = true;
                }
                _ => {}
            }
            last = [last[1], Some(token)];
        }
        let free: FxHashSet<&str> = term.variables().map(|name| name.as_str()).collect();
        survey.free = survey.words.iter().copied().filter(|word| free.contains(word)).collect();
        survey
    }

    pub fn doubts(&self, text: &str, term: &Term, scope: &Scope<'_>) -> impl Iterator<Item = Remark> {
        [self.long_name(scope), self.krivine(text, term, scope), self.combinators(), self.slip_in_let()]
            .into_iter()
            .flatten()
    }

    fn long_name(&self, scope: &Scope<'_>) -> Option<Remark> {
        let is_free = |name: &str| self.free.contains(&name);
        let is_doubtful = |name: &str| {
            let is_unused = self.binders.contains(name) && self.counts[name] == 1;
            let is_two_letters =
                name.len() == 2 && !name.ends_with('s') && name.bytes().all(|byte| byte.is_ascii_lowercase());
            let is_tight = !self.has_spaced_words && self.after_parenthesis.contains(name);
            (is_several_names(name) && (!self.has_spaced_words || is_unused || is_free(name)))
                || (is_two_letters && (is_unused || (is_tight && is_free(name))))
        };
        let is_candidate = |name: &&&str| is_long(name) && !name.chars().all(char::is_uppercase);
        let mut long = self.words.iter().filter(is_candidate).filter(|name| !scope.knows(name));
        // One name that is surely long shows what its author means by the others.
        let name =
            long.clone().next().filter(|_| !scope.single_letter && long.all(|name| is_doubtful(name)))?;
        let has_long_definitions = self.words.iter().filter(is_candidate).any(|name| scope.knows(name));
        (!has_long_definitions).then(|| Remark::LongName { name: (*name).to_owned() })
    }

    fn krivine(&self, text: &str, term: &Term, scope: &Scope<'_>) -> Option<Remark> {
        let is_tight = text.contains(")(") || !self.after_parenthesis.is_empty();
        let other =
            (self.has_name_in_parentheses && is_tight && !self.has_spaced_words && !is_call_syntax(text))
                .then(|| Reading::plain(Notation::Krivine).parse(text.as_bytes(), scope).ok())??;
        (other.0 != *term).then_some(Remark::Krivine)
    }

    fn combinators(&self) -> Option<Remark> {
        // `A B C` are letters like any others.
        let letters = if self.free.contains(&"A") { "SKI" } else { "SKIBCW" };
        let names = self.free.iter().filter(|name| name.chars().all(|letter| letters.contains(letter)));
        let names: Vec<String> = names.take(letters.len()).map(|&name| name.to_owned()).collect();
        (!names.is_empty()).then_some(Remark::FreeCombinators { names })
    }

    fn slip_in_let(&self) -> Option<Remark> {
        let (mut near, local) = (NearNames::default(), self.local.iter().collect::<FxHashSet<_>>());
        self.local.iter().filter(|_| !self.free.is_empty()).for_each(|name| near.add(name));
        self.free.iter().find_map(|name| match near.find(name) {
            _ if local.contains(name) => Some(Remark::BoundLate { name: (*name).to_owned() }),
            Some(defined) => Some(Remark::NearMiss { name: (*name).to_owned(), defined: defined.to_owned() }),
            None => None,
        })
    }
}

/// Whether a name touches a `(`, as in `f(x)(y)`. In Krivine's notation none does.
fn is_call_syntax(text: &str) -> bool {
    text.as_bytes().windows(2).any(|pair| pair[0].is_ascii_alphanumeric() && pair[1] == b'(')
}
