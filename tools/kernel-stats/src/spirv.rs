//! Translates a kernel as wgpu does for RADV.

use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::Fallible;

pub struct Shader {
    pub words: Vec<u32>,
    pub buffers: Vec<Buffer>,
}

pub struct Buffer {
    pub binding: u32,
    pub is_uniform: bool,
}

pub fn translate(wgsl: &str) -> Fallible<Shader> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .map_err(|error| error.emit_to_string(wgsl))?;
    let options = spv::Options {
        lang_version: (1, 6),
        // RADV has `robustBufferAccess2`, so wgpu leaves buffers to the hardware's own range checks.
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            buffer: BoundsCheckPolicy::Unchecked,
            ..BoundsCheckPolicies::default()
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::Native,
        force_loop_bounding: true,
        emit_int_div_checks: true,
        ..spv::Options::default()
    };
    let entry = spv::PipelineOptions { shader_stage: naga::ShaderStage::Compute, entry_point: "main".into() };
    let buffers = module.global_variables.iter().filter_map(|(_, variable)| {
        let is_uniform = variable.space == naga::AddressSpace::Uniform;
        Some(Buffer { binding: variable.binding.as_ref()?.binding, is_uniform })
    });
    Ok(Shader { words: spv::write_vec(&module, &info, &options, Some(&entry))?, buffers: buffers.collect() })
}
