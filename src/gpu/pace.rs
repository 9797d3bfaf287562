//! How long a dispatch runs: long enough to hide its overhead, and short enough for a desktop.

use std::time::Duration;

/// The longest dispatch in software.
/// Lavapipe silently ends an invocation's loops after about 65,535 iterations in all.
const MOST_SOFTWARE_TICKS: u32 = 4096;
const MOST_TICKS: u32 = 1 << 15;

/// The length of the first dispatch, which is safe on the smallest card.
const FIRST_TICKS: u32 = 128;
const LEAST_TICKS: u32 = 32;

/// The most that one measurement changes the length by.
const MOST_CHANGE: f64 = 4.0;

/// What decides the length of a dispatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pacing {
    /// A dispatch is to take about this long.
    Time(Duration),
    /// A dispatch has this many ticks.
    Ticks(u32),
}

/// What a dispatch was given.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slice {
    pub ticks: u32,
    /// About how many lanes had work.
    pub load: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pacing: Pacing,
    most_ticks: u32,
    /// The ticks that fill the time, under this load.
    known: Slice,
}

impl Pace {
    pub fn new(pacing: Pacing, is_software: bool) -> Self {
        let most_ticks = if is_software { MOST_SOFTWARE_TICKS } else { MOST_TICKS };
        Self { pacing, most_ticks, known: Slice { ticks: FIRST_TICKS, load: u64::MAX } }
    }

    /// The length of a dispatch for `load` busy lanes. More lanes than last measured get fewer ticks in
    /// proportion. Fewer lanes get no more ticks, since they need not be any quicker.
    pub fn slice(&self, load: u64) -> Slice {
        let ticks = match self.pacing {
            Pacing::Ticks(ticks) => ticks,
            Pacing::Time(_) => {
                let share = (self.known.load as f64 / load as f64).min(1.0);
                ((f64::from(self.known.ticks) * share) as u32).max(LEAST_TICKS)
            }
        };
        Slice { ticks: ticks.min(self.most_ticks), load }
    }

    /// The longest lane of `given` ran for `ticks`, and the dispatch took `time`.
    pub fn record(&mut self, given: Slice, ticks: u32, time: Duration) {
        let Pacing::Time(wanted) = self.pacing else { return };
        // One that ran out of work shows mostly its overhead.
        if 2 * ticks >= given.ticks || time > wanted {
            let change = wanted.div_duration_f64(time).clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
            let ticks = (f64::from(ticks.max(given.ticks / 2)) * change) as u32;
            self.known = Slice { ticks: ticks.clamp(LEAST_TICKS, self.most_ticks), load: given.load };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WANTED: Duration = Duration::from_millis(15);

    /// The time of each dispatch on a card with this speed, whose lanes make at most a tick a microsecond.
    fn times(ticks_a_second: f64, loads: &[u64]) -> Vec<Duration> {
        let mut pace = Pace::new(Pacing::Time(WANTED), false);
        let time = |&load: &u64| {
            let slice = pace.slice(load);
            let tick = (load as f64 / ticks_a_second).max(1e-6);
            let time = Duration::from_secs_f64(2e-4 + f64::from(slice.ticks) * tick);
            pace.record(slice, slice.ticks, time);
            time
        };
        loads.iter().map(time).collect()
    }

    #[test]
    fn dispatches_settle_between_10_and_20_ms_on_any_card() {
        for speed in [4e8, 3e9, 5e10] {
            let times = times(speed, &[131_072; 12]);
            assert!(times[5..].iter().all(|time| (10..20).contains(&time.as_millis())), "{times:?}");
        }
    }

    #[test]
    fn a_flood_after_a_trickle_makes_no_long_dispatch() {
        let times = times(4e8, &[[10; 10], [131_072; 10]].concat());
        assert!(times.iter().all(|time| time.as_millis() < 20), "{times:?}");
    }

    #[test]
    fn a_software_adapter_stays_within_its_loops() {
        assert_eq!(Pace::new(Pacing::Ticks(1 << 20), true).slice(1).ticks, MOST_SOFTWARE_TICKS);
    }
}
