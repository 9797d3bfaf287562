//! The part of a result that no later step can change.

use crate::model::options::{Options, Steps, Target};
use crate::model::outcome::{Outcome, Status, Stop};
use crate::system::headroom::Reservation;
use crate::term::{Language, Measure, Node, PrefixBuilder, Shape, Size};

/// What a head takes here, and then in the term.
const HEAD_BYTES: usize = 20;

pub(super) struct Finished<'a> {
    options: &'a Options,
    pub language: Language,
    /// In reading order, with their numbers of arguments. A binder's first argument is its body.
    heads: Vec<(Node, u32)>,
    pub size: Size,
    reservation: Reservation,
}

impl<'a> Finished<'a> {
    pub fn new(language: Language, options: &'a Options) -> Self {
        Self { options, language, heads: Vec::new(), size: Size(0), reservation: Reservation::default() }
    }

    /// Whether the target is reached, so that the rest of the term stays as it is.
    pub fn is_far_enough(&self) -> bool {
        self.options.target == Target::Head && self.size.0 > 0
    }

    pub fn push(&mut self, head: Node, arguments: usize) -> Result<(), Stop> {
        let size = match self.language {
            Language::Combinators | Language::Core => 1,
            Language::Lambda => {
                u64::from(Measure::BITS.of_leaf(head)) + u64::from(Measure::BITS.apply) * arguments as u64
            }
        };
        if size > self.options.max_size.0 - self.size.0
            || matches!(head.shape(), Shape::Variable(name) if name.is_opaque())
        {
            return Err(Status::TooLarge.into());
        }
        self.size.0 += size;
        if self.options.keep_results {
            self.reservation.cover(HEAD_BYTES * self.heads.len())?;
            self.heads.push((head, arguments as u32));
        }
        Ok(())
    }

    pub fn builder(&self) -> PrefixBuilder {
        let mut term = PrefixBuilder::with_capacity(self.heads.len());
        for &(head, arguments) in &self.heads {
            term.push(head, arguments);
        }
        term
    }

    pub fn halted(&self, steps: Steps) -> Outcome {
        Outcome::halted(steps, self.size, self.builder().finish(self.language))
    }
}
