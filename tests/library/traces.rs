//! Traces, and the growth of a term.

use std::ops::ControlFlow::{Break, Continue};

use warpler::trace::{View, growth, trace};
use warpler::{Choice, CoreProgram, Options, Size, Status, Steps};

use crate::{runner, term};

#[test]
fn each_view_ends_as_a_run_does_or_is_refused() {
    let program: CoreProgram = "main = 2 * 3".parse().unwrap();
    let terms = [term("W f (K a b)"), term(r"(\x. x x) \y. y"), program.main(&[])];
    let (runner, mut traced) = (runner(|options| options.core = Some(program)), 0);
    for (term, outcome) in terms.iter().zip(runner.run(&terms).outcomes) {
        for &view in View::ALL {
            let mut frames = 0;
            let ended = trace(term, view, runner.options(), |_| {
                frames += 1;
                Continue(())
            });
            assert_eq!(ended.is_ok(), View::of(term.language()).contains(&view));
            if let Ok(ended) = ended {
                assert!(frames > 2 && ended.unwrap().result == outcome.result, "{view} {term}");
                assert_eq!(trace(term, view, runner.options(), |_| Break(())).unwrap(), None);
                traced += 1;
            }
        }
    }
    assert_eq!(traced, 5);
    let without_program = trace(&terms[2], View::Template, &Options::default(), |_| Continue(()));
    assert_eq!(without_program.unwrap().unwrap().status, Status::Invalid);
}

#[test]
fn growth_has_the_size_after_each_step() {
    let found = growth(&term("S K K x"), &Options::default()).unwrap();
    assert_eq!(found.points, [(Steps(0), Size(4)), (Steps(1), Size(4)), (Steps(2), Size(1))]);
    let endless = growth(&term("W W W"), &Options::default()).unwrap();
    assert!(endless.status == Status::OutOfFuel && endless.points.len() <= 401 && endless.stride > Steps(1));
}
