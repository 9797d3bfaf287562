//! The notations: which there are, and where each is read and printed.

use super::core;
use super::error::Fault;
use super::letter_case::LowerCase;
use super::lexer::Lexer;
use super::notations::lambda::Grouping;
use super::notations::{bcl, blc, cl, debruijn, groups, krivine, lambda, lazyk, render, skq, tape};
use super::scope::{Draft, Scope};
use crate::system::choice::choices;
use crate::term::{Builtin, Language, Name, Node, Shape, Term, serial};

choices! {
    /// A way to write terms.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Notation {
        /// Combinators: `S K (K K) S`, `SK(KK)S`, `s[k][k]`, or backticks
        Cl = "cl",
        /// Flat groups between bars: `S K 1 S | K K`
        Tape = "tape",
        /// Lambda terms with names: `\x y. x`, `λx.λy.x`, `let a = .. in ..`
        Lambda = "lambda",
        /// Lambda terms with indices from 1: `\ 1 \ 1 2`
        Debruijn = "debruijn",
        /// Lambda terms as named flat groups: `[g g] g [\ a 1]`
        Groups = "groups",
        /// Binary lambda calculus: `0010`
        Blc = "blc",
        /// Backticks over S, K, and the effects Q, 0 and 1
        Skq = "skq",
        /// The same, serialised as the loader reads it
        SkqBits = "skq-bits",
        /// Lazy K, in its four syntaxes
        Lazyk = "lazyk",
        /// Core: `main = twice inc 3; inc x = x + 1`
        Core = "core",
        /// Lambda terms with the function in parentheses: `(f)(g)x` is `f (g x)`
        Krivine = "krivine",
        /// Binary combinatory logic: `11010000` is `S K K`
        Bcl = "bcl",
    }
}

fn is_keyword(name: Name) -> bool {
    name.as_letter().is_none() && matches!(name.as_str(), "let" | "in")
}

impl Notation {
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "cl" => Some(Self::Cl),
            "tape" => Some(Self::Tape),
            "lam" => Some(Self::Lambda),
            "blc" | "blc8" => Some(Self::Blc),
            "bcl" => Some(Self::Bcl),
            "skq" => Some(Self::Skq),
            "lazy" => Some(Self::Lazyk),
            "core" | "ifl" => Some(Self::Core),
            _ => None,
        }
    }

    /// What the terms of this notation are made of.
    pub fn language(self) -> Language {
        match self {
            Self::Cl | Self::Tape | Self::Skq | Self::SkqBits | Self::Lazyk | Self::Bcl => {
                Language::Combinators
            }
            Self::Core => Language::Core,
            Self::Lambda | Self::Debruijn | Self::Groups | Self::Blc | Self::Krivine => Language::Lambda,
        }
    }

    /// Whether a shared part is written once.
    pub(crate) fn keeps_sharing(self) -> bool {
        matches!(self, Self::Tape | Self::Groups)
    }

    /// The notation in which `term` displays, and reads back as itself with no notation stated.
    pub fn plainest(term: &Term) -> Self {
        match term.language() {
            Language::Combinators if term.effects().any(|effect| effect.cell().is_none()) => Self::Skq,
            Language::Combinators => Self::Cl,
            Language::Core => Self::Core,
            Language::Lambda if term.nodes().any(|node| matches!(node.shape(), Shape::Index(_))) => {
                Self::Debruijn
            }
            Language::Lambda if term.variables().any(is_keyword) => Self::Debruijn,
            Language::Lambda => Self::Lambda,
        }
    }

    /// The notation in which people read `term` best: as [`Self::plainest`], but a lambda term has names.
    pub fn usual(term: &Term) -> Self {
        if term.language().has_binders() { Self::Lambda } else { Self::plainest(term) }
    }

    /// Whether its programs are meant to be reduced only at the head, and tell their output.
    #[inline]
    pub fn is_skq(self) -> bool {
        matches!(self, Self::Skq | Self::SkqBits)
    }

    pub(crate) fn parse<'a>(
        self,
        lexer: Lexer<'a>,
        scope: &Scope<'a>,
        draft: &mut Draft,
    ) -> Result<Node, Fault> {
        match self {
            Self::Cl => cl::parse(lexer, scope, draft),
            Self::Tape => tape::parse(lexer, scope, draft),
            Self::Lambda => lambda::parse_after(None, lexer, Grouping::Left, scope, draft),
            Self::Krivine => lambda::parse_after(None, lexer, Grouping::Krivine, scope, draft),
            Self::Bcl => bcl::parse(lexer, &mut draft.builder),
            Self::Debruijn => debruijn::parse_after(None, lexer, scope, draft),
            Self::Groups => groups::parse(lexer, scope, draft),
            Self::Blc => blc::parse(lexer, scope.takes_input, draft),
            Self::Skq => {
                cl::parse(lexer, &Scope { bits: true, lower_case: LowerCase::NONE, ..*scope }, draft)
            }
            Self::SkqBits => skq::parse_bits(lexer, scope.header, draft),
            Self::Lazyk => lazyk::parse(lexer, scope.replaced, &mut draft.builder),
            Self::Core => Err(Fault::new(lexer.offset(), "Core is a whole program, not a term")),
        }
    }

    /// The first leaf of `term` that this notation cannot write so that it reads back.
    fn misfit(self, term: &Term) -> Option<Node> {
        let mut leaves = term.nodes().filter(|node| node.pair().is_none());
        match self {
            Self::Blc => term.variables().next().map(Node::variable),
            Self::SkqBits => leaves.find(|&leaf| serial::code(leaf).is_none()),
            Self::Lazyk => {
                leaves.find(|leaf| ![Builtin::S, Builtin::K, Builtin::I].map(Node::builtin).contains(leaf))
            }
            Self::Bcl => leaves.find(|leaf| ![Builtin::S, Builtin::K].map(Node::builtin).contains(leaf)),
            // Its digits would be taken for effects.
            Self::Skq => {
                let has_digit = |name: &Name| name.as_str().contains(|c: char| c.is_ascii_digit());
                term.variables().find(has_digit).map(Node::variable)
            }
            // These would be taken for keywords.
            Self::Lambda | Self::Krivine => {
                term.variables().find(|&name| is_keyword(name)).map(Node::variable)
            }
            // Their digits would be taken for Nests.
            Self::Tape => term.effects().find(|effect| effect.cell().is_none()).map(Node::effect),
            _ => None,
        }
    }

    /// Writes `term`, or says why this notation cannot.
    pub(crate) fn print(self, term: &Term, out: &mut String) -> Result<(), String> {
        if term.language() != self.language() {
            return Err("Core is not translated, to or from the other languages".to_owned());
        }
        if let Some(leaf) = self.misfit(term) {
            return Err(format!("the notation has no way to write `{}`", Term::tree(Vec::new(), leaf)));
        }
        match self {
            Self::Cl | Self::Lazyk => cl::print(term, out),
            Self::Tape => tape::print(term, out),
            Self::Lambda => render::with_names(term, out),
            Self::Debruijn => render::with_indices(term, out),
            Self::Groups => groups::print(term, out),
            Self::Blc => blc::print(term, out),
            Self::Skq => skq::print(term, out),
            Self::SkqBits => out.extend(serial::serialised(term)),
            Self::Krivine => krivine::print(term, out),
            Self::Bcl => bcl::print(term, out),
            Self::Core => core::print(term, out),
        }
        Ok(())
    }
}
