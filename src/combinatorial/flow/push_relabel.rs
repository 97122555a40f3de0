//! Moves excess to deficits along partial augmenting paths, highest label first, in O(n²√m).
//!
//! Goldberg, "The partial augment-relabel algorithm for the maximum flow problem" (2008), with the gap
//! and global relabelling rules of Cherkassky and Goldberg (1997). Every vertex with a deficit is a sink.

use super::residual::Residual;
use crate::Result;
use crate::control::Control;
use crate::graph::Amount;

/// The label of a vertex that reaches no deficit.
const DEAD: u32 = u32::MAX - 1;
const NONE: u32 = u32::MAX;
/// Ends a list of active vertices.
const END: u32 = u32::MAX - 1;
const PARTIAL_PATH: usize = 4;

/// Routes all the excess that can reach a deficit without passing a `closed` vertex. For the first
/// `patience` passes' worth of work it sends flow only along whole augmenting paths.
pub fn route<A: Amount>(
    network: &mut Residual<A>,
    closed: &[&[u32]],
    patience: usize,
    control: &Control,
) -> Result<()> {
    let n = network.n();
    let pass = network.slots.len() + 4 * n;
    let mut search = Search {
        network,
        closed,
        label: vec![0; n],
        current: vec![0; n],
        next: vec![0; n],
        levels: Vec::new(),
        top: 0,
        queue: Vec::with_capacity(n),
        path: Vec::new(),
        work: 0,
        swept_at: 0,
    };
    let mut pulse = control.pulse();
    for round in 0.. {
        search.relabel_all(control)?;
        let longest = if round < patience { usize::MAX } else { PARTIAL_PATH };
        while search.work < pass {
            let Some(vertex) = search.pop_highest() else { return Ok(()) };
            let before = search.work;
            search.discharge(vertex, longest, before + (1 << 16));
            pulse.add(search.work - before)?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Level {
    size: u32,
    /// The first in a list of vertices that had this label when they became active.
    active: u32,
}

struct Search<'s, 'a, A> {
    network: &'s mut Residual<'a, A>,
    closed: &'s [&'s [u32]],
    /// At most the distance to a deficit.
    label: Vec<u32>,
    /// No earlier slot of the vertex leads one label down.
    current: Vec<u32>,
    /// The next in the vertex's active list, or `NONE` outside the lists.
    next: Vec<u32>,
    levels: Vec<Level>,
    /// No level from here up has active vertices.
    top: usize,
    queue: Vec<u32>,
    /// The slots of the path being grown, each with its tail.
    path: Vec<(u32, u32)>,
    /// Since the last global relabelling.
    work: usize,
    swept_at: usize,
}

impl<A: Amount> Search<'_, '_, A> {
    /// Makes all labels exact, by a search backwards from the deficits.
    fn relabel_all(&mut self, control: &Control) -> Result<()> {
        let network = &*self.network;
        self.label.fill(DEAD);
        self.next.fill(NONE);
        self.current.copy_from_slice(&network.first[..network.n()]);
        self.closed.iter().copied().flatten().for_each(|&vertex| self.label[vertex as usize] = 0);
        self.queue.clear();
        self.queue.extend((0..network.n() as u32).filter(|&vertex| network.excess[vertex as usize] < A::ZERO));
        self.queue.iter().for_each(|&vertex| self.label[vertex as usize] = 0);
        self.levels.clear();
        let (mut done, mut pulse) = (0, control.pulse());
        while done < self.queue.len() {
            let (end, above) = (self.queue.len(), self.levels.len() as u32 + 1);
            let mut level = Level { size: (end - done) as u32, active: END };
            for index in done..end {
                network.prefetch_ahead(&self.queue[index..]);
                let vertex = self.queue[index];
                if network.excess[vertex as usize] > A::ZERO {
                    self.next[vertex as usize] = std::mem::replace(&mut level.active, vertex);
                }
                for slot in network.slots_of(vertex) {
                    if slot.leads_in() & (self.label[slot.head as usize] == DEAD) {
                        self.label[slot.head as usize] = above;
                        self.queue.push(slot.head);
                    }
                }
                pulse.add(1 + network.span(vertex).len())?;
            }
            self.levels.push(level);
            done = end;
        }
        self.closed.iter().copied().flatten().for_each(|&vertex| self.label[vertex as usize] = DEAD);
        (self.top, self.work, self.swept_at) = (self.levels.len(), 0, 0);
        Ok(())
    }

    fn pop_highest(&mut self) -> Option<u32> {
        while self.top > 0 {
            let level = &mut self.levels[self.top - 1];
            if level.active != END {
                let vertex = level.active;
                level.active = std::mem::replace(&mut self.next[vertex as usize], NONE);
                return Some(vertex);
            }
            self.top -= 1;
            self.work += 1;
        }
        None
    }

    #[inline]
    fn activate(&mut self, vertex: u32) {
        let label = self.label[vertex as usize];
        if self.next[vertex as usize] == NONE && label != DEAD {
            self.next[vertex as usize] = std::mem::replace(&mut self.levels[label as usize].active, vertex);
            self.top = self.top.max(label as usize + 1);
        }
    }

    /// Sends the excess of `start` along paths of at most `longest` slots, until `work` reaches `limit`.
    fn discharge(&mut self, start: u32, longest: usize, limit: usize) {
        let mut tip = start;
        self.path.clear();
        while self.label[tip as usize] != DEAD {
            if let Some(place) = self.advance(tip) {
                self.path.push((place, tip));
                tip = self.network.slots[place as usize].head;
                let excess = self.network.excess[tip as usize];
                if excess < A::ZERO || self.path.len() >= longest {
                    self.augment(start, tip);
                    if self.network.excess[start as usize] == A::ZERO {
                        return;
                    }
                    tip = start;
                }
            } else if let Some((_, previous)) = self.path.pop() {
                tip = previous;
            }
            if self.work > limit && (tip == start || self.work > limit + self.network.slots.len()) {
                break;
            }
        }
        self.activate(start);
    }

    /// Finds a slot that leads one label down, or else relabels `vertex`.
    #[inline]
    fn advance(&mut self, vertex: u32) -> Option<u32> {
        let (span, from) = (self.network.span(vertex), self.current[vertex as usize] as usize);
        let label = self.label[vertex as usize];
        let (mut lowest, mut best) = (DEAD, span.start);
        for (place, slot) in (from..).zip(&self.network.slots[from..span.end]) {
            let reached = if slot.leads_out() { self.label[slot.head as usize] } else { DEAD };
            if reached < label {
                self.current[vertex as usize] = place as u32;
                self.work += 1;
                return Some(place as u32);
            }
            (lowest, best) = if reached < lowest { (reached, place) } else { (lowest, best) };
        }
        for (place, slot) in (span.start..from).zip(&self.network.slots[span.start..from]).rev() {
            let reached = if slot.leads_out() { self.label[slot.head as usize] } else { DEAD };
            (lowest, best) = if reached <= lowest { (reached, place) } else { (lowest, best) };
        }
        self.current[vertex as usize] = best as u32;
        self.work += span.len() + 4;
        self.relabel(vertex, lowest);
        None
    }

    /// Puts `vertex` just above its `lowest` neighbour.
    #[inline]
    fn relabel(&mut self, vertex: u32, lowest: u32) {
        let old = std::mem::replace(&mut self.label[vertex as usize], DEAD);
        self.levels[old as usize].size -= 1;
        if self.levels[old as usize].size == 0 {
            self.close_gap(old);
        } else if lowest != DEAD {
            if lowest as usize + 1 == self.levels.len() {
                self.levels.push(Level { size: 0, active: END });
            }
            self.label[vertex as usize] = lowest + 1;
            self.levels[lowest as usize + 1].size += 1;
        }
    }

    /// Nothing above an empty level reaches a deficit. The sweep that says so waits until enough work has paid for it.
    #[cold]
    fn close_gap(&mut self, gap: u32) {
        if self.work - self.swept_at >= self.label.len() / 16 {
            self.label.iter_mut().for_each(|label| *label = if *label > gap { DEAD } else { *label });
            self.levels[gap as usize..].iter_mut().for_each(|level| level.size = 0);
            self.swept_at = self.work;
        }
    }

    #[inline]
    fn augment(&mut self, start: u32, end: u32) {
        let network = &mut *self.network;
        let rooms = self.path.iter().map(|&(place, _)| network.slots[place as usize].room());
        let mut amount = rooms.fold(network.excess[start as usize], A::min);
        if network.excess[end as usize] < A::ZERO {
            amount = amount.min(-network.excess[end as usize]);
        }
        self.path.drain(..).for_each(|(place, _)| network.send(place as usize, amount));
        network.excess[start as usize] -= amount;
        network.excess[end as usize] += amount;
        if network.excess[end as usize] > A::ZERO {
            self.activate(end);
        }
    }
}
