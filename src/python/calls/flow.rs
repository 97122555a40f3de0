//! Maximum flow, minimum cut, and flows with costs.

use pyo3::prelude::*;

use crate::base::control::{Control, Stats};
use crate::graph::{FlowFill, Supply};
use crate::numbers::{Numbers, Precision, Total};
use crate::python::call::Call;
use crate::python::convert::arrays::{
    Array, export, export_as, export_indices, export_numbers, export_sparse, numbers, optional_numbers, precision,
    terminals,
};
use crate::python::convert::graphs::PyGraph;
use crate::solve::flow::maximum::{self, FlowOptions, MinimumCut, Side};
use crate::solve::flow::min_cost as cheapest;
use crate::solve::flow::vertex_capacity::{maximum_flow_with_vertex_capacity, minimum_cut_with_vertex_capacity};
use crate::solve::flow::{plan, quadratic};

/// The value, the source side, the cut's arcs and vertices, and the statistics.
pub type Cut<'py> = (Total, Array<'py>, Array<'py>, Array<'py>, Stats);

pub fn export_cut<'py>(py: Python<'py>, cut: MinimumCut, control: &Control) -> PyResult<Cut<'py>> {
    let [arcs, vertices] = [cut.cut_arcs, cut.cut_vertices].map(|indices| export_indices(py, &indices, control));
    Ok((cut.value, export(py, &cut.source_side, control)?, arcs?, vertices?, cut.stats))
}

#[pyfunction]
pub fn maximum_flow<'py>(
    graph: &PyGraph,
    source: &Array<'py>,
    sink: &Array,
    vertex_capacity: Option<&Array>,
    initial: Option<&Array>,
    call: Call,
) -> PyResult<(Array<'py>, Cut<'py>)> {
    let (py, control) = (source.py(), call.control()?);
    let (sources, sinks) = terminals(source, sink, &control)?;
    let (limits, initial) = (optional_numbers(vertex_capacity, &control)?, optional_numbers(initial, &control)?);
    let options =
        FlowOptions { method: call.method, paper: call.paper, initial: initial.as_ref(), ..FlowOptions::default() };
    let terminals = (&sources[..], &sinks[..]);
    let (flow, cut) = if let Some(limits) = &limits {
        let answer =
            call.run(py, || maximum_flow_with_vertex_capacity(&graph.0, limits, terminals, options, &control))?;
        (export_numbers(py, &answer.flow, &control)?, answer.cut)
    } else {
        let (flow, cut) = call.run(py, || maximum::sparse_flow(&graph.0, terminals, options, &control))?;
        (export_sparse(py, &flow)?, cut)
    };
    Ok((flow, export_cut(py, cut, &control)?))
}

#[pyfunction]
pub fn minimum_cut<'py>(
    graph: &PyGraph,
    source: &Array<'py>,
    sink: &Array,
    vertex_capacity: Option<&Array>,
    initial: Option<&Array>,
    largest: bool,
    call: Call,
) -> PyResult<Cut<'py>> {
    let (py, control) = (source.py(), call.control()?);
    let ((sources, sinks), limits) = (terminals(source, sink, &control)?, optional_numbers(vertex_capacity, &control)?);
    let side = if largest { Side::Largest } else { Side::Smallest };
    let initial = optional_numbers(initial, &control)?;
    let options = FlowOptions { method: call.method, paper: call.paper, side, initial: initial.as_ref() };
    let cut = call.run(py, || match &limits {
        Some(limits) => minimum_cut_with_vertex_capacity(&graph.0, limits, (&sources, &sinks), options, &control),
        None => maximum::minimum_cut(&graph.0, &sources, &sinks, options, &control),
    })?;
    export_cut(py, cut, &control)
}

/// Where each path's arcs start, then the arcs, the vertices and the amounts of all the paths. Without `ends`, a source and a
/// sink, they run from where the flow enters to where it leaves, and its cycles follow.
#[pyfunction]
pub fn paths<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    flow: &Array,
    ends: Option<(Array, Array)>,
    call: Call,
) -> PyResult<[Array<'py>; 4]> {
    let control = call.control()?;
    let ends = ends.map(|(source, sink)| terminals(&source, &sink, &control)).transpose()?;
    let flow = numbers(flow, &control)?;
    let paths = call.run(py, || match &ends {
        Some((sources, sinks)) => maximum::paths(&graph.0, &flow, sources, sinks, &control),
        None => plan::paths_and_cycles(&graph.0, &flow, &control),
    })?;
    let (arcs, vertices) = (export_indices(py, &paths.arcs, &control)?, export_indices(py, &paths.vertices, &control)?);
    let starts = export_as(py, &paths.first, |start| start as i64, &control)?;
    Ok([starts, arcs, vertices, export_numbers(py, &paths.amounts, &control)?])
}

