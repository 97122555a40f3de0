//! One call from Python: its settings, the release of the GIL, signals, progress and statistics.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::numbers::{bad_input, brief, real, whole};
use crate::base::control::{Control, Method, Observer, Stats, Step};
use crate::solve::paper::PaperOptions;
use crate::{Error, Result};

/// The options of a call, checked.
#[pyclass(frozen, module = "ohmflow._core")]
pub struct Settings {
    method: Method,
    paper: Option<PaperOptions>,
    threads: Option<usize>,
    seed: u64,
    time_limit: Option<f64>,
    progress: Option<Py<PyAny>>,
    trace: bool,
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, method, seed, threads=None, time_limit=None, progress=None, trace=None, paper=None))]
    fn new(
        method: &Bound<PyAny>,
        seed: u64,
        threads: Option<&Bound<PyAny>>,
        time_limit: Option<&Bound<PyAny>>,
        progress: Option<&Bound<PyAny>>,
        trace: Option<&Bound<PyAny>>,
        paper: Option<PaperOptions>,
    ) -> PyResult<Self> {
        let method: Method = method.extract::<String>().or_else(|_| brief(method))?.parse()?;
        if paper.is_some() && !matches!(method, Method::Madry | Method::MadryBasic) {
            let name = method.name();
            let message =
                format!("paper holds constants of the methods 'madry' and 'madry-basic', but method is '{name}'");
            return Err(bad_input(message));
        }
        if let Some(progress) = progress
            && !progress.is_callable()
            && progress.is_truthy()?
        {
            return Err(bad_input(format!("progress must be True, False or a function, not {}", brief(progress)?)));
        }
        Ok(Self {
            method,
            paper,
            seed,
            threads: threads
                .map(|count| whole(count, "threads", 1, i64::MAX.into()))
                .transpose()?
                .map(|count| count as usize),
            time_limit: time_limit.map(|seconds| real(seconds, "time_limit")).transpose()?,
            progress: progress.filter(|progress| progress.is_callable()).map(|progress| progress.clone().unbind()),
            trace: trace.map_or(Ok(false), Bound::is_truthy)?,
        })
    }
}

/// The last argument of every solver: its [`Settings`], and what happens while it runs.
pub struct Call {
    pub method: Method,
    pub paper: Option<PaperOptions>,
    settings: Py<Settings>,
    /// What a signal handler or the callback raised.
    raised: OnceLock<PyErr>,
    on_main_thread: OnceLock<bool>,
    /// While arrays are copied in and out, signals wait: nothing would raise what their handlers raised.
    is_running: AtomicBool,
}

impl<'py> FromPyObject<'_, 'py> for Call {
    type Error = PyErr;

    fn extract(settings: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let settings: Py<Settings> = settings.extract()?;
        let Settings { method, paper, .. } = *settings.get();
        let (raised, on_main_thread, is_running) = Default::default();
        Ok(Self { method, paper, settings, raised, on_main_thread, is_running })
    }
}

impl Call {
    /// Starts the clock.
    pub fn control(&self) -> Result<Control<'_>> {
        let Settings { seed, trace, threads, time_limit, .. } = *self.settings.get();
        let control = Control::default().with_seed(seed).with_trace(trace).with_observer(self);
        let control = match threads {
            Some(threads) => control.with_threads(threads)?,
            None => control,
        };
        match time_limit {
            Some(seconds) => control.with_time_limit(seconds),
            None => Ok(control),
        }
    }

    /// Does `work` on this thread without the GIL.
    pub fn run<R: Send>(&self, py: Python<'_>, work: impl FnOnce() -> Result<R> + Send) -> PyResult<R> {
        self.is_running.store(true, Relaxed);
        let outcome = py.detach(work);
        self.is_running.store(false, Relaxed);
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
        if self.on_main_thread.get() == Some(&false) || !self.is_running.load(Relaxed) {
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
        self.settings.get().progress.is_some()
    }

    fn step(&self, step: &Step) -> Result<()> {
        let Some(progress) = &self.settings.get().progress else { return Ok(()) };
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

/// A dict with a key for each field.
impl<'py> IntoPyObject<'py> for Stats {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let stats = PyDict::new(py);
        stats.set_item("method", self.method.name())?;
        stats.set_item("engine", self.engine)?;
        stats.set_item("seconds", self.seconds)?;
        stats.set_item("steps", self.steps)?;
        stats.set_item("laplacian_solves", self.laplacian_solves)?;
        stats.set_item("cg_iterations", self.cg_iterations)?;
        stats.set_item("augmented", self.augmented)?;
        stats.set_item("finish_seconds", self.finish_seconds)?;
        stats.set_item("trace", self.trace.iter().map(|step| record(py, step)).collect::<PyResult<Vec<_>>>()?)?;
        Ok(stats)
    }
}
