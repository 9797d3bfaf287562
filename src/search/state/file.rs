//! Reads and writes the file that keeps a shard's progress.
//!
//! The file is two lines of JSON: a header with the format's version and the CRC-32 of the second
//! line, then the state. The lines of a list may follow.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::job_record::JobRecord;
use super::journal::Extent;
use super::record::{EffortRecord, StateRecord, TallyRecord};
use super::stored_list::{StoredList, draft_of};
use crate::compile::space::Rank;
use crate::search::plan::Plan;
use crate::search::plan::effort::{Depth, Sweep, SweepHistory};
use crate::search::request::Listed;
use crate::search::results::Results;
use crate::search::shard::Shard;
use crate::search::tally::{Entry, Tally};
use crate::system::atomic_file::AtomicFile;
use crate::system::choice::Choice;
use crate::system::lock_file::Role;
use crate::term::Size;

const FORMAT: &str = "warpler search state";

/// The version that is written. Each earlier one only lacks fields, so one reader serves them all.
const VERSION: u32 = 4;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    crc32: u32,
}

/// Returns the checksum. A complete search takes in its stored list, so that one file has all of its result.
pub(super) fn write(path: &Path, results: &mut Results, certificates: Extent) -> io::Result<u32> {
    let (is_complete, stored) = (results.is_complete(), results.stored_lists.first());
    let list = stored.map(|list| if is_complete { list.record.moved_inside() } else { list.record });
    let record = StateRecord::of(results, certificates, list);
    let (body, usual) = (serde_json::to_string(&record)? + "\n", record.job.usual_status());
    let crc32 = crc32fast::hash(body.as_bytes());
    let header =
        serde_json::to_string(&Header { format: FORMAT.to_owned(), version: VERSION, crc32 })? + "\n";
    let mut file = BufWriter::with_capacity(1 << 16, AtomicFile::create_as(path, Role::NextVersion)?);
    file.write_all(header.as_bytes())?;
    file.write_all(body.as_bytes())?;
    let inside = list.filter(|list| list.inside);
    stored.iter().filter(|_| inside.is_some()).try_for_each(|list| list.copy_to(&mut file).map(drop))?;
    file.into_inner()?.commit()?;
    if let Some(record) = inside {
        let start = (header.len() + body.len()) as u64;
        results.stored_lists = vec![StoredList::new(std::path::absolute(path)?, start, record, usual)];
    }
    Ok(crc32)
}

fn refusal(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// The checksum that the file at `path` has now, if that is a state file.
pub(super) fn checksum(path: &Path) -> Option<u32> {
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    read_header(BufReader::new(file)).ok().map(|header| header.crc32)
}

fn read_header(file: impl BufRead) -> io::Result<Header> {
    let mut first = Vec::new();
    file.take(1024).read_until(b'\n', &mut first)?;
    if first.is_empty() {
        return Err(refusal("it is empty; a new search needs a file that does not exist yet".to_owned()));
    }
    let header = serde_json::from_slice(first.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&first)).ok();
    let header: Header = (header.filter(|header: &Header| header.format == FORMAT))
        .ok_or_else(|| refusal("it is not a warpler state file, or its first line is damaged".to_owned()))?;
    if !(1..=VERSION).contains(&header.version) {
        return Err(refusal(format!(
            "it has format version {}, and this release reads versions 1 to {VERSION}",
            header.version
        )));
    }
    Ok(header)
}

fn read_state(mut file: impl BufRead, header: &Header) -> io::Result<StateRecord<'static>> {
    let mut body = Vec::new();
    file.read_until(b'\n', &mut body)?;
    // A copy through Windows may have changed the line ends, which changes no meaning.
    let body = [body.trim_ascii(), b"\n"].concat();
    if crc32fast::hash(&body) != header.crc32 {
        return Err(refusal("it is damaged: its checksum does not match".to_owned()));
    }
    let state: StateRecord<'_> =
        serde_json::from_slice(&body).map_err(|error| refusal(format!("it is damaged: {error}")))?;
    let has_list = state.list.is_some_and(|list| list.inside);
    if !has_list && file.bytes().any(|byte| !byte.is_ok_and(|byte| byte.is_ascii_whitespace())) {
        return Err(refusal("it is damaged: there is text after its second line".to_owned()));
    }
    Ok(state)
}

