//! Distance labels, and the order in which vertices with excess take their turn.
//!
//! The global relabelling and gap rules are those of Cherkassky and Goldberg, "On implementing the
//! push-relabel method for the maximum flow problem" (1997). Every vertex with a deficit is a sink.

use super::frontier::Frontier;
use super::residual::{BATCH, Residual};
use crate::Result;
use crate::control::{Control, Pulse};
use crate::graph::Amount;
use crate::graph::prefetch::prefetch;

/// The label of a vertex that reaches no deficit.
pub const DEAD: u32 = u32::MAX;
/// Ends a list.
const END: u32 = u32::MAX - 1;
const UNLISTED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Level {
    size: u32,
    /// Where the level began in the last search from the deficits.
    found_at: u32,
    /// The last entry of `arrivals` that came to this level.
    last_arrival: u32,
    /// The first in a list of vertices that had this label when they became active.
    active: u32,
}

pub struct Labels {
    /// At most the distance to a deficit.
    pub label: Vec<u32>,
    /// No earlier slot of the vertex leads one label down.
    pub current: Vec<u32>,
    /// Slots looked at since the last global relabelling.
    pub work: usize,
    /// The next in the vertex's active list.
    next: Vec<u32>,
    levels: Vec<Level>,
    /// No level from here up has active vertices.
    top: usize,
    /// Active vertices taken off their list together, so that their cache misses overlap.
    batch: Vec<u32>,
    found: Frontier,
    /// Each relabelled vertex, with the entry before it on its new level. With `found`, it lists all above a gap.
    arrivals: Vec<(u32, u32)>,
}

impl Labels {
    pub fn new(n: usize) -> Self {
        let (current, next, levels, batch, arrivals) = Default::default();
        Self { label: vec![0; n], current, work: 0, next, levels, top: 0, batch, found: Frontier::new(n), arrivals }
    }

    /// Makes all labels exact, by a search backwards from the deficits that avoids the `closed` vertices.
    pub fn relabel_all<A: Amount>(&mut self, network: &Residual<A>, closed: &[bool], control: &Control) -> Result<()> {
        self.label.fill(DEAD);
        self.found.restart(network.excess.iter().zip(closed).map(|(&excess, &closed)| (excess < A::ZERO) & !closed));
        self.found.seen.iter_mut().zip(closed).for_each(|(seen, closed)| *seen |= closed);
        self.levels.clear();
        let (mut done, mut pulse) = (0, control.pulse());
        while done < self.found.len() {
            let level = done..self.found.len();
            let (size, found_at) = (level.len() as u32, done as u32);
            self.found[level.clone()].iter().for_each(|&vertex| self.label[vertex as usize] = self.levels.len() as u32);
            self.levels.push(Level { size, found_at, last_arrival: END, active: END });
            done = level.end;
            if level.len() > (network.n() - done).max(network.n() / 8) / 2 {
                self.join_level(network, &mut pulse)?;
            } else {
                network.expand::<true>(&mut self.found, level, &mut pulse)?;
            }
        }
        Ok(())
    }

    /// Finds the next level by asking each unlabelled vertex for a way in, which is quicker after a
    /// large level (Beamer, Asanović and Patterson, 2012).
    fn join_level<A: Amount>(&mut self, network: &Residual<A>, pulse: &mut Pulse) -> Result<()> {
        for vertex in 0..network.n() as u32 {
            if !self.found.seen[vertex as usize] {
                let slots = network.slots_of(vertex);
                let joins = slots.iter().any(|slot| slot.leads_out() & (self.label[slot.head as usize] != DEAD));
                self.found.offer([(vertex, joins)].into_iter());
                pulse.add(1 + slots.len())?;
            }
        }
        Ok(())
    }

    /// Starts a round on the labels of [`Labels::relabel_all`].
    pub fn activate_all<A: Amount>(&mut self, network: &Residual<A>) {
        self.next.clear();
        self.next.resize(network.n(), UNLISTED);
        network.first[..network.n()].clone_into(&mut self.current);
        self.batch.clear();
        self.arrivals.clear();
        self.arrivals.reserve(network.slots.len() / 2);
        (self.top, self.work) = (0, 0);
        let holding = (0..network.n()).rev().filter(|&vertex| network.excess[vertex] > A::ZERO);
        holding.for_each(|vertex| self.activate(vertex as u32));
    }

