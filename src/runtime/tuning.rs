//! Sizes that change how fast a batch runs, and never what it finds.

use std::time::Duration;

use crate::gpu::{Activity, Pacing, Sabotage};
use crate::machine::FIRST_TAPE_WORDS;
use crate::model::options::Steps;

pub(crate) const AUTO_DELAY: Duration = Duration::from_millis(250);

/// Under `auto`, what a device may do with a job's first block or chunk before the CPU may take it over.
/// With one, a test need not hope that the device wins a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadStart {
    /// Nothing: the CPU never waits.
    None,
    /// The device may receive its first bytes.
    UntilUpload,
    /// The device may finish or fail. The second block or chunk is the CPU's, so both take part.
    UntilEnd,
}

impl HeadStart {
    /// Whether the CPU must leave the block or chunk with this number to the devices, which have
    /// done `activity`.
    pub(crate) fn is_for_device(self, number: u64, activity: impl FnOnce() -> Activity) -> bool {
        match self {
            Self::None => false,
            Self::UntilUpload => number == 0 && activity().bytes_up == 0,
            Self::UntilEnd => number == 0,
        }
    }

    pub(crate) fn is_for_cpu(self, number: u64) -> bool {
        self == Self::UntilEnd && number == 1
    }
}

/// Tests shrink these to force collection, resumption and every tier.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// The words of the tape that each instance starts on, on the CPU.
    pub cpu_tape_words: usize,
    /// The steps after which a CPU task shows what it has, and shares the rest of its work.
    pub cpu_slice: u64,
    /// About how many steps a proof that fails costs, and so how long an instance runs before one is tried.
    pub proof_cost: Steps,
    /// The most groups of the first tier's tapes.
    pub first_tape_groups: u32,
    /// How many times longer each tier's tapes are than the one before.
    pub tape_growth: u32,
    /// The longest tape, if the device allows it; longer ones are the CPU's.
    pub last_tape_groups: u32,
    /// Sizes the work as for a large card, whatever the adapter is.
    pub as_large_card: bool,
    /// How many lanes run at once; by default it suits the adapter.
    pub lanes: Option<u32>,
    /// The most words of output that a bank holds for the host. A power of two.
    pub output_words: u32,
    /// How long a dispatch runs; by default it suits the adapter.
    pub pacing: Option<Pacing>,
    /// The ticks of a round. Finished lanes are refilled between rounds.
    pub round_ticks: u32,
    /// The ticks of a round in a search, whose runs are much shorter.
    pub walk_round_ticks: u32,
    /// The groups of a tape in a search, besides its image.
    pub walk_tape_groups: u32,
    /// About how long a search works between chances to save.
    pub chunk_time: Duration,
    /// The tokens that a bank may send for instances not yet known to halt, shared among them.
    pub speculative_tokens: u32,
    /// Under `auto`, how long the CPU works alone before a GPU is started.
    pub auto_delay: Duration,
    /// Under `auto`, a tier with fewer lanes than this for each thread is left to the CPU.
    pub auto_lanes: usize,
    /// Lets `auto` use a software adapter.
    pub auto_takes_software: bool,
    /// Under `auto`, how long the CPU leaves the first block or chunk to a device.
    pub head_start: HeadStart,
    /// A fault to cause.
    pub sabotage: Option<Sabotage>,
    /// Whether kernels count their traffic.
    pub metered: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cpu_tape_words: FIRST_TAPE_WORDS,
            cpu_slice: 1 << 19,
            proof_cost: Steps(32768),
            first_tape_groups: 4096,
            tape_growth: 4,
            last_tape_groups: u32::MAX,
            as_large_card: false,
            lanes: None,
            output_words: 1 << 28,
            pacing: None,
            round_ticks: 8,
            walk_round_ticks: 3,
            walk_tape_groups: 1600,
            chunk_time: Duration::from_millis(500),
            speculative_tokens: 1 << 22,
            auto_delay: AUTO_DELAY,
            auto_lanes: 128,
            auto_takes_software: false,
            head_start: HeadStart::None,
            sabotage: None,
            metered: false,
        }
    }
}
