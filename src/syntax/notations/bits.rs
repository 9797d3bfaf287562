//! Text of `0` and `1`, which several notations are.

use crate::syntax::error::Fault;
use crate::syntax::lexer::{Lexer, Token};

/// A bit, and its offset in the text.
pub(super) type Bit = (usize, bool);

/// The bits of a text of `0`, `1` and blanks.
pub(crate) fn bits(lexer: Lexer<'_>) -> Result<Vec<Bit>, Fault> {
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
