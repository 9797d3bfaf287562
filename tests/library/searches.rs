//! Searches: requests, resumption, merging and cancellation.

use std::ops::ControlFlow::{Break, Continue};

use warpler::search::{Domain, Listed, Request, Results, Sample, Search, Shard, Tally};
use warpler::{Backend, Error, Size, Status, Steps, Strategy};

use crate::{cancelled, runner};

fn census(last: u64) -> Request {
    let mut request = Request::census(Domain::combinators("SK"), 1..=last);
    request.fuel = Steps(1000);
    request.top = Some(3);
    request
}

fn tallies(results: &Results) -> Vec<Tally> {
    assert!(results.is_complete());
    results.tallies().map(|(_, tally)| tally.clone()).collect()
}

fn whole(request: Request) -> Vec<Tally> {
    let mut search = Search::new(request).unwrap();
    search.run(&runner(|_| ())).unwrap();
    tallies(search.results())
}

#[test]
fn the_request_decides_and_the_runner_does_not() {
    let mut search = Search::new(census(7)).unwrap();
    let runner = runner(|options| {
        options.fuel = Some(Steps(1));
        options.strategy = Strategy::Normal;
    });
    let stats = search.run(&runner).unwrap();
    assert_eq!(tallies(search.results()), whole(census(7)));
    let progress = runner.monitor().progress();
    assert_eq!((stats.instances, progress.done, progress.total), (20_134, 20_134, Some(20_134)));

    let (results, busiest) = (search.results(), &tallies(search.results())[6].busiest[0]);
    let again =
        runner.with_options(results.options().clone()).unwrap().run(&[results.term(&busiest.term).unwrap()]);
    assert_eq!((again.outcomes[0].status, again.outcomes[0].steps), (Status::Halted, busiest.steps));
}

#[test]
fn shards_that_are_stopped_and_resumed_merge_to_the_whole() {
    let (folder, runner) = (tempfile::tempdir().unwrap(), runner(|_| ()));
    let files = [0, 1, 2].map(|index| folder.path().join(index.to_string()));
    for (index, file) in (0..).zip(&files) {
        let mut request = census(8);
        request.shard = Shard::new(index, 3).unwrap();
        let mut stops = 0;
        while let mut search = Search::resume(request.clone(), file).unwrap()
            && !search.results().is_complete()
        {
            let before = search.results().progress().done;
            search
                .run_with(&runner, |now| if now.progress().done > before { Break(()) } else { Continue(()) })
                .unwrap();
            stops += 1;
        }
        assert!(stops > 8, "{stops}");
    }
    assert_eq!(tallies(&Results::merge(&files).unwrap()), whole(census(8)));
    assert!(
        matches!(Results::merge(&files[1..]), Err(Error::State(faults)) if faults == "missing shards: 0/3")
    );
    assert!(
        matches!(Results::merge(&files[..0]), Err(Error::State(faults)) if faults.contains("no state file"))
    );
    assert!(
        matches!(Search::resume(census(8), &files[0]), Err(Error::State(fault)) if fault.contains("shard 0/3"))
    );
}

/// Each cancellation comes as a chunk is counted, while the next may be under way. It is reset at once, so that
/// no thread of the search need have seen it.
#[test]
fn cancellations_change_no_count() {
    let (runner, mut search, mut stops) = (runner(|_| ()), Search::new(census(9)).unwrap(), 0);
    let monitor = runner.monitor();
    while !search.results().is_complete() {
        let before = search.results().progress().done;
        let stats = search.run_with(&runner, |now| {
            if now.progress().done > before + (before / 8).min(100_000) {
                monitor.cancel();
                monitor.reset();
            }
            Continue(())
        });
        let (cancelled, results) = (stats.unwrap().cancelled, search.results());
        assert!(cancelled != results.is_complete() && results.progress().done > before);
        let (size, counted) = results.frontier();
        stops += u32::from(counted > 0 && results.tallies().all(|(finished, _)| finished < size));
    }
    assert!(stops > 4, "{stops} stops in the middle of a size");
    assert_eq!(tallies(search.results()), whole(census(9)));
}

#[test]
fn a_search_with_no_end_is_cancelled() {
    let mut request = census(20);
    request.fuel = Steps(u64::MAX);
    request.prove = false;
    let (runner, mut search) = (runner(|_| ()), Search::new(request).unwrap());
    assert!(cancelled(&runner, || search.run(&runner)).unwrap().cancelled && !search.results().is_complete());
}

#[test]
fn a_watcher_can_stop_a_search_in_the_middle_of_a_run() {
    let mut request = Request::census(Domain::combinators("W"), 3..=3);
    request.fuel = Steps(u64::MAX);
    request.prove = false;
    let (runner, mut search, mut calls) = (runner(|_| ()), Search::new(request).unwrap(), 0);
    let stats = search.run_with(&runner, |_| {
        calls += 1;
        if calls < 3 { Continue(()) } else { Break(()) }
    });
    assert!(!stats.unwrap().cancelled && !runner.monitor().is_cancelled() && !search.results().is_complete());
}

