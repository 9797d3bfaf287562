//! The state files and certificates that the second release wrote, in `tests/data`. They never change.
//!
//! Each folder has the two shards of one search. Shard 0 was stopped part-way, and shard 1 is finished.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use warpler::search::{Domain, Entry, Listed, Request, Results, Search, Shard, Tally};
use warpler::{Error, Size, Steps, check};

use crate::searches::searched;
use crate::{Tested, runner};

/// Its files are of version 3. Shard 0 stopped between two sizes.
fn census() -> Request {
    let mut request = Request::census(Domain::Lambda, 25..=26);
    request.fuel = Steps(100);
    request.top = Some(2);
    request
}

/// Its files are of version 4. Shard 0 stopped within a size, and its list is in a journal.
fn listing() -> Request {
    let mut request = Request::census(Domain::combinators("BKW"), 5..=5);
    request.fuel = Steps(100);
    request.list = Some(Listed::Diverges);
    request.also_list = vec![Listed::Unknown];
    request
}

fn goal() -> Request {
    let mut request = Request::shortest(Domain::combinators("SK"), ["x y = y x"]);
    request.fuel = Steps(300);
    request
}

fn shard(mut request: Request, index: u32) -> Request {
    request.shard = Shard::new(index, 2).unwrap();
    request
}

/// A copy of a stored folder, with the paths of its two state files.
fn copy(name: &str) -> (TempDir, [PathBuf; 2]) {
    let folder = tempfile::tempdir().unwrap();
    for file in fs::read_dir(Path::new("tests/data/second-release").join(name)).unwrap() {
        let file = file.unwrap();
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let states = ["0.state", "1.state"].map(|name| folder.path().join(name));
    (folder, states)
}

type BySize<T> = Vec<(Size, T)>;

/// The tallies and the list, wherever the list is kept.
fn contents(results: &Results) -> (BySize<Tally>, BySize<Entry>) {
    let mut tallies: Vec<_> = results.tallies().map(|(size, tally)| (size, tally.clone())).collect();
    tallies.iter_mut().for_each(|(_, tally)| tally.listed.clear());
    (tallies, results.listed().map(Result::unwrap).collect())
}

/// The terms that a file proves to diverge, in order.
fn proved(path: &Path) -> Vec<String> {
    let summary = check::file("file", File::open(path).unwrap(), None, |_, _| {}).unwrap();
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
    let terms: Vec<_> = lines.filter_map(|line| line["term"].as_str().map(str::to_owned)).collect();
    assert_eq!((summary.normal + summary.head, summary.refused), (terms.len() as u64, 0));
    terms
}

fn resumes_with_certificates(name: &str, request: Request, diverging: u64) -> Tested {
    type Resume = fn(Request, &Path, &Path) -> Result<Search, Error>;
    let holding: Resume = |request, state, file| Search::resume_with_certificates(request, state, file);
    let streaming: Resume = |request, state, file| Search::resume_streaming(request, state, Some(file));
    let fresh = contents(&searched(request.clone()));
    assert_eq!(fresh.0.iter().map(|(_, tally)| tally.diverges).sum::<u64>(), diverging);

    for resume in [holding, streaming] {
        let (_folder, states) = copy(name);
        assert!(matches!(Results::merge(&states), Err(Error::State(_))));
        let mut terms = Vec::new();
        for (index, state) in (0..).zip(&states) {
            let certificates = state.with_extension("jsonl");
            let mut search = resume(shard(request.clone(), index), state, &certificates)?;
            let before = search.results().progress();
            assert!(before.done > 0 && search.results().is_complete() == (index == 1));
            let stats = search.run(&runner(|options| options.certify = true))?;
            assert_eq!(Some(before.done + stats.instances), before.total);
            terms.extend(proved(&certificates));
        }
        assert_eq!(contents(&Results::merge(&states)?), fresh);
        assert_eq!(contents(&Results::merge_streaming(&states)?), fresh);
        assert_eq!(terms.len() as u64, diverging);
        terms.sort();
        assert!(terms.windows(2).all(|pair| pair[0] != pair[1]));
    }
    Ok(())
}

#[test]
fn a_census_goes_on_with_its_certificates() -> Tested {
    resumes_with_certificates("census", census(), 88)
}

#[test]
fn a_listing_goes_on_with_its_journal_and_certificates() -> Tested {
    resumes_with_certificates("listing", listing(), 118)
}

#[test]
fn a_goal_search_goes_on() -> Tested {
    let (_folder, states) = copy("goal");
    for (index, state) in (0..).zip(&states) {
        let mut search = Search::resume(shard(goal(), index), state)?;
        assert!(search.results().progress().done > 0 && search.results().is_complete() == (index == 1));
        search.run(&runner(|_| {}))?;
    }
    let merged = Results::merge(&states)?;
    assert_eq!(merged.outlook(), searched(goal()).outlook());
    assert_eq!(merged.outlook().shortest.unwrap().1[0].term, "S (K (S (S (S K)))) K");
    Ok(())
}
