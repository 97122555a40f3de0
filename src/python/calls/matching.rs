//! Maximum, perfect and minimum-cost b-matchings.

use pyo3::prelude::*;

use crate::Result;
use crate::base::control::{Control, Stats};
use crate::base::flags::for_each_flag;
use crate::graph::{BipartiteGraph, Cover, MatchingProblem};
use crate::numbers::Total;
use crate::python::call::Call;
use crate::python::convert::arrays::{Array, counts, export, export_as, export_indices, export_numbers, integers};
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::python::convert::numbers::total;
use crate::scale::ArcFlow;
use crate::solve::matching::maximum::{self, ListedMatching, Matching, MatchingOptions};
use crate::solve::matching::min_cost::{MatchingTerms, min_cost_matching_with};
use crate::solve::matching::minimums::{Minimums, maximum_matching_with};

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

/// The side to fill, whether to maximise, the cost limit, and the minimums of the rows and the columns.
pub type GivenTerms<'py> = (Option<String>, bool, Option<Array<'py>>, GivenMinimums<'py>);
type GivenMinimums<'py> = (Option<Array<'py>>, Option<Array<'py>>);

/// Owns what [`MatchingTerms`] borrow.
pub struct Terms {
    plain: MatchingTerms<'static>,
    minimums: [Option<Vec<i64>>; 2],
}

impl Terms {
    pub fn new(
        (fill, maximize, limit, minimums): GivenTerms,
        shape: (usize, usize),
        control: &Control,
    ) -> PyResult<Self> {
        let fill = fill.map(|side| side.parse()).transpose()?;
        let cost_limit = limit.map(|limit| total(&limit, "cost_limit")).transpose()?;
        let side = |given: Option<Array>, count| given.map(|given| counts(&given, count, control)).transpose();
        let minimums = [side(minimums.0, shape.0)?, side(minimums.1, shape.1)?];
        Ok(Self { plain: MatchingTerms { fill, maximize, cost_limit, ..MatchingTerms::default() }, minimums })
    }

    pub fn terms(&self) -> MatchingTerms<'_> {
        let [rows, cols] = self.minimums.each_ref().map(Option::as_deref);
        MatchingTerms { minimums: Minimums { rows, cols }, ..self.plain }
    }
}

/// The size, the flattened pairs, the covers of the rows and the columns, then the used edges, their multiplicities and the
/// edges of the cover, and the statistics.
type Matched<'py> = (Total, Array<'py>, Array<'py>, Array<'py>, [Array<'py>; 3], Stats);

pub fn export_cover<'py>(py: Python<'py>, cover: &Cover, control: &Control) -> PyResult<[Array<'py>; 3]> {
    let [rows, cols, edges] = [&cover.rows, &cover.cols, &cover.edges].map(|flags| export(py, flags, control));
    Ok([rows?, cols?, edges?])
}

fn listed(matching: Matching, control: &Control) -> Result<ListedMatching> {
    let Matching { size, multiplicity, pairs, cover, stats } = matching;
    Ok(ListedMatching { size, used: ArcFlow::list(&multiplicity, pairs.len(), control)?, pairs, cover, stats })
}

fn export_matching<'py>(py: Python<'py>, matching: ListedMatching, control: &Control) -> PyResult<Matched<'py>> {
    let ListedMatching { size, used, pairs, cover, stats } = matching;
    let pairs = export_indices(py, pairs.as_flattened(), control)?;
    let mut covered = Vec::new();
    for_each_flag(&cover.edges, true, |edge| covered.push(edge as u32));
    let edges = [
        export_as(py, &used, |used| used.arc.cast_signed(), control)?,
        export_as(py, &used, |used| used.amount, control)?,
        export_indices(py, &covered, control)?,
    ];
    Ok((Total::Int(size), pairs, export(py, &cover.rows, control)?, export(py, &cover.cols, control)?, edges, stats))
}

#[pyfunction]
pub fn maximum_matching<'py>(
    py: Python<'py>,
    graph: &PyBipartiteGraph,
    capacities: GivenCapacities,
    initial: Option<&Array>,
    perfect: bool,
    minimums: GivenMinimums,
    call: Call,
) -> PyResult<Matched<'py>> {
    let control = call.control()?;
    let capacities = Capacities::new(graph, capacities, &control)?;
    let initial = initial.map(|initial| integers(initial, &control)).transpose()?;
    let options = MatchingOptions { method: call.method, paper: call.paper, initial: initial.as_deref() };
    let terms = Terms::new((None, false, None, minimums), graph.0.shape(), &control)?;
    let problem = capacities.problem();
    let minimums = terms.terms().minimums;
    let matching = call.run(py, || match perfect {
        true => listed(maximum::perfect_matching(problem, options, &control)?, &control),
        false if minimums.are_none() => maximum::listed_matching(problem, options, &control),
        false => listed(maximum_matching_with(problem, minimums, options, &control)?, &control),
    })?;
    export_matching(py, matching, &control)
}

/// The matching, its cost, and the potentials of rows and columns.
#[pyfunction]
pub fn min_cost_matching<'py>(
    py: Python<'py>,
    graph: &PyBipartiteGraph,
    capacities: GivenCapacities,
    terms: GivenTerms,
    call: Call,
) -> PyResult<(Matched<'py>, Total, Array<'py>, Array<'py>)> {
    let control = call.control()?;
    let terms = Terms::new(terms, graph.0.shape(), &control)?;
    let capacities = Capacities::new(graph, capacities, &control)?;
    let answer = call.run(py, || min_cost_matching_with(capacities.problem(), terms.terms(), call.method, &control))?;
    let (rows, cols) =
        (export_numbers(py, &answer.row_potentials, &control)?, export_numbers(py, &answer.col_potentials, &control)?);
    Ok((export_matching(py, listed(answer.matching, &control)?, &control)?, answer.cost, rows, cols))
}
