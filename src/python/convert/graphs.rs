//! The two graph classes. They never change, and give Python only copies of their arrays.

use pyo3::prelude::*;

use super::arrays::{Array, export_indices, export_numbers, indices, optional_numbers, precision};
use super::numbers::{bad_input, column, float_type, integers};
use crate::base::control::Control;
use crate::graph::{ArcData, BipartiteGraph, Graph};
use crate::numbers::{Numbers, Precision};
use crate::solve::cuts::SpareBuffers;

/// The core of `ohmflow.Graph`.
#[pyclass(frozen, name = "Graph", module = "ohmflow._core")]
pub struct PyGraph(pub Graph, pub SpareBuffers);

impl PyGraph {
    pub fn of(graph: Graph) -> Self {
        Self(graph, SpareBuffers::default())
    }

    fn named_columns(&self) -> impl Iterator<Item = (&'static str, &Numbers)> {
        let ArcData { capacity, cost, lower, conductance, .. } = self.0.data();
        let columns = [("capacity", capacity), ("cost", cost), ("lower", lower), ("conductance", conductance)];
        columns.into_iter().filter_map(|(name, column)| Some((name, column.as_ref()?)))
    }
}

#[pymethods]
impl PyGraph {
    /// A pickle gives `precision`, since its columns are already widened.
    #[new]
    #[pyo3(signature = (n, tails, heads, directed, capacity=None, cost=None, lower=None, conductance=None, precision=None))]
    #[expect(clippy::too_many_arguments, reason = "one for each argument of the Python class")]
    fn new<'py>(
        n: Option<usize>,
        tails: &Bound<'py, PyAny>,
        heads: &Bound<'py, PyAny>,
        directed: bool,
        capacity: Option<&Bound<'py, PyAny>>,
        cost: Option<&Bound<'py, PyAny>>,
        lower: Option<&Bound<'py, PyAny>>,
        conductance: Option<&Bound<'py, PyAny>>,
        precision: Option<&str>,
    ) -> PyResult<Self> {
        let control = Control::default();
        let (tails, heads) = (ends(tails, "tails", &control)?, ends(heads, "heads", &control)?);
        let read = |given, name| widened(given, name, tails.len(), &control);
        let ((capacity, of_capacity), (lower, of_lower)) = (read(capacity, "capacity")?, read(lower, "lower")?);
        let (cost, conductance) = (read(cost, "cost")?.0, read(conductance, "conductance")?.0);
        let precision = precision.map_or(Ok(of_capacity.max(of_lower)), named_precision)?;
        Ok(Self::of(Graph::new(n, tails, heads, directed, ArcData { capacity, cost, lower, conductance, precision })?))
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

    /// The type of float that the bounds came in.
    #[getter]
    fn precision(&self) -> &'static str {
        float_type(self.0.data().precision)
    }

    /// The names of the columns of numbers that were given.
    #[getter]
    fn given(&self) -> Vec<&'static str> {
        self.named_columns().map(|(name, _)| name).collect()
    }

    /// A new copy of the tails, the heads, or a column if it was given.
    fn column<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Array<'py>>> {
        match name {
            "tails" => copy_of_ends(py, self.0.tails()),
            "heads" => copy_of_ends(py, self.0.heads()),
            _ => copy_of_numbers(py, self.named_columns().find(|column| column.0 == name).map(|column| column.1)),
        }
    }
}

/// The core of `ohmflow.BipartiteGraph`.
#[pyclass(frozen, name = "BipartiteGraph", module = "ohmflow._core")]
pub struct PyBipartiteGraph(pub BipartiteGraph);

#[pymethods]
impl PyBipartiteGraph {
    /// A pickle gives `precision`, since its costs are already widened.
    #[new]
    #[pyo3(signature = (row_count, col_count, rows, cols, cost=None, precision=None))]
    fn new(
        row_count: Option<usize>,
        col_count: Option<usize>,
        rows: &Bound<PyAny>,
        cols: &Bound<PyAny>,
        cost: Option<&Bound<PyAny>>,
        precision: Option<&str>,
    ) -> PyResult<Self> {
        let control = Control::default();
        let (rows, cols) = (ends(rows, "rows", &control)?, ends(cols, "cols", &control)?);
        let (cost, of_cost) = widened(cost, "cost", rows.len(), &control)?;
        let needed = |ends: &[u32]| ends.iter().max().map_or(0, |&largest| largest as usize + 1);
        let shape = row_count
            .or(col_count)
            .map(|_| (row_count.unwrap_or_else(|| needed(&rows)), col_count.unwrap_or_else(|| needed(&cols))));
        let precision = precision.map_or(Ok(of_cost), named_precision)?;
        Ok(Self(BipartiteGraph::new(shape, rows, cols, cost)?.with_precision(precision)))
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    #[getter]
    fn m(&self) -> usize {
        self.0.m()
    }

    /// The type of float that the costs came in.
    #[getter]
    fn precision(&self) -> &'static str {
        float_type(self.0.precision())
    }

    /// The names of the columns of numbers that were given.
    #[getter]
    fn given(&self) -> Vec<&'static str> {
        self.0.cost().map(|_| "cost").into_iter().collect()
    }

    /// A new copy of the rows, the columns, or the costs if they were given.
    fn column<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Array<'py>>> {
        match name {
            "rows" => copy_of_ends(py, self.0.rows()),
            "cols" => copy_of_ends(py, self.0.cols()),
            _ => copy_of_numbers(py, self.0.cost().filter(|_| name == "cost")),
        }
    }
}

fn ends(given: &Bound<PyAny>, name: &str, control: &Control) -> PyResult<Vec<u32>> {
    indices(&integers(given, name)?, name, control)
}

fn widened(
    given: Option<&Bound<PyAny>>,
    name: &str,
    count: usize,
    control: &Control,
) -> PyResult<(Option<Numbers>, Precision)> {
    let array = given.map(|given| column(given, name, count)).transpose()?;
    Ok((optional_numbers(array.as_ref(), control)?, array.as_ref().map(precision).unwrap_or_default()))
}

pub fn named_precision(name: &str) -> PyResult<Precision> {
    let known = [Precision::Double, Precision::Single, Precision::Half];
    known.into_iter().find(|&known| float_type(known) == name).ok_or_else(|| bad_input(format!("{name} is no float")))
}

fn copy_of_ends<'py>(py: Python<'py>, ends: &[u32]) -> PyResult<Option<Array<'py>>> {
    export_indices(py, ends, &Control::default()).map(Some)
}

fn copy_of_numbers<'py>(py: Python<'py>, numbers: Option<&Numbers>) -> PyResult<Option<Array<'py>>> {
    numbers.map(|numbers| export_numbers(py, numbers, &Control::default())).transpose()
}
