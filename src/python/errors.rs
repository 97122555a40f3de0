//! Each [`Error`] as a Python exception. One that carries a proof crosses as a [`Failure`], for the wrapper to word. An
//! `InputError` keeps the parts of its [`Remark`], so that the wrapper can word it again.

use pyo3::exceptions::{PyException, PyKeyboardInterrupt, PyMemoryError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple, PyType};

use super::convert::arrays::export_indices;
use crate::base::control::Control;
use crate::{Error, Remark};

const BASE_DOC: &str = "The base of ohmflow's errors.

Examples:
    >>> import ohmflow
    >>> issubclass(ohmflow.InfeasibleError, ohmflow.OhmflowError)
    True
";
const INPUT_DOC: &str = "The data is malformed, or passes a stated limit. It is a `ValueError`.

Examples:
    >>> import ohmflow
    >>> ohmflow.Graph([0], [1], capacity=[-1])
    Traceback (most recent call last):
    ohmflow.InputError: capacity[0] ...
";
const TIME_LIMIT_DOC: &str = "`time_limit` passed before the answer was found. It is a `TimeoutError`.

Examples:
    >>> import ohmflow
    >>> ohmflow.maximum_flow(ohmflow.Graph.from_grid((500, 500)), 0, 1, time_limit=0)
    Traceback (most recent call last):
    ohmflow.TimeLimitError: ...
";

pyo3::create_exception!(ohmflow._core, Failure, PyException, "The kind of an error, its template and its proof.");

/// The exceptions that carry only a message.
pub struct Exceptions {
    pub base: Py<PyType>,
    pub input: Py<PyType>,
    pub time_limit: Py<PyType>,
}

pub fn exceptions(py: Python<'_>) -> PyResult<&'static Exceptions> {
    static CLASSES: PyOnceLock<Exceptions> = PyOnceLock::new();
    CLASSES.get_or_try_init(py, || {
        let class = |name: &str, bases: &[&Bound<PyType>], doc: &str| -> PyResult<Py<PyType>> {
            let members = PyDict::new(py);
            members.set_item("__module__", "ohmflow")?;
            members.set_item("__doc__", doc)?;
            Ok(py.get_type::<PyType>().call1((name, PyTuple::new(py, bases)?, members))?.cast_into()?.unbind())
        };
        let base = class("OhmflowError", &[&py.get_type::<PyException>()], BASE_DOC)?;
        let also = |name, other, doc| class(name, &[base.bind(py), &other], doc);
        let input = also("InputError", py.get_type::<PyValueError>(), INPUT_DOC)?;
        let time_limit = also("TimeLimitError", py.get_type::<PyTimeoutError>(), TIME_LIMIT_DOC)?;
        Ok(Exceptions { base, input, time_limit })
    })
}

/// `(subject, cause, advice)`, where a subject is `(argument, index)`.
impl<'py> IntoPyObject<'py> for Remark {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        (self.subject.map(|subject| (subject.argument, subject.index)), self.cause, self.advice).into_pyobject(py)
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Python::attach(|py| exception(py, error).unwrap_or_else(|failure| failure))
    }
}

fn exception(py: Python<'_>, error: Error) -> PyResult<PyErr> {
    let (message, classes, proof) = (error.to_string(), exceptions(py)?, PyDict::new(py));
    let plain = |class: &Py<PyType>| Ok(PyErr::from_type(class.bind(py).clone(), message.clone()));
    let attach = |name: &str, indices: &[u32]| proof.set_item(name, export_indices(py, indices, &Control::default())?);
    let (kind, template) = match error {
        Error::Input(remark) => {
            let error = classes.input.bind(py).call1((message,))?;
            error.setattr("_remark", remark)?;
            return Ok(PyErr::from_value(error));
        }
        Error::TimeLimit(_) => return plain(&classes.time_limit),
        Error::Unproved(_) => return plain(&classes.base),
        Error::Interrupted => return Ok(PyKeyboardInterrupt::new_err(())),
        Error::OutOfMemory(_) => return Ok(PyMemoryError::new_err(message)),
        // This gives back the very exception that a Python file object raised.
        Error::Io(error) => return Ok(error.into()),
        Error::Infeasible { template, vertices } => attach("vertices", &vertices).map(|()| ("infeasible", template))?,
        Error::Unmatchable { template, rows, cols } => {
            attach("rows", &rows).and(attach("cols", &cols)).map(|()| ("infeasible", template))?
        }
        Error::Unbounded { arcs, .. } => attach("arcs", &arcs).map(|()| ("unbounded", message))?,
        Error::Convergence { residual, .. } | Error::Gap { share: residual, .. } => {
            proof.set_item("residual", residual).map(|()| ("convergence", message))?
        }
    };
    Ok(Failure::new_err((kind, template, proof.unbind())))
}
