//! Divides a search among machines.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::compile::space::{Rank, Ranks};

/// One of several equal parts of every size, printed as `index/count`.
///
/// Long runs lie close together, so a shard takes stripes from all over the space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// All of a search.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// `None` unless `index` is below `count`.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (index < count).then_some(Self { index, count })
    }

    /// The number of this part, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many parts there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// See [`Request::certificate_file`](super::Request::certificate_file). No two shards get one name, since
    /// the last number in each name is its shard's index.
    pub(super) fn own_file(self, path: &Path) -> PathBuf {
        let name = path.file_name().unwrap_or_default();
        let text = name.to_string_lossy();
        let last_number = text.rsplit(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty());
        let is_own = last_number.is_some_and(|digits| digits.parse() == Ok(self.index));
        if self == Self::WHOLE || is_own || name.is_empty() || is_stream(path) {
            return path.to_owned();
        }
        let mut ending = OsString::from(format!("shard-{}", self.index));
        match path.extension().filter(|it| !it.as_encoded_bytes().iter().any(u8::is_ascii_digit)) {
            Some(extension) => {
                ending.extend([".".as_ref(), extension]);
                path.with_extension(ending)
            }
            None => path.with_added_extension(ending),
        }
    }

    fn stripe(self, total: u64) -> u64 {
        if self.count == 1 { total.max(1) } else { total.div_ceil(256 * u64::from(self.count)).max(1) }
    }

    /// The shard's part of a size with `total` ranks.
    fn stripes(self, total: u64) -> impl Iterator<Item = Ranks> {
        let stripe = self.stripe(total);
        (u64::from(self.index)..total.div_ceil(stripe)).step_by(self.count as usize).map(move |nth| {
            let first = nth * stripe;
            Ranks { first: Rank(first), count: stripe.min(total - first) }
        })
    }

    pub(super) fn share(self, total: u64) -> u64 {
        if self == Self::WHOLE { total } else { self.stripes(total).map(|stripe| stripe.count).sum() }
    }

    /// Up to `wanted` of the shard's ranks, after the first `done`.
    pub(super) fn ranks(self, total: u64, mut done: u64, mut wanted: u64) -> Vec<Ranks> {
        let cut = |stripe: Ranks| {
            let skipped = done.min(stripe.count);
            let count = wanted.min(stripe.count - skipped);
            done -= skipped;
            wanted -= count;
            (count > 0).then_some(Ranks { first: Rank(stripe.first.0 + skipped), count })
        };
        self.stripes(total).filter_map(cut).collect()
    }
}

/// Whether writing to `path` replaces no file.
fn is_stream(path: &Path) -> bool {
    let is_own_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| path.starts_with(it));
    is_own_stream || path == Path::new("-") || (path.exists() && !path.is_file())
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_every_rank_once() {
        for total in [0, 1, 5, 1793, 1 << 40, u64::MAX] {
            let shards = (0..7).map(|index| Shard { index, count: 7 });
            let mut ranks: Vec<Ranks> = shards
                .flat_map(|shard| [shard.ranks(total, 0, 3), shard.ranks(total, 3, u64::MAX)].concat())
                .collect();
            ranks.sort();
            let end = ranks.iter().try_fold(Rank(0), |end, ranks| (ranks.first == end).then(|| ranks.end()));
            assert_eq!(end, Some(Rank(total)));
        }
    }
}
