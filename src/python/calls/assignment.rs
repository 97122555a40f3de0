//! Assignment on a matrix or on distances. A result stays in the core until Python asks for its arrays, because on a
//! small problem making them would take longer than the solve.

use pyo3::prelude::*;
use pyo3::types::PyInt;

use super::matching::{GivenCapacities, GivenTerms, Terms, export_cover};
use crate::base::control::{Control, Stats};
use crate::numbers::values::with_entries;
use crate::numbers::{Total, Values};
use crate::python::call::Call;
use crate::python::convert::arrays::{self, Array, counts, export, export_indices, export_numbers, indices, integers};
use crate::python::convert::costs::with_costs;
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::solve::transport::assignment::{self as solve, Assignment, PairCapacity};
use crate::solve::transport::edges;

/// A matrix of up to this many entries is copied into its result, which then outlives any change to it.
const LARGEST_KEPT: usize = 1 << 16;

#[pyclass(frozen, name = "Assignment", module = "ohmflow._core")]
pub struct PyAssignment {
    found: Assignment,
    /// A small matrix as it lay, and whether that was by columns.
    kept: Option<(Values<'static>, bool)>,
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

    /// The covers of rows, columns and edges, if they are known. The last is left empty.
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

/// Owns the capacities of the rows, the columns and the pairs.
struct Capacities {
    sides: [Vec<i64>; 2],
    of_pairs: Option<Vec<i64>>,
    is_scalar: bool,
}

impl Capacities {
    fn new((rows, cols, pairs): &GivenCapacities, shape: (usize, usize), control: &Control) -> PyResult<Self> {
        Ok(Self {
            sides: [counts(rows, shape.0, control)?, counts(cols, shape.1, control)?],
            of_pairs: pairs.as_ref().map(|given| counts(given, 1, control)).transpose()?,
            is_scalar: pairs.as_ref().is_some_and(|given| given.is_instance_of::<PyInt>()),
        })
    }

    fn sides(&self) -> [&[i64]; 2] {
        self.sides.each_ref().map(Vec::as_slice)
    }

    fn of_pairs(&self) -> Option<PairCapacity<'_>> {
        self.of_pairs
            .as_ref()
            .map(|all| if self.is_scalar { PairCapacity::Each(all[0]) } else { PairCapacity::Listed(all) })
    }
}

#[pyfunction]
pub fn min_cost_assignment(
    costs: &Array,
    capacities: GivenCapacities,
    terms: GivenTerms,
    call: Call,
) -> PyResult<PyAssignment> {
    let control = call.control()?;
    with_costs(costs, |pair_costs, entries| {
        let capacities = Capacities::new(&capacities, pair_costs.shape(), &control)?;
        let terms = Terms::new(terms, pair_costs.shape(), &control)?;
        let found = call.run(costs.py(), || {
            solve::assign(pair_costs, capacities.sides(), capacities.of_pairs(), terms.terms(), call.method, &control)
        })?;
        let copy = |entries: &Values| with_entries!(entries, entries => Values::from(entries.to_vec()));
        let kept = entries.filter(|entries| entries.len() <= LARGEST_KEPT);
        Ok(PyAssignment { found, kept: kept.map(|entries| (copy(entries), pair_costs.runs_by_columns())) })
    })
}

/// The graph of all allowed pairs.
#[pyfunction]
pub fn listed_pairs(costs: &Array, call: Call) -> PyResult<PyBipartiteGraph> {
    let control = call.control()?;
    with_costs(costs, |pair_costs, _| {
        call.run(costs.py(), || edges::listed(pair_costs, &control)).map(PyBipartiteGraph)
    })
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

/// Whether each edge of that graph is in the cover, since neither of its ends is.
#[pyfunction]
pub fn edge_cover<'py>(graph: &PyBipartiteGraph, rows: &Array<'py>, cols: &Array) -> PyResult<Array<'py>> {
    let shape = graph.0.shape();
    let covers = [arrays::flags(rows, shape.0, "row_cover")?, arrays::flags(cols, shape.1, "col_cover")?];
    export(rows.py(), &edges::uncovered(&graph.0, &covers)?, &Control::default())
}

/// The covers of the rows and the columns, and an empty one for the edges.
#[pyfunction]
pub fn largest_cover<'py>(costs: &Array<'py>, capacities: GivenCapacities, call: Call) -> PyResult<[Array<'py>; 3]> {
    let control = call.control()?;
    let cover = with_costs(costs, |pair_costs, _| {
        let capacities = Capacities::new(&capacities, pair_costs.shape(), &control)?;
        call.run(costs.py(), || solve::largest_cover(pair_costs, capacities.sides(), capacities.of_pairs(), &control))
    })?;
    export_cover(costs.py(), &cover, &control)
}
