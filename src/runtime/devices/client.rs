//! The host's one way to give work to a device: submit, cancel and receive.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::queue::{DeviceJob, JobId, JobQueue, Reply, Submission};
use crate::model::monitor::CANCEL_POLL;

/// Submits jobs and receives their replies. Dropping it cancels them all, and waits for none.
pub(crate) struct Client<J: DeviceJob> {
    sender: Sender<(JobId, Reply<J::Output>)>,
    replies: Receiver<(JobId, Reply<J::Output>)>,
    /// The jobs that are still wanted. Each submission holds a weak reference to its entry.
    interests: BTreeMap<JobId, Arc<()>>,
}

impl<J: DeviceJob> Client<J> {
    pub fn new() -> Self {
        let (sender, replies) = unbounded();
        Self { sender, replies, interests: BTreeMap::new() }
    }

    /// Queues `job`. An id may be used again once its job has ended.
    pub fn submit(&mut self, queue: &JobQueue<J>, id: JobId, job: J) {
        // Forgets the oldest jobs, as far as they have ended.
        while let Some(ended) = self.interests.first_entry().filter(|it| Arc::weak_count(it.get()) == 0) {
            ended.remove();
        }
        let interest = Arc::new(());
        queue.push(Submission::new(job, id, self.sender.clone(), Arc::downgrade(&interest)));
        self.interests.insert(id, interest);
    }

    /// Tells the devices to drop a job. Its last reply still comes, unless a device has stalled.
    pub fn cancel(&mut self, id: JobId) {
        self.interests.remove(&id);
    }

    /// The next reply, if it comes within `timeout`.
    pub fn receive(&self, timeout: Duration) -> Option<(JobId, Reply<J::Output>)> {
        self.replies.recv_timeout(timeout).ok()
    }

    /// The channel of [`Self::receive`], for a caller that waits on others too.
    pub fn replies(&self) -> Receiver<(JobId, Reply<J::Output>)> {
        self.replies.clone()
    }

    /// Runs one job to its end. `None` if it fails, or once `is_wanted` says no.
    pub fn run(queue: &JobQueue<J>, job: J, is_wanted: impl Fn() -> bool) -> Option<J::Output> {
        let mut client = Self::new();
        client.submit(queue, JobId(0), job);
        while is_wanted() {
            match client.receive(CANCEL_POLL).map(|(_, reply)| reply) {
                Some(Reply::Done(output)) => return Some(output),
                Some(Reply::Failed) => break,
                Some(Reply::Started | Reply::Partial(_)) | None => {}
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::super::queue::Consumer;
    use super::*;

    impl DeviceJob for char {
        type Output = u32;
    }

    fn replies(client: &Client<char>) -> Vec<(u64, Reply<u32>)> {
        std::iter::from_fn(|| client.receive(Duration::ZERO)).map(|(id, reply)| (id.0, reply)).collect()
    }

    #[test]
    fn each_job_ends_once_whether_it_is_done_cancelled_or_lost() {
        let (queue, mut client) = (JobQueue::new(), Client::new());
        let device = Consumer::new(&queue);
        (0..).zip("abcd".chars()).for_each(|(id, job)| client.submit(&queue, JobId(id), job));
        client.cancel(JobId(0));
        let second = device.pop().unwrap();
        assert_eq!((second.job, second.is_cancelled()), ('b', false));
        second.start();
        second.show(1);
        second.finish(2);
        let expected = [(0, Reply::Failed), (1, Reply::Started), (1, Reply::Partial(1)), (1, Reply::Done(2))];
        assert_eq!(replies(&client), expected);

        drop(device.take(|&job| job == 'd'));
        drop(device);
        client.submit(&queue, JobId(4), 'e');
        assert_eq!(replies(&client), [(3, Reply::Failed), (2, Reply::Failed), (4, Reply::Failed)]);
        assert!(client.interests.keys().eq([&JobId(4)]));
    }

    #[test]
    fn a_job_is_cancelled_when_nobody_waits_for_it() {
        let queue = JobQueue::new();
        let device = Consumer::new(&queue);
        let taken = std::cell::OnceCell::new();
        let is_wanted = || taken.get_or_init(|| device.pop().unwrap()).is_cancelled();
        assert_eq!(Client::run(&queue, 'a', is_wanted), None);
        assert!(taken.get().unwrap().is_cancelled());
    }
}
