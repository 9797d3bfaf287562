//! The table of RDNA2 statistics, and the limits that kernels must keep.

use std::process::ExitCode;

use crate::vulkan::{Compiler, Statistics};
use crate::{Fallible, driver, spirv};

/// The most vector registers of a lane.
/// With more, a SIMD holds fewer than 8 waves of 64 lanes, and hides less of memory's latency.
const MOST_VGPRS: u64 = 64;

/// The kernels that [`MOST_VGPRS`] is for, by how their names start.
const LEAN_DIALECTS: [&str; 2] = ["combinators", "lambda"];

#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    vgprs: u64,
    sgprs: u64,
    spills: u64,
    scratch_bytes: u64,
    lds_bytes: u64,
    instructions: u64,
    branches: u64,
}

impl Usage {
    fn new(statistics: &Statistics) -> Fallible<Self> {
        let get =
            |name| statistics.get(name).copied().ok_or_else(|| format!("the driver reports no `{name}`"));
        Ok(Self {
            vgprs: get("VGPRs")?,
            sgprs: get("SGPRs")?,
            spills: get("Spilled VGPRs")? + get("Spilled SGPRs")?,
            scratch_bytes: get("Scratch size")?,
            lds_bytes: get("LDS size")?,
            instructions: get("Instructions")?,
            branches: get("Branches")?,
        })
    }

    /// The first limit that the kernel of this name breaks.
    fn fault(self, kernel: &str) -> Option<String> {
        let is_lean = LEAN_DIALECTS.iter().any(|dialect| kernel.starts_with(dialect));
        if self.spills > 0 {
            Some(format!("spills {} registers", self.spills))
        } else if self.scratch_bytes > 0 {
            Some(format!("has {} bytes of scratch", self.scratch_bytes))
        } else {
            (is_lean && self.vgprs > MOST_VGPRS)
                .then(|| format!("has {} VGPRs, and may have {MOST_VGPRS}", self.vgprs))
        }
    }
}

/// Fails if a kernel whose name contains `wanted` breaks a limit.
pub fn print(wanted: &str) -> Fallible<ExitCode> {
    let compiler =
        Compiler::open().map_err(|error| format!("cannot open RADV: {error}; {}", driver::ADVICE))?;
    let mut kernels = warpler::internals::kernels();
    kernels.retain(|(name, _)| name.contains(wanted));
    kernels.sort();
    println!("Compiled, and not run, for {}:\n", compiler.description);
    println!("{:44} VGPRs SGPRs spills scratch   LDS instructions branches", "kernel");
    let mut faults = Vec::new();
    for (name, wgsl) in &kernels {
        let compile = || Usage::new(&compiler.statistics(&spirv::translate(wgsl)?)?);
        let usage = compile().map_err(|error| format!("{name}: {error}"))?;
        let Usage { vgprs, sgprs, spills, scratch_bytes, lds_bytes, instructions, branches } = usage;
        print!("{name:44} {vgprs:5} {sgprs:5} {spills:6} {scratch_bytes:7} {lds_bytes:5} ");
        println!("{instructions:12} {branches:8}");
        faults.extend(usage.fault(name).map(|fault| format!("`{name}` {fault}")));
    }
    println!();
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    Ok(if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits() {
        let lean = Usage { vgprs: MOST_VGPRS, ..Usage::default() };
        let wide = Usage { vgprs: MOST_VGPRS + 1, ..lean };
        for (kernel, usage, passes) in [
            ("lambda lazy batch", lean, true),
            ("lambda lazy batch", wide, false),
            ("combinators normal search", wide, false),
            ("core lazy batch", wide, true),
            ("core lazy batch", Usage { spills: 1, ..lean }, false),
            ("stream lazy batch", Usage { scratch_bytes: 1024, ..lean }, false),
        ] {
            assert_eq!(usage.fault(kernel).is_none(), passes, "{kernel}: {usage:?}");
        }
    }

    #[test]
    fn the_lean_dialects_have_kernels() {
        let kernels = warpler::internals::kernels();
        for dialect in LEAN_DIALECTS {
            assert!(kernels.iter().any(|(name, _)| name.starts_with(dialect)), "{dialect}");
        }
    }
}
