//! Seeded random terms, for benchmarks and tests.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Builder, DeBruijn, Language, Name, Node, PrefixBuilder, Term};

/// Endless terms whose leaves are the ASCII `letters`: upper-case for combinators, lower-case for
/// variables. The size is uniform in `leaves`, and each application splits its leaves uniformly.
pub fn random_terms(
    letters: &str,
    leaves: RangeInclusive<u32>,
    seed: u64,
) -> impl Iterator<Item = Term> + use<> {
    let leaf = |letter: u8| {
        let make = if letter.is_ascii_uppercase() { Node::combinator } else { Node::variable };
        Name::letter(letter).map(make)
    };
    let alphabet: Vec<Node> = letters.bytes().filter_map(leaf).collect();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let size = random.random_range(leaves.clone());
        let mut builder = Builder::with_capacity(size as usize);
        // A size still to build, or `None` to apply the last two terms built.
        let mut todo = vec![Some(size)];
        let mut built = Vec::new();
        while let Some(next) = todo.pop() {
            match next {
                Some(0 | 1) => built.push(alphabet[random.random_range(0..alphabet.len())]),
                Some(size) => {
                    let left = random.random_range(1..size);
                    todo.extend([None, Some(size - left), Some(left)]);
                }
                None => {
                    let operands = built.split_off(built.len() - 2);
                    built.push(builder.apply(operands[0], operands[1]));
                }
            }
        }
        builder.finish(built[0])
    })
}

/// Endless lambda terms of up to about `leaves` variables, most of them bound, and rich in redexes.
pub fn random_lambda_terms(leaves: u32, free: &str, seed: u64) -> impl Iterator<Item = Term> + use<> {
    let free: Vec<Node> = free.bytes().filter_map(Name::letter).map(Node::variable).collect();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let mut term = PrefixBuilder::default();
        // The leaves of each part still to build, and the binders around it.
        let mut todo = vec![(random.random_range(1..=leaves), 0)];
        while let Some((size, binders)) = todo.pop() {
            let is_free = !free.is_empty() && random.random_ratio(1, 10);
            let binds = !is_free && (binders == 0 || random.random_ratio(if size > 2 { 3 } else { 1 }, 5));
            let mut parts = Vec::new();
            let mut left = size - 1;
            while left > 0 && parts.len() < 2 {
                let share = if parts.is_empty() { random.random_range(1..=left) } else { left };
                parts.push((share, binders));
                left -= share;
            }
            let head = if binds {
                let first = if parts.is_empty() { 1 } else { parts.remove(0).0 + 1 };
                parts.insert(0, (first, binders + 1));
                Node::LAMBDA
            } else if is_free {
                free[random.random_range(0..free.len())]
            } else {
                let reach = random.random_range(1..=binders);
                Node::index(DeBruijn(random.random_range(1..=reach)))
            };
            term.push(head, parts.len() as u32);
            todo.extend(parts.into_iter().rev());
        }
        term.finish(Language::Lambda).expect("every part has been built")
    })
}
