//! The library's messages, with each setting called by its option.

use warpler::{Message, Setting};

pub(super) fn worded(message: &Message) -> String {
    message.worded(|setting| match setting {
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
    })
}
