//! Keeps the likeness of each part of a candidate while its holes are filled. Twin of `shaders/search/sift.wgsl`.

use super::unrank::Unranker;
use crate::compile::sieve::{Likeness, Sieve};
use crate::compile::space::Space;

pub(super) struct Sifter {
    /// For each word of the image.
    likenesses: Vec<Likeness>,
    /// For each group, the word that points to it.
    parents: Vec<u32>,
    /// The words before this one hold whole unknowns.
    first_part: usize,
    /// What each change has overwritten.
    journal: Vec<(u32, Likeness)>,
}

impl Sifter {
    pub fn new(space: &Space<'_>) -> Self {
        Self {
            likenesses: vec![Likeness::HOLE; 2 * space.image_groups],
            parents: vec![0; space.image_groups],
            first_part: 2 * space.fixed_groups(),
            journal: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn changes(&self) -> usize {
        self.journal.len()
    }

    /// Undoes all but the first `changes`.
    #[inline(always)]
    pub fn rewind(&mut self, changes: usize) {
        for (at, old) in self.journal.drain(changes..).rev() {
            self.likenesses[at as usize] = old;
        }
    }

    /// Takes in the hole that was filled last. Returns whether the candidate may still be shortest.
    #[inline(always)]
    pub fn sift(&mut self, sieve: &Sieve, unranker: &Unranker<'_>) -> bool {
        let (mut at, production, new_group) = unranker.last_choice();
        let [mut likeness, function] = sieve.fillings()[production];
        if let Some(group) = new_group {
            self.likenesses[2 * group..][..2].copy_from_slice(&[function, Likeness::HOLE]);
            self.parents[group] = at as u32;
        }
        while likeness != Likeness::WASTEFUL {
            if at < self.first_part || self.likenesses[at] == likeness {
                return true;
            }
            self.journal.push((at as u32, std::mem::replace(&mut self.likenesses[at], likeness)));
            likeness = sieve.apply(self.likenesses[at & !1], self.likenesses[at | 1]);
            at = self.parents[at / 2] as usize;
        }
        false
    }
}
