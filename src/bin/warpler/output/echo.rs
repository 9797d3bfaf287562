//! What `--echo` adds to a row: its input as text, and the other columns of its table.

use std::borrow::Cow;
use std::sync::{Arc, Once};

use warpler::input::Field;

use super::format::inert;
use crate::failure::say;

/// The fields of our own rows. A column of the input with such a name gets `input_` before it.
const OWN_FIELDS: &str = "index status steps size result line file message input output output_hex cells exit_code \
    function argument exact_size term";

pub(crate) struct EchoFields<'a> {
    /// `None` for a program that has no input.
    pub term: Option<Cow<'a, str>>,
    pub fields: &'a [Field],
    /// Those that a header has named.
    pub columns: &'a [Arc<str>],
}

/// So is one that has the prefix already, or two could end with one name.
fn renamed(name: &str) -> Cow<'_, str> {
    let is_own = OWN_FIELDS.split(' ').any(|own| own == name.trim_start_matches("input_"));
    if is_own { format!("input_{name}").into() } else { name.into() }
}

/// The cells that a header gains.
pub(crate) fn header(columns: &[Arc<str>]) -> impl Iterator<Item = Cow<'_, str>> {
    ["term".into()].into_iter().chain(columns.iter().map(|name| renamed(name)))
}

impl EchoFields<'_> {
    /// One for each of [`header`].
    pub fn cells(&self) -> Vec<Cow<'_, str>> {
        static UNNAMED: Once = Once::new();
        let is_in_order = self.fields.iter().map(|field| &field.name).eq(self.columns);
        if !is_in_order
            && let Some(field) = self.fields.iter().find(|field| !self.columns.contains(&field.name))
        {
            let name = &field.name;
            UNNAMED.call_once(|| {
                say(format_args!("warning: the column `{name}` comes after the header was written, and is left out; --format jsonl keeps it"));
            });
        }
        let cell = |(nth, name): (usize, &Arc<str>)| {
            let field = if is_in_order {
                self.fields.get(nth)
            } else {
                self.fields.iter().find(|field| field.name == *name)
            };
            field.filter(|field| !field.is_json || field.text != "null").map_or("", |field| &field.text)
        };
        let term = self.term.as_deref().unwrap_or_default();
        [term].into_iter().chain(self.columns.iter().enumerate().map(cell)).map(inert).collect()
    }

    /// Adds them to the JSON object that `out` ends with.
    pub fn add_to_object(&self, out: &mut Vec<u8>) {
        let put = |out: &mut Vec<u8>, text: Option<&str>| {
            serde_json::to_writer(out, &text).expect("memory accepts any bytes")
        };
        out.pop();
        out.extend_from_slice(b",\"term\":");
        put(out, self.term.as_deref());
        for Field { name, text, is_json, .. } in self.fields {
            out.push(b',');
            put(out, Some(&renamed(name)));
            out.push(b':');
            if *is_json { out.extend_from_slice(text.as_bytes()) } else { put(out, Some(text)) }
        }
        out.push(b'}');
    }

    /// Such as `from K a b; id = 7`.
    pub fn as_comment(&self) -> String {
        let fields = self.fields.iter().map(|field| format!("{} = {}", field.name, field.text));
        let parts: Vec<String> = self.term.iter().map(|term| format!("from {term}")).chain(fields).collect();
        parts.join("; ").replace(char::is_control, " ")
    }
}
