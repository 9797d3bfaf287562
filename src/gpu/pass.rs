//! One pass: lanes of one size work through one queue of jobs, a bounded dispatch at a time.

use std::collections::VecDeque;
use std::ops::{Add, ControlFlow};

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::layout::{Binding, Counters, Record, Settings, WORKGROUP_LANES};
use super::shader::Kernel;
use super::{Device, DeviceError, Traffic};
use crate::compile::word::Group;

/// While the host reads one dispatch's records, the device runs the next.
const IN_FLIGHT: usize = 2;

/// Where the records start in a read-back buffer, after the counters.
const RECORDS_OFFSET: u64 = size_of::<Counters>().next_multiple_of(16) as u64;

/// Read-only data on the device: tape images, templates or tables.
pub(crate) struct Upload(wgpu::Buffer);

/// A fault to cause on purpose, for testing the way back to the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// Destroys the device after this many dispatches.
    LoseDevice(u64),
    /// Asks for a buffer that no device has.
    FailAllocation,
}

/// What the device has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Activity {
    pub passes: u64,
    pub dispatches: u64,
    pub collections: u64,
    pub worked_ticks: u64,
    /// The ticks for which lanes were held, working or not.
    pub held_ticks: u64,
    pub traffic: Traffic,
}

impl Add for Activity {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            passes: self.passes + other.passes,
            dispatches: self.dispatches + other.dispatches,
            collections: self.collections + other.collections,
            worked_ticks: self.worked_ticks + other.worked_ticks,
            held_ticks: self.held_ticks + other.held_ticks,
            traffic: self.traffic + other.traffic,
        }
    }
}

pub(crate) struct Pass<'a> {
    pub kernel: Kernel,
    pub settings: Settings,
    pub templates: &'a Upload,
    pub images: &'a Upload,
    /// Whichever kind of job the kernel takes.
    pub jobs: &'a [u8],
}

impl Device {
    /// Starts copying `parts`, end to end, to the device.
    pub fn upload<T: Pod>(&self, parts: &[&[T]]) -> Result<Upload, DeviceError> {
        self.guard(|| self.filled(parts, Usage::STORAGE).map(Upload))
    }

    fn filled<T: Pod>(&self, parts: &[&[T]], usage: Usage) -> Result<wgpu::Buffer, DeviceError> {
        let buffer =
            self.buffer(parts.iter().map(|part| size_of_val(*part) as u64).sum(), usage | Usage::COPY_DST)?;
        let mut offset = 0;
        for part in parts.iter().filter(|part| !part.is_empty()) {
            self.queue.write_buffer(&buffer, offset, bytemuck::cast_slice(part));
            offset += size_of_val(*part) as u64;
        }
        Ok(buffer)
    }
}

/// Runs passes one after another, and keeps their large buffers between them.
pub(crate) struct Dispatcher<'a> {
    pub device: &'a Device,
    pub activity: Activity,
    sabotage: Option<Sabotage>,
    tapes: Option<wgpu::Buffer>,
    records: Option<wgpu::Buffer>,
    read_backs: [Option<wgpu::Buffer>; IN_FLIGHT],
}

/// The buffers and pipeline of a pass under way.
struct Bound {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    counters: wgpu::Buffer,
    records: wgpu::Buffer,
    record_bytes: u64,
    workgroups: u32,
}

fn at_least(
    device: &Device,
    kept: &mut Option<wgpu::Buffer>,
    size: u64,
    usage: Usage,
) -> Result<wgpu::Buffer, DeviceError> {
    let buffer = match kept.take().filter(|buffer| buffer.size() >= size) {
        Some(buffer) => buffer,
        None => device.buffer(size, usage)?,
    };
    Ok(kept.insert(buffer).clone())
}

impl<'a> Dispatcher<'a> {
    pub fn new(device: &'a Device, sabotage: Option<Sabotage>) -> Self {
        Self {
            device,
            activity: Activity::default(),
            sabotage,
            tapes: None,
            records: None,
            read_backs: [None, None],
        }
    }

    /// Settings for `jobs` jobs on at most `most_lanes` tapes of `capacity` groups; the rest are zero.
    pub fn lay_out(&self, most_lanes: u32, capacity: u32, jobs: u32) -> Settings {
        let tapes = self.device.max_binding() / (2 * u64::from(capacity) * size_of::<Group>() as u64);
        let most = u64::from(most_lanes).min(tapes) as u32;
        let stride = most.min(jobs).min(WORKGROUP_LANES);
        let lanes = jobs.next_multiple_of(stride).min(most / stride * stride);
        Settings { lanes, stride, capacity, jobs, ..bytemuck::Zeroable::zeroed() }
    }

