//! Maximum, perfect and minimum-cost b-matchings.

use pyo3::prelude::*;

use super::arrays::{Array, counts, export, export_indices, export_numbers, integers};
use super::call::Call;
use super::graphs::PyBipartiteGraph;
use crate::control::{Control, Stats};
use crate::graph::{BipartiteGraph, MatchingProblem, Total};
use crate::solve::matching::{self, Matching, MatchingOptions};
use crate::solve::min_cost_matching as cheapest;

/// The capacities of rows, columns and edges, each an array or one integer for all.
pub type GivenCapacities<'py> = (Array<'py>, Array<'py>, Option<Array<'py>>);

/// Owns what a [`MatchingProblem`] borrows.
pub struct Capacities<'a> {
    graph: &'a BipartiteGraph,
    rows: Vec<i64>,
    cols: Vec<i64>,
    edges: Option<Vec<i64>>,
}

impl<'a> Capacities<'a> {
    pub fn new(graph: &'a PyBipartiteGraph, (rows, cols, edges): GivenCapacities, control: &Control) -> PyResult<Self> {
        let graph = &graph.0;
        let (rows, cols) = (counts(&rows, graph.shape().0, control)?, counts(&cols, graph.shape().1, control)?);
        Ok(Self { graph, rows, cols, edges: edges.map(|edges| counts(&edges, graph.m(), control)).transpose()? })
    }

    pub fn problem(&self) -> MatchingProblem<'_> {
        let Self { graph, rows, cols, edges } = self;
        MatchingProblem { graph, row_capacity: rows, col_capacity: cols, edge_capacity: edges.as_deref() }
    }
}

/// The size, the flattened pairs, the multiplicities, the covers of rows, columns and edges, and the statistics.
type Matched<'py> = (Total, Array<'py>, Array<'py>, [Array<'py>; 3], Stats);

fn export_matching<'py>(py: Python<'py>, matching: Matching, control: &Control) -> PyResult<Matched<'py>> {
    let Matching { size, multiplicity, pairs, cover, stats } = matching;
    let [rows, cols, edges] = [cover.rows, cover.cols, cover.edges].map(|flags| export(py, &flags, control));
    let pairs = export_indices(py, pairs.as_flattened(), control)?;
    Ok((Total::Int(size), pairs, export(py, &multiplicity, control)?, [rows?, cols?, edges?], stats))
}

#[pyfunction]
pub fn maximum_matching<'py>(
    py: Python<'py>,
    graph: &PyBipartiteGraph,
    capacities: GivenCapacities,
    initial: Option<&Array>,
    perfect: bool,
    call: Call,
) -> PyResult<Matched<'py>> {
    let control = call.control()?;
    let capacities = Capacities::new(graph, capacities, &control)?;
    let initial = initial.map(|initial| integers(initial, &control)).transpose()?;
    let options = MatchingOptions { method: call.method, paper: call.paper, initial: initial.as_deref() };
    let solve = if perfect { matching::perfect_matching } else { matching::maximum_matching };
    export_matching(py, call.run(py, || solve(capacities.problem(), options, &control))?, &control)
}

/// The matching, its cost, and the potentials of rows and columns.
#[pyfunction]
pub fn min_cost_matching<'py>(
    py: Python<'py>,
    graph: &PyBipartiteGraph,
    capacities: GivenCapacities,
    fill: Option<&str>,
    call: Call,
) -> PyResult<(Matched<'py>, Total, Array<'py>, Array<'py>)> {
    let (control, fill) = (call.control()?, fill.map(str::parse).transpose()?);
    let capacities = Capacities::new(graph, capacities, &control)?;
    let answer = call.run(py, || cheapest::min_cost_matching(capacities.problem(), fill, call.method, &control))?;
    let (rows, cols) =
        (export_numbers(py, &answer.row_potentials, &control)?, export_numbers(py, &answer.col_potentials, &control)?);
    Ok((export_matching(py, answer.matching, &control)?, answer.cost, rows, cols))
}
