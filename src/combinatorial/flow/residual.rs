//! The residual network that all flow engines work on.

use std::ops::Range;

use super::frontier::Frontier;
use crate::Result;
use crate::control::{Control, Pulse, split_mut};
use crate::graph::Amount;
use crate::graph::adjacency::{Adjacency, blocks, in_blocks};
use crate::graph::prefetch::{AHEAD, prefetch};

/// Set in [`Slot::link`] while the opposite slot has room, so that searches backwards need not fetch it.
const OPEN: u32 = 1 << 31;
/// Vertices are visited this many at a time, so that their cache misses overlap.
pub const BATCH: usize = 32;
/// Each thread that fills slots reads all the arcs, so more than this many gain nothing.
const MOST_FILLERS: usize = 4;

/// One direction between two neighbours. All that a search reads of it lies side by side.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub struct Slot<A> {
    pub head: u32,
    link: u32,
    room: A,
}

impl<A: Amount> Slot<A> {
    /// How much more can be sent to `head`.
    #[inline]
    pub fn room(&self) -> A {
        self.room
    }

    #[inline]
    pub fn opposite(&self) -> u32 {
        self.link & !OPEN
    }

    #[inline]
    pub fn leads_out(&self) -> bool {
        self.room() > A::ZERO
    }

    /// Orders slots by the label that they lead to, with full ones last, and then by their `place`.
    #[inline]
    pub fn rank(&self, label: &[u32], place: usize) -> u64 {
        u64::from(label[self.head as usize] | u32::from(!self.leads_out()).wrapping_neg()) << 32 | place as u64
    }

    /// Whether `head` can send more this way.
    #[inline]
    pub fn leads_in(&self) -> bool {
        self.link & OPEN != 0
    }
}

/// The least and the most flow of an arc: `(0, c)`, `(-c, 0)`, or `(-c, c)` like all arcs between the same ends.
pub type Bounds<A> = (A, A);

pub struct Residual<'a, A> {
    adjacency: &'a Adjacency,
    pub first: &'a [u32],
    pub slots: Vec<Slot<A>>,
    /// What each vertex still has to send; negative for a deficit.
    pub excess: Vec<A>,
}

impl<'a, A: Amount> Residual<'a, A> {
    /// `room` gives how far an arc's flow can rise and fall.
    pub fn new(
        adjacency: &'a Adjacency,
        (tails, heads): (&[u32], &[u32]),
        room: impl Fn(usize) -> (A, A) + Copy + Sync,
        excess: Vec<A>,
        control: &Control,
    ) -> Result<Self> {
        let count = adjacency.first[excess.len()] as usize;
        let mut slots = vec![Slot::default(); count];
        let fill = |(part, range): (&mut [Slot<A>], Range<usize>)| {
            // Copies on this thread's stack stay in registers.
            let (room, places, first) = (room, &adjacency.places[..], range.start);
            let add = |part: &mut [Slot<A>], place: u32, opposite: u32, head: u32, room: A, room_back: A| {
                if let Some(slot) = part.get_mut((place as usize).wrapping_sub(first)) {
                    let link = slot.link | opposite | (u32::from(room_back > A::ZERO) * OPEN);
                    *slot = Slot { head, link, room: slot.room() + room };
                }
            };
            for block in blocks(tails.len(), control) {
                for arc in block? {
                    let ([ahead, back], (rise, fall)) = (places[arc], room(arc));
                    for place in places.get(arc + AHEAD).copied().unwrap_or_default() {
                        prefetch(part, (place as usize).wrapping_sub(first).min(part.len()));
                    }
                    add(part, ahead, back, heads[arc], rise, fall);
                    add(part, back, ahead, tails[arc], fall, rise);
                }
            }
            Ok(())
        };
        match control.parts(count).min(MOST_FILLERS) {
            1 => fill((&mut slots, 0..count))?,
            parts => {
                let ranges: Vec<_> = (0..parts).map(|part| count * part / parts..count * (part + 1) / parts).collect();
                let parts = split_mut(&mut slots, &ranges).into_iter().zip(ranges);
                control.try_each(parts, fill)?;
            }
        }
        Ok(Self { adjacency, first: &adjacency.first, slots, excess })
    }

    /// Shares out the flow between each two neighbours among their arcs. Self-loops keep theirs.
    pub fn write_flow(mut self, bounds: impl Fn(usize) -> Bounds<A>, flow: &mut [A], control: &Control) -> Result<()> {
        let (two, places, slots) = (A::ONE + A::ONE, &self.adjacency.places[..], &mut self.slots[..]);
        for block in blocks(flow.len(), control) {
            for arc in block?.filter(|&arc| places[arc] != Adjacency::LOOP) {
                let ([ahead, back], (least, most)) = ([places[arc][0] as usize, places[arc][1] as usize], bounds(arc));
                prefetch(slots, places.get(arc + AHEAD).map_or(0, |later| later[0] as usize));
                // Each arc takes its own room out of the slots, and leaves the rest to the later arcs.
                let mut take = |place: usize, wanted: A| {
                    let room = slots[place].room();
                    slots[place].room = room - room.min(wanted);
                    room.min(wanted)
                };
                flow[arc] = if least == A::ZERO {
                    most - take(ahead, most)
                } else if most == A::ZERO {
                    least + take(back, -least)
                } else {
                    let (forwards, backwards) = (slots[ahead].room(), slots[back].room());
                    let amount = ((backwards - forwards) / two).clamp(least, most);
                    (slots[ahead].room, slots[back].room) = (forwards - most + amount, backwards - amount + least);
                    amount
                };
            }
        }
        Ok(())
    }

