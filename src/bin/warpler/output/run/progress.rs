//! Shows how far `run` has come, on a line that gives way to rows and messages.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use warpler::{Monitor, Progress};

use crate::exit::lock;

const TICK: Duration = Duration::from_millis(200);

/// Rows that scroll past more often are progress enough.
const QUIET: Duration = Duration::from_millis(350);

struct Line {
    bar: Option<ProgressBar>,
    quiet_since: Instant,
    has_ended: bool,
}

impl Line {
    fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn show(&mut self, text: String) {
        let style = || ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
        self.bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style())).set_message(text);
        self.bar.iter().for_each(ProgressBar::tick);
    }
}

/// It is shown until it is dropped, if stderr is a terminal.
pub(super) struct RunProgress {
    line: Arc<Mutex<Line>>,
    _stops_ticks: Sender<()>,
}

impl RunProgress {
    pub fn start(monitor: Monitor) -> Self {
        let (started, (stop, stopped)) = (Instant::now(), crossbeam_channel::bounded(0));
        let line = Arc::new(Mutex::new(Line { bar: None, quiet_since: started, has_ended: false }));
        let shared = Arc::clone(&line);
        let tick = move || {
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (progress, mut line) = (monitor.progress(), lock(&shared));
                if line.has_ended || line.quiet_since.elapsed() < QUIET || may_await_typing(progress) {
                    line.clear();
                } else {
                    line.show(describe(progress, started.elapsed()));
                }
            }
        };
        if io::stderr().is_terminal() {
            // Without the thread there is only no line.
            std::thread::Builder::new().spawn(tick).ok();
        }
        Self { line, _stops_ticks: stop }
    }

    /// Lets `write` have the terminal.
    pub fn give_way<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut line = lock(&self.line);
        line.clear();
        let written = write();
        line.quiet_since = Instant::now();
        written
    }
}

impl Drop for RunProgress {
    fn drop(&mut self) {
        let mut line = lock(&self.line);
        line.has_ended = true;
        line.clear();
    }
}

fn may_await_typing(progress: Progress) -> bool {
    let has_length = progress.total.is_some() || progress.share_read.is_some();
    !has_length && progress.longest_run.is_none() && io::stdin().is_terminal()
}

fn describe(progress: Progress, elapsed: Duration) -> String {
    let percent = |share: f64| (100.0 * share).floor();
    let read = progress.share_read.map(|share| format!("{}% read", percent(share)));
    let fuel = progress.share_of_fuel.map(|share| format!(" ({}% of its fuel)", percent(share)));
    let run = (progress.longest_run)
        .map(|steps| format!("one at step {}{}", HumanCount(steps.0), fuel.unwrap_or_default()));
    let parts = [read, Some(format!("{} done", progress.done)), run, Some(format!("{}s", elapsed.as_secs()))];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_shows_its_steps_and_its_fuel() {
        let mut progress = Progress::default();
        assert_eq!(describe(progress, Duration::ZERO), "0 done, 0s");
        progress.longest_run = Some(warpler::Steps(2_500_000));
        progress.share_of_fuel = Some(0.259);
        assert_eq!(
            describe(progress, Duration::from_secs(3)),
            "0 done, one at step 2,500,000 (25% of its fuel), 3s"
        );
    }
}
