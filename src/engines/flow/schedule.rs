//! Routes excess by three engines, each going on from where the last stopped: forests and push-relabel for as long as the
//! policy gives them, and then pseudoflow. A round of the last two
//! starts from exact labels, and lasts a pass or a few over the slots.

use super::fifo::Fifo;
use super::labels::{DEAD, HeightLabels};
use super::pseudoflow::Pseudoflow;
use super::residual::Residual;
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp, RoutingFeatures};

/// Pseudoflow's branches pay for being kept, so its rounds last this many passes.
const PSEUDOFLOW_PASSES: usize = 3;
/// The policy sees about this many slots.
const SAMPLE: usize = 256;
const FORESTS: &str = "forests";

/// What the engines start from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// No flow, in a solve that a caller may be watching.
    Watched,
    Cold,
    /// Nearly the answer. Nothing moves before the labels are exact, which disturbs it least.
    Warm,
    /// A flow on arcs that never fill, with excess and deficits all over.
    Spread,
}

/// Routes all the excess that can reach a deficit without passing a `closed` vertex.
/// The `budget` counts rounds of pseudoflow. Returns the name of the engine that ran last.
pub fn route<A: Amount>(
    network: &mut Residual<A>,
    closed: &[bool],
    start: Start,
    mut budget: Budget,
    control: &Control,
) -> Result<Budgeted<&'static str>> {
    let is_done = |network: &Residual<A>| network.excess.iter().all(|&excess| excess <= A::ZERO);
    if is_done(network) {
        return Ok(Ok(FORESTS));
    }
    let (pass, features) = (network.slots.len() + 4 * network.n(), features(network));
    if start != Start::Spread
        && let Some(budget) = policy::forest_opening(features, start == Start::Warm, pass)
        && network.route_by_forests(closed, budget, control)?.is_ok()
    {
        return Ok(Ok(FORESTS));
    }
    let opening = if start == Start::Spread { policy::SPREAD_OPENING } else { policy::fifo_opening(features) };
    let (mut labels, mut fifo, mut pseudoflow) =
        (HeightLabels::new(network.n()), Fifo::default(), Pseudoflow::default());
    let (mut pulse, mut most_unsettled, mut is_turned) = (control.pulse(), 0.0, false);
    if matches!(start, Start::Watched | Start::Cold) && opening.rounds > 0 {
        // Much excess arrives with no search at all: every vertex is first taken to be next to a deficit.
        for ((label, &excess), &closed) in labels.label.iter_mut().zip(&network.excess).zip(closed) {
            *label = if closed { DEAD } else { u32::from(excess >= A::ZERO) };
        }
        fifo.serve(network, &mut labels.label, pass, &mut pulse)?;
    }
    let mut engine = "push-relabel";
    for round in 0.. {
        if is_done(network) {
            break;
        }
        if round >= opening.rounds && !budget.spend(1) {
            return Ok(Err(GaveUp));
        }
        if start == Start::Watched && policy::turns_round(round.saturating_sub(opening.rounds)) {
            network.transpose(control)?;
            is_turned = !is_turned;
        }
        control.check()?;
        labels.relabel_all(network, closed, control)?;
        control.check()?;
        if start == Start::Watched {
            control.show(round + 1, "round", || {
                let unsettled = unsettled(network, &labels).ln_1p();
                most_unsettled = unsettled.max(most_unsettled);
                if unsettled > 0.0 { 1.0 - unsettled / most_unsettled } else { 1.0 }
            })?;
        }
        let unfinished = if round < opening.rounds {
            fifo.serve(network, &mut labels.label, pass / opening.rounds_per_pass, &mut pulse)?
        } else {
            engine = "pseudoflow";
            pseudoflow.serve(network, &mut labels, PSEUDOFLOW_PASSES * pass, &mut pulse)?
        };
        if !unfinished {
            break;
        }
    }
    if is_turned {
        network.transpose(control)?;
    }
    Ok(Ok(engine))
}

/// The excess that may still reach a deficit.
fn unsettled<A: Amount>(network: &Residual<A>, labels: &HeightLabels) -> f64 {
    let alive = network.excess.iter().zip(&labels.label).filter(|(_, label)| **label != DEAD);
    alive.map(|(excess, _)| excess.to_f64().max(0.0)).sum()
}

fn features<A: Amount>(network: &Residual<A>) -> RoutingFeatures {
    let sample = network.slots.iter().step_by((network.slots.len() / SAMPLE) | 1).filter(|slot| slot.leads_out());
    RoutingFeatures::measure(&network.excess, sample.map(|slot| slot.room()), network.fits_cache())
}
