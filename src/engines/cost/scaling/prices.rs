//! Global updates and price refinement (Goldberg, 1997): the two heuristics of cost scaling that move many potentials
//! at once. A vertex's rank is the number of steps of ε by which its potential will rise.

use super::CostScaling;
use crate::Result;
use crate::numbers::Amount;

/// Price refinement nearly always succeeds or meets a cycle within a few passes.
const MOST_PASSES: usize = 64;

/// Whether a depth-first search has not yet reached a vertex, has it on its stack, or is done with it.
#[derive(Clone, Copy, PartialEq)]
enum VisitState {
    New,
    Open,
    Closed,
}

impl<A: Amount> CostScaling<'_, A> {
    /// The whole steps of ε in `amount`, which is not negative, up to the buckets' limit.
    #[inline]
    fn steps(&self, amount: A) -> u32 {
        (amount.to_i128() >> self.bits).min(self.buckets.limit().into()) as u32
    }

    /// Raises the potentials until every excess has an admissible path to a deficit. Without this,
    /// relabels move excess across a wide network one step of ε at a time.
    pub(super) fn update_globally(&mut self) -> Result<()> {
        let (limit, mut unreached) = (self.rank_limit(), 0);
        self.buckets.reset(limit);
        for (vertex, &excess) in (0..).zip(&self.excess) {
            if excess < A::ZERO {
                self.buckets.file(vertex, 0);
            }
            unreached += usize::from(excess > A::ZERO);
        }
        let mut rank = 0;
        while unreached > 0 && rank < self.buckets.len() {
            let Some(vertex) = self.buckets.take(rank) else {
                rank += 1;
                continue;
            };
            unreached -= usize::from(self.excess[vertex as usize] > A::ZERO);
            let own = self.potential[vertex as usize] + self.epsilon;
            for slot in self.residual.slots_of(vertex) {
                let known = self.buckets.rank[slot.head as usize];
                let slack = own - slot.cost - self.potential[slot.head as usize];
                if known > rank && slack >= A::ZERO {
                    let reached = rank + self.steps(slack);
                    if reached < known && self.residual.room_back(slot) > A::ZERO {
                        self.buckets.file(slot.head, reached);
                    }
                }
            }
            self.pulse.add(4 + self.residual.span(vertex).len())?;
        }
        self.raise_by_rank(if unreached > 0 { limit } else { rank });
        for (vertex, current) in (0..).zip(&mut self.current) {
            *current = self.residual.span(vertex).start as u32;
        }
        Ok(())
    }

    /// Ranks stay below this, so that raising by them cannot overflow.
    fn rank_limit(&self) -> u32 {
        self.steps(A::MAX / A::from_i128(16))
    }

    /// Raises each potential by ε times its vertex's rank, capped at `highest`.
    fn raise_by_rank(&mut self, highest: u32) {
        for (potential, &rank) in self.potential.iter_mut().zip(&self.buckets.rank) {
            *potential += self.epsilon * A::from_i128(rank.min(highest).into());
        }
        self.rein_in();
    }

    /// Tries to make the flow ε-optimal by the potentials alone, which saves a whole phase.
    pub(super) fn refine_prices(&mut self) -> Result<bool> {
        for _ in 0..MOST_PASSES {
            let Some(order) = self.admissible_order()? else { break };
            self.rank_along(&order)?;
            if self.buckets.len() == 0 {
                return Ok(true);
            }
            self.spread_ranks()?;
            self.raise_by_rank(u32::MAX);
        }
        Ok(false)
    }

    /// An order of the vertices in which every admissible slot leads to an earlier one. `None` if they form a cycle.
    fn admissible_order(&mut self) -> Result<Option<Vec<u32>>> {
        let n = self.potential.len();
        let (mut visit, mut order, mut stack) = (vec![VisitState::New; n], Vec::with_capacity(n), Vec::new());
        for root in 0..n as u32 {
            if visit[root as usize] == VisitState::New {
                stack.push((root, self.residual.span(root)));
            }
            while let Some((vertex, places)) = stack.last_mut() {
                let (vertex, own) = (*vertex, self.potential[*vertex as usize]);
                visit[vertex as usize] = VisitState::Open;
                let next = places.map(|place| self.residual.slots[place]).find(|slot| {
                    let (room, cost, head) = (slot.room, slot.cost, slot.head as usize);
                    room > A::ZERO && cost + self.potential[head] < own && visit[head] != VisitState::Closed
                });
                match next {
                    Some(slot) if visit[slot.head as usize] == VisitState::Open => return Ok(None),
                    Some(slot) => stack.push((slot.head, self.residual.span(slot.head))),
                    None => {
                        visit[vertex as usize] = VisitState::Closed;
                        order.push(vertex);
                        stack.pop();
                        self.pulse.add(4 + self.residual.span(vertex).len())?;
                    }
                }
            }
        }
        Ok(Some(order))
    }

    /// Ranks each vertex by the steps that it must rise so that no admissible slot has a reduced cost below −ε.
    fn rank_along(&mut self, order: &[u32]) -> Result<()> {
        let highest = self.rank_limit().max(1);
        self.buckets.reset(0);
        for &vertex in order.iter().rev() {
            let (rank, own) = (self.buckets.rank[vertex as usize], self.potential[vertex as usize]);
            if rank > 0 {
                self.buckets.file(vertex, rank);
            }
            for slot in self.residual.slots_of(vertex).iter().filter(|slot| { slot.room } > A::ZERO) {
                let drop = own - slot.cost - self.potential[slot.head as usize];
                if drop > A::ZERO {
                    let needed = highest.min(rank + self.steps(drop - A::ONE));
                    let known = &mut self.buckets.rank[slot.head as usize];
                    *known = needed.max(*known);
                }
            }
            self.pulse.add(4 + self.residual.span(vertex).len())?;
        }
        Ok(())
    }

    /// Passes ranks on over all slots with room, highest first, so that the rise takes no reduced cost below −ε.
    fn spread_ranks(&mut self) -> Result<()> {
        for rank in (1..self.buckets.len()).rev() {
            while let Some(vertex) = self.buckets.take(rank) {
                let own = self.potential[vertex as usize] - self.epsilon;
                for slot in self.residual.slots_of(vertex).iter().filter(|slot| { slot.room } > A::ZERO) {
                    let slack = { slot.cost } - own + self.potential[slot.head as usize];
                    let needed = rank.saturating_sub(self.steps(slack.max(A::ZERO)));
                    if needed > self.buckets.rank[slot.head as usize] {
                        self.buckets.file(slot.head, needed);
                    }
                }
                self.pulse.add(4 + self.residual.span(vertex).len())?;
            }
        }
        Ok(())
    }
}
