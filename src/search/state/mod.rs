//! What a search keeps on disk, so that it can resume and its shards can merge.

mod certificate_file;
pub(super) mod checkpoint;
mod entry_record;
mod file;
mod job_record;
mod journal;
mod list_journal;
mod merge;
mod record;
pub(crate) mod shard_file;
pub(super) mod stored_list;
