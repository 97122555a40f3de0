//! Maximum flow and minimum cut, from nothing or from any flow within the bounds.
//!
//! The arcs at the terminals are filled first, which leaves excesses and deficits on their neighbours.
//! An engine routes all the excess that can reach a deficit, and that settles the minimum cuts.
//! What is left over then goes back to the terminals.

mod bounds;
mod fifo;
pub(crate) mod frontier;
mod labels;
mod paths;
mod pseudoflow;
mod residual;
mod schedule;
#[cfg(test)]
mod tests;

use bounds::{ArcBounds, bounds_of, room_when_empty, usual_bounds_of};
pub use paths::{Paths, paths};
use residual::Residual;
use schedule::{Start, UNLIMITED};

use crate::Result;
use crate::control::Control;
use crate::graph::adjacency::Adjacency;
use crate::graph::blocks::in_blocks;
use crate::graph::scale::terminals::{Terminals, VertexRole};
use crate::graph::{Amount, FlowProblem};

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
    let before = FlowBalance::of(problem, &terminals, flow);
    let mut network = FlowSearch::new(problem, &terminals, Some(flow), control)?;
    network.find_cut(control)?;
    network.conserve(control)?;
    network.write_flow(flow, control)?;
    Ok(before.units_to(FlowBalance::of(problem, &terminals, flow).value))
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
    schedule::route(&mut residual, &vec![false; excess.len()], Start::Cold, UNLIMITED, control)?;
    excess.copy_from_slice(&residual.excess);
    let reached = residual.spread(excess.iter().map(|&excess| excess > A::ZERO), false, control)?;
    residual.write_flow(|arc| (A::ZERO, capacity[arc]), flow, control)?;
    Ok(reached)
}

/// How far a flow is from being conserved, and how much it moves.
pub struct FlowBalance {
    /// The total excess or the total deficit, whichever is larger.
    imbalance: u128,
    /// What leaves the sources or what enters the sinks, whichever is larger.
    value: i128,
}

