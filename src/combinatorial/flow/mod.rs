//! Maximum flow and minimum cut, from nothing or from any flow within the bounds.
//!
//! The arcs at the terminals are filled first, which leaves excesses and deficits on their neighbours.
//! An engine routes all the excess that can reach a deficit, and that settles the minimum cuts.
//! What is left over then goes back to the terminals.

mod paths;
mod push_relabel;
pub(crate) mod residual;
#[cfg(test)]
mod tests;

pub use paths::{Paths, paths};
use residual::{Bounds, Residual};

use crate::Result;
use crate::control::Control;
use crate::graph::adjacency::{Adjacency, in_blocks};
use crate::graph::scale::terminals::{Role, Terminals};
use crate::graph::{Amount, FlowProblem};

/// From a warm start, this many passes go to whole augmenting paths, which disturb the flow least.
const PATIENCE: usize = 3;

/// Which source side to report, where there are several minimum cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    #[default]
    Smallest,
    Largest,
}

/// Makes any whole `flow` within its bounds a maximum flow, even if it is not conserved.
/// Returns the units that had to be routed: the imbalance repaired plus the value gained.
pub fn augment<A: Amount>(problem: FlowProblem<A>, flow: &mut [A], control: &Control) -> Result<u128> {
    let terminals = Terminals::new(problem.graph.n(), problem.sources, problem.sinks)?;
    let before = Balance::of(problem, &terminals, flow);
    let mut network = Network::new(problem, &terminals, Some(flow), control)?;
    network.find_cut(control)?;
    network.conserve(control)?;
    network.write_flow(flow, control)?;
    Ok(before.units_to(Balance::of(problem, &terminals, flow).value))
}

/// Routes as much `excess` (negative for a deficit) as the directed arcs allow, and updates `flow` and
/// `excess`. Returns the vertices that the remaining excess reaches: none of them has a deficit.
///
/// `excess` is what remains given `flow`, and has one entry for each vertex. Excess that cannot arrive may
/// end up at any reached vertex. A vertex's excess plus the capacities of its arcs must fit `A`.
pub fn route<A: Amount>(
    tails: &[u32],
    heads: &[u32],
    capacity: &[A],
    flow: &mut [A],
    excess: &mut [A],
    control: &Control,
) -> Result<Vec<bool>> {
    let adjacency = Adjacency::new(excess.len(), tails, heads, control)?;
    let room = |arc: usize| (capacity[arc] - flow[arc], flow[arc]);
    let mut residual = Residual::new(&adjacency, (tails, heads), room, excess.to_vec(), control)?;
    push_relabel::route(&mut residual, &[], 0, control)?;
    excess.copy_from_slice(&residual.excess);
    let mut reached: Vec<bool> = excess.iter().map(|&excess| excess > A::ZERO).collect();
    residual.spread(&mut reached, false, control)?;
    residual.write_flow(|arc| (A::ZERO, capacity[arc]), flow, control)?;
    Ok(reached)
}

/// How far a flow is from being conserved, and how much it moves.
pub struct Balance {
    /// The total excess or the total deficit, whichever is larger.
    imbalance: u128,
    /// What leaves the sources or what enters the sinks, whichever is larger.
    value: i128,
}

impl Balance {
    pub fn of<A: Amount>(problem: FlowProblem<A>, terminals: &Terminals, flow: &[A]) -> Self {
        let mut gain = vec![A::ZERO; problem.graph.n()];
        for ((&tail, &head), &amount) in problem.graph.tails().iter().zip(problem.graph.heads()).zip(flow) {
            gain[tail as usize] -= amount;
            gain[head as usize] += amount;
        }
        let (mut sent, mut received, mut excess, mut deficit) = (0, 0, 0, 0);
        for (gain, role) in gain.iter().map(|gain| gain.to_i128()).zip(&terminals.roles) {
            match role {
                Role::Source => sent -= gain,
                Role::Sink => received += gain,
                Role::Inner if gain > 0 => excess += gain.unsigned_abs(),
                Role::Inner => deficit += gain.unsigned_abs(),
            }
        }
        Self { imbalance: excess.max(deficit), value: sent.max(received) }
    }

    /// The units to route from here to a conserved flow of the given value.
    pub fn units_to(&self, value: i128) -> u128 {
        self.imbalance + (value - self.value).max(0) as u128
    }
}

/// A flow problem being solved.
pub struct Network<'a, A> {
    problem: FlowProblem<'a, A>,
    terminals: &'a Terminals,
    /// The terminals' own excess stays zero.
    residual: Residual<'a, A>,
    warm: bool,
}

