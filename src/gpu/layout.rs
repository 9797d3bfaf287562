//! What the host and the shaders share: buffer layouts and codes, defined here for both.

use bytemuck::{Pod, Zeroable};

use crate::compile::space::WALK_STEPS;

/// Declares structs of 32-bit fields, and `$wgsl`, their WGSL declarations.
macro_rules! shared_structs {
    ($wgsl:ident; $($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, Pod, Zeroable)]
            #[repr(C)]
            pub(crate) struct $name { $($(#[$field_doc])* pub $field: $ty,)* }
        )*
        pub(crate) const $wgsl: &str = concat!($(
            "struct ", stringify!($name), " { ", $(stringify!($field), ": ", stringify!($ty), ", ",)* "}\n",
        )*);
    };
}

/// Declares an enum whose variants become the WGSL constants `PREFIX_VARIANT`.
macro_rules! shared_enum {
    ($(#[$doc:meta])* $name:ident as $prefix:literal { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($(#[$variant_doc])* $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn constants() -> impl Iterator<Item = (String, u32)> {
                Self::ALL.iter().map(|&code| (constant_name($prefix, code), code as u32))
            }
        }
    };
}

/// `PREFIX_OUT_OF_FUEL` for `OutOfFuel`.
pub(super) fn constant_name(prefix: &str, variant: impl std::fmt::Debug) -> String {
    let mut name = prefix.to_owned();
    for c in format!("{variant:?}").chars() {
        name.extend(c.is_uppercase().then_some('_'));
        name.push(c.to_ascii_uppercase());
    }
    name
}

/// Spelt as in WGSL. The host sees a plain number.
#[expect(non_camel_case_types)]
type atomic<T> = T;
#[expect(non_camel_case_types)]
type array<T, const N: usize> = [T; N];
/// Eight bytes, which WGSL aligns: such fields come first in their structs.
#[expect(non_camel_case_types)]
type vec2<T> = [T; 2];

/// The registers that only one language has. Each language's shader says which they are.
type Own = Measuring;
const _: () = assert!(size_of::<[Own; 3]>() == size_of::<(Environment, Surroundings, Evaluation)>());
const _: () = assert!(size_of::<Lane>().is_multiple_of(8));

/// A 64-bit integer as the shaders hold it.
pub(crate) fn wide(value: u64) -> vec2<u32> {
    [value as u32, (value >> 32) as u32]
}

/// The lanes of a workgroup: a whole number of waves on every vendor's hardware.
pub(crate) const WORKGROUP_LANES: u32 = 64;

shared_structs! {
    STRUCTS;

    /// What all lanes of a pass have in common. The fields before `lanes` are a search's.
    struct Settings {
        space_count: vec2<u32>,
        key: vec2<u32>,
        /// The steps and the size that make a class a champion.
        bars: vec2<u32>,
        champions: u32,
        /// A bit for each verdict that needs nothing more from the host.
        tallied_verdicts: u32,
        first_context: u32,
        context_groups: u32,
        first_expected: u32,
        image_groups: u32,
        start_place: u32,
        lanes: u32,
        /// How many lanes have their tapes interleaved.
        stride: u32,
        /// The groups on each side of a tape.
        capacity: u32,
        jobs: u32,
        fuel: u32,
        max_size: u32,
        max_heads: u32,
        memory_words: u32,
        audit_period: u32,
        reserve_words: u32,
        token_limit: u32,
        record_capacity: u32,
        rounds: u32,
        round_ticks: u32,
        /// For stream programs.
        io: u32,
        input_is_whole: u32,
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
        free: u32,
        top: u32,
        base: u32,
        steps: u32,
        /// The step before which the fuel ends or the next audit falls.
        checkpoint: u32,
        auditing: u32,
        size: u32,
        /// How many heads and repeats it has read back.
        heads: u32,
        own: Own,
        /// Where its image is.
        origin: u32,
        padding: u32,
        /// How far a load, a collection, a template or a look-up has got.
        cursor: u32,
    }

    /// The innermost shared group being read back: its start in the result, and its end on the spine.
    struct Measuring {
        group: u32,
        start: u32,
        top: u32,
        padding: u32,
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
        /// Above the best steps and size that this lane has sent.
        bars: vec2<u32>,
        hole: u32,
        production: u32,
        /// The groups of the image, and of the trail.
        groups: u32,
        trail: u32,
        /// How many of its job's ranks are done, of how many.
        done: u32,
        length: u32,
        /// For a distribution: the output so far, and the length of the serialised program.
        output: u32,
        bits: u32,
    }

    struct WalkingLane {
        lane: Lane,
        walk: Walk,
    }

    struct RankJob {
        first: vec2<u32>,
        count: u32,
        padding: u32,
    }

    /// Where an instance's tape image is.
    struct Job {
        first_group: u32,
        groups: u32,
        root: u32,
        /// The list of its cells.
        cells: u32,
        /// The first group of its input.
        input: u32,
        input_length: u32,
    }

    /// In a batch, a token (head, arguments), a symbol of output, a cell or a verdict (steps, size). In a search, a class
    /// (its offset in the job, its length).
    struct Record {
        job: u32,
        kind: u32,
        first: u32,
        second: u32,
    }

    /// All but the first are cleared before each dispatch.
    struct Counters {
        next_job: atomic<u32>,
        records: atomic<u32>,
        worked_ticks: atomic<u32>,
        workgroup_rounds: atomic<u32>,
        collections: atomic<u32>,
        tallies: array<atomic<u32>, TALLY_WORDS>,
        traffic: array<atomic<u32>, METERS>,
    }
}

