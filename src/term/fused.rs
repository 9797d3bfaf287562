//! Combinators that do the work of a common run of B, C, K, S and I in one step. Stream programs use them.

use super::{Name, Node, Rule, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fused {
    Pair,
    Thrush,
    Mock,
    False,
    Robin,
    Dove,
    Phoenix,
    Becard,
    Cardinal,
    Twice,
}

impl Fused {
    pub const ALL: [Self; 10] = [
        Self::Pair,
        Self::Thrush,
        Self::Mock,
        Self::False,
        Self::Robin,
        Self::Dove,
        Self::Phoenix,
        Self::Becard,
        Self::Cardinal,
        Self::Twice,
    ];

    /// The letter that names it, its parameters and its body.
    const fn equation(self) -> (u8, &'static str, &'static str) {
        match self {
            Self::Pair => (b'V', "xyf", "``fxy"),
            Self::Thrush => (b'T', "xf", "`fx"),
            Self::Mock => (b'M', "x", "`xx"),
            Self::False => (b'F', "xy", "y"),
            Self::Robin => (b'R', "xyz", "``yzx"),
            Self::Dove => (b'D', "cfgx", "``cf`gx"),
            Self::Phoenix => (b'P', "cfgx", "``c`fx`gx"),
            Self::Becard => (b'E', "cfgx", "`c`f`gx"),
            Self::Cardinal => (b'G', "cfgx", "``c`fxg"),
            Self::Twice => (b'N', "fx", "`f`fx"),
        }
    }

    pub fn name(self) -> Name {
        Name::letter(self.equation().0).expect("a letter")
    }

    pub fn node(self) -> Node {
        Node::combinator(self.name())
    }

    pub fn rules() -> Rules {
        Rules::new(
            Self::ALL.map(|fused| Rule::spelt(fused.name(), fused.equation().1, fused.equation().2)).to_vec(),
        )
    }
}
