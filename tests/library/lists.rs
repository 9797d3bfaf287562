//! Lists of several statuses, held or streamed.

use std::ops::ControlFlow::{Break, Continue};

use warpler::search::{Domain, Entry, Listed, Request, Results, Search};
use warpler::{Choice, Options, Runner, Size, Steps};

fn listed(results: &Results) -> Vec<(Size, Entry)> {
    results.listed().map(Result::unwrap).collect()
}

fn held(results: &Results) -> usize {
    results.tallies().map(|(_, tally)| tally.listed.len()).sum()
}

#[test]
fn a_search_may_hold_and_stream_its_list_by_turns() {
    let (folder, runner) = (tempfile::tempdir().unwrap(), Runner::new(Options::default()).unwrap());
    let mut request = Request::census(Domain::combinators("BWK"), 1..=5);
    request.also_list = Listed::ALL.into();
    request.fuel = Steps(3);
    let mut whole = Search::new(request.clone()).unwrap();
    whole.run(&runner).unwrap();
    let expected = listed(whole.results());
    assert!(Listed::ALL.iter().all(|&status| expected.iter().any(|(_, entry)| entry.status == status)));

    let state = folder.path().join("state");
    for (streams, last) in [(true, 2), (true, 3), (false, 4), (true, 6)] {
        let mut search = match streams {
            true => Search::resume_streaming(request.clone(), &state, None).unwrap(),
            false => Search::resume(request.clone(), &state).unwrap(),
        };
        search
            .run_with(&runner, |now| if now.tallies().count() < last { Continue(()) } else { Break(()) })
            .unwrap();
        let (results, done) = (search.results(), search.results().progress().done as usize);
        assert!(listed(results) == expected[..done] && held(results) == if streams { 0 } else { done });
        assert_eq!(state.with_added_extension("list.part").exists(), !results.is_complete());
    }
    let [merged, streamed] =
        [Results::merge(&[&state]).unwrap(), Results::merge_streaming(&[&state]).unwrap()];
    assert!(merged.tallies().eq(whole.results().tallies()));
    assert!(held(&streamed) == 0 && listed(&streamed) == expected);
    std::fs::write(&state, "").unwrap();
    assert!(matches!(streamed.listed().collect::<Vec<_>>()[..], [Err(_)]));
}
