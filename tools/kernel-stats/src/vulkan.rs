//! Asks a Vulkan driver what it makes of a shader.

use std::collections::BTreeMap;

use ash::khr::pipeline_executable_properties as executables;
use ash::{ext, vk};

use crate::Fallible;
use crate::spirv::Shader;

/// The driver's whole-number statistics, by its names for them.
pub type Statistics = BTreeMap<String, u64>;

/// An open device. It lasts as long as the process, which frees it and all that it has made.
pub struct Compiler {
    pub description: String,
    device: ash::Device,
    executables: executables::Device,
    /// Keeps the Vulkan library loaded.
    _entry: ash::Entry,
}

impl Compiler {
    /// Opens the first device, with the features that wgpu enables and that change compute code.
    pub fn open() -> Fallible<Self> {
        // SAFETY: this is the system's Vulkan loader, and `Self` keeps it for as long as it is used.
        let entry = unsafe { ash::Entry::load() }?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let info = vk::InstanceCreateInfo::default().application_info(&application);
        // SAFETY: `info` borrows all that it points to.
        let instance = unsafe { entry.create_instance(&info, None) }?;
        // SAFETY: the instance is never destroyed.
        let physical =
            *unsafe { instance.enumerate_physical_devices() }?.first().ok_or("it has no device")?;

        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        // SAFETY: the device is this instance's, and both structures are part of Vulkan 1.2.
        unsafe { instance.get_physical_device_properties2(physical, &mut properties) };
        let name = properties.properties.device_name_as_c_str()?.to_string_lossy().into_owned();
        if driver.driver_id != vk::DriverId::MESA_RADV {
            return Err(format!("{name} is another driver's device").into());
        }
        let description = format!("{name}, {}", driver.driver_info_as_c_str()?.to_string_lossy());

        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [executables::NAME.as_ptr(), ext::robustness2::NAME.as_ptr()];
        let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
        let mut robustness = vk::PhysicalDeviceRobustness2FeaturesEXT::default().robust_buffer_access2(true);
        let mut zeroing =
            vk::PhysicalDeviceVulkan13Features::default().shader_zero_initialize_workgroup_memory(true);
        let mut statistics = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut robustness)
            .push_next(&mut zeroing)
            .push_next(&mut statistics);
        // SAFETY: `info` borrows all that it points to, and every device has a queue family 0.
        let device = unsafe { instance.create_device(physical, &info, None) }?;
        let executables = executables::Device::new(&instance, &device);
        Ok(Self { description, device, executables, _entry: entry })
    }

    pub fn statistics(&self, shader: &Shader) -> Fallible<Statistics> {
        let executable = vk::PipelineExecutableInfoKHR::default().pipeline(self.pipeline(shader)?);
        // SAFETY: the pipeline has captured its statistics, and a compute pipeline has an executable 0.
        let all = unsafe { self.executables.get_pipeline_executable_statistics(&executable) }?;
        let mut statistics = Statistics::new();
        for entry in
            all.iter().filter(|entry| entry.format == vk::PipelineExecutableStatisticFormatKHR::UINT64)
        {
            // SAFETY: the format says that this is the member in use.
            let value = unsafe { entry.value.u64 };
            statistics.insert(entry.name_as_c_str()?.to_string_lossy().into_owned(), value);
        }
        Ok(statistics)
    }

    fn pipeline(&self, shader: &Shader) -> Fallible<vk::Pipeline> {
        let bindings = shader.buffers.iter().map(|buffer| {
            let kind = match buffer.is_uniform {
                true => vk::DescriptorType::UNIFORM_BUFFER,
                false => vk::DescriptorType::STORAGE_BUFFER,
            };
            vk::DescriptorSetLayoutBinding::default()
                .binding(buffer.binding)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::COMPUTE)
        });
        let bindings: Vec<_> = bindings.collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: `info` borrows its bindings, which naga has checked to be distinct.
        let sets = [unsafe { self.device.create_descriptor_set_layout(&info, None) }?];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
        // SAFETY: the set layout is this device's.
        let layout = unsafe { self.device.create_pipeline_layout(&info, None) }?;
        let info = vk::ShaderModuleCreateInfo::default().code(&shader.words);
        // SAFETY: naga wrote the code from a validated module.
        let module = unsafe { self.device.create_shader_module(&info, None) }?;
        let stage = vk::PipelineShaderStageCreateInfo::default()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(module)
            .name(c"main");
        let info = vk::ComputePipelineCreateInfo::default()
            .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
            .stage(stage)
            .layout(layout);
        // SAFETY: the module has this entry point, and the layout has every buffer that it names.
        let made = unsafe { self.device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) };
        Ok(made.map_err(|(_, error)| error)?[0])
    }
}
