//! How a search divides the memory that it may hold.

use super::members::Unsettled;
use crate::compile::space::Space;
use crate::compile::word::Group;
use crate::gpu::layout::Record;
use crate::model::error::Error;
use crate::model::message::{Setting, message};
use crate::model::options::Bytes;

const LEAST: Bytes = Bytes(64 << 20);

/// A chunk gets this fraction of the budget. Several are under way at once, and their lists grow by doubling.
const CHUNK_PARTS: u64 = 32;

/// The bytes of a match with its text, as a chunk, a tally and a state file may all hold it.
const MATCH_BYTES: u64 = 2048;

/// What a candidate takes besides its groups, with its terms and their outcomes.
const CANDIDATE_BYTES: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryBudget(Bytes);

impl MemoryBudget {
    pub fn new(memory: Bytes) -> Result<Self, Error> {
        let fault = format!(" must be at least {} MiB, and is {} bytes", LEAST.0 >> 20, memory.0);
        if memory < LEAST {
            Err(Error::Request(message!(Setting::SearchMemory, fault)))
        } else {
            Ok(Self(memory))
        }
    }

    fn of_chunk(self) -> usize {
        (self.0.0 / CHUNK_PARTS).try_into().unwrap_or(usize::MAX)
    }

    /// How many classes of a chunk may await their verdicts.
    pub fn classes(self, space: &Space<'_>) -> usize {
        self.of_chunk() / (size_of::<Unsettled>() + size_of::<Group>() * space.image_groups)
    }

    /// How many candidates may be built and run at once.
    pub fn candidates(self, space: &Space<'_>) -> usize {
        self.of_chunk() / (CANDIDATE_BYTES + 4 * size_of::<Group>() * space.image_groups)
    }

    /// How many records a device may send of a chunk.
    pub fn records(self) -> usize {
        self.of_chunk() / size_of::<Record>()
    }

    pub fn matches(self) -> usize {
        (self.0.0 / MATCH_BYTES).try_into().unwrap_or(usize::MAX)
    }

    /// Fails if more matches are to be kept than there is room for.
    pub fn check_matches(self, wanted: u64) -> Result<(), Error> {
        let fault = format!("more than {} terms match, too many to hold; give ", self.matches());
        let error = || Error::Request(message!(fault, Setting::Top, ", or more ", Setting::SearchMemory));
        if wanted > self.matches() as u64 { Err(error()) } else { Ok(()) }
    }
}
