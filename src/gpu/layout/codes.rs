//! The enums and bit fields that the host and the shaders share.

use crate::compile::space::{WALK_SIZE, WALK_STEPS};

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
pub(in crate::gpu) fn constant_name(prefix: &str, variant: impl std::fmt::Debug) -> String {
    let mut name = prefix.to_owned();
    for c in format!("{variant:?}").chars() {
        name.extend(c.is_uppercase().then_some('_'));
        name.push(c.to_ascii_uppercase());
    }
    name
}

shared_enum! {
    /// What a lane does on its next tick. A zeroed lane is idle; from `Run` on it is working, and
    /// until `Load` that work is its language's.
    Mode as "MODE" {
        Idle,
        Starting,
        /// The lane has loaded an argument, and the function comes next.
        Joining,
        Finished,
        Run,
        Instantiate,
        LookUpHead,
        LookUpArgument,
        SendCells,
        Measure,
        Load,
        LoadArgument,
        Read,
        Collect,
        Collected,
        Fill,
        Choose,
        Backtrack,
        ChooseAgain,
        Describe,
        Recognise,
        Sift,
        Normalise,
        Gather,
        Build,
        OpenBucket,
        Probe,
    }
}

shared_enum! {
    /// Why a lane gave an instance up. The limits are its job's, which may be below the user's.
    StopCode as "STOP" {
        Unfinished,
        Halted,
        OutOfFuel,
        OutOfMemory,
        TooLarge,
        /// The instance needs a longer tape.
        Outgrown,
        /// The instance has no image, its line is no term, or the host has cancelled it.
        Declined,
        /// The normal form is not the one that a search asks for.
        Rejected,
        NeedsInput,
        /// A run-time error, whose cause is in the bits from [`CAUSE_SHIFT`] up.
        Failed,
        /// A search has proved that it has no normal form.
        Diverges,
        /// The walk's steps ran out before the class had shown promise.
        Waiting,
    }
}

shared_enum! {
    /// The kinds of [`Cue`](crate::compile::script::Cue).
    CueKind as "CUE" {
        Expect,
        Fold,
        Begin,
        Answer,
        End,
    }
}

pub(crate) const CAUSE_SHIFT: u32 = 8;
/// Marks the stop code of a slot that holds its result: see [`SendMode::InSlot`].
pub(crate) const IN_SLOT_BIT: u32 = 1 << 31;

shared_enum! {
    /// How an upload gives its instances.
    Form as "FORM" {
        /// No instances: the host has cancelled the upload.
        Cancelled,
        /// A [`Job`](super::Job) for each.
        Images,
        /// A [`Job`](super::Job) for each, and a stream program may get more input.
        OpenImages,
        /// The offsets at which each line starts and ends, and then the text.
        Lines,
        /// Consecutive integers, each the argument of a Core program.
        Integers,
        /// A [`Job`](super::Job) for each function, to apply to each of some arguments.
        Pairs,
    }
}

shared_enum! {
    /// Whether a lane sends the result that it reads back.
    SendMode as "SEND_MODE" {
        /// The lane sends up to `token_limit` tokens, before it knows that the instance halts.
        Speculative,
        /// The result has passed that limit, and the lane only measures it.
        Stopped,
        /// The instance has halted with a long result, and runs again to send all of it.
        InFull,
        /// The result is one short token, which goes in the slot in place of a position.
        InSlot,
    }
}

/// A batch's output is in pieces of so many words. The first is where the instance's piece before ends.
pub(crate) const PIECE_WORDS: u32 = 16;

/// A short token is one word, with its arguments in the bits that its head leaves free.
pub(crate) const TOKEN_ARGUMENTS_SHIFT: u32 = 22;
pub(crate) const TOKEN_ARGUMENTS_MASK: u32 = 63;
/// Marks a word of output that is no short token.
/// A symbol is in its low byte; two words follow a long token's and a cell's.
pub(crate) const SENT_MARKER: u32 = 1 << 28;
pub(crate) const SENT_SYMBOL: u32 = SENT_MARKER;
pub(crate) const SENT_TOKEN: u32 = SENT_MARKER | 1 << 8;
pub(crate) const SENT_CELL: u32 = SENT_MARKER | 2 << 8;

shared_enum! {
    /// What a [`Record`](super::Record) tells, as (first, second).
    /// A score is steps, size and stop code, in the kind's low bits.
    Topic as "TOPIC" {
        /// A class that reaches a bar, with its score: (its offset in the job, its length).
        Champion,
        /// A class that the host must decide, with the fields of `Champion`.
        /// Its `Group`s and `Offset` come first.
        Unsettled,
        /// A class that the host must walk again, with the fields of `Champion`.
        Unwalked,
        /// A program that halted, with its serialised length: (its offset in the job, its output).
        Program,
        Group,
        /// The first member that is meant.
        Offset,
        /// The part of its job that a lane has handed back: (its offset in the job, 0).
        Rest,
    }
}

pub(crate) const TOPIC_SHIFT: u32 = 28;
pub(crate) const SCORE_SIZE_SHIFT: u32 = 10;
pub(crate) const SCORE_STOP_SHIFT: u32 = 24;
const _: () = assert!(WALK_STEPS >> SCORE_SIZE_SHIFT == 0);
const _: () = assert!(WALK_SIZE << SCORE_SIZE_SHIFT >> SCORE_STOP_SHIFT == 0);

shared_enum! {
    /// What a search counts on the device. `Halted` is the first of a tally for each bit length of steps.
    Tally as "TALLY" {
        Steps,
        Stopped,
        Rejected,
        Diverges,
        Work,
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
    /// The buffers of a bank.
    Binding as "BINDING" {
        Settings,
        Templates,
        Images,
        Jobs,
        Tapes,
        Lanes,
        Counters,
        Slots,
        Output,
    }
}
