//! The residual network that all flow engines work on.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::frontier::Frontier;
use crate::Result;
use crate::control::{Control, Pulse, split_mut};
use crate::graph::Amount;
use crate::graph::adjacency::Adjacency;
use crate::graph::blocks::{blocks, in_blocks};
use crate::graph::prefetch::{AHEAD, prefetch};
use crate::graph::trusted::Trusted;

/// Set in [`Slot::link`] while the opposite slot has room, so that searches backwards need not fetch it.
const OPEN: u32 = 1 << 31;
/// Fewer slots than this fit the cache.
const CACHED_SLOTS: usize = 1 << 16;
/// A search looks for a stop after this many vertices.
const RUN: usize = 1024;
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

    /// The label of `head`, or [`DEAD`](super::labels::DEAD) if the slot is full.
    #[inline(always)]
    pub fn label_beyond(&self, label: &Trusted<u32>) -> u32 {
        label[self.head] | u32::from(self.room() == A::ZERO).wrapping_neg()
    }

    /// Orders slots by [`Slot::label_beyond`], and then by their `place`.
    #[inline(always)]
    pub fn rank(&self, label: &Trusted<u32>, place: u32) -> u64 {
        u64::from(self.label_beyond(label)) << 32 | u64::from(place)
    }

    /// Whether `head` can send more this way.
    #[inline]
    pub fn leads_in(&self) -> bool {
        self.link & OPEN != 0
    }
}

/// The slots as the engines use them: by vertices, and by places within their spans or opposite those.
pub struct Slots<'a, A> {
    pub first: &'a Trusted<u32>,
    pub all: &'a mut Trusted<Slot<A>>,
}

