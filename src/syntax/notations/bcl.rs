//! The `bcl` notation: binary combinatory logic. `00` is K, `01` is S, and `1` applies.

use super::bits::{Bit, bits};
use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::Lexer;
use crate::term::built_in::{K, S};
use crate::term::{Builder, Node, Term};

pub(crate) fn parse(lexer: Lexer<'_>, builder: &mut Builder) -> Result<Node, Fault> {
    let start = lexer.offset();
    parse_bits(bits(lexer)?, start, builder)
}

pub(crate) fn parse_bits(
    mut bits: impl Iterator<Item = Bit>,
    start: usize,
    builder: &mut Builder,
) -> Result<Node, Fault> {
    // The function of each application that is open, once it has been read.
    let (mut open, mut last): (Vec<Option<Node>>, _) = (Vec::new(), start);
    let mut next = || {
        let (offset, bit) =
            bits.next().ok_or_else(|| Fault::new(last, "the bits end before the term does"))?;
        last = offset;
        Ok::<_, Fault>((offset, bit))
    };
    let root = loop {
        let (offset, applies) = next()?;
        if applies {
            open.push(None);
            Limit::DEPTH.check(open.len(), offset)?;
            continue;
        }
        let mut node = if next()?.1 { S } else { K };
        while let Some(function) = open.pop_if(|function| function.is_some()).flatten() {
            node = builder.apply(function, node);
        }
        Limit::PAIRS.check(builder.pairs().len(), offset)?;
        match open.last_mut() {
            Some(function) => *function = Some(node),
            None => break node,
        }
    };
    match bits.next() {
        None => Ok(root),
        Some((offset, _)) => Err(Fault::new(offset, format!("{} bits follow the term", bits.count() + 1))),
    }
}

/// The term must be of S and K.
pub(crate) fn print(term: &Term, out: &mut String) {
    let mut pending = vec![term.root()];
    while let Some(node) = pending.pop() {
        let pair = node.pair().map(|id| term.pair(id));
        pending.extend(pair.into_iter().flat_map(|pair| [pair.argument, pair.function]));
        out.push_str(match pair {
            Some(_) => "1",
            None if node == S => "01",
            None => "00",
        });
    }
}
