//! Combinators that the user defines.

use super::{Builder, Builtin, Name, Node, Shape, Term};

/// `name parameters = body`. The body's variables are all parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Term,
}

impl Rule {
    pub const MAX_ARITY: usize = 64;
    pub const MAX_BODY_LEAVES: usize = 4096;

    pub fn of_builtin(builtin: Builtin) -> Self {
        let body = match builtin {
            Builtin::B => "`x`yz",
            Builtin::C => "``xzy",
            Builtin::W => "``xyy",
            Builtin::S => "``xz`yz",
            Builtin::K | Builtin::I => "x",
        };
        Self::spelt(builtin.name(), &"xyz"[..builtin.arity()], body)
    }

    /// A rule of the product's own, with one letter for each parameter; see [`Builder::spelt`].
    pub fn spelt(name: Name, parameters: &str, body: &str) -> Self {
        let letter = |letter| Name::letter(letter).expect("a letter");
        let mut builder = Builder::default();
        let root = builder.spelt(body, |leaf| Node::variable(letter(leaf)));
        Self { name, parameters: parameters.bytes().map(letter).collect(), body: builder.finish(root) }
    }
}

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
pub struct Rules(pub(crate) Vec<Rule>);

impl Rules {
    pub(crate) const MAX_RULES: usize = 250;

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
