//! What the machine holds while it runs.

#[cfg(test)]
mod boundary;

use super::collector::collect;
use super::tape::Tape;
use super::{Allowance, Event, Lane, Observer, Snapshot};
use crate::compile::Program;
use crate::compile::word::Word;
use crate::model::options::Instance;
use crate::term::{random_lambda_terms, random_terms};
use crate::{Options, Outcome, Size, Status, Steps, Strategy, Target, Term};

/// The words that the read head and the spine reach, after each action.
#[derive(Default)]
struct LiveWords(Vec<usize>);

impl Observer for LiveWords {
    fn see(&mut self, _: Event, tape: Snapshot<'_>) {
        let mut pending = [tape.spine(), &[tape.head()]].concat();
        let (roots, mut seen) = (pending.len(), std::collections::HashSet::<Word>::new());
        while let Some(word) = pending.pop() {
            if word.is_nest() && seen.insert(word) {
                let group = tape.group(word.address());
                pending.extend([group.function, group.argument]);
            }
        }
        self.0.push(roots + 2 * seen.len());
    }
}

/// The words that `term` starts with, and the most that it ever holds.
fn first_and_most(term: &Term) -> (usize, usize) {
    let program =
        Program::new(&Options { strategy: Strategy::Normal, fuel: Some(Steps(300)), ..Options::default() });
    let (mut lane, mut live) = (Lane::new(&program, 64), LiveWords::default());
    lane.start(Instance { term, input: &[] }).unwrap();
    live.see(Event::Enter, lane.snapshot());
    lane.resume(&mut Allowance(u64::MAX), &mut live).unwrap();
    (live.0[0], live.0.into_iter().max().unwrap())
}

#[test]
fn b_c_and_k_never_hold_more_than_they_began_with() {
    for term in random_terms("BCKx", 1..=40, 5).take(2000) {
        let (first, most) = first_and_most(&term);
        assert_eq!(most, first, "{term}");
    }
}

#[test]
fn w_can_grow_by_copying_a_nest() {
    let (first, most) = first_and_most(&"W W (W W)".parse().unwrap());
    assert!(most > first + 100);
}

#[test]
fn a_result_with_repeats_runs_again_as_its_text_does() {
    let run = |term: &Term, target| {
        let program = Program::new(&Options { target, fuel: Some(Steps(2000)), ..Options::default() });
        Lane::new(&program, 64).run(Instance { term, input: &[] }).result
    };
    let results = random_terms("SKWBC", 10..=30, 1).take(50_000).filter_map(|term| run(&term, Target::Head));
    let mut compared = 0;
    for result in results.filter(|result| (result.pairs().len() as u64 + 2..2000).contains(&result.size().0))
    {
        if let Some(normal_form) = run(&result.to_string().parse().unwrap(), Target::Normal) {
            assert_eq!(run(&result, Target::Normal), Some(normal_form), "{result}");
            compared += 1;
        }
    }
    assert!(compared > 20, "only {compared}");
}

/// The outcome, and the live words if it is a pause for steps.
fn end(program: &Program, term: &Term, by_blocks: bool) -> (Outcome, Option<usize>) {
    // The plain run's tape does not fill, so it never turns to blocks.
    let mut lane = Lane::new(program, if by_blocks { 64 } else { 1 << 14 });
    lane.start(Instance { term, input: &[] }).unwrap();
    if by_blocks {
        lane.make_blocks();
    }
    let outcome = lane.run_to_end();
    let live = (outcome.status == Status::OutOfFuel).then(|| {
        let mut words = lane.tape().words.to_vec();
        let at = collect(&mut lane.tape(), &mut words);
        Tape { words: &mut words, at }.used()
    });
    (outcome, live)
}

#[test]
fn blocks_pause_and_end_as_single_steps_do() {
    let ways = [
        (Strategy::Lazy, Target::Normal),
        (Strategy::Lazy, Target::Head),
        (Strategy::Normal, Target::Normal),
    ];
    for (strategy, target) in ways {
        for fuel in [2, 3, 5, 8, 13, 21, 34, 200] {
            let (fuel, max_size) = (Some(Steps(fuel)), Size(2000));
            let program = Program::new(&Options { strategy, target, fuel, max_size, ..Options::default() });
            for term in random_lambda_terms(40, "xy", 11).take(1000) {
                assert_eq!(end(&program, &term, true), end(&program, &term, false), "{term}");
            }
        }
    }
}
