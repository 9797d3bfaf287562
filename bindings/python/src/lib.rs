//! The native part of the `warpler` package, and a client of the library's public API.
//!
//! It turns keywords into options, runs each job on a thread of its own, and holds the results as columns.
//! `python/warpler/_native.pyi` has its signatures.

mod certificates;
mod check;
mod column;
mod devices;
mod engine;
mod failure;
mod fork;
mod gather;
mod items;
mod job;
mod keywords;
mod place;
mod run;
mod search;
mod search_tables;
mod settings;
mod stats;
mod stored_column;
mod table;
mod term;
mod term_column;
mod term_methods;
mod trace;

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
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
