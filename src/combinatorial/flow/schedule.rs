//! Chooses the engine for each round. A round starts from exact labels and lasts a pass or a few over the slots.
//!
//! The first-in first-out engine does the least work for a push, so it wins where excess has not far to go,
//! or where arcs are too narrow for it to travel in bulk. Elsewhere pseudoflow wins by gathering it first.

use super::fifo::Fifo;
use super::labels::{DEAD, HeightLabels};
use super::pseudoflow::Pseudoflow;
use super::residual::Residual;
use crate::Result;
use crate::control::Control;
use crate::graph::Amount;

/// Deficits are near if at least one vertex in this many has one.
const NEAR: usize = 32;
/// Arcs are narrow if three slots in four have no more room than this.
const NARROW: i128 = 4;
/// The first-in first-out engine has no bound of its own, so it hands over after this many rounds.
const NEAR_ROUNDS: usize = 20;
const NARROW_ROUNDS: usize = 100;
/// A forest pays for being kept, so its rounds last this many passes.
const FOREST_PASSES: usize = 3;
/// For a caller that has no other way to go on.
pub const UNLIMITED: usize = usize::MAX;
/// With fewer slots than this everything is in the cache, and exact labels are all that helps.
const SMALL: usize = 256;

/// What the engines start from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// No flow, in a solve that a caller may be watching.
    Watched,
    Cold,
    /// Nearly the answer. Nothing moves before the labels are exact, which disturbs it least.
    Warm,
}

/// Routes all the excess that can reach a deficit without passing a `closed` vertex.
/// Returns false if `forest_rounds` rounds of pseudoflow were not enough.
pub fn route<A: Amount>(
    network: &mut Residual<A>,
    closed: &[bool],
    start: Start,
    forest_rounds: usize,
    control: &Control,
) -> Result<bool> {
    let is_done = |network: &Residual<A>| network.excess.iter().all(|&excess| excess <= A::ZERO);
    if is_done(network) {
        return Ok(true);
    }
    let pass = network.slots.len() + 4 * network.n();
    let near = NEAR * network.excess.iter().filter(|&&excess| excess < A::ZERO).count() >= network.n();
    let fifo_rounds = match (network.slots.len() < SMALL, near) {
        (true, _) => 0,
        _ if is_narrow(network) => NARROW_ROUNDS,
        (_, true) => NEAR_ROUNDS,
        (_, false) => 0,
    };
    let (mut labels, mut queue, mut forest) = (HeightLabels::new(network.n()), Fifo::default(), Pseudoflow::default());
    let (mut pulse, mut most_unsettled) = (control.pulse(), 0.0);
    if start != Start::Warm && fifo_rounds > 0 {
        // Much excess arrives with no search at all: every vertex is first taken to be next to a deficit.
        let flat = |(&excess, &closed): (&A, &bool)| if closed { DEAD } else { u32::from(excess >= A::ZERO) };
        labels
            .label
            .iter_mut()
            .zip(network.excess.iter().zip(closed).map(flat))
            .for_each(|(label, flat)| *label = flat);
        queue.serve(network, &mut labels.label, pass, &mut pulse)?;
    }
    for round in 0.. {
        if is_done(network) {
            break;
        }
        if round >= fifo_rounds && round - fifo_rounds == forest_rounds {
            return Ok(false);
        }
        labels.relabel_all(network, closed, control)?;
        if start == Start::Watched {
            control.show(round + 1, "round", || {
                let unsettled = unsettled(network, &labels).ln_1p();
                most_unsettled = unsettled.max(most_unsettled);
                if unsettled > 0.0 { 1.0 - unsettled / most_unsettled } else { 1.0 }
            })?;
        }
        let unfinished = if round < fifo_rounds {
            // On narrow arcs labels go stale sooner, but in the cache a search costs more beside the pushes.
            let budget = if fifo_rounds == NARROW_ROUNDS && !network.fits_cache() { pass / 2 } else { pass };
            queue.serve(network, &mut labels.label, budget, &mut pulse)?
        } else {
            forest.serve(network, &mut labels, FOREST_PASSES * pass, &mut pulse)?
        };
        if !unfinished {
            break;
        }
    }
    Ok(true)
}

/// The excess that may still reach a deficit.
fn unsettled<A: Amount>(network: &Residual<A>, labels: &HeightLabels) -> f64 {
    let alive = network.excess.iter().zip(&labels.label).filter(|(_, label)| **label != DEAD);
    alive.map(|(excess, _)| excess.to_f64().max(0.0)).sum()
}

/// Judges by a sample of the slots that have room.
fn is_narrow<A: Amount>(network: &Residual<A>) -> bool {
    let sample = network.slots.iter().step_by((network.slots.len() / 256) | 1).filter(|slot| slot.leads_out());
    let wide = sample.clone().filter(|slot| slot.room().to_i128() > NARROW).count();
    4 * wide <= sample.count()
}
