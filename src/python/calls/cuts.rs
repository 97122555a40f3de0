//! Cuts with ties to both terminals, and many cuts of one graph.

use pyo3::prelude::*;

use super::flow::{Cut, export_cut};
use crate::base::control::{Control, Stats, require_bytes};
use crate::graph::Ties;
use crate::numbers::Total;
use crate::python::call::Call;
use crate::python::convert::arrays::{Array, export, export_indices, export_numbers, flags, indices, optional_numbers};
use crate::python::convert::graphs::PyGraph;
use crate::python::convert::grids::PyGrid;
use crate::python::convert::views::{View, give_away};
use crate::solve::cuts::graph_cut::{self as tied, CutFlow, CutOptions};
use crate::solve::cuts::{self, ManyCutsOptions};
use crate::solve::flow::maximum::Side;

#[derive(FromPyObject)]
pub enum GraphOrGrid<'py> {
    Graph(Bound<'py, PyGraph>),
    Grid(Bound<'py, PyGrid>),
}

/// The amounts and the exponent of a [`CutFlow`].
type KeptFlow<'py> = (Array<'py>, Option<i32>);

#[pyfunction]
pub fn graph_cut<'py>(
    graph: GraphOrGrid<'py>,
    source: &Array<'py>,
    sink: &Array<'py>,
    largest: bool,
    initial: Option<KeptFlow<'py>>,
    call: Call,
) -> PyResult<(Total, Array<'py>, KeptFlow<'py>, Stats)> {
    let (py, control, source, sink) = (source.py(), call.control()?, View::of(source)?, View::of(sink)?);
    let earlier = initial.map(|(amounts, exponent)| View::of(&amounts).map(|view| (view, exponent))).transpose()?;
    let initial = earlier.as_ref().map(|(view, exponent)| CutFlow { amounts: view.values(), exponent: *exponent });
    let side = if largest { Side::Largest } else { Side::Smallest };
    let options = CutOptions { method: call.method, paper: call.paper, side, initial: initial.as_ref() };
    let ties = Ties { source: source.values(), sink: sink.values() };
    let cut = match &graph {
        GraphOrGrid::Graph(graph) => {
            let graph = &graph.get().0;
            call.run(py, || tied::graph_cut(graph, &ties, options, &control))?
        }
        GraphOrGrid::Grid(grid) => {
            let grid = &grid.get().0;
            call.run(py, || cuts::grid::grid_cut(grid, &ties, options, &control))?
        }
    };
    Ok((
        cut.value,
        export(py, &cut.source_side, &control)?,
        (give_away(py, cut.flow.amounts), cut.flow.exponent),
        cut.stats,
    ))
}

/// The arcs of the cut around a side.
#[pyfunction]
pub fn arcs_leaving<'py>(graph: &PyGraph, side: &Array<'py>) -> PyResult<Array<'py>> {
    require_bytes(2 * size_of::<u32>() * graph.0.m())?;
    let inside = flags(side, graph.0.n(), "source_side")?;
    export_indices(side.py(), &graph.0.arcs_leaving(&inside), &Control::default())
}

fn options(call: &Call) -> ManyCutsOptions {
    ManyCutsOptions { method: call.method, paper: call.paper }
}

#[pyfunction]
pub fn minimum_cut_values<'py>(
    graph: &PyGraph,
    u: &Array<'py>,
    v: &Array,
    vertex_capacity: Option<&Array>,
    call: Call,
) -> PyResult<Array<'py>> {
    let (py, control, options) = (u.py(), call.control()?, options(&call));
    let pairs: Vec<_> =
        indices(u, "u", &control)?.into_iter().zip(indices(v, "v", &control)?).map(Into::into).collect();
    let limits = optional_numbers(vertex_capacity, &control)?;
    let values =
        call.run(py, || cuts::cut_values_in(&graph.1, &graph.0, &pairs, limits.as_ref(), options, &control))?;
    export_numbers(py, &values, &control)
}

#[pyfunction]
pub fn global_minimum_cut<'py>(
    py: Python<'py>,
    graph: &PyGraph,
    vertex_capacity: Option<&Array>,
    call: Call,
) -> PyResult<Cut<'py>> {
    let (control, options) = (call.control()?, options(&call));
    let limits = optional_numbers(vertex_capacity, &control)?;
    export_cut(py, call.run(py, || cuts::global_minimum_cut(&graph.0, limits.as_ref(), options, &control))?, &control)
}

#[pyfunction]
pub fn gomory_hu_tree(py: Python, graph: &PyGraph, call: Call) -> PyResult<(PyGraph, Stats)> {
    let (control, options) = (call.control()?, options(&call));
    let found = call.run(py, || cuts::gomory_hu_tree(&graph.0, options, &control))?;
    Ok((PyGraph::of(found.tree), found.stats))
}
