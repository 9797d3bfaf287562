//! What a monitor shows of a run that has not ended.

use std::time::Duration;

use warpler::Steps;

use crate::{runner, term};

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
