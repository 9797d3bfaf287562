//! The `lazyk` notation: combinators, backticks, Iota and Jot, mixed at will.

use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::translation::avoiding;
use crate::term::built_in::{I, K, S};
use crate::term::{Builder, Builtin, Node, Replaced, Term};

/// A parenthesis, a backtick or a star, with what it holds so far.
struct Open {
    opener: char,
    offset: usize,
    so_far: Option<Node>,
}

/// Blanks mean nothing, even inside a run of Jot's bits.
fn symbols(lexer: Lexer<'_>) -> impl Iterator<Item = (usize, char)> {
    lexer.flat_map(|(offset, token)| {
        let (text, symbol) = match token {
            Token::Word(text) | Token::Number(text) | Token::Cell(text) => (text, None),
            Token::Symbol(symbol) => ("", Some((0, symbol))),
        };
        text.char_indices().chain(symbol).map(move |(at, symbol)| (offset + at, symbol))
    })
}

/// A built-in that the text implies but does not name, and that so keeps its meaning under the user's rules.
fn implied(
    builtin: Builtin,
    replaced: Replaced,
    offset: usize,
    builder: &mut Builder,
) -> Result<Node, Fault> {
    let leaf = Node::builtin(builtin);
    if !replaced.contains(builtin) {
        return Ok(leaf);
    }
    let term = avoiding(replaced, Term::tree(Vec::new(), leaf)).map_err(|cause| Fault::new(offset, cause))?;
    Ok(builder.graft(&term, |_, leaf| leaf))
}

pub(crate) fn parse(lexer: Lexer<'_>, replaced: Replaced, builder: &mut Builder) -> Result<Node, Fault> {
    let start = lexer.offset();
    let (mut open, mut root): (Vec<Open>, _) = (Vec::new(), None);
    let mut symbols = symbols(lexer).peekable();
    while let Some((offset, symbol)) = symbols.next() {
        let mut implied = |builtin| implied(builtin, replaced, offset, builder);
        let mut node = match symbol {
            '(' | '`' | '*' => {
                open.push(Open { opener: symbol, offset, so_far: None });
                Limit::DEPTH.check(open.len(), offset)?;
                continue;
            }
            ')' => match open.pop() {
                Some(Open { opener: '(', so_far, .. }) => so_far.map_or_else(|| implied(Builtin::I), Ok)?,
                Some(other) => return Err(unfinished(&other)),
                None => return Err(Fault::unopened(offset, '(', ')')),
            },
            'S' | 's' => S,
            'K' | 'k' => K,
            // iota x = x S K
            'i' if open.last().is_some_and(|open| open.opener == '*') => {
                let [s, k, i] = [implied(Builtin::S)?, implied(Builtin::K)?, implied(Builtin::I)?];
                builder.spelt("``S``SI`KS`KK", |leaf| match leaf {
                    b'S' => s,
                    b'K' => k,
                    _ => i,
                })
            }
            'I' | 'i' => I,
            '0' | '1' => {
                let [s, k, i] = [implied(Builtin::S)?, implied(Builtin::K)?, implied(Builtin::I)?];
                let rest = std::iter::from_fn(|| {
                    symbols.next_if(|(_, bit)| matches!(bit, '0' | '1')).map(|(_, bit)| bit)
                });
                [symbol].into_iter().chain(rest).try_fold(i, |before, bit| {
                    Limit::PAIRS
                        .check(builder.pairs().len(), offset)
                        .map(|()| jot(before, bit, [s, k], builder))
                })?
            }
            _ => return Err(Token::Symbol(symbol).unexpected(offset)),
        };
        while let Some(Open { so_far: Some(function), .. }) =
            open.pop_if(|open| open.opener != '(' && open.so_far.is_some())
        {
            node = builder.apply(function, node);
        }
        let so_far = open.last_mut().map_or(&mut root, |open| &mut open.so_far);
        *so_far = Some(builder.extend(*so_far, node));
        Limit::PAIRS.check(builder.pairs().len(), offset)?;
    }
    match (open.last(), root) {
        (Some(open), _) => Err(unfinished(open)),
        (None, Some(root)) => Ok(root),
        (None, None) => implied(Builtin::I, replaced, start, builder),
    }
}

/// `w0` is `w S K`, and `w1` is `S (K w)`.
fn jot(before: Node, bit: char, [s, k]: [Node; 2], builder: &mut Builder) -> Node {
    if bit == '0' {
        return builder.group(&[before, s, k]);
    }
    let constant = builder.apply(k, before);
    builder.apply(s, constant)
}

fn unfinished(open: &Open) -> Fault {
    match open.opener {
        '(' => Fault::unclosed(open.offset, '('),
        '`' => Fault::new(open.offset, "this backtick needs two terms after it"),
        _ => Fault::new(open.offset, "this `*` needs two terms after it"),
    }
}
