//! Minimum-cost flow in whole amounts: three engines, and the exact finish for a nearly optimal start.
//!
//! All of them fail with [`Error::Infeasible`](crate::Error::Infeasible) if the supplies cannot be met,
//! and rely on the headroom that [`scale::cost`](crate::graph::scale::cost) leaves.

mod auction;
mod finish;
mod patience;
mod potentials;
mod primal_dual;
mod residual;
mod scaling;
mod shortfall;
mod simplex;
#[cfg(test)]
mod tests;

pub use auction::{auction, is_assignment};
pub use finish::finish;
pub use potentials::flatten;
pub use scaling::cost_scaling;
pub use shortfall::Shortfall;
pub use simplex::network_simplex;

use crate::Result;
use crate::control::Control;
use crate::graph::{Amount, CostProblem};

/// Pivots get dearer as the tree grows, so beyond this the polynomial method is the safer choice.
const MOST_SIMPLEX_VERTICES: usize = 1 << 18;

/// A cheapest flow, and the potentials that prove it.
#[derive(Clone, Debug)]
pub struct Optimum<A> {
    pub flow: Vec<A>,
    pub potentials: Vec<A>,
}

/// Runs the engine that suits the problem.
pub fn solve<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Optimum<A>> {
    if is_assignment(problem) {
        auction(problem, control)
    } else if problem.supply.len() <= MOST_SIMPLEX_VERTICES {
        network_simplex(problem, control)
    } else {
        cost_scaling(problem, control)
    }
}

/// Like [`solve`], but gives up where the central path is likely to be faster.
pub fn solve_if_quick<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Option<Optimum<A>>> {
    if is_assignment(problem) {
        return auction(problem, control).map(Some);
    }
    simplex::simplex_within(problem, patience::simplex_budget(problem, control)?, control)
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
