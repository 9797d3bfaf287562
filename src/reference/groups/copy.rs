//! Copies a group's symbols to where it is mentioned, with the indices put right.

use rustc_hash::FxHashMap;

use super::store::{GroupId, Mention, Store, Symbol};
use crate::model::outcome::{Status, Stop};
use crate::term::DeBruijn;

/// The symbols that `source` stands for.
pub(super) fn contents(store: &mut Store, source: Mention) -> Result<Vec<Symbol>, Stop> {
    match source.shift {
        0 => Ok(store.symbols(source.group.into()).collect()),
        _ => Copier::copy(store, source, None),
    }
}

/// The body of the abstraction `source`, with `value` for its variable.
pub(super) fn body_with(store: &mut Store, source: Mention, value: Symbol) -> Result<Vec<Symbol>, Stop> {
    Copier::copy(store, source, Some(value))
}

/// A group that lies under so many of the binders being copied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Original {
    group: GroupId,
    binders: u32,
}

/// A copy that is under way.
struct Partial {
    original: Original,
    next: usize,
    /// The binders around the original, plus those of its own that the copy has passed.
    binders: u32,
    symbols: Vec<Symbol>,
}

struct Copier<'a> {
    store: &'a mut Store,
    /// Replaces the first free index, whose binder goes.
    value: Option<Symbol>,
    /// Added to the other free indices.
    shift: u32,
    copies: FxHashMap<Original, GroupId>,
}

impl Copier<'_> {
    fn copy(store: &mut Store, source: Mention, value: Option<Symbol>) -> Result<Vec<Symbol>, Stop> {
        let mut room = store.limit.0;
        let mut copier = Copier { store, value, shift: source.shift, copies: FxHashMap::default() };
        let mut current = copier.begin(Original { group: source.group, binders: 0 });
        current.next = usize::from(value.is_some());
        let mut suspended = Vec::new();
        loop {
            let Some(&symbol) = copier.store[current.original.group].symbols.get(current.next) else {
                let Some(parent) = suspended.pop() else { return Ok(current.symbols) };
                let done = std::mem::replace(&mut current, parent);
                let copy = copier.store.add(done.symbols);
                room = room.checked_sub(copier.store[copy].bytes()).ok_or(Status::OutOfMemory)?;
                copier.store.reserve(size_of_val(&suspended[..]))?;
                copier.copies.insert(done.original, copy);
                continue;
            };
            match copier.translate(symbol, current.binders) {
                Ok(copy) => {
                    current.symbols.push(copy);
                    current.next += 1;
                    current.binders += u32::from(symbol == Symbol::Lambda);
                }
                Err(needed) => suspended.push(std::mem::replace(&mut current, copier.begin(needed))),
            }
        }
    }

    fn begin(&self, original: Original) -> Partial {
        let symbols = Vec::with_capacity(self.store[original.group].symbols.len());
        Partial { original, next: 0, binders: original.binders, symbols }
    }

    /// What becomes of `symbol` under so many binders, or the group that must be copied first.
    fn translate(&self, symbol: Symbol, binders: u32) -> Result<Symbol, Original> {
        if self.store.reach(symbol) <= binders {
            return Ok(symbol);
        }
        let removed = u32::from(self.value.is_some());
        Ok(match (symbol, self.value) {
            (Symbol::Index(index), Some(value)) if index.0 == binders + 1 => {
                self.store.shifted(value, binders)
            }
            (Symbol::Index(index), _) => Symbol::Index(DeBruijn(index.0 - removed + self.shift)),
            // It came from outside all these binders, so it uses none of them and stays shared.
            (Symbol::Group(Mention { group, shift }), _) if shift >= binders + removed => {
                Symbol::Group(Mention { group, shift: shift - removed + self.shift })
            }
            (Symbol::Group(Mention { group, shift }), _) => {
                let original = Original { group, binders: binders - shift };
                self.store.shifted((*self.copies.get(&original).ok_or(original)?).into(), shift)
            }
            (Symbol::Lambda | Symbol::Free(_), _) => symbol,
        })
    }
}
