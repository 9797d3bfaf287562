//! Seeded batches that benchmarks and tools have in common.

use super::{Term, random_terms};

/// Random BCKW terms of 10 to 40 leaves, to run with a fuel of 1000.
///
/// Most stop within a few dozen steps and several percent never do, so lanes finish far apart.
pub fn skewed_terms(count: usize, seed: u64) -> Vec<Term> {
    random_terms("BCKW", 10..=40, seed).take(count).collect()
}