    pub fn n(&self) -> usize {
        self.excess.len()
    }

    #[inline]
    pub fn span(&self, vertex: u32) -> Range<usize> {
        self.first[vertex as usize] as usize..self.first[vertex as usize + 1] as usize
    }

    #[inline]
    pub fn slots_of(&self, vertex: u32) -> &[Slot<A>] {
        &self.slots[self.span(vertex)]
    }

    /// Sends a positive `amount` through a slot, and leaves the excesses to the caller.
    #[inline]
    pub fn send(&mut self, place: usize, amount: A) {
        let slot = &mut self.slots[place];
        let (room, opposite) = (slot.room() - amount, slot.opposite());
        (slot.room, slot.link) = (room, opposite | OPEN);
        let back = &mut self.slots[opposite as usize];
        (back.room, back.link) = (back.room() + amount, place as u32 | if room > A::ZERO { OPEN } else { 0 });
    }

    /// The first half of [`Residual::send`], which starts to fetch what the second half needs.
    #[inline]
    pub fn depart(&mut self, place: usize, amount: A) {
        let slot = self.slots[place];
        self.slots[place].room = slot.room() - amount;
        prefetch(&self.slots, slot.opposite() as usize);
        prefetch(&self.excess, slot.head as usize);
        prefetch(self.first, slot.head as usize);
    }

    /// The second half. Returns the vertex that was reached.
    #[inline]
    pub fn arrive(&mut self, place: usize, amount: A) -> u32 {
        let slot = &mut self.slots[place];
        slot.room = slot.room() + amount;
        self.send(place, amount);
        self.slots[place].head
    }

    /// Reverses every arc, so that deficits can be moved like excess.
    pub fn transpose(&mut self, control: &Control) -> Result<()> {
        self.excess.iter_mut().for_each(|excess| *excess = -*excess);
        in_blocks(self.slots.len(), control, |block| {
            for place in block {
                let opposite = self.slots[place].opposite() as usize;
                if place < opposite {
                    let (one, other) = (self.slots[place], self.slots[opposite]);
                    self.slots[place] = Slot { head: one.head, link: opposite as u32 | other.link & OPEN, ..other };
                    self.slots[opposite] = Slot { head: other.head, link: place as u32 | one.link & OPEN, ..one };
                }
            }
        })
    }

    /// All that the `seeds` reach, or with `backwards`, all that reach them.
    pub fn spread(&self, seeds: impl Iterator<Item = bool>, backwards: bool, control: &Control) -> Result<Vec<bool>> {
        let (mut found, mut done, mut pulse) = (Frontier::new(self.n()), 0, control.pulse());
        found.restart(seeds);
        let expand = if backwards { Self::expand::<true> } else { Self::expand::<false> };
        while done < found.len() {
            let level = std::mem::replace(&mut done, found.len())..done;
            expand(self, &mut found, level, &mut pulse)?;
        }
        Ok(found.seen)
    }

    /// Adds to `found` what is one step from `found[level]`, or with `BACKWARDS`, one step before it.
    pub fn expand<const BACKWARDS: bool>(
        &self,
        found: &mut Frontier,
        level: Range<usize>,
        pulse: &mut Pulse,
    ) -> Result<()> {
        for start in level.clone().step_by(BATCH) {
            let batch = start..level.end.min(start + BATCH);
            self.prefetch_slots(&found[batch.clone()]);
            for index in batch {
                let slots = self.slots_of(found[index]);
                found.offer(
                    slots.iter().map(|slot| (slot.head, if BACKWARDS { slot.leads_in() } else { slot.leads_out() })),
                );
                pulse.add(1 + slots.len())?;
            }
        }
        Ok(())
    }

    /// Whether fetching ahead would be wasted work.
    #[inline]
    pub fn fits_cache(&self) -> bool {
        self.slots.len() < 1 << 16
    }

    #[inline]
    pub fn prefetch_slots(&self, vertices: &[u32]) {
        if self.fits_cache() {
            return;
        }
        for &vertex in vertices {
            let span = self.span(vertex);
            prefetch(&self.slots, span.start);
            prefetch(&self.slots, span.start.midpoint(span.end));
            prefetch(&self.slots, span.end.wrapping_sub(1));
        }
    }
}
