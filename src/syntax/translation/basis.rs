//! Translation between combinator bases.

use super::untranslatable::Untranslatable;
use crate::system::choice::choices;
use crate::term::built_in::{B, C, I, K, S, W};
use crate::term::{Builder, Builtin, Node, Pair, Replaced, Term};

choices! {
    /// A set of combinators that can express every other.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Basis {
        /// S and K
        Sk = "SK",
        /// S, K and I
        Ski = "SKI",
        /// B, C, K and W
        Bckw = "BCKW",
    }
}

/// Makes a term of built-ins mean under the user's rules what it means without them.
///
/// If it has one that is `replaced`, it is written in a basis that has none.
pub(crate) fn avoiding(replaced: Replaced, term: Term) -> Result<Term, Untranslatable> {
    let Some(lost) = replaced.first_in(&term) else { return Ok(term) };
    let is_whole = |basis: &Basis| !basis.members().iter().any(|&member| replaced.contains(member));
    match [Basis::Ski, Basis::Bckw, Basis::Sk].into_iter().find(is_whole) {
        Some(basis) => Ok(basis.express(&term)),
        None => Err(Untranslatable::Replaced(lost.name())),
    }
}

impl Basis {
    fn members(self) -> &'static [Builtin] {
        match self {
            Self::Sk => &[Builtin::S, Builtin::K],
            Self::Ski => &[Builtin::S, Builtin::K, Builtin::I],
            Self::Bckw => &[Builtin::B, Builtin::C, Builtin::K, Builtin::W],
        }
    }

    /// A combinator in this basis.
    fn alone(self, builtin: Builtin, out: &mut Builder) -> Node {
        match (self, builtin) {
            // S = B (B W) (B B C)
            (Self::Bckw, Builtin::S) => {
                let parts = [B, out.apply(B, W), out.group(&[B, B, C])];
                out.group(&parts)
            }
            // I = W K
            (Self::Bckw, Builtin::I) => out.apply(W, K),
            // I = S K K
            (Self::Sk, Builtin::I) => out.group(&[S, K, K]),
            // B = S (K S) K
            (Self::Sk | Self::Ski, Builtin::B) => {
                let parts = [S, out.apply(K, S), K];
                out.group(&parts)
            }
            // C = S (S (K S) (S (K K) S)) (K K)
            (Self::Sk | Self::Ski, Builtin::C) => {
                let inner = [S, out.apply(K, K), S];
                let middle = [S, out.apply(K, S), out.group(&inner)];
                let parts = [S, out.group(&middle), out.apply(K, K)];
                out.group(&parts)
            }
            // W = S S (S K)
            (Self::Sk | Self::Ski, Builtin::W) => {
                let parts = [S, S, out.apply(S, K)];
                out.group(&parts)
            }
            (_, kept) => Node::builtin(kept),
        }
    }

    /// A combinator with its first arguments, if that is shorter than translating it alone.
    fn applied(
        self,
        term: &Term,
        pair: Pair,
        done: impl Fn(Node) -> Node,
        out: &mut Builder,
    ) -> Option<Node> {
        let last = done(pair.argument);
        let (head, first) = match pair.function.pair().map(|id| term.pair(id)) {
            Some(inner) => (inner.function, Some(done(inner.argument))),
            None => (pair.function, None),
        };
        Some(match (self, head, first) {
            // S x I = W x
            (Self::Bckw, S, Some(x)) if pair.argument == I => out.apply(W, x),
            // S x y = W (B (C x) y)
            (Self::Bckw, S, Some(x)) => {
                let parts = [B, out.apply(C, x), last];
                let composed = out.group(&parts);
                out.apply(W, composed)
            }
            // B x = S (K x)
            (Self::Sk | Self::Ski, B, None) => {
                let constant = out.apply(K, last);
                out.apply(S, constant)
            }
            // C x y = S x (K y)
            (Self::Sk | Self::Ski, C, Some(x)) => {
                let parts = [S, x, out.apply(K, last)];
                out.group(&parts)
            }
            // W x = S x I
            (Self::Ski, W, None) => out.group(&[S, last, I]),
            _ => return None,
        })
    }

    /// `term`, whose combinators are all built in, with those of this basis alone.
    pub(super) fn express(self, term: &Term) -> Term {
        let mut out = Builder::default();
        let alone = Builtin::ALL.map(|builtin| self.alone(builtin, &mut out));
        let mut pairs: Vec<Node> = Vec::with_capacity(term.pairs().len());
        let of = |node: Node, pairs: &[Node]| match node.pair() {
            Some(id) => pairs[id.index()],
            None => alone.get(node.bits() as usize).copied().unwrap_or(node),
        };
        for &pair in term.pairs() {
            let applied = self.applied(term, pair, |node| of(node, &pairs), &mut out);
            pairs.push(
                applied.unwrap_or_else(|| out.apply(of(pair.function, &pairs), of(pair.argument, &pairs))),
            );
        }
        out.finish_reached(of(term.root(), &pairs))
    }
}
