//! Checks a search's settings, and runs it.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::summary::summarise;
use crate::job::certificates::CertificateOutput;
use crate::job::client::{Client, Level, Reporter};
use crate::job::column::Value;
use crate::job::files::{Files, Role};
use crate::job::settings::{Settings, conflict, needs};
use crate::job::summary::{Summary, Verdict, time_and_place};
use crate::model::error::Error;
use crate::model::message::{Setting, message};
use crate::model::monitor::Monitor;
use crate::model::options::{Backend, Strategy};
use crate::runtime::{Runner, Stats};
use crate::search::{Request, Results, Sample, Search, Shard, Update, shard_file};

/// Goes through the terms of a space.
#[derive(Debug)]
pub struct SearchJob {
    pub settings: Settings,
    /// The job fills in the sample, and what `settings` has: the limits, the strategy, the rules and the definitions.
    pub request: Request,
    /// The draws of each size.
    pub sample: Option<u64>,
    pub seed: Option<u64>,
    pub state: Option<PathBuf>,
    pub certificates: Option<PathBuf>,
}

/// A search whose settings have been checked, and whose files and engines are open.
pub struct RunningSearch {
    search: Search,
    runner: Arc<Runner>,
    /// The path that was given for them.
    certificates: Option<PathBuf>,
    /// `None` with a state file too, since the search then writes the certificates in step with that.
    output: Option<CertificateOutput>,
    reporter: Reporter,
}

pub(in crate::job) fn require_goals(request: &Request) -> Result<(), Error> {
    if !request.goals.is_empty() || !request.examples.is_empty() {
        return Ok(());
    }
    let (goals, examples) =
        (message!(Setting::Goals, ", as in 'x y = y x'"), message!(Setting::Examples, ", as in '2 3 = 5'"));
    Err(Error::Request(message!("there is no goal; give ", goals, ", or ", examples)))
}

impl SearchJob {
    /// Refuses a job that has no goal, and so would be a census.
    pub fn require_goals(&self) -> Result<(), Error> {
        require_goals(&self.request)
    }

    fn check(&self) -> Result<(), Error> {
        if self.seed.is_some() && self.sample.is_none() {
            Err(needs(Setting::Seed, Setting::Sample))
        } else if !self.request.prove && self.certificates.is_some() {
            Err(conflict(Setting::Certificates, Setting::NoProve))
        } else if !self.request.prove && self.request.settle {
            Err(conflict(Setting::Settle, Setting::NoProve))
        } else {
            Ok(())
        }
    }

    /// Checks the job, resumes from its state file if that exists, and starts the engines.
    pub fn start<C: Client>(self, reporter: Reporter, client: &mut C) -> Result<RunningSearch, C::Error> {
        self.check()?;
        let Self { mut settings, mut request, sample, seed, state, certificates } = self;
        let own_file = certificates.as_ref().map(|path| shard_file::own_file(request.shard, path));
        let streamed = own_file.as_ref().filter(|_| state.is_none());
        add_states(&mut settings.files, Role::State, state.as_slice());
        settings.files.add(Role::Certificates, &certificates);
        settings.files.add(Role::Certificates, own_file.as_ref().filter(|_| own_file != certificates));
        settings.files.add(
            Role::Journal,
            state.as_ref().and(own_file.as_ref()).map(|it| it.with_added_extension("part")),
        );
        settings.options.keep_results = false;
        settings.options.settle = request.settle;
        settings.options.certify = streamed.is_some();
        settings.resolve(&reporter)?;

        let Settings { options, reading, target, .. } = settings;
        request.sample = sample.map(|count| Sample::new(count, seed.unwrap_or(0)));
        request.strategy =
            if options.backend == Backend::Reference { Strategy::Normal } else { options.strategy };
        request.fuel = options.fuel.unwrap_or(request.fuel);
        request.memory = options.memory;
        request.max_size = options.max_size;
        request.rules = reading.rules;
        request.definitions = reading.definitions;
        request.doubts().into_iter().for_each(reporter.on_note());
        let search = match &state {
            Some(state) => Search::resume_streaming(request, state, certificates.as_deref())?,
            None => Search::new(request)?,
        };
        if target.is_some_and(|target| target != search.results().options().target) {
            let cause = "a search reduces terms with effects at the head, and all others to normal form";
            return Err(Error::Request(cause.into()).into());
        }
        if options.verify && search.results().progress().done > 0 {
            let caveat = " checks only the terms that the state file has not counted yet";
            reporter.tell(Level::Note, message!(Setting::Verify, caveat));
        }
        certificates.iter().try_for_each(|path| shard_file::check(search.results().request().shard, path))?;
        let runner = client.runner(options)?;
        let output = streamed.map(|path| CertificateOutput::create(path, &runner.options().rules, client));
        Ok(RunningSearch { search, runner, certificates, output: output.transpose()?, reporter })
    }
}

