//! Adds the shards of one job together.

use std::collections::BTreeMap;
use std::path::Path;

use super::file::{StateFile, unusable};
use crate::model::error::Error;
use crate::search::plan::Plan;
use crate::search::plan::effort::{Depth, Sweep};
use crate::search::request::Request;
use crate::search::results::Results;

/// How many runs of missing shards a message names.
const MOST_NAMED: usize = 20;

/// How many files have a say in which search they all belong to.
const MOST_VOTES: usize = 64;

impl Results {
    /// As [`Self::merge_streaming`], and the tallies hold the listed terms.
    pub fn merge(state_files: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut whole = Self::merge_streaming(state_files)?;
        whole.hold_list().map(|()| whole)
    }

    /// The result of a whole search, from the state files of all its shards in any order. An error
    /// has a line for each shard that is missing, repeated, unfinished, damaged or another search's.
    ///
    /// The listed terms stay in the files, from which [`Self::listed`] reads them.
    pub fn merge_streaming(state_files: &[impl AsRef<Path>]) -> Result<Self, Error> {
        merge(&state_files.iter().map(AsRef::as_ref).collect::<Vec<_>>())
            .map_err(|faults| Error::State(faults.join("\n")))
    }
}

fn merge(paths: &[&Path]) -> Result<Results, Vec<String>> {
    let mut faults = Vec::from_iter(paths.is_empty().then(|| "there is no state file to merge".to_owned()));
    let files: Vec<StateFile<'_>> = paths
        .iter()
        .filter_map(|path| StateFile::load(path).map_err(|fault| faults.push(fault)).ok())
        .collect();
    // The search is the one that most files agree on, so that a stray file is the one named.
    let voters = &files[..files.len().min(MOST_VOTES)];
    let supporters = |file: &&StateFile<'_>| {
        voters
            .iter()
            .filter(|other| other.job == file.job && other.shard.count() == file.shard.count())
            .count()
    };
    let Some(model) = voters.iter().rev().max_by_key(supporters) else { return Err(faults) };
    let request =
        model.job.request().map_err(|error| vec![unusable(model.path, format!("the rules:{error}"))])?;
    let request = Request { prune: model.prune, thorough: model.thorough, ..request };
    let plan = Plan::new(request).map_err(|error| vec![unusable(model.path, error)])?;

    let (mut shards, count) = (BTreeMap::new(), model.shard.count());
    for file in &files {
        let (mut differences, path) = (model.job.differences(&file.job), file.path.display());
        differences.extend(
            (file.shard.count() != count).then(|| format!("{} shards, not {count}", file.shard.count())),
        );
        if !differences.is_empty() {
            let (model, differences) = (model.path.display(), differences.join("; "));
            faults.push(format!("{path} is mismatched with {model}: it has {differences}"));
        } else if let Err(fault) = file.check(&plan) {
            faults.push(fault);
        } else if let Some(earlier) = shards.insert(file.shard.index(), file) {
            faults.push(format!(
                "shard {} is repeated: in {} and in {path}",
                file.shard,
                earlier.path.display()
            ));
        }
    }
    faults.extend(missing(shards.keys().copied(), count));

    // A goal search needs no size beyond the first at which any shard has a match.
    let first_match = |file: &&StateFile<'_>| file.tallies.iter().position(|tally| !tally.matches.is_empty());
    let foreign_match =
        |file: &&StateFile<'_>| plan.sizes().position(|size| Some(size) == file.match_elsewhere);
    let first =
        shards.values().filter_map(first_match).chain(shards.values().filter_map(foreign_match)).min();
    let sizes = first.map_or(plan.sizes().count(), |index| index + 1);
    for file in shards.values().filter(|file| file.finished_sizes(&plan) < sizes) {
        let (shard, path) = (file.shard, file.path.display());
        faults.push(format!(
            "shard {shard} in {path} is unfinished; let its search end, or run it again to resume it"
        ));
    }
    if !faults.is_empty() {
        return Err(faults);
    }

    log::info!("merging {sizes} sizes of {count} shards, of the job in {}", model.path.display());
    let mut whole = Results { is_merged: true, ..Results::new(plan) };
    for file in shards.values() {
        whole.provers.extend(&file.provers);
        whole.stored_lists.extend(file.list.clone());
        for (size, tally) in whole.plan.sizes().zip(&file.tallies).take(sizes) {
            whole.add(Sweep { size: size.0, depth: Depth::FULL, is_first: true }, tally.clone(), 0);
        }
    }
    Ok(whole)
}

fn missing(present: impl Iterator<Item = u32>, count: u32) -> Option<String> {
    let (mut runs, mut next) = (Vec::new(), 0);
    for index in present.chain([count]) {
        match index - next {
            0 => {}
            1 => runs.push(format!("{next}/{count}")),
            _ => runs.push(format!("{next}/{count} to {}/{count}", index - 1)),
        }
        next = index.saturating_add(1);
    }
    let more = if runs.len() > MOST_NAMED { ", and more" } else { "" };
    runs.truncate(MOST_NAMED);
    (!runs.is_empty()).then(|| format!("missing shards: {}{more}", runs.join(", ")))
}
