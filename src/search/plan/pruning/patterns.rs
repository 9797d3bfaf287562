//! Discovers the wasteful patterns of a basis, such as `K _ _` and `S (K _) (K _)`.
//!
//! A pattern is a term with holes, and its length counts both leaves and holes. It is wasteful if a
//! shorter one has the same normal form: whatever fills the holes, the same fillings then make a shorter equal.

use rustc_hash::FxHashMap;

use super::matcher::{Matcher, PatternId};
use super::normal_form::{self, Equality, NormalForm};
use crate::compile::Program;
use crate::compile::sieve::Traits;
use crate::prove::conversion::{Exhausted, Store};
use crate::term::{Node, Rules};

/// A pattern whose normal form takes more work is kept.
const MOST_WORK: u64 = 400;

#[derive(Clone, Copy)]
enum Pattern {
    Hole,
    Leaf(Node),
    Application([PatternId; 2]),
}

/// The patterns that have no wasteful part, shortest first.
struct Patterns(Vec<Pattern>);

impl Patterns {
    fn sides(&self, id: PatternId) -> Option<[PatternId; 2]> {
        if let Pattern::Application(sides) = self.0[id.0 as usize] { Some(sides) } else { None }
    }

    fn build(&self, pattern: Pattern, store: &mut Store, holes: &mut u32) -> Result<Node, Exhausted> {
        match pattern {
            Pattern::Hole => Ok(normal_form::hole(std::mem::replace(holes, *holes + 1))),
            Pattern::Leaf(leaf) => Ok(leaf),
            Pattern::Application(sides) => {
                let [function, argument] = sides.map(|id| self.build(self.0[id.0 as usize], store, holes));
                store.apply(function?, argument?)
            }
        }
    }

    fn normal_form(&self, pattern: Pattern, store: &mut Store, equality: Equality) -> Option<NormalForm> {
        store.begin(MOST_WORK);
        self.build(pattern, store, &mut 0).and_then(|node| normal_form::of(store, node, equality)).ok()
    }

    /// What each pattern matches of those that `matcher` knows.
    fn matched(&self, matcher: &Matcher, program: &Program) -> Vec<Vec<PatternId>> {
        let mut matched: Vec<Vec<PatternId>> = Vec::with_capacity(self.0.len());
        for pattern in &self.0 {
            let traits = match *pattern {
                Pattern::Hole => None,
                Pattern::Leaf(leaf) => Some(matcher.of_leaf(program.word(leaf))),
                Pattern::Application([function, argument]) => {
                    matcher.of_application(&matched[function.0 as usize], &matched[argument.0 as usize])
                }
            };
            matched.push(traits.unwrap_or_else(|| matcher.of_hole()));
        }
        matched
    }

    /// Whether filling some holes of `general` gives `special`.
    fn covers(&self, general: [PatternId; 2], special: [PatternId; 2]) -> bool {
        general.into_iter().zip(special).all(|(general, special)| {
            let sides = self.sides(general).zip(self.sides(special));
            [PatternId::HOLE, special].contains(&general) || sides.is_some_and(|it| self.covers(it.0, it.1))
        })
    }
}

/// The greatest length of which there are at most `most` patterns.
pub(super) fn longest_within(most: u64, leaves: usize) -> usize {
    // From one Catalan number to the next, with a leaf or a hole in the new place.
    let longer = |&(length, count): &(u64, u64)| {
        Some((length + 1, count * (leaves as u64 + 1) * (4 * length - 2) / (length + 1)))
    };
    std::iter::successors(Some((1, leaves as u64 + 1)), longer).take_while(|it| it.1 <= most).count()
}

pub(super) fn wasteful(
    leaves: &[Node],
    rules: &Rules,
    equality: Equality,
    longest: usize,
    program: &Program,
) -> Matcher {
    let (mut matcher, mut store, mut kept) =
        (Matcher::default(), Store::new(rules), Patterns(vec![Pattern::Hole]));
    for &leaf in leaves {
        matcher.add_leaf(program.word(leaf), PatternId(kept.0.len() as u32));
        kept.0.push(Pattern::Leaf(leaf));
    }
    let shortest =
        kept.0.iter().filter_map(|&pattern| Some((kept.normal_form(pattern, &mut store, equality)?, 1)));
    let mut shortest: FxHashMap<NormalForm, usize> = shortest.collect();
    let mut of_length = vec![0..0, 0..kept.0.len() as u32];
    for length in 2..=longest {
        let (matched, mut found) = (kept.matched(&matcher, program), Vec::new());
        let splits = (1..length).map(|first| (of_length[first].clone(), of_length[length - first].clone()));
        let pairs = splits.flat_map(|(functions, arguments)| {
            functions.flat_map(move |function| arguments.clone().map(move |argument| [function, argument]))
        });
        // The hole is the first pattern, so a general pattern comes before those that it covers.
        for [function, argument] in pairs {
            if matcher.of_application(&matched[function as usize], &matched[argument as usize]).is_none() {
                continue;
            }
            let sides = [function, argument].map(PatternId);
            let least = match kept.normal_form(Pattern::Application(sides), &mut store, equality) {
                Some(normal_form) if length < longest => *shortest.entry(normal_form).or_insert(length),
                normal_form => {
                    normal_form.and_then(|normal_form| shortest.get(&normal_form).copied()).unwrap_or(length)
                }
            };
            if least == length {
                kept.0.push(Pattern::Application(sides));
            } else if !found.iter().any(|&general| kept.covers(general, sides)) {
                found.push(sides);
            }
        }
        of_length.push(of_length[length - 1].end..kept.0.len() as u32);
        found.into_iter().for_each(|pattern| matcher.seek(pattern, |id| kept.sides(id)));
    }
    matcher
}
