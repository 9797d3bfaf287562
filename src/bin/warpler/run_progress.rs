//! Shows how far `run` has come.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use warpler::Monitor;

pub(super) fn progress(monitor: Monitor) -> ProgressBar {
    let show = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
        let progress = monitor.progress();
        let read = progress.share_read.map(|share| format!("{:.0}% read, ", 100.0 * share));
        write!(out, "{}{} done", read.unwrap_or_default(), progress.done).unwrap_or_default();
    };
    let style =
        ProgressStyle::with_template("{spinner} {progress}, {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new_spinner().with_style(style.with_key("progress", show));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
