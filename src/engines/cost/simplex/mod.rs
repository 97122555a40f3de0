//! The primal network simplex method with block search (Grigoriadis, 1986) on strongly feasible
//! trees (Cunningham, 1976), as surveyed by Kovács (2015). Not polynomial, but the fastest on small
//! and medium networks.
//!
//! An arc outside the tree is stored in the direction in which its flow can change, and a tree arc's
//! flow is stored at its lower end. So pricing reads 16 bytes an arc, and a pivot reads no arcs.

pub mod pivots;
pub mod pricing;
mod start;
pub mod tree;

use self::pivots::{Pivoting, golden_step};
use self::pricing::PricedArc;
use self::tree::{BasisTree, NONE, TreeArc};
use super::feasibility::infeasible;
use super::{Optimum, largest_cost};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted};
use crate::scale::CostProblem;

struct Simplex<'a, A> {
    problem: CostProblem<'a, A>,
    /// Its arcs are those that can matter.
    basis: Pivoting<A, A>,
    /// The problem's index for each of those arcs.
    origin: Vec<u32>,
    /// The number that each of the problem's vertices has here.
    number: Vec<u32>,
}

/// Gives up once it has priced arcs and walked tree arcs worth `budget`.
pub fn network_simplex<A: Amount>(
    problem: CostProblem<A>,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Optimum<A>>> {
    let mut simplex = Simplex::new(problem, control)?;
    simplex.start_from_shortest_paths(control)?;
    let Simplex { basis, origin, number, .. } = &mut simplex;
    let capacity = |arc: usize| Some(problem.capacity[origin[arc] as usize]);
    let mut round = 0;
    let renumbered = |new: &[u32], tree: &BasisTree<A>| {
        number.iter_mut().for_each(|vertex| *vertex = new[*vertex as usize]);
        round += 1;
        control.show(round, "pivots", || progress(problem, tree))
    };
    let block = basis.arcs.len().isqrt() * 3 / 4;
    match basis.optimise(block, capacity, renumbered, budget, control)? {
        Ok(()) => simplex.optimum().map(Ok).ok_or_else(infeasible),
        Err(gave_up) => Ok(Err(gave_up)),
    }
}

/// The share of the supplies that has left the artificial arcs.
fn progress<A: Amount>(problem: CostProblem<A>, tree: &BasisTree<A>) -> f64 {
    let branches = (0..problem.supply.len() as u32).map(|vertex| tree.branch(vertex));
    let artificial = branches.filter(|branch| branch.arc == NONE).map(|branch| branch.up.min(branch.down).to_f64());
    let all: f64 = problem.supply.iter().map(|supply| supply.to_f64().abs()).sum();
    1.0 - artificial.sum::<f64>() / all.max(1.0)
}

impl<'a, A: Amount> Simplex<'a, A> {
    fn new(problem: CostProblem<'a, A>, control: &Control) -> Result<Self> {
        let CostProblem { tails, heads, capacity, cost, supply } = problem;
        let (n, m) = (supply.len(), tails.len());
        let (mut arcs, mut origin) = (Vec::with_capacity(m), Vec::with_capacity(m));
        let (mut arc, step) = (0, golden_step(m));
        in_blocks(m, control, |block| {
            for _ in block {
                if capacity[arc] > A::ZERO && tails[arc] != heads[arc] {
                    arcs.push(PricedArc { tail: tails[arc], head: heads[arc], cost: cost[arc] });
                    origin.push(arc as u32);
                }
                arc = if arc + step < m { arc + step } else { arc + step - m };
            }
        })?;
        let tree = BasisTree::artificial(supply, largest_cost(problem) * A::from_i128(n as i128) + A::ONE);
        Ok(Self { problem, basis: Pivoting { arcs, tree }, origin, number: (0..n as u32).collect() })
    }

    /// `None` if an artificial arc still carries flow.
    fn optimum(self) -> Option<Optimum<A>> {
        let CostProblem { tails, heads, capacity, cost, supply } = self.problem;
        let own_flow =
            |arc: usize| if tails[arc] == heads[arc] && cost[arc] < A::ZERO { capacity[arc] } else { A::ZERO };
        let mut flow: Vec<A> = (0..tails.len()).map(own_flow).collect();
        for (arc, &origin) in self.basis.arcs.iter().zip(&self.origin) {
            if arc.tail != self.number[tails[origin as usize] as usize] {
                flow[origin as usize] = capacity[origin as usize];
            }
        }
        for vertex in 0..supply.len() as u32 {
            let TreeArc { arc, up, down, .. } = self.basis.tree.branch(vertex);
            match self.origin.get(arc as usize) {
                Some(&origin) => {
                    flow[origin as usize] =
                        if self.number[tails[origin as usize] as usize] == vertex { down } else { up }
                }
                None if up.min(down) > A::ZERO => return None,
                None => {}
            }
        }
        let potentials = self.number.iter().map(|&vertex| self.basis.tree.potential[vertex as usize]).collect();
        Some(Optimum { flow, potentials })
    }
}
