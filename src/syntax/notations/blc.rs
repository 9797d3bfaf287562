//! The `blc` notation: binary lambda calculus. `00` binds, `01` applies, and `1`ⁿ`0` is index n.

use super::bcl;
use super::bits::{Bit, bits};
use crate::model::message::{Setting, message};
use crate::syntax::comments::without_comment;
use crate::syntax::error::{Fault, Limit};
use crate::syntax::lexer::Lexer;
use crate::syntax::scope::Draft;
use crate::term::{Builder, DeBruijn, Effect, Node, Term, View};

pub(crate) fn parse(lexer: Lexer<'_>, takes_input: bool, draft: &mut Draft) -> Result<Node, Fault> {
    let start = lexer.offset();
    let all = bits(lexer)?;
    let mut bits = all.clone();
    let node = parse_prefix(&mut bits, start, &mut draft.builder).map_err(|fault| {
        if bcl::parse_bits(all, start, &mut Builder::default()).is_err() {
            return fault;
        }
        let fix =
            message!("they are a term of binary combinatory logic, which ", Setting::Notation, " bcl reads");
        Fault { cause: message!("read as blc, these bits are no term; ", fix), ..fault }
    })?;
    if takes_input {
        draft.input = bits.by_ref().map(|(_, bit)| Effect::digit(bit)).collect();
    }
    match bits.next() {
        None => Ok(node),
        Some((offset, _)) => {
            let cause = message!(
                format!("{} bits follow the term; with ", bits.count() + 1),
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
            Limit::DEPTH.check(wanted.len(), offset)?;
            Limit::PAIRS.check(builder.pairs().len() + wanted.len(), offset)?;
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
                Some(Wanted::Body) => {
                    node = builder.bind(node);
                    binders -= 1;
                }
                Some(Wanted::ArgumentOf(function)) => node = builder.apply(function, node),
                Some(Wanted::Function) => break wanted.push(Wanted::ArgumentOf(node)),
            }
        }
    }
}

/// The term must be closed.
pub(crate) fn print(term: &Term, out: &mut String) {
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

/// Whether an input of `blc` that starts so has eight bits to a byte, though its name does not say so.
/// A program that reads bytes usually has. As text it would start with `00` or `01`, and no packed term does.
pub(crate) fn is_packed(start: &[u8], reads_bytes: bool) -> bool {
    if matches!(
        start,
        [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'0', 0, ..] | [0, b'0', ..]
    ) {
        return false;
    }
    let lines = || start.split(|byte| b"\n\r".contains(byte));
    let code = lines().map(|line| without_comment(line).trim_ascii()).find(|code| !code.is_empty());
    match code {
        Some([b'0' | b'1', ..]) => false,
        Some(code) if code.contains(&b'=') && code.iter().all(|byte| (b' '..=b'~').contains(byte)) => false,
        Some(code) => reads_bytes || code.iter().any(|&byte| !byte.is_ascii() || byte < b'\t'),
        None => reads_bytes && start.first() == Some(&b' '),
    }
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
