//! Maximum flow, minimum cut and minimum-cost flow.

use pyo3::prelude::*;

use super::arrays::{Array, export, export_indices, export_numbers, numbers, optional_numbers, precision, terminals};
use super::call::Call;
use super::graphs::PyGraph;
use crate::control::{Control, Stats};
use crate::graph::{Supply, Total};
use crate::solve::flow::{self, FlowOptions, MinimumCut, Side};
use crate::solve::min_cost_flow as cheapest;

/// The value, the source side, the cut's arcs and the statistics.
type Cut<'py> = (Total, Array<'py>, Array<'py>, Stats);

fn export_cut<'py>(py: Python<'py>, cut: MinimumCut, control: &Control) -> PyResult<Cut<'py>> {
    Ok((cut.value, export(py, &cut.source_side, control)?, export_indices(py, &cut.cut_arcs, control)?, cut.stats))
}

#[pyfunction]
pub fn maximum_flow<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    source: &Array,
    sink: &Array,
    initial: Option<&Array>,
    call: Call,
) -> PyResult<(Array<'py>, Cut<'py>)> {
    let control = call.control()?;
    let (sources, sinks) = terminals(source, sink, &control)?;
    let initial = optional_numbers(initial, &control)?;
    let options =
        FlowOptions { method: call.method, paper: call.paper, initial: initial.as_ref(), ..FlowOptions::default() };
    let answer = call.run(py, || flow::maximum_flow(&graph.0, &sources, &sinks, options, &control))?;
    Ok((export_numbers(py, &answer.flow, &control)?, export_cut(py, answer.cut, &control)?))
}

#[pyfunction]
pub fn minimum_cut<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    source: &Array,
    sink: &Array,
    largest: bool,
    call: Call,
) -> PyResult<Cut<'py>> {
    let control = call.control()?;
    let (sources, sinks) = terminals(source, sink, &control)?;
    let side = if largest { Side::Largest } else { Side::Smallest };
    let options = FlowOptions { method: call.method, paper: call.paper, side, ..FlowOptions::default() };
    export_cut(py, call.run(py, || flow::minimum_cut(&graph.0, &sources, &sinks, options, &control))?, &control)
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
    let paths = call.run(py, || flow::paths(&graph.0, &flow, &sources, &sinks, &control))?;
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
