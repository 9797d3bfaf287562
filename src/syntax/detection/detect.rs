//! Tells a term's notation by its content.

use rustc_hash::FxHashMap;

use crate::syntax::Notation;
use crate::syntax::error::Limit;
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::Scope;

/// Whether `text`, the start of an input, opens with `let`.
pub(crate) fn opens_with_let(text: &[u8]) -> bool {
    Lexer::new(&String::from_utf8_lossy(text)).peek() == Some(Token::Word("let"))
}

/// Whether there are only backticks and `S K Q 0 1`, with a backtick and an effect among them.
fn is_skq(lexer: Lexer<'_>) -> bool {
    let (mut backtick, mut effect) = (false, false);
    for (_, token) in lexer {
        match token {
            Token::Symbol('`') => backtick = true,
            Token::Word(leaves) | Token::Number(leaves)
                if leaves.chars().all(|leaf| "SKQ01".contains(leaf)) =>
            {
                effect |= leaves.contains(['Q', '0', '1']);
            }
            _ => return false,
        }
    }
    backtick && effect
}

/// The notation of an input that starts with `start`, if it is one that all the input must share.
pub(crate) fn of_input(start: &[u8], has_rules: bool) -> Option<Notation> {
    let start = String::from_utf8_lossy(start);
    if crate::syntax::core::looks_like_core(&start) {
        return Some(Notation::Core);
    }
    // A list of the smallest programs has no backtick.
    let leaves: Vec<&str> = start.lines().map(str::trim).take(64).collect();
    let lists_leaves = leaves.iter().all(|leaf| ["S", "K", "Q", "0", "1"].contains(leaf))
        && leaves.iter().any(|leaf| "01".contains(leaf));
    // The first line that has more than S and K decides, so that no slip further down changes it.
    let undecided = |token| match token {
        Token::Word(leaves) => leaves.chars().all(|leaf| "SK".contains(leaf)),
        token => token == Token::Symbol('`'),
    };
    let deciding = Lexer::new(&start).find(|&(_, token)| !undecided(token)).map_or(0, |(offset, _)| offset);
    let end = start[deciding..].find(['\n', '\r']).map_or(start.len(), |length| deciding + length);
    let opens_as_skq = is_skq(Lexer::new(&start[..end])) || is_skq(Lexer::new(&start));
    (!has_rules && (lists_leaves || opens_as_skq)).then_some(Notation::Skq)
}

/// Whether lambdas without dots touch their names, one a word, and bind every numeral: `(\2 2 2) (\f\x f x)`.
fn binds_its_numerals(lexer: Lexer<'_>) -> bool {
    let (mut lexer, mut binds_word) = (lexer.for_lambda(), false);
    // For each open parenthesis, how many numerals were bound before it.
    let (mut bound, mut scopes, mut counts) = (Vec::new(), Vec::new(), FxHashMap::<_, usize>::default());
    while let Some((_, token)) = lexer.next() {
        match (token, lexer.offset()) {
            // Either parser will refuse it.
            _ if scopes.len() + bound.len() > Limit::DEPTH.most() => return false,
            (Token::Symbol('\\'), end) => match lexer.next() {
                Some((start, Token::Word(_))) if start == end => binds_word = true,
                Some((start, Token::Number(numeral))) if start == end => {
                    bound.push(numeral);
                    *counts.entry(numeral).or_default() += 1;
                }
                _ => return false,
            },
            (Token::Symbol('('), _) => scopes.push(bound.len()),
            (Token::Symbol(')'), _) => {
                for numeral in bound.drain(scopes.pop().unwrap_or(0)..) {
                    *counts.entry(numeral).or_default() -= 1;
                }
            }
            (Token::Number(numeral), _) if counts.get(numeral).is_none_or(|&count| count == 0) => {
                return false;
            }
            _ => {}
        }
    }
    binds_word && !counts.is_empty()
}

/// The notation of the rest of `lexer`. `stated` stands, but that lambda input may have indices.
/// `after_lambda` says that an earlier term of the input was a lambda term.
pub(crate) fn notation(
    lexer: Lexer<'_>,
    stated: Option<Notation>,
    scope: &Scope<'_>,
    after_lambda: bool,
) -> Notation {
    if let Some(stated) = stated.filter(|&stated| stated != Notation::Lambda) {
        return stated;
    }
    if stated.is_none() && is_skq(lexer.clone()) && !scope.defines_any() {
        return Notation::Skq;
    }
    let mut lambda = stated.is_some();
    let (mut names, mut indices, mut nameless, mut bar, mut capital) = (false, false, false, false, false);
    let (mut only_bits, mut bits) = (true, 0);
    let mut previous = None;
    for (_, token) in lexer.clone().for_lambda() {
        let after_binder = previous == Some(Token::Symbol('\\'));
        match token {
            Token::Symbol('[') if previous.is_none() && stated.is_none() => return Notation::Groups,
            Token::Symbol('\\' | '(' | '.') if after_binder => nameless = true,
            Token::Symbol('\\') => lambda = true,
            Token::Symbol('.' | '>' | '→') => names = true,
            Token::Symbol('|') => bar = true,
            Token::Word("let") => {
                names = true;
                lambda |= previous.is_none();
            }
            Token::Word(name) | Token::Number(name) if scope.defines_lambda(name) => lambda = true,
            Token::Word(name) => {
                capital |= name.contains(char::is_uppercase);
                indices |= scope.single_letter && name.contains(|c: char| c.is_ascii_digit());
            }
            Token::Number(digits) => {
                indices = true;
                bits += digits.len();
            }
            Token::Symbol(_) | Token::Cell(_) => {}
        }
        if lambda && names {
            return Notation::Lambda;
        }
        only_bits &= matches!(token, Token::Number(digits) if digits.bytes().all(|digit| digit <= b'1'));
        previous = Some(token);
    }
    match () {
        () if lambda && !names && (nameless || (indices && !binds_its_numerals(lexer))) => Notation::Debruijn,
        () if lambda => Notation::Lambda,
        () if only_bits && bits >= 4 => Notation::Blc,
        () if bar => Notation::Tape,
        () if after_lambda && !capital => Notation::Lambda,
        () => Notation::Cl,
    }
}
