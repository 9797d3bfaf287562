//! The library's messages as a Python user reads them: with keywords for settings, and indices for items.

use warpler::job::Place;
use warpler::{Message, Setting};

/// A source whose name ends so is a list, and its lines are items.
pub const LIST_MARK: &str = "[]";

fn keyword(setting: Setting) -> String {
    match setting {
        Setting::Target => "`to`".to_owned(),
        Setting::Notation => "`lang`".to_owned(),
        Setting::Domain => "`basis`".to_owned(),
        Setting::Definitions => "`defs`".to_owned(),
        Setting::Arguments => "apply()".to_owned(),
        Setting::NoProve => "prove=False".to_owned(),
        Setting::Prove | Setting::Settle | Setting::Thorough => format!("{}=True", setting.name()),
        namesake => format!("`{}`", namesake.name()),
    }
}

/// The name of the list and the index in it, if the place is an item.
pub fn item(place: &Place) -> Option<(&str, u64)> {
    Some((place.source.as_deref()?.strip_suffix(LIST_MARK)?, place.line.checked_sub(1)?))
}

/// What a message that has this place starts with.
pub fn worded_place(place: &Place) -> String {
    match (item(place), place.column) {
        (Some((list, index)), Some(column)) => format!("{list}[{index}], column {column}: "),
        (Some((list, index)), None) => format!("{list}[{index}]: "),
        (None, _) => place.to_string(),
    }
}

pub fn worded(message: &Message) -> String {
    match message.split_place() {
        Some((place, cause)) => worded_place(place) + &cause.worded(keyword),
        None => message.worded(keyword),
    }
}