    /// Dispatches until `harvest`, which sees each dispatch's counters and records, has had enough.
    pub fn run(
        &mut self,
        pass: &Pass<'_>,
        mut harvest: impl FnMut(&Counters, &[Record]) -> Result<ControlFlow<()>, DeviceError>,
    ) -> Result<(), DeviceError> {
        let device = self.device;
        device.guard(|| {
            let bound = self.bind(pass)?;
            let mut in_flight = VecDeque::new();
            for kept in &mut self.read_backs {
                let size = RECORDS_OFFSET + bound.record_bytes;
                let read_back = at_least(device, kept, size, Usage::MAP_READ | Usage::COPY_DST)?;
                in_flight.push_back((submit(device, &bound, &read_back)?, read_back));
            }
            self.activity.passes += 1;
            let mut flow = ControlFlow::Continue(());
            while let Some((submission, read_back)) = in_flight.pop_front() {
                device.wait(submission)?;
                {
                    let bytes = read_back
                        .get_mapped_range(..RECORDS_OFFSET + bound.record_bytes)
                        .map_err(DeviceError::new)?;
                    let (counters, records) = self.account(&pass.settings, &bytes);
                    if flow.is_continue() {
                        flow = harvest(&counters, records)?;
                    }
                    if flow.is_continue() && counters.worked_ticks == 0 && records.is_empty() {
                        return Err(DeviceError::new("the device stopped with instances unaccounted for"));
                    }
                }
                read_back.unmap();
                if self.sabotage == Some(Sabotage::LoseDevice(self.activity.dispatches)) {
                    device.device.destroy();
                }
                if flow.is_continue() {
                    in_flight.push_back((submit(device, &bound, &read_back)?, read_back));
                }
            }
            Ok(())
        })
    }

    fn account<'b>(&mut self, settings: &Settings, bytes: &'b [u8]) -> (Counters, &'b [Record]) {
        let counters: Counters = bytemuck::pod_read_unaligned(&bytes[..size_of::<Counters>()]);
        self.activity = self.activity
            + Activity {
                passes: 0,
                dispatches: 1,
                collections: counters.collections.into(),
                worked_ticks: counters.worked_ticks.into(),
                held_ticks: u64::from(counters.workgroup_rounds)
                    * u64::from(settings.round_ticks * WORKGROUP_LANES),
                traffic: Traffic::from(&counters),
            };
        let records: &[Record] = bytemuck::cast_slice(&bytes[RECORDS_OFFSET as usize..]);
        (counters, &records[..counters.records.min(settings.record_capacity) as usize])
    }

    fn bind(&mut self, pass: &Pass<'_>) -> Result<Bound, DeviceError> {
        let (device, settings) = (self.device, pass.settings);
        let tape_bytes = match self.sabotage {
            Some(Sabotage::FailAllocation) => 1 << 50,
            _ => u64::from(settings.lanes) * 2 * u64::from(settings.capacity) * size_of::<Group>() as u64,
        };
        let record_bytes = u64::from(settings.record_capacity) * size_of::<Record>() as u64;
        let counters = device
            .buffer(size_of::<Counters>() as u64, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)?;
        let records = at_least(device, &mut self.records, record_bytes, Usage::STORAGE | Usage::COPY_SRC)?;
        let buffers = [
            (Binding::Settings, device.filled(&[&[settings]], Usage::UNIFORM)?),
            (Binding::Templates, pass.templates.0.clone()),
            (Binding::Images, pass.images.0.clone()),
            (Binding::Jobs, device.filled(&[pass.jobs], Usage::STORAGE)?),
            (Binding::Tapes, at_least(device, &mut self.tapes, tape_bytes, Usage::STORAGE)?),
            (
                Binding::Lanes,
                device.buffer(u64::from(settings.lanes) * pass.kernel.lane_bytes() as u64, Usage::STORAGE)?,
            ),
            (Binding::Counters, counters.clone()),
            (Binding::Records, records.clone()),
        ];
        let entries = buffers.each_ref().map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding: *binding as u32,
            resource: buffer.as_entire_binding(),
        });
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &device.layout, entries: &entries };
        Ok(Bound {
            pipeline: device.pipeline(pass.kernel),
            bindings: device.device.create_bind_group(&descriptor),
            counters,
            records,
            record_bytes,
            workgroups: settings.lanes.div_ceil(WORKGROUP_LANES),
        })
    }
}

fn submit(
    device: &Device,
    bound: &Bound,
    read_back: &wgpu::Buffer,
) -> Result<wgpu::SubmissionIndex, DeviceError> {
    let mut encoder = device.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
    encoder.clear_buffer(&bound.counters, std::mem::offset_of!(Counters, records) as u64, None);
    {
        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        compute.set_pipeline(&bound.pipeline);
        compute.set_bind_group(0, &bound.bindings, &[]);
        compute.dispatch_workgroups(bound.workgroups, 1, 1);
    }
    encoder.copy_buffer_to_buffer(&bound.counters, 0, read_back, 0, size_of::<Counters>() as u64);
    encoder.copy_buffer_to_buffer(&bound.records, 0, read_back, RECORDS_OFFSET, bound.record_bytes);
    let submission = device.queue.submit([encoder.finish()]);
    // A mapping that fails shows when the range is asked for.
    read_back.map_async(wgpu::MapMode::Read, ..RECORDS_OFFSET + bound.record_bytes, drop);
    submission.ok_or_else(|| DeviceError::new("the device was lost, and refused a dispatch"))
}
