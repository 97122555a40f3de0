//! The primal network simplex method with block search (Grigoriadis, 1986) on strongly feasible
//! trees (Cunningham, 1976), as surveyed by Kovács (2015). Not polynomial, but the fastest on small
//! and medium networks.
//!
//! An arc outside the tree is stored in the direction in which its flow can change, and a tree arc's
//! flow is stored at its lower end. So pricing reads 16 bytes an arc, and a pivot reads no arcs.

pub mod pricing;
mod start;
pub mod tree;

use self::pricing::Pricing;
use self::tree::{BasisTree, NONE, TreeArc};
use super::feasibility::infeasible;
use super::{Optimum, largest_cost};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp};
use crate::scale::CostProblem;

/// Pivots scatter the subtrees over memory. They may do this many times the work of renumbering first.
const RENUMBERING_PERIOD: usize = 6;

#[derive(Clone, Copy)]
pub struct PricedArc<A> {
    pub tail: u32,
    pub head: u32,
    pub cost: A,
}

struct Simplex<'a, A> {
    problem: CostProblem<'a, A>,
    /// The arcs that can matter, scattered so that each block samples the whole network.
    arcs: Vec<PricedArc<A>>,
    /// The problem's index for each of `arcs`.
    origin: Vec<u32>,
    /// The number that each of the problem's vertices has here.
    number: Vec<u32>,
    tree: BasisTree<A>,
}

/// Gives up once it has priced arcs and walked tree arcs worth `budget`.
pub fn network_simplex<A: Amount>(
    problem: CostProblem<A>,
    mut budget: Budget,
    control: &Control,
) -> Result<Budgeted<Optimum<A>>> {
    let mut simplex = Simplex::new(problem, control)?;
    simplex.start_from_shortest_paths(control)?;
    let period = RENUMBERING_PERIOD * (simplex.arcs.len() + 4 * problem.supply.len());
    let (mut pricing, mut walked, mut pulse) = (Pricing::new(simplex.arcs.len().isqrt() * 3 / 4), 0, control.pulse());
    let mut round = 0;
    while let Some((entering, priced)) = pricing.find_entering(&simplex.arcs, &simplex.tree.potential) {
        let work = simplex.pivot(entering);
        walked += work;
        if walked > period {
            simplex.renumber();
            (walked, round) = (0, round + 1);
            control.show(round, "pivots", || simplex.progress())?;
        }
        pulse.add(priced + work)?;
        if !budget.spend(priced + work) {
            return Ok(Err(GaveUp));
        }
    }
    simplex.optimum().map(Ok).ok_or_else(infeasible)
}

/// A step near `count` over the golden ratio that visits all of `0..count`. Any run of such steps is spread evenly.
pub fn golden_step(count: usize) -> usize {
    let is_coprime = |&step: &usize| {
        let (mut a, mut b) = (count, step);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    ((count as f64 * 0.618_033_988_75) as usize..count).find(is_coprime).unwrap_or(0)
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
        Ok(Self { problem, arcs, origin, number: (0..n as u32).collect(), tree })
    }

    /// The share of the supplies that has left the artificial arcs.
    fn progress(&self) -> f64 {
        let branches = (0..self.number.len() as u32).map(|vertex| self.tree.branch(vertex));
        let artificial = branches.filter(|branch| branch.arc == NONE).map(|branch| branch.up.min(branch.down).to_f64());
        let all: f64 = self.problem.supply.iter().map(|supply| supply.to_f64().abs()).sum();
        1.0 - artificial.sum::<f64>() / all.max(1.0)
    }

    fn renumber(&mut self) {
        let number = self.tree.renumber();
        let ends = self.arcs.iter_mut().flat_map(|arc| [&mut arc.tail, &mut arc.head]);
        ends.chain(&mut self.number).for_each(|vertex| *vertex = number[*vertex as usize]);
    }

    /// Sends flow around the cycle that `entering` closes. Returns the work done.
    fn pivot(&mut self, entering: usize) -> usize {
        let PricedArc { tail, head, cost } = self.arcs[entering];
        let capacity = self.problem.capacity[self.origin[entering] as usize];
        let cycle = self.tree.cycle(tail, head, capacity);
        self.tree.send(cycle.amount);
        if cycle.blocked_at == NONE {
            self.point_away_from(entering, head);
            return cycle.length;
        }
        let leaving = self.tree.branch(cycle.blocked_at);
        if leaving.arc != NONE {
            let open_end = if leaving.up > A::ZERO { cycle.blocked_at } else { leaving.parent };
            self.point_away_from(leaving.arc as usize, open_end);
        }
        let reduced = cost - self.tree.potential[tail as usize] + self.tree.potential[head as usize];
        let (arc, ahead, back) = (entering as u32, capacity - cycle.amount, cycle.amount);
        let (vertex, branch, shift) = match cycle.blocked_before_tail {
            true => (tail, TreeArc { parent: head, arc, up: ahead, down: back }, reduced),
            false => (head, TreeArc { parent: tail, arc, up: back, down: ahead }, -reduced),
        };
        self.tree.rehang(&cycle, vertex, branch);
        cycle.length + self.tree.shift_potentials(vertex, shift)
    }

    fn point_away_from(&mut self, index: usize, vertex: u32) {
        let arc = &mut self.arcs[index];
        if arc.tail != vertex {
            *arc = PricedArc { tail: arc.head, head: arc.tail, cost: -arc.cost };
        }
    }

    /// `None` if an artificial arc still carries flow.
    fn optimum(self) -> Option<Optimum<A>> {
        let CostProblem { tails, heads, capacity, cost, supply } = self.problem;
        let own_flow =
            |arc: usize| if tails[arc] == heads[arc] && cost[arc] < A::ZERO { capacity[arc] } else { A::ZERO };
        let mut flow: Vec<A> = (0..tails.len()).map(own_flow).collect();
        for (arc, &origin) in self.arcs.iter().zip(&self.origin) {
            if arc.tail != self.number[tails[origin as usize] as usize] {
                flow[origin as usize] = capacity[origin as usize];
            }
        }
        for vertex in 0..supply.len() as u32 {
            let TreeArc { arc, up, down, .. } = self.tree.branch(vertex);
            match self.origin.get(arc as usize) {
                Some(&origin) => {
                    flow[origin as usize] =
                        if self.number[tails[origin as usize] as usize] == vertex { down } else { up }
                }
                None if up.min(down) > A::ZERO => return None,
                None => {}
            }
        }
        let potentials = self.number.iter().map(|&vertex| self.tree.potential[vertex as usize]).collect();
        Some(Optimum { flow, potentials })
    }
}
