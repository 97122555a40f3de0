//! One call from Python: its settings, the release of the GIL, signals, progress and statistics.

use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyList, PyString, PyType};
use pyo3::{ffi, intern};

use crate::control::{Control, Method, Observer, Stats, Step};
use crate::graph::Total;
use crate::solve::paper;
use crate::{Error, Result};

/// The wrapper's `Settings` tuple: method, threads, seed, time limit, progress callback, trace and constants.
type Settings<'py> =
    (Bound<'py, PyAny>, Option<usize>, u64, Option<f64>, Option<Py<PyAny>>, bool, Option<paper::Options>);

/// The last argument of every solver: `Settings`, or `None` for the defaults.
#[derive(Default)]
pub struct Call {
    pub method: Method,
    pub paper: Option<paper::Options>,
    threads: Option<usize>,
    seed: u64,
    time_limit: Option<f64>,
    progress: Option<Py<PyAny>>,
    trace: bool,
    /// What a signal handler or the callback raised.
    raised: OnceLock<PyErr>,
    on_main_thread: OnceLock<bool>,
}

impl<'py> FromPyObject<'_, 'py> for Call {
    type Error = PyErr;

    fn extract(settings: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if settings.is_none() {
            return Ok(Self::default());
        }
        let (method, threads, seed, time_limit, progress, trace, paper): Settings = settings.extract()?;
        let method = method.extract::<&str>()?.parse()?;
        let (raised, on_main_thread) = (OnceLock::new(), OnceLock::new());
        Ok(Self { method, paper, threads, seed, time_limit, progress, trace, raised, on_main_thread })
    }
}

impl Call {
    /// Starts the clock.
    pub fn control(&self) -> Result<Control<'_>> {
        let mut control = Control::default().with_seed(self.seed).with_trace(self.trace).with_observer(self);
        if let Some(threads) = self.threads {
            control = control.with_threads(threads)?;
        }
        match self.time_limit {
            Some(seconds) => control.with_time_limit(seconds),
            None => Ok(control),
        }
    }

    /// [`Call::control`] for a flow, cut or matching without costs.
    pub fn control_without_costs(&self, arcs: usize) -> Result<Control<'_>> {
        let control = self.control()?;
        Ok(if matches!(self.method, Method::Auto | Method::Combinatorial) {
            control.for_few_passes(arcs)
        } else {
            control
        })
    }

    /// Does `work` on this thread without the GIL.
    pub fn run<R: Send>(&self, py: Python<'_>, work: impl FnOnce() -> Result<R> + Send) -> PyResult<R> {
        let outcome = py.detach(work);
        match self.raised.get() {
            Some(error) => Err(error.clone_ref(py)),
            None => Ok(outcome?),
        }
    }

    fn in_python(&self, action: impl FnOnce(Python<'_>) -> PyResult<()>) -> Result<()> {
        Python::attach(action).map_err(|error| {
            self.raised.get_or_init(|| error);
            Error::Interrupted
        })
    }
}

impl Observer for Call {
    fn poll(&self) -> Result<()> {
        // Only the main thread sees signals, so others need not queue for the GIL again.
        if self.on_main_thread.get() == Some(&false) {
            return Ok(());
        }
        self.in_python(|py| {
            if self.on_main_thread.get().is_none() {
                let threading = py.import("threading")?;
                let main = threading.call_method0("main_thread")?.is(threading.call_method0("current_thread")?);
                self.on_main_thread.get_or_init(|| main);
            }
            py.check_signals()
        })
    }

    fn watches_steps(&self) -> bool {
        self.progress.is_some()
    }

    fn step(&self, step: &Step) -> Result<()> {
        let Some(progress) = &self.progress else { return Ok(()) };
        self.in_python(|py| progress.call1(py, (record(py, step)?,)).map(drop))
    }
}

fn record<'py>(py: Python<'py>, step: &Step) -> PyResult<Bound<'py, PyDict>> {
    let record = PyDict::new(py);
    record.set_item("step", step.step)?;
    record.set_item("operation", step.operation)?;
    record.set_item("progress", step.progress)?;
    step.values.iter().try_for_each(|&(name, value)| record.set_item(name, value))?;
    Ok(record)
}

/// The wrapper's `Stats`. Its slots are filled directly, in half the time that its `__init__` takes.
impl<'py> IntoPyObject<'py> for Stats {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        static METHODS: PyOnceLock<[Py<PyString>; Method::ALL.len()]> = PyOnceLock::new();
        let class = CLASS.import(py, "ohmflow._options", "Stats")?;
        let methods = METHODS.get_or_init(py, || Method::ALL.map(|method| PyString::new(py, method.name()).unbind()));
        // SAFETY: this is all that `object.__new__` does for a class with slots, and it gives a new reference.
        let stats = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(class.as_type_ptr(), 0)) }?;
        let records = PyList::empty(py);
        self.trace.iter().try_for_each(|step| records.append(record(py, step)?))?;
        stats.setattr(intern!(py, "method"), &methods[self.method as usize])?;
        stats.setattr(intern!(py, "seconds"), self.seconds)?;
        stats.setattr(intern!(py, "steps"), self.steps)?;
        stats.setattr(intern!(py, "laplacian_solves"), self.laplacian_solves)?;
        stats.setattr(intern!(py, "cg_iterations"), self.cg_iterations)?;
        stats.setattr(intern!(py, "augmented"), Total::Int(self.augmented.try_into().unwrap_or(i128::MAX)))?;
        stats.setattr(intern!(py, "finish_seconds"), self.finish_seconds)?;
        stats.setattr(intern!(py, "trace"), records)?;
        Ok(stats)
    }
}
