//! The three layouts on which a cut is searched for: the graph's incidence, forward slots, and a residual network.

use super::forward::{ForwardFlow, search_forward};
use super::residual::Layout;
use super::ties::{InnerArcs, TerminalArcs};
use super::{FlowAndCut, Side, local, schedule};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::graph::incidence::Links;
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp, Size, Start};
use crate::scale::capacity::ExactUnit;
use crate::scale::{ArcFlow, FlowProblem};

/// A conserved flow along shortest paths, if the policy expects few and the search finds them.
pub fn search_locally<A: Amount>(
    problem: FlowProblem<A>,
    ties: &TerminalArcs<A>,
    unit: ExactUnit,
    side: Side,
    control: &Control,
) -> Result<Budgeted<FlowAndCut<A>>> {
    let FlowProblem { graph, capacity, terminals } = problem;
    let size = Size { vertices: graph.n(), arcs: graph.m() };
    let (&[source], &[sink]) = (terminals.sources(), terminals.sinks()) else { return Ok(Err(GaveUp)) };
    let Some(budget) = policy::local_opening(size, ties.count(), || ties.most(), capacity) else {
        return Ok(Err(GaveUp));
    };
    let (incidence, ends) = (graph.incidence(control)?, [source, sink]);
    let found = match &incidence.links {
        _ if !incidence.scale.is_exact || incidence.scale.unit != unit.binary => Err(GaveUp),
        Links::I32(links) => local::fill_cut((incidence, links), ends, side, budget, control)?,
        Links::I64(links) => local::fill_cut((incidence, links), ends, side, budget, control)?,
        Links::I128(links) => local::fill_cut((incidence, links), ends, side, budget, control)?,
    };
    Ok(found.map(|(amounts, source_side)| {
        let along = |(end, units): (u32, i128)| ArcFlow {
            arc: end / 2,
            amount: A::from_i128(if end % 2 == 0 { units } else { -units } / i128::from(unit.factor)),
        };
        FlowAndCut::new(amounts.into_iter().map(along).collect(), source_side, "local search")
    }))
}

/// Routes the `excess` of the terminals' arcs over the others. Returns their flow and what is left of it.
pub fn search_inner<A: Amount>(
    problem: FlowProblem<A>,
    mut excess: Vec<A>,
    mut flow: Option<Vec<A>>,
    side: Side,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<(FlowAndCut<A>, Vec<A>)>> {
    let (arcs, capacity) = (InnerArcs::of(problem), problem.capacity);
    let start = if flow.is_some() { Start::Warm } else { Start::Watched };
    if let Some(flow) = &mut flow {
        in_blocks(flow.len(), control, |block| {
            for arc in block {
                let (tail, head) = (arcs.tails[arc], arcs.heads[arc]);
                flow[arc] =
                    if arcs.joins(tail, head) { flow[arc].clamp(problem.floor(arc), capacity[arc]) } else { A::ZERO };
                excess[tail as usize] -= flow[arc];
                excess[head as usize] += flow[arc];
            }
        })?;
    } else if let Some(opening) = policy::forward_opening(&excess) {
        let ForwardFlow { used, source_side } = search_forward(problem, &mut excess, opening, side, control)?;
        if let Ok(source_side) = source_side {
            return Ok(Ok((FlowAndCut::new(used, source_side, "forward pseudoflow"), excess)));
        }
        flow = Some(problem.dense(&used));
    }
    let search = Search { arcs, side, start, budget, control };
    let Some(mut flow) = flow else {
        let against = if problem.graph.directed() { A::ZERO } else { A::ONE };
        return search.run(move |arc| (capacity[arc], capacity[arc] * against), excess);
    };
    let room = |arc: usize| (capacity[arc] - flow[arc], flow[arc] - problem.floor(arc));
    let Ok((found, excess)) = search.run(room, excess)? else { return Ok(Err(GaveUp)) };
    found.flow.iter().for_each(|change| flow[change.arc as usize] += change.amount);
    Ok(Ok((FlowAndCut { flow: ArcFlow::list(&flow, found.flow.len(), control)?, ..found }, excess)))
}

/// A search of a residual network.
pub struct Search<'a> {
    pub arcs: InnerArcs<'a>,
    pub side: Side,
    pub start: Start,
    pub budget: Budget,
    pub control: &'a Control<'a>,
}

impl Search<'_> {
    /// `room` gives how far an arc's flow can rise and fall. Returns the changes of the flow, and what is left of the `excess`.
    pub fn run<A: Amount>(
        self,
        room: impl Fn(usize) -> (A, A) + Copy + Send,
        excess: Vec<A>,
    ) -> Result<Budgeted<(FlowAndCut<A>, Vec<A>)>> {
        let Self { arcs, side, start, budget, control } = self;
        let (layout, mut network) =
            Layout::new(arcs, room, policy::shares_slots(arcs.n, arcs.tails, arcs.heads), excess, control)?;
        let Ok(engine) = schedule::route(&mut network, start, budget, control)? else { return Ok(Err(GaveUp)) };
        let is_largest = side == Side::Largest;
        let seeds = network.excess.iter().map(|&excess| if is_largest { excess < A::ZERO } else { excess > A::ZERO });
        let (flow, source_side) = control.both(
            network.slots.len(),
            || layout.changes(&network, control),
            || network.spread(seeds, is_largest, control),
        );
        let mut source_side = source_side?;
        source_side.iter_mut().for_each(|is_found| *is_found ^= is_largest);
        Ok(Ok((FlowAndCut::new(flow?, source_side, engine), network.excess)))
    }
}
