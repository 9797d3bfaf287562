//! Proves that a term halts without finding its normal form: some reduct of it has a type.
//!
//! The types are read off a flow analysis of the term as a tree. Each abstraction has a type of its own, from
//! the union of those that may be its argument to the union of those that its body may give. A term with a
//! variable at its head is in every union. So all simply typed terms pass, and many that apply a variable to
//! itself.
//!
//! Tait's method shows that every reduction ends, if the types can be given meanings: sets of such terms that
//! satisfy those equations. They can, by Tarski's theorem, unless a type depends on itself through an odd
//! number of arguments. That is Mendler's condition on recursive types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Code, Recursive, Store, TermId};
use crate::prove::budget::{Bounded, Exhausted, Work};
use crate::prove::guard::Footprint;

const MOST_DEVELOPMENTS: usize = 24;
const MOST_NODES: u32 = 10_000;

/// Each round of reduction copies functions, and each copy gets a type of its own.
pub(super) fn find_typed_reduct(store: &mut Store, mut term: TermId) -> Bounded<()> {
    let mut developed = FxHashMap::default();
    for _ in 0..MOST_DEVELOPMENTS {
        if store.nodes(term) > MOST_NODES {
            break;
        }
        let mut types = Types::default();
        types.read(store, term, &mut Vec::new())?;
        types.solve(store)?;
        if types.are_positive(store)? {
            return Ok(());
        }
        term = develop(store, term, &mut developed)?;
    }
    Err(Exhausted)
}

/// Contracts all the redexes that the term has now.
fn develop(store: &mut Store, term: TermId, known: &mut FxHashMap<TermId, TermId>) -> Bounded<TermId> {
    if let Some(&developed) = known.get(&term) {
        return Ok(developed);
    }
    let mut part = |store: &mut Store, part| store.deeper(|store| develop(store, part, known));
    let developed = match store.code(term) {
        Code::Free | Code::Index(_) => term,
        Code::Abstract(body) => {
            let body = part(store, body)?;
            store.add(Code::Abstract(body))
        }
        Code::Apply(function, _, argument) => {
            let (inner, argument) =
                (part(store, store.body(function).unwrap_or(function))?, part(store, argument)?);
            match store.body(function) {
                Some(_) => store.substitute(inner, argument)?,
                None => store.apply(inner, argument),
            }
        }
    };
    known.insert(term, developed);
    Ok(developed)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct UnionId(usize);

/// The type of one abstraction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arrow {
    from: UnionId,
    to: UnionId,
}

#[derive(Default)]
struct Union {
    members: Vec<Arrow>,
    supersets: Vec<UnionId>,
    /// The argument and the result of each application whose function has this type.
    calls: Vec<Arrow>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Member(Arrow, UnionId),
    Within(UnionId, UnionId),
}

#[derive(Default)]
struct Types {
    unions: Vec<Union>,
    arrows: Vec<Arrow>,
    pending: Vec<Fact>,
}

impl Types {
    /// The type of one occurrence of `term`, under binders whose variables have the types of `scope`.
    fn read(&mut self, store: &mut Store, term: TermId, scope: &mut Vec<UnionId>) -> Bounded<UnionId> {
        let code = store.code(term);
        if let Code::Index(index) = code {
            return Ok(scope[scope.len() - index as usize]);
        }
        let own = self.new_union();
        if let Code::Abstract(body) = code {
            let from = self.new_union();
            scope.push(from);
            let arrow = Arrow { from, to: store.deeper(|store| self.read(store, body, scope))? };
            scope.pop();
            self.arrows.push(arrow);
            self.pending.push(Fact::Member(arrow, own));
        } else if let Code::Apply(function, _, argument) = code {
            let function = store.deeper(|store| self.read(store, function, scope))?;
            let from = store.deeper(|store| self.read(store, argument, scope))?;
            self.unions[function.0].calls.push(Arrow { from, to: own });
        }
        Ok(own)
    }

    fn new_union(&mut self) -> UnionId {
        self.unions.push(Union::default());
        UnionId(self.unions.len() - 1)
    }

    fn solve(&mut self, store: &mut Store) -> Bounded<()> {
        let mut known = FxHashSet::default();
        while let Some(fact) = self.pending.pop() {
            // Each known fact is in a list of a union too.
            store.other_bytes = 2 * known.bytes() + self.pending.bytes();
            store.spend(Work(1))?;
            match fact {
                _ if !known.insert(fact) => {}
                Fact::Member(arrow, id) => {
                    let Union { members, supersets, calls } = &mut self.unions[id.0];
                    members.push(arrow);
                    self.pending.extend(supersets.iter().map(|&superset| Fact::Member(arrow, superset)));
                    for call in calls {
                        self.pending.push(Fact::Within(call.from, arrow.from));
                        self.pending.push(Fact::Within(arrow.to, call.to));
                    }
                }
                Fact::Within(id, superset) => {
                    let Union { members, supersets, .. } = &mut self.unions[id.0];
                    supersets.push(superset);
                    self.pending.extend(members.iter().map(|&arrow| Fact::Member(arrow, superset)));
                }
            }
        }
        Ok(())
    }

    /// Whether no type depends on itself through an odd number of arguments.
    fn are_positive(&self, store: &mut Store) -> Bounded<bool> {
        for &start in &self.arrows {
            let mut seen = FxHashSet::default();
            let mut pending = vec![(start, false)];
            while let Some((arrow, is_odd)) = pending.pop() {
                store.spend(Work(1))?;
                if arrow == start && is_odd {
                    return Ok(false);
                }
                if seen.insert((arrow, is_odd)) {
                    for (union, is_odd) in [(arrow.to, is_odd), (arrow.from, !is_odd)] {
                        pending.extend(self.unions[union.0].members.iter().map(|&member| (member, is_odd)));
                    }
                }
            }
        }
        Ok(true)
    }
}
