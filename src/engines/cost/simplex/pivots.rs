//! The loop of the network simplex method, for a whole network and for the candidates of a transport.

use super::pricing::{PricedArc, Pricing};
use super::tree::{BasisTree, NONE, TreeArc};
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp};

/// Pivots scatter the subtrees over memory. They may do this many times the work of renumbering first.
const RENUMBERING_PERIOD: usize = 6;

/// A basis with flows of type `A`, and costs and potentials of type `P`.
pub struct Pivoting<A, P> {
    /// Scattered by the [`golden_step`], so that each block samples the whole network.
    pub arcs: Vec<PricedArc<P>>,
    pub tree: BasisTree<A, P>,
}

/// The room of an arc without a capacity. No flow may exceed a quarter of it.
pub fn plenty<A: Amount>() -> A {
    A::MAX / A::from_i128(2) + A::ONE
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

impl<A: Amount, P: Amount> Pivoting<A, P> {
    /// Pivots until no reduced cost is negative, pricing a `block` of arcs at a time. The `budget` counts arcs priced and
    /// tree arcs walked. Now and then the vertices get new numbers, and `renumbered` is told each one's.
    pub fn optimise(
        &mut self,
        block: usize,
        capacity: impl Fn(usize) -> Option<A>,
        mut renumbered: impl FnMut(&[u32], &BasisTree<A, P>) -> Result<()>,
        mut budget: Budget,
        control: &Control,
    ) -> Result<Budgeted<()>> {
        let period = RENUMBERING_PERIOD * (self.arcs.len() + 4 * self.tree.potential.len());
        let mut pricing = Pricing::new(block);
        let (mut walked, mut pulse) = (0, control.pulse());
        while let Some((entering, priced)) = pricing.find_entering(&self.arcs, &self.tree.potential) {
            let work = self.pivot(entering, capacity(entering));
            walked += work;
            if walked > period {
                let number = self.tree.renumber();
                let ends = self.arcs.iter_mut().flat_map(|arc| [&mut arc.tail, &mut arc.head]);
                ends.for_each(|vertex| *vertex = number[*vertex as usize]);
                renumbered(&number, &self.tree)?;
                walked = 0;
            }
            pulse.add(priced + work)?;
            if !budget.spend(priced + work) {
                return Ok(Err(GaveUp));
            }
        }
        Ok(Ok(()))
    }

    /// Sends flow around the cycle that `entering` closes. Returns the work done. An arc without a `capacity` never
    /// turns round, so the tree need not remember it.
    #[inline(always)]
    fn pivot(&mut self, entering: usize, capacity: Option<A>) -> usize {
        let PricedArc { tail, head, cost } = self.arcs[entering];
        let cycle = self.tree.cycle(tail, head, capacity.unwrap_or_else(plenty));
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
        let (arc, ahead) = capacity.map_or((NONE, plenty()), |capacity| (entering as u32, capacity - cycle.amount));
        let (vertex, branch, shift) = match cycle.blocked_before_tail {
            true => (tail, TreeArc { parent: head, arc, up: ahead, down: cycle.amount }, reduced),
            false => (head, TreeArc { parent: tail, arc, up: cycle.amount, down: ahead }, -reduced),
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
}
