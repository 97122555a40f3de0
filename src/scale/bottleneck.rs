//! A cut within a factor 2m of the minimum, in O(n + m): Dijkstra's search for the widest path, with
//! capacities compared only by their binary order of magnitude.

use std::collections::BTreeMap;

use crate::base::control::Control;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::{Error, Result};

/// The order of magnitude of an unbounded capacity.
pub const INFINITE: i32 = i32::MAX;
const UNREACHED: i32 = i32::MIN;

pub struct Bottleneck {
    /// Some path has every capacity at least `2^magnitude`.
    pub magnitude: i32,
    /// The arcs of a cut, each of capacity below `2^(magnitude + 1)`.
    pub cut: Vec<u32>,
}

/// `magnitude` gives ⌊log₂ capacity⌋ of an arc, or `None` for zero. Returns `None` if no flow can pass.
pub fn find(
    graph: &Graph,
    terminals: &Terminals,
    magnitude: &dyn Fn(usize) -> Option<i32>,
    control: &Control,
) -> Result<Option<Bottleneck>> {
    let arcs_out = graph.arcs_out(control)?;
    let mut width = vec![UNREACHED; graph.n()];
    let mut entered_by = vec![0u32; graph.n()];
    terminals.sources().iter().for_each(|&source| width[source as usize] = INFINITE);
    let mut waiting = BTreeMap::from([(INFINITE, terminals.sources().to_vec())]);
    let mut pulse = control.pulse();
    while let Some((level, mut stack)) = waiting.pop_last() {
        while let Some(vertex) = stack.pop() {
            if width[vertex as usize] != level {
                continue;
            }
            if terminals.role(vertex) == VertexRole::Sink {
                if level == INFINITE {
                    return Err(unbounded_path(graph, terminals, &entered_by, vertex));
                }
                let inside = |vertex: u32| width[vertex as usize] > level;
                let leaving = |vertex: u32| {
                    arcs_out.of(vertex).iter().copied().filter(move |&arc| !inside(graph.across(arc, vertex)))
                };
                let cut = (0..graph.n() as u32).filter(|&vertex| inside(vertex)).flat_map(leaving).collect();
                return Ok(Some(Bottleneck { magnitude: level, cut }));
            }
            for &arc in arcs_out.of(vertex) {
                let next = graph.across(arc, vertex);
                let through = magnitude(arc as usize).map_or(UNREACHED, |magnitude| magnitude.min(level));
                if through > width[next as usize] {
                    (width[next as usize], entered_by[next as usize]) = (through, arc);
                    if through == level { stack.push(next) } else { waiting.entry(through).or_default().push(next) }
                }
            }
            pulse.add(1 + arcs_out.of(vertex).len())?;
        }
    }
    Ok(None)
}

fn unbounded_path(graph: &Graph, terminals: &Terminals, entered_by: &[u32], mut vertex: u32) -> Error {
    let mut arcs = Vec::new();
    while terminals.role(vertex) != VertexRole::Source {
        arcs.push(entered_by[vertex as usize]);
        vertex = graph.across(entered_by[vertex as usize], vertex);
    }
    arcs.reverse();
    let message = format!(
        "the flow is unbounded: a path of length {} from source to sink, starting with arc {}, has no capacity limit",
        arcs.len(),
        arcs[0]
    );
    Error::Unbounded { message, arcs }
}
