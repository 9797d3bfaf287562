//! The module `search`.

use std::ops::ControlFlow;

use warpler::search::{Domain, Listed, Request, Results, Sample, Search, Shard};
use warpler::{Error, Language, Size, Steps};

use crate::{Tested, joined, runner, term};

pub fn searched(request: Request) -> Results {
    let mut search = Search::new(request).unwrap();
    search.run(&runner(|_| {})).unwrap();
    search.results().clone()
}

#[test]
fn a_census_counts_and_finds_champions() {
    let mut request = Request::census(Domain::Lambda, 4..=20);
    request.fuel = Steps(100);
    request.settle = true;
    request.top = Some(2);
    let results = searched(request.clone());
    assert!(results.is_complete() && *results.request() == request);
    assert_eq!((results.options().fuel, results.notation()), (Some(Steps(100)), None));
    assert_eq!(
        (results.progress().total, results.prover_versions().len()),
        (Some(results.progress().done), 1)
    );
    assert_eq!(results.frontier(), (Size(20), 883));

    let (size, tally) = results.tallies().last().unwrap();
    assert_eq!((size, tally.total(), tally.halted, tally.diverges), (Size(20), 883, 882, 1));
    assert_eq!([tally.unknown, tally.rejected, tally.settled, tally.unmeasured], [0; 4]);
    assert_eq!((tally.by_steps.iter().sum::<u64>(), tally.busiest.len()), (882, 2));
    let largest = &tally.largest[0];
    assert_eq!((largest.status, largest.size, largest.is_settled()), (Listed::Halted, Size(20), false));
    assert_eq!(tally.largest_exact[0].exact_size(), Some(Size(20).into()));
    assert_eq!(results.term(&largest.term).unwrap().size(), Size(20));
    assert!(!tally.may_have_larger());
}

#[test]
fn updates_bring_lists_and_certificates() -> Tested {
    let mut request = Request::census(Domain::combinators("KW"), 1..=3);
    request.list = Some(Listed::Diverges);
    request.also_list = vec![Listed::Unknown];
    assert!(request.lists(Listed::Unknown) && !request.lists(Listed::Halted));
    let mut listed = Vec::new();
    let mut certified = Vec::new();
    Search::new(request)?.run_with(&runner(|options| options.certify = true), |mut update| {
        certified.extend(update.certificates().map(|certificate| certificate.term().clone()));
        for (size, entries) in update.take_listed() {
            listed.extend(entries.iter().map(|entry| format!("{size}: {}", entry.term)));
        }
        ControlFlow::Continue(())
    })?;
    assert_eq!((joined(listed), joined(certified)), ("3: W W W".to_owned(), "W W W".to_owned()));
    Ok(())
}

#[test]
fn goals_are_met_and_explained() -> Tested {
    let request = Request::shortest(Domain::combinators("SK"), ["x y z = x (y z)"]);
    assert!(request.doubts().is_empty());
    let explanation = request.explain(&[term("S (K S) K")])?.remove(0);
    assert_eq!((explanation.holds, explanation.sides[0].last()), (Some(true), Some(&term("x (y z)"))));
    assert!(explanation.goal.ends_with("x y z = x (y z)"));

    let results = searched(request);
    let outlook = results.outlook();
    let (size, matches) = outlook.shortest.unwrap();
    assert_eq!((size, matches[0].term.as_str(), matches[0].steps), (Size(4), "S (K S) K", Steps(4)));
    assert_eq!(
        (outlook.ruled_out, outlook.searched, outlook.revisiting),
        (Some(Size(3)), Some(Size(3)), None)
    );
    assert_eq!((outlook.is_proved_shortest, outlook.undecided, results.undecided_shorter()), (true, 0, 0));

    let results = searched(Request::shortest(Domain::combinators("SK"), ["?a x y = x", "?b x y = y"]));
    let found = &results.tallies().last().unwrap().1.matches[0];
    assert_eq!(results.unknowns(&found.term), [("a", "K"), ("b", "S K")]);
    assert!(matches!(Search::new(Request::shortest(Domain::Lambda, ["x = ("])), Err(Error::Request(_))));
    Ok(())
}

#[test]
fn a_seed_draws_the_same_terms() {
    let mut request = Request::census(Domain::combinators("SK"), 5..=5);
    request.sample = Some(Sample::new(3, 7));
    request.list = Some(Listed::Halted);
    assert_eq!(
        joined(searched(request).listed().map(|listed| listed.unwrap().1.term)),
        "S K K (K K), S (S K S) K, K (K S) (S S)"
    );
}

#[test]
fn outputs_have_a_distribution() {
    let mut request = Request::census(Domain::combinators("SKQ01"), 1..=2);
    request.distribution = true;
    let outputs = searched(request).distribution();
    let one = outputs.iter().find(|output| output.digits == "1").unwrap();
    assert_eq!(
        (one.programs, one.least_bits, one.probability, one.term.as_str()),
        (5, 9, 1.0 / 256.0, "`1K")
    );
}

#[test]
fn domains_and_shards_describe_themselves() {
    let domains = [Domain::combinators("SK"), Domain::Lambda];
    assert_eq!(domains.each_ref().map(Domain::language), [Language::Combinators, Language::Lambda]);
    assert_eq!(joined(domains.map(|domain| format!("{domain} {}", domain.unit()))), "SK leaves, lambda bits");
    let shard = Shard::new(1, 3).unwrap();
    assert_eq!((shard.index(), shard.count(), shard.to_string()), (1, 3, "1/3".to_owned()));
    assert_eq!((Shard::new(0, 1), Shard::new(3, 3)), (Some(Shard::WHOLE), None));
}
