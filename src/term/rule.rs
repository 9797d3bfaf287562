//! The equation of one combinator.

use super::{Builder, Builtin, Name, Node, Term};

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
