//! Maximum flow and minimum cut, from nothing or from any flow within the bounds.
//!
//! The arcs at the terminals are filled first, which leaves excesses and deficits on their neighbours.
//! An engine routes all the excess that can reach a deficit, and that settles the minimum cuts.
//! What is left over then goes back to the terminals.

mod bounds;
mod fifo;
mod forests;
pub(crate) mod frontier;
pub mod grid;
mod labels;
pub mod local;
mod paths;
mod pseudoflow;
mod residual;
mod retrace;
mod schedule;
#[cfg(test)]
mod tests;

use bounds::{ArcBounds, bounds_of, room_when_empty, usual_bounds_of};
pub use paths::{Paths, deliveries, paths};
use residual::Residual;
use retrace::retrace;
use schedule::Start;

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::graph::adjacency::Adjacency;
use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp};
use crate::scale::FlowProblem;

/// Which source side to report, where there are several minimum cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    /// The vertices that every minimum cut puts with the sources.
    #[default]
    Smallest,
    /// The vertices that some minimum cut puts with the sources.
    Largest,
}

/// What a search must find.
#[derive(Clone, Copy)]
pub struct FlowGoal {
    pub side: Side,
    /// If not, excess may stay on the source side of the cut, and deficits on the other.
    pub conserved: bool,
}

/// A flow that fills a cut.
pub struct FlowAndCut<A> {
    pub flow: Vec<A>,
    pub source_side: Vec<bool>,
    /// The name of the engine that found the cut.
    pub engine: &'static str,
}

/// Fills a minimum cut, from nothing or from any `start`. The `budget` counts rounds of pseudoflow.
pub fn maximise<A: Amount>(
    problem: FlowProblem<A>,
    start: Option<Vec<A>>,
    goal: FlowGoal,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<FlowAndCut<A>>> {
    let mut search = FlowSearch::new(problem, start.as_deref(), budget, control)?;
    let Ok(engine) = search.find_cut(control)? else { return Ok(Err(GaveUp)) };
    let source_side = search.source_side(goal.side, control)?;
    let stranded = if goal.conserved { search.conserve(control)? } else { None };
    let mut flow = start.unwrap_or_else(|| vec![A::ZERO; problem.graph.m()]);
    search.write_flow(&mut flow, control)?;
    if let Some(excess) = stranded {
        retrace(problem, &mut flow, &excess, false, control)?;
        retrace(problem, &mut flow, &excess, true, control)?;
    }
    Ok(Ok(FlowAndCut { flow, source_side, engine }))
}

/// [`maximise`] from a rounded flow. Also returns the units that had to be routed: the imbalance repaired plus the
/// value gained.
pub fn finish<A: Amount>(
    problem: FlowProblem<A>,
    rounded: Vec<A>,
    goal: FlowGoal,
    control: &Control,
) -> Result<(FlowAndCut<A>, u128)> {
    let before = FlowBalance::of(problem, &rounded);
    control.check()?;
    let found = maximise(problem, Some(rounded), goal, Budget::UNLIMITED, control)?.expect("there is no budget");
    let inside = |end: &u32| i128::from(found.source_side[*end as usize]);
    let ends = problem.graph.tails().iter().zip(problem.graph.heads());
    let value: i128 =
        ends.zip(&found.flow).map(|((tail, head), flow)| (inside(tail) - inside(head)) * flow.to_i128()).sum();
    Ok((found, before.imbalance + (value - before.value).max(0) as u128))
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
    route_from(Start::Cold, (tails, heads), |arc| capacity[arc], flow, excess, control)
}

/// [`route`] on arcs that form no cycle and have no capacities, where a little excess is spread over many vertices.
/// `total` is all that moves, and four times as much must fit `A`.
pub fn route_unbounded<A: Amount>(
    tails: &[u32],
    heads: &[u32],
    total: A,
    flow: &mut [A],
    excess: &mut [A],
    control: &Control,
) -> Result<Vec<bool>> {
    route_from(Start::Spread, (tails, heads), |_| total + total, flow, excess, control)
}

fn route_from<A: Amount>(
    start: Start,
    (tails, heads): (&[u32], &[u32]),
    capacity: impl Fn(usize) -> A + Copy + Send + Sync,
    flow: &mut [A],
    excess: &mut [A],
    control: &Control,
) -> Result<Vec<bool>> {
    let adjacency = Adjacency::new(excess.len(), tails, heads, control)?;
    let room = |arc: usize| (capacity(arc) - flow[arc], flow[arc]);
    let mut residual = Residual::new(&adjacency, (tails, heads), room, excess.to_vec(), control)?;
    schedule::route(&mut residual, &vec![false; excess.len()], start, Budget::UNLIMITED, control)?
        .expect("there is no budget");
    excess.copy_from_slice(&residual.excess);
    let reached = residual.spread(excess.iter().map(|&excess| excess > A::ZERO), false, control)?;
    residual.write_flow(|arc| (A::ZERO, capacity(arc)), flow, control)?;
    Ok(reached)
}

/// How far a flow is from being conserved, and how much it moves.
struct FlowBalance {
    /// The total excess or the total deficit, whichever is larger.
    imbalance: u128,
    /// What leaves the sources or what enters the sinks, whichever is larger.
    value: i128,
}

impl FlowBalance {
    fn of<A: Amount>(problem: FlowProblem<A>, flow: &[A]) -> Self {
        let mut gain = vec![A::ZERO; problem.graph.n()];
        for ((&tail, &head), &amount) in problem.graph.tails().iter().zip(problem.graph.heads()).zip(flow) {
            gain[tail as usize] -= amount;
            gain[head as usize] += amount;
        }
        let (mut sent, mut received, mut excess, mut deficit) = (0, 0, 0, 0);
        for (gain, role) in gain.iter().map(|gain| gain.to_i128()).zip(problem.terminals.roles()) {
            match role {
                VertexRole::Source => sent -= gain,
                VertexRole::Sink => received += gain,
                VertexRole::Inner if gain > 0 => excess += gain.unsigned_abs(),
                VertexRole::Inner => deficit += gain.unsigned_abs(),
            }
        }
        Self { imbalance: excess.max(deficit), value: sent.max(received) }
    }
}

/// A flow problem being solved.
struct FlowSearch<'a, A> {
    problem: FlowProblem<'a, A>,
    /// The terminals' own excess stays zero.
    residual: Residual<'a, A>,
    warm: bool,
    /// For finding the cut.
    budget: Budget,
    /// Once [`FlowSearch::find_cut`] has run: what the sources and the stranded excess reach.
    smallest_side: Vec<bool>,
}

