//! First-in first-out push-relabel (Goldberg and Tarjan, 1988), for when much excess is near a deficit.
//!
//! Vertices are served in batches and their pushes are made only when the batch ends, so that all their cache
//! misses overlap. A label may therefore overshoot: this engine makes progress, and another one finishes.

use super::frontier::list_where;
use super::labels::DEAD;
use super::residual::{Residual, Slots};
use crate::Result;
use crate::base::control::Pulse;
use crate::base::processor::prefetch;
use crate::base::table::Table;
use crate::numbers::Amount;

const BATCH: usize = 32;

#[derive(Clone, Copy, Default)]
struct Push<A> {
    place: u32,
    head: u32,
    amount: A,
}

/// Buffers that last from round to round.
#[derive(Default)]
pub struct Fifo<A> {
    /// The vertices of this turn and of the next, each at most once, and room for one more.
    turns: [Vec<u32>; 2],
    pushes: Vec<Push<A>>,
}

impl<A: Amount> Fifo<A> {
    /// Serves the vertices with excess for about `budget` slots' worth of work. Returns whether there were any.
    pub fn serve(
        &mut self,
        network: &mut Residual<A>,
        label: &mut [u32],
        budget: usize,
        pulse: &mut Pulse,
    ) -> Result<bool> {
        let fits_cache = network.fits_cache();
        let [turn, next_turn] = self.turns.each_mut().map(|turn| {
            turn.resize(label.len() + 1, 0);
            &mut turn[..]
        });
        let (mut turn, mut next_turn, mut len) = (turn, next_turn, 0);
        for index in 0..list_where(&network.excess, |&excess| excess > A::ZERO, turn) {
            turn[len] = turn[index];
            len += usize::from(label[turn[index] as usize] != DEAD);
        }
        let (slots, excess) = network.split();
        let (label, excess) = (Table(label), Table(excess));
        let (mut server, mut work) = (FifoRound { slots, label, excess, fits_cache }, 0);
        while work < budget && len > 0 {
            let mut next_len = 0;
            for start in (0..len).step_by(BATCH) {
                let (batch, later) = turn[start..len].split_at(BATCH.min(len - start));
                let slots = server.prepare(batch, &later[..BATCH.min(later.len())]);
                if self.pushes.len() < slots {
                    self.pushes.resize(2 * slots, Push::default());
                }
                next_len += server.serve(batch, &mut self.pushes, &mut next_turn[next_len..]);
                work += slots + 4 * batch.len();
                pulse.add(slots + 4 * batch.len())?;
            }
            (turn, next_turn, len) = (next_turn, turn, next_len);
        }
        Ok(work > 0)
    }
}

struct FifoRound<'a, A> {
    slots: Slots<'a, A>,
    label: Table<&'a mut [u32]>,
    excess: Table<&'a mut [A]>,
    fits_cache: bool,
}

impl<A: Amount> FifoRound<'_, A> {
    /// Starts to fetch the slots of the `next` batch. Returns how many this one has.
    #[inline(always)]
    fn prepare(&self, batch: &[u32], next: &[u32]) -> usize {
        if !self.fits_cache {
            for &vertex in next {
                let (span, slots) = (self.slots.span(vertex), &self.slots.all);
                prefetch(slots, span.start as usize);
                prefetch(slots, span.start.midpoint(span.end) as usize);
                prefetch(slots, (span.end as usize).wrapping_sub(1));
                prefetch(&self.excess, vertex as usize);
            }
            for &vertex in batch {
                self.slots.all[self.slots.span(vertex)]
                    .iter()
                    .for_each(|slot| prefetch(&self.label, slot.head as usize));
            }
        }
        batch.iter().map(|&vertex| self.slots.span(vertex).len()).sum()
    }

    /// Writes the vertices that are to come next turn, and returns their number.
    #[inline(always)]
    fn serve(&mut self, batch: &[u32], pushes: &mut [Push<A>], next_turn: &mut [u32]) -> usize {
        let (mut count, mut again) = (0, 0u32);
        for (index, &vertex) in batch.iter().enumerate() {
            again |= u32::from(self.discharge(vertex, pushes, &mut count)) << index;
        }
        let mut len = 0;
        while again != 0 {
            next_turn[len] = batch[again.trailing_zeros() as usize];
            (len, again) = (len + 1, again & (again - 1));
        }
        pushes[..count].iter().for_each(|push| self.slots.send(push.place, push.amount));
        for &Push { head, amount, .. } in &pushes[..count] {
            let before = self.excess[head];
            (self.excess[head], next_turn[len]) = (before + amount, head);
            len += usize::from((before <= A::ZERO) & (before + amount > A::ZERO));
        }
        len
    }

    /// Pushes to the lowest neighbours, and rises to just above the lowest that is left. Returns whether to come again.
    #[inline(always)]
    fn discharge(&mut self, vertex: u32, pushes: &mut [Push<A>], count: &mut usize) -> bool {
        let span = self.slots.span(vertex);
        let (mut best, mut second) = (u64::MAX, u64::MAX);
        for (place, slot) in (span.start..).zip(&self.slots.all[span.clone()]) {
            let key = slot.rank(&self.label, place);
            (best, second) = (best.min(key), second.min(best.max(key)));
        }
        let (mut lowest, mut place, runner_up) = ((best >> 32) as u32, best as u32, (second >> 32) as u32);
        if lowest == DEAD {
            self.label[vertex] = DEAD;
            return false;
        }
        let (mut excess, mut next) = (self.excess[vertex], second as u32);
        loop {
            let slot = self.slots.all[place];
            let amount = excess.min(slot.room());
            pushes[*count] = Push { place, head: slot.head, amount };
            prefetch(&self.slots.all, slot.opposite() as usize);
            prefetch(&self.excess, slot.head as usize);
            prefetch(&self.slots.first, slot.head as usize);
            (*count, excess) = (*count + 1, excess - amount);
            if (excess == A::ZERO) | (runner_up != lowest) {
                lowest = std::hint::select_unpredictable(amount == slot.room(), runner_up, lowest);
                break;
            }
            let is_lowest = |&place: &u32| self.slots.all[place].label_beyond(&self.label) == lowest;
            let Some(found) = (next..span.end).find(is_lowest) else { break };
            (place, next) = (found, found + 1);
        }
        (self.excess[vertex], self.label[vertex]) = (excess, lowest.saturating_add(1));
        (excess > A::ZERO) & (lowest != DEAD)
    }
}
