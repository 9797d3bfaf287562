//! Certificates of batches and searches.

use std::fs;
use std::ops::ControlFlow;

use warpler::search::{Domain, Request, Search};
use warpler::{Error, Status};

use crate::{runner, term};

#[test]
fn an_outcome_has_a_certificate_only_on_request() {
    let terms = [term("W W W"), term(r"(\x. x x) \x. x x"), term("W K x")];
    for (certify, verify) in [(false, false), (false, true), (true, false), (true, true)] {
        let report = runner(|it| (it.prove, it.certify, it.verify) = (true, certify, verify)).run(&terms);
        assert_eq!(report.stats.mismatches, 0);
        assert!(report.outcomes[..2].iter().all(|outcome| outcome.status == Status::Diverges));
        let claimed: Vec<_> =
            report.outcomes.iter().filter_map(|it| Some(it.certificate()?.term().clone())).collect();
        assert_eq!(claimed, terms[..if certify { 2 } else { 0 }]);
    }
}

#[test]
fn settling_needs_proofs() {
    let mut request = Request::census(Domain::Lambda, 4..=4);
    request.settle = true;
    request.prove = false;
    assert!(matches!(Search::new(request), Err(Error::Request(_))));
}

#[test]
fn a_draft_is_cut_back_to_what_the_state_has_counted() {
    let folder = tempfile::tempdir().unwrap();
    let [state, file, draft] = ["state", "proofs", "proofs.part"].map(|name| folder.path().join(name));
    let request = Request::census(Domain::combinators("BCKW"), 1..=5);
    let resume = || Search::resume_with_certificates(request.clone(), &state, &file).unwrap();
    let until_size_4 = |update: warpler::search::Update<'_>| {
        if update.tallies().count() < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    resume().run_with(&runner(|_| ()), until_size_4).unwrap();
    let counted = fs::read_to_string(&draft).unwrap();
    assert!(!file.exists() && counted.matches("\"term\"").count() == 17);

    fs::write(&draft, &counted[..counted.len() - 1]).unwrap();
    assert!(
        matches!(resume().run(&runner(|_| ())), Err(Error::State(cause)) if cause.contains("17 certificates"))
    );

    fs::write(&draft, counted.clone() + "{\"term\":\"W W W\",\"tar").unwrap();
    let mut search = resume();
    search.run(&runner(|_| ())).unwrap();
    let diverging: u64 = search.results().tallies().map(|(_, tally)| tally.diverges).sum();
    let whole = fs::read_to_string(&file).unwrap();
    assert!(whole.starts_with(&counted) && !draft.exists());
    assert_eq!(whole.matches("\"term\"").count() as u64, diverging);
}
