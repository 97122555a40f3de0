//! The residual network that all flow engines work on.

use std::ops::Range;

use crate::Result;
use crate::control::{Control, split_mut};
use crate::graph::Amount;
use crate::graph::adjacency::{Adjacency, in_blocks};

/// Set in [`Slot::link`] while the opposite slot has room, so that searches backwards need not fetch it.
const OPEN: u32 = 1 << 31;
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
        room: impl Fn(usize) -> (A, A) + Sync,
        excess: Vec<A>,
        control: &Control,
    ) -> Result<Self> {
        let count = adjacency.first[excess.len()] as usize;
        let mut slots = vec![Slot::default(); count];
        let fill = |(part, range): (&mut [Slot<A>], Range<usize>)| {
            let mut add = |place: u32, opposite: u32, head: u32, room: A, room_back: A| {
                if let Some(slot) = part.get_mut((place as usize).wrapping_sub(range.start)) {
                    let link = slot.link | opposite | if room_back > A::ZERO { OPEN } else { 0 };
                    *slot = Slot { head, link, room: slot.room() + room };
                }
            };
            in_blocks(tails.len(), control, |block| {
                for arc in block {
                    let ([ahead, back], (rise, fall)) = (adjacency.places[arc], room(arc));
                    add(ahead, back, heads[arc], rise, fall);
                    add(back, ahead, tails[arc], fall, rise);
                }
            })
        };
        match control.parts(count).min(MOST_FILLERS) {
            1 => fill((&mut slots, 0..count))?,
            parts => {
                let ranges: Vec<_> = (0..parts).map(|part| count * part / parts..count * (part + 1) / parts).collect();
                let parts = split_mut(&mut slots, &ranges).into_iter().zip(ranges);
                control.map(parts, fill).into_iter().collect::<Result<()>>()?;
            }
        }
        Ok(Self { adjacency, first: &adjacency.first, slots, excess })
    }

    /// Shares out the flow between each two neighbours among their arcs. Self-loops keep theirs.
    pub fn write_flow(mut self, bounds: impl Fn(usize) -> Bounds<A>, flow: &mut [A], control: &Control) -> Result<()> {
        let two = A::ONE + A::ONE;
        in_blocks(flow.len(), control, |block| {
            for arc in block.filter(|&arc| self.adjacency.places[arc] != Adjacency::LOOP) {
                let ([ahead, back], (least, most)) =
                    (self.adjacency.places[arc].map(|place| place as usize), bounds(arc));
                let amount = if least == A::ZERO {
                    most - self.slots[ahead].room().min(most)
                } else if most == A::ZERO {
                    least + self.slots[back].room().min(-least)
                } else {
                    ((self.slots[back].room() - self.slots[ahead].room()) / two).clamp(least, most)
                };
                // What remains in the two slots belongs to the later arcs.
                self.slots[ahead].room = self.slots[ahead].room() - (most - amount);
                self.slots[back].room = self.slots[back].room() - (amount - least);
                flow[arc] = amount;
            }
        })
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

    /// Marks all that the marked vertices reach, or with `backwards`, all that reach them.
    pub fn spread(&self, marked: &mut [bool], backwards: bool, control: &Control) -> Result<()> {
        let mut queue = Vec::with_capacity(self.n());
        queue.extend((0..self.n() as u32).filter(|&vertex| marked[vertex as usize]));
        let (mut done, mut pulse) = (0, control.pulse());
        while let Some(&vertex) = queue.get(done) {
            self.prefetch_ahead(&queue[done..]);
            for slot in self.slots_of(vertex) {
                if (if backwards { slot.leads_in() } else { slot.leads_out() }) & !marked[slot.head as usize] {
                    marked[slot.head as usize] = true;
                    queue.push(slot.head);
                }
            }
            done += 1;
            pulse.add(1 + self.span(vertex).len())?;
        }
        Ok(())
    }

    /// Starts to load what a search will need of the vertices `waiting` in its queue.
    #[inline]
    pub fn prefetch_ahead(&self, waiting: &[u32]) {
        if let Some(&later) = waiting.get(16) {
            prefetch(self.first, later as usize);
            let start = self.first[waiting[8] as usize] as usize;
            prefetch(&self.slots, start);
            prefetch(&self.slots, start + 64 / size_of::<Slot<A>>());
        }
    }
}

/// Hints that `items[index]` will be read soon. Any index will do.
#[inline]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}
