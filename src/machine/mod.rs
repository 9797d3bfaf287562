//! The tape machine on the CPU. It gives the same answers as `shaders/`, whose README pairs each shader
//! with its twin here. It also has faster loops for long runs, which have no twin.
//!
//! # Safety
//!
//! The step loops reach the tape without bounds checks. Between any two actions they keep this true:
//!
//! 1. `free <= top <= base <= words.len()`.
//! 2. Every Nest that can be reached points below `free`, and every return mark holds an earlier base.
//! 3. Whatever counts its way to a word finds one there: an index in its environment, and a rule's
//!    parameter or a Core operand on the spine.
//! 4. Every combinator is one that the dialect can reduce, so a stuck one has few arguments to write back.
//!
//! A loop checks for room before an action, and for arguments before a step. The rest holds because it
//! held of the words that came in, and this module is the boundary at which that is made sure:
//!
//! | what comes in | why it can be trusted |
//! |---|---|
//! | a `Program` | Its templates, code, cells and reserve are private, and compiled from checked parts |
//! | a `Term` | [`Lane::start`] compiles it, which refuses a loose pair, a free index or a foreign leaf |
//! | a `Space` | [`Walker::new`] checks it, and borrows it from then on. A `Grammar`'s tables are private |
//! | a [`Sketch`] | It never reaches a tape: it only gives terms |
//! | a length of tape | It is only a wish, and is raised to what the image and the reserve need |
//! | the order of calls | A [`Lane`] resumes only an instance that has started and is not over |
//!
//! No tape goes out. An [`Observer`] gets a [`Snapshot`], which only reads, and checks its bounds.

mod calculus;
mod collector;
mod combinator;
mod core;
mod dialects;
mod lambda;
mod lane;
mod marks;
mod observer;
mod read_back;
mod repeats;
mod tape;
#[cfg(test)]
mod tests;
mod trap;
mod walk;
mod world;

pub(crate) use lane::{Allowance, FIRST_TAPE_WORDS, Lane};
pub(crate) use observer::{Event, Observer, Snapshot};
pub(crate) use walk::unrank::{Sketch, Unranker, mix_bits};
pub(crate) use walk::{Class, Triage, Walker};
