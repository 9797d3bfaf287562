//! A shard's progress, and the file that keeps it.
//!
//! The file is two lines of JSON: a header with the format's version and the CRC-32 of the second
//! line, then the state.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::SearchError;
use super::job::{Job, Shard};
use super::plan::Plan;
use super::tally::Tally;
use crate::term::Size;

const FORMAT: &str = "warpler search state";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    crc32: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    pub job: Job,
    pub shard: Shard,
    /// One for each size that has been begun. Each counts the first ranks of the shard's share.
    pub tallies: Vec<Tally>,
}

impl State {
    pub fn new(job: Job, shard: Shard) -> Self {
        Self { job, shard, tallies: Vec::new() }
    }

    /// The tally of `size`, which is begun if need be.
    pub(super) fn tally(&mut self, size: Size) -> &mut Tally {
        let index = (size.0 - u64::from(self.job.size.0)) as usize;
        self.tallies.resize(self.tallies.len().max(index + 1), Tally::default());
        &mut self.tallies[index]
    }

    /// Counts `more` in the tally of `size`, and keeps only the champions and matches that the job prints.
    pub(super) fn add(&mut self, size: Size, more: Tally) -> &mut Tally {
        let (champions, most_matches) = (self.job.champions(), self.job.most_matches());
        let tally = self.tally(size);
        tally.add(more, champions);
        tally.matches.truncate(most_matches);
        tally
    }

    /// The sizes that are done, in order, as far as the first with a match.
    pub fn finished<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (Size, &'a Tally)> {
        let mut matched = false;
        plan.sizes().zip(&self.tallies).take_while(move |(size, tally)| {
            !std::mem::replace(&mut matched, !tally.matches.is_empty())
                && tally.total() == self.shard.share(plan.total(*size))
        })
    }

    pub fn is_complete(&self, plan: &Plan) -> bool {
        let last = self.finished(plan).last();
        last.is_some_and(|(size, tally)| size.0 == u64::from(self.job.size.1) || !tally.matches.is_empty())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let body = serde_json::to_string(self).expect("a state is plain data") + "\n";
        let header =
            Header { format: FORMAT.to_owned(), version: VERSION, crc32: crc32fast::hash(body.as_bytes()) };
        (serde_json::to_string(&header).expect("a header is plain data") + "\n" + &body).into_bytes()
    }

    pub fn load(path: &Path) -> Result<Self, SearchError> {
        let state = File::open(path).and_then(|file| Self::read(BufReader::new(file)));
        state.map_err(|error| SearchError(format!("cannot use {}: {error}", path.display())))
    }

    fn read(mut file: impl BufRead) -> io::Result<Self> {
        let refusal = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
        let (mut first, mut body) = (Vec::new(), Vec::new());
        file.by_ref().take(1024).read_until(b'\n', &mut first)?;
        if first.is_empty() {
            return Err(refusal("it is empty; a new search needs a file that does not exist yet".to_owned()));
        }
        let header = serde_json::from_slice(first.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&first)).ok();
        let header: Header = (header.filter(|header: &Header| header.format == FORMAT)).ok_or_else(|| {
            refusal("it is not a warpler state file, or its first line is damaged".to_owned())
        })?;
        if header.version != VERSION {
            return Err(refusal(format!(
                "it has format version {}, and this release reads version {VERSION}",
                header.version
            )));
        }
        file.read_to_end(&mut body)?;
        // A copy through Windows may have changed the line ends, which changes no meaning.
        let body = [body.trim_ascii(), b"\n"].concat();
        if crc32fast::hash(&body) != header.crc32 {
            return Err(refusal("it is damaged: its checksum does not match".to_owned()));
        }
        serde_json::from_slice(&body).map_err(|error| refusal(format!("it is damaged: {error}")))
    }

    /// Refuses counts that no run of `plan` could have written.
    pub fn check(&self, plan: &Plan, path: &Path) -> Result<(), SearchError> {
        let fits = |(size, tally): (Size, &Tally)| {
            let sum = |counts: &[u64]| counts.iter().map(|&count| u128::from(count)).sum::<u128>();
            sum(&[tally.halted, tally.diverges, tally.unknown, tally.rejected])
                <= self.shard.share(plan.total(size)).into()
                && sum(&tally.by_steps) == tally.halted.into()
        };
        let sound = self.shard.index < self.shard.count
            && self.tallies.len() <= plan.sizes().count()
            && plan.sizes().zip(&self.tallies).all(fits);
        sound.then_some(()).ok_or_else(|| {
            SearchError(format!("cannot use {}: its counts do not fit its job", path.display()))
        })
    }
}
