//! Decides whether two terms are convertible, with or without normal forms.
//!
//! Convertible terms have a common reduct, and by standardisation each reaches it with some head steps
//! and then steps inside its parts. So the search pairs up the head reducts of the two, and goes on with
//! their parts. Terms whose head normal forms differ are apart.

mod derivation;
mod store;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use derivation::Derivation;
pub(crate) use store::{Head, Store};

pub(crate) use super::budget::Exhausted;
use super::budget::{Bounded, Work};
use super::guard::Footprint;
use crate::model::options::Steps;
use crate::system::headroom::Refused;
use crate::system::stack;
use crate::term::{Language, Node, Term};

/// How many head steps the first round takes. No round pairs up later reducts than these.
const FIRST_STEPS: usize = 48;

/// The rounds that follow the first even if no limit of steps or depth was met, since each allows one more guess.
const LEAST_ROUNDS: u32 = 3;

#[derive(Clone, Debug)]
pub(crate) enum Conversion {
    Meets(Rc<Derivation>),
    Apart,
    Open,
}

impl Conversion {
    fn after(steps: [usize; 2], parts: Vec<Rc<Derivation>>) -> Self {
        Self::Meets(Derivation::new(steps, parts).into())
    }

    /// The steps of both sides to their common reduct.
    pub fn steps(&self) -> Option<Steps> {
        if let Self::Meets(derivation) = self { Some(derivation.total) } else { None }
    }
}

/// The head reducts of a term, itself first.
#[derive(Clone)]
struct Reducts {
    nodes: Vec<Node>,
    end: End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Unfinished { was_analysed: bool },
    HeadNormal,
    Endless,
    Unknown,
}

/// How far one attempt may go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bounds {
    /// How many levels of head normal forms may be entered.
    depth: u32,
    /// How often, on the way down, two terms may be compared part by part although they could be reduced further.
    guesses: u32,
}

/// Whether a term certainly has no head normal form.
type IsEndless<'a> = &'a mut dyn FnMut(&Term) -> Result<bool, Refused>;

pub(crate) struct Converter<'a> {
    store: &'a mut Store,
    language: Language,
    is_endless: IsEndless<'a>,
    reducts: FxHashMap<Node, Rc<Reducts>>,
    /// The total length of the lists in `reducts`.
    reduct_count: usize,
    /// The results of this round's attempts.
    attempts: FxHashMap<([Node; 2], Bounds), Conversion>,
    most_steps: usize,
    /// Whether this round has met its limit of steps or of depth.
    was_cut: bool,
    /// Whether an opaque variable has come to a head.
    pub met_unknown: bool,
}

impl Footprint for Converter<'_> {
    fn bytes(&self) -> usize {
        // An entry has an `Rc` with a short vector in it.
        let boxed = (self.reducts.len() + self.attempts.len()) * 2 * size_of::<Derivation>();
        self.reducts.bytes() + self.attempts.bytes() + boxed + 2 * self.reduct_count * size_of::<Node>()
    }
}

impl<'a> Converter<'a> {
    /// Call [`Store::begin`] first.
    pub fn new(store: &'a mut Store, language: Language, is_endless: IsEndless<'a>) -> Self {
        Self {
            store,
            language,
            is_endless,
            reducts: FxHashMap::default(),
            reduct_count: 0,
            attempts: FxHashMap::default(),
            most_steps: FIRST_STEPS,
            was_cut: false,
            met_unknown: false,
        }
    }

    /// The work to begin a store with. Each unit may store a pair, so it has a bound.
    pub fn work_for(fuel: Steps) -> u64 {
        (fuel.0 / 2).clamp(1 << 11, 1 << 21)
    }

    /// The answer holds whatever the opaque variables are. More work only turns `Open` into another.
    pub fn convert(&mut self, sides: [&Term; 2]) -> Result<Conversion, Refused> {
        let conversion = self.in_rounds(sides).unwrap_or(Conversion::Open);
        self.store.guard.finish(conversion)
    }

