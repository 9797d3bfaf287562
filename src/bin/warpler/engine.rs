//! Gives a command's jobs their runners and their files.

use std::io;
use std::path::Path;
use std::sync::Arc;

use warpler::job::{Client, OutputFile};
use warpler::{Backend, Error, Options, Runner};

use super::failure::Failure;
use super::output::destination::Output;

/// Makes a runner. Tests and benchmarks have other ways than [`Runner::new`].
#[derive(Clone, Copy)]
pub(crate) struct Starter<'a>(pub &'a dyn Fn(Options) -> Result<Runner, Error>);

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

/// The command as the client of a job.
pub(crate) struct CommandClient<'a> {
    starter: Starter<'a>,
    /// The next runner shares its threads and devices.
    last: Option<Arc<Runner>>,
}

impl<'a> CommandClient<'a> {
    pub fn new(starter: Starter<'a>) -> Self {
        Self { starter, last: None }
    }
}

impl Client for CommandClient<'_> {
    type Error = Failure;

    fn runner(&mut self, options: Options) -> Result<Arc<Runner>, Failure> {
        let runner = match &self.last {
            Some(last) => last.with_options(options)?,
            None => self.starter.runner(options)?,
        };
        Ok(Arc::clone(self.last.insert(runner.into())))
    }

    fn create(&mut self, path: &Path) -> io::Result<Box<dyn OutputFile>> {
        Ok(Box::new(Output::open(path)?))
    }
}
