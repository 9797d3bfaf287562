//! Counts the work that the CPU has done in place of a device, by its reason, for the log.

use std::collections::BTreeMap;

use log::{Level, log};

/// Why the CPU has done work that a device might have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fallback {
    NoDevice,
    NotStarted,
    SmallBlock,
    Shared,
    TakenOver,
    SlowDevice,
    Unanswered,
    DeviceFailed,
    Unfit,
    Outgrown,
    WideLimit,
    Proved,
    ManySurvivors,
}

impl Fallback {
    fn text(self) -> &'static str {
        match self {
            Self::NoDevice => "no adapter was chosen",
            Self::NotStarted => "auto had not started a device yet",
            Self::SmallBlock => "auto keeps small blocks of input on the CPU",
            Self::Shared => "auto shares the work, and the devices had enough",
            Self::TakenOver => "the CPU was idle, and took them over from a device",
            Self::SlowDevice => "auto found the devices too slow",
            Self::Unanswered => "a device did not answer in time",
            Self::DeviceFailed => "a device has failed",
            Self::Unfit => "they are invalid, or too large to send to a device",
            Self::Outgrown => "they outgrew the longest tape of a device",
            Self::WideLimit => "their steps or sizes passed 32 bits",
            Self::Proved => "a proof on the CPU showed that they diverge",
            Self::ManySurvivors => "a walk left more classes open than the search's memory allows",
        }
    }
}

/// What the CPU has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Work {
    /// Runs of a batch's instances, or of a walk's survivors.
    Runs,
    Walks,
    Proofs,
}

#[derive(Clone, Default)]
pub(super) struct Fallbacks(BTreeMap<(Work, Fallback), u64>);

impl Fallbacks {
    pub fn add(&mut self, work: Work, reason: Fallback, count: u64) {
        let sum = self.0.entry((work, reason)).or_default();
        *sum = sum.saturating_add(count);
    }

    /// Logs a line for each count that has grown since `earlier`.
    pub fn log_since(&self, earlier: &Self, level: Level) {
        for (key @ &(work, reason), total) in &self.0 {
            let count = total - earlier.0.get(key).unwrap_or(&0);
            let (verb, unit) = match work {
                Work::Runs => ("reduced", "instances"),
                Work::Walks => ("walked", "terms"),
                Work::Proofs => ("tried the proofs of", "classes"),
            };
            if count > 0 {
                log!(level, "the CPU {verb} {count} {unit}: {}", reason.text());
            }
        }
    }
}