shared_enum! {
    /// What a lane does on its next tick. A zeroed lane is idle; from `Run` on it is working, and
    /// until `Load` that work is its language's.
    Mode as "MODE" {
        Idle,
        Retired,
        Finished,
        Run,
        Instantiate,
        LookUpHead,
        LookUpArgument,
        SendCells,
        Load,
        Collect,
        Collected,
        Draw,
        Choose,
        Backtrack,
        ChooseAgain,
    }
}

shared_enum! {
    /// Why a lane gave an instance up. The limits are its tier's, which may be below the user's.
    Verdict as "VERDICT" {
        Halted,
        OutOfFuel,
        OutOfMemory,
        TooLarge,
        /// It needs a longer tape.
        Outgrown,
        /// It needs longer to read its result back.
        OutOfHeads,
        /// Its normal form is not the one that a search asks for.
        Rejected,
        NeedsInput,
        /// Its cause is above it, from [`CAUSE_SHIFT`] on.
        Failed,
    }
}

pub(crate) const CAUSE_SHIFT: u32 = 8;

/// The kinds of a [`Record`] that is no [`Verdict`].
pub(crate) const RECORD_TOKEN: u32 = u32::MAX;
pub(crate) const RECORD_OUTPUT: u32 = u32::MAX - 1;
pub(crate) const RECORD_CELL: u32 = u32::MAX - 2;

/// The kind of a class that the host must look into. Any other kind is a champion's steps and size.
pub(crate) const RECORD_UNSETTLED: u32 = u32::MAX;
/// With its serialised length, the kind of a program that halted: (its offset in the job, its output).
pub(crate) const RECORD_PROGRAM: u32 = 1 << 31;
pub(crate) const RECORD_SIZE_SHIFT: u32 = 16;

shared_enum! {
    /// What a search counts on the device. `Halted` is the first of a tally for each bit length of steps.
    Tally as "TALLY" {
        Steps,
        Stopped,
        Rejected,
        Halted,
    }
}

pub(crate) const TALLY_WORDS: usize = 2 * (Tally::Halted as usize + 2 + WALK_STEPS.ilog2() as usize);

shared_enum! {
    /// What a metered kernel counts.
    Meter as "METER" {
        Steps,
        TapeRead,
        TapeWritten,
        OtherRead,
        OtherWritten,
    }
}

pub(crate) const METERS: usize = Meter::ALL.len();

shared_enum! {
    /// The buffers of a pass.
    Binding as "BINDING" {
        Settings,
        Templates,
        Images,
        Jobs,
        Tapes,
        Lanes,
        Counters,
        Records,
    }
}
