//! Section 4.1 and appendix C: a flow of a given value is a perfect b-matching of a balanced instance.
//!
//! An arc e becomes a row p_e and a column q_e that both demand its capacity. They are matched with
//! each other once for each unit of flow, and with the arc's two ends for the rest.

use std::ops::{AddAssign, SubAssign};

use super::{BMatching, MAX_TOTAL_CAPACITY, require_total, whole_capacities};
use crate::graph::terminals::Terminals;
use crate::graph::{BipartiteGraph, Graph};
use crate::numbers::Numbers;
use crate::scale::FlowProblem;
use crate::{Result, refuse};

/// The b-matching instance for one flow value, and the way back.
///
/// With k arcs kept, rows and columns `0..k` are p_e and q_e, and edges `0..k` join them. Then come
/// p_v and q_v for the vertices that are not terminals, in order. The last row is p_t and the last
/// column is q_s.
#[derive(Debug)]
pub struct FlowReduction {
    /// What has to be solved.
    pub instance: BMatching,
    arcs: Vec<KeptArc>,
    network_arcs: usize,
}

/// An arc of the network in the form that section 4 assumes.
#[derive(Debug)]
struct KeptArc {
    origin: usize,
    /// The second direction of an undirected edge.
    reversed: bool,
    tail: u32,
    head: u32,
    capacity: i64,
}

/// Stand for all the sources and all the sinks while the other vertices are being numbered.
const SOURCE: u32 = u32::MAX;
const SINK: u32 = u32::MAX - 1;

/// The instance that has a perfect b-matching exactly if `graph` has a flow of `value`.
pub fn flow_to_matching(graph: &Graph, sources: &[u32], sinks: &[u32], value: i64) -> Result<FlowReduction> {
    if let Some(arc) = graph.data().lower.as_ref().and_then(|low| (0..graph.m()).find(|&arc| low.float(arc) != 0.0)) {
        refuse!("lower[{arc}] is not zero, but the reduction takes no lower bounds");
    }
    let capacity = whole_capacities(graph, MAX_TOTAL_CAPACITY)?;
    let terminals = &Terminals::new(graph.n(), sources, sinks)?;
    FlowReduction::new(FlowProblem { graph, capacity: &capacity, terminals }, value)
}

/// The largest value that the reduction can express: the capacity out of the sources or into the
/// sinks, whichever is less.
pub fn value_bound(problem: FlowProblem<i64>) -> Result<i64> {
    Ok(terminal_capacity(&normalise(problem)?.0))
}

impl FlowReduction {
    /// As [`flow_to_matching`], with the problem's capacities in place of the graph's.
    pub(crate) fn new(problem: FlowProblem<i64>, value: i64) -> Result<Self> {
        let (arcs, inner_vertices) = normalise(problem)?;
        let bound = terminal_capacity(&arcs);
        if !(0..=bound).contains(&value) {
            refuse!("value must be between 0 and {bound}, the capacity at the source or the sink, not {value}");
        }
        let kept = arcs.len() as u32;
        let terminal = kept + inner_vertices;
        let node = |vertex: u32| kept + vertex.min(inner_vertices);

        let mut row_demand: Vec<i64> = arcs.iter().map(|arc| arc.capacity).collect();
        row_demand.resize(terminal as usize, 0);
        row_demand.push(-value);
        let mut col_demand = row_demand.clone();
        for arc in &arcs {
            row_demand[node(arc.head) as usize] += arc.capacity;
            col_demand[node(arc.tail) as usize] += arc.capacity;
        }

        let carrying = (0..kept).map(|e| (e, e));
        let spare_at_tail = (0..kept).zip(&arcs).map(|(e, arc)| (e, node(arc.tail)));
        let spare_at_head = (0..kept).zip(&arcs).map(|(e, arc)| (node(arc.head), e));
        let passing_through = (kept..terminal).map(|v| (v, v));
        let (rows, cols) = carrying.chain(spare_at_tail).chain(spare_at_head).chain(passing_through).unzip();
        let graph = BipartiteGraph::new(Some((row_demand.len(), col_demand.len())), rows, cols, None)?;
        Ok(Self { instance: BMatching { graph, row_demand, col_demand }, arcs, network_arcs: problem.graph.m() })
    }

    /// The way back: the flow on each arc of the network, given a perfect b-matching, whole or fractional.
    pub fn flow(&self, multiplicity: &Numbers) -> Result<Numbers> {
        self.instance.require_perfect(multiplicity)?;
        Ok(match multiplicity {
            Numbers::Ints(multiplicity) => Numbers::Ints(self.read_flow(multiplicity)),
            Numbers::Floats(multiplicity) => Numbers::Floats(self.read_flow(multiplicity)),
        })
    }

    /// [`FlowReduction::flow`] for a matching that is known to be perfect.
    pub(crate) fn read_flow<T: Copy + Default + AddAssign + SubAssign>(&self, multiplicity: &[T]) -> Vec<T> {
        let mut flow = vec![T::default(); self.network_arcs];
        for (arc, &amount) in self.arcs.iter().zip(multiplicity) {
            if arc.reversed {
                flow[arc.origin] -= amount;
            } else {
                flow[arc.origin] += amount;
            }
        }
        flow
    }
}

/// Merges the sources and the sinks, splits undirected edges, and drops the arcs that no maximum
/// flow needs. Also counts the vertices that are not terminals, which are renumbered from zero.
fn normalise(problem: FlowProblem<i64>) -> Result<(Vec<KeptArc>, u32)> {
    require_total(&[("capacity", problem.capacity)], MAX_TOTAL_CAPACITY)?;
    let graph = problem.graph;
    let mut number = vec![0; graph.n()];
    problem.terminals.sources().iter().for_each(|&source| number[source as usize] = SOURCE);
    problem.terminals.sinks().iter().for_each(|&sink| number[sink as usize] = SINK);
    let mut inner_vertices = 0;
    for number in number.iter_mut().filter(|number| **number < SINK) {
        *number = inner_vertices;
        inner_vertices += 1;
    }

    let mut arcs = Vec::with_capacity(graph.m());
    for (origin, &capacity) in problem.capacity.iter().enumerate() {
        let (first, second) = (number[graph.tails()[origin] as usize], number[graph.heads()[origin] as usize]);
        for (tail, head, reversed) in [(first, second, false), (second, first, true)] {
            let exists = capacity > 0 && !(reversed && graph.directed());
            if exists && tail != head && head != SOURCE && tail != SINK {
                arcs.push(KeptArc { origin, reversed, tail, head, capacity });
            }
        }
    }
    Ok((arcs, inner_vertices))
}

fn terminal_capacity(arcs: &[KeptArc]) -> i64 {
    let leaving: i64 = arcs.iter().filter(|arc| arc.tail == SOURCE).map(|arc| arc.capacity).sum();
    leaving.min(arcs.iter().filter(|arc| arc.head == SINK).map(|arc| arc.capacity).sum())
}