impl<'a, A: Amount> FlowSearch<'a, A> {
    fn new(problem: FlowProblem<'a, A>, initial: Option<&[A]>, budget: Budget, control: &Control) -> Result<Self> {
        let (graph, terminals, bounds) = (problem.graph, problem.terminals, bounds_of(problem));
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
            terminals.sources().iter().chain(terminals.sinks()).for_each(|&vertex| excess[vertex as usize] = A::ZERO);
            let room = move |arc: usize| {
                let (least, most) = bounds(arc);
                let amount = start(arc, (least, most));
                (most - amount, amount - least)
            };
            Residual::new(adjacency, ends, room, excess, control)?
        } else if let Some(bounds) = usual_bounds_of(problem) {
            Residual::new(adjacency, ends, room_when_empty(bounds), excess, control)?
        } else {
            Residual::new(adjacency, ends, room_when_empty(bounds), excess, control)?
        };
        Ok(Self { problem, residual, warm: initial.is_some(), budget, smallest_side: Vec::new() })
    }

    /// Fills a minimum cut. Excess may remain on its source side, and deficits on the other.
    fn find_cut(&mut self, control: &Control) -> Result<Budgeted<&'static str>> {
        let terminals = self.problem.terminals;
        let (sources, sinks, roles) = (terminals.sources(), terminals.sinks(), terminals.roles());
        self.trade(sources, true, |room, _| room);
        self.trade(sinks, false, |room, _| room);
        sources.iter().chain(sinks).for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        let closed: Vec<bool> = roles.iter().map(|&role| role != VertexRole::Inner).collect();
        let start = if self.warm { Start::Warm } else { Start::Watched };
        let Ok(engine) = schedule::route(&mut self.residual, &closed, start, self.budget, control)? else {
            return Ok(Err(GaveUp));
        };
        let seeds = self
            .residual
            .excess
            .iter()
            .zip(roles)
            .map(|(&excess, &role)| (excess > A::ZERO) | (role == VertexRole::Source));
        self.smallest_side = self.residual.spread(seeds, false, control)?;
        Ok(Ok(engine))
    }

    /// After [`FlowSearch::find_cut`], returns excess to the sources and deficits to the sinks. If that takes too long,
    /// it gives the excess that is left.
    fn conserve(&mut self, control: &Control) -> Result<Option<Vec<A>>> {
        let (sources, sinks) = (self.problem.terminals.sources(), self.problem.terminals.sinks());
        self.trade(sources, false, |room, excess| room.min(excess));
        self.trade(sinks, true, |room, excess| room.min(-excess));
        let mut done = Ok(());
        if self.residual.excess.iter().any(|&excess| excess > A::ZERO) {
            done =
                self.drain(sources, &self.smallest_side.iter().map(|inside| !inside).collect::<Vec<_>>(), control)?;
        }
        if done.is_ok() && self.residual.excess.iter().any(|&excess| excess < A::ZERO) {
            self.residual.transpose(control)?;
            done = self.drain(sinks, &self.smallest_side.clone(), control)?;
            self.residual.transpose(control)?;
        }
        Ok(done.is_err().then(|| self.residual.excess.clone()))
    }

    /// After [`FlowSearch::find_cut`], the source side of a minimum cut.
    fn source_side(&self, side: Side, control: &Control) -> Result<Vec<bool>> {
        if side == Side::Smallest {
            return Ok(self.smallest_side.clone());
        }
        let vertices = self.residual.excess.iter().zip(self.problem.terminals.roles());
        let seeds = vertices.map(|(&excess, &role)| excess < A::ZERO || role == VertexRole::Sink);
        Ok(self.residual.spread(seeds, true, control)?.into_iter().map(|reaches| !reaches).collect())
    }

    fn write_flow(self, flow: &mut [A], control: &Control) -> Result<()> {
        match usual_bounds_of(self.problem) {
            Some(bounds) => self.residual.write_flow(bounds, flow, control),
            None => self.residual.write_flow(bounds_of(self.problem), flow, control),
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
    fn drain(&mut self, drains: &[u32], closed: &[bool], control: &Control) -> Result<Budgeted<()>> {
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = -A::MAX);
        let start = if self.warm { Start::Warm } else { Start::Cold };
        let done = schedule::route(&mut self.residual, closed, start, policy::DRAINING, control)?;
        drains.iter().for_each(|&vertex| self.residual.excess[vertex as usize] = A::ZERO);
        Ok(done.map(drop))
    }
}
