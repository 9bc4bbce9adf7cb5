//! The compiled half of the Python package. It hands out plain data, of which `desc_opacity` makes its own types.

mod data;
mod model;
mod waiting;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `desc` command, and gives its exit code.
#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| desc::run_command_line_with(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
