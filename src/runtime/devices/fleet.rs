//! The devices of a runner, each with a thread for batches, one for walks and one for proofs.
//!
//! The threads deal only in data that they own. So a job can end while a device is still starting or
//! has stalled, and buffers and pipelines outlive the job.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Once};

use log::info;

use super::batch::{self, BatchLayout, LEAST_JOBS_A_LANE, Policy, Upload};
use super::budget::DeviceBudget;
use super::context::DeviceContext;
use super::queue::{Consumer, DeviceJob, JobQueue};
use super::search::{self, ProofJob, Walk};
use super::threads::Threads;
use crate::gpu::{Activity, Adapter, Device, Grant, Sabotage};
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
    /// All devices take from this queue.
    uploads: Arc<JobQueue<Upload>>,
    /// Each device has one of each of these, so that proofs do not wait for its next walk.
    walks: Vec<Arc<JobQueue<Walk>>>,
    proofs: Vec<Arc<JobQueue<ProofJob>>>,
}

impl Fleet {
    /// `None` if `auto` finds no device worth using.
    pub fn open(
        options: &Options,
        tuning: &Tuning,
        clock: &HostClock,
        threads: &Threads,
    ) -> Result<Option<Self>, DeviceError> {
        let adapters = choose_adapters(options, tuning)?;
        let mut fleet =
            Self { contexts: Vec::new(), uploads: JobQueue::new(), walks: Vec::new(), proofs: Vec::new() };
        let mut refusal = None;
        for (nth, adapter) in adapters.iter().enumerate() {
            match Device::open(adapter, tuning.sabotage.filter(|_| nth == 0), tuning.metered) {
                Ok(device) => {
                    let budget = DeviceBudget::of(adapter, options.gpu_memory, tuning);
                    info!("{device} is open, with {budget}");
                    fleet.add_device(Arc::new(device), budget, tuning, clock, threads)?;
                }
                Err(error) if options.names_adapters() => return Err(error),
                // One card that will not open is no reason to do without the others.
                Err(error) => {
                    info!("adapter {} is left out: {error}", adapter.number);
                    refusal = Some(error);
                }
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
            logged_kernels: Mutex::default(),
            batches_ended: Once::new(),
        });
        // A device that a test means to lose gets every upload until then, or the others might leave it none.
        let is_doomed =
            |it: &&Arc<DeviceContext>| matches!(it.device.sabotage, Some(Sabotage::LoseDevice(_)));
        let doomed = self.contexts.first().filter(is_doomed).cloned();
        spawn_consumer(threads, &context, &self.uploads, move |context, uploads| {
            if let Some(doomed) = doomed {
                doomed.batches_ended.wait();
            }
            batch::serve(context, uploads);
            context.batches_ended.call_once(|| ());
        })?;
        self.walks.push(spawn_consumer(threads, &context, &JobQueue::new(), search::serve_walks)?);
        self.proofs.push(spawn_consumer(threads, &context, &JobQueue::new(), search::serve_proofs)?);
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

    /// The output that the host has fetched and not yet made rows of, in groups.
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

    /// The queue of whichever device first has room.
    pub fn uploads(&self) -> &JobQueue<Upload> {
        &self.uploads
    }

    pub fn lanes_of(&self, device: usize) -> u32 {
        self.contexts[device].budget().lanes
    }

    /// The queue of one of [`Self::devices`].
    pub fn walks(&self, device: usize) -> &JobQueue<Walk> {
        &self.walks[device]
    }

    pub fn proofs(&self, device: &Arc<Device>) -> &JobQueue<ProofJob> {
        let nth = self.contexts.iter().position(|context| Arc::ptr_eq(&context.device, device));
        &self.proofs[nth.expect("it is one of the fleet")]
    }
}

/// The adapters to open. Logs each one that there is, and why it is chosen or not.
fn choose_adapters(options: &Options, tuning: &Tuning) -> Result<Vec<Adapter>, DeviceError> {
    let (all, is_auto) = (Adapter::all(), options.backend == Backend::Auto);
    let shuns = |adapter: &Adapter| is_auto && adapter.is_software() && !tuning.auto_takes_software;
    let mut chosen = Adapter::choose(&all, options.adapter.as_deref(), &options.gpus);
    chosen.iter_mut().for_each(|chosen| chosen.retain(|adapter| !shuns(adapter)));
    for adapter in &all {
        let is_chosen = chosen.iter().flatten().any(|it| it.number == adapter.number);
        let reason = match adapter.grant {
            _ if is_chosen && options.names_adapters() => "it was asked for",
            _ if is_chosen && adapter.is_software() => "there is no card",
            _ if is_chosen => "it is a card that this job may use",
            Grant::Withheld => "Slurm has not granted it",
            _ if shuns(adapter) => "auto uses no software adapter",
            _ if options.names_adapters() => "another was asked for",
            _ if adapter.is_duplicate => "an earlier adapter reaches the same card",
            Grant::Unasked => "Slurm lists no cards for this job",
            Grant::Granted => "it is software, and a better adapter comes first",
        };
        info!("{adapter}");
        info!("adapter {} is {}: {reason}", adapter.number, if is_chosen { "chosen" } else { "left out" });
    }
    chosen.or_else(|error| {
        info!("no adapter is chosen: {error}");
        if is_auto && !options.names_adapters() { Ok(Vec::new()) } else { Err(error) }
    })
}

/// Starts a thread on which a device serves `queue`, and returns the queue.
fn spawn_consumer<J: DeviceJob<Output: Send> + Send + 'static>(
    threads: &Threads,
    context: &Arc<DeviceContext>,
    queue: &Arc<JobQueue<J>>,
    serve: impl FnOnce(&DeviceContext, &Consumer<J>) + Send + 'static,
) -> Result<Arc<JobQueue<J>>, DeviceError> {
    let (context, consumer) = (Arc::clone(context), Consumer::new(queue));
    threads.spawn(move || serve(&context, &consumer))?;
    Ok(Arc::clone(queue))
}

impl Drop for Fleet {
    fn drop(&mut self) {
        self.uploads.close();
        self.walks.iter().for_each(|queue| queue.close());
        self.proofs.iter().for_each(|queue| queue.close());
    }
}