fn read(path: &Path) -> io::Result<(Header, StateRecord<'static>, Option<StoredList>)> {
    let mut file = BufReader::new(File::open(path)?);
    let header = read_header(&mut file)?;
    log::debug!("{} is a state file of version {}", path.display(), header.version);
    let (state, path) = (read_state(&mut file, &header)?, std::path::absolute(path)?);
    let usual = state.job.usual_status();
    let list = match state.list {
        None => None,
        Some(list) if !list.inside => Some(StoredList::new(draft_of(&path), 0, list, usual)),
        Some(list) if path.is_file() => Some(StoredList::new(path, file.stream_position()?, list, usual)),
        Some(list) => Some(StoredList::copied(file, list, usual)?),
    };
    Ok((header, state, list))
}

/// A file that has been read. Each error of its methods is a line that names it.
pub(super) struct StateFile<'a> {
    pub path: &'a Path,
    pub checksum: u32,
    pub job: JobRecord,
    pub shard: Shard,
    pub tallies: Vec<Tally>,
    pub histories: Vec<SweepHistory>,
    pub revisit: Option<(Sweep, Tally)>,
    pub match_elsewhere: Option<Size>,
    /// Whether its goal search prunes, and whether it is thorough.
    pub prune: bool,
    pub thorough: bool,
    pub provers: BTreeSet<u32>,
    pub certificates: Extent,
    /// The listed terms, if the tallies do not have them.
    pub list: Option<StoredList>,
}

pub(super) fn unusable(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot use {}: {cause}", path.display())
}

/// The champions, the matches and the shortest programs. A search rebuilds one without a text from its rank.
fn kept(tally: &Tally) -> impl Iterator<Item = (Rank, &str)> {
    let entries = [&tally.busiest, &tally.largest, &tally.largest_exact, &tally.matches];
    let entries = entries.into_iter().flatten().map(|entry| (entry.rank, entry.term.as_str()));
    entries.chain(tally.outputs.0.values().map(|programs| (programs.rank, programs.term.as_str())))
}

const MISFIT: &str = "its counts do not fit its job";

impl<'a> StateFile<'a> {
    pub fn load(path: &'a Path) -> Result<Self, String> {
        let (header, record, list) = read(path).map_err(|error| unusable(path, error))?;
        let (provers, StateRecord { job, shard, tallies, certificates, effort, .. }) =
            (record.provers(), record);
        let shard = Shard::new(shard.index, shard.count).ok_or_else(|| unusable(path, MISFIT))?;
        // Earlier versions knew neither pruning nor waiting.
        let EffortRecord { prune, thorough, histories, revisit, match_elsewhere } =
            effort.unwrap_or_else(|| EffortRecord {
                prune: false,
                thorough: true,
                histories: vec![SweepHistory::at(Depth::FULL); tallies.len()],
                revisit: None,
                match_elsewhere: None,
            });
        let into_tally = |tally: TallyRecord<'_>| tally.into_tally(job.usual_status());
        let tallies = tallies.into_iter().map(into_tally).collect();
        let revisit = revisit.map(|(sweep, tally)| (sweep, into_tally(tally)));
        let match_elsewhere = match_elsewhere.map(Size);
        Ok(Self {
            path,
            checksum: header.crc32,
            job,
            shard,
            tallies,
            histories,
            revisit,
            match_elsewhere,
            prune,
            thorough,
            provers,
            certificates,
            list,
        })
    }

