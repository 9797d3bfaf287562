//! Reads and writes the file that keeps a shard's progress.
//!
//! The file is two lines of JSON: a header with the format's version and the CRC-32 of the second
//! line, then the state.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::certificate_file::Extent;
use super::effort::{Depth, Standing, Sweep};
use super::job_record::JobRecord;
use super::plan::Plan;
use super::results::Results;
use super::shard::Shard;
use super::state_record::{EffortRecord, StateRecord, TallyRecord};
use super::tally::Tally;
use crate::term::Size;

const FORMAT: &str = "warpler search state";
const VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    crc32: u32,
}

pub(super) fn to_bytes(results: &Results, certificates: Extent) -> Vec<u8> {
    let record = StateRecord::of(results, certificates);
    let body = serde_json::to_string(&record).expect("a state is plain data") + "\n";
    let header =
        Header { format: FORMAT.to_owned(), version: VERSION, crc32: crc32fast::hash(body.as_bytes()) };
    (serde_json::to_string(&header).expect("a header is plain data") + "\n" + &body).into_bytes()
}

fn read(mut file: impl BufRead) -> io::Result<StateRecord<'static>> {
    let refusal = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
    let (mut first, mut body) = (Vec::new(), Vec::new());
    file.by_ref().take(1024).read_until(b'\n', &mut first)?;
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
    file.read_to_end(&mut body)?;
    // A copy through Windows may have changed the line ends, which changes no meaning.
    let body = [body.trim_ascii(), b"\n"].concat();
    if crc32fast::hash(&body) != header.crc32 {
        return Err(refusal("it is damaged: its checksum does not match".to_owned()));
    }
    serde_json::from_slice(&body).map_err(|error| refusal(format!("it is damaged: {error}")))
}

/// A file that has been read. Each error of its methods is a line that names it.
pub(super) struct StateFile<'a> {
    pub path: &'a Path,
    pub job: JobRecord,
    pub shard: Shard,
    pub tallies: Vec<Tally>,
    pub standings: Vec<Standing>,
    pub revisit: Option<(Sweep, Tally)>,
    pub match_elsewhere: Option<Size>,
    /// Whether its goal search prunes, and whether it is thorough.
    pub prune: bool,
    pub thorough: bool,
    pub provers: BTreeSet<u32>,
    pub certificates: Extent,
}

pub(super) fn unusable(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot use {}: {cause}", path.display())
}

const MISFIT: &str = "its counts do not fit its job";

impl<'a> StateFile<'a> {
    pub fn load(path: &'a Path) -> Result<Self, String> {
        let record = File::open(path).and_then(|file| read(BufReader::new(file)));
        let record = record.map_err(|error| unusable(path, error))?;
        let (provers, StateRecord { job, shard, tallies, certificates, effort, .. }) =
            (record.provers(), record);
        let shard = Shard::new(shard.index, shard.count).ok_or_else(|| unusable(path, MISFIT))?;
        // Earlier versions knew neither pruning nor waiting.
        let EffortRecord { prune, thorough, standings, revisit, match_elsewhere } =
            effort.unwrap_or_else(|| EffortRecord {
                prune: false,
                thorough: true,
                standings: vec![Standing::at(Depth::FULL); tallies.len()],
                revisit: None,
                match_elsewhere: None,
            });
        let tallies = tallies.into_iter().map(TallyRecord::into_tally).collect();
        let revisit = revisit.map(|(sweep, tally)| (sweep, tally.into_tally()));
        let match_elsewhere = match_elsewhere.map(Size);
        Ok(Self {
            path,
            job,
            shard,
            tallies,
            standings,
            revisit,
            match_elsewhere,
            prune,
            thorough,
            provers,
            certificates,
        })
    }

    /// Refuses the file of any other request.
    pub fn check_job(&self, plan: &Plan) -> Result<(), String> {
        // Settling only adds sweeps to a search whose candidates wait, so it may be asked for later.
        let mut job = self.job.clone();
        job.settle |= plan.request.settle && !self.thorough && !plan.is_thorough();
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
                && (plan.request.settle || tally.settled == 0)
        };
        let fits_revisit = |(sweep, tally): &(Sweep, Tally)| {
            let is_finished = plan.sizes().take(self.finished_sizes(plan)).any(|size| size.0 == sweep.size);
            is_finished && !sweep.is_first && fits((Size(sweep.size), tally))
        };
        let sound = self.tallies.len() <= plan.sizes().count()
            && self.standings.len() == self.tallies.len()
            && plan.sizes().zip(&self.tallies).all(fits)
            && self
                .match_elsewhere
                .is_none_or(|size| plan.sizes().take(self.finished_sizes(plan)).any(|it| it == size))
            && self.revisit.iter().all(fits_revisit);
        sound.then_some(()).ok_or_else(|| unusable(self.path, MISFIT))
    }

    /// How many sizes its shard has finished.
    pub fn finished_sizes(&self, plan: &Plan) -> usize {
        let is_finished =
            |(size, tally): &(Size, &Tally)| tally.total() == self.shard.share(plan.total(*size));
        plan.sizes().zip(&self.tallies).take_while(is_finished).count()
    }
}