    /// Each side's terms from itself to the common reduct, a step apart. `None` if the work runs out.
    pub fn reductions(
        &mut self,
        sides: [&Term; 2],
        derivation: &Derivation,
    ) -> Result<Option<[Vec<Term>; 2]>, Refused> {
        let [left, right] = [0, 1].map(|side| self.reduction(sides[side], derivation, side).ok());
        self.store.guard.finish(left.zip(right).map(Into::into))
    }

    fn reduction(&mut self, term: &Term, derivation: &Derivation, side: usize) -> Bounded<Vec<Term>> {
        let start = self.store.import(term)?;
        let nodes = derivation.replay(self.store, start, side)?;
        let export = |node| {
            let term = self.store.export(node, self.language);
            self.store.other_bytes += size_of::<Term>() + 2 * size_of_val(term.pairs());
            self.store.guard.reserve(self.store.bytes()).map(|()| term)
        };
        nodes.into_iter().map(export).collect()
    }

    fn in_rounds(&mut self, [left, right]: [&Term; 2]) -> Bounded<Conversion> {
        let sides = [self.store.import(left)?, self.store.import(right)?];
        for round in 0..16 {
            self.most_steps = FIRST_STEPS << round;
            self.was_cut = false;
            self.attempts.clear();
            for bounds in
                [Bounds { depth: 4 << round, guesses: 0 }, Bounds { depth: 2 + round, guesses: 1 + round }]
            {
                match self.join(sides, bounds)? {
                    Conversion::Open => {}
                    decided => return Ok(decided),
                }
            }
            if !self.was_cut && round >= LEAST_ROUNDS {
                break;
            }
        }
        Ok(Conversion::Open)
    }

    fn join(&mut self, sides: [Node; 2], bounds: Bounds) -> Bounded<Conversion> {
        self.store.spend(Work(1))?;
        if sides[0] == sides[1] {
            return Ok(Conversion::after([0, 0], Vec::new()));
        } else if let Some(known) = self.attempts.get(&(sides, bounds)) {
            return Ok(known.clone());
        }
        self.store.other_bytes = self.bytes();
        let found = stack::try_with_room(|| self.attempt(sides, bounds));
        let found = self.store.guard.note(found)??;
        self.attempts.insert((sides, bounds), found.clone());
        Ok(found)
    }

    fn attempt(&mut self, sides: [Node; 2], bounds: Bounds) -> Bounded<Conversion> {
        let [left, right] = [self.reduce(sides[0])?, self.reduce(sides[1])?];
        let last = [left.nodes.len() - 1, right.nodes.len() - 1];
        if let Some(steps) = self.first_common(&left.nodes, &right.nodes)? {
            return Ok(Conversion::after(steps, Vec::new()));
        }
        let are_normal = [left.end, right.end] == [End::HeadNormal; 2];
        let ends = [left.nodes[last[0]], right.nodes[last[1]]];
        let is_apart = match (left.end, right.end) {
            _ if are_normal => self.store.outline(ends[0]) != self.store.outline(ends[1]),
            (End::HeadNormal, _) => self.never_ends(sides[1], bounds)?,
            (_, End::HeadNormal) => self.never_ends(sides[0], bounds)?,
            _ => false,
        };
        if is_apart {
            return Ok(Conversion::Apart);
        }
        if bounds.guesses > 0 {
            let inner = Bounds { guesses: bounds.guesses - 1, ..bounds };
            for steps in self.alike(&left.nodes, &right.nodes)? {
                let pair = [left.nodes[steps[0]], right.nodes[steps[1]]];
                if !(are_normal && steps == last)
                    && let meets @ Conversion::Meets(_) = self.join_parts(pair, steps, inner, false)?
                {
                    return Ok(meets);
                }
            }
        }
        self.was_cut |= are_normal && bounds.depth == 0;
        match bounds.depth.checked_sub(1).filter(|_| are_normal) {
            Some(depth) => self.join_parts(ends, last, Bounds { depth, ..bounds }, true),
            None => Ok(Conversion::Open),
        }
    }

