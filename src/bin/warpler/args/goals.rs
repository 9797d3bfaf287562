//! The goals on a command line, and what a reader is told of a search for them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use warpler::Size;
use warpler::search::{Domain, Outlook, Request, Results};

use crate::failure::say;

/// A search that ends sooner prints its matches at once anyway.
const QUIET: Duration = Duration::from_secs(1);

#[derive(clap::Args, Debug)]
pub(crate) struct GoalArgs {
    /// What a term must do: 'x y z = x z y', or with ? for the term, '? f = f (? f)'; ?a and ?b are two terms. Repeatable
    #[arg(long)]
    goal: Vec<String>,
    /// A goal on Church numerals, as in '2 3 = 5'; repeatable
    #[arg(long, allow_hyphen_values = true)]
    example: Vec<String>,
}

impl GoalArgs {
    pub fn is_empty(&self) -> bool {
        self.goal.is_empty() && self.example.is_empty()
    }

    pub fn request(&self, domain: Domain) -> Request {
        let mut request = Request::shortest(domain, &self.goal);
        request.examples = self.example.clone();
        request
    }
}

fn sizes(first: Size, last: Size) -> String {
    if first == last { format!("size {last}") } else { format!("sizes {first} to {last}") }
}

/// Such as `ruled out sizes 1 to 7; 12 undecided in sizes 8 to 9`. It is empty before the first size is done.
pub(crate) fn without_a_match(results: &Results) -> String {
    let Outlook { ruled_out, searched, undecided, .. } = results.outlook();
    let request = results.request();
    let first = request.sizes.as_ref().map_or(Size(1), |sizes| *sizes.start());
    let ruled_out_part = ruled_out.map(|last| match (request.sample, request.shard.count()) {
        (Some(_), _) => format!("no draw of {} matches", sizes(first, last)),
        (_, 1) => format!("ruled out {}", sizes(first, last)),
        _ => format!("this shard has no shortest match of {}", sizes(first, last)),
    });
    let open = searched.filter(|_| undecided > 0).map(|last| {
        format!("{undecided} undecided in {}", sizes(ruled_out.map_or(first, |it| Size(it.0 + 1)), last))
    });
    ruled_out_part.into_iter().chain(open).collect::<Vec<_>>().join("; ")
}

/// All that a goal search has shown so far, on one line. It is empty for a census.
pub(crate) fn standing(results: &Results) -> String {
    if results.request().goals.is_empty() {
        return String::new();
    }
    let best =
        results.outlook().shortest.map(|(size, entries)| format!("size {size} has {}", entries[0].term));
    let parts = [without_a_match(results)].into_iter().filter(|it| !it.is_empty()).chain(best);
    parts.collect::<Vec<_>>().join("; ")
}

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
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = standing(results);
        if let Some((size, entries)) = results.outlook().shortest
            && self.started.elapsed() >= QUIET
            && self.told.replace(size) != Some(size)
            && !results.is_complete()
        {
            say(format_args!("found a match of size {size}: {}", spell(&entries[0].term)));
        }
    }
}
