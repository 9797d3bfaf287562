//! The flow analyses that are tried, in order. Each proves some terms that the others cannot.

use super::flow::Budget;
use super::sorters::Precision;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sorting {
    ByOutline,
    ByValue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub sorting: Sorting,
    pub precision: Precision,
    pub budget: Budget,
}

const fn attempt(sorting: Sorting, (whole, depth, stride): (u32, usize, usize), tasks: u32) -> Attempt {
    Attempt { sorting, precision: Precision { whole, depth, stride }, budget: Budget(tasks) }
}

/// Most terms come back to themselves, so their families need no merging.
const fn exact(tasks: u32) -> Attempt {
    Attempt { sorting: Sorting::ByValue, precision: Precision::EXACT, budget: Budget(tasks) }
}

/// For each distinct needed part of a term.
pub(super) const QUICK: [Attempt; 8] = [
    attempt(Sorting::ByOutline, (6, 8, 2), 2000),
    attempt(Sorting::ByOutline, (1, 3, 1), 2000),
    attempt(Sorting::ByOutline, (1, 8, 1), 8000),
    attempt(Sorting::ByValue, (6, 5, 1), 3000),
    attempt(Sorting::ByOutline, (6, 2, 1), 8000),
    exact(4000),
    attempt(Sorting::ByOutline, (6, 4, 8), 30_000),
    attempt(Sorting::ByOutline, (6, 8, 1), 50_000),
];

/// For the term as it is written. A device makes the same one.
pub(crate) const ON_DEVICE: Attempt = QUICK[0];

/// Coarse ones first, and then all again with more patience.
pub(super) fn slow() -> impl Iterator<Item = Attempt> {
    const SHAPES: [(usize, usize); 9] =
        [(2, 1), (3, 1), (4, 8), (4, 1), (6, 2), (5, 1), (8, 2), (6, 1), (8, 1)];
    [40_000, 400_000].into_iter().flat_map(|tasks| {
        let merging = SHAPES.into_iter().flat_map(move |(depth, stride)| {
            [12, 6, 20, 1].into_iter().flat_map(move |whole| {
                [Sorting::ByOutline, Sorting::ByValue]
                    .map(|sorting| attempt(sorting, (whole, depth, stride), tasks))
            })
        });
        [exact(tasks)].into_iter().chain(merging)
    })
}
