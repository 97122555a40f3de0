//! Maximum flow and minimum cut where vertices have capacities too. Those of the sources and the sinks do not count.

use super::maximum::{self, FlowOptions, MaximumFlow, MinimumCut};
use crate::base::control::Control;
use crate::graph::Graph;
use crate::graph::split::SplitGraph;
use crate::graph::terminals::Terminals;
use crate::numbers::Numbers;
use crate::{Error, Result};

/// [`maximum_flow`](super::maximum::maximum_flow), with at most its `vertex_capacity` passing through each vertex.
pub fn maximum_flow_with_vertex_capacity(
    graph: &Graph,
    vertex_capacity: &Numbers,
    (sources, sinks): (&[u32], &[u32]),
    options: FlowOptions,
    control: &Control,
) -> Result<MaximumFlow> {
    let (split, found) =
        on_split_graph(maximum::maximum_flow, graph, vertex_capacity, (sources, sinks), options, control)?;
    Ok(MaximumFlow { flow: split.flow_out(&found.flow), cut: given_cut(&split, found.cut) })
}

/// The cut of [`maximum_flow_with_vertex_capacity`], which may take vertices as well as arcs.
pub fn minimum_cut_with_vertex_capacity(
    graph: &Graph,
    vertex_capacity: &Numbers,
    (sources, sinks): (&[u32], &[u32]),
    options: FlowOptions,
    control: &Control,
) -> Result<MinimumCut> {
    let (split, cut) =
        on_split_graph(maximum::minimum_cut, graph, vertex_capacity, (sources, sinks), options, control)?;
    Ok(given_cut(&split, cut))
}

fn on_split_graph<'a, R>(
    solve: impl FnOnce(&Graph, &[u32], &[u32], FlowOptions, &Control) -> Result<R>,
    graph: &'a Graph,
    vertex_capacity: &Numbers,
    (sources, sinks): (&[u32], &[u32]),
    options: FlowOptions,
    control: &Control,
) -> Result<(SplitGraph<'a>, R)> {
    let split = SplitGraph::new(graph, vertex_capacity)?;
    let terminals = Terminals::new(graph.n(), sources, sinks)?;
    options.initial.map_or(Ok(()), |initial| initial.require_finite("initial_flow", graph.m()))?;
    let initial = options.initial.map(|initial| split.flow_in(initial));
    let (sources, sinks) = (split.halves(terminals.sources()), split.halves(terminals.sinks()));
    match solve(&split.graph, &sources, &sinks, FlowOptions { initial: initial.as_ref(), ..options }, control) {
        Ok(answer) => Ok((split, answer)),
        Err(Error::Unbounded { arcs, .. }) => Err(Error::Unbounded {
            message: "the flow is unbounded: a path from source to sink has no limit on its arcs or its vertices"
                .into(),
            arcs: split.given_arcs(&arcs),
        }),
        Err(error) => Err(error),
    }
}

/// A cut of the split graph in the caller's terms. A vertex that is cut is not on the source side.
pub fn given_cut(split: &SplitGraph, mut cut: MinimumCut) -> MinimumCut {
    let mut cut_arcs = split.given_arcs(&cut.cut_arcs);
    cut_arcs.sort_unstable();
    let source_side = cut.source_side.split_off(split.exit(0) as usize);
    MinimumCut { source_side, cut_arcs, cut_vertices: split.given_vertices(&cut.cut_arcs), ..cut }
}
