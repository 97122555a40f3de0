//! From arcs to slots, and back. No table says where an arc's slots are: the way back repeats the way there.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{CACHED_SLOTS, OPEN, Residual, Slot};
use crate::Result;
use crate::base::blocks::{BLOCK, in_blocks};
use crate::base::control::Control;
use crate::base::groups::{Groups, take_next};
use crate::base::processor::{AHEAD, prefetch};
use crate::engines::flow::ties::InnerArcs;
use crate::numbers::Amount;
use crate::scale::ArcFlow;

/// Where the arcs lie in a residual network. `Room` gives how far an arc's flow can rise and fall.
pub struct Layout<'a, Room> {
    arcs: InnerArcs<'a>,
    room: Room,
    /// If all arcs between two vertices share a pair of slots: the arcs by their lower ends. Each is twice the place of
    /// its slot there, plus one if it points down, and then its number.
    shared: Option<Groups<[u32; 2]>>,
}

impl<'a, A: Amount, Room: Fn(usize) -> (A, A) + Copy> Layout<'a, Room> {
    /// With `shares_slots`, parallel and opposite arcs become one, which halves the search on a two-way network.
    pub fn new(
        arcs: InnerArcs<'a>,
        room: Room,
        shares_slots: bool,
        excess: Vec<A>,
        control: &Control,
    ) -> Result<(Self, Residual<A>)> {
        let mut shared = shares_slots.then(|| by_lower_ends(arcs, control)).transpose()?;
        let (first, slots) = match &mut shared {
            Some(by_lower) => shared_slots(by_lower, room, control)?,
            None => own_slots(arcs, room, control)?,
        };
        Ok((Self { arcs, room, shared }, Residual { first, slots, excess }))
    }

    /// Tells `visit` by how much each arc's flow has changed, if it has. Returns the excesses.
    pub fn changes(self, network: Residual<A>, mut visit: impl FnMut(ArcFlow<A>), control: &Control) -> Result<Vec<A>> {
        let (Residual { first: mut next, mut slots, excess }, Self { arcs, room, shared }) = (network, self);
        let Some(by_lower) = shared else {
            let fetch = slots.len() >= CACHED_SLOTS;
            in_blocks(arcs.tails.len(), control, |block| {
                for (arc, tail, head) in inner(arcs, block) {
                    if fetch && let Some(&later) = arcs.tails.get(arc + AHEAD) {
                        prefetch(&slots, next[later as usize] as usize);
                    }
                    let amount = room(arc).0 - slots[take_next(&mut next[tail as usize]) as usize].room();
                    next[head as usize] += 1;
                    if amount != A::ZERO {
                        visit(ArcFlow { arc: arc as u32, amount });
                    }
                }
            })?;
            return Ok(excess);
        };
        let mut pulse = control.pulse();
        for low in (0..arcs.n).step_by(256) {
            let items = &by_lower.items[by_lower.first[low] as usize..by_lower.first[arcs.n.min(low + 256)] as usize];
            // Without the room that it started with, a slot holds what has been sent down.
            for &[way, arc] in items {
                let ((rise, fall), slot) = (room(arc as usize), &mut slots[way as usize / 2]);
                slot.room = slot.room() - select_unpredictable(way % 2 == 1, fall, rise);
            }
            for &[way, arc] in items {
                let slot = &mut slots[way as usize / 2];
                if slot.room() != A::ZERO {
                    let along = |amount: A| select_unpredictable(way % 2 == 1, amount, -amount);
                    let (rise, fall) = room(arc as usize);
                    let amount = along(slot.room()).min(rise).max(-fall);
                    slot.room = slot.room() - along(amount);
                    if amount != A::ZERO {
                        visit(ArcFlow { arc, amount });
                    }
                }
            }
            pulse.add(256 + items.len())?;
        }
        Ok(excess)
    }
}

/// Each inner arc of the block, with its tail and its head.
#[inline(always)]
fn inner(arcs: InnerArcs, block: Range<usize>) -> impl Iterator<Item = (usize, u32, u32)> {
    let ends = arcs.tails[block.clone()].iter().zip(&arcs.heads[block.clone()]);
    block.zip(ends).map(|(arc, (&tail, &head))| (arc, tail, head)).filter(move |arc| arcs.joins(arc.1, arc.2))
}

#[inline(always)]
fn slot<A: Amount>(head: u32, opposite: u32, room: A, room_back: A) -> Slot<A> {
    Slot { head, link: opposite | (u32::from(room_back > A::ZERO) * OPEN), room }
}

