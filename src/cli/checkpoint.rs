//! Keeps a search's `--state` file up to date, also on Ctrl-C.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::failure::{Exit, Failure, say};
use super::input::is_standard_stream;
use super::output::Output;
use crate::search::{Plan, Shard, SharedState, State};

/// The most work that a crash loses, besides the chunk under way.
const INTERVAL: Duration = Duration::from_millis(250);

/// Saving takes at most about one part in this many of the time.
const WORK_FOR_EACH_SAVE: u32 = 20;

pub(super) struct Checkpoint {
    path: PathBuf,
    due: Instant,
}

fn save(path: &Path, state: &State) -> Result<(), Failure> {
    let mut file = Output::create(Some(path))?;
    file.write(state.to_bytes())?;
    file.finish()
}

impl Checkpoint {
    /// The state to go on from. A file that is not this job's is refused, and left as it is.
    pub fn resume(path: Option<&Path>, plan: &Plan, shard: Shard) -> Result<State, Failure> {
        if path.is_some_and(is_standard_stream) {
            return Err(Failure::usage("--state needs a file, which it reads back and replaces"));
        }
        let Some(path) = path.filter(|path| path.exists()) else {
            return Ok(State::new(plan.job.clone(), shard));
        };
        let state = State::load(path).map_err(Failure::usage)?;
        let mut differences = plan.job.differences(&state.job);
        differences.extend((state.shard != shard).then(|| format!("shard {}, not {shard}", state.shard)));
        if !differences.is_empty() {
            return Err(Failure::usage(format!(
                "{} belongs to another job: it has {}",
                path.display(),
                differences.join("; ")
            )));
        }
        state.check(plan, path).map_err(Failure::usage)?;
        Ok(state)
    }

    /// Saves at once, so that a file that cannot be written is found before any work is done.
    pub fn start(path: &Path, state: &Arc<SharedState>) -> Result<Self, Failure> {
        let (interrupted, interrupted_path) = (Arc::clone(state), path.to_owned());
        let on_interrupt = move || {
            // The lock is kept to the end, so that no other save is cut short.
            let state = interrupted.lock();
            match save(&interrupted_path, &state) {
                Ok(()) => say(format_args!(
                    "\ninterrupted; the same command resumes from {}",
                    interrupted_path.display()
                )),
                Err(failure) => say(format_args!("\nerror: {}", failure.message)),
            }
            super::output::exit(Exit::Interrupted);
        };
        super::output::on_interrupt(Some(Box::new(on_interrupt)));
        let mut checkpoint = Self { path: path.to_owned(), due: Instant::now() };
        checkpoint.save(&state.lock())?;
        Ok(checkpoint)
    }

    pub fn save(&mut self, state: &State) -> Result<(), Failure> {
        let started = Instant::now();
        save(&self.path, state)?;
        self.due = Instant::now() + INTERVAL.max(WORK_FOR_EACH_SAVE * started.elapsed());
        Ok(())
    }

    pub fn save_if_due(&mut self, state: &State) -> Result<(), Failure> {
        if Instant::now() >= self.due { self.save(state) } else { Ok(()) }
    }
}
