//! The `skq` notation, backticks over `S K Q 0 1`, and `skq-bits`, the same serialised.

use std::io::Cursor;
use std::sync::{Arc, LazyLock};

use super::bits::bits;
use super::error::Fault;
use super::lexer::Lexer;
use super::scope::Draft;
use super::{Notation, Preamble, ReadMode, ReadsBlocks, TextReader};
use crate::term::serial::{CODES, serialised};
use crate::term::{Builder, Builtin, Effect, Node, Shape, Term};

/// The program that reads a serialised program from its input, and runs it on the rest.
pub(crate) static LOADER: LazyLock<Term> = LazyLock::new(|| {
    let source = Box::new(Cursor::new(include_str!("../../programs/loader.skq")));
    let mode = ReadMode { notation: Some(Notation::Skq), ..ReadMode::default() };
    let block = TextReader::new(source, Preamble { mode, ..Preamble::default() }, Arc::default())
        .next_block()
        .ok()
        .flatten();
    block.and_then(|block| block.parse().last()?.term.ok()).expect("the loader is a term")
});

/// The loader's bits, without the one that closes them.
pub(crate) static LOADER_BITS: LazyLock<String> =
    LazyLock::new(|| serialised(&LOADER).expect("the loader is of S, K, Q, 0 and 1"));

pub(super) fn print(term: &Term, out: &mut String) {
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
pub(super) fn parse_bits(lexer: Lexer<'_>, header: bool, draft: &mut Draft) -> Result<Node, Fault> {
    let start = lexer.offset();
    let (offsets, digits): (Vec<usize>, Vec<u8>) =
        bits(lexer)?.into_iter().map(|(offset, bit)| (offset, Effect::digit(bit))).unzip();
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
    let located =
        |(at, cause)| Fault::new(offsets.get(at).or(offsets.last()).copied().unwrap_or(start), cause);
    let (node, used) =
        decode(&digits[..half.unwrap_or(digits.len())], &mut draft.builder).map_err(located)?;
    draft.input = digits[half.map_or(used, |half| 2 * half)..].to_vec();
    Ok(node)
}

/// The length of the shortest start that comes twice in a row.
fn repeated_start(digits: &[u8]) -> Option<usize> {
    // For each start, its longest proper start that is also its end, as Knuth, Morris and Pratt find it.
    let mut borders = vec![0; digits.len()];
    (1..digits.len()).find_map(|at| {
        let mut border = borders[at - 1];
        while border > 0 && digits[at] != digits[border] {
            border = borders[border - 1];
        }
        borders[at] = border + usize::from(digits[at] == digits[border]);
        (2 * borders[at] == at + 1).then_some(borders[at])
    })
}

/// The term, and how many digits it took. The end of the digits closes it too.
fn decode(digits: &[u8], builder: &mut Builder) -> Result<(Node, usize), (usize, &'static str)> {
    let (mut terms, mut at) = (Vec::new(), 0);
    loop {
        match (digits.get(at), &terms[..]) {
            (Some(b'1'), _) => {
                let found = CODES.iter().find(|(_, code)| digits[at..].starts_with(code.as_bytes()));
                let &(leaf, code) = found.ok_or((at, "the bits end in the middle of a leaf"))?;
                terms.push(leaf);
                at += code.len();
            }
            (_, []) => return Err((at, "the program is empty")),
            (closing, &[term]) => return Ok((term, at + usize::from(closing.is_some()))),
            (None, _) => return Err((at, "the bits end before the program does")),
            (Some(_), &[.., argument, function]) => {
                terms.truncate(terms.len() - 2);
                terms.push(builder.apply(function, argument));
                at += 1;
            }
        }
    }
}
