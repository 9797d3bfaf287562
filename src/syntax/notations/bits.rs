//! Text of `0` and `1`, which several notations are.

use crate::syntax::error::Fault;
use crate::syntax::lexer::{Lexer, Token};

/// A bit, and its offset in the text.
pub(super) type Bit = (usize, bool);

/// The bits of a text of `0`, `1` and blanks. A list of them would take 16 times the text.
pub(crate) fn bits(lexer: Lexer<'_>) -> Result<impl Iterator<Item = Bit> + Clone, Fault> {
    for (offset, token) in lexer.clone() {
        let Token::Number(digits) = token else { return Err(token.unexpected(offset)) };
        if let Some(at) = digits.bytes().position(|digit| digit > b'1') {
            return Err(Fault::new(offset + at, format!("`{}` is not a bit", &digits[at..=at])));
        }
    }
    Ok(lexer.flat_map(|(offset, token)| {
        let digits = if let Token::Number(digits) = token { digits } else { "" };
        (offset..).zip(digits.bytes().map(|digit| digit == b'1'))
    }))
}
