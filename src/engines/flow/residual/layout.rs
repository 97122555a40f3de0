//! From arcs to slots, and back. No table says where an arc's slots are: the way back repeats the way there.

use std::ops::Range;

use super::bundles::{Bundles, Members};
use super::{OPEN, Residual, Slot};
use crate::Result;
use crate::base::blocks::in_blocks;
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
            return Ok((Self { arcs, room, bundled: None }, lay_out(arcs, room, excess, control)?));
        }
        let Bundles { lower, upper, rise, fall, members } = Bundles::new(arcs, room, control)?;
        let bundles = InnerArcs::without_terminals(arcs.n, &lower, &upper);
        let network = lay_out(bundles, |bundle| (rise[bundle], fall[bundle]), excess, control)?;
        Ok((Self { arcs, room, bundled: Some((members, rise)) }, network))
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

/// Two slots for each arc, by a counting sort.
#[inline(never)]
fn lay_out<A: Amount>(
    arcs: InnerArcs,
    room: impl Fn(usize) -> (A, A),
    excess: Vec<A>,
    control: &Control,
) -> Result<Residual<A>> {
    let count = |block, degrees: &mut [u32]| {
        inner(arcs, block)
            .for_each(|(_, tail, head)| [tail, head].into_iter().for_each(|end| degrees[end as usize] += 1));
    };
    let (mut first, len) = cursors(arcs.n, arcs.tails.len(), count, control)?;
    let next = &mut first[1..];
    let mut slots: Vec<Slot<A>> = bytemuck::zeroed_vec(len);
    let fetch = slots.len() >= CACHED_SLOTS;
    in_blocks(arcs.tails.len(), control, |block| {
        for (arc, tail, head) in inner(arcs, block) {
            if fetch && arc + FAR_AHEAD < arcs.tails.len() {
                prefetch(&slots, next[arcs.tails[arc + FAR_AHEAD] as usize] as usize);
                prefetch(&slots, next[arcs.heads[arc + FAR_AHEAD] as usize] as usize);
            }
            let (rise, fall) = room(arc);
            let [ahead, back] = [tail, head].map(|end| take_next(&mut next[end as usize]));
            slots[ahead as usize] = slot(head, back, rise, fall);
            slots[back as usize] = slot(tail, ahead, fall, rise);
        }
    })?;
    Ok(Residual { first, slots, excess })
}
