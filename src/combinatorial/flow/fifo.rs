//! First-in first-out push-relabel (Goldberg and Tarjan, 1988), for when much excess is near a deficit.
//!
//! Vertices are served in batches and their pushes arrive only when the batch ends, so that all their cache
//! misses overlap. A label may therefore overshoot: this engine makes progress, and another one finishes.

use super::labels::DEAD;
use super::residual::{BATCH, Residual};
use crate::Result;
use crate::control::Pulse;
use crate::graph::Amount;
use crate::graph::prefetch::prefetch;

/// Serves the vertices with excess for about `budget` slots' worth of work. Returns whether there were any.
pub fn serve<A: Amount>(
    network: &mut Residual<A>,
    label: &mut [u32],
    budget: usize,
    pulse: &mut Pulse,
) -> Result<bool> {
    let (mut turn, mut active) = (vec![0; network.n()], 0);
    for (vertex, (&excess, &label)) in network.excess.iter().zip(&*label).enumerate() {
        turn[active] = vertex as u32;
        active += usize::from((excess > A::ZERO) & (label != DEAD));
    }
    turn.truncate(active);
    let (mut next_turn, mut under_way, mut work) = (Vec::new(), Vec::new(), 0);
    while work < budget && !turn.is_empty() {
        let before = work;
        for (index, batch) in turn.chunks(BATCH).enumerate() {
            network.prefetch_slots(turn.chunks(BATCH).nth(index + 1).unwrap_or_default());
            for &vertex in batch {
                if !network.fits_cache() {
                    prefetch(&network.excess, vertex as usize);
                    network.slots_of(vertex).iter().for_each(|slot| prefetch(label, slot.head as usize));
                }
                work += network.span(vertex).len() + 4;
            }
            for &vertex in batch {
                if discharge(vertex, network, label, &mut under_way) {
                    next_turn.push(vertex);
                }
            }
            for (place, amount) in under_way.drain(..) {
                let head = network.arrive(place, amount);
                let excess = &mut network.excess[head as usize];
                let (len, activated) = (next_turn.len(), (*excess <= A::ZERO) & (*excess + amount > A::ZERO));
                *excess += amount;
                next_turn.push(head);
                next_turn.truncate(len + usize::from(activated));
            }
        }
        pulse.add(work - before)?;
        turn.clear();
        std::mem::swap(&mut turn, &mut next_turn);
    }
    Ok(work > 0)
}

/// Pushes to the lowest neighbours, and rises to just above the lowest that is left. Returns whether to come again.
#[inline]
fn discharge<A: Amount>(
    vertex: u32,
    network: &mut Residual<A>,
    label: &mut [u32],
    under_way: &mut Vec<(usize, A)>,
) -> bool {
    let span = network.span(vertex);
    let (mut best, mut second) = (u64::MAX, u64::MAX);
    for (place, slot) in span.clone().zip(&network.slots[span.clone()]) {
        let key = slot.rank(label, place);
        (best, second) = (best.min(key), second.min(best.max(key)));
    }
    let (mut lowest, mut place) = ((best >> 32) as u32, best as u32 as usize);
    let mut excess = network.excess[vertex as usize];
    if lowest != DEAD {
        loop {
            let slot = network.slots[place];
            let amount = excess.min(slot.room());
            network.depart(place, amount);
            under_way.push((place, amount));
            excess -= amount;
            if excess == A::ZERO {
                lowest = if amount == slot.room() { (second >> 32) as u32 } else { lowest };
                break;
            }
            let is_lowest = |&place: &usize| (network.slots[place].rank(label, place) >> 32) as u32 == lowest;
            let Some(next) = (place + 1..span.end).find(is_lowest) else { break };
            place = next;
        }
    }
    network.excess[vertex as usize] = excess;
    label[vertex as usize] = lowest.saturating_add(1);
    excess > A::ZERO && lowest != DEAD
}
