//! Where jobs wait for a device, and how the device answers them.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};

use crossbeam_channel::Sender;

use crate::system::lock::lock;

/// Work that a device's thread takes. It owns its data, so that its client need not wait for it.
pub(crate) trait DeviceJob {
    type Output;
}

/// A client's own number for a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId(pub u64);

/// News of a job. Each job ends with exactly one `Done` or `Failed`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Reply<T> {
    /// A device has taken it from the queue. If that device fails, another may.
    Started,
    /// The output so far. Later output replaces it.
    Partial(T),
    Done(T),
    /// The job was cancelled, or no device could finish it.
    Failed,
}

/// A job, and the way back to its client. Dropping it unfinished replies [`Reply::Failed`].
pub(super) struct Submission<J: DeviceJob> {
    pub job: J,
    id: JobId,
    replies: Sender<(JobId, Reply<J::Output>)>,
    /// The job is cancelled once its client has dropped the other end.
    interest: Weak<()>,
    is_done: bool,
}

impl<J: DeviceJob> Submission<J> {
    pub fn new(job: J, id: JobId, replies: Sender<(JobId, Reply<J::Output>)>, interest: Weak<()>) -> Self {
        Self { job, id, replies, interest, is_done: false }
    }

    pub fn is_cancelled(&self) -> bool {
        self.interest.strong_count() == 0
    }

    pub fn start(&self) {
        self.reply(Reply::Started);
    }

    pub fn show(&self, so_far: J::Output) {
        self.reply(Reply::Partial(so_far));
    }

    pub fn finish(mut self, output: J::Output) {
        self.is_done = true;
        self.reply(Reply::Done(output));
    }

    fn reply(&self, reply: Reply<J::Output>) {
        self.replies.send((self.id, reply)).ok();
    }
}

impl<J: DeviceJob> Drop for Submission<J> {
    fn drop(&mut self) {
        if !self.is_done {
            self.reply(Reply::Failed);
        }
    }
}

struct State<J: DeviceJob> {
    waiting: VecDeque<Submission<J>>,
    consumers: usize,
    is_closed: bool,
}

/// Jobs in the order of their submission. They all fail once it is closed or has no consumer.
pub(crate) struct JobQueue<J: DeviceJob> {
    state: Mutex<State<J>>,
    changed: Condvar,
}

impl<J: DeviceJob> JobQueue<J> {
    pub(super) fn new() -> Arc<Self> {
        let state = State { waiting: VecDeque::new(), consumers: 0, is_closed: false };
        Arc::new(Self { state: state.into(), changed: Condvar::new() })
    }

    fn change(&self, change: impl FnOnce(&mut State<J>)) {
        let mut state = lock(&self.state);
        change(&mut state);
        if state.consumers == 0 || state.is_closed {
            state.waiting.clear();
        }
        self.changed.notify_all();
    }

    pub(super) fn push(&self, submission: Submission<J>) {
        self.change(|state| state.waiting.push_back(submission));
    }

    pub(super) fn close(&self) {
        self.change(|state| state.is_closed = true);
    }
}

/// A device thread's end of a queue.
pub(super) struct Consumer<J: DeviceJob>(Arc<JobQueue<J>>);

impl<J: DeviceJob> Consumer<J> {
    pub fn new(queue: &Arc<JobQueue<J>>) -> Self {
        queue.change(|state| state.consumers += 1);
        Self(Arc::clone(queue))
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.0.state).is_closed
    }

    fn wait(&self) -> MutexGuard<'_, State<J>> {
        let is_empty = |state: &mut State<J>| {
            state.waiting.retain(|submission| !submission.is_cancelled());
            state.waiting.is_empty() && !state.is_closed
        };
        self.0.changed.wait_while(lock(&self.0.state), is_empty).unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a job, and takes it. `None` once the queue is closed.
    pub fn pop(&self) -> Option<Submission<J>> {
        self.wait().waiting.pop_front()
    }

    /// Waits for a job, and leaves it in the queue. `None` once the queue is closed.
    pub fn peek<T>(&self, look: impl FnOnce(&J) -> T) -> Option<T> {
        self.wait().waiting.front().map(|submission| look(&submission.job))
    }

    /// Takes the first job that `suits`, without waiting.
    pub fn take(&self, suits: impl Fn(&J) -> bool) -> Option<Submission<J>> {
        let waiting = &mut lock(&self.0.state).waiting;
        while waiting.pop_front_if(|submission| submission.is_cancelled()).is_some() {}
        let position = waiting.iter().position(|submission| suits(&submission.job))?;
        waiting.remove(position)
    }

    /// Makes these the next to be taken, in order.
    pub fn put_back(&self, submissions: Vec<Submission<J>>) {
        self.0.change(|state| submissions.into_iter().rev().for_each(|it| state.waiting.push_front(it)));
    }
}

impl<J: DeviceJob> Drop for Consumer<J> {
    fn drop(&mut self) {
        self.0.change(|state| state.consumers -= 1);
    }
}
