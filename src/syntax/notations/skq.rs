//! The `skq` notation, backticks over `S K Q 0 1`, and `skq-bits`, the same serialised.

use super::bits::bits;
use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::Lexer;
use crate::syntax::scope::Draft;
use crate::term::serial::CODES;
use crate::term::{Builder, Builtin, Effect, Node, Shape, Term};

/// `programs/loader.skq` serialised, without the bit that closes it. Twice over, it is a program's header.
pub(crate) const LOADER_BITS: &str = "\
    100111000011011110111110000111110000100001000011110111110000100001011111011111000010000101101101111\
    100001000010101101000010000101011011111000010000101011010000100001001101111100001000010101101000010\
    000101011010000100001101000011111000011111000010000111000110111101111110110111101111100001000011110\
    100001001101000011110100011010000110111110000100001000010001101000010011010000111101000010011010000\
    100001001101000110100001001101000010000111101000011010000101011010000100001111100001111100001000000";

pub(crate) fn print(term: &Term, out: &mut String) {
    let (mut pending, mut after_rule) = (vec![term.root()], None);
    while let Some(node) = pending.pop() {
        match node.pair().map(|id| term.pair(id)) {
            Some(pair) => {
                out.push('`');
                pending.extend([pair.argument, pair.function]);
            }
            None => {
                // `M1` could be one rule.
                let is_digit = matches!(node.shape(), Shape::Effect(Effect::Output(_)));
                out.extend((is_digit && after_rule == Some(out.len())).then_some(' '));
                let start = out.len();
                super::cl::print(&Term::tree(Vec::new(), node), out);
                if matches!(node.shape(), Shape::Combinator(name) if Builtin::named(name).is_none()) {
                    after_rule = Some(out.len());
                }
                // A digit after a longer name would run into it.
                out.extend((out.len() > start + 1).then_some(' '));
            }
        }
    }
    out.truncate(out.trim_end_matches(' ').len());
}

/// The bits after the closing one are the term's input. With a header, the term is its loader.
pub(crate) fn parse_bits(lexer: Lexer<'_>, header: bool, draft: &mut Draft) -> Result<Node, Fault> {
    let start = lexer.offset();
    let bits = bits(lexer)?;
    let digits: Vec<u8> = bits.clone().map(|(_, bit)| Effect::digit(bit)).collect();
    let loader = LOADER_BITS.as_bytes();
    // What follows our own loader twice is a program, and so starts with a leaf.
    let own = digits
        .strip_prefix(loader)
        .and_then(|rest| rest.strip_prefix(loader))
        .is_some_and(|rest| rest.first() == Some(&b'1'));
    let half = match (own, header) {
        (true, _) => Some(loader.len()),
        (false, true) => Some(
            repeated_start(&digits)
                .ok_or_else(|| Fault::new(start, "the bits do not start with a loader twice"))?,
        ),
        (false, false) => None,
    };
    let located = |fault: Fault| {
        let offset = bits.take(fault.offset + 1).last().map_or(start, |(offset, _)| offset);
        Fault { offset, ..fault }
    };
    let (node, used) =
        decode(&digits[..half.unwrap_or(digits.len())], &mut draft.builder).map_err(located)?;
    draft.input = digits[half.map_or(used, |half| 2 * half)..].to_vec();
    Ok(node)
}

/// The length of the shortest start that comes twice in a row.
fn repeated_start(digits: &[u8]) -> Option<usize> {
    // For each start, its longest proper start that is also its end, as Knuth, Morris and Pratt find it.
    let mut borders = vec![0u32; digits.len()];
    (1..digits.len()).find_map(|at| {
        let mut border = borders[at - 1] as usize;
        while border > 0 && digits[at] != digits[border] {
            border = borders[border - 1] as usize;
        }
        border += usize::from(digits[at] == digits[border]);
        borders[at] = border as u32;
        (2 * border == at + 1).then_some(border)
    })
}

/// The term, and how many digits it took. The end of the digits closes it too.
/// A fault's offset counts digits.
fn decode(digits: &[u8], builder: &mut Builder) -> Result<(Node, usize), Fault> {
    let (mut terms, mut at) = (Vec::new(), 0);
    loop {
        match (digits.get(at), &terms[..]) {
            (Some(b'1'), _) => {
                let found = CODES.iter().find(|(_, code)| digits[at..].starts_with(code.as_bytes()));
                let &(leaf, code) =
                    found.ok_or_else(|| Fault::new(at, "the bits end in the middle of a leaf"))?;
                terms.push(leaf);
                Limit::PAIRS.check(builder.pairs().len() + terms.len() - 1, at)?;
                at += code.len();
            }
            (_, []) => return Err(Fault::new(at, "the program is empty")),
            (closing, &[term]) => return Ok((term, at + usize::from(closing.is_some()))),
            (None, _) => return Err(Fault::new(at, "the bits end before the program does")),
            (Some(_), &[.., argument, function]) => {
                terms.truncate(terms.len() - 2);
                terms.push(builder.apply(function, argument));
                at += 1;
            }
        }
    }
}
