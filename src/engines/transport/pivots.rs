//! The network simplex method on the candidate pairs of one round.

use super::basis::{Basis, Branch};
use super::master::{ArcState, BoundedArc, Master, Restricted};
use crate::Result;
use crate::base::control::Control;
use crate::engines::cost::simplex::pivots::{Pivoting, golden_step, plenty};
use crate::engines::cost::simplex::pricing::PricedArc;
use crate::engines::cost::simplex::tree::{BasisTree, NONE, TreeArc};
use crate::numbers::Amount;
use crate::policy::Budget;
use crate::scale::{Shipment, TransportProblem, Volume};

/// The combinatorial [`Master`].
#[derive(Clone, Copy)]
pub struct Pivots {
    /// Whether 64 bits hold the amounts. No arc carries more than the mass at its ends.
    is_narrow: bool,
}

impl Pivots {
    pub fn new(problem: &TransportProblem) -> Self {
        let at_hub = if let Volume::Exactly(_) = problem.volume { problem.totals()[0] } else { 0 };
        let mut masses = problem.masses.iter().flatten().chain([&at_hub]);
        Self { is_narrow: masses.all(|&mass| mass <= i128::from(plenty::<i64>() / 4)) }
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
    let arcs = arcs_of(round, basis.rows as u32, &order, &number);
    let bounded =
        || scattered(arcs.len()).enumerate().filter_map(|(place, index)| Some((place, round.bounded.get(index)?)));
    let bounded = if round.bounded.is_empty() { Vec::new() } else { Vec::from_iter(bounded()) };
    let mut capacities = vec![A::ZERO; if bounded.is_empty() { 0 } else { arcs.len() }];
    bounded.iter().for_each(|&(place, arc)| capacities[place] = A::from_i128(arc.capacity));
    let capacity = |place: usize| capacities.get(place).copied().filter(|&capacity| capacity > A::ZERO);
    let mut simplex = Pivoting { tree: tree_of::<A, P>(round, basis, &bounded, &order, &number), arcs };
    let renumbered = |new: &[u32], _: &BasisTree<A, P>| {
        (0..).zip(order.clone()).for_each(|(before, vertex)| order[new[before] as usize] = vertex);
        Ok(())
    };
    let block = simplex.arcs.len().isqrt();
    simplex.optimise(block, capacity, renumbered, Budget::UNLIMITED, control)?.expect("there is no budget");
    let Pivoting { tree, arcs } = simplex;
    let (root, mut potentials) = (basis.root(), vec![P::ZERO; basis.branches.len()]);
    for (place, &vertex) in (0..).zip(&order) {
        let TreeArc { parent, up, down, arc } = tree.branch(place);
        if arc != NONE {
            capacities[arc as usize] = A::ZERO;
        }
        let amount = if (vertex as usize) < basis.rows { down } else { up }.to_i128();
        basis.branches[vertex as usize] = Branch { parent: *order.get(parent as usize).unwrap_or(&root), amount };
        potentials[vertex as usize] = tree.potential[place as usize] - tree.potential[order.len()];
    }
    // An arc outside the tree points the way in which its flow can change.
    let is_full = |&&(place, arc): &&(usize, &BoundedArc<P>)| {
        capacities[place] > A::ZERO && *order.get(arcs[place].tail as usize).unwrap_or(&root) != arc.tail
    };
    set_full(basis, bounded.iter().filter(is_full).map(|&(_, arc)| arc));
    Ok(potentials)
}

fn set_full<'a, P: 'a>(basis: &mut Basis, full: impl Iterator<Item = &'a BoundedArc<P>>) {
    let root = basis.root();
    let mut keeps_all = vec![false; if basis.keepers.is_empty() { 0 } else { root as usize }];
    basis.full.clear();
    for &BoundedArc { tail, head, capacity, .. } in full {
        match tail.max(head) == root {
            true => keeps_all[tail.min(head) as usize] = true,
            false => basis.full.push(Shipment { row: tail, col: head - basis.rows as u32, amount: capacity }),
        }
    }
    basis.keepers.iter_mut().for_each(|keeper| keeper.keeps_all = keeps_all[keeper.vertex as usize]);
    basis.fill_second_arcs();
}

/// Each of the `bounded` arcs comes with its place among all.
fn tree_of<A: Amount, P: Amount>(
    round: &Restricted<P>,
    basis: &Basis,
    bounded: &[(usize, &BoundedArc<P>)],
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
    for &(place, arc) in bounded {
        if let ArcState::BranchOf(vertex) = arc.state {
            let branch = &mut branches[number[vertex as usize] as usize];
            let room = A::from_i128(arc.capacity - basis.branches[vertex as usize].amount);
            *(if vertex == arc.tail { &mut branch.up } else { &mut branch.down }) = room;
            branch.arc = place as u32;
        }
    }
    BasisTree::from_preorder(&branches, potential)
}

/// The bounded arcs, the pairs and the root's arcs, scattered.
fn arcs_of<P: Amount>(round: &Restricted<P>, rows: u32, order: &[u32], number: &[u32]) -> Vec<PricedArc<P>> {
    let root = order.len() as u32;
    let priced =
        |tail: u32, head: u32, cost| PricedArc { tail: number[tail as usize], head: number[head as usize], cost };
    let arc = |index: usize| {
        if let Some(&BoundedArc { tail, head, cost, state, .. }) = round.bounded.get(index) {
            return if state == ArcState::Full { priced(head, tail, -cost) } else { priced(tail, head, cost) };
        }
        let index = index - round.bounded.len();
        if let Some(pair) = round.pairs.get(index) {
            return priced(pair.row, rows + pair.col, pair.cost);
        }
        let place = index - round.pairs.len();
        let bound = round.bounds[order[place] as usize];
        match order[place] < rows {
            true => PricedArc { tail: place as u32, head: root, cost: bound },
            false => PricedArc { tail: root, head: place as u32, cost: -bound },
        }
    };
    scattered(round.bounded.len() + round.pairs.len() + order.len()).map(arc).collect()
}

/// All of `0..count`, in an order in which each block samples them all.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let step = golden_step(count);
    let mut next = 0;
    (0..count).map(move |_| {
        let index = next;
        next = if index + step < count { index + step } else { index + step - count };
        index
    })
}