    /// The place of the first slot of `vertex` that leads one label down.
    #[inline]
    pub fn way_down<A: Amount>(&mut self, vertex: u32, network: &Residual<A>) -> Option<usize> {
        let (span, from) = (network.span(vertex), self.current[vertex as usize] as usize);
        let (label, level) = (&self.label[..], self.label[vertex as usize]);
        let mut ahead = network.slots[from..span.end].iter();
        let place =
            ahead.position(|slot| slot.leads_out() & (label[slot.head as usize] < level)).map(|offset| from + offset);
        self.current[vertex as usize] = place.unwrap_or(span.end) as u32;
        self.work += if place.is_some() { 1 } else { span.len() + 4 };
        place
    }

    /// The lowest label that `vertex` can send to, or [`DEAD`], and the place of the first slot that leads there.
    #[inline]
    pub fn lowest_neighbour<A: Amount>(&mut self, vertex: u32, network: &Residual<A>) -> (u32, usize) {
        let slots = network.span(vertex).zip(network.slots_of(vertex));
        self.work += slots.len();
        let rank = slots.map(|(place, slot)| slot.rank(&self.label, place)).fold(u64::MAX, u64::min);
        self.current[vertex as usize] = rank as u32;
        ((rank >> 32) as u32, rank as u32 as usize)
    }

    #[inline]
    pub fn activate(&mut self, vertex: u32) {
        let label = self.label[vertex as usize];
        if self.next[vertex as usize] == UNLISTED && label != DEAD {
            self.next[vertex as usize] = std::mem::replace(&mut self.levels[label as usize].active, vertex);
            self.top = self.top.max(label as usize + 1);
        }
    }

    /// An active vertex with about the highest label.
    #[inline]
    pub fn pop<A: Amount>(&mut self, network: &Residual<A>) -> Option<u32> {
        loop {
            if self.batch.is_empty() {
                self.refill(network);
            }
            let vertex = self.batch.pop()?;
            self.next[vertex as usize] = UNLISTED;
            if self.label[vertex as usize] != DEAD {
                return Some(vertex);
            }
        }
    }

    fn refill<A: Amount>(&mut self, network: &Residual<A>) {
        while self.top > 0 && self.levels[self.top - 1].active == END {
            self.top -= 1;
            self.work += 1;
        }
        let Some(level) = self.levels[..self.top].last_mut() else { return };
        while level.active != END && self.batch.len() < BATCH {
            self.batch.push(level.active);
            prefetch(&self.current, level.active as usize);
            prefetch(&network.excess, level.active as usize);
            level.active = self.next[level.active as usize];
        }
        if self.batch.len() > 2 {
            network.prefetch_slots(&self.batch);
        }
    }

    /// Moves `vertex` up to `label`, or to [`DEAD`] with all above it if it leaves its level empty.
    #[inline]
    pub fn raise(&mut self, vertex: u32, label: u32) {
        let old = std::mem::replace(&mut self.label[vertex as usize], DEAD) as usize;
        self.levels[old].size -= 1;
        if self.levels[old].size == 0 {
            self.close_gap(old);
        } else if label != DEAD {
            if label as usize == self.levels.len() {
                self.levels.push(Level { size: 0, found_at: self.found.len() as u32, last_arrival: END, active: END });
            }
            let level = &mut self.levels[label as usize];
            level.size += 1;
            let previous = std::mem::replace(&mut level.last_arrival, self.arrivals.len() as u32);
            self.arrivals.push((vertex, previous));
            self.label[vertex as usize] = label;
        }
    }

    /// Nothing above an empty level reaches a deficit.
    #[cold]
    fn close_gap(&mut self, gap: usize) {
        let found_at = self.levels[gap].found_at as usize;
        self.found[found_at..].iter().for_each(|&vertex| self.label[vertex as usize] = DEAD);
        self.found.truncate(found_at);
        for level in self.levels.drain(gap..) {
            let mut entry = level.last_arrival;
            while let Some(&(vertex, previous)) = self.arrivals.get(entry as usize) {
                (self.label[vertex as usize], entry) = (DEAD, previous);
            }
        }
        self.top = self.top.min(gap);
    }
}
