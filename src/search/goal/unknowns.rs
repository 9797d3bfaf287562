//! The terms that a search looks for: `?` alone, or `?a`, `?b` and so on.
//!
//! With several, a candidate is the list `a (b c)`. In a goal, each is an opaque variable.

use crate::model::message::{Message, Setting, message};
use crate::term::{Builder, Imported, Name, Node, Shape, Term};

const MOST_UNKNOWNS: usize = 8;

/// The unknowns' names with the `?`, in alphabetical order.
#[derive(Debug)]
pub(in crate::search) struct Unknowns(Vec<Name>);

impl Unknowns {
    pub(super) fn of<'a>(sides: impl Iterator<Item = &'a Term>) -> Result<Self, Message> {
        let (mut names, variables): (Vec<Name>, Vec<Name>) =
            sides.flat_map(Term::variables).partition(|name| name.as_str().starts_with('?'));
        names.sort_by_key(|name| name.as_str());
        names.dedup();
        let is_meant_as_argument = |name: &&Name| {
            let rest = &name.as_str()[1..];
            let is_variable = names.len() == 1 && variables.iter().any(|other| other.as_str() == rest);
            !rest.is_empty() && (is_variable || !rest.starts_with(char::is_lowercase))
        };
        let fault = if let Some(name) = names.iter().find(is_meant_as_argument) {
            let rest = &name.as_str()[1..];
            format!(
                "`{name}` may be an unknown of that name, or `?` applied to `{rest}`; write `? {rest}`, or choose a new lower-case name"
            )
        } else if names.len() > 1 && names[0].as_str() == "?" {
            format!("there is an unknown `{}`, so every goal must name its own", names[1])
        } else if names.len() > MOST_UNKNOWNS {
            format!("there may be {MOST_UNKNOWNS} unknowns, and there are {}", names.len())
        } else {
            return Ok(Self(names));
        };
        Err(message!(Setting::Goals, format!(": {fault}")))
    }

    /// How many groups join them in a candidate.
    pub fn links(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The names without the `?`. A lone `?` has none.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|name| &name.as_str()[1..]).filter(|name| !name.is_empty())
    }

    /// The side with an opaque variable for each unknown.
    pub(super) fn hide(&self, side: &Term) -> Term {
        replaced(side, |_, leaf| match self.0.iter().position(|&name| Node::variable(name) == leaf) {
            Some(nth) => Node::variable(Name::opaque(nth as u32)),
            None => leaf,
        })
    }

    /// The term of each unknown.
    pub fn split(&self, candidate: &Term) -> Vec<Term> {
        let (mut roots, mut rest) = (Vec::new(), candidate.root());
        while let Some(pair) = rest.pair().filter(|_| roots.len() < self.links()).map(|id| candidate.pair(id))
        {
            roots.push(pair.function);
            rest = pair.argument;
        }
        let part = |root| {
            let mut builder = Builder::default();
            let root = builder.import(candidate.pairs(), root, &mut Imported::default());
            builder.finish_as(candidate.language(), root)
        };
        roots.into_iter().chain([rest]).map(part).collect()
    }

    /// A side with the terms of `candidate` for its unknowns.
    pub fn fill(&self, side: &Term, candidate: &Term) -> Term {
        match self.links() {
            0 => fill(side, std::slice::from_ref(candidate)),
            _ => fill(side, &self.split(candidate)),
        }
    }
}

/// Which unknown a leaf of a side is.
pub(super) fn number(leaf: Node) -> Option<usize> {
    match leaf.shape() {
        Shape::Variable(name) if name.is_opaque() => Some((name.index() - Name::LIMIT) as usize),
        _ => None,
    }
}

pub(super) fn fill(side: &Term, terms: &[Term]) -> Term {
    replaced(side, |builder, leaf| {
        number(leaf).map_or(leaf, |nth| builder.graft(&terms[nth], |_, leaf| leaf))
    })
}

pub(super) fn replaced(term: &Term, leaf: impl FnMut(&mut Builder, Node) -> Node) -> Term {
    let mut builder = Builder::default();
    let root = builder.graft(term, leaf);
    builder.finish_as(term.language(), root)
}
