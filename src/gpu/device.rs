//! An open device, and its faults as values.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};
use std::time::{Duration, Instant};

use log::info;

use super::activity::Activity;
use super::adapter::Adapter;
use super::layout::Binding;
use super::sabotage::Sabotage;
use super::shader::{Kernel, Probe};
use crate::model::error::DeviceError;
use crate::model::options::Bytes;
use crate::system::lock::lock;

/// The wait that means a hang. A dispatch takes milliseconds, and a first one may compile for seconds.
const PATIENCE: Duration = Duration::from_secs(120);

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread is about to become a [`DeviceError`], and so needs no report.
pub(crate) fn is_guarded() -> bool {
    GUARDED.get()
}

pub(crate) struct Device {
    pub adapter: Adapter,
    pub sabotage: Option<Sabotage>,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) layout: wgpu::BindGroupLayout,
    pipelines: Mutex<HashMap<Kernel, wgpu::ComputePipeline>>,
    probe: Option<Probe>,
    submissions: AtomicU32,
    activity: Mutex<Activity>,
    held_bytes: Arc<AtomicU64>,
    /// The first thing that went wrong. After it the device is not used again.
    fault: Arc<OnceLock<DeviceError>>,
    fault_logged: Once,
}

/// The device's name in the log, with the number of its adapter.
impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "device {}", self.adapter.number)
    }
}

/// A buffer of the device's own memory, which is counted for as long as it is held.
pub(super) struct Allocation(wgpu::Buffer, Arc<AtomicU64>);

impl Allocation {
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.0
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.1.fetch_sub(self.0.size(), Ordering::Relaxed);
    }
}

