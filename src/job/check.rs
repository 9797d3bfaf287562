//! Verifies a file of certificates, with a note wherever its rules change.

use std::io::Read;
use std::path::Path;

use super::client::{Level, Reporter};
use crate::check::{self, Remark, Summary};
use crate::model::error::Error;

/// As [`check::file`]. `on_refusal` gets each line that does not hold, and why.
pub fn check(
    name: &str,
    input: impl Read + Send + 'static,
    coq: Option<&Path>,
    reporter: &Reporter,
    mut on_refusal: impl FnMut(u64, String) + Send,
) -> Result<Summary, Error> {
    check::file(name, input, coq, |line, remark| match remark {
        Remark::Refused(refusal) => on_refusal(line, refusal.to_string()),
        Remark::Rules(rules) => {
            let change = if rules.is_empty() {
                "there are only the built-in rules".to_owned()
            } else {
                let rules = rules.to_string().trim_end().replace('\n', "\n  ");
                format!("these rules apply, in place of any built-in of the same name:\n  {rules}")
            };
            reporter.tell(Level::Note, format!("{name}: from line {line} on, {change}"));
        }
    })
}