#[test]
fn listed_terms_can_be_taken_unless_a_file_needs_them() {
    let (folder, mut request) = (tempfile::tempdir().unwrap(), census(8));
    request.list = Some(Listed::Diverges);
    let expected: Vec<_> = whole(request.clone()).into_iter().flat_map(|tally| tally.listed).collect();
    let saved = Search::resume(request.clone(), folder.path().join("state")).unwrap();
    for (mut search, takeable) in [(Search::new(request).unwrap(), expected.len()), (saved, 0)] {
        let mut listed = Vec::new();
        let take = |mut now: warpler::search::Update<'_>| {
            listed.extend(now.take_listed().into_iter().flat_map(|(_, entries)| entries));
            Continue(())
        };
        search.run_with(&runner(|_| ()), take).unwrap();
        assert_eq!(listed.len(), takeable);
        listed.extend(tallies(search.results()).into_iter().flat_map(|tally| tally.listed));
        assert!(listed.len() > 2 && listed == expected);
    }
}

#[test]
fn a_refusal_names_fields() {
    let refusal = |change: fn(&mut Request)| {
        let mut request = census(3);
        change(&mut request);
        let ran = Search::new(request)
            .and_then(|mut it| it.run(&runner(|options| options.backend = Backend::Reference)));
        let Err(Error::Request(message)) = ran else { panic!("{ran:?}") };
        message.to_string()
    };
    assert!(refusal(|request| request.sizes = Some(Size(0)..=Size(u64::MAX))).starts_with("`sizes` must be"));
    assert!(refusal(|request| request.top = Some(0)).starts_with("`top` must be"));
    assert!(
        refusal(|request| request.domain = Domain::combinators("lambda")).starts_with("`domain` 'lambda':1:")
    );
    assert!(refusal(|request| request.goals = vec!["x y".into()]).starts_with("`goals` 'x y':1:4"));
    assert!(refusal(|_| ()).ends_with("cannot do a lazy search; use `backend` cpu or gpu"));
}

#[test]
fn a_goal_search_resumes_in_any_pass() {
    let (folder, runner) = (tempfile::tempdir().unwrap(), runner(|_| ()));
    let mut request = Request::shortest(Domain::combinators("BW"), ["? f = f (? f)"]);
    request.fuel = Steps(1000);
    let (file, mut revisits, mut ruled_out) = (folder.path().join("state"), 0, None);
    while let mut search = Search::resume(request.clone(), &file).unwrap()
        && !search.results().is_complete()
    {
        let outlook = search.results().outlook();
        assert!(outlook.ruled_out >= ruled_out && outlook.searched >= outlook.ruled_out);
        revisits += u32::from(outlook.revisiting.is_some());
        ruled_out = outlook.ruled_out;
        // Sizes that a later pass may revise are not given out.
        assert!(search.results().tallies().all(|(_, tally)| tally.unknown == 0 || revisits > 0));
        let mut updates = 0..2;
        search
            .run_with(&runner, |_| if updates.next().is_some() { Continue(()) } else { Break(()) })
            .unwrap();
    }
    let resumed = Search::resume(request.clone(), &file).unwrap();
    assert!(revisits > 2 && resumed.results().outlook().shortest.unwrap().0 == Size(8));
    assert_eq!(tallies(resumed.results()), whole(request));
}

/// The identity has 4 bits, and the next match has 10.
#[test]
fn only_a_search_of_every_term_rules_sizes_out() {
    let (folder, runner) = (tempfile::tempdir().unwrap(), runner(|_| ()));
    let claims = |results: &Results| {
        let outlook = results.outlook();
        let failed = outlook.failed_sizes.map(|(first, last)| first.0..=last.0);
        (outlook.ruled_out.map(|size| size.0), failed, outlook.is_proved_shortest)
    };
    let search = |name: &str, change: &dyn Fn(&mut Request)| {
        let (mut request, file) = (Request::shortest(Domain::Lambda, ["x = x"]), folder.path().join(name));
        request.sizes = Some(Size(1)..=Size(16));
        change(&mut request);
        let mut search = Search::resume(request.clone(), &file).unwrap();
        search.run(&runner).unwrap();
        assert_eq!(claims(Search::resume(request, &file).unwrap().results()), claims(search.results()));
        claims(search.results())
    };
    let merged = |names: &[&str]| {
        claims(&Results::merge(&Vec::from_iter(names.iter().map(|it| folder.path().join(it)))).unwrap())
    };
    assert_eq!(search("whole", &|_| ()), (Some(3), Some(1..=3), true));
    assert_eq!(search("from 3", &|it| it.sizes = Some(Size(3)..=Size(16))), (Some(3), Some(3..=3), true));
    assert_eq!(search("from 5", &|it| it.sizes = Some(Size(5)..=Size(16))), (None, Some(5..=9), false));
    assert_eq!(merged(&["from 5"]), (None, Some(5..=9), false));
    assert_eq!(search("sample", &|it| it.sample = Some(Sample::new(1, 0))), (None, Some(1..=3), false));
    assert_eq!(search("census", &|it| it.goals.clear()), (None, None, false));
    for index in 0..2 {
        let (ruled_out, _, is_proved) =
            search(&index.to_string(), &|it| it.shard = Shard::new(index, 2).unwrap());
        assert_eq!((ruled_out, is_proved), (None, false));
    }
    assert_eq!(merged(&["0", "1"]), (Some(3), Some(1..=3), true));
}
