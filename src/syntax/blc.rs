//! The `blc` notation: binary lambda calculus. `00` binds, `01` applies, and `1`ⁿ`0` is index n.

use super::error::Fault;
use super::lexer::{Lexer, Token};
use super::scope::Draft;
use crate::message::{Setting, message};
use crate::term::{Builder, DeBruijn, Effect, Node, Term, View};

/// A bit, and its offset in the text.
pub(super) type Bit = (usize, bool);

/// The bits of a text of `0`, `1` and blanks.
pub(super) fn bits(lexer: Lexer<'_>) -> Result<Vec<Bit>, Fault> {
    let mut bits = Vec::new();
    for (offset, token) in lexer {
        let Token::Number(digits) = token else { return Err(token.unexpected(offset)) };
        for (offset, digit) in (offset..).zip(digits.bytes()) {
            if digit > b'1' {
                return Err(Fault::new(offset, format!("`{}` is not a bit", char::from(digit))));
            }
            bits.push((offset, digit == b'1'));
        }
    }
    Ok(bits)
}

pub(super) fn parse(lexer: Lexer<'_>, takes_input: bool, draft: &mut Draft) -> Result<Node, Fault> {
    let start = lexer.offset();
    let mut bits = bits(lexer)?.into_iter();
    let node = parse_prefix(&mut bits, start, &mut draft.builder)?;
    if takes_input {
        draft.input = bits.by_ref().map(|(_, bit)| Effect::digit(bit)).collect();
    }
    match bits.next() {
        None => Ok(node),
        Some((offset, _)) => {
            let cause = message!(
                format!("{} bits follow the term; with ", bits.len() + 1),
                Setting::Io,
                " they would be its input"
            );
            Err(Fault::new(offset, cause))
        }
    }
}

enum Wanted {
    Body,
    Function,
    ArgumentOf(Node),
}

/// Takes the bits of one term, which start at offset `start`.
fn parse_prefix(
    bits: &mut impl Iterator<Item = Bit>,
    start: usize,
    builder: &mut Builder,
) -> Result<Node, Fault> {
    let mut last = start;
    let mut next = || {
        let (offset, bit) = bits.next().ok_or_else(|| {
            Fault::new(
                last,
                message!(
                    "the bits end before the term does; if it goes on to the next line, pass ",
                    Setting::Whole
                ),
            )
        })?;
        last = offset;
        Ok((offset, bit))
    };
    let (mut wanted, mut binders) = (Vec::new(), 0);
    loop {
        let (offset, variable) = next()?;
        if !variable {
            let applies = next()?.1;
            binders += u32::from(!applies);
            wanted.push(if applies { Wanted::Function } else { Wanted::Body });
            continue;
        }
        let mut index = 1;
        while next()?.1 {
            index += 1;
        }
        if index > binders {
            return Err(Fault::new(offset, format!("index {index} has only {binders} lambdas around it")));
        }
        let mut node = Node::index(DeBruijn(index));
        loop {
            match wanted.pop() {
                None => return Ok(node),
                Some(Wanted::Body) => (node, binders) = (builder.bind(node), binders - 1),
                Some(Wanted::ArgumentOf(function)) => node = builder.apply(function, node),
                Some(Wanted::Function) => break wanted.push(Wanted::ArgumentOf(node)),
            }
        }
    }
}

/// The term must be closed.
pub(super) fn print(term: &Term, out: &mut String) {
    let mut pending = vec![term.root()];
    while let Some(node) = pending.pop() {
        match term.view(node) {
            View::Abstract(body) => {
                out.push_str("00");
                pending.push(body);
            }
            View::Apply(function, argument) => {
                out.push_str("01");
                pending.extend([argument, function]);
            }
            View::Index(index) => out.extend(std::iter::repeat_n('1', index.0 as usize).chain(['0'])),
            View::Free(_) => unreachable!("the notation has been checked to fit"),
        }
    }
}

/// The bits of `bytes`, highest first, each with the offset of its byte.
fn unpacked(bytes: &[u8]) -> impl Iterator<Item = Bit> {
    bytes
        .iter()
        .enumerate()
        .flat_map(|(offset, byte)| (0..8).rev().map(move |bit| (offset, byte >> bit & 1 == 1)))
}

/// Packed terms, each padded to a whole byte, as lines of text. With `takes_input` there is one
/// term, and the bytes after it join its line.
pub(crate) fn unpack(mut bytes: &[u8], takes_input: bool) -> String {
    let mut text = String::new();
    while !bytes.is_empty() {
        let start = text.len();
        let mut bits = unpacked(bytes).inspect(|&(_, bit)| text.push(if bit { '1' } else { '0' }));
        // A fault shows again when the line is read, and nothing after it can be trusted.
        let whole = parse_prefix(&mut bits, 0, &mut Builder::default()).is_ok();
        drop(bits);
        bytes = if whole { &bytes[(text.len() - start).div_ceil(8)..] } else { &[] };
        if takes_input {
            text.extend(unpacked(std::mem::take(&mut bytes)).map(|(_, bit)| char::from(Effect::digit(bit))));
        }
        text.push('\n');
    }
    text
}

/// The text bits of one term as bytes, padded with zeros.
pub(crate) fn pack(bits: &[u8]) -> impl Iterator<Item = u8> {
    let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| byte << 1 | bit & 1) << (8 - bits.len());
    bits.chunks(8).map(byte)
}
