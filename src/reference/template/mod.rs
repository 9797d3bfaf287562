//! The template-instantiation machine of Peyton Jones and Lester's tutorial: the reference for Core.

mod heap;
mod instantiate;
mod lift;
mod machine;
mod primitives;
mod result;
mod rule;
mod show;
#[cfg(test)]
mod tests;

pub(crate) use machine::TemplateMachine;
