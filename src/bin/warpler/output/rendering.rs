//! The value of `--into`.

use warpler::{Choice, Notation};

/// What a term can be written as. A picture is no notation, since nothing reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rendering {
    Text(Notation),
    Svg,
}

impl Rendering {
    pub fn notation(self) -> Option<Notation> {
        match self {
            Self::Text(notation) => Some(notation),
            Self::Svg => None,
        }
    }
}

impl Choice for Rendering {
    const ALL: &[Self] = &{
        let (mut all, mut nth) = ([Self::Svg; Notation::ALL.len() + 1], 0);
        while nth < Notation::ALL.len() {
            all[nth] = Self::Text(Notation::ALL[nth]);
            nth += 1;
        }
        all
    };

    fn name(self) -> &'static str {
        self.notation().map_or("svg", Notation::name)
    }

    fn help(self) -> &'static str {
        self.notation()
            .map_or("A picture of one term: a Tromp diagram, or a tree of combinators", Notation::help)
    }
}
