//! The primal network simplex method with block search (Grigoriadis, 1986) on strongly feasible
//! trees (Cunningham, 1976), as surveyed by Kovács (2015). Not polynomial, but the fastest on small
//! and on sparse random networks.
//!
//! An arc outside the tree is stored in the direction in which its flow can change, and a tree arc's
//! flow is stored at its lower end. So pricing reads 16 bytes an arc, and a pivot reads no arcs.

mod tree;

use self::tree::{Branch, NONE, Tree};
use super::shortfall::infeasible;
use super::{Optimum, largest_cost};
use crate::Result;
use crate::control::Control;
use crate::graph::{Amount, CostProblem};

#[derive(Clone, Copy)]
struct Arc<A> {
    tail: u32,
    head: u32,
    cost: A,
}

struct Simplex<'a, A> {
    problem: CostProblem<'a, A>,
    /// The arcs that can matter, interleaved so that each block samples the whole network.
    arcs: Vec<Arc<A>>,
    /// The problem's index for each of `arcs`.
    origin: Vec<u32>,
    tree: Tree<A>,
    block: usize,
    next_block: usize,
}

pub fn network_simplex<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Optimum<A>> {
    let mut simplex = Simplex::new(problem);
    let mut pulse = control.pulse();
    while let Some((entering, priced)) = simplex.find_entering() {
        pulse.add(priced + simplex.pivot(entering))?;
    }
    simplex.optimum().ok_or_else(|| infeasible(problem, control))
}

impl<'a, A: Amount> Simplex<'a, A> {
    fn new(problem: CostProblem<'a, A>) -> Self {
        let CostProblem { tails, heads, capacity, cost, supply } = problem;
        let m = tails.len();
        let stride = (m / supply.len().max(1)).max(3);
        let mut origin = Vec::with_capacity(m);
        for first in 0..stride {
            let matters = |&arc: &usize| capacity[arc] > A::ZERO && tails[arc] != heads[arc];
            origin.extend((first..m).step_by(stride).filter(matters).map(|arc| arc as u32));
        }
        let arc = |&arc: &u32| Arc { tail: tails[arc as usize], head: heads[arc as usize], cost: cost[arc as usize] };
        let tree = Tree::artificial(supply, largest_cost(problem) * A::from_i128(supply.len() as i128) + A::ONE);
        let arcs = origin.iter().map(arc).collect();
        Self { problem, arcs, origin, tree, block: m.isqrt().max(10), next_block: 0 }
    }

    /// The most negative arc of the next block that has one, and how many arcs were priced.
    fn find_entering(&mut self) -> Option<(usize, usize)> {
        let potential = &self.tree.potential[..];
        let mut priced = 0;
        while priced < self.arcs.len() {
            let (start, end) = (self.next_block, self.arcs.len().min(self.next_block + self.block));
            self.next_block = if end == self.arcs.len() { 0 } else { end };
            priced += end - start;
            let (mut least, mut best) = (A::ZERO, 0);
            for (index, arc) in self.arcs[start..end].iter().enumerate() {
                let reduced = arc.cost - potential[arc.tail as usize] + potential[arc.head as usize];
                if reduced < least {
                    (least, best) = (reduced, index);
                }
            }
            if least < A::ZERO {
                return Some((start + best, priced));
            }
        }
        None
    }

    /// Sends flow around the cycle that `entering` closes. Returns the work done.
    fn pivot(&mut self, entering: usize) -> usize {
        let Arc { tail, head, cost } = self.arcs[entering];
        let capacity = self.problem.capacity[self.origin[entering] as usize];
        let cycle = self.tree.cycle(tail, head, capacity);
        self.tree.send(tail, head, &cycle);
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
            true => (tail, Branch { parent: head, arc, up: ahead, down: back }, reduced),
            false => (head, Branch { parent: tail, arc, up: back, down: ahead }, -reduced),
        };
        self.tree.rehang(&cycle, vertex, branch);
        cycle.length + self.tree.shift_potentials(vertex, shift)
    }

    fn point_away_from(&mut self, index: usize, vertex: u32) {
        let arc = &mut self.arcs[index];
        if arc.tail != vertex {
            *arc = Arc { tail: arc.head, head: arc.tail, cost: -arc.cost };
        }
    }

    /// `None` if an artificial arc still carries flow.
    fn optimum(self) -> Option<Optimum<A>> {
        let CostProblem { tails, heads, capacity, cost, supply } = self.problem;
        let own_flow =
            |arc: usize| if tails[arc] == heads[arc] && cost[arc] < A::ZERO { capacity[arc] } else { A::ZERO };
        let mut flow: Vec<A> = (0..tails.len()).map(own_flow).collect();
        for (arc, &origin) in self.arcs.iter().zip(&self.origin) {
            if arc.tail != tails[origin as usize] {
                flow[origin as usize] = capacity[origin as usize];
            }
        }
        for vertex in 0..supply.len() as u32 {
            let Branch { arc, up, down, .. } = self.tree.branch(vertex);
            match self.origin.get(arc as usize) {
                Some(&origin) => flow[origin as usize] = if tails[origin as usize] == vertex { down } else { up },
                None if up.min(down) > A::ZERO => return None,
                None => {}
            }
        }
        let mut potentials = self.tree.potential;
        potentials.pop();
        Some(Optimum { flow, potentials })
    }
}