/// Two slots for each arc, by a counting sort.
#[inline(never)]
fn own_slots<A: Amount>(
    arcs: InnerArcs,
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<(Vec<u32>, Vec<Slot<A>>)> {
    let (mut first, mut count) = (vec![0u32; arcs.n + 1], 0);
    // A vertex's cursor stops where the next vertex starts.
    let next = &mut first[1..];
    in_blocks(arcs.tails.len(), control, |block| {
        inner(arcs, block).for_each(|(_, tail, head)| [tail, head].into_iter().for_each(|end| next[end as usize] += 1));
    })?;
    next.iter_mut().for_each(|degree| count += std::mem::replace(degree, count));
    let mut slots: Vec<Slot<A>> = bytemuck::zeroed_vec(count as usize);
    let fetch = slots.len() >= CACHED_SLOTS;
    in_blocks(arcs.tails.len(), control, |block| {
        for (arc, tail, head) in inner(arcs, block) {
            if fetch && arc + AHEAD < arcs.tails.len() {
                prefetch(&slots, next[arcs.tails[arc + AHEAD] as usize] as usize);
                prefetch(&slots, next[arcs.heads[arc + AHEAD] as usize] as usize);
            }
            let ((rise, fall), [ahead, back]) = (room(arc), [tail, head].map(|end| take_next(&mut next[end as usize])));
            slots[ahead as usize] = slot(head, back, rise, fall);
            slots[back as usize] = slot(tail, ahead, fall, rise);
        }
    })?;
    Ok((first, slots))
}

/// Each arc as twice its upper end, plus one if it points down, and then its number. The last group has those not inner.
fn by_lower_ends(arcs: InnerArcs, control: &Control) -> Result<Groups<[u32; 2]>> {
    let InnerArcs { n, tails, heads, .. } = arcs;
    let lower =
        move |arc: usize| if arcs.joins(tails[arc], heads[arc]) { tails[arc].min(heads[arc]) } else { n as u32 };
    let item = move |arc: usize| [2 * tails[arc].max(heads[arc]) + u32::from(tails[arc] > heads[arc]), arc as u32];
    Groups::new(n + 1, tails.len(), lower, item, control)
}

/// Two slots for each two neighbours. It puts the place of each arc's lower slot in that of its upper end.
///
/// Half the arcs of a two-way network find their slots made, in no order that a branch could learn. So none is asked.
#[inline(never)]
fn shared_slots<A: Amount>(
    by_lower: &mut Groups<[u32; 2]>,
    room: impl Fn(usize) -> (A, A),
    control: &Control,
) -> Result<(Vec<u32>, Vec<Slot<A>>)> {
    /// What the lower neighbours have done at a vertex so far.
    #[derive(Clone, Copy, bytemuck::Zeroable)]
    struct Upper {
        /// The number of its slots, and later the place of the next.
        next: u32,
        /// One more than the place of the latest slot that leads here.
        met_at: u32,
    }
    let (starts, items, n) = (&by_lower.first[..], &mut by_lower.items[..], by_lower.first.len() - 2);
    let span = |low: usize| starts[low] as usize..starts[low + 1] as usize;
    let (mut uppers, mut first, mut count) = (bytemuck::zeroed_vec::<Upper>(n), Vec::with_capacity(n + 1), 0);
    let mut pulse = control.pulse();
    for low in 0..n {
        first.push(count);
        count += std::mem::replace(&mut uppers[low], Upper { next: count, met_at: 0 }).next;
        let own = count;
        for &[way, _] in &items[span(low)] {
            let upper = &mut uppers[way as usize / 2];
            let is_new = u32::from(upper.met_at <= own);
            (upper.next, upper.met_at, count) = (upper.next + is_new, own + 1, count + is_new);
        }
        pulse.add(1 + span(low).len())?;
    }
    first.push(count);

    let mut slots: Vec<Slot<A>> = bytemuck::zeroed_vec(count as usize);
    let fetch = items.len() > BLOCK;
    for low in 0..n {
        let own = uppers[low].next;
        let mut next = own;
        for index in span(low) {
            if fetch && let Some(upper) = items.get(index + AHEAD).and_then(|later| uppers.get(later[0] as usize / 2)) {
                prefetch(&slots, upper.next as usize);
            }
            let [way, arc] = items[index];
            let upper = &mut uppers[way as usize / 2];
            let is_new = upper.met_at <= own;
            next += u32::from(is_new);
            *upper = Upper {
                next: upper.next + u32::from(is_new),
                met_at: select_unpredictable(is_new, next, upper.met_at),
            };
            let (lower_place, upper_place) = (upper.met_at - 1, upper.next - 1);
            let (rise, fall) = room(arc as usize);
            let (up, down) = select_unpredictable(way % 2 == 1, (fall, rise), (rise, fall));
            let (up, down) = (up + slots[lower_place as usize].room(), down + slots[upper_place as usize].room());
            slots[lower_place as usize] = slot(way / 2, upper_place, up, down);
            slots[upper_place as usize] = slot(low as u32, lower_place, down, up);
            items[index][0] = 2 * lower_place + way % 2;
        }
        pulse.add(1 + span(low).len())?;
    }
    Ok((first, slots))
}
