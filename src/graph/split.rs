//! Capacities on vertices, as capacities on arcs: each vertex becomes an entry, an exit and an arc between them.

use super::{ArcData, Graph};
use crate::Result;
use crate::base::control::Footprint;
use crate::numbers::{Numbers, UNBOUNDED};

/// Vertex `v` has the entry `v` and the exit `n + v`. The arcs are the caller's, then those of an undirected graph the
/// other way round, and then the vertices'.
pub struct SplitGraph<'a> {
    given: &'a Graph,
    pub graph: Graph,
}

impl<'a> SplitGraph<'a> {
    pub fn new(given: &'a Graph, vertex_capacity: &Numbers) -> Result<Self> {
        vertex_capacity.require_non_negative("vertex_capacity", given.n())?;
        super::require_no_lower_bounds(given)?;
        let (n, m, ways) = (given.n() as u32, given.m(), if given.directed() { 1 } else { 2 });
        Footprint::PASS.require(given.n(), ways * m)?;
        let (forth, back) = ([given.tails(), given.heads()], [given.heads(), given.tails()]);
        let tails = forth[..ways].iter().flat_map(|ends| ends.iter().map(|tail| n + tail)).chain(0..n).collect();
        let heads = back[..ways].iter().flat_map(|ends| ends.iter().copied()).chain(n..2 * n).collect();
        let own = (0..ways).flat_map(|_| (0..m).map(|arc| given.capacity_of(arc)));
        let all = own.chain((0..given.n()).map(|vertex| vertex_capacity.exact(vertex)));
        let are_floats = [given.data().capacity.as_ref(), Some(vertex_capacity)]
            .iter()
            .any(|c| matches!(c, Some(Numbers::Floats(_))));
        let data = ArcData { capacity: Some(Numbers::of_totals(all, are_floats)), ..ArcData::default() };
        Ok(Self { given, graph: Graph::new(Some(2 * given.n()), tails, heads, true, data)? })
    }

    pub fn exit(&self, vertex: u32) -> u32 {
        self.given.n() as u32 + vertex
    }

    /// Both halves of each vertex.
    pub fn halves(&self, vertices: &[u32]) -> Vec<u32> {
        vertices.iter().flat_map(|&vertex| [vertex, self.exit(vertex)]).collect()
    }

    fn first_vertex_arc(&self) -> usize {
        self.graph.m() - self.given.n()
    }

    /// The caller's arcs among these, in the same order.
    pub fn given_arcs(&self, arcs: &[u32]) -> Vec<u32> {
        let own = arcs.iter().filter(|&&arc| (arc as usize) < self.first_vertex_arc());
        own.map(|arc| arc % self.given.m() as u32).collect()
    }

    /// The vertices whose arcs are among these.
    pub fn given_vertices(&self, arcs: &[u32]) -> Vec<u32> {
        arcs.iter().filter_map(|arc| arc.checked_sub(self.first_vertex_arc() as u32)).collect()
    }

    /// A flow of the caller's arcs, with each vertex passing on what enters it.
    pub fn flow_in(&self, flow: &Numbers) -> Numbers {
        match flow {
            Numbers::Ints(flow) => {
                Numbers::Ints(self.spread(flow, i64::saturating_neg, |a, b| a.saturating_add(b).min(UNBOUNDED - 1)))
            }
            Numbers::Floats(flow) => Numbers::Floats(self.spread(flow, |amount| -amount, |a, b| (a + b).min(f64::MAX))),
        }
    }

    fn spread<T: Copy + Default + PartialOrd>(&self, flow: &[T], minus: fn(T) -> T, add: fn(T, T) -> T) -> Vec<T> {
        let (first, mut amounts) = (self.first_vertex_arc(), vec![T::default(); self.graph.m()]);
        for (arc, amount) in (0..first).zip(flow.iter().copied().chain(flow.iter().copied().map(minus))) {
            if amount > T::default() {
                let through = first + self.graph.heads()[arc] as usize;
                (amounts[arc], amounts[through]) = (add(T::default(), amount), add(amounts[through], amount));
            }
        }
        amounts
    }

    /// The net flow of each of the caller's arcs.
    pub fn flow_out(&self, flow: &Numbers) -> Numbers {
        fn net<T: Copy + std::ops::Sub<Output = T>>(flow: &[T], m: usize, directed: bool) -> Vec<T> {
            (0..m).map(|arc| if directed { flow[arc] } else { flow[arc] - flow[m + arc] }).collect()
        }
        match flow {
            Numbers::Ints(flow) => Numbers::Ints(net(flow, self.given.m(), self.given.directed())),
            Numbers::Floats(flow) => Numbers::Floats(net(flow, self.given.m(), self.given.directed())),
        }
    }
}
