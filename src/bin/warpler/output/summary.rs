//! What goes to stderr when a job ends.

use std::collections::BTreeMap;

use warpler::job::{Fields, Summary, Verdict};

use crate::failure::{Exit, say};

/// A JSON object, with its fields in alphabetical order.
pub(crate) fn as_json(fields: Fields) -> String {
    serde_json::to_string(&BTreeMap::from_iter(fields)).expect("fields are plain data")
}

/// Prints the summary, and gives the exit code that it calls for.
pub(crate) fn close(Summary { lines, statistics, verdict }: Summary, with_statistics: bool) -> Exit {
    if let Verdict::Mismatch(mismatch) = &verdict {
        say(format_args!("error: {mismatch}"));
    }
    lines.iter().for_each(say);
    if with_statistics {
        say(as_json(statistics));
    }
    match verdict {
        Verdict::Sound => Exit::Success,
        Verdict::BadInstance => Exit::BadInstance,
        Verdict::DeviceFailed | Verdict::Mismatch(_) => Exit::Engine,
    }
}