impl FlowBalance {
    pub fn of<A: Amount>(problem: FlowProblem<A>, terminals: &Terminals, flow: &[A]) -> Self {
        let mut gain = vec![A::ZERO; problem.graph.n()];
        for ((&tail, &head), &amount) in problem.graph.tails().iter().zip(problem.graph.heads()).zip(flow) {
            gain[tail as usize] -= amount;
            gain[head as usize] += amount;
        }
        let (mut sent, mut received, mut excess, mut deficit) = (0, 0, 0, 0);
        for (gain, role) in gain.iter().map(|gain| gain.to_i128()).zip(&terminals.roles) {
            match role {
                VertexRole::Source => sent -= gain,
                VertexRole::Sink => received += gain,
                VertexRole::Inner if gain > 0 => excess += gain.unsigned_abs(),
                VertexRole::Inner => deficit += gain.unsigned_abs(),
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
pub struct FlowSearch<'a, A> {
    problem: FlowProblem<'a, A>,
    terminals: &'a Terminals,
    /// The terminals' own excess stays zero.
    residual: Residual<'a, A>,
    warm: bool,
    /// The most that one routing may take.
    forest_rounds: usize,
    /// Once [`FlowSearch::find_cut`] has run: what the sources and the stranded excess reach.
    smallest_side: Vec<bool>,
}

impl<'a, A: Amount> FlowSearch<'a, A> {
    pub fn new(
        problem: FlowProblem<'a, A>,
        terminals: &'a Terminals,
        initial: Option<&[A]>,
        control: &Control,
    ) -> Result<Self> {
        let (graph, bounds) = (problem.graph, bounds_of(problem, terminals));
        let mut excess = vec![A::ZERO; graph.n()];
        let (adjacency, ends) = (graph.adjacency(control)?, (graph.tails(), graph.heads()));
        let residual = if let Some(initial) = initial {
            let start = move |arc: usize, (least, most): ArcBounds<A>| initial[arc].clamp(least, most);
            in_blocks(graph.m(), control, |block| {
                for arc in block {
                    let amount = start(arc, bounds(arc));
                    excess[graph.tails()[arc] as usize] -= amount;
                    excess[graph.heads()[arc] as usize] += amount;
                }
            })?;
            terminals.sources.iter().chain(&terminals.sinks).for_each(|&vertex| excess[vertex as usize] = A::ZERO);
            let room = move |arc: usize| {
                let (least, most) = bounds(arc);
                let amount = start(arc, (least, most));
                (most - amount, amount - least)
            };
            Residual::new(adjacency, ends, room, excess, control)?
        } else if let Some(bounds) = usual_bounds_of(problem, terminals) {
            Residual::new(adjacency, ends, room_when_empty(bounds), excess, control)?
        } else {
            Residual::new(adjacency, ends, room_when_empty(bounds), excess, control)?
        };
        Ok(Self {
            problem,
            terminals,
            residual,
            warm: initial.is_some(),
            forest_rounds: UNLIMITED,
            smallest_side: Vec::new(),
        })
    }

    /// Lets [`FlowSearch::find_cut`] and [`FlowSearch::conserve`] give up after so many rounds of pseudoflow.
    /// They then return false, and the network is of no more use.
    pub fn limit_rounds(&mut self, rounds: usize) {
        self.forest_rounds = rounds;
    }

    /// Fills a minimum cut. Excess may remain on its source side, and deficits on the other.
    pub fn find_cut(&mut self, control: &Control) -> Result<bool> {
        let Terminals { sources, sinks, roles } = self.terminals;
        self.trade(sources, true, |room, _| room);
        self.trade(sinks, false, |room, _| room);
        sources.iter().chain(sinks).for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        let closed: Vec<bool> = roles.iter().map(|&role| role != VertexRole::Inner).collect();
        let start = if self.warm { Start::Warm } else { Start::Watched };
        if !schedule::route(&mut self.residual, &closed, start, self.forest_rounds, control)? {
            return Ok(false);
        }
        let seeds = self
            .residual
            .excess
            .iter()
            .zip(roles)
            .map(|(&excess, &role)| (excess > A::ZERO) | (role == VertexRole::Source));
        self.smallest_side = self.residual.spread(seeds, false, control)?;
        Ok(true)
    }

    /// After [`FlowSearch::find_cut`], returns excess to the sources and deficits to the sinks.
    pub fn conserve(&mut self, control: &Control) -> Result<bool> {
        let Terminals { sources, sinks, .. } = self.terminals;
        self.trade(sources, false, |room, excess| room.min(excess));
        self.trade(sinks, true, |room, excess| room.min(-excess));
        let mut done = true;
        if self.residual.excess.iter().any(|&excess| excess > A::ZERO) {
            done =
                self.drain(sources, &self.smallest_side.iter().map(|inside| !inside).collect::<Vec<_>>(), control)?;
        }
        if done && self.residual.excess.iter().any(|&excess| excess < A::ZERO) {
            self.residual.transpose(control)?;
            done = self.drain(sinks, &self.smallest_side.clone(), control)?;
            self.residual.transpose(control)?;
        }
        Ok(done)
    }

    /// After [`FlowSearch::find_cut`], the source side of a minimum cut.
    pub fn source_side(&self, side: Side, control: &Control) -> Result<Vec<bool>> {
        if side == Side::Smallest {
            return Ok(self.smallest_side.clone());
        }
        let vertices = self.residual.excess.iter().zip(&self.terminals.roles);
        let seeds = vertices.map(|(&excess, &role)| excess < A::ZERO || role == VertexRole::Sink);
        Ok(self.residual.spread(seeds, true, control)?.into_iter().map(|reaches| !reaches).collect())
    }

    pub fn write_flow(self, flow: &mut [A], control: &Control) -> Result<()> {
        match usual_bounds_of(self.problem, self.terminals) {
            Some(bounds) => self.residual.write_flow(bounds, flow, control),
            None => self.residual.write_flow(bounds_of(self.problem, self.terminals), flow, control),
        }
    }

    /// Sends `amount(room, the neighbour's excess)` from the terminals to each neighbour, or the other way.
    fn trade(&mut self, terminals: &[u32], outwards: bool, amount: fn(A, A) -> A) {
        let (mut slots, excess) = self.residual.split();
        for &terminal in terminals {
            for place in slots.span(terminal) {
                let slot = slots.all[place];
                let (place, excess) = (if outwards { place } else { slot.opposite() }, &mut excess[slot.head as usize]);
                let amount = amount(slots.all[place].room(), *excess);
                if amount > A::ZERO {
                    slots.send(place, amount);
                    *excess += if outwards { amount } else { -amount };
                }
            }
        }
    }

    /// Routes all excess into `drains`.
    fn drain(&mut self, drains: &[u32], closed: &[bool], control: &Control) -> Result<bool> {
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = -A::MAX);
        let start = if self.warm { Start::Warm } else { Start::Cold };
        let done = schedule::route(&mut self.residual, closed, start, self.forest_rounds, control)?;
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        Ok(done)
    }
}
