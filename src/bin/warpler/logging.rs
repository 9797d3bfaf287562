//! Sends the library's log to stderr.

use log::LevelFilter;

/// `verbosity` is how often `-v` was given. `RUST_LOG` adds to that, and wins where both name a module.
pub(super) fn start(verbosity: u8) {
    let (own, drivers) = match verbosity {
        0 => (LevelFilter::Off, LevelFilter::Off),
        1 => (LevelFilter::Info, LevelFilter::Error),
        _ => (LevelFilter::Debug, LevelFilter::Warn),
    };
    let mut logger = env_logger::Builder::new();
    logger.filter_level(drivers);
    if verbosity > 0 {
        logger.filter_module("warpler", own);
    }
    logger.parse_default_env().init();
    log::info!(target: "warpler", "warpler {} on {} {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH);
}
