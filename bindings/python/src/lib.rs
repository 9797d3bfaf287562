//! The native part of the `warpler` package, and a client of the library's public API.
//!
//! It turns keywords into the library's jobs, runs each on a thread of its own, and hands their columns to Python.
//! `python/warpler/_native.pyi` has its signatures.

mod check;
mod devices;
mod engine;
mod failure;
mod fields;
mod fork;
mod items;
mod job;
mod keywords;
mod logging;
mod run;
mod search;
mod settings;
mod table;
mod term;
mod term_methods;
mod trace;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        check::check,
        devices::devices,
        engine::Engine,
        job::stop_jobs,
        job::wait_for_drivers,
        run::run,
        search::{merge, search},
        table::{Buffer, Table},
        term::PyTerm,
        trace::{explain, trace},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !warpler::device::is_catching_panic() {
                report_panic(panic);
            }
        }));
        super::logging::install();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