    /// Refuses the file of any other request.
    pub fn check_job(&self, plan: &Plan) -> Result<(), String> {
        // Settling only adds sweeps to a search whose candidates wait, so it may be asked for later.
        let mut job = self.job.clone();
        job.settle |= plan.request.settle && !self.thorough && !plan.request.is_thorough();
        let (mut differences, shard) = (JobRecord::of(plan).differences(&job), plan.request.shard);
        differences.extend((self.shard != shard).then(|| format!("shard {}, not {shard}", self.shard)));
        let has_goals = !plan.goals.is_empty();
        differences.extend(
            (has_goals && self.prune && !plan.request.prune).then(|| "prune true, not false".to_owned()),
        );
        differences.extend(
            (has_goals && !self.thorough && plan.request.thorough)
                .then(|| "thorough false, not true".to_owned()),
        );
        if !differences.is_empty() {
            let (path, differences) = (self.path.display(), differences.join("; "));
            return Err(format!("{path} belongs to another job: it has {differences}"));
        }
        self.check(plan)
    }

    /// Refuses counts that no run of `plan` could have written.
    pub fn check(&self, plan: &Plan) -> Result<(), String> {
        let fits = |(size, tally): (Size, &Tally)| {
            let sum = |counts: &[u64]| counts.iter().map(|&count| u128::from(count)).sum::<u128>();
            sum(&[tally.halted, tally.diverges, tally.unknown, tally.rejected])
                <= self.shard.share(plan.total(size)).into()
                && sum(&tally.by_steps) + u128::from(tally.settled) == tally.halted.into()
                && tally.unmeasured <= tally.settled
                && kept(tally).all(|(rank, term)| rank.0 < plan.total(size) && !term.is_empty())
                && (plan.request.settle || tally.settled == 0)
        };
        let fits_revisit = |(sweep, tally): &(Sweep, Tally)| {
            let is_finished = plan.sizes().take(self.finished_sizes(plan)).any(|size| size.0 == sweep.size);
            is_finished && !sweep.is_first && fits((Size(sweep.size), tally))
        };
        let may_wait = !self.thorough && !plan.goals.is_empty() && plan.request.list.is_none();
        let sound = self.tallies.len() <= plan.sizes().count()
            && self.histories.len() == self.tallies.len()
            && plan.sizes().zip(&self.tallies).all(fits)
            && self
                .match_elsewhere
                .is_none_or(|size| plan.sizes().take(self.finished_sizes(plan)).any(|it| it == size))
            && self.revisit.iter().all(fits_revisit)
            && (may_wait
                || (self.revisit.is_none() && self.histories.iter().all(|it| it.depth == Depth::FULL)));
        if sound && self.list_fits(plan).map_err(|error| unusable(self.path, error))? {
            Ok(())
        } else {
            Err(unusable(self.path, MISFIT))
        }
    }

    /// Whether the list is in order, and has just as many terms as each listed column counts. Reads all of it.
    fn list_fits(&self, plan: &Plan) -> io::Result<bool> {
        let wanted =
            |tally: &Tally, status| if plan.request.lists(status) { tally.column(status) } else { 0 };
        let mut missing: HashMap<(Size, Listed), u64> = (plan.sizes().zip(&self.tallies))
            .flat_map(|(size, tally)| Listed::ALL.iter().map(move |&it| ((size, it), wanted(tally, it))))
            .collect();
        let mut last = None;
        let mut fits = |size, entry: &Entry| {
            let count = missing.get_mut(&(size, entry.status)).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some() && last.replace((size, entry.rank)) < last
        };
        let mut sound = (plan.sizes().zip(&self.tallies))
            .all(|(size, tally)| tally.listed.iter().all(|entry| self.list.is_none() && fits(size, entry)));
        for item in self.list.iter().flat_map(StoredList::entries) {
            let (size, entry) = item?;
            sound &= fits(size, &entry);
        }
        Ok(sound && missing.values().all(|&count| count == 0))
    }

    /// How many sizes its shard has finished.
    pub fn finished_sizes(&self, plan: &Plan) -> usize {
        let is_finished =
            |(size, tally): &(Size, &Tally)| tally.total() == self.shard.share(plan.total(*size));
        plan.sizes().zip(&self.tallies).take_while(is_finished).count()
    }
}
