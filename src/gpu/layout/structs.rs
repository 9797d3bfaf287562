//! The structs that the host and the shaders share, and the sizes of their arrays.

use bytemuck::{Pod, Zeroable};

use super::codes::{METERS, TALLY_WORDS};

/// Declares structs of 32-bit fields, and `$wgsl`, their WGSL declarations.
macro_rules! shared_structs {
    ($wgsl:ident; $($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
            #[repr(C)]
            pub(crate) struct $name { $($(#[$field_doc])* pub $field: $ty,)* }
        )*
        pub(crate) const $wgsl: &str = concat!($(
            "struct ", stringify!($name), " { ", $(stringify!($field), ": ", stringify!($ty), ", ",)* "}\n",
        )*);
    };
}

/// Spelt as in WGSL. The host sees a plain number.
#[expect(non_camel_case_types)]
type atomic<T> = T;
#[expect(non_camel_case_types)]
type array<T, const N: usize> = [T; N];
/// Eight bytes, which WGSL aligns: such fields come first in their structs.
#[expect(non_camel_case_types)]
type vec2<T> = [T; 2];
#[expect(non_camel_case_types)]
type vec4<T> = [T; 4];

/// The registers that only one language has. Each language's shader says which they are.
type Own = Measuring;
const _: () = assert!(size_of::<[Own; 4]>() == size_of::<(Environment, Surroundings, Writing, Evaluation)>());
const _: () = assert!(size_of::<Lane>().is_multiple_of(8) && size_of::<Page>().is_multiple_of(8));

/// A 64-bit integer as the shaders hold it.
pub(crate) fn wide(value: u64) -> vec2<u32> {
    [value as u32, (value >> 32) as u32]
}

pub(crate) fn from_wide([low, high]: vec2<u32>) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

/// A limit as the shaders hold it, or the greatest that they can.
pub(crate) fn saturated(value: u64) -> u32 {
    value.try_into().unwrap_or(u32::MAX)
}

/// The lanes of a workgroup: a whole number of waves on every vendor's hardware.
pub(crate) const WORKGROUP_LANES: u32 = 64;

/// The equal parts of a bank's tapes. Each serves one tier at a time.
pub(crate) const REGIONS: usize = 32;
pub(crate) const TIERS: usize = 8;
const _: () = assert!(size_of::<[vec4<u32>; 2]>() == size_of::<[u32; TIERS]>());

/// The most uploads in a bank.
pub(crate) const UPLOADS: usize = 8192;
/// The jobs of a [`Page`].
pub(crate) const PAGE_JOBS: u32 = 64;

/// Marks the address of a group that counts from the start of the images, not from its upload.
pub(crate) const RESIDENT_BIT: u32 = 1 << 25;
/// The images start with the word of each letter, by its low six bits. Any arguments' jobs follow.
pub(crate) const LETTER_GROUPS: u32 = 32;

shared_structs! {
    STRUCTS;

    /// Lanes with tapes of one length.
    struct Region {
        tier: u32,
        /// The groups on each side of a tape.
        capacity: u32,
        lanes: u32,
        /// Zero while the region's lanes take no new jobs.
        is_open: u32,
    }

    /// What all lanes of a dispatch have in common. From `space_count` to `fuel` the fields are a search's.
    struct Settings {
        regions: array<Region, REGIONS>,
        /// For each tier, how many jobs were queued before this dispatch.
        ready: array<vec4<u32>, 2>,
        /// For proofs: the leaves of a whole subterm, the depth and the stride of an outline.
        outline: vec4<u32>,
        space_count: vec2<u32>,
        key: vec2<u32>,
        /// The steps and the size that make a class a champion.
        bars: vec2<u32>,
        champions: u32,
        /// A bit for each stop code that needs nothing more from the host.
        tallied_stops: u32,
        first_context: u32,
        context_groups: u32,
        /// The groups of the context and the links.
        fixed_groups: u32,
        first_cue: u32,
        heard_cue: u32,
        promising_cue: u32,
        /// Where the table of the sieve is, or the automaton of S terms; 0 if there is none.
        first_class: u32,
        /// The sieve's likenesses for production `n` are at `first_filling + n`; 0 if there is no sieve.
        first_filling: u32,
        patience: u32,
        padding: u32,
        more_padding: u32,
        last_padding: u32,
        image_groups: u32,
        idle_groups: u32,
        fuel: u32,
        max_size: u32,
        memory_words: u32,
        audit_period: u32,
        reserve_words: u32,
        token_limit: u32,
        /// A stream program's [`Io`](crate::Io).
        io: u32,
        /// A Core program's `main`.
        main_word: u32,
        /// The groups of a region, and the most lanes that it can have.
        region_groups: u32,
        region_lanes: u32,
        last_tier: u32,
        /// The slots, which are as many as each queue holds. A power of two, as is `output_words`.
        slots: u32,
        output_words: u32,
        /// The position from which output would overwrite what the host has yet to fetch.
        output_limit: u32,
        rounds: u32,
        round_ticks: u32,
        /// The lanes of each region that get as far as saving themselves, in a kernel that mocks an abort.
        surviving_lanes: u32,
        /// The number of the submission.
        serial: u32,
    }

    /// All that a lane needs in order to resume, besides its tape.
    struct Lane {
        mode: u32,
        job: u32,
        head: u32,
        mark: u32,
        /// The offset of the side in use, in groups.
        side: u32,
        /// Where the next group goes, in groups.
        next_address: u32,
        /// The top of the spine and the end of the read head's arguments, in words.
        top: u32,
        base: u32,
        steps: u32,
        size: u32,
        /// How many heads and repeats it has read back; in a search, its place in the script.
        heads: u32,
        own: Own,
        /// How far a load, a collection, a template or a look-up has got.
        cursor: u32,
    }

    /// What a lane of a batch knows of its job.
    struct JobState {
        /// Where its image is.
        origin: u32,
        fuel: u32,
        /// The step before which the fuel ends or the next audit falls.
        checkpoint: u32,
        auditing: u32,
        /// The position of the last word of its output, or 0.
        last_sent: u32,
        send_mode: u32,
    }

    struct BatchLane {
        lane: Lane,
        job_state: JobState,
    }

    /// The innermost shared group being read back, and its end on the spine.
    struct Measuring {
        group: u32,
        top: u32,
        padding: u32,
        more_padding: u32,
    }

    struct Environment {
        environment: u32,
        /// How many binders read-back is under.
        depth: u32,
        /// How far down the environment a look-up has yet to go.
        hops: u32,
        padding: u32,
    }

    struct Surroundings {
        cells: u32,
        /// What the register holds.
        held: u32,
        /// How many bits it has read.
        position: u32,
        /// The base below all marks, from the end.
        floor: u32,
    }

    struct Writing {
        /// The symbol that a stream program is putting together.
        symbol: u32,
        padding: u32,
        more_padding: u32,
        last_padding: u32,
    }

    struct Evaluation {
        /// The next instruction.
        place: u32,
        /// How many fields of the data being made have yet to be joined, or 0.
        apart: u32,
        padding: u32,
        more_padding: u32,
    }

    /// Where a lane is in a search.
    struct Walk {
        /// How many terms the open holes allow, and which of them is meant.
        members: vec2<u32>,
        offset: vec2<u32>,
        /// How many ways the holes besides `hole` can be filled.
        others: vec2<u32>,
        /// What the current draw depends on.
        key: vec2<u32>,
        /// The steps and the size that beat the best which this lane has sent.
        bars: vec2<u32>,
        hole: u32,
        production: u32,
        /// The groups of the image, and of the trail.
        groups: u32,
        trail_groups: u32,
        /// How many of its job's ranks are done, of how many.
        done: u32,
        length: u32,
        /// For a distribution: the output so far, and the length of the serialised program.
        output: u32,
        bits: u32,
        /// What the tokens of an equation's sides have been folded into.
        digest: u32,
        /// The word that is getting a likeness, and the mode to go on in afterwards.
        sifted: u32,
        likeness: u32,
        resumed: u32,
        is_stale: u32,
        padding: u32,
    }

    struct WalkingLane {
        lane: Lane,
        walk: Walk,
    }

    /// Where a lane is in a flow analysis.
    struct Analysis {
        /// How many of its job's terms are done, of how many.
        done: u32,
        length: u32,
        /// How many tasks it has begun, and the ends of the queue.
        tasks: u32,
        first_task: u32,
        last_task: u32,
        /// The current task, with what is left of its list.
        kind: u32,
        subject: u32,
        list: u32,
        /// The form that it is about, and the family that gets the result.
        form: u32,
        into: u32,
        /// The body being built: its next word, its end, the part that is its root, and its parts so far.
        instruction: u32,
        end: u32,
        root: u32,
        parts: u32,
        /// The look-up, and the newest entry of its bucket.
        key: u32,
        purpose: u32,
        newest: u32,
        padding: u32,
    }

    struct ProvingLane {
        lane: Lane,
        analysis: Analysis,
    }

    struct RankJob {
        first: vec2<u32>,
        count: u32,
        padding: u32,
    }

    /// Consecutive jobs of one upload.
    struct Page {
        /// The upload's first integer; or its first argument, and how many it has.
        start: vec2<u32>,
        form: u32,
        /// Where the upload is among the images.
        origin: u32,
        /// The place in the upload of the page's first job, and how many instances the upload has.
        first: u32,
        instances: u32,
        fuel: u32,
        /// The upload's entry in [`Counters::finished`].
        upload: u32,
    }

    /// Where an instance's tape image is.
    struct Job {
        first_group: u32,
        groups: u32,
        /// No word, if the instance is not the device's.
        root: u32,
        /// The list of its cells.
        cells: u32,
        /// The first group of its input.
        input: u32,
        input_length: u32,
    }

    /// How an instance ended.
    struct Slot {
        stop_code: u32,
        steps: u32,
        /// The result's size, the detail of its error, or the last symbol of its stream.
        size: u32,
        last_sent: u32,
    }

    /// What a search sends. Its kind has a [`Topic`](super::Topic) above [`TOPIC_SHIFT`](super::TOPIC_SHIFT).
    struct Record {
        job: u32,
        kind: u32,
        first: u32,
        second: u32,
    }

    /// What a dispatch counts. The fields from `worked_ticks` on are cleared before each, and the others wrap.
    struct Progress {
        taken: array<atomic<u32>, TIERS>,
        queued: array<atomic<u32>, TIERS>,
        output: atomic<u32>,
        saved_lanes: atomic<u32>,
        /// A low word and a high one.
        worked_ticks: array<atomic<u32>, 2>,
        workgroup_rounds: atomic<u32>,
        longest_rounds: atomic<u32>,
        collections: atomic<u32>,
        /// For each region, the lanes that still have a job.
        busy: array<atomic<u32>, REGIONS>,
        tallies: array<atomic<u32>, TALLY_WORDS>,
        traffic: array<atomic<u32>, METERS>,
    }

    struct Counters {
        progress: Progress,
        /// For each upload, how many of its slots have a stop code.
        finished: array<atomic<u32>, UPLOADS>,
    }
}
