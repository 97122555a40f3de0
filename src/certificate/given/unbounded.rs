//! The arcs of an [`Error::Unbounded`]. Each function passes any other error on as it is.

use crate::Error;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::numbers::sums::ExactSum;

/// The error, if its arcs are an unbounded path from a source to a sink.
pub fn proved_path(graph: &Graph, terminals: &Terminals, error: Error) -> Error {
    proved(error, |arcs| {
        let first = arcs[0] as usize;
        let mut starts = [graph.tails()[first], graph.heads()[first]].into_iter();
        starts.any(|start| {
            terminals.role(start) == VertexRole::Source
                && walk(graph, start, arcs).is_some_and(|end| terminals.role(end) == VertexRole::Sink)
        })
    })
}

/// The error, if its arcs are an unbounded cycle whose exact cost is negative.
pub fn proved_cycle(graph: &Graph, error: Error) -> Error {
    proved(error, |arcs| {
        let (Some(&start), Some(cost)) = (graph.tails().get(arcs[0] as usize), &graph.data().cost) else {
            return false;
        };
        walk(graph, start, arcs) == Some(start)
            && arcs.iter().map(|&arc| cost.exact(arc as usize)).collect::<ExactSum>().total().to_f64() < 0.0
    })
}

fn proved(error: Error, holds: impl FnOnce(&[u32]) -> bool) -> Error {
    match &error {
        Error::Unbounded { arcs, .. } if arcs.is_empty() || !holds(arcs) => {
            Error::Unproved("the arcs that are said to leave the problem unbounded do not".into())
        }
        _ => error,
    }
}

/// Where the arcs lead from `start`, if they join up and have no capacity.
fn walk(graph: &Graph, start: u32, arcs: &[u32]) -> Option<u32> {
    arcs.iter().try_fold(start, |vertex, &arc| {
        let (tail, head) = (*graph.tails().get(arc as usize)?, graph.heads()[arc as usize]);
        let joins = vertex == tail || !graph.directed() && vertex == head;
        (joins && graph.capacity_of(arc as usize).to_f64().is_infinite()).then(|| graph.across(arc, vertex))
    })
}
