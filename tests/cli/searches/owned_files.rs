//! The files that a search owns: locks, drafts and shards.
