//! Where uploads wait for whichever device first has room.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crossbeam_channel::Sender;

use super::readout::Readout;
use super::setup::Setup;
use super::upload::Upload;
use crate::system::lock::lock;

/// What a sender calls an upload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId(pub u64);

pub(crate) enum Reply {
    /// A device has taken it in. If that one fails, another may.
    Admitted,
    /// The last reply, if it is whole.
    Found(Readout),
    /// No device can run it.
    Refused,
}

/// Dropping it tells the devices that their work is no longer wanted.
#[derive(Default)]
pub(crate) struct Withdrawal(Arc<AtomicBool>);

impl Withdrawal {
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

impl Drop for Withdrawal {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// An upload, and the way back to its sender.
pub(crate) struct Submission {
    pub(super) upload: Upload,
    id: JobId,
    replies: Sender<(JobId, Reply)>,
    withdrawn: Arc<AtomicBool>,
    is_answered: bool,
}

impl Submission {
    pub fn new(upload: Upload, id: JobId, replies: Sender<(JobId, Reply)>) -> (Self, Withdrawal) {
        let withdrawal = Withdrawal::default();
        (Self { upload, id, replies, withdrawn: withdrawal.flag(), is_answered: false }, withdrawal)
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.withdrawn.load(Ordering::Relaxed)
    }

    pub(super) fn tell(&mut self, reply: Reply) {
        self.is_answered |= matches!(reply, Reply::Found(Readout { is_whole: true, .. }));
        self.replies.send((self.id, reply)).ok();
    }
}

/// However an upload is lost, its sender hears of it.
impl Drop for Submission {
    fn drop(&mut self) {
        if !self.is_answered && !self.is_cancelled() {
            self.tell(Reply::Refused);
        }
    }
}

#[derive(Default)]
struct QueueState {
    waiting: VecDeque<Submission>,
    executors: usize,
    is_closed: bool,
}

#[derive(Default)]
pub(crate) struct JobQueue {
    state: Mutex<QueueState>,
    changed: Condvar,
}

impl JobQueue {
    fn change(&self, change: impl FnOnce(&mut QueueState)) {
        let mut state = lock(&self.state);
        change(&mut state);
        if state.executors == 0 || state.is_closed {
            state.waiting.clear();
        }
        self.changed.notify_all();
    }

    pub fn put(&self, submission: Submission) {
        self.change(|state| state.waiting.push_back(submission));
    }

    /// Makes these the next to be taken, in order.
    pub fn put_back(&self, submissions: Vec<Submission>) {
        self.change(|state| submissions.into_iter().rev().for_each(|it| state.waiting.push_front(it)));
    }

    pub fn add_executor(&self) {
        self.change(|state| state.executors += 1);
    }

    pub fn remove_executor(&self) {
        self.change(|state| state.executors -= 1);
    }

    pub fn close(&self) {
        self.change(|state| state.is_closed = true);
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.state).is_closed
    }

    /// Waits for an upload, and gives its setup. `None` once the queue is closed.
    pub fn next_setup(&self) -> Option<Arc<Setup>> {
        let is_empty = |state: &mut QueueState| {
            state.waiting.retain(|submission| !submission.is_cancelled());
            state.waiting.is_empty() && !state.is_closed
        };
        let state =
            self.changed.wait_while(lock(&self.state), is_empty).unwrap_or_else(PoisonError::into_inner);
        state.waiting.front().map(|submission| Arc::clone(&submission.upload.setup))
    }

    /// The first upload for `setup`.
    pub fn take(&self, setup: &Arc<Setup>) -> Option<Submission> {
        let waiting = &mut lock(&self.state).waiting;
        while waiting.pop_front_if(|submission| submission.is_cancelled()).is_some() {}
        let position = waiting.iter().position(|submission| submission.upload.setup == *setup)?;
        waiting.remove(position)
    }
}
