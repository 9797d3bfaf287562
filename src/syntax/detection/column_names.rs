//! The names of columns that mean something to the reader of tables.

/// The columns that hold terms unless another is named, in order of preference.
pub(crate) const USUAL_COLUMNS: [&str; 2] = ["term", RESULT];

/// The columns of warpler's own results that say how to read them back.
pub(crate) const RESULT: &str = "result";
pub(crate) const SIZE: &str = "size";

/// Whether a column of this name is the one that is `wanted`.
pub(crate) fn is_named(name: &str, wanted: &str) -> bool {
    name.trim().trim_start_matches('#').trim_start().eq_ignore_ascii_case(wanted.trim())
}
