//! Chooses the engine for each round. A round starts from exact labels and lasts about one pass over the slots.
//!
//! The first-in first-out engine does the least work for a push, so it wins where excess has not far to go,
//! or where arcs are too narrow for it to travel in bulk. Elsewhere pseudoflow wins by gathering it first.

use super::augmenting::Path;
use super::fifo;
use super::labels::{DEAD, Labels};
use super::pseudoflow::Forest;
use super::residual::Residual;
use crate::Result;
use crate::control::Control;
use crate::graph::Amount;

/// From a warm start, this many rounds go to whole augmenting paths, which disturb the flow least.
const WHOLE_PATH_ROUNDS: usize = 3;
/// Deficits are near if at least one vertex in this many has one.
const NEAR: usize = 32;
/// Arcs are narrow if three slots in four have no more room than this.
const NARROW: i128 = 4;
/// The first-in first-out engine has no bound of its own, so it hands over after this many rounds.
const NEAR_ROUNDS: usize = 20;
const NARROW_ROUNDS: usize = 100;
/// With fewer slots than this everything is in the cache, and exact labels are all that helps.
const SMALL: usize = 256;

/// Routes all the excess that can reach a deficit without passing a `closed` vertex.
pub fn route<A: Amount>(network: &mut Residual<A>, closed: &[bool], warm: bool, control: &Control) -> Result<()> {
    let pass = network.slots.len() + 4 * network.n();
    let near = NEAR * network.excess.iter().filter(|&&excess| excess < A::ZERO).count() >= network.n();
    let path_rounds = if warm { WHOLE_PATH_ROUNDS } else { 0 };
    let fifo_rounds = match (network.slots.len() < SMALL, near) {
        (true, _) => 0,
        _ if is_narrow(network) => NARROW_ROUNDS,
        (_, true) => NEAR_ROUNDS,
        (_, false) => 0,
    };
    let (mut labels, mut path, mut forest) = (Labels::new(network.n()), Path::default(), Forest::default());
    let mut pulse = control.pulse();
    if near && !warm && fifo_rounds > 0 {
        let flat = |(&excess, &closed): (&A, &bool)| if closed { DEAD } else { u32::from(excess >= A::ZERO) };
        labels
            .label
            .iter_mut()
            .zip(network.excess.iter().zip(closed).map(flat))
            .for_each(|(label, flat)| *label = flat);
        fifo::serve(network, &mut labels.label, pass / 2, &mut pulse)?;
    }
    for round in 0.. {
        if network.excess.iter().all(|&excess| excess <= A::ZERO) {
            break;
        }
        labels.relabel_all(network, closed, control)?;
        if (path_rounds..path_rounds + fifo_rounds).contains(&round) {
            if !fifo::serve(network, &mut labels.label, pass / 2, &mut pulse)? {
                break;
            }
            continue;
        }
        labels.activate_all(network);
        forest.reset(if round < path_rounds { 0 } else { network.n() });
        while labels.work < 3 * pass / 2 {
            let Some(vertex) = labels.pop(network) else {
                return Ok(());
            };
            let before = labels.work;
            if round < path_rounds {
                path.discharge(vertex, 2 * pass, network, &mut labels, &mut pulse)?;
            } else {
                forest.process(vertex, network, &mut labels);
                pulse.add(labels.work - before)?;
            }
        }
    }
    Ok(())
}

/// Judges by a sample of the slots that have room.
fn is_narrow<A: Amount>(network: &Residual<A>) -> bool {
    let sample = network.slots.iter().step_by((network.slots.len() / 256) | 1).filter(|slot| slot.leads_out());
    let wide = sample.clone().filter(|slot| slot.room().to_i128() > NARROW).count();
    4 * wide <= sample.count()
}
