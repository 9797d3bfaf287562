//! The library's messages, with each setting called by its option.

use warpler::{Message, Setting};

pub(super) fn worded(message: &Message) -> String {
    printable(message.worded(|setting| match setting {
        Setting::Target => "--to".to_owned(),
        Setting::Rules => "--rule".to_owned(),
        Setting::Notation => "--lang".to_owned(),
        Setting::Domain => "--basis".to_owned(),
        Setting::Sizes => "--size".to_owned(),
        Setting::Goals => "--goal".to_owned(),
        Setting::Examples => "--example".to_owned(),
        Setting::Definitions => "--defs".to_owned(),
        Setting::Cells => "--cell".to_owned(),
        Setting::Arguments => "--apply-to".to_owned(),
        namesake => format!("--{}", namesake.name().replace('_', "-")),
    }))
}

/// The names of files and columns, and goals, come from outside, and must not command the terminal.
pub(super) fn printable(text: String) -> String {
    let is_command = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    let shown = |c: char| if is_command(c) { format!("<U+{:04X}>", u32::from(c)) } else { c.to_string() };
    if text.contains(is_command) { text.chars().map(shown).collect() } else { text }
}
