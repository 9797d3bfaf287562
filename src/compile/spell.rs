//! Writes the commonest results straight from their tokens, since making a term first takes longer.

use std::hint::select_unpredictable as select;

use super::word::{Tag, Token};
use crate::syntax::Notation;
use crate::term::{Name, Node, Shape, Size};

/// A deeper result is left to the printer of terms. A `u8` indexes its levels.
const DEPTHS: usize = 256;

/// What one token can add, if no more than one copy of this many parentheses closes after it.
const CLOSERS: &[u8; 16] = b"))))))))))))))))";
const TOKEN_BYTES: usize = 3 + CLOSERS.len();

/// Appends the text of a result of this size. `None` leaves `out` in disorder,
/// and means that the result is not so simple, or that the tokens are not those of one term.
pub(crate) fn spell(tokens: &[Token], notation: Notation, size: Size, out: &mut Vec<u8>) -> Option<()> {
    match (notation, tokens) {
        (Notation::Cl, _) => combinators(tokens, size, out),
        (Notation::Core, [Token { head, arguments: 0 }]) => match Node::from_bits(head.0).shape() {
            Shape::Number(number @ 0..) => {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                Some(())
            }
            _ => None,
        },
        _ => None,
    }
}

/// A head that still lacks arguments.
#[derive(Clone, Copy, Default)]
struct Open {
    missing: u32,
    /// The parentheses that close after its last.
    closers: u32,
}

/// Whether a token has arguments, or is the last of some, is unpredictable, so nothing branches on either.
fn combinators(tokens: &[Token], size: Size, out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    // The text is that of an argument, whose space and parentheses are dropped at the end.
    let (mut open, mut depth) = ([Open::default(); DEPTHS], 1u8);
    open[1] = Open { missing: 1, closers: 0 };
    let (mut end, mut leaves) = (start, 0);
    // For each token, the leaf that it starts at and its place in the text. Only repeats need them.
    let mut starts = Vec::new();
    let has_repeats = tokens.len() as u64 != size.0;
    out.resize(start + 4 * tokens.len() + TOKEN_BYTES, 0);
    for token in tokens {
        let parent = &mut open[usize::from(depth)];
        parent.missing = parent.missing.checked_sub(1)?;
        let closers = select(parent.missing == 0, parent.closers, 0);
        depth -= u8::from(parent.missing == 0);
        if has_repeats {
            starts.push((leaves, end));
        }
        let mut closed = closers as usize;
        if token.head.has_tag(Tag::Slot) {
            let (_, first) =
                starts[starts.binary_search_by_key(&token.head.slot(), |&(leaf, _)| leaf).ok()?];
            let length = argument_length(&out[first..end])?;
            out.resize(out.len() + length, 0);
            out.copy_within(first..first + length, end);
            end += length;
            leaves += token.arguments as usize;
        } else {
            let (letter, opens) = (letter(token)?, token.arguments > 0);
            out.get_mut(end..end + 3)?.copy_from_slice(&[b' ', select(opens, b'(', letter), letter]);
            open[usize::from(depth.checked_add(1)?)] =
                Open { missing: token.arguments, closers: closers + 1 };
            end += 2 + usize::from(opens);
            leaves += 1;
            depth += u8::from(opens);
            closed = select(opens, 0, closed);
        }
        out.get_mut(end..end + CLOSERS.len())?.copy_from_slice(CLOSERS);
        if closed > CLOSERS.len() {
            out.get_mut(end..end + closed)?.fill(b')');
        }
        end += closed;
    }
    let wrapped = usize::from(tokens.len() > 1);
    (depth == 0 && leaves as u64 == size.0).then(|| {
        out.copy_within(start + 1 + wrapped..end - wrapped, start);
        out.truncate(end - 1 - 2 * wrapped);
    })
}

/// The letter of a built-in combinator, or of a variable that has one.
fn letter(token: &Token) -> Option<u8> {
    let is_named = token.head.has_tag(Tag::Operator) | token.head.has_tag(Tag::Variable);
    Name::as_letter(token.head.name()).filter(|_| is_named)
}

/// The bytes of the argument that `text` starts with, after its space.
fn argument_length(text: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let is_end = |&byte: &u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    Some(2 + text.get(1..)?.iter().position(is_end)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::word::Word;
    use crate::term::random_terms;

    fn text(tokens: &[Token], size: u64) -> Option<String> {
        let mut out = b"> ".to_vec();
        spell(tokens, Notation::Cl, Size(size), &mut out)?;
        String::from_utf8(out).ok()?.strip_prefix("> ").map(str::to_owned)
    }

    #[test]
    fn it_writes_what_the_printer_does() {
        let deep = format!("{}x{}", "K (".repeat(300), ")".repeat(300)).parse().unwrap();
        for term in random_terms("BCKWSIxz", 1..=60, 5).take(2000).chain([deep]) {
            let tokens: Vec<_> =
                term.heads().map(|(head, arguments)| Token { head: Word(head.bits()), arguments }).collect();
            assert_eq!(text(&tokens, term.size().0), Some(term.to_string()));
            assert_eq!(text(&tokens[..tokens.len() - 1], term.size().0 - 1), None);
            assert_eq!(text(&tokens.repeat(2), 2 * term.size().0), None);
        }
    }

    #[test]
    fn a_repeat_is_copied() {
        let head = |head, arguments| Token { head, arguments };
        let again = |start, length| Token::repeat(Size(start), Size(length));
        let tokens = [
            head(Word::B, 2),
            head(Word::C, 2),
            head(Word::K, 1),
            head(Word::W, 0),
            again(2, 2),
            again(1, 5),
        ];
        assert_eq!(text(&tokens, 11).unwrap(), "B (C (K W) (K W)) (C (K W) (K W))");
        assert_eq!(text(&[head(Word::B, 1), again(0, 1)], 2), None);
    }
}
