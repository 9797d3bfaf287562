//! Lambda terms as flat groups of symbols, rewritten in place.
//!
//! `[g h \ 1 a]` applies the group `g` to the group `h` and to `\ 1 a`: a binder reaches to the end of
//! its group. Indices count from the place where their group is mentioned, so a rewrite holds for
//! every mention.

mod copy;
mod flatten;
mod printer;
mod rewriter;
mod rules;
mod store;

pub(crate) use printer::GroupPrinter;
pub(crate) use rewriter::GroupRewriter;
