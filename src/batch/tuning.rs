//! Sizes that change how fast a batch runs, and never what it finds.

use std::time::Duration;

use crate::gpu::Sabotage;
use crate::options::Steps;

/// Tests shrink these to force collection, resumption and every tier.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// The words of the tape that each instance starts on, on the CPU.
    pub cpu_tape_words: usize,
    /// The steps after which a CPU task shows what it has, and shares the rest of its work.
    pub cpu_slice: u64,
    /// About how many steps a proof that fails costs, and so how long an instance runs before one is tried.
    pub proof_cost: Steps,
    /// The groups of the first tier's tapes.
    pub first_tape_groups: u32,
    /// How many times longer each tier's tapes are than the one before.
    pub tape_growth: u32,
    /// The longest tape, if the device allows it; longer ones are the CPU's.
    pub last_tape_groups: u32,
    /// The fuel of the tiers that have less than the user's.
    pub tier_fuel: Vec<u32>,
    /// So few instances run together with all their fuel, and on tapes of `few_tape_groups`.
    pub few: usize,
    /// See `few`.
    pub few_tape_groups: u32,
    /// How many lanes run at once; by default it suits the adapter.
    pub lanes: Option<u32>,
    /// The bytes of input that go to the device together; by default it suits the adapter.
    pub batch_bytes: Option<usize>,
    /// The rounds of a dispatch. Lavapipe ends loops at 65,535 iterations, and watchdogs at 2 s.
    pub rounds: u32,
    /// The most rounds of a batch's dispatch on a software adapter. It runs a workgroup a few lanes at
    /// a time, so in a long dispatch the first lanes would empty the queue while the others wait.
    pub software_rounds: u32,
    /// The ticks of a round. Finished lanes are refilled between rounds.
    pub round_ticks: u32,
    /// The ticks of a round in the first tier, where most runs would end early in a long one.
    pub first_round_ticks: u32,
    /// The ticks of a round in a search, whose runs are much shorter.
    pub walk_round_ticks: u32,
    /// The groups of a tape in a search, besides its image.
    pub walk_tape_groups: u32,
    /// About how long a search works between chances to save.
    pub chunk_time: Duration,
    /// The most records that one dispatch sends to the host.
    pub records: u32,
    /// The tokens that a pass may send for instances not yet known to halt, shared among them.
    pub speculative_tokens: u32,
    /// Under `auto`, how long the CPU works alone before a GPU is started.
    pub auto_delay: Duration,
    /// Under `auto`, a tier with fewer instances than this for each thread is left to the CPU.
    pub auto_tail: usize,
    /// Lets `auto` use a software adapter.
    pub auto_takes_software: bool,
    /// A fault to cause.
    pub sabotage: Option<Sabotage>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cpu_tape_words: 1 << 14,
            cpu_slice: 1 << 19,
            proof_cost: Steps(32768),
            first_tape_groups: 128,
            tape_growth: 8,
            last_tape_groups: u32::MAX,
            tier_fuel: vec![128, 2048, 32768],
            few: 64,
            few_tape_groups: 8192,
            lanes: None,
            batch_bytes: None,
            rounds: 256,
            software_rounds: 64,
            round_ticks: 16,
            first_round_ticks: 8,
            walk_round_ticks: 3,
            walk_tape_groups: 480,
            chunk_time: Duration::from_millis(500),
            records: 1 << 20,
            speculative_tokens: 1 << 22,
            auto_delay: Duration::from_millis(250),
            auto_tail: 128,
            auto_takes_software: false,
            sabotage: None,
        }
    }
}

impl Tuning {
    /// A large GPU keeps 65,536 lanes in flight; a software adapter runs a workgroup a core.
    pub(crate) fn lanes(&self, software: bool) -> u32 {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        self.lanes.unwrap_or(if software { 64 * cores } else { 1 << 16 })
    }

    pub(crate) fn dispatch_ticks(&self, lanes_take_turns: bool) -> u32 {
        self.round_ticks * if lanes_take_turns { self.rounds.min(self.software_rounds) } else { self.rounds }
    }

    pub(crate) fn batch_bytes(&self, software: bool) -> usize {
        self.batch_bytes.unwrap_or(if software { 4 << 20 } else { 12 << 20 })
    }
}