impl<'a, A: Amount> Network<'a, A> {
    pub fn new(
        problem: FlowProblem<'a, A>,
        terminals: &'a Terminals,
        initial: Option<&[A]>,
        control: &Control,
    ) -> Result<Self> {
        let graph = problem.graph;
        let mut excess = vec![A::ZERO; graph.n()];
        let start = |arc: usize, (least, most): Bounds<A>| initial.map_or(A::ZERO, |flow| flow[arc].clamp(least, most));
        if initial.is_some() {
            in_blocks(graph.m(), control, |block| {
                for arc in block {
                    let amount = start(arc, bounds(problem, terminals, arc));
                    excess[graph.tails()[arc] as usize] -= amount;
                    excess[graph.heads()[arc] as usize] += amount;
                }
            })?;
            terminals.sources.iter().chain(&terminals.sinks).for_each(|&vertex| excess[vertex as usize] = A::ZERO);
        }
        let room = |arc: usize| {
            let (least, most) = bounds(problem, terminals, arc);
            let amount = start(arc, (least, most));
            (most - amount, amount - least)
        };
        let residual = Residual::new(graph.adjacency(control)?, (graph.tails(), graph.heads()), room, excess, control)?;
        Ok(Self { problem, terminals, residual, warm: initial.is_some() })
    }

    /// Fills a minimum cut. Excess may remain on its source side, and deficits on the other.
    pub fn find_cut(&mut self, control: &Control) -> Result<()> {
        let Terminals { sources, sinks, .. } = self.terminals;
        self.trade(sources, true, |room, _| room);
        self.trade(sinks, false, |room, _| room);
        sources.iter().chain(sinks).for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        let patience = self.patience();
        push_relabel::route(&mut self.residual, &[sources, sinks], patience, control)
    }

    /// After [`Network::find_cut`], returns excess to the sources and deficits to the sinks.
    pub fn conserve(&mut self, control: &Control) -> Result<()> {
        let Terminals { sources, sinks, .. } = self.terminals;
        self.trade(sources, false, |room, excess| room.min(excess));
        self.trade(sinks, true, |room, excess| room.min(-excess));
        if self.residual.excess.iter().any(|&excess| excess > A::ZERO) {
            self.drain(sources, sinks, control)?;
        }
        if self.residual.excess.iter().any(|&excess| excess < A::ZERO) {
            self.residual.transpose(control)?;
            self.drain(sinks, sources, control)?;
            self.residual.transpose(control)?;
        }
        Ok(())
    }

    /// The source side of a minimum cut, if the flow fills one.
    pub fn source_side(&self, side: Side, control: &Control) -> Result<Vec<bool>> {
        let largest = side == Side::Largest;
        let seed = |(&excess, &role): (&A, &Role)| match side {
            Side::Smallest => excess > A::ZERO || role == Role::Source,
            Side::Largest => excess < A::ZERO || role == Role::Sink,
        };
        let mut marked: Vec<bool> = self.residual.excess.iter().zip(&self.terminals.roles).map(seed).collect();
        self.residual.spread(&mut marked, largest, control)?;
        marked.iter_mut().for_each(|marked| *marked ^= largest);
        Ok(marked)
    }

    pub fn write_flow(self, flow: &mut [A], control: &Control) -> Result<()> {
        self.residual.write_flow(|arc| bounds(self.problem, self.terminals, arc), flow, control)
    }

    fn patience(&self) -> usize {
        if self.warm { PATIENCE } else { 0 }
    }

    /// Sends `amount(room, the neighbour's excess)` from the terminals to each neighbour, or the other way.
    fn trade(&mut self, terminals: &[u32], outwards: bool, amount: fn(A, A) -> A) {
        let residual = &mut self.residual;
        for &terminal in terminals {
            for place in residual.span(terminal) {
                let slot = residual.slots[place];
                let place = if outwards { place } else { slot.opposite() as usize };
                let amount = amount(residual.slots[place].room(), residual.excess[slot.head as usize]);
                if amount > A::ZERO {
                    residual.send(place, amount);
                    residual.excess[slot.head as usize] += if outwards { amount } else { -amount };
                }
            }
        }
    }

    /// Routes all excess into `drains`.
    fn drain(&mut self, drains: &[u32], closed: &[u32], control: &Control) -> Result<()> {
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = -A::MAX);
        let patience = self.patience();
        push_relabel::route(&mut self.residual, &[closed], patience, control)?;
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        Ok(())
    }
}

/// An arc's bounds, narrowed so that no flow enters a source or leaves a sink.
#[inline]
fn bounds<A: Amount>(problem: FlowProblem<A>, terminals: &Terminals, arc: usize) -> Bounds<A> {
    let (tail, head) = (terminals.role(problem.graph.tails()[arc]), terminals.role(problem.graph.heads()[arc]));
    let least = if tail == Role::Source || head == Role::Sink { A::ZERO } else { problem.floor(arc) };
    let most = if head == Role::Source || tail == Role::Sink { A::ZERO } else { problem.capacity[arc] };
    (least, most)
}
