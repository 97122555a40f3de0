//! The exact finish: from a flow and potentials that are nearly optimal to ones that are.
//!
//! It first mends the potentials to suit the flow, and then tries a limited number of primal-dual rounds. If the start
//! was too far off for those, it finds an ε for which some feasible flow is ε-optimal, and runs cost scaling from
//! there. So it takes polynomial time from any start.

mod mend;

use self::mend::{align, blur, mend_locally};
use super::feasibility::require_feasible;
use super::potentials::rein_in;
use super::primal_dual::{primal_dual, route_within};
use super::scaling::scale_from;
use super::{excess, is_balanced, largest_cost, magnitude, reduced_cost};
use crate::Result;
use crate::control::Control;
use crate::graph::{Amount, CostProblem};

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
    let blur = blur(problem, flow, potentials);
    let mut mended = potentials.to_vec();
    if blur > A::ZERO {
        align(problem, flow, blur, &mut mended, control)?;
    }
    mend_locally(problem, flow, &mut mended, control)?;
    if primal_dual(problem, flow, &mut mended, rounds_worth_trying(flow.len()), control)? {
        potentials.copy_from_slice(&mended);
    } else {
        flow.copy_from_slice(&start);
        let epsilon = make_feasible(problem, blur.max(A::ONE), flow, potentials, control)?;
        scale_from(problem, epsilon, flow, potentials, control)?;
    }
    Ok(units_routed(problem, &start, flow, potentials))
}

/// The number of primal-dual rounds that cost about as much as a few phases of cost scaling.
fn rounds_worth_trying(arcs: usize) -> usize {
    2 + arcs.isqrt() / 16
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
