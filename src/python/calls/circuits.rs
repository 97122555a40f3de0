//! Laplacian solves, electrical flows, resistances, maps, walks and centralities.

use pyo3::prelude::*;

use super::rounding::as_matrix;
use crate::base::control::{Control, Footprint, Stats};
use crate::numbers::FloatSlice;
use crate::python::call::Call;
use crate::python::convert::arrays::{Array, export, floats, indices, precision};
use crate::python::convert::graphs::{PyBipartiteGraph, PyGraph};
use crate::solve::circuits::{self, Join, LaplacianSolver};

#[pyclass(frozen, name = "LaplacianSolver", module = "ohmflow._core")]
pub struct PySolver(LaplacianSolver);

#[pymethods]
impl PySolver {
    #[new]
    fn new(py: Python<'_>, graph: &PyGraph, call: Call) -> PyResult<Self> {
        let control = call.control()?;
        call.run(py, || LaplacianSolver::new(&graph.0, &control)).map(Self)
    }

    /// The matrix comes as a bipartite graph whose float costs are the entries.
    #[staticmethod]
    fn from_matrix(py: Python<'_>, matrix: &PyBipartiteGraph, call: Call) -> PyResult<Self> {
        let (control, matrix) = (call.control()?, as_matrix(matrix, true));
        let (n, values) =
            (matrix.shape.0, FloatSlice { values: matrix.values.unwrap_or_default(), precision: matrix.precision });
        Footprint::PASS.require(0, matrix.rows.len())?;
        call.run(py, || LaplacianSolver::from_matrix(n, matrix.rows.to_vec(), matrix.cols.to_vec(), values, &control))
            .map(Self)
    }

    /// `supply` and the result are flattened, with `columns` entries for each vertex.
    fn solve<'py>(&self, supply: &Array<'py>, columns: usize, tol: f64, call: Call) -> PyResult<Array<'py>> {
        let (py, control) = (supply.py(), call.control()?);
        let supply = FloatSlice { values: &floats(supply, &control)?, precision: precision(supply) };
        export(py, &call.run(py, || self.0.solve(supply, columns, tol, &control))?, &control)
    }

    fn precondition<'py>(&self, supply: &Array<'py>, call: Call) -> PyResult<Array<'py>> {
        let (py, control) = (supply.py(), call.control()?);
        let supply = floats(supply, &control)?;
        export(py, &call.run(py, || self.0.precondition(&supply, &control))?, &control)
    }
}

/// The flow, the potentials, the energy and the statistics.
#[pyfunction]
pub fn electrical_flow<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    supply: &Array,
    fixed: (Array, Array),
    tol: f64,
    call: Call,
) -> PyResult<(Array<'py>, Array<'py>, f64, Stats)> {
    let control = call.control()?;
    let supply = FloatSlice { values: &floats(supply, &control)?, precision: precision(supply) };
    let fixed: Vec<_> = indices(&fixed.0, "fixed", &control)?.into_iter().zip(floats(&fixed.1, &control)?).collect();
    let answer = call.run(py, || circuits::electrical_flow(&graph.0, supply, &fixed, tol, &control))?;
    Ok((export(py, &answer.flow, &control)?, export(py, &answer.potentials, &control)?, answer.energy, answer.stats))
}

#[pyfunction]
pub fn vertex_currents<'py>(graph: &PyGraph, flow: &Array<'py>, call: Call) -> PyResult<Array<'py>> {
    let py = flow.py();
    let control = call.control()?;
    let flow = floats(flow, &control)?;
    export(py, &call.run(py, || circuits::vertex_currents(&graph.0, &flow, &control))?, &control)
}

#[pyfunction]
pub fn effective_resistances<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    u: &Array,
    v: &Array,
    tol: f64,
    call: Call,
) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let (u, v) = (indices(u, "u", &control)?, indices(v, "v", &control)?);
    export(py, &call.run(py, || circuits::effective_resistances(&graph.0, &u, &v, tol, &control))?, &control)
}

fn places_of(places: &[Array], control: &Control) -> PyResult<Vec<Vec<u32>>> {
    places.iter().map(|place| indices(place, "places", control)).collect()
}

/// The positions of two places, and a vertex that they share.
#[pyfunction]
pub fn first_overlap(
    py: Python,
    places: Vec<Array>,
    may_repeat: bool,
    call: Call,
) -> PyResult<Option<([usize; 2], u32)>> {
    let control = call.control()?;
    let places = places_of(&places, &control)?;
    let found = call.run(py, || circuits::overlaps::first_overlap(places, may_repeat, &control))?;
    Ok(found.map(|overlap| (overlap.places, overlap.vertex)))
}

fn join_of(by_pair: bool) -> Join {
    if by_pair { Join::Pair } else { Join::All }
}

/// The matrix comes flattened.
#[pyfunction]
pub fn resistance_matrix<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    places: Vec<Array>,
    by_pair: bool,
    tol: f64,
    call: Call,
) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let places = places_of(&places, &control)?;
    let matrix =
        call.run(py, || circuits::resistance_matrix_with(&graph.0, &places, join_of(by_pair), tol, &control))?;
    export(py, &matrix, &control)
}

/// `pairs` is flattened.
#[pyfunction]
pub fn current_map<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    places: Vec<Array>,
    pairs: Option<Array>,
    by_pair: bool,
    tol: f64,
    call: Call,
) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let places = places_of(&places, &control)?;
    let pairs = pairs.map(|pairs| indices(&pairs, "pairs", &control)).transpose()?;
    let pairs = pairs.as_ref().map(|pairs| pairs.as_chunks().0);
    let map = call.run(py, || circuits::current_map(&graph.0, &places, pairs, join_of(by_pair), tol, &control))?;
    export(py, &map, &control)
}

/// The chances come flattened.
#[pyfunction]
pub fn random_walker<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    places: Vec<Array>,
    tol: f64,
    call: Call,
) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let places = places_of(&places, &control)?;
    export(py, &call.run(py, || circuits::random_walker(&graph.0, &places, tol, &control))?, &control)
}

#[pyfunction]
pub fn current_flow_betweenness<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    edges: bool,
    call: Call,
) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let found = call.run(py, || circuits::current_flow_betweenness(&graph.0, &control))?;
    export(py, if edges { &found.edges } else { &found.vertices }, &control)
}

#[pyfunction]
pub fn current_flow_closeness<'py>(py: Python<'py>, graph: &PyGraph, call: Call) -> PyResult<Array<'py>> {
    let control = call.control()?;
    export(py, &call.run(py, || circuits::current_flow_closeness(&graph.0, &control))?, &control)
}

#[pyfunction]
pub fn edge_resistances<'py>(py: Python<'py>, graph: &PyGraph, epsilon: f64, call: Call) -> PyResult<Array<'py>> {
    let control = call.control()?;
    export(py, &call.run(py, || circuits::edge_resistances(&graph.0, epsilon, &control))?, &control)
}
