//! How `auto` divides a job: by the speeds that it measures on the job itself.

use std::time::Duration;

/// A turn this long shows what a device can do. In a shorter one, most lanes may be idle.
const TELLING_TURN: Duration = Duration::from_millis(200);

/// A device with less of the speed costs the CPU more in feeding it than it gives.
const LEAST_SHARE: f64 = 0.15;

/// Work done, in any unit that both engines share, and the time that it took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub work: u64,
    pub time: Duration,
}

impl Turn {
    fn speed(self) -> f64 {
        self.work as f64 / self.time.as_secs_f64().max(1e-9)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance {
    /// The first turn compiles the kernel, and says nothing of the others.
    warm: bool,
    share: f64,
    /// How many telling turns in a row the device has been too slow in.
    slow_turns: u32,
    /// Whether the device's last turn was too short to tell.
    hungry: bool,
}

impl Default for Balance {
    fn default() -> Self {
        Self { warm: false, share: 0.5, slow_turns: 0, hungry: false }
    }
}

impl Balance {
    pub fn record(&mut self, device: Turn, cpu: Turn) {
        if std::mem::replace(&mut self.warm, true) && device.work > 0 {
            self.share = device.speed() / (device.speed() + cpu.speed());
            self.hungry = device.time < TELLING_TURN;
            self.slow_turns = if !self.hungry && self.share < LEAST_SHARE { self.slow_turns + 1 } else { 0 };
        }
    }

    /// The part of the next work to give the device. Each engine keeps enough to be measured again.
    pub fn share(&self) -> f64 {
        self.share.clamp(LEAST_SHARE, 0.98)
    }

    pub fn wants_more(&self) -> bool {
        self.hungry
    }

    /// The work of a job varies, so one slow turn is not enough.
    pub fn keeps_device(&self) -> bool {
        self.slow_turns < 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After these turns of the device, beside a CPU that does 1000 a second.
    fn after(turns: &[(u64, u64)]) -> Balance {
        let mut balance = Balance::default();
        for &(work, milliseconds) in turns {
            let cpu = Turn { work: 1000, time: Duration::from_secs(1) };
            balance.record(Turn { work, time: Duration::from_millis(milliseconds) }, cpu);
        }
        balance
    }

    #[test]
    fn the_share_follows_the_speeds_but_for_the_first_turn() {
        assert_eq!(after(&[(1, 5000)]).share(), 0.5);
        assert_eq!(after(&[(1, 5000), (3000, 1000)]).share(), 0.75);
    }

    #[test]
    fn only_a_device_that_stays_slow_with_enough_work_is_dropped() {
        let starved = after(&[(1, 50); 9]);
        assert!(starved.keeps_device() && starved.wants_more());
        assert!(after(&[(1, 50), (10, 500), (900, 500), (10, 500)]).keeps_device());
        assert!(!after(&[(1, 50), (10, 500), (10, 500)]).keeps_device());
    }
}
