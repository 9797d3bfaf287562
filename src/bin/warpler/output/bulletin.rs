//! What a reader is told of a goal search while it runs.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use warpler::Size;
use warpler::job::standing;
use warpler::search::Results;

use crate::exit::lock;
use crate::failure::say;

/// A search that ends sooner prints its matches at once anyway.
const QUIET: Duration = Duration::from_secs(1);

/// Tells of each shorter match while a search goes on, and keeps its standing for Ctrl-C.
pub(crate) struct Bulletin {
    started: Instant,
    told: Option<Size>,
    latest: Arc<Mutex<String>>,
}

impl Bulletin {
    pub fn new() -> Self {
        Self { started: Instant::now(), told: None, latest: Arc::default() }
    }

    pub fn latest(&self) -> Arc<Mutex<String>> {
        Arc::clone(&self.latest)
    }

    pub fn follow(&mut self, results: &Results, spell: impl Fn(&str) -> String) {
        *lock(&self.latest) = standing(results);
        if let Some((size, entries)) = results.outlook().shortest
            && self.started.elapsed() >= QUIET
            && self.told.replace(size) != Some(size)
            && !results.is_complete()
        {
            say(format_args!("found a match of size {size}: {}", spell(&entries[0].term)));
        }
    }
}
