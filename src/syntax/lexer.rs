//! The tokens that the notations share.

use super::comments::starts_comment;
use super::error::{Fault, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A letter, then letters and suffix characters. It may hold several names.
    Word(&'a str),
    Number(&'a str),
    /// `R@n`, `P@n` or `@n`.
    Cell(&'a str),
    Symbol(char),
}

impl Token<'_> {
    pub fn unexpected(self, offset: usize) -> Fault {
        let shown = match self {
            Self::Word(text) | Self::Number(text) | Self::Cell(text) => quoted(text),
            Self::Symbol('→') => "arrow".to_owned(),
            Self::Symbol(symbol) if symbol.is_ascii_graphic() => format!("`{symbol}`"),
            Self::Symbol(symbol) if symbol.is_control() => {
                format!("control character U+{:04X}", symbol as u32)
            }
            Self::Symbol(symbol) => format!("`{}` (U+{:04X})", symbol.escape_debug(), symbol as u32),
        };
        Fault::new(offset, format!("unexpected {shown}"))
    }
}

pub(super) fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !is_lambda(c)
}

/// The Greek letter, and the copies that Unicode has of it for mathematics.
pub(super) fn is_lambda(c: char) -> bool {
    !c.is_ascii() && matches!(c, 'λ' | 'ƛ' | '𝛌' | '𝜆' | '𝝀' | '𝝺' | '𝞴')
}

/// Whether `c` belongs to the letter before it, as in `x1`, `B'` and `C*`.
pub(super) fn is_suffix(c: char) -> bool {
    c.is_ascii_digit() || matches!(c, '\'' | '*' | '_' | '₀'..='₉')
}

fn is_blank(c: char) -> bool {
    // Editors leave byte-order marks and zero-width spaces in pasted text.
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn cell_length(text: &str) -> Option<usize> {
    let number = text.strip_prefix(['R', 'P']).unwrap_or(text).strip_prefix('@')?;
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
    (after.len() < number.len()).then_some(text.len() - after.len())
}

/// Yields each token with its byte offset.
#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// Whether a word may also start with a digit or `_`, as names in lambda terms do.
    any_start: bool,
    /// Whether `?` and `?name` are words, as in goals.
    has_unknowns: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::from(text, 0)
    }

    pub fn from(text: &'a str, offset: usize) -> Self {
        Self { text, offset, any_start: false, has_unknowns: false }
    }

    pub fn for_lambda(self) -> Self {
        Self { any_start: true, ..self }
    }

    pub fn with_unknowns(self) -> Self {
        Self { has_unknowns: true, ..self }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.clone().next().map(|(_, token)| token)
    }

    /// Takes `symbol` if it comes next.
    pub fn eat(&mut self, symbol: char) -> bool {
        self.peek() == Some(Token::Symbol(symbol)) && self.next().is_some()
    }

    fn run_of(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.offset..];
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = (usize, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.run_of(is_blank);
            let start = self.offset;
            let rest = &self.text[start..];
            let first = rest.chars().next()?;
            let token = if starts_comment(rest.as_bytes()) {
                self.run_of(|c| c != '\n');
                continue;
            } else if let Some(length) = cell_length(rest) {
                self.offset += length;
                Token::Cell(&rest[..length])
            } else if first == '?' && self.has_unknowns {
                self.offset += 1;
                Token::Word(&rest[..1 + self.run_of(|c| is_letter(c) || is_suffix(c)).len()])
            } else if is_letter(first) || (self.any_start && (first == '_' || first.is_ascii_digit())) {
                let mut word = self.run_of(|c| is_letter(c) || is_suffix(c));
                if word.ends_with(['R', 'P']) && cell_length(&rest[word.len() - 1..]).is_some() {
                    (word, self.offset) = (&word[..word.len() - 1], self.offset - 1);
                }
                if word.bytes().all(|byte| byte.is_ascii_digit()) {
                    Token::Number(word)
                } else {
                    Token::Word(word)
                }
            } else if first.is_ascii_digit() {
                Token::Number(self.run_of(|c| c.is_ascii_digit()))
            } else {
                self.offset += first.len_utf8();
                Token::Symbol(if is_lambda(first) { '\\' } else { first })
            };
            return Some((start, token));
        }
    }
}

/// Whether `name` has several letters, so that it could be mistaken for several names.
pub(super) fn is_long(name: &str) -> bool {
    name.chars().filter(|&c| is_letter(c)).nth(1).is_some()
}
