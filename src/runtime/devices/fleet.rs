//! The devices of a runner, each with a thread for batches, one for walks and one for proofs.
//!
//! The threads deal only in data that they own. So a job can end while a device is still starting or
//! has stalled, and buffers and pipelines outlive the job.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam_channel::Sender;

use super::batch::{self, BatchLayout, JobQueue, LEAST_JOBS_A_LANE, Policy, Submission};
use super::budget::DeviceBudget;
use super::context::DeviceContext;
use super::search::{self, Walk};
use super::threads::Threads;
use crate::gpu::{Activity, Adapter, Device};
use crate::model::error::DeviceError;
use crate::model::options::{Backend, Options};
use crate::runtime::tuning::Tuning;
use crate::system::clock::HostClock;

/// How much the devices can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    pub instances: u64,
    pub groups: u64,
    /// The groups of the smallest bank, which an upload and what is resident must fit together.
    pub bank_groups: usize,
}

pub(crate) struct Fleet {
    contexts: Vec<Arc<DeviceContext>>,
    queue: Arc<JobQueue>,
    walks: Vec<Sender<Walk>>,
    proofs: Vec<Sender<Walk>>,
}

impl Fleet {
    /// `None` if `auto` finds no device worth using.
    pub fn open(
        options: &Options,
        tuning: &Tuning,
        clock: &HostClock,
        threads: &Threads,
    ) -> Result<Option<Self>, DeviceError> {
        let auto = options.backend == Backend::Auto;
        let mut adapters = match Adapter::choose(&Adapter::all(), options.adapter.as_deref(), &options.gpus) {
            Err(_) if auto && !options.names_adapters() => return Ok(None),
            adapters => adapters?,
        };
        adapters.retain(|adapter| !auto || !adapter.is_software() || tuning.auto_takes_software);
        let mut fleet =
            Self { contexts: Vec::new(), queue: Arc::default(), walks: Vec::new(), proofs: Vec::new() };
        let mut refusal = None;
        for (nth, adapter) in adapters.iter().enumerate() {
            match Device::open(adapter, tuning.sabotage.filter(|_| nth == 0), tuning.metered) {
                Ok(device) => {
                    let budget = DeviceBudget::of(adapter, options.gpu_memory, tuning);
                    fleet.add_device(Arc::new(device), budget, tuning, clock, threads)?;
                }
                Err(error) if options.names_adapters() => return Err(error),
                // One card that will not open is no reason to do without the others.
                Err(error) => refusal = Some(error),
            }
        }
        if fleet.contexts.is_empty() { refusal.map_or(Ok(None), Err) } else { Ok(Some(fleet)) }
    }

    fn add_device(
        &mut self,
        device: Arc<Device>,
        budget: DeviceBudget,
        tuning: &Tuning,
        clock: &HostClock,
        threads: &Threads,
    ) -> Result<(), DeviceError> {
        let wanted_backlog = AtomicU64::new(u64::from(LEAST_JOBS_A_LANE) * u64::from(budget.lanes));
        let context = Arc::new(DeviceContext {
            device,
            tuning: tuning.clone(),
            clock: clock.clone(),
            budget: budget.into(),
            wanted_backlog,
            output_held: Arc::default(),
        });
        let (for_batches, queue) = (Arc::clone(&context), Arc::clone(&self.queue));
        queue.add_executor();
        threads.spawn(move || batch::serve(&for_batches, &queue))?;
        for (queues, eighths) in
            [(&mut self.walks, DeviceBudget::WALK_EIGHTHS), (&mut self.proofs, DeviceBudget::PROOFS_EIGHTHS)]
        {
            let ((queue, walks), context) = (crossbeam_channel::unbounded(), Arc::clone(&context));
            threads.spawn(move || search::serve(&context, &walks, eighths))?;
            queues.push(queue);
        }
        self.contexts.push(context);
        Ok(())
    }

    pub fn devices(&self) -> impl ExactSizeIterator<Item = &Device> {
        self.contexts.iter().map(|context| &*context.device)
    }

    fn working(&self) -> impl Iterator<Item = &Arc<DeviceContext>> {
        self.contexts.iter().filter(|context| context.device.check().is_ok())
    }

    pub fn is_working(&self) -> bool {
        self.working().next().is_some()
    }

    /// Why a device is out of use, if one is.
    pub fn failure(&self) -> Option<DeviceError> {
        self.devices().find_map(|device| device.check().err())
    }

    pub fn activity(&self) -> Activity {
        self.devices().map(Device::activity).fold(Activity::default(), |sum, more| sum + more)
    }

    /// How many instances should be waiting for the devices.
    pub fn wanted_backlog(&self) -> u64 {
        self.working().map(|context| context.wanted_backlog.load(Ordering::Relaxed)).sum()
    }

    /// In groups, like [`Capacity`].
    pub fn output_held(&self) -> u64 {
        self.contexts.iter().map(|context| context.output_held.load(Ordering::Relaxed) as u64 / 2).sum()
    }

    pub fn capacity(&self, policy: Policy) -> Capacity {
        let empty = Capacity { instances: 0, groups: 0, bank_groups: usize::MAX };
        self.contexts.iter().fold(empty, |capacity, context| {
            let layout = BatchLayout::new(context, policy);
            Capacity {
                instances: capacity.instances + u64::from(layout.banks * layout.slots),
                groups: capacity.groups + u64::from(layout.banks) * u64::from(layout.image_groups),
                bank_groups: capacity.bank_groups.min(layout.image_groups as usize),
            }
        })
    }

    /// Gives an upload to whichever device first has room. Its last reply always comes.
    pub fn offer(&self, submission: Submission) {
        self.queue.put(submission);
    }

    pub fn lanes_of(&self, device: usize) -> u32 {
        self.contexts[device].budget().lanes
    }

    /// Queues a walk on one of [`Self::devices`].
    pub fn walk(&self, device: usize, walk: Walk) {
        if let Err(refused) = self.walks[device].send(walk) {
            (refused.0.reply)(None);
        }
    }

    /// Queues a walk through a list of terms to prove. It does not wait for the device's other walks.
    pub fn prove(&self, device: &Arc<Device>, walk: Walk) {
        let nth = self.contexts.iter().position(|context| Arc::ptr_eq(&context.device, device));
        if let Err(refused) = self.proofs[nth.expect("it is one of the fleet")].send(walk) {
            (refused.0.reply)(None);
        }
    }
}

impl Drop for Fleet {
    fn drop(&mut self) {
        self.queue.close();
    }
}