fn add_states(files: &mut Files, role: Role, states: &[PathBuf]) {
    files.add(role, states);
    let journal = if role == Role::State { Role::Journal } else { role };
    files.add(journal, states.iter().map(|state| state.with_added_extension("list.part")));
}

impl RunningSearch {
    /// What has been found so far.
    pub fn results(&self) -> &Results {
        self.search.results()
    }

    /// The handle that cancels it.
    pub fn monitor(&self) -> Monitor {
        self.runner.monitor()
    }

    /// Goes on to the end, and shows `watch` the results as they grow. There are no statistics if it is cancelled.
    pub fn run<E: From<Error>>(
        &mut self,
        mut watch: impl FnMut(&mut Update<'_>) -> Result<(), E>,
    ) -> Result<Option<Stats>, E> {
        let mut watched = Ok(());
        let stats = self.search.run_with(&self.runner, |mut update| {
            let mut file = self.output.iter_mut();
            let written = file.try_for_each(|file| update.certificates().try_for_each(|it| file.write(&it)));
            watched = written.map_err(E::from).and_then(|()| watch(&mut update));
            if watched.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        watched?;
        if self.runner.monitor().is_cancelled() {
            return Ok(None);
        }
        if self.results().is_complete() {
            self.finish_certificates()?;
        }
        Ok(Some(stats))
    }

    fn finish_certificates(&mut self) -> Result<(), Error> {
        let (Some(given), shard) = (&self.certificates, self.results().request().shard) else {
            return Ok(());
        };
        if let Some(output) = self.output.take() {
            output.commit()?;
            shard_file::publish(shard, given)?;
        }
        let own = shard_file::own_file(shard, given);
        if own != *given && own.exists() {
            let (given, own) = (given.display(), own.display());
            self.reporter.tell(
                Level::Note,
                format!("several shards were given {given}, so each has a file of its own, such as {own}"),
            );
        }
        Ok(())
    }

    /// Sums up a run, and gives the notes that it calls for.
    pub fn summary(&self, stats: &Stats) -> Summary {
        let (results, reporter) = (self.results(), &self.reporter);
        let request = results.request();
        let mut lines = if results.is_complete() { summarise(results, reporter) } else { Vec::new() };
        let shard = (request.shard != Shard::WHOLE)
            .then(|| format!(", as shard {}; merge gives the whole result", request.shard));
        lines.push(format!(
            "searched {} {}{}",
            stats.instances,
            time_and_place(stats),
            shard.unwrap_or_default()
        ));
        let mut summary = Summary::new(stats, self.runner.options(), lines, reporter);
        if !request.goals.is_empty() {
            summary.statistics.push(("undecided_shorter", Value::Count(results.outlook().undecided)));
        }
        if let Some(refusal) = &stats.refused_proof {
            reporter.tell(Level::Error, format!("the checker refuses the proof for {refusal}"));
        } else if let (Verdict::Mismatch(text), Some(second)) = (&mut summary.verdict, stats.second_engine) {
            let (size, counted) = results.frontier();
            let place = format!(
                "; that is a total from the {second} backend, soon after the first {counted} terms of size {size}. To name the term, use "
            );
            *text += &reporter.word(&message!(place, Setting::List, " and run those with ", Setting::Verify));
        }
        summary
    }
}

/// Adds up the state files of all shards, and gives the lines of a [`Summary`]. `files` has the front end's own.
pub fn merge(
    states: &[PathBuf],
    mut files: Files,
    reporter: &Reporter,
) -> Result<(Results, Vec<String>), Error> {
    add_states(&mut files, Role::Shard, states);
    files.check()?;
    let results = Results::merge_streaming(states)?;
    let lines = summarise(&results, reporter);
    Ok((results, lines))
}
