//! Has Mesa's RADV driver compile for a GPU that is not there.
//!
//! The choice of driver holds for a whole process, and this one can run nothing, so it gets its own.

use std::env;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use crate::Fallible;

/// The chip of the Radeon RX 6800 and 6900.
const FAMILY: &str = "navi21";

const FORCED: &str = "KERNEL_STATS_FORCED";

/// Names the driver's manifest, where it is in none of the usual folders.
const MANIFEST: &str = "KERNEL_STATS_ICD";

const MANIFEST_FOLDERS: [&str; 4] = [
    "/usr/share/vulkan/icd.d",
    "/usr/local/share/vulkan/icd.d",
    "/etc/vulkan/icd.d",
    "/run/opengl-driver/share/vulkan/icd.d",
];

pub const ADVICE: &str = "install Mesa's RADV driver (mesa-vulkan-drivers on Debian and Fedora), \
    or set KERNEL_STATS_ICD to its radeon_icd JSON file";

pub fn is_forced() -> bool {
    env::var_os(FORCED).is_some()
}

/// Runs this program again, with RADV as its only driver.
pub fn run_forced() -> Fallible<ExitStatus> {
    let manifest = manifest().ok_or_else(|| format!("the RADV driver was not found; {ADVICE}"))?;
    let mut command = Command::new(env::current_exe()?);
    command
        .args(env::args_os().skip(1))
        .env(FORCED, "1")
        .env("RADV_FORCE_FAMILY", FAMILY)
        .envs([("VK_DRIVER_FILES", &manifest), ("VK_ICD_FILENAMES", &manifest)])
        .env("MESA_SHADER_CACHE_DISABLE", "true")
        // These would change the compiler or the wave size.
        .env_remove("RADV_DEBUG")
        .env_remove("RADV_PERFTEST");
    Ok(command.status()?)
}

fn manifest() -> Option<PathBuf> {
    if let Some(given) = env::var_os(MANIFEST) {
        return Some(PathBuf::from(given)).filter(|path| path.is_file());
    }
    let names = [format!("radeon_icd.{}.json", env::consts::ARCH), "radeon_icd.json".to_owned()];
    let in_folder = |folder| names.iter().map(move |name| PathBuf::from(folder).join(name));
    MANIFEST_FOLDERS.into_iter().flat_map(in_folder).find(|path| path.is_file())
}
