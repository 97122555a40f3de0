//! Each [`Error`] as its Python exception, with what it carries.

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError};
use pyo3::prelude::*;

use super::arrays::export_indices;
use crate::Error;
use crate::control::Control;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Python::attach(|py| exception(py, error).unwrap_or_else(|failure| failure))
    }
}

fn exception(py: Python<'_>, error: Error) -> PyResult<PyErr> {
    let message = error.to_string();
    let class = |name: &str| py.import("ohmflow._errors")?.getattr(name);
    let array = |indices: Vec<u32>| export_indices(py, &indices, &Control::default());
    let instance = match error {
        Error::Input(_) => class("InputError")?.call1((message,)),
        Error::Infeasible { vertices, .. } => class("InfeasibleError")?.call1((message, array(vertices)?)),
        Error::Unmatchable { rows, cols, .. } => {
            class("InfeasibleError")?.call1((message, array(Vec::new())?, array(rows)?, array(cols)?))
        }
        Error::Unbounded { arcs, .. } => class("UnboundedError")?.call1((message, array(arcs)?)),
        Error::Convergence { residual, .. } => class("ConvergenceError")?.call1((message, residual)),
        Error::TimeLimit(_) => class("TimeLimitError")?.call1((message,)),
        Error::Unproved(_) => class("OhmflowError")?.call1((message,)),
        Error::Interrupted => return Ok(PyKeyboardInterrupt::new_err(())),
        Error::OutOfMemory(_) => return Ok(PyMemoryError::new_err(message)),
        // This gives back the very exception that a Python file object raised.
        Error::Io(error) => return Ok(error.into()),
    };
    instance.map(PyErr::from_value)
}