impl Device {
    /// With `metered`, its kernels count their [`Traffic`](super::Traffic).
    pub fn open(adapter: &Adapter, sabotage: Option<Sabotage>, metered: bool) -> Result<Self, DeviceError> {
        // Only the size of buffers goes beyond the default limits, and only if the adapter's does.
        let required_limits = wgpu::Limits {
            max_buffer_size: adapter.max_buffer.0,
            max_storage_buffer_binding_size: adapter.max_binding.0,
            ..wgpu::Limits::default()
        };
        let request = adapter.handle.request_device(&wgpu::DeviceDescriptor {
            label: Some("warpler"),
            default_queue: wgpu::QueueDescriptor { label: Some("warpler queue") },
            required_limits,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request)
            .map_err(|error| DeviceError::new(format!("cannot open {}: {error}", adapter.name)))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.get_or_init(|| DeviceError::new(error));
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| DeviceError::new(format!("the device was lost {message}")));
        });
        let entries: Vec<_> = Binding::ALL.iter().map(|&binding| layout_entry(binding)).collect();
        let descriptor = wgpu::BindGroupLayoutDescriptor { label: Some("bank layout"), entries: &entries };
        let layout = device.create_bind_group_layout(&descriptor);
        let aborts = matches!(sabotage, Some(Sabotage::Abort { .. }));
        Ok(Self {
            adapter: adapter.clone(),
            sabotage,
            device,
            queue,
            layout,
            pipelines: Mutex::default(),
            probe: metered.then_some(Probe::Meter).or(aborts.then_some(Probe::Abort)),
            submissions: AtomicU32::new(0),
            activity: Mutex::default(),
            held_bytes: Arc::default(),
            fault,
            fault_logged: Once::new(),
        })
    }

    /// All that it has done since it was opened.
    pub fn activity(&self) -> Activity {
        *lock(&self.activity)
    }

    pub fn count(&self, change: impl FnOnce(&mut Activity)) {
        change(&mut lock(&self.activity));
    }

    /// The device memory of its banks.
    pub fn held(&self) -> Bytes {
        Bytes(self.held_bytes.load(Ordering::Relaxed))
    }

    pub(super) fn next_serial(&self) -> u32 {
        self.submissions.fetch_add(1, Ordering::Relaxed).wrapping_add(1)
    }

    pub fn check(&self) -> Result<(), DeviceError> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    /// Retires the device because of `error`, unless something else came first.
    pub fn fail(&self, error: DeviceError) -> DeviceError {
        let first = self.fault.get_or_init(|| error);
        self.fault_logged.call_once(|| info!("{self} is retired: {first}"));
        first.clone()
    }

    /// Runs `work`, and turns whatever goes wrong into an error: on a lost device wgpu panics.
    pub(super) fn guard<T>(&self, work: impl FnOnce() -> Result<T, DeviceError>) -> Result<T, DeviceError> {
        self.check()?;
        let outer = GUARDED.replace(true);
        let result = catch_unwind(AssertUnwindSafe(work));
        GUARDED.set(outer);
        let result = result.unwrap_or_else(|panic| {
            Err(DeviceError::new(panic.downcast_ref::<String>().map_or("the driver failed", String::as_str)))
        });
        let value = result.map_err(|error| self.fail(error))?;
        self.check().map(|()| value)
    }

    pub(super) fn pipeline(&self, kernel: Kernel) -> wgpu::ComputePipeline {
        let kernel = kernel.with(self.probe);
        lock(&self.pipelines).entry(kernel).or_insert_with(|| self.compile(kernel)).clone()
    }

    fn compile(&self, kernel: Kernel) -> wgpu::ComputePipeline {
        self.count(|activity| activity.compilations += 1);
        let (name, started) = (kernel.name(), Instant::now());
        let (label, source) = (Some(name.as_str()), wgpu::ShaderSource::Wgsl(kernel.source().into()));
        let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.layout)],
            ..Default::default()
        });
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: Some("main"),
            compilation_options: wgpu::PipelineCompilationOptions::default(),
            cache: None,
        });
        info!("{self} has compiled `{name}` in {:.2?}", started.elapsed());
        pipeline
    }

    /// A zeroed buffer of at least `size` bytes.
    pub(super) fn buffer(
        &self,
        label: &str,
        size: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<wgpu::Buffer, DeviceError> {
        // A binding may not be empty, and a uniform's size is a multiple of 16.
        let size = size.max(1).next_multiple_of(16);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        });
        self.check().map(|()| buffer)
    }

    /// `None` if the device is out of memory, which is no fault of it.
    pub(super) fn allocate(
        &self,
        label: &str,
        Bytes(size): Bytes,
        usage: wgpu::BufferUsages,
    ) -> Result<Option<Allocation>, DeviceError> {
        let size = match self.sabotage {
            Some(Sabotage::FailAllocation) => 1 << 50,
            Some(Sabotage::LimitMemory(most)) if self.held().0 + size > most.0 => return Ok(None),
            _ => size,
        };
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer = self.buffer(label, size, usage);
        if pollster::block_on(scope.pop()).is_some() {
            return Ok(None);
        }
        let buffer = buffer?;
        self.held_bytes.fetch_add(buffer.size(), Ordering::Relaxed);
        Ok(Some(Allocation(buffer, Arc::clone(&self.held_bytes))))
    }

    pub(super) fn wait(&self, submission: wgpu::SubmissionIndex) -> Result<(), DeviceError> {
        let wait = wgpu::PollType::Wait { submission_index: Some(submission), timeout: Some(PATIENCE) };
        self.device.poll(wait).map_err(DeviceError::new)?;
        self.check()
    }
}

fn layout_entry(binding: Binding) -> wgpu::BindGroupLayoutEntry {
    let ty = match binding {
        Binding::Settings => wgpu::BufferBindingType::Uniform,
        Binding::Templates | Binding::Images | Binding::Jobs => {
            wgpu::BufferBindingType::Storage { read_only: true }
        }
        _ => wgpu::BufferBindingType::Storage { read_only: false },
    };
    wgpu::BindGroupLayoutEntry {
        binding: binding as u32,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    }
}
