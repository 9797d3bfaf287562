//! What a device has done, in counts.

use std::ops::{Add, Sub};

use super::layout::{Meter, Progress};

/// Declares structs of counts that add and subtract field by field.
macro_rules! counts {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name { $($(#[$field_doc])* pub $field: $ty,)* }

        impl Add for $name {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self { $($field: self.$field + other.$field,)* }
            }
        }

        impl Sub for $name {
            type Output = Self;

            fn sub(self, earlier: Self) -> Self {
                Self { $($field: self.$field - earlier.$field,)* }
            }
        }
    )*};
}

counts! {
    /// 32-bit words of storage buffers, as the WGSL asks for them.
    struct Words {
        /// How many were read.
        read: u64,
        /// How many were written.
        written: u64,
    }

    /// What metered kernels have counted. It is all zero for the usual ones.
    struct Traffic {
        /// The steps that lanes took: again in each tier, and once for a whole class of a search.
        steps: u64,
        /// The lanes' own tapes.
        tape: Words,
        /// Images, templates, code, tables, jobs, output, counters and saved lanes.
        other: Words,
    }

    /// Totals over dispatches. A dispatch runs every bank that has work.
    struct Activity {
        /// How many times work came to an empty tier, and how many walks there were.
        passes: u64,
        /// The dispatches that came back whole.
        dispatches: u64,
        /// The dispatches that the driver aborted.
        aborted_dispatches: u64,
        /// The kernels that it compiled.
        compilations: u64,
        /// The collections of all lanes.
        collections: u64,
        /// The ticks in which lanes worked.
        worked_ticks: u64,
        /// The ticks for which workgroups held their lanes, working or not.
        held_ticks: u64,
        /// The ticks of each dispatch's longest lane.
        longest_ticks: u64,
        /// The lanes of each dispatch.
        dispatched_lanes: u64,
        /// The bytes sent to the device.
        bytes_up: u64,
        /// The bytes fetched from it.
        bytes_down: u64,
        /// See [`Traffic`].
        traffic: Traffic,
    }
}

impl From<&Progress> for Traffic {
    fn from(progress: &Progress) -> Self {
        let count = |meter: Meter| u64::from(progress.traffic[meter as usize]);
        Self {
            steps: count(Meter::Steps),
            tape: Words { read: count(Meter::TapeRead), written: count(Meter::TapeWritten) },
            other: Words { read: count(Meter::OtherRead), written: count(Meter::OtherWritten) },
        }
    }
}
