//! Maximum flow, minimum cut and minimum-cost flow.

use pyo3::prelude::*;

use crate::base::control::{Control, Stats};
use crate::graph::Supply;
use crate::numbers::Total;
use crate::python::call::Call;
use crate::python::convert::arrays::{
    Array, export, export_indices, export_numbers, export_sparse, numbers, optional_numbers, precision, terminals,
};
use crate::python::convert::graphs::PyGraph;
use crate::solve::flow::maximum::{self, FlowOptions, MinimumCut, Side};
use crate::solve::flow::min_cost as cheapest;
use crate::solve::flow::vertex_capacity::{maximum_flow_with_vertex_capacity, minimum_cut_with_vertex_capacity};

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

/// Where each path's arcs start, then the arcs, the vertices and the amounts of all the paths.
#[pyfunction]
pub fn paths<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    flow: &Array,
    source: &Array,
    sink: &Array,
    call: Call,
) -> PyResult<(Vec<usize>, Array<'py>, Array<'py>, Array<'py>)> {
    let control = call.control()?;
    let ((sources, sinks), flow) = (terminals(source, sink, &control)?, numbers(flow, &control)?);
    let paths = call.run(py, || maximum::paths(&graph.0, &flow, &sources, &sinks, &control))?;
    let (arcs, vertices) = (export_indices(py, &paths.arcs, &control)?, export_indices(py, &paths.vertices, &control)?);
    Ok((paths.first, arcs, vertices, export_numbers(py, &paths.amounts, &control)?))
}

/// The cost; the flow, the potentials and what is unmet; and the statistics.
#[pyfunction]
pub fn min_cost_flow<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    supply: &Array,
    demand: Option<&Array>,
    fill: &str,
    call: Call,
) -> PyResult<(Total, [Array<'py>; 3], Stats)> {
    let (control, fill) = (call.control()?, fill.parse()?);
    let precision = precision(supply).max(demand.map(precision).unwrap_or_default());
    let (supply, demand) = (numbers(supply, &control)?, optional_numbers(demand, &control)?);
    let supply = Supply { supply: &supply, demand: demand.as_ref(), fill, precision };
    let answer = call.run(py, || cheapest::min_cost_flow(&graph.0, supply, call.method, &control))?;
    let [flow, potentials, unmet] =
        [answer.flow, answer.potentials, answer.unmet].map(|numbers| export_numbers(py, &numbers, &control));
    Ok((answer.cost, [flow?, potentials?, unmet?], answer.stats))
}
