//! Maximum flow and minimum cut, from nothing or from any flow within the bounds.
//!
//! The arcs at the terminals are filled first, which leaves excesses and deficits on their neighbours.
//! An engine routes all the excess that can reach a deficit, and that settles the minimum cuts.
//! For a flow, cycles are then cancelled, and what is left over goes back to the terminals.

mod acyclic;
mod fifo;
mod forests;
mod forward;
pub(crate) mod frontier;
pub mod grid;
mod labels;
pub mod local;
mod paths;
mod pseudoflow;
mod residual;
mod schedule;
mod search;
#[cfg(test)]
mod tests;
mod ties;
mod ways;

pub use paths::{Paths, cancel_cycles, deliveries, paths, paths_and_cycles};
pub use residual::Layout;
use search::{Search, search_inner, search_locally};
pub use ties::InnerArcs;
use ties::TerminalArcs;

use crate::Result;
use crate::base::control::Control;
use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp, Start};
use crate::scale::capacity::ExactUnit;
use crate::scale::{ArcFlow, FlowProblem};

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

/// What a search starts from.
pub enum Initial<A> {
    /// No flow. If the capacities count the graph's own exactly, this is their unit.
    Empty(Option<ExactUnit>),
    /// An amount within the bounds of each arc.
    Flow(Vec<A>),
}

/// A flow that fills a cut.
pub struct FlowAndCut<A> {
    pub flow: Vec<ArcFlow<A>>,
    /// If it is conserved, a number for each vertex that rises along the flow.
    pub ranks: Option<Vec<u32>>,
    pub source_side: Vec<bool>,
    /// The name of the engine that found the cut.
    pub engine: &'static str,
}

impl<A> FlowAndCut<A> {
    fn new(flow: Vec<ArcFlow<A>>, source_side: Vec<bool>, engine: &'static str) -> Self {
        Self { flow, ranks: None, source_side, engine }
    }
}

/// Fills a minimum cut. The `budget` counts rounds of pseudoflow.
pub fn maximise<A: Amount>(
    problem: FlowProblem<A>,
    initial: Initial<A>,
    goal: FlowGoal,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<FlowAndCut<A>>> {
    let ties = TerminalArcs::new(problem, control)?;
    let (mut found, excess) = if let Initial::Empty(Some(unit)) = initial
        && let Ok(found) = search_locally(problem, &ties, unit, goal.side, control)?
    {
        (found, bytemuck::zeroed_vec(problem.graph.n()))
    } else {
        let start = if let Initial::Flow(flow) = initial { Some(flow) } else { None };
        let Ok((mut found, mut excess)) =
            search_inner(problem, ties.excess(control)?, start, goal.side, budget, control)?
        else {
            return Ok(Err(GaveUp));
        };
        ties.add_flow(&mut found.flow, &mut excess, control)?;
        problem.terminals.sources().iter().for_each(|&source| found.source_side[source as usize] = true);
        problem.terminals.sinks().iter().for_each(|&sink| found.source_side[sink as usize] = false);
        (found, excess)
    };
    if goal.conserved {
        found.ranks = Some(acyclic::as_paths(problem, &mut found.flow, excess, control)?);
    }
    Ok(Ok(found))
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
    let found =
        maximise(problem, Initial::Flow(rounded), goal, Budget::UNLIMITED, control)?.expect("there is no budget");
    let inside = |ends: &[u32], arc: u32| i128::from(found.source_side[ends[arc as usize] as usize]);
    let outwards = |arc: u32| inside(problem.graph.tails(), arc) - inside(problem.graph.heads(), arc);
    let value: i128 = found.flow.iter().map(|used| outwards(used.arc) * used.amount.to_i128()).sum();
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
    let arcs = InnerArcs::without_terminals(excess.len(), tails, heads);
    let search = Search { arcs, side: Side::Smallest, start, budget: Budget::UNLIMITED, control };
    let room = |arc: usize| (capacity(arc) - flow[arc], flow[arc]);
    let (found, left) = search.run(room, excess.to_vec())?.expect("there is no budget");
    found.flow.iter().for_each(|change| flow[change.arc as usize] += change.amount);
    excess.copy_from_slice(&left);
    Ok(found.source_side)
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
