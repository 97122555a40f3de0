//! The two graph classes. They hold the only copy of their arrays, and never change.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use super::arrays::{Array, indices, is_ready, numbers, optional_numbers, view_indices, view_numbers};
use crate::control::Control;
use crate::graph::{ArcData, BipartiteGraph, Graph, Numbers};

#[pyclass(frozen, name = "Graph", module = "ohmflow._core")]
pub struct PyGraph(pub Graph);

#[pymethods]
impl PyGraph {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "one for each argument of the Python class")]
    fn new(
        n: Option<usize>,
        tails: &Array,
        heads: &Array,
        directed: bool,
        capacity: Option<&Array>,
        cost: Option<&Array>,
        lower: Option<&Array>,
        conductance: Option<&Array>,
    ) -> PyResult<Self> {
        let control = Control::default();
        // The wrapper converts and explains odd input. Asking it only then saves a small graph half its time.
        static WRAPPER: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
        let py = tails.py();
        let load = || py.import("ohmflow._arrays").map(Bound::unbind);
        let wrapper = |function: &str| WRAPPER.get_or_try_init(py, load)?.bind(py).getattr(function);
        let ends = |given: &Array, name: &str| match is_ready(given, false) {
            true => indices(given, name, &control),
            false => indices(&wrapper("integers")?.call1((given, name))?, name, &control),
        };
        let (tails, heads) = (ends(tails, "tails")?, ends(heads, "heads")?);
        let column = |given: Option<&Array>, name: &str| match given {
            Some(given) if !is_ready(given, true) => {
                numbers(&wrapper("column")?.call1((given, name, tails.len()))?, &control).map(Some)
            }
            _ => optional_numbers(given, &control),
        };
        let data = ArcData {
            capacity: column(capacity, "capacity")?,
            cost: column(cost, "cost")?,
            lower: column(lower, "lower")?,
            conductance: column(conductance, "conductance")?,
        };
        Ok(Self(Graph::new(n, tails, heads, directed, data)?))
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.n()
    }

    #[getter]
    fn m(&self) -> usize {
        self.0.m()
    }

    #[getter]
    fn directed(&self) -> bool {
        self.0.directed()
    }

    #[getter]
    fn default_capacity(&self) -> i64 {
        self.0.default_capacity()
    }

    #[getter]
    fn tails<'py>(this: &Bound<'py, Self>) -> Array<'py> {
        view_indices(this, |graph| graph.0.tails())
    }

    #[getter]
    fn heads<'py>(this: &Bound<'py, Self>) -> Array<'py> {
        view_indices(this, |graph| graph.0.heads())
    }

    /// A column, if it was given.
    fn column<'py>(this: &Bound<'py, Self>, name: &str) -> PyResult<Option<Array<'py>>> {
        let select: fn(&Self) -> Option<&Numbers> = match name {
            "capacity" => |graph| graph.0.data().capacity.as_ref(),
            "cost" => |graph| graph.0.data().cost.as_ref(),
            "lower" => |graph| graph.0.data().lower.as_ref(),
            "conductance" => |graph| graph.0.data().conductance.as_ref(),
            _ => return Err(PyKeyError::new_err(name.to_owned())),
        };
        Ok(view_numbers(this, select))
    }
}

#[pyclass(frozen, name = "BipartiteGraph", module = "ohmflow._core")]
pub struct PyBipartiteGraph(pub BipartiteGraph);

#[pymethods]
impl PyBipartiteGraph {
    #[new]
    fn new(
        row_count: Option<usize>,
        col_count: Option<usize>,
        rows: &Array,
        cols: &Array,
        cost: Option<&Array>,
    ) -> PyResult<Self> {
        let control = Control::default();
        let (rows, cols) = (indices(rows, "rows", &control)?, indices(cols, "cols", &control)?);
        let needed = |ends: &[u32]| ends.iter().max().map_or(0, |&largest| largest as usize + 1);
        let shape = row_count
            .or(col_count)
            .map(|_| (row_count.unwrap_or_else(|| needed(&rows)), col_count.unwrap_or_else(|| needed(&cols))));
        Ok(Self(BipartiteGraph::new(shape, rows, cols, optional_numbers(cost, &control)?)?))
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    #[getter]
    fn m(&self) -> usize {
        self.0.m()
    }

    #[getter]
    fn rows<'py>(this: &Bound<'py, Self>) -> Array<'py> {
        view_indices(this, |graph| graph.0.rows())
    }

    #[getter]
    fn cols<'py>(this: &Bound<'py, Self>) -> Array<'py> {
        view_indices(this, |graph| graph.0.cols())
    }

    #[getter]
    fn cost<'py>(this: &Bound<'py, Self>) -> Option<Array<'py>> {
        view_numbers(this, |graph| graph.0.cost())
    }
}
