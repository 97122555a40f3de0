//! The paper's constants, and its reductions with their ways back.

use pyo3::prelude::*;

use super::matching::{Capacities, GivenCapacities};
use crate::base::control::{Control, Footprint};
use crate::engines::reduction::{self, FlowReduction, MatchingReduction};
use crate::graph::{BipartiteGraph, Graph};
use crate::python::call::Call;
use crate::python::convert::arrays::{Array, export, export_numbers, numbers, terminals};
use crate::python::convert::graphs::{PyBipartiteGraph, PyGraph};
use crate::solve::paper::PaperOptions;

/// From the wrapper's `paper.Options`, whose fields have the same names.
impl<'py> FromPyObject<'_, 'py> for PaperOptions {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self {
            gamma: given.getattr("gamma")?.extract()?,
            eta: given.getattr("eta")?.extract()?,
            c_delta: given.getattr("c_delta")?.extract()?,
            c_heavy: given.getattr("c_heavy")?.extract()?,
            c_auxiliary: given.getattr("c_auxiliary")?.extract()?,
            freeze_threshold: given.getattr("freeze_threshold")?.extract()?,
        })
    }
}

#[pyfunction]
pub fn check_paper_options(options: PaperOptions) -> PyResult<()> {
    Ok(options.validate()?)
}

#[pyclass(frozen, name = "FlowReduction", module = "ohmflow._core")]
pub struct PyFlowReduction(FlowReduction);

#[pymethods]
impl PyFlowReduction {
    #[new]
    fn new(py: Python<'_>, graph: &PyGraph, source: &Array, sink: &Array, value: i64, call: Call) -> PyResult<Self> {
        let (sources, sinks) = terminals(source, sink, &call.control()?)?;
        Footprint::ROUNDING.require(graph.0.n(), graph.0.m())?;
        call.run(py, || reduction::flow_to_matching(&graph.0, &sources, &sinks, value)).map(Self)
    }

    /// Copies of the graph and of the demands of its rows and columns.
    fn instance<'py>(&self, py: Python<'py>) -> PyResult<(PyBipartiteGraph, Array<'py>, Array<'py>)> {
        let reduction::BMatching { graph, row_demand, col_demand } = &self.0.instance;
        let graph = BipartiteGraph::new(Some(graph.shape()), graph.rows().to_vec(), graph.cols().to_vec(), None)?;
        Ok((
            PyBipartiteGraph(graph),
            export(py, row_demand, &Control::default())?,
            export(py, col_demand, &Control::default())?,
        ))
    }

    fn flow<'py>(&self, py: Python<'py>, multiplicity: &Array) -> PyResult<Array<'py>> {
        let multiplicity = numbers(multiplicity, &Control::default())?;
        export_numbers(py, &py.detach(|| self.0.flow(&multiplicity))?, &Control::default())
    }
}

#[pyclass(frozen, name = "MatchingReduction", module = "ohmflow._core")]
pub struct PyMatchingReduction(MatchingReduction);

#[pymethods]
impl PyMatchingReduction {
    #[new]
    fn new(py: Python<'_>, graph: &PyBipartiteGraph, capacities: GivenCapacities, call: Call) -> PyResult<Self> {
        let capacities = Capacities::new(graph, capacities, &call.control()?)?;
        Footprint::FLOW.require(graph.0.n(), graph.0.m())?;
        call.run(py, || reduction::matching_to_flow(capacities.problem())).map(Self)
    }

    /// A copy of the network, its source and its sink.
    fn network(&self) -> PyResult<(PyGraph, u32, u32)> {
        let graph = &self.0.graph;
        let (tails, heads) = (graph.tails().to_vec(), graph.heads().to_vec());
        Ok((
            PyGraph::of(Graph::new(Some(graph.n()), tails, heads, true, graph.data().clone())?),
            self.0.source,
            self.0.sink,
        ))
    }

    fn matching<'py>(&self, py: Python<'py>, flow: &Array) -> PyResult<Array<'py>> {
        let flow = numbers(flow, &Control::default())?;
        export_numbers(py, &py.detach(|| self.0.matching(&flow))?, &Control::default())
    }
}