impl<A: Amount> Slots<'_, A> {
    #[inline(always)]
    pub fn span(&self, vertex: u32) -> Range<u32> {
        self.first[vertex]..self.first[vertex + 1]
    }

    /// The lowest label that `vertex` can send to, and the place of the first slot that leads there.
    #[inline(always)]
    pub fn lowest(&self, vertex: u32, label: &Trusted<u32>) -> (u32, u32) {
        let slots = (self.first[vertex]..).zip(&self.all[self.span(vertex)]);
        let rank = slots.map(|(place, slot)| slot.rank(label, place)).fold(u64::MAX, u64::min);
        ((rank >> 32) as u32, rank as u32)
    }

    /// Sets the rooms of two opposite slots.
    #[inline(always)]
    pub fn set_rooms(&mut self, places: [u32; 2], rooms: [A; 2]) {
        for (own, other) in [(0, 1), (1, 0)] {
            let slot = &mut self.all[places[own]];
            (slot.room, slot.link) = (rooms[own], places[other] | (u32::from(rooms[other] > A::ZERO) * OPEN));
        }
    }

    /// Sends `amount` through a slot, and leaves the excesses to the caller.
    #[inline(always)]
    pub fn send(&mut self, place: u32, amount: A) {
        let slot = self.all[place];
        self.set_rooms([place, slot.opposite()], [slot.room() - amount, self.all[slot.opposite()].room() + amount]);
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
        ends: (&[u32], &[u32]),
        room: impl Fn(usize) -> (A, A) + Copy + Sync,
        excess: Vec<A>,
        control: &Control,
    ) -> Result<Self> {
        let count = adjacency.first[excess.len()] as usize;
        let mut slots = control.collect(count, |_| Slot::default());
        match control.parts(count).min(MOST_FILLERS) {
            1 => fill::<true, A>(&mut slots, 0, &adjacency.places, ends, room, control)?,
            parts => {
                let ranges: Vec<_> = (0..parts).map(|part| count * part / parts..count * (part + 1) / parts).collect();
                control.try_each(split_mut(&mut slots, &ranges).into_iter().zip(ranges), |(part, range)| {
                    fill::<false, A>(part, range.start as u32, &adjacency.places, ends, room, control)
                })?;
            }
        }
        Ok(Self { adjacency, first: &adjacency.first, slots, excess })
    }

    /// Shares out the flow between each two neighbours among their arcs. Self-loops keep theirs.
    pub fn write_flow(
        mut self,
        bounds: impl Fn(usize) -> Bounds<A> + Copy + Sync,
        flow: &mut [A],
        control: &Control,
    ) -> Result<()> {
        let fetch = !self.fits_cache();
        let (two, places, slots) = (A::ONE + A::ONE, &self.adjacency.places[..flow.len()], &mut self.slots[..]);
        if !self.adjacency.merges {
            return control.try_each_part(flow, |flow, first| {
                let (bounds, slots) = (bounds, &*slots);
                for block in blocks(flow.len(), control) {
                    let block = block?;
                    let arcs = places[first + block.start..].iter().zip(first + block.start..);
                    for (amount, (&[ahead, _], arc)) in flow[block].iter_mut().zip(arcs) {
                        if let Some(slot) = slots.get(ahead as usize) {
                            *amount = bounds(arc).1 - slot.room();
                        }
                    }
                }
                Ok(())
            });
        }
        for block in blocks(flow.len(), control) {
            for arc in block?.filter(|&arc| places[arc][0] != Adjacency::LOOP[0]) {
                let ([ahead, back], (least, most)) = ([places[arc][0] as usize, places[arc][1] as usize], bounds(arc));
                if fetch {
                    prefetch(slots, places.get(arc + AHEAD).map_or(0, |later| later[0] as usize));
                }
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
    pub fn slots_of(&self, vertex: u32) -> &[Slot<A>] {
        &self.slots[self.first[vertex as usize] as usize..self.first[vertex as usize + 1] as usize]
    }

    /// The slots and the excesses, to change.
    #[inline(always)]
    pub fn split(&mut self) -> (Slots<'_, A>, &mut [A]) {
        // SAFETY: the adjacency gives each vertex a span of the slots, and each slot a head and an opposite.
        let (first, all) = unsafe { (Trusted::new(self.first), Trusted::new_mut(&mut self.slots)) };
        (Slots { first, all }, &mut self.excess)
    }

    /// Reverses every arc, so that deficits can be moved like excess.
    pub fn transpose(&mut self, control: &Control) -> Result<()> {
        self.excess.iter_mut().for_each(|excess| *excess = -*excess);
        in_blocks(self.slots.len(), control, |block| {
            for place in block {
                let later = self.slots.get(place + 2 * AHEAD).map_or(0, |later| later.opposite() as usize);
                prefetch(&self.slots, later.max(place));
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
        let take = |slot: &Slot<A>| (slot.head, if BACKWARDS { slot.leads_in() } else { slot.leads_out() });
        assert_eq!(found.seen.len(), self.n());
        for start in level.clone().step_by(RUN) {
            let (run, graph) = (start..level.end.min(start + RUN), (self.first, &self.slots[..]));
            // SAFETY: the adjacency gives each vertex a span of the slots, and each slot a head.
            pulse.add(unsafe {
                if self.fits_cache() {
                    found.expand::<false, _>(run, graph, take)
                } else {
                    found.expand::<true, _>(run, graph, take)
                }
            })?;
        }
        Ok(())
    }

    /// Whether fetching ahead would be wasted work.
    #[inline]
    pub fn fits_cache(&self) -> bool {
        self.slots.len() < CACHED_SLOTS
    }
}

/// Adds each arc's room to those of its slots that lie in `part`, which starts at the place `first`, or is `WHOLE`.
#[inline(never)]
fn fill<const WHOLE: bool, A: Amount>(
    part: &mut [Slot<A>],
    first: u32,
    places: &[[u32; 2]],
    (tails, heads): (&[u32], &[u32]),
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<()> {
    let (first, size, mut elsewhere) = (if WHOLE { 0 } else { first }, part.len() as u32, Slot::default());
    let fetch = !WHOLE || part.len() >= CACHED_SLOTS;
    for block in blocks(places.len(), control) {
        let block = block?;
        let ends = tails[block.clone()].iter().zip(&heads[block.clone()]);
        for ((arc, &[ahead, back]), (&tail, &head)) in block.clone().zip(&places[block]).zip(ends) {
            if fetch && let Some(later) = places.get(arc + AHEAD) {
                later.iter().for_each(|place| prefetch(part, place.wrapping_sub(first).min(size) as usize));
            }
            if ahead.wrapping_sub(first) >= size && (WHOLE || back.wrapping_sub(first) >= size) {
                continue;
            }
            let mut add = |place: u32, opposite: u32, head: u32, room: A, room_back: A| {
                let index = place.wrapping_sub(first);
                let slot = if WHOLE {
                    &mut part[index as usize]
                } else {
                    elsewhere = Slot::default();
                    select_unpredictable(index < size, &mut part[index.min(size - 1) as usize], &mut elsewhere)
                };
                let link = slot.link | opposite | (u32::from(room_back > A::ZERO) * OPEN);
                *slot = Slot { head, link, room: slot.room() + room };
            };
            let (rise, fall) = room(arc);
            add(ahead, back, head, rise, fall);
            add(back, ahead, tail, fall, rise);
        }
    }
    Ok(())
}
