//! Combinators that the user defines.

use super::{Builtin, Name, Replaced, Rule, Shape, Term};

/// A set of user-defined combinators, read with [`str::parse`] from one rule a line.
///
/// Rules may use each other and themselves. A rule named like a built-in replaces it.
///
/// ```
/// let rules: warpler::Rules = "T x f = f x".parse()?;
/// assert_eq!(rules.term("T a K")?.to_string(), "T a K");
/// # Ok::<(), warpler::SyntaxError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rules(pub(crate) Vec<Rule>, Replaced);

impl Rules {
    pub(crate) const MAX_RULES: usize = 250;

    pub(crate) fn new(rules: Vec<Rule>) -> Self {
        let replaced = Replaced::by(&rules);
        Self(rules, replaced)
    }

    pub(crate) fn replaced(&self) -> Replaced {
        self.1
    }

    /// Whether there is no rule.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first combinator of `term` that is neither built in nor has a rule here.
    pub(crate) fn undefined_in(&self, term: &Term) -> Option<Name> {
        term.nodes().find_map(|node| match node.shape() {
            Shape::Combinator(name) if self.arity(name).is_none() => Some(name),
            _ => None,
        })
    }

    pub(crate) fn get(&self, name: Name) -> Option<&Rule> {
        self.0.iter().find(|rule| rule.name == name)
    }

    /// How many arguments `name` takes, if it is a combinator, built in or defined here.
    pub(crate) fn arity(&self, name: Name) -> Option<usize> {
        self.get(name).map(|rule| rule.parameters.len()).or_else(|| Builtin::named(name).map(Builtin::arity))
    }
}
