//! How to read an input.

use crate::syntax::Notation;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadMode {
    /// The notation of every term; `None` tells each by its content.
    pub notation: Option<Notation>,
    pub whole: bool,
    pub single_letter: bool,
    /// Whether the input is several arguments, so that a `let` in the first does not take them all.
    pub several_texts: bool,
    /// Whether the input is one program, and so one term unless it starts with definitions.
    pub one_program: bool,
    /// Whether bits after a `blc` term are its input.
    pub takes_input: bool,
    /// Whether serialised bits start with a loader twice, whatever loader it is.
    pub header: bool,
    /// Whether each statement keeps an [`Echo`].
    pub echo: bool,
    /// Whether the input is read for its definitions alone.
    pub only_definitions: bool,
}
