//! The devices of a runner, each with a thread for batches, one for walks and one for proofs.
//!
//! The threads deal only in data that they own. So a job can end while a device is still starting or
//! has stalled, and buffers and pipelines outlive the job.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam_channel::Sender;

use super::batch::{self, Consignment, Depot, LEAST_JOBS_A_LANE, Policy, Shape};
use super::budget::Card;
use super::context::Member;
use super::search::{self, Walk};
use super::threads::Threads;
use crate::gpu::{Activity, Adapter, Device};
use crate::model::error::DeviceError;
use crate::model::options::{Backend, Options};
use crate::runtime::tuning::Tuning;
use crate::system::clock::HostClock;

/// How much the devices can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub instances: u64,
    pub groups: u64,
    /// The groups of the smallest bank, which a parcel and what is resident must fit together.
    pub bank_groups: usize,
}

pub(crate) struct Fleet {
    members: Vec<Arc<Member>>,
    depot: Arc<Depot>,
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
            Self { members: Vec::new(), depot: Arc::default(), walks: Vec::new(), proofs: Vec::new() };
        let mut refusal = None;
        for (nth, adapter) in adapters.iter().enumerate() {
            match Device::open(adapter, tuning.sabotage.filter(|_| nth == 0), tuning.metered) {
                Ok(device) => {
                    let card = Card::of(adapter, options.gpu_memory, tuning);
                    fleet.enlist(Arc::new(device), card, tuning, clock, threads)?;
                }
                Err(error) if options.names_adapters() => return Err(error),
                // One card that will not open is no reason to do without the others.
                Err(error) => refusal = Some(error),
            }
        }
        if fleet.members.is_empty() { refusal.map_or(Ok(None), Err) } else { Ok(Some(fleet)) }
    }

    fn enlist(
        &mut self,
        device: Arc<Device>,
        card: Card,
        tuning: &Tuning,
        clock: &HostClock,
        threads: &Threads,
    ) -> Result<(), DeviceError> {
        let appetite = AtomicU64::new(u64::from(LEAST_JOBS_A_LANE) * u64::from(card.lanes));
        let member = Arc::new(Member {
            device,
            tuning: tuning.clone(),
            clock: clock.clone(),
            card: card.into(),
            appetite,
            output_held: Arc::default(),
        });
        let (for_batches, depot) = (Arc::clone(&member), Arc::clone(&self.depot));
        depot.add_station();
        threads.spawn(move || batch::serve(&for_batches, &depot))?;
        for (queues, eighths) in
            [(&mut self.walks, Card::WALK_EIGHTHS), (&mut self.proofs, Card::PROOFS_EIGHTHS)]
        {
            let ((queue, walks), member) = (crossbeam_channel::unbounded(), Arc::clone(&member));
            threads.spawn(move || search::serve(&member, &walks, eighths))?;
            queues.push(queue);
        }
        self.members.push(member);
        Ok(())
    }

    pub fn devices(&self) -> impl ExactSizeIterator<Item = &Device> {
        self.members.iter().map(|member| &*member.device)
    }

    fn working(&self) -> impl Iterator<Item = &Arc<Member>> {
        self.members.iter().filter(|member| member.device.check().is_ok())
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
    pub fn appetite(&self) -> u64 {
        self.working().map(|member| member.appetite.load(Ordering::Relaxed)).sum()
    }

    /// In groups, like [`Room`].
    pub fn output_held(&self) -> u64 {
        self.members.iter().map(|member| member.output_held.load(Ordering::Relaxed) as u64 / 2).sum()
    }

    pub fn room(&self, policy: Policy) -> Room {
        let empty = Room { instances: 0, groups: 0, bank_groups: usize::MAX };
        self.members.iter().fold(empty, |room, member| {
            let shape = Shape::new(member, policy);
            Room {
                instances: room.instances + u64::from(shape.banks * shape.slots),
                groups: room.groups + u64::from(shape.banks) * u64::from(shape.image_groups),
                bank_groups: room.bank_groups.min(shape.image_groups as usize),
            }
        })
    }

    /// Gives a parcel to whichever device first has room. Its last notice always comes.
    pub fn offer(&self, consignment: Consignment) {
        self.depot.put(consignment);
    }

    pub fn lanes_of(&self, device: usize) -> u32 {
        self.members[device].card().lanes
    }

    /// Queues a walk on one of [`Self::devices`].
    pub fn walk(&self, device: usize, walk: Walk) {
        if let Err(refused) = self.walks[device].send(walk) {
            (refused.0.reply)(None);
        }
    }

    /// Queues a walk through a list of terms to prove. It does not wait for the device's other walks.
    pub fn prove(&self, device: &Arc<Device>, walk: Walk) {
        let nth = self.members.iter().position(|member| Arc::ptr_eq(&member.device, device));
        if let Err(refused) = self.proofs[nth.expect("it is one of the fleet")].send(walk) {
            (refused.0.reply)(None);
        }
    }
}

impl Drop for Fleet {
    fn drop(&mut self) {
        self.depot.close();
    }
}
