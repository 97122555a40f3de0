//! Problems as engines see them: whole, finite amounts in a type that cannot overflow.

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::base::sieve::for_each_nonzero;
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

    /// The vertex that an amount leaves, and the one that it enters.
    #[inline]
    pub fn ends_of(&self, ArcFlow { arc, amount }: ArcFlow<A>) -> [u32; 2] {
        let (tail, head) = (self.graph.tails()[arc as usize], self.graph.heads()[arc as usize]);
        std::hint::select_unpredictable(amount < A::ZERO, [head, tail], [tail, head])
    }

    /// An amount for each arc, from those that are in use.
    pub fn dense(&self, used: &[ArcFlow<A>]) -> Vec<A> {
        ArcFlow::dense(used, self.capacity.len())
    }
}

/// What one arc carries. A maximum flow or a matching leaves most arcs empty, so it is a list of these.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ArcFlow<A> {
    pub arc: u32,
    pub amount: A,
}

impl<A: Amount> ArcFlow<A> {
    /// An amount for each of `m` arcs.
    pub fn dense(used: &[Self], m: usize) -> Vec<A> {
        let mut flow = bytemuck::zeroed_vec(m);
        used.iter().for_each(|used| flow[used.arc as usize] = used.amount);
        flow
    }

    /// The arcs in use, of which there are about `expected`, from an amount for each arc.
    pub fn list(amounts: &[A], expected: usize, control: &Control) -> Result<Vec<Self>> {
        let mut used = Vec::with_capacity(expected);
        in_blocks(amounts.len(), control, |block| {
            let start = block.start;
            for_each_nonzero(&amounts[block], |at| {
                used.push(Self { arc: (start + at) as u32, amount: amounts[start + at] })
            });
        })?;
        Ok(used)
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
