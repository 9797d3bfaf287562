//! Whether a device is worth feeding under `auto`, by the speeds measured on the job itself.

use std::time::{Duration, Instant};

use log::{debug, info};

/// The shortest sample that shows what a device can do. In a shorter one, most lanes may be idle.
const SHORTEST_SAMPLE: Duration = Duration::from_millis(100);

/// A device's least share of the total speed. Feeding a slower one costs the CPU more than it gives.
const LEAST_SHARE: f64 = 0.15;

/// How long a slow device is left out. Later work may suit it better.
const REST: Duration = Duration::from_secs(30);

/// Work done, in any unit that both engines share, and the time that it took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SpeedSample {
    pub work: u64,
    pub time: Duration,
}

impl SpeedSample {
    fn speed(self) -> f64 {
        self.work as f64 / self.time.as_secs_f64().max(1e-9)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SpeedCheck {
    /// Whether the first sample is over. That one includes compiling the kernel, and is ignored.
    is_warm: bool,
    /// Whether the last sample was slow. The work of a job varies, so only two in a row count.
    was_slow: bool,
    resting_since: Option<Instant>,
}

impl SpeedCheck {
    pub fn record(&mut self, device: SpeedSample, cpu: SpeedSample) {
        if std::mem::replace(&mut self.is_warm, true) && device.time >= SHORTEST_SAMPLE {
            let is_slow = device.speed() < LEAST_SHARE * (device.speed() + cpu.speed());
            let speeds = format_args!("{:.0} a second against the CPU's {:.0}", device.speed(), cpu.speed());
            debug!("auto: over {:.2?} a device did {speeds}", device.time);
            if std::mem::replace(&mut self.was_slow, is_slow) && is_slow {
                if self.keeps_device() {
                    info!(
                        "auto: a device gets no work for {REST:?}, since it was slow twice, last with {speeds}"
                    );
                }
                self.resting_since = Some(Instant::now());
            }
        }
    }

    pub fn doubts_device(&self) -> bool {
        self.was_slow
    }

    pub fn keeps_device(&self) -> bool {
        self.resting_since.is_none_or(|since| since.elapsed() > REST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After these samples of the device, beside a CPU that does 1000 a second.
    fn keeps_device(samples: &[(u64, u64)]) -> bool {
        let mut speed_check = SpeedCheck::default();
        for &(work, milliseconds) in samples {
            let cpu = SpeedSample { work: 1000, time: Duration::from_secs(1) };
            speed_check.record(SpeedSample { work, time: Duration::from_millis(milliseconds) }, cpu);
        }
        speed_check.keeps_device()
    }

    #[test]
    fn only_a_device_that_stays_slow_with_enough_work_is_left_out() {
        assert!(keeps_device(&[(1, 50); 9]));
        assert!(keeps_device(&[(1, 5000), (10, 500), (900, 500), (10, 500)]));
        assert!(!keeps_device(&[(1, 50), (10, 500), (10, 500)]));
    }
}
