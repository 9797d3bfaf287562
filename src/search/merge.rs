//! Adds the shards of one job together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::SearchError;
use super::job::Shard;
use super::plan::Plan;
use super::state::State;

/// How many runs of missing shards a message names.
const MOST_NAMED: usize = 20;

/// The whole result, or an error with a line for each shard that is wrong.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<(Plan, State), SearchError> {
    let mut faults = Vec::new();
    let load = |path| State::load(path).map(|state| (path, state)).map_err(|error| faults.push(error.0)).ok();
    let states: Vec<(&Path, State)> = paths.iter().map(PathBuf::as_path).filter_map(load).collect();
    // The job is the one that most files agree on, so that a stray file is the one named.
    let supporters = |state: &State| {
        states
            .iter()
            .take(64)
            .filter(|(_, other)| (&other.job, other.shard.count) == (&state.job, state.shard.count))
            .count()
    };
    let Some((model_path, model)) = states.iter().take(64).rev().max_by_key(|(_, state)| supporters(state))
    else {
        return Err(SearchError(faults.join("\n")));
    };
    let plan = Plan::new(model.job.clone(), false)
        .map_err(|error| SearchError(format!("cannot use {}: {error}", model_path.display())))?;

    let mut shards: BTreeMap<u32, (&Path, &State)> = BTreeMap::new();
    for (path, state) in &states {
        let mut differences = model.job.differences(&state.job);
        differences.extend(
            (state.shard.count != model.shard.count)
                .then(|| format!("{} shards, not {}", state.shard.count, model.shard.count)),
        );
        if !differences.is_empty() {
            faults.push(format!(
                "{} is mismatched with {}: it has {}",
                path.display(),
                model_path.display(),
                differences.join("; ")
            ));
        } else if let Err(error) = state.check(&plan, path) {
            faults.push(error.0);
        } else if let Some((earlier, _)) = shards.insert(state.shard.index, (path, state)) {
            faults.push(format!(
                "shard {} is repeated: in {} and in {}",
                state.shard,
                earlier.display(),
                path.display()
            ));
        }
    }
    faults.extend(missing(shards.keys().copied(), model.shard.count));

    // A goal search needs no size beyond the first at which any shard has a match.
    let first_match = |state: &State| state.tallies.iter().position(|tally| !tally.matches.is_empty());
    let sizes = shards
        .values()
        .filter_map(|(_, state)| first_match(state))
        .min()
        .map_or(plan.sizes().count(), |index| index + 1);
    for (path, state) in shards.values().filter(|(_, state)| state.finished(&plan).count() < sizes) {
        faults.push(format!(
            "shard {} in {} is unfinished; run its search again to resume it",
            state.shard,
            path.display()
        ));
    }
    if !faults.is_empty() {
        return Err(SearchError(faults.join("\n")));
    }

    let mut whole = State::new(plan.job.clone(), Shard::WHOLE);
    for (_, state) in shards.values() {
        for (size, tally) in state.finished(&plan).take(sizes) {
            whole.add(size, tally.clone());
        }
    }
    Ok((plan, whole))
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
