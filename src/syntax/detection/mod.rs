//! Tells what a text is by its content: its notation, and whether warpler printed it or it heads a table.

pub(crate) mod column_names;
pub(crate) mod detect;
pub(crate) mod printed;
