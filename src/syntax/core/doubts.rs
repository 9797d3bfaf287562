//! Places where a program means something else than it would in C or Haskell.

use crate::syntax::error::Fault;

/// The first of each kind. The parser has found the first `/` that is taken before a `*` on its left.
pub(super) fn doubts(text: &str, quotient_in_product: Option<usize>) -> Vec<Fault> {
    let doubts = [
        (quotient_in_product, "in Core `a * b / c` is `a * (b / c)`; add parentheses to say which is meant"),
        (comment_like_or(text), "`||` starts a comment, so the rest of this line is ignored; \"or\" is `|`"),
    ];
    doubts.into_iter().filter_map(|(offset, cause)| Some(Fault::new(offset?, cause))).collect()
}

/// The first `||` that has a comparison on each side of it, on its line.
fn comment_like_or(text: &str) -> Option<usize> {
    let compares = |text: &str| {
        text.replace("->", "").contains(['<', '>'])
            || ["==", "~=", "/="].iter().any(|sign| text.contains(sign))
    };
    let mut start = 0;
    text.split_inclusive('\n').find_map(|line| {
        start += line.len();
        let (code, comment) = line.split_once("||")?;
        let is_open = !code.trim_end().ends_with(';') && !code.contains("--") && !code.contains('#');
        (is_open && compares(code) && compares(comment)).then_some(start - line.len() + code.len())
    })
}
