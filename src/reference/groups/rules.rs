//! The six rules. STIH is "substitute tail into head".

use super::copy::{body_with, contents};
use super::store::{Expression, Mention, Store, Symbol};
use crate::model::outcome::Stop;
use crate::term::DeBruijn;

const IDENTITY: [Symbol; 2] = [Symbol::Lambda, Symbol::Index(DeBruijn(1))];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Deref,
    DerefIndirect,
    Stih,
    StihSingle,
    StihIdentity,
    Dissociate,
}

/// Whether a group may be copied before it is reduced, which would double its work if it is shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Copying {
    Freely,
    OnceReduced,
}

impl Rule {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Deref => "DEREF",
            Self::DerefIndirect => "DEREF indirect",
            Self::Stih => "STIH",
            Self::StihSingle => "STIH single",
            Self::StihIdentity => "STIH identity",
            Self::Dissociate => "DISSOCIATE",
        }
    }

    /// The rule that applies at the head of `expression`, if any does.
    pub fn find(store: &Store, expression: Expression, copying: Copying) -> Option<Self> {
        let mut symbols = store.symbols(expression);
        let Some(Symbol::Group(head)) = symbols.next() else { return None };
        let head = &store[head.group].symbols;
        let reduced = !matches!(head[0], Symbol::Group(_));
        match symbols.next() {
            None if reduced || copying == Copying::Freely => Some(Self::Deref),
            _ if head.len() == 1 => Some(Self::DerefIndirect),
            Some(_) if *head == IDENTITY => Some(Self::StihIdentity),
            Some(argument) if head[0] == Symbol::Lambda => Some(match argument {
                Symbol::Lambda => Self::Stih,
                _ if symbols.len() == 0 => Self::StihSingle,
                _ => Self::Dissociate,
            }),
            _ => None,
        }
    }

    /// Whether it only removes a name, so that the term is written as before.
    pub fn is_deref(self) -> bool {
        matches!(self, Self::Deref | Self::DerefIndirect)
    }

    /// Rewrites `expression`, for which [`Self::find`] gave this rule.
    pub fn apply(self, store: &mut Store, expression: Expression) -> Result<(), Stop> {
        let Symbol::Group(head @ Mention { group, shift }) = store.head(expression) else {
            unreachable!("every rule needs a group at the head")
        };
        let tail = Expression { start: expression.start + 1, ..expression };
        match self {
            // [g] g [a b] -> [a b]
            Self::Deref => {
                let symbols = contents(store, head)?;
                store.rewrite(expression, symbols);
            }
            // [g a] g [b] -> [b a]
            Self::DerefIndirect => store.set_head(expression, store.shifted(store.head(group.into()), shift)),
            // [g \ a] g [\ 1 1] -> [x x] x [\ a]
            Self::Stih => {
                let value = store.add(store.symbols(tail).collect());
                let symbols = body_with(store, head, value.into())?;
                store.rewrite(expression, symbols);
            }
            // [g a] g [\ 1 1] -> [a a]
            Self::StihSingle => {
                let symbols = body_with(store, head, store.head(tail))?;
                store.rewrite(expression, symbols);
            }
            // [g a b] g [\ 1] -> [a b]
            Self::StihIdentity => store.remove_head(expression),
            // [g a b] -> [x b] x [g a]
            Self::Dissociate => {
                let redex = store.add(vec![Symbol::Group(head), store.head(tail)]);
                store.remove_head(expression);
                store.set_head(expression, redex.into());
            }
        }
        Ok(())
    }
}
