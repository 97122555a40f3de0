//! Rounding, sampling and Birkhoff's decomposition. A matrix comes as a bipartite graph whose float costs,
//! if it has any, are the entries.

use pyo3::prelude::*;

use super::matching::{Capacities, GivenCapacities};
use crate::numbers::{FloatSlice, Numbers, Total};
use crate::python::call::Call;
use crate::python::convert::arrays::{Array, export, export_indices, floats, precision, terminals};
use crate::python::convert::graphs::{PyBipartiteGraph, PyGraph};
use crate::solve::rounding::{self, MatchingSampler, Triplets};

#[pyfunction]
pub fn round_flow<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    flow: &Array,
    source: &Array,
    sink: &Array,
    call: Call,
) -> PyResult<(Total, Array<'py>)> {
    let control = call.control()?;
    let flow = FloatSlice { values: &floats(flow, &control)?, precision: precision(flow) };
    let (sources, sinks) = terminals(source, sink, &control)?;
    let rounded = call.run(py, || rounding::round_flow(&graph.0, flow, &sources, &sinks, &control))?;
    Ok((Total::Int(rounded.value), export(py, &rounded.flow, &control)?))
}

#[pyfunction]
pub fn round_matching<'py>(
    py: Python<'py>,
    graph: &PyBipartiteGraph,
    capacities: GivenCapacities,
    x: &Array,
    unbiased: bool,
    call: Call,
) -> PyResult<(Total, Array<'py>)> {
    let control = call.control()?;
    let capacities = Capacities::new(graph, capacities, &control)?;
    let x = FloatSlice { values: &floats(x, &control)?, precision: precision(x) };
    let rounded = call.run(py, || rounding::round_matching(capacities.problem(), x, unbiased, &control))?;
    Ok((Total::Int(rounded.size), export(py, &rounded.multiplicity, &control)?))
}

pub fn as_matrix(PyBipartiteGraph(graph): &PyBipartiteGraph, weighted: bool) -> Triplets<'_> {
    let values = match graph.cost() {
        Some(Numbers::Floats(values)) if weighted => Some(values.as_slice()),
        _ => None,
    };
    Triplets { shape: graph.shape(), rows: graph.rows(), cols: graph.cols(), values, precision: graph.precision() }
}

/// The weights, the flattened permutations and the error.
#[pyfunction]
pub fn birkhoff_decomposition<'py>(
    py: Python<'py>,
    matrix: &PyBipartiteGraph,
    weighted: bool,
    tol: f64,
    call: Call,
) -> PyResult<(Array<'py>, Array<'py>, f64)> {
    let control = call.control()?;
    let terms = call.run(py, || rounding::birkhoff_decomposition(as_matrix(matrix, weighted), tol, &control))?;
    Ok((export(py, &terms.weights, &control)?, export_indices(py, &terms.permutations, &control)?, terms.error))
}

#[pyclass(frozen, name = "MatchingSampler", module = "ohmflow._core")]
pub struct PySampler(MatchingSampler);

#[pymethods]
impl PySampler {
    #[new]
    fn new(py: Python<'_>, matrix: &PyBipartiteGraph, weighted: bool, call: Call) -> PyResult<Self> {
        let control = call.control()?;
        call.run(py, || MatchingSampler::new(as_matrix(matrix, weighted), &control)).map(Self)
    }

    /// The column of each row, and the steps walked.
    fn sample<'py>(&self, py: Python<'py>, call: Call) -> PyResult<(Array<'py>, u64)> {
        let control = call.control()?;
        let sample = call.run(py, || rounding::sample_matching(&self.0, &control))?;
        Ok((export_indices(py, &sample.cols, &control)?, sample.steps))
    }
}
