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

/// The statements for transitions. `ends` has two positions among the states for each, and `labels` one among the
/// events. `weights` has what follows each target, or is empty.
#[pyfunction]
fn write_transitions(
    states: Vec<String>,
    events: Vec<String>,
    ends: Vec<usize>,
    labels: Vec<usize>,
    weights: Vec<String>,
) -> Vec<u8> {
    let mut text = String::new();
    for (position, (ends, &label)) in ends.chunks(2).zip(&labels).enumerate() {
        let weight = weights.get(position).map_or("", String::as_str);
        text.extend([&*states[ends[0]], " -", &events[label], "-> ", &states[ends[1]], weight, ";\n"]);
    }
    text.into_bytes()
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(write_transitions, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
