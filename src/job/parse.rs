//! The settings that both front ends take as text.

use crate::model::options::Gpus;
use crate::search::{Domain, Listed, Shard};
use crate::system::choice::Choice;

/// `lambda`, or else leaves such as `SK`.
pub fn domain(text: &str) -> Domain {
    if text == "lambda" { Domain::Lambda } else { Domain::combinators(text) }
}

/// Such as `0/8`.
pub fn shard(text: &str) -> Option<Shard> {
    let (index, count) = text.split_once('/')?;
    Shard::new(index.parse().ok()?, count.parse().ok()?)
}

/// `all`, or numbers such as `0,2`.
pub fn gpus(text: &str) -> Option<Gpus> {
    if text.trim().eq_ignore_ascii_case("all") {
        return Some(Gpus::All);
    }
    text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>().map(Gpus::Numbered)
}

/// `all`, or one status.
pub fn listed(text: &str) -> Option<Vec<Listed>> {
    if text == "all" { Some(Listed::ALL.to_vec()) } else { Listed::named(text).map(|status| vec![status]) }
}