/// Python's supply, demand and `fill`.
type GivenSupply<'py> = (Array<'py>, Option<Array<'py>>, String);

/// The columns that a [`Supply`] borrows.
struct SupplyColumns {
    supply: Numbers,
    demand: Option<Numbers>,
    fill: FlowFill,
    precision: Precision,
}

impl SupplyColumns {
    fn new((supply, demand, fill): GivenSupply, control: &Control) -> PyResult<Self> {
        Ok(Self {
            fill: fill.parse()?,
            precision: precision(&supply).max(demand.as_ref().map(precision).unwrap_or_default()),
            supply: numbers(&supply, control)?,
            demand: optional_numbers(demand.as_ref(), control)?,
        })
    }

    fn borrowed(&self) -> Supply<'_> {
        Supply { supply: &self.supply, demand: self.demand.as_ref(), fill: self.fill, precision: self.precision }
    }
}

/// The cost; the flow, the potentials and what is unmet; the tolls; and the statistics.
#[pyfunction]
pub fn min_cost_flow<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    supply: GivenSupply,
    vertex_capacity: Option<&Array>,
    call: Call,
) -> PyResult<(Total, [Array<'py>; 3], Option<Array<'py>>, Stats)> {
    let control = call.control()?;
    let mut supply = SupplyColumns::new(supply, &control)?;
    supply.precision = supply.precision.max(vertex_capacity.map(precision).unwrap_or_default());
    let limits = optional_numbers(vertex_capacity, &control)?;
    let answer = call.run(py, || match &limits {
        Some(limits) => {
            plan::min_cost_flow_with_vertex_capacity(&graph.0, limits, supply.borrowed(), call.method, &control)
        }
        None => cheapest::min_cost_flow(&graph.0, supply.borrowed(), call.method, &control),
    })?;
    let exported = |numbers: Numbers| export_numbers(py, &numbers, &control);
    let [flow, potentials, unmet] = [answer.flow, answer.potentials, answer.unmet].map(exported);
    Ok((answer.cost, [flow?, potentials?, unmet?], answer.tolls.map(exported).transpose()?, answer.stats))
}

#[pyfunction]
pub fn reduced_costs<'py>(
    graph: &PyGraph,
    flow: &Array<'py>,
    potentials: &Array,
    tolls: Option<&Array>,
    call: Call,
) -> PyResult<Array<'py>> {
    let py = flow.py();
    let control = call.control()?;
    let flow = numbers(flow, &control)?;
    let potentials = numbers(potentials, &control)?;
    let tolls = optional_numbers(tolls, &control)?;
    let reduced = call.run(py, || plan::reduced_costs(&graph.0, &flow, &potentials, tolls.as_ref(), &control))?;
    export_numbers(py, &reduced, &control)
}

/// The cost and the gap; the flow, the potentials and what is unmet; and the statistics.
#[pyfunction]
pub fn quadratic_cost_flow<'py>(
    graph: &PyGraph,
    supply: GivenSupply,
    quadratic: &Array<'py>,
    tolerance: f64,
    call: Call,
) -> PyResult<([f64; 2], [Array<'py>; 3], Stats)> {
    let py = quadratic.py();
    let control = call.control()?;
    let supply = SupplyColumns::new(supply, &control)?;
    let terms = numbers(quadratic, &control)?;
    let answer = call.run(py, || {
        quadratic::quadratic_cost_flow(&graph.0, supply.borrowed(), &terms, tolerance, call.method, &control)
    })?;
    let [flow, potentials, unmet] =
        [answer.flow, answer.potentials, answer.unmet].map(|own| export(py, &own, &control));
    Ok(([answer.cost, answer.gap], [flow?, potentials?, unmet?], answer.stats))
}
