//! The tokens that the notations share.

use super::comments::starts_comment;
use super::error::{Fault, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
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

pub(crate) fn is_letter(c: char) -> bool {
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
pub(crate) struct Lexer<'a> {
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

    /// A short cut to [`Self::any_token`] for the ASCII that most text is made of.
    #[inline]
    fn common_token(&mut self) -> Option<(usize, Token<'a>)> {
        let bytes = self.text.as_bytes();
        let start = self.offset + usize::from(bytes.get(self.offset) == Some(&b' '));
        let run = |belongs: fn(&u8) -> bool| {
            let end = start + bytes[start..].iter().take_while(|byte| belongs(byte)).count();
            matches!(bytes.get(end), None | Some(b' ' | b'(' | b')' | b'.' | b'\\')).then_some(end)
        };
        let (end, token) = match *bytes.get(start)? {
            symbol @ (b'(' | b')' | b'.' | b'\\' | b'`') => (start + 1, Token::Symbol(symbol.into())),
            b'a'..=b'z' | b'A'..=b'Z' => {
                run(u8::is_ascii_alphanumeric).map(|end| (end, Token::Word(&self.text[start..end])))?
            }
            b'0'..=b'9' => run(u8::is_ascii_digit).map(|end| (end, Token::Number(&self.text[start..end])))?,
            _ => return None,
        };
        self.offset = end;
        Some((start, token))
    }

    fn any_token(&mut self) -> Option<(usize, Token<'a>)> {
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
                    word = &word[..word.len() - 1];
                    self.offset -= 1;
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

impl<'a> Iterator for Lexer<'a> {
    type Item = (usize, Token<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.common_token().or_else(|| self.any_token())
    }
}

/// Whether `name` has several letters, so that it could be mistaken for several names.
pub(crate) fn is_long(name: &str) -> bool {
    name.chars().filter(|&c| is_letter(c)).nth(1).is_some()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::Lexer;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 5000, failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_short_cut_gives_the_same_tokens(text in r"[ aRPx01_'*@().\\`?#λ₁é-]{0,24}") {
            for lexer in [Lexer::new(&text), Lexer::new(&text).for_lambda().with_unknowns()] {
                let mut slow = lexer.clone();
                prop_assert_eq!(lexer.collect::<Vec<_>>(), std::iter::from_fn(|| slow.any_token()).collect::<Vec<_>>());
            }
        }
    }
}
