//! The exact finish: from a flow and potentials that are nearly optimal to ones that are.
//!
//! Where only a few arcs and vertices are at fault, it searches from those. Otherwise it works on the arcs that are nearly
//! tight if that is enough, and then on all.
//! It first mends the potentials to suit the flow, and then tries a limited number of primal-dual rounds. If the start
//! was too far off for those, it finds an ε for which some feasible flow is ε-optimal, and runs cost scaling from
//! there. So it takes polynomial time from any start.

mod few;
mod mend;

use self::few::Nearness;
use self::mend::{align, blur, mend_locally};
use super::feasibility::require_feasible;
use super::paths::balance;
use super::potentials::rein_in;
use super::primal_dual::{gather, primal_dual, route_within};
use super::scaling::scale_from;
use super::{excess, is_balanced, largest_cost, magnitude, reduced_cost};
use crate::base::control::{Control, Footprint};
use crate::numbers::Amount;
use crate::scale::CostProblem;
use crate::{Error, Result, policy};

/// Makes any `flow` within its bounds, conserved or not, and any `potentials` optimal.
///
/// Returns the units that it routed: the larger of the total excess at the start, and the flow that it moved on or off
/// arcs whose final reduced cost is not zero.
pub fn finish<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<u128> {
    let start = flow.to_vec();
    rein_in(potentials, largest_cost(problem) + A::ONE);
    control.check()?;
    if !finish_locally(problem, flow, potentials, control)? && !finish_on_few(problem, flow, potentials, control)? {
        finish_on_all(problem, flow, potentials, control)?;
    }
    control.check()?;
    Ok(units_routed(problem, &start, flow, potentials))
}

/// Where few arcs and vertices are at fault, searches from those alone. Returns whether that has made all arcs optimal.
fn finish_locally<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<bool> {
    let wrong = Nearness::new(problem, flow, potentials, control).wrong().count();
    let unbalanced = excess(problem, flow).into_iter().filter(|&left| left != A::ZERO).count();
    if wrong + unbalanced == 0 {
        return Ok(true);
    }
    let Some(budget) = policy::local_finish(wrong + unbalanced, flow.len()) else { return Ok(false) };
    Footprint::cost_searches(size_of::<A>()).require(potentials.len(), flow.len())?;
    mend_locally(problem, flow, potentials, control)?;
    for arc in Nearness::new(problem, flow, potentials, control).wrong() {
        flow[arc] = if reduced_cost(problem, potentials, arc) < A::ZERO { problem.capacity[arc] } else { A::ZERO };
    }
    Ok(balance(problem, flow, potentials, budget, control)?.is_ok())
}

/// Solves for the arcs that are nearest to mattering. Returns whether that has made all arcs optimal.
fn finish_on_few<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<bool> {
    let mut nearness = Nearness::new(problem, flow, potentials, control);
    for count in policy::finish_sets(potentials.len()) {
        control.check()?;
        let arcs = nearness.nearest(count);
        if !policy::finishes_on_few(arcs.len(), flow.len()) {
            break;
        }
        let (tails, heads, mut own_flow) =
            (gather(problem.tails, &arcs), gather(problem.heads, &arcs), gather(flow, &arcs));
        control.check()?;
        let (capacity, cost) = (gather(problem.capacity, &arcs), gather(problem.cost, &arcs));
        control.check()?;
        let mut supply = excess(problem, flow);
        control.check()?;
        for ((&tail, &head), &amount) in tails.iter().zip(&heads).zip(&own_flow) {
            supply[tail as usize] += amount;
            supply[head as usize] -= amount;
        }
        control.check()?;
        let few = CostProblem { tails: &tails, heads: &heads, capacity: &capacity, cost: &cost, supply: &supply };
        let mut own_potentials = potentials.to_vec();
        match finish_on_all(few, &mut own_flow, &mut own_potentials, control) {
            Err(Error::Infeasible { .. }) => continue,
            finished => finished?,
        }
        arcs.iter().zip(own_flow).for_each(|(&arc, amount)| flow[arc as usize] = amount);
        potentials.copy_from_slice(&own_potentials);
        control.check()?;
        nearness = Nearness::new(problem, flow, potentials, control);
        if nearness.wrong().next().is_none() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn finish_on_all<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<()> {
    Footprint::cost_searches(size_of::<A>()).require(potentials.len(), flow.len())?;
    let start = flow.to_vec();
    control.check()?;
    let blur = blur(problem, flow, potentials);
    control.check()?;
    let mut mended = potentials.to_vec();
    if blur > A::ZERO {
        align(problem, flow, blur, &mut mended, control)?;
    }
    mend_locally(problem, flow, &mut mended, control)?;
    if primal_dual(problem, flow, &mut mended, policy::primal_dual_rounds(flow.len()), control)? {
        potentials.copy_from_slice(&mended);
    } else {
        flow.copy_from_slice(&start);
        Footprint::cost_finish(size_of::<A>()).require(potentials.len(), flow.len())?;
        let epsilon = make_feasible(problem, blur.max(A::ONE), flow, potentials, control)?;
        scale_from(problem, epsilon, flow, potentials, control)?;
    }
    Ok(())
}

/// Raises `epsilon` until the arcs with reduced costs within it can meet the supplies, and returns it. If it reaches
/// the largest cost, the potentials become zero and the flow stays as it was.
fn make_feasible<A: Amount>(
    problem: CostProblem<A>,
    mut epsilon: A,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<A> {
    require_feasible(problem, control)?;
    let (start, largest) = (flow.to_vec(), largest_cost(problem));
    while epsilon < largest {
        if is_balanced(&route_within(problem, epsilon, flow, potentials, control)?) {
            return Ok(epsilon);
        }
        flow.copy_from_slice(&start);
        epsilon = epsilon * A::from_i128(16);
    }
    // With zero potentials, every flow is ε-optimal for ε equal to the largest cost.
    potentials.fill(A::ZERO);
    Ok(largest)
}

fn units_routed<A: Amount>(problem: CostProblem<A>, start: &[A], flow: &[A], potentials: &[A]) -> u128 {
    let imbalance: A = excess(problem, start).into_iter().map(|amount| amount.max(A::ZERO)).sum();
    let moved = (0..flow.len()).filter(|&arc| flow[arc] != start[arc]);
    let settled = moved.filter(|&arc| reduced_cost(problem, potentials, arc) != A::ZERO);
    let settled: A = settled.map(|arc| magnitude(flow[arc] - start[arc])).sum();
    imbalance.max(settled).to_i128() as u128
}
