//! Minimum-cost flow in whole amounts: five engines, and the exact finish for a nearly optimal start.
//!
//! All of them fail with [`Error::Infeasible`](crate::Error::Infeasible) if the supplies cannot be met,
//! and rely on the headroom that [`scale::cost`](crate::scale::cost) leaves.

mod auction;
mod dead_ends;
mod exchange;
mod feasibility;
mod finish;
mod paths;
mod potentials;
mod primal_dual;
mod quadratic;
mod residual;
mod scaling;
mod search;
pub(super) mod simplex;
#[cfg(test)]
mod tests;

use auction::auction;
pub use dead_ends::DeadEnds;
use exchange::exchange;
pub use feasibility::{require_feasible_or_show, stuck_and_starved};
pub use finish::finish;
use paths::shortest_paths;
pub use potentials::flatten;
pub use quadratic::{ENGINE_SHARE, ForcedArcs, NearOptimum, finish_quadratic, measure_gap, meet_supplies};
use scaling::cost_scaling;
use simplex::network_simplex;

use crate::Result;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{Budgeted, CostSearch};
use crate::scale::CostProblem;

/// A cheapest flow, and the potentials that prove it.
#[derive(Clone, Debug)]
pub struct Optimum<A> {
    pub flow: Vec<A>,
    pub potentials: Vec<A>,
}

/// Runs the engine that the policy chose.
pub fn run<A: Amount>(engine: CostSearch, problem: CostProblem<A>, control: &Control) -> Result<Budgeted<Optimum<A>>> {
    match engine {
        CostSearch::Auction => auction(problem, control).map(Ok),
        CostSearch::Exchange { turned, budget } => exchange(problem, turned, budget, control),
        CostSearch::Paths(budget) => shortest_paths(problem, budget, control),
        CostSearch::Simplex(budget) => network_simplex(problem, budget, control),
        CostSearch::CostScaling => cost_scaling(problem, control).map(Ok),
    }
}

#[inline]
fn reduced_cost<A: Amount>(problem: CostProblem<A>, potentials: &[A], arc: usize) -> A {
    problem.cost[arc] - potentials[problem.tails[arc] as usize] + potentials[problem.heads[arc] as usize]
}

fn largest_cost<A: Amount>(problem: CostProblem<A>) -> A {
    problem.cost.iter().fold(A::ZERO, |largest, &cost| largest.max(cost).max(-cost))
}

/// What each vertex has still to send, given `flow`.
fn excess<A: Amount>(problem: CostProblem<A>, flow: &[A]) -> Vec<A> {
    let mut excess = problem.supply.to_vec();
    for ((&tail, &head), &amount) in problem.tails.iter().zip(problem.heads).zip(flow) {
        excess[tail as usize] -= amount;
        excess[head as usize] += amount;
    }
    excess
}

fn is_balanced<A: Amount>(excess: &[A]) -> bool {
    excess.iter().all(|&amount| amount == A::ZERO)
}

#[inline]
fn magnitude<A: Amount>(value: A) -> A {
    value.max(-value)
}

/// The number of binary digits of a value that is not negative.
#[inline]
fn bit_length<A: Amount>(value: A) -> u32 {
    128 - value.to_i128().leading_zeros()
}
