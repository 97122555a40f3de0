//! From arcs to slots, and back. No table says where an arc's slots are: the way back repeats the way there.

use std::ops::Range;

use super::bundles::{Members, bundle};
use super::{OPEN, Residual, Slot};
use crate::Result;
use crate::base::blocks::{blocks, in_blocks};
use crate::base::control::Control;
use crate::base::groups::{cursors, take_next};
use crate::base::processor::{FAR_AHEAD, prefetch};
use crate::base::sieve::sift;
use crate::engines::flow::ties::InnerArcs;
use crate::numbers::Amount;
use crate::policy::CACHED_SLOTS;
use crate::scale::ArcFlow;

/// Where the arcs lie in a residual network. `Room` gives how far an arc's flow can rise and fall.
pub struct Layout<'a, A, Room> {
    arcs: InnerArcs<'a>,
    room: Room,
    /// If the slots are those of bundles: their arcs, and how much each could carry up at the start.
    bundled: Option<(Members, Vec<A>)>,
}

impl<'a, A: Amount, Room: Fn(usize) -> (A, A) + Copy> Layout<'a, A, Room> {
    /// With `shares_slots`, parallel and opposite arcs become one.
    pub fn new(
        arcs: InnerArcs<'a>,
        room: Room,
        shares_slots: bool,
        excess: Vec<A>,
        control: &Control,
    ) -> Result<(Self, Residual<A>)> {
        if !shares_slots {
            let ends = move |arc: usize| [arcs.tails[arc], arcs.heads[arc]];
            let network =
                lay_out(arcs.tails.len(), ends, move |[tail, head]| arcs.joins(tail, head), room, excess, control)?;
            return Ok((Self { arcs, room, bundled: None }, network));
        }
        let (bundles, members) = bundle(arcs, room, control)?;
        let bundles = &bundles[..];
        let rooms = move |bundle: usize| bundles[bundle].rooms.into();
        let network = lay_out(bundles.len(), move |bundle| bundles[bundle].ends, |_| true, rooms, excess, control)?;
        let rises = bundles.iter().map(|bundle| bundle.rooms[0]).collect();
        Ok((Self { arcs, room, bundled: Some((members, rises)) }, network))
    }

    /// By how much each arc's flow has changed, if it has, in the arcs' order.
    pub fn changes(self, network: &Residual<A>, control: &Control) -> Result<Vec<ArcFlow<A>>> {
        let Self { arcs, room, bundled } = self;
        let slots = &network.slots[..];
        if let Some((members, mut sent)) = bundled {
            // The slots that lead up are in the order of their bundles.
            let mut bundle = 0;
            in_blocks(slots.len(), control, |block| {
                for (place, slot) in block.clone().zip(&slots[block]) {
                    let leads_up = slot.opposite() as usize > place;
                    if let Some(sent) = sent.get_mut(bundle) {
                        *sent -= std::hint::select_unpredictable(leads_up, slot.room(), A::ZERO);
                    }
                    bundle += usize::from(leads_up);
                }
            })?;
            return members.share(sent, arcs.tails.len(), room, control);
        }
        let mut next = network.first.clone();
        let mut changes = Vec::with_capacity(arcs.tails.len());
        let fetch = !network.fits_cache();
        in_blocks(arcs.tails.len(), control, |block| {
            let change = |(arc, tail, head): (usize, u32, u32)| {
                if fetch && let Some(&later) = arcs.tails.get(arc + FAR_AHEAD) {
                    prefetch(slots, next[later as usize] as usize);
                }
                let amount = room(arc).0 - slots[take_next(&mut next[tail as usize]) as usize].room();
                next[head as usize] += 1;
                (ArcFlow { arc: arc as u32, amount }, amount != A::ZERO)
            };
            sift(&mut changes, inner(arcs, block).map(change));
        })?;
        Ok(changes)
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

/// Two slots for each of `m` arcs whose `ends` are inner, by a counting sort.
#[inline(never)]
fn lay_out<A: Amount>(
    m: usize,
    ends: impl Fn(usize) -> [u32; 2] + Copy,
    are_inner: impl Fn([u32; 2]) -> bool + Copy,
    room: impl Fn(usize) -> (A, A) + Copy,
    excess: Vec<A>,
    control: &Control,
) -> Result<Residual<A>> {
    let count = move |block: Range<usize>, degrees: &mut [u32]| {
        for [tail, head] in block.map(ends).filter(|&ends| are_inner(ends)) {
            degrees[tail as usize] += 1;
            degrees[head as usize] += 1;
        }
    };
    let (mut first, len) = cursors(excess.len(), m, count, control)?;
    let mut slots: Vec<Slot<A>> = bytemuck::zeroed_vec(len);
    let fetched = if len < CACHED_SLOTS { 0 } else { m - FAR_AHEAD };
    for block in blocks(m, control) {
        let next = &mut first[1..];
        let slots = &mut slots[..];
        for arc in block? {
            if arc < fetched {
                ends(arc + FAR_AHEAD).into_iter().for_each(|end| prefetch(slots, next[end as usize] as usize));
            }
            let [tail, head] = ends(arc);
            if are_inner([tail, head]) {
                let (rise, fall) = room(arc);
                let ahead = take_next(&mut next[tail as usize]);
                let back = take_next(&mut next[head as usize]);
                slots[ahead as usize] = slot(head, back, rise, fall);
                slots[back as usize] = slot(tail, ahead, fall, rise);
            }
        }
    }
    Ok(Residual { first, slots, excess })
}
