//! From arcs to slots, and back.

use std::hint::select_unpredictable;

use super::{CACHED_SLOTS, OPEN, Residual, Slot};
use crate::Result;
use crate::base::blocks::blocks;
use crate::base::control::{Control, split_mut};
use crate::base::processor::{AHEAD, prefetch};
use crate::engines::flow::bounds::ArcBounds;
use crate::graph::adjacency::Adjacency;
use crate::numbers::Amount;

/// Each thread that fills slots reads all the arcs, so more than this many gain nothing.
const MOST_FILLERS: usize = 4;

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
        let mut slots = bytemuck::zeroed_vec(count);
        match control.parts(count).min(MOST_FILLERS) {
            1 if adjacency.merges => fill::<true, A>(&mut slots, &adjacency.places, ends, room, control)?,
            1 => fill::<false, A>(&mut slots, &adjacency.places, ends, room, control)?,
            parts => {
                let ranges: Vec<_> = (0..parts).map(|part| count * part / parts..count * (part + 1) / parts).collect();
                control.try_each(split_mut(&mut slots, &ranges).into_iter().zip(ranges), |(part, range)| {
                    fill_part(part, range.start as u32, &adjacency.places, ends, room, control)
                })?;
            }
        }
        Ok(Self { adjacency, first: &adjacency.first, slots, excess })
    }

    /// Shares out the flow between each two neighbours among their arcs. Self-loops keep theirs.
    pub fn write_flow(
        mut self,
        bounds: impl Fn(usize) -> ArcBounds<A> + Copy + Sync,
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
                    for (amount, (&[_, back], arc)) in flow[block].iter_mut().zip(arcs) {
                        if let Some(slot) = slots.get(back as usize) {
                            *amount = bounds(arc).0 + slot.room();
                        }
                    }
                }
                Ok(())
            });
        }
        for block in blocks(flow.len(), control) {
            let block = block?;
            for ((arc, written), pair) in block.clone().zip(&mut flow[block.clone()]).zip(&places[block]) {
                let [ahead, back] = pair.map(|place| place as usize);
                if ahead >= slots.len() {
                    continue;
                }
                let (least, most) = bounds(arc);
                if fetch {
                    prefetch(slots, places.get(arc + AHEAD).map_or(0, |later| later[0] as usize));
                }
                // Each arc takes its own room out of the slots, and leaves the rest to the later arcs.
                let mut take = |place: usize, wanted: A| {
                    let room = slots[place].room();
                    slots[place].room = room - room.min(wanted);
                    room.min(wanted)
                };
                *written = if least == A::ZERO {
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
}

/// Gives each arc's room to its slots. With `MERGES`, they may already hold that of other arcs.
#[inline(never)]
fn fill<const MERGES: bool, A: Amount>(
    slots: &mut [Slot<A>],
    places: &[[u32; 2]],
    (tails, heads): (&[u32], &[u32]),
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<()> {
    let fetch = slots.len() >= CACHED_SLOTS;
    for block in blocks(places.len(), control) {
        let block = block?;
        let ends = tails[block.clone()].iter().zip(&heads[block.clone()]);
        for ((arc, &[ahead, back]), (&tail, &head)) in block.clone().zip(&places[block]).zip(ends) {
            if fetch && let Some(later) = places.get(arc + AHEAD) {
                later.iter().for_each(|&place| prefetch(slots, place as usize));
            }
            if ahead as usize >= slots.len() {
                continue;
            }
            let (mut rise, mut fall) = room(arc);
            if MERGES {
                rise += slots[ahead as usize].room();
                fall += slots[back as usize].room();
            }
            slots[ahead as usize] = Slot { head, link: back | (u32::from(fall > A::ZERO) * OPEN), room: rise };
            slots[back as usize] = Slot { head: tail, link: ahead | (u32::from(rise > A::ZERO) * OPEN), room: fall };
        }
    }
    Ok(())
}

/// One thread's share of [`fill`]: the slots of `part`, which starts at the place `first`.
#[inline(never)]
fn fill_part<A: Amount>(
    part: &mut [Slot<A>],
    first: u32,
    places: &[[u32; 2]],
    (tails, heads): (&[u32], &[u32]),
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<()> {
    let (size, mut elsewhere) = (part.len() as u32, Slot::default());
    for block in blocks(places.len(), control) {
        let block = block?;
        let ends = tails[block.clone()].iter().zip(&heads[block.clone()]);
        for ((arc, &[ahead, back]), (&tail, &head)) in block.clone().zip(&places[block]).zip(ends) {
            if let Some(later) = places.get(arc + AHEAD) {
                later.iter().for_each(|place| prefetch(part, place.wrapping_sub(first).min(size) as usize));
            }
            if ahead.wrapping_sub(first) >= size && back.wrapping_sub(first) >= size {
                continue;
            }
            let mut add = |place: u32, opposite: u32, head: u32, room: A, room_back: A| {
                let index = place.wrapping_sub(first);
                elsewhere = Slot::default();
                let slot = select_unpredictable(index < size, &mut part[index.min(size - 1) as usize], &mut elsewhere);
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
