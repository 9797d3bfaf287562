//! A forked child has none of its parent's threads, and a driver that the parent has loaded may wait for those.

use std::sync::atomic::{AtomicU32, Ordering};

use warpler::{Backend, Options};

use crate::failure::{DeviceError, Fallible};

/// The first process of this line that may have loaded a driver, or 0.
static DRIVER_OWNER: AtomicU32 = AtomicU32::new(0);

pub fn has_inherited_drivers() -> bool {
    ![0, std::process::id()].contains(&DRIVER_OWNER.load(Ordering::SeqCst))
}

/// Called before anything that may load a driver.
pub fn claim_drivers() -> Fallible<()> {
    if has_inherited_drivers() {
        let cause = "this process was forked from one that may have opened a GPU, and drivers do not survive that; \
                     start it with multiprocessing's `spawn` or `forkserver`, or pass backend=\"cpu\"";
        return Err(DeviceError::new_err(cause).into());
    }
    DRIVER_OWNER.store(std::process::id(), Ordering::SeqCst);
    Ok(())
}

/// Claims the drivers that `options` may need. Where they are out of reach, `auto` becomes `cpu`.
pub fn make_safe(options: &mut Options) -> Fallible<()> {
    if options.requires_devices() {
        claim_drivers()?;
    } else if options.backend == Backend::Auto && claim_drivers().is_err() {
        options.backend = Backend::Cpu;
    }
    Ok(())
}
