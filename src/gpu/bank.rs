//! A bank: all the buffers that some lanes need.
//!
//! Banks share nothing that is written. So wgpu puts no barrier between their dispatches, and a card
//! whose bindings are small can still run them side by side.

use std::ops::Range;

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::device::{Allocation, Device};
use super::layout::{Binding, Counters, Settings};
use crate::model::error::DeviceError;
use crate::model::options::Bytes;

/// A place in a ring that is written for ever. It wraps, so only differences have meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position(pub u32);

impl Position {
    pub fn plus(self, count: u32) -> Self {
        Self(self.0.wrapping_add(count))
    }

    pub fn since(self, earlier: Self) -> u32 {
        self.0.wrapping_sub(earlier.0)
    }

    pub fn has_reached(self, other: Self) -> bool {
        self.since(other).cast_signed() >= 0
    }

    /// The bytes of `count` items from here on, in a ring of `length` that starts at byte `start`.
    pub fn bytes<T>(
        self,
        count: u32,
        length: u32,
        start: usize,
    ) -> impl Iterator<Item = Range<u64>> + use<T> {
        let first = self.0 % length;
        let before_end = count.min(length - first);
        let offset = move |item: u32| start as u64 + u64::from(item) * size_of::<T>() as u64;
        [offset(first)..offset(first + before_end), offset(0)..offset(count - before_end)]
            .into_iter()
            .filter(|range| !range.is_empty())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BankSize {
    pub templates: Bytes,
    pub images: Bytes,
    pub jobs: Bytes,
    pub tapes: Bytes,
    pub lanes: Bytes,
    pub slots: Bytes,
    /// A power of two.
    pub output: Bytes,
}

impl BankSize {
    pub fn total(&self) -> Bytes {
        Bytes(Binding::ALL.iter().map(|&binding| self.of(binding).0.0).sum())
    }

    fn of(&self, binding: Binding) -> (Bytes, Usage) {
        let (up, down) = (Usage::STORAGE | Usage::COPY_DST, Usage::STORAGE | Usage::COPY_SRC);
        match binding {
            Binding::Settings => {
                (Bytes(size_of::<Settings>() as u64), Usage::UNIFORM | Usage::COPY_DST | Usage::COPY_SRC)
            }
            Binding::Templates => (self.templates, up),
            Binding::Images => (self.images, up),
            Binding::Jobs => (self.jobs, up),
            Binding::Tapes => (self.tapes, Usage::STORAGE),
            Binding::Lanes => (self.lanes, up),
            Binding::Counters => (Bytes(size_of::<Counters>() as u64), up | down),
            Binding::Slots => (self.slots, up | down),
            Binding::Output => (self.output, down),
        }
    }
}

pub(crate) struct Bank {
    size: BankSize,
    buffers: Vec<Allocation>,
    pub(super) bindings: wgpu::BindGroup,
    /// Whether its lanes and counters are to be cleared before the next dispatch.
    pub(super) is_stale: bool,
    /// How far output is known to go, and how much of that has been asked for.
    pub(super) output_made: Position,
    pub(super) output_requested: Position,
    /// What the count of saved lanes will be after the last dispatch submitted.
    pub(super) lanes_sent: Position,
}

impl Bank {
    /// A bank that keeps the buffers of `old` that are of the right size.
    /// `None` if the device lacks the memory.
    pub fn new(device: &Device, size: BankSize, old: Option<Self>) -> Result<Option<Self>, DeviceError> {
        device.guard(|| {
            // The others are freed first, so that the budget holds throughout.
            let mut kept: Vec<Option<Allocation>> = Binding::ALL.iter().map(|_| None).collect();
            if let Some(old) = old {
                for ((place, buffer), &binding) in kept.iter_mut().zip(old.buffers).zip(Binding::ALL) {
                    *place = Some(buffer).filter(|_| old.size.of(binding) == size.of(binding));
                }
            }
            let mut buffers = Vec::new();
            for (kept, &binding) in kept.into_iter().zip(Binding::ALL) {
                let (bytes, usage) = size.of(binding);
                let allocate = || device.allocate(&format!("{binding:?}").to_lowercase(), bytes, usage);
                match kept.map_or_else(allocate, |kept| Ok(Some(kept)))? {
                    Some(buffer) => buffers.push(buffer),
                    None => return Ok(None),
                }
            }
            let entry = |(binding, allocation)| wgpu::BindGroupEntry {
                binding,
                resource: Allocation::buffer(allocation).as_entire_binding(),
            };
            let entries: Vec<_> = (0..).zip(&buffers).map(entry).collect();
            let descriptor =
                wgpu::BindGroupDescriptor { label: Some("bank"), layout: &device.layout, entries: &entries };
            let bindings = device.device.create_bind_group(&descriptor);
            let start = Position::default();
            Ok(Some(Self {
                size,
                buffers,
                bindings,
                is_stale: true,
                output_made: start,
                output_requested: start,
                lanes_sent: start,
            }))
        })
    }

    /// Idles every lane and empties every queue. No dispatch may be in flight.
    pub fn restart(&mut self) {
        self.is_stale = true;
        self.output_made = Position::default();
        self.output_requested = Position::default();
        self.lanes_sent = Position::default();
    }

    pub fn output_words(&self) -> u32 {
        (self.size.output.0 / 4) as u32
    }

    /// Whether there is output that no command has asked for yet.
    pub fn has_output(&self) -> bool {
        self.output_made != self.output_requested
    }

    pub(super) fn buffer(&self, binding: Binding) -> &wgpu::Buffer {
        self.buffers[binding as usize].buffer()
    }

    /// Takes effect before the next submission.
    pub fn write<T: Pod>(
        &self,
        device: &Device,
        binding: Binding,
        offset: u64,
        items: &[T],
    ) -> Result<(), DeviceError> {
        device.guard(|| {
            if !items.is_empty() {
                device.queue.write_buffer(self.buffer(binding), offset, bytemuck::cast_slice(items));
                device.count(|activity| activity.bytes_up += size_of_val(items) as u64);
            }
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_wrap() {
        let late = Position(u32::MAX - 1);
        assert!(late.plus(5).has_reached(late) && !late.has_reached(late.plus(5)));
        assert_eq!(late.bytes::<u32>(5, 8, 100).collect::<Vec<_>>(), [124..132, 100..112]);
    }
}
