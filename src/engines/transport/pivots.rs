//! The network simplex method on the candidate pairs of one round. No arc has a capacity, which makes a pivot simple.

use super::basis::{Basis, Branch};
use super::master::{Master, Restricted};
use crate::Result;
use crate::base::control::Control;
use crate::engines::cost::simplex::pivots::{Pivoting, golden_step, plenty};
use crate::engines::cost::simplex::pricing::PricedArc;
use crate::engines::cost::simplex::tree::{BasisTree, NONE, TreeArc};
use crate::numbers::Amount;
use crate::policy::Budget;
use crate::scale::TransportProblem;

/// The combinatorial [`Master`].
#[derive(Clone, Copy)]
pub struct Pivots {
    /// Whether 64 bits hold the amounts. No arc carries more than the mass at its ends.
    is_narrow: bool,
}

impl Pivots {
    pub fn new(problem: &TransportProblem) -> Self {
        Self { is_narrow: problem.masses.iter().flatten().all(|&mass| mass <= i128::from(plenty::<i64>() / 4)) }
    }
}

impl Master for Pivots {
    const COST_BITS: u32 = 60;

    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
        if self.is_narrow {
            optimise::<i64, P>(round, basis, control)
        } else {
            optimise::<i128, P>(round, basis, control)
        }
    }
}

fn optimise<A: Amount, P: Amount>(round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
    let mut order = basis.preorder();
    let mut number = vec![order.len() as u32; basis.branches.len() + 1];
    (0..).zip(&order).for_each(|(new, &old)| number[old as usize] = new);
    let tree = tree_of::<A, P>(round, basis, &order, &number);
    let mut simplex = Pivoting { arcs: arcs_of(round, basis.rows as u32, &order, &number), tree };
    let renumbered = |new: &[u32], _: &BasisTree<A, P>| {
        (0..).zip(order.clone()).for_each(|(before, vertex)| order[new[before] as usize] = vertex);
        Ok(())
    };
    let block = simplex.arcs.len().isqrt();
    simplex.optimise(block, |_| None, renumbered, Budget::UNLIMITED, control)?.expect("there is no budget");
    let tree = simplex.tree;
    let (root, mut potentials) = (basis.root(), vec![P::ZERO; basis.branches.len()]);
    for (place, &vertex) in (0..).zip(&order) {
        let TreeArc { parent, up, down, .. } = tree.branch(place);
        let amount = if (vertex as usize) < basis.rows { down } else { up }.to_i128();
        basis.branches[vertex as usize] = Branch { parent: *order.get(parent as usize).unwrap_or(&root), amount };
        potentials[vertex as usize] = tree.potential[place as usize] - tree.potential[order.len()];
    }
    Ok(potentials)
}

fn tree_of<A: Amount, P: Amount>(
    round: &Restricted<P>,
    basis: &Basis,
    order: &[u32],
    number: &[u32],
) -> BasisTree<A, P> {
    let (mut potential, mut branches) = (vec![P::ZERO; order.len() + 1], Vec::with_capacity(order.len()));
    for (place, &vertex) in order.iter().enumerate() {
        let Branch { parent, amount } = basis.branches[vertex as usize];
        let (parent, amount) = (number[parent as usize], A::from_i128(amount));
        let (up, down) = if (vertex as usize) < basis.rows { (plenty(), amount) } else { (amount, plenty()) };
        branches.push(TreeArc { parent, arc: NONE, up, down });
        potential[place] = potential[parent as usize] + round.above_parent[vertex as usize];
    }
    BasisTree::from_preorder(&branches, potential)
}

/// The pairs and the root's arcs, scattered so that each block samples them all.
fn arcs_of<P: Amount>(round: &Restricted<P>, rows: u32, order: &[u32], number: &[u32]) -> Vec<PricedArc<P>> {
    let (root, count) = (order.len() as u32, round.pairs.len() + order.len());
    let arc = |index: usize| match round.pairs.get(index) {
        Some(pair) => {
            PricedArc { tail: number[pair.row as usize], head: number[(rows + pair.col) as usize], cost: pair.cost }
        }
        None => {
            let place = index - round.pairs.len();
            let bound = round.bounds[order[place] as usize];
            match order[place] < rows {
                true => PricedArc { tail: place as u32, head: root, cost: bound },
                false => PricedArc { tail: root, head: place as u32, cost: -bound },
            }
        }
    };
    let step = golden_step(count);
    let next = |&index: &usize| Some(if index + step < count { index + step } else { index + step - count });
    std::iter::successors(Some(0), next).take(count).map(arc).collect()
}
