//! The residual network that all flow engines work on.

mod bundles;
mod layout;
mod terrain;

use std::ops::Range;

pub use layout::Layout;

use super::frontier::Frontier;
use super::ways::{Branch, FEW_SLOTS, Ways};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Pulse};
use crate::base::processor::{AHEAD, prefetch};
use crate::base::table::Table;
use crate::numbers::Amount;
use crate::policy::CACHED_SLOTS;

/// Set in [`Slot::link`] while the opposite slot has room, so that searches backwards need not fetch it.
const OPEN: u32 = 1 << 31;
/// A search looks for a stop after this many vertices.
const RUN: usize = 1024;

/// One direction between two neighbours. All that a search reads of it lies side by side.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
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
    pub fn label_beyond(&self, label: &[u32]) -> u32 {
        label[self.head as usize] | u32::from(self.room() == A::ZERO).wrapping_neg()
    }

    /// Orders slots by [`Slot::label_beyond`], and then by their `place`.
    #[inline(always)]
    pub fn rank(&self, label: &[u32], place: u32) -> u64 {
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
    pub first: Table<&'a [u32]>,
    pub all: Table<&'a mut [Slot<A>]>,
}

impl<A: Amount> Slots<'_, A> {
    #[inline(always)]
    pub fn span(&self, vertex: u32) -> Range<u32> {
        self.first[vertex]..self.first[vertex + 1]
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

impl<A: Amount> Ways<A> for Slots<'_, A> {
    #[inline(always)]
    fn rewind(&mut self, vertex: u32) -> u32 {
        self.first[vertex]
    }

    #[inline(always)]
    fn lowest_of_few(&self, vertex: u32, label: &[u32], work: &mut usize) -> Option<(u32, u32)> {
        let span = Some(self.span(vertex)).filter(|span| span.end - span.start <= FEW_SLOTS)?;
        *work += span.len();
        let rank =
            (span.start..).zip(&self.all[span]).map(|(place, slot)| slot.rank(label, place)).fold(u64::MAX, u64::min);
        Some(((rank >> 32) as u32, rank as u32))
    }

    #[inline(always)]
    fn branch(&self, place: u32) -> Branch<A> {
        let slot = self.all[place];
        prefetch(&self.all, slot.opposite() as usize);
        Branch { parent: slot.head, places: [place, slot.opposite()], room: slot.room() }
    }

    #[inline(always)]
    fn width(&self, places: [u32; 2]) -> A {
        self.all[places[0]].room() + self.all[places[1]].room()
    }

    #[inline(always)]
    fn way_down(&mut self, vertex: u32, current: &mut u32, label: &[u32], work: &mut usize) -> Option<Branch<A>> {
        let (from, end, level) = (*current, self.span(vertex).end, label[vertex as usize]);
        let offset = self.all[from..end].iter().position(|slot| slot.label_beyond(label) < level);
        *current = offset.map_or(end, |offset| from + offset as u32);
        *work += (*current - from) as usize;
        offset.map(|_| self.branch(*current))
    }

    #[inline(always)]
    fn release(&mut self, _: [u32; 2], places: [u32; 2], room: A) {
        self.set_rooms(places, [room, self.width(places) - room]);
    }

    #[inline(always)]
    fn fits_cache(&self) -> bool {
        self.all.len() < CACHED_SLOTS
    }

    #[inline(always)]
    fn prepare(&self, vertex: u32) {
        let start = self.first[vertex] as usize;
        prefetch(&self.all, start);
        prefetch(&self.all, start + 5);
    }
}

pub struct Residual<A> {
    /// Vertex `v` owns the slots `first[v]..first[v + 1]`.
    pub first: Vec<u32>,
    pub slots: Vec<Slot<A>>,
    /// What each vertex still has to send; negative for a deficit.
    pub excess: Vec<A>,
}

impl<A: Amount> Residual<A> {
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
        (Slots { first: Table(&self.first), all: Table(&mut self.slots) }, &mut self.excess)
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
        for start in level.clone().step_by(RUN) {
            let (run, graph) = (start..level.end.min(start + RUN), (&self.first[..], &self.slots[..]));
            pulse.add(if self.fits_cache() {
                found.expand::<false, _>(run, graph, take)
            } else {
                found.expand::<true, _>(run, graph, take)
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
