//! Writes what `--echo` adds to a row: its input as text, and the other columns of its table.

use std::borrow::Cow;
use std::sync::{Arc, Once};

use warpler::input::Field;
use warpler::job::{EchoFields, Layout, Value, echoed_name};

use crate::failure::say;

/// The names that these columns of the input have in a header.
pub(super) fn names(columns: &[Arc<str>]) -> impl Iterator<Item = Cow<'_, str>> {
    columns.iter().map(|name| echoed_name(name, Layout::Printed))
}

/// A value for each of `columns`, which a header has named.
pub(super) fn cells<'a>(fields: &'a [Field], columns: &'a [Arc<str>]) -> impl Iterator<Item = Value<'a>> {
    static UNNAMED: Once = Once::new();
    let is_in_order = fields.iter().map(|field| &field.name).eq(columns);
    if !is_in_order
        && let Some(Field { name, .. }) = fields.iter().find(|field| !columns.contains(&field.name))
    {
        UNNAMED.call_once(|| {
            say(format_args!("warning: the column `{name}` comes after the header was written, and is left out; --format jsonl keeps it"));
        });
    }
    columns.iter().enumerate().map(move |(nth, name)| {
        let field =
            if is_in_order { fields.get(nth) } else { fields.iter().find(|field| field.name == *name) };
        field.map_or(Value::Null, Value::from)
    })
}

/// Each field with its name in a JSON object.
pub(super) fn named(fields: &[Field]) -> impl Iterator<Item = (Cow<'_, str>, Value<'_>)> {
    fields.iter().map(|field| (echoed_name(&field.name, Layout::Printed), Value::from(field)))
}

/// Such as `from K a b; id = 7`.
pub(super) fn as_comment(echo: &EchoFields<'_>) -> String {
    let fields = echo.fields.iter().map(|field| format!("{} = {}", field.name, field.text));
    let parts: Vec<String> = echo.term.iter().map(|term| format!("from {term}")).chain(fields).collect();
    parts.join("; ").replace(char::is_control, " ")
}
