//! The primal-dual algorithm (Ford and Fulkerson, 1957). An arc is tight if its reduced cost is zero, and every other
//! arc is kept full or empty. Each round routes a maximum flow on the tight arcs, and then makes more arcs tight by
//! shortest paths. Potentials that are within `d` of optimal ones need O(d) rounds.

use super::feasibility::infeasible;
use super::potentials::rein_in;
use super::residual::CostResidual;
use super::search::{Apart, Search};
use super::{excess, is_balanced, largest_cost, magnitude, reduced_cost};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Footprint};
use crate::engines::flow::route;
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// Returns whether it reached the optimum within the given number of rounds.
pub fn primal_dual<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    rounds: usize,
    control: &Control,
) -> Result<bool> {
    for round in 0..rounds {
        let excess = route_within(problem, A::ZERO, flow, potentials, control)?;
        if is_balanced(&excess) {
            return Ok(true);
        }
        let residual = CostResidual::new(problem, flow, control)?;
        let connect = if round % 2 == 0 { connect::<A, true> } else { connect::<A, false> };
        if !connect(&residual, &excess, potentials, control)? {
            return Err(infeasible());
        }
        rein_in(potentials, largest_cost(problem) + A::ONE);
    }
    Ok(false)
}

/// Fills the arcs whose reduced cost is below `-tolerance`, and empties those above `tolerance`. Routes as much as the
/// others can carry, and returns each vertex's remaining excess.
pub fn route_within<A: Amount>(
    problem: CostProblem<A>,
    tolerance: A,
    flow: &mut [A],
    potentials: &[A],
    control: &Control,
) -> Result<Vec<A>> {
    let mut free = Vec::new();
    in_blocks(flow.len(), control, |block| {
        for arc in block {
            let reduced = reduced_cost(problem, potentials, arc);
            if magnitude(reduced) <= tolerance && problem.tails[arc] != problem.heads[arc] {
                free.push(arc as u32);
            } else {
                flow[arc] = if reduced < A::ZERO { problem.capacity[arc] } else { A::ZERO };
            }
        }
    })?;
    let mut excess = excess(problem, flow);
    control.check()?;
    if !is_balanced(&excess) {
        Footprint::cost_routing(size_of::<A>()).require(excess.len(), free.len())?;
        let (tails, heads) = (gather(problem.tails, &free), gather(problem.heads, &free));
        control.check()?;
        let mut free_flow = gather(flow, &free);
        route(&tails, &heads, &gather(problem.capacity, &free), &mut free_flow, &mut excess, control)?;
        free.iter().zip(free_flow).for_each(|(&arc, amount)| flow[arc as usize] = amount);
    }
    Ok(excess)
}

pub fn gather<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}

/// Changes the potentials so that tight paths lead from excesses to deficits: downstream, to every deficit that some
/// excess can reach; upstream, from every excess that can reach a deficit. Returns whether there is any such path.
fn connect<A: Amount, const DOWNSTREAM: bool>(
    residual: &CostResidual<A>,
    excess: &[A],
    potentials: &mut [A],
    control: &Control,
) -> Result<bool> {
    let sign = if DOWNSTREAM { A::ONE } else { -A::ONE };
    let labels = &mut Apart { potentials, distances: &mut vec![A::MAX; excess.len()] };
    let mut search = Search::default();
    search.start(labels, (0..excess.len() as u32).filter(|&vertex| sign * excess[vertex as usize] > A::ZERO), A::MAX);
    let mut missing = excess.iter().filter(|&&amount| sign * amount < A::ZERO).count();
    let (mut radius, mut pulse) = (None, control.pulse());
    while missing > 0
        && let Some((vertex, distance)) = search.next(labels)
    {
        search.scan::<DOWNSTREAM>(residual, labels, vertex, |_, _| false);
        if sign * excess[vertex as usize] < A::ZERO {
            missing -= 1;
            radius = Some(distance);
        }
        pulse.add(4 + residual.span(vertex).len())?;
    }
    search.end::<DOWNSTREAM>(labels, radius.unwrap_or(A::ZERO));
    Ok(radius.is_some())
}