    /// Compares two terms part by part. Parts that are apart prove the terms apart only if both `are_normal` at
    /// the head: `K a b` and `K a c` still meet.
    fn join_parts(
        &mut self,
        pair: [Node; 2],
        steps: [usize; 2],
        bounds: Bounds,
        are_normal: bool,
    ) -> Bounded<Conversion> {
        let (mut derivations, mut is_open) = (Vec::new(), false);
        for parts in self.store.parts(pair[0]).into_iter().zip(self.store.parts(pair[1])) {
            match self.join(parts.into(), bounds)? {
                Conversion::Meets(derivation) => derivations.push(derivation),
                _ if !are_normal => return Ok(Conversion::Open),
                Conversion::Apart => return Ok(Conversion::Apart),
                Conversion::Open => is_open = true,
            }
        }
        Ok(if is_open { Conversion::Open } else { Conversion::after(steps, derivations) })
    }

    fn reduce(&mut self, node: Node) -> Bounded<Rc<Reducts>> {
        let start = || Reducts { nodes: vec![node], end: End::Unfinished { was_analysed: false } }.into();
        let mut known = self.reducts.remove(&node).unwrap_or_else(start);
        while matches!(known.end, End::Unfinished { .. }) && known.nodes.len() <= self.most_steps {
            let Reducts { nodes, end } = Rc::make_mut(&mut known);
            match self.store.step(nodes[nodes.len() - 1])? {
                // Brent's way to find a cycle.
                Head::Reduces(next) if next == nodes[(1 << nodes.len().ilog2()) - 1] => *end = End::Endless,
                Head::Reduces(next) => {
                    nodes.push(next);
                    self.reduct_count += 1;
                }
                Head::Function | Head::Variable => *end = End::HeadNormal,
                Head::Unknown => {
                    *end = End::Unknown;
                    self.met_unknown = true;
                }
            }
        }
        self.was_cut |= matches!(known.end, End::Unfinished { .. });
        self.reducts.insert(node, Rc::clone(&known));
        Ok(known)
    }

    /// Whether `node` certainly has no head normal form. The provers are slow, so they are asked at most once,
    /// and never about a term that only a guess has led to.
    fn never_ends(&mut self, node: Node, bounds: Bounds) -> Bounded<bool> {
        let mut end = self.reducts[&node].end;
        if end == (End::Unfinished { was_analysed: false }) && bounds.guesses == 0 && bounds.depth > 0 {
            let closed = self.store.closed(node)?;
            let is_endless = (self.is_endless)(&self.store.export(closed, self.language));
            end = if self.store.guard.note(is_endless)? {
                End::Endless
            } else {
                End::Unfinished { was_analysed: true }
            };
            self.reducts.entry(node).and_modify(|known| Rc::make_mut(known).end = end);
        }
        Ok(end == End::Endless)
    }

    /// The places of the first term of `right` that `left` has too.
    fn first_common(&mut self, left: &[Node], right: &[Node]) -> Bounded<Option<[usize; 2]>> {
        self.store.spend(Work::of((left.len() + right.len()) / 8))?;
        let places: FxHashMap<Node, usize> = left.iter().copied().zip(0..left.len()).rev().collect();
        Ok(right.iter().enumerate().find_map(|(nth, node)| Some([*places.get(node)?, nth])))
    }

    /// The places of the early reducts that have the same head and as many arguments, earliest first.
    fn alike(&mut self, left: &[Node], right: &[Node]) -> Bounded<Vec<[usize; 2]>> {
        let outlines = |nodes: &[Node]| -> Vec<_> {
            nodes.iter().take(FIRST_STEPS).map(|&node| self.store.outline(node)).collect()
        };
        let (left, right) = (outlines(left), outlines(right));
        self.store.spend(Work::of(left.len() * right.len() / 32))?;
        let pairs = (0..left.len()).flat_map(|first| (0..right.len()).map(move |second| [first, second]));
        let mut pairs: Vec<_> = pairs.filter(|&[first, second]| left[first] == right[second]).collect();
        pairs.sort_by_key(|[first, second]| first + second);
        Ok(pairs)
    }
}
