//! What a monitor shows of a run that has not ended, and how it stops one.

use std::time::Duration;

use warpler::{Backend, Steps};

use crate::{cancelled, runner, term};

#[test]
fn one_long_run_shows_that_it_advances() {
    let fuel = 1 << 50;
    let runner = runner(|options| options.fuel = Some(Steps(fuel)));
    let monitor = runner.monitor();
    let beyond = |steps| loop {
        let progress = monitor.progress();
        if progress.longest_run > steps {
            break progress;
        }
        std::thread::sleep(Duration::from_millis(1));
    };
    let later = std::thread::scope(|threads| {
        threads.spawn(|| runner.run(&[term("W W W")]));
        let later = beyond(beyond(None).longest_run);
        monitor.cancel();
        later
    });
    assert_eq!(later.share_of_fuel, later.longest_run.map(|steps| steps.0 as f64 / fuel as f64));
    assert_eq!((later.done, monitor.progress().longest_run), (0, None));
}

#[test]
fn the_reference_stops_in_the_middle_of_an_instance() {
    // The machine shares the work of the last, and the reference that verifies it does not.
    let doubling = format!("{}I{}", "W I (".repeat(60), ")".repeat(60));
    for (backend, text) in
        [(Backend::Reference, "W W W"), (Backend::Reference, r"(\x. x x) \x. x x"), (Backend::Cpu, &doubling)]
    {
        let runner = runner(|options| {
            (options.backend, options.verify, options.fuel) = (backend, true, Some(Steps(1 << 50)))
        });
        let report = cancelled(&runner, || runner.run(&[term(text)]));
        assert!(report.stats.cancelled && report.outcomes.is_empty(), "{text}");
        assert_eq!(runner.run(&[term("K x y")]).outcomes[0].result, Some(term("x")));
    }
}
