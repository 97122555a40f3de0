//! The network simplex method on the candidate pairs of one round. No arc has a capacity, which makes a pivot simple.

use super::basis::{Basis, Branch};
use super::rounds::{Master, Restricted};
use crate::Result;
use crate::base::control::Control;
use crate::engines::cost::simplex::pricing::Pricing;
use crate::engines::cost::simplex::tree::{BasisTree, NONE, TreeArc};
use crate::engines::cost::simplex::{PricedArc, golden_step};
use crate::numbers::Amount;
use crate::scale::TransportProblem;

/// More room than any flow needs.
const PLENTY: i64 = 4 * TransportProblem::LARGEST_MASS;
/// Pivots scatter the subtrees over memory. They may do this many times the work of renumbering first.
const RENUMBERING_PERIOD: usize = 6;

/// The combinatorial [`Master`].
pub struct Pivots;

impl Master for Pivots {
    const COST_BITS: u32 = 60;

    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
        let mut order = basis.preorder();
        let mut number = vec![order.len() as u32; basis.branches.len() + 1];
        (0..).zip(&order).for_each(|(new, &old)| number[old as usize] = new);
        let mut tree = tree_of(round, basis, &order, &number);
        let mut arcs = arcs_of(round, basis.rows as u32, &order, &number);
        let period = RENUMBERING_PERIOD * (arcs.len() + 4 * order.len());
        let mut pricing = Pricing::new(arcs.len().isqrt());
        let (mut walked, mut pulse) = (0, control.pulse());
        while let Some((entering, priced)) = pricing.find_entering(&arcs, &tree.potential) {
            let work = pivot(&mut tree, arcs[entering]);
            walked += work;
            if walked > period {
                let number = tree.renumber();
                arcs.iter_mut()
                    .flat_map(|arc| [&mut arc.tail, &mut arc.head])
                    .for_each(|end| *end = number[*end as usize]);
                (0..).zip(order.clone()).for_each(|(before, vertex)| order[number[before] as usize] = vertex);
                walked = 0;
            }
            pulse.add(priced + work)?;
        }
        let (root, mut potentials) = (basis.root(), vec![P::ZERO; basis.branches.len()]);
        for (place, &vertex) in (0..).zip(&order) {
            let TreeArc { parent, up, down, .. } = tree.branch(place);
            let amount = if (vertex as usize) < basis.rows { down } else { up };
            basis.branches[vertex as usize] = Branch { parent: *order.get(parent as usize).unwrap_or(&root), amount };
            potentials[vertex as usize] = tree.potential[place as usize] - tree.potential[order.len()];
        }
        Ok(potentials)
    }
}

fn tree_of<P: Amount>(round: &Restricted<P>, basis: &Basis, order: &[u32], number: &[u32]) -> BasisTree<i64, P> {
    let (mut potential, mut branches) = (vec![P::ZERO; order.len() + 1], Vec::with_capacity(order.len()));
    for (place, &vertex) in order.iter().enumerate() {
        let (Branch { parent, amount }, is_row) = (basis.branches[vertex as usize], (vertex as usize) < basis.rows);
        let (parent, (up, down)) = (number[parent as usize], if is_row { (PLENTY, amount) } else { (amount, PLENTY) });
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

/// Sends flow around the cycle that an arc closes. Returns the work done.
fn pivot<P: Amount>(tree: &mut BasisTree<i64, P>, PricedArc { tail, head, cost }: PricedArc<P>) -> usize {
    let cycle = tree.cycle(tail, head, PLENTY);
    tree.send(cycle.amount);
    let reduced = cost - tree.potential[tail as usize] + tree.potential[head as usize];
    let (vertex, branch, shift) = match cycle.blocked_before_tail {
        true => (tail, TreeArc { parent: head, arc: NONE, up: PLENTY, down: cycle.amount }, reduced),
        false => (head, TreeArc { parent: tail, arc: NONE, up: cycle.amount, down: PLENTY }, -reduced),
    };
    tree.rehang(&cycle, vertex, branch);
    cycle.length + tree.shift_potentials(vertex, shift)
}
