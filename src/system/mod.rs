//! What the library needs of the system and of Rust: clocks, stacks, locks, memory, files and named enums.

pub(crate) mod atomic_file;
pub(crate) mod choice;
pub(crate) mod clock;
pub(crate) mod headroom;
pub(crate) mod lock;
pub(crate) mod lock_file;
pub(crate) mod stack;
