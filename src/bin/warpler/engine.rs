//! Starts the engines for a command.

use warpler::{Backend, Error, Options, Runner};

/// Makes a runner. Tests and benchmarks have other ways than [`Runner::new`].
#[derive(Clone, Copy)]
pub(super) struct Starter<'a>(pub &'a dyn Fn(Options) -> Result<Runner, Error>);

impl Starter<'_> {
    pub fn runner(self, options: Options) -> Result<Runner, Error> {
        let runner = self.0(options)?;
        // The command ends through `exit::now`, which is safe while a device is busy.
        if runner.options().backend == Backend::Auto {
            runner.never_wait_for_devices();
        }
        Ok(runner)
    }
}
