//! The flow analyses that are tried, in order. Each proves some terms that the others cannot.

use crate::prove::budget::Work;

/// How much of a term decides its family.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// A subterm of up to so many leaves is always told from all others.
    pub whole: u32,
    /// Of a larger subterm, only what lies within so many levels of the root counts.
    pub depth: usize,
    /// How many levels an argument lies below its application. A function lies one below.
    pub stride: usize,
}

impl Precision {
    pub const DEEPEST: usize = 8;

    pub const EXACT: Self = Self { whole: u32::MAX, depth: 0, stride: 1 };
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Classification {
    ByOutline,
    ByValue,
    /// By value, and then as [`Strict`](super::strict::Strict) does.
    Strict,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub classification: Classification,
    pub precision: Precision,
    pub budget: Work,
}

const fn attempt(
    classification: Classification,
    (whole, depth, stride): (u32, usize, usize),
    inferences: u32,
) -> Attempt {
    Attempt { classification, precision: Precision { whole, depth, stride }, budget: Work(inferences) }
}

/// Most terms come back to themselves, so their families need no merging.
const fn exact(inferences: u32) -> Attempt {
    Attempt { classification: Classification::ByValue, precision: Precision::EXACT, budget: Work(inferences) }
}

/// The attempts on a search's unsimplified terms. The shader sorts by outline, with a stride of 1 or 2.
pub(crate) const ON_DEVICE: [Attempt; 3] = [
    attempt(Classification::ByOutline, (6, 8, 2), 1000),
    attempt(Classification::ByOutline, (1, 8, 1), 8000),
    attempt(Classification::ByOutline, (1, 3, 1), 1000),
];

/// The attempts on each distinct needed part of a term, ordered by how many proofs each finds in a second.
/// The first ones are like those of a device.
pub(super) const QUICK: [Attempt; 10] = [
    ON_DEVICE[0],
    ON_DEVICE[2],
    attempt(Classification::ByOutline, (5, 8, 1), 25_000),
    attempt(Classification::Strict, (12, 4, 2), 1500),
    attempt(Classification::ByValue, (5, 4, 1), 1500),
    attempt(Classification::ByOutline, (12, 2, 1), 6000),
    attempt(Classification::Strict, (12, 2, 1), 6000),
    attempt(Classification::ByOutline, (12, 5, 1), 6000),
    attempt(Classification::Strict, (5, 4, 8), 6000),
    exact(2000),
];

/// The order of the quick attempts. It changes which proof is found and how soon, but never whether one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    Usual,
    /// A device has failed with the whole term, so its attempts are the least likely to succeed.
    AfterDevice,
}

pub(super) fn quick(order: Order) -> [Attempt; QUICK.len()] {
    let mut attempts = QUICK;
    if order == Order::AfterDevice {
        attempts.rotate_left(ON_DEVICE.len());
    }
    attempts
}

/// The attempts of the slow prover: coarse ones first, and then all again with ten times the budget.
pub(super) fn slow() -> impl Iterator<Item = Attempt> {
    const SHAPES: [(usize, usize); 9] =
        [(2, 1), (3, 1), (4, 8), (4, 1), (6, 2), (5, 1), (8, 2), (6, 1), (8, 1)];
    [40_000, 400_000].into_iter().flat_map(|inferences| {
        let merging = SHAPES.into_iter().flat_map(move |(depth, stride)| {
            [12, 6, 20, 1].into_iter().flat_map(move |whole| {
                [Classification::Strict, Classification::ByOutline, Classification::ByValue]
                    .map(|classification| attempt(classification, (whole, depth, stride), inferences))
            })
        });
        [exact(inferences)].into_iter().chain(merging)
    })
}
