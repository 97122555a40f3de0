//! Assignment on a matrix or on distances. A result stays in the core until Python asks for its arrays, because on a
//! small problem making them would take longer than the solve.

use pyo3::prelude::*;
use pyo3::types::PyInt;

use super::matching::{GivenTerms, Terms, export_cover};
use crate::base::control::{Control, Stats};
use crate::numbers::values::with_entries;
use crate::numbers::{Total, Values};
use crate::python::call::Call;
use crate::python::convert::arrays::{self, Array, counts, export, export_indices, export_numbers, indices, integers};
use crate::python::convert::costs::with_costs;
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::solve::transport::assignment::{Assignment, PairCapacity, assign};
use crate::solve::transport::edges;

/// A matrix of up to this many entries is copied into its result, which then outlives any change to it.
const LARGEST_KEPT: usize = 1 << 16;

#[pyclass(frozen, name = "Assignment", module = "ohmflow._core")]
pub struct PyAssignment {
    found: Assignment,
    /// A small matrix as it lay, and whether that was by columns.
    kept: Option<(Values<'static>, bool)>,
    /// The graph of the allowed pairs, if the solve had to list them.
    #[pyo3(get)]
    listed: Option<Py<PyBipartiteGraph>>,
}

#[pymethods]
impl PyAssignment {
    #[getter]
    fn cost(&self) -> Total {
        self.found.cost
    }

    #[getter]
    fn size(&self) -> i128 {
        self.found.size
    }

    #[getter]
    fn stats(&self) -> Stats {
        self.found.stats.clone()
    }

    #[getter]
    fn pairs<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_indices(py, self.found.pairs.as_flattened(), &Control::default())?.call_method1("reshape", (-1, 2))
    }

    #[getter]
    fn row_potentials<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_numbers(py, &self.found.row_potentials, &Control::default())
    }

    #[getter]
    fn col_potentials<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_numbers(py, &self.found.col_potentials, &Control::default())
    }

    #[getter]
    fn forbids_pairs(&self) -> bool {
        self.found.forbids_pairs
    }

    /// The covers of rows, columns and edges, if they are known. The last is empty if it holds no edge.
    fn cover<'py>(&self, py: Python<'py>) -> PyResult<Option<[Array<'py>; 3]>> {
        self.found.cover.as_ref().map(|cover| export_cover(py, cover, &Control::default())).transpose()
    }

    /// The multiplicity and the cost of each pair.
    fn per_pair<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, Array<'py>)> {
        let control = &Control::default();
        Ok((export(py, &self.found.multiplicity, control)?, export_numbers(py, &self.found.pair_costs, control)?))
    }

    /// The rows and the columns of the pairs, as SciPy gives them.
    fn ends<'py>(&self, py: Python<'py>) -> (Array<'py>, Array<'py>) {
        let side =
            |side: usize| numpy::PyArray1::from_iter(py, self.found.pairs.iter().map(|pair| pair[side] as isize));
        (side(0).into_any(), side(1).into_any())
    }

    /// The copy of a small matrix.
    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        let Some((entries, by_columns)) = &self.kept else { return Ok(None) };
        let shape = (self.found.row_potentials.len(), self.found.col_potentials.len());
        let flat = with_entries!(entries, entries => export(py, entries, &Control::default()))?;
        arrays::numpy(py)?.call_method1("reshape", (flat, shape, if *by_columns { "F" } else { "C" })).map(Some)
    }
}

/// `capacities` are those of the rows, the columns and the pairs.
#[pyfunction]
pub fn min_cost_assignment(
    costs: &Array,
    capacities: (Array, Array, Option<Array>),
    terms: GivenTerms,
    call: Call,
) -> PyResult<PyAssignment> {
    let control = call.control()?;
    with_costs(costs, |pair_costs, entries| {
        let (rows, cols) = pair_costs.shape();
        let sides = [counts(&capacities.0, rows, &control)?, counts(&capacities.1, cols, &control)?];
        let of_pairs = capacities.2.as_ref().map(|given| counts(given, 1, &control)).transpose()?;
        let is_scalar = capacities.2.as_ref().is_some_and(|given| given.is_instance_of::<PyInt>());
        let of_pairs =
            of_pairs.as_ref().map(|all| if is_scalar { PairCapacity::Each(all[0]) } else { PairCapacity::Listed(all) });
        let terms = Terms::new(terms, (rows, cols), &control)?;
        let (found, listed) = call.run(costs.py(), || {
            assign(pair_costs, [&sides[0], &sides[1]], of_pairs, terms.terms(), call.method, &control)
        })?;
        let listed = listed.map(|graph| Py::new(costs.py(), PyBipartiteGraph(graph))).transpose()?;
        let copy = |entries: &Values| with_entries!(entries, entries => Values::from(entries.to_vec()));
        let kept = entries.filter(|entries| entries.len() <= LARGEST_KEPT);
        Ok(PyAssignment { found, listed, kept: kept.map(|entries| (copy(entries), pair_costs.runs_by_columns())) })
    })
}

/// The graph of all allowed pairs.
#[pyfunction]
pub fn listed_pairs(costs: &Array, call: Call) -> PyResult<PyBipartiteGraph> {
    let control = call.control()?;
    with_costs(costs, |pair_costs, _| call.run(costs.py(), || pair_costs.listed(&control)).map(PyBipartiteGraph))
}

/// The place in that graph of each of the flattened `pairs`.
#[pyfunction]
pub fn pair_places<'py>(costs: &Array<'py>, forbids_pairs: bool, pairs: &Array, call: Call) -> PyResult<Array<'py>> {
    let control = call.control()?;
    let pairs = indices(pairs, "pairs", &control)?;
    let places = with_costs(costs, |pair_costs, _| {
        call.run(costs.py(), || edges::places(pair_costs, forbids_pairs, pairs.as_chunks().0, &control))
    })?;
    export(costs.py(), &places, &control)
}

/// How often each edge of that graph is used, given the flattened `pairs` with their multiplicities and costs.
#[pyfunction]
pub fn pair_multiplicity<'py>(
    graph: &PyBipartiteGraph,
    pairs: &Array<'py>,
    counts: &Array,
    costs: &Array,
) -> PyResult<Array<'py>> {
    let control = &Control::default();
    let (ends, counts) = (indices(pairs, "pairs", control)?, integers(counts, control)?);
    let multiplicity = edges::multiplicity(&graph.0, ends.as_chunks().0, &counts, &arrays::numbers(costs, control)?)?;
    export(pairs.py(), &multiplicity, control)
}

/// The covers of its rows, columns and edges, given the capacities of the first two.
#[pyfunction]
pub fn largest_cover<'py>(
    graph: &PyBipartiteGraph,
    rows: &Array<'py>,
    cols: &Array,
    call: Call,
) -> PyResult<[Array<'py>; 3]> {
    let (py, control, shape) = (rows.py(), call.control()?, graph.0.shape());
    let [rows, cols] = [counts(rows, shape.0, &control)?, counts(cols, shape.1, &control)?];
    export_cover(py, &call.run(py, || edges::largest_cover(&graph.0, [&rows, &cols], &control))?, &control)
}
