//! Proofs of divergence. A prover says yes only when it is certain, and otherwise gives up soon.

mod combinator;
mod lambda;
mod recurrence;
mod store;

use crate::options::Options;
use crate::term::{Language, Term};

/// Keeps its tables from one proof to the next.
#[derive(Default)]
pub(crate) struct Prover {
    combinators: combinator::CombinatorProver,
    lambda: lambda::LambdaProver,
}

impl Prover {
    /// Whether `term` certainly never reaches the options' target, whatever its opaque parts are.
    pub fn diverges(&mut self, term: &Term, options: &Options) -> bool {
        match term.language() {
            Language::Combinators => self.combinators.diverges(term, &options.rules, options.target),
            Language::Core => false,
            Language::Lambda => self.lambda.diverges(term, options.target),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Target;

    #[test]
    fn proofs() {
        let rules = "Y f = f (Y f)\nM x = x x\nL = L".parse().unwrap();
        let options = Options { rules, ..Options::default() };
        let diverges =
            |text, options: &Options| Prover::default().diverges(&options.rules.term(text).unwrap(), options);
        for text in [
            "W W W",
            "W W (W W)",
            "S I I (S I I)",
            "S (S K K) (S K K) (S (S K K) (S K K))",
            "x y (W I (W I))",
            "Y f",
            "Y K",
            "M M",
            "L",
        ] {
            assert!(diverges(text, &options), "{text}");
        }
        for text in ["K a (W W W)", "W f (W f x)", "Y (K a)", "S (S (S S S)) S S K", "f (I a) (I a)"] {
            assert!(!diverges(text, &options), "{text}");
        }
        let head = Options { target: Target::Head, ..options };
        assert!(diverges("W W W", &head) && !diverges("x (W W W)", &head) && !diverges("Y f", &head));
    }
}
