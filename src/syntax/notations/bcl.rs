//! The `bcl` notation: binary combinatory logic. `00` is K, `01` is S, and `1` applies.

use super::bits::{Bit, bits};
use crate::syntax::error::Fault;
use crate::syntax::lexer::Lexer;
use crate::term::built_in::{K, S};
use crate::term::{Builder, Node, Term};

pub(crate) fn parse(lexer: Lexer<'_>, builder: &mut Builder) -> Result<Node, Fault> {
    let start = lexer.offset();
    parse_bits(&bits(lexer)?, start, builder)
}

pub(crate) fn parse_bits(bits: &[Bit], start: usize, builder: &mut Builder) -> Result<Node, Fault> {
    // The function of each application that is open, once it has been read.
    let (mut open, mut rest): (Vec<Option<Node>>, _) = (Vec::new(), bits);
    loop {
        let mut node = match rest {
            [(_, true), more @ ..] => {
                rest = more;
                open.push(None);
                continue;
            }
            [_, (_, is_s), more @ ..] => {
                rest = more;
                if *is_s { S } else { K }
            }
            _ => {
                return Err(Fault::new(
                    bits.last().map_or(start, |bit| bit.0),
                    "the bits end before the term does",
                ));
            }
        };
        while let Some(function) = open.pop_if(|function| function.is_some()).flatten() {
            node = builder.apply(function, node);
        }
        match (open.last_mut(), rest) {
            (Some(function), _) => *function = Some(node),
            (None, []) => return Ok(node),
            (None, [(offset, _), ..]) => {
                return Err(Fault::new(*offset, format!("{} bits follow the term", rest.len())));
            }
        }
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
