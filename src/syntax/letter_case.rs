//! Whether `s k i b c w` are combinators or variables.

use std::io::{self, Read};

use super::lexer::without_comment;
use super::lines::Lines;
use super::scope::lower_case_builtin;

fn code(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(without_comment)
}

/// A cell counts too: what it holds is given elsewhere.
pub(super) fn has_upper_case(text: &[u8]) -> bool {
    code(text).any(|line| String::from_utf8_lossy(line).contains(|c: char| c.is_uppercase() || c == '@'))
}

/// Whether `text` reads `s k i b c w` as combinators, in an input that may have upper case elsewhere.
///
/// Brackets and backticks come from notations that write combinators in lower case, so a term in
/// those with no other letters decides for itself.
pub(crate) fn reads_lower_case(text: &[u8], input_has_upper_case: bool) -> bool {
    let has = |wanted: fn(u8) -> bool| code(text).flatten().copied().any(wanted);
    let foreign = || {
        has(|byte| matches!(byte, b'[' | b'`'))
            && !has(|byte| byte.is_ascii_alphabetic() && lower_case_builtin(byte).is_none())
    };
    (!input_has_upper_case || foreign())
        && has(|byte| lower_case_builtin(byte).is_some())
        && !has_upper_case(text)
}

/// Reads a decoded input as far as its first upper-case letter, and says whether it has one.
pub(crate) fn find_upper_case(source: Box<dyn Read + Send>) -> io::Result<bool> {
    let mut lines = Lines::new(source);
    while lines.fill()? {
        while let Some(line) = lines.next_buffered() {
            if line.text.is_none_or(has_upper_case) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
