//! The terms of a class, or some of them.

use rayon::prelude::*;

use super::Plan;
use crate::compile::space::{Ranks, Space};
use crate::machine::{Class, Sketch, Unranker};
use crate::term::Term;

/// How many members of a class one thread builds in a row.
pub(crate) const MEMBERS_A_PIECE: u64 = 256;

/// A class that needs more than its walk.
#[derive(Debug)]
pub(crate) struct Unsettled {
    pub class: Class,
    pub sketch: Sketch,
}

/// Consecutive members of a class.
#[derive(Clone, Copy)]
pub(crate) struct Members<'a> {
    sketch: &'a Sketch,
    /// How many of the sketch's ranks come before them.
    skipped: u64,
    pub ranks: Ranks,
}

impl<'a> Members<'a> {
    /// The first is the member that `sketch` means.
    pub fn new(sketch: &'a Sketch, ranks: Ranks) -> Self {
        Self { sketch, skipped: 0, ranks }
    }

    pub fn of(Unsettled { class, sketch }: &'a Unsettled) -> Self {
        Self::new(sketch, class.ranks)
    }

    /// A sketch that means the first of them.
    pub fn sketch(self) -> Sketch {
        Sketch { image: self.sketch.image.clone(), offset: self.sketch.offset + self.skipped }
    }

    pub fn pieces(self, most: u64) -> impl Iterator<Item = Self> {
        self.ranks.pieces(most).map(move |ranks| Self {
            skipped: self.skipped + (ranks.first.0 - self.ranks.first.0),
            ranks,
            ..self
        })
    }

    pub fn terms(self, plan: &'a Plan, space: &'a Space<'a>) -> impl Iterator<Item = Term> {
        let members = Unranker::of_class(space, self.sketch, self.skipped).members(&plan.program);
        members.take(self.ranks.count as usize)
    }
}

/// Puts classes in order, and joins the parts of one that the edges of jobs have cut.
pub(crate) fn join(classes: &mut Vec<Unsettled>) {
    classes.par_sort_unstable_by_key(|unsettled| unsettled.class.ranks);
    classes.dedup_by(|next, Unsettled { class, sketch }| {
        let goes_on = next.class.ranks.first == class.ranks.end()
            && next.sketch.offset == sketch.offset + class.ranks.count
            && next.sketch.image == sketch.image;
        class.ranks.count += if goes_on { next.class.ranks.count } else { 0 };
        goes_on
    });
}
