//! `kleene._native`: the library's calls as Python sees them. The package around it is the public API.

mod answers;
mod inputs;
mod schema;
mod terms;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use super::answers::Answer;
    #[pymodule_export]
    use super::inputs::{Endpoint, Graph, Update};
    #[pymodule_export]
    use super::schema::Schema;
    #[pymodule_export]
    use super::terms::blank_label;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| kleene::run_command_line(arguments))
    }
}
