//! Problems as engines see them: whole, finite amounts in a type that cannot overflow.

use crate::graph::Graph;
use crate::graph::terminals::Terminals;
use crate::numbers::Amount;

/// Maximum flow from a set of sources to a disjoint set of sinks.
/// A flow has one amount for each arc of `graph`; on an undirected edge it may be negative.
#[derive(Clone, Copy)]
pub struct FlowProblem<'a, A> {
    pub graph: &'a Graph,
    pub capacity: &'a [A],
    pub terminals: &'a Terminals,
}

impl<A: Amount> FlowProblem<'_, A> {
    /// The least flow that an arc may carry.
    #[inline]
    pub fn floor(&self, arc: usize) -> A {
        if self.graph.directed() { A::ZERO } else { -self.capacity[arc] }
    }
}

/// Minimum-cost flow on directed arcs with `0 ≤ flow ≤ capacity`. Supplies are positive where flow
/// enters, and sum to zero. An arc's reduced cost is `cost − potentials[tail] + potentials[head]`.
#[derive(Clone, Copy)]
pub struct CostProblem<'a, A> {
    pub tails: &'a [u32],
    pub heads: &'a [u32],
    pub capacity: &'a [A],
    pub cost: &'a [A],
    pub supply: &'a [A],
}
