//! The extension module `kleene._native`, which gives Python the library's calls.
//!
//! It is private to the Python package in `python/kleene`, which is the public API: that package
//! fills in defaults, deals with rdflib, and wraps the answers. `_native.pyi` there has the
//! signatures of what is exported here. Calls that may take long go through `work::run`, which
//! releases the GIL.

mod answers;
mod columns;
mod distributed;
mod inference;
mod inputs;
mod live;
mod schema;
mod settings;
mod terms;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use super::answers::Answer;
    #[pymodule_export]
    use super::distributed::{Distribution, Layout, LineReader, Portion};
    #[pymodule_export]
    use super::inference::Inference;
    #[pymodule_export]
    use super::inputs::{Endpoint, Graph};
    #[pymodule_export]
    use super::live::{Live, Patch, Transaction};
    #[pymodule_export]
    use super::schema::{Schema, Update};
    #[pymodule_export]
    use super::terms::blank_label;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Spells out the characters with which a text could steer a terminal.
    #[pyfunction]
    fn escape_for_terminal(text: &str) -> String {
        kleene::escape_for_terminal(text)
    }

    /// Runs the `kleene` command, and gives its exit status.
    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| kleene::run_command_line(arguments))
    }
}
