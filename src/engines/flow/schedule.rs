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
use crate::policy::{self, Budget, Budgeted, GaveUp, RoutingFeatures, Start, Turning};

/// Pseudoflow's branches pay for being kept, so its rounds last this many passes.
const PSEUDOFLOW_PASSES: usize = 3;
/// The policy sees about this many slots.
const SAMPLE: usize = 256;
const FORESTS: &str = "forests";

/// Routes all the excess that can reach a deficit.
/// The `budget` counts rounds of pseudoflow. Returns the name of the engine that ran last.
pub fn route<A: Amount>(
    network: &mut Residual<A>,
    start: Start,
    mut budget: Budget,
    control: &Control,
) -> Result<Budgeted<&'static str>> {
    let is_done = |network: &Residual<A>| network.excess.iter().all(|&excess| excess <= A::ZERO);
    if is_done(network) {
        return Ok(Ok(FORESTS));
    }
    let (pass, features) = (network.slots.len() + 4 * network.n(), features(network, start));
    if let Some(opening) = policy::forest_opening(features, start)
        && network.route_by_forests(opening, control)?.is_ok()
    {
        return Ok(Ok(FORESTS));
    }
    let opening = if start == Start::Spread { policy::SPREAD_OPENING } else { policy::fifo_opening(features) };
    let (mut labels, mut fifo, mut pseudoflow) =
        (HeightLabels::new(network.n()), Fifo::default(), Pseudoflow::default());
    let (mut pulse, mut most_unsettled, mut is_turned) = (control.pulse(), 0.0, false);
    if matches!(start, Start::Watched | Start::Cold) && opening.rounds > 0 {
        // Much excess arrives with no search at all: every vertex is first taken to be next to a deficit.
        labels.label.iter_mut().zip(&network.excess).for_each(|(label, &excess)| *label = u32::from(excess >= A::ZERO));
        fifo.serve(network, &mut labels.label, pass, &mut pulse)?;
    }
    if start == Start::Watched
        && opening.rounds == 0
        && policy::opens_turned(most_to_cross(network, A::ONE, control)?, most_to_cross(network, -A::ONE, control)?)
    {
        network.transpose(control)?;
        is_turned = true;
    }
    let (mut engine, mut turning) = ("push-relabel", Turning::default());
    for round in 0.. {
        if is_done(network) {
            break;
        }
        if round >= opening.rounds && !budget.spend(1) {
            return Ok(Err(GaveUp));
        }
        if start == Start::Watched && turning.is_due(round, opening) {
            network.transpose(control)?;
            is_turned = !is_turned;
        }
        control.check()?;
        labels.relabel_all(network, control)?;
        control.check()?;
        if start == Start::Watched {
            let unsettled = unsettled(network, &labels);
            turning.note(round, unsettled);
            most_unsettled = unsettled.ln_1p().max(most_unsettled);
            control.show(round + 1, "round", || {
                if unsettled > 0.0 { 1.0 - unsettled.ln_1p() / most_unsettled } else { 1.0 }
            })?;
        }
        let unfinished = if round < opening.rounds {
            fifo.serve(network, &mut labels.label, pass / opening.rounds_per_pass, &mut pulse)?
        } else {
            engine = "pseudoflow";
            pseudoflow.serve(
                network.split(),
                (&mut labels.label, &labels.sizes),
                PSEUDOFLOW_PASSES * pass,
                &mut pulse,
            )?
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

/// All that can leave the vertices with excess, or if the `sign` is negative, all that can enter those with a deficit.
fn most_to_cross<A: Amount>(network: &Residual<A>, sign: A, control: &Control) -> Result<f64> {
    let is_inside = |vertex: usize| network.excess[vertex] * sign > A::ZERO;
    let inside = || (0..network.n()).filter(|&vertex| is_inside(vertex));
    let total: f64 = inside().map(|vertex| network.excess[vertex].to_f64().abs()).sum();
    let (mut room, mut pulse) = (0.0, control.pulse());
    for vertex in inside() {
        let places = network.first[vertex] as usize..network.first[vertex + 1] as usize;
        pulse.add(1 + places.len())?;
        for slot in places.map(|place| network.slots[place]).filter(|slot| !is_inside(slot.head as usize)) {
            let crossing = if sign > A::ZERO { slot } else { network.slots[slot.opposite() as usize] };
            room += crossing.room().to_f64();
        }
        if room >= total {
            return Ok(total);
        }
    }
    Ok(room)
}

/// The excess that may still reach a deficit.
fn unsettled<A: Amount>(network: &Residual<A>, labels: &HeightLabels) -> f64 {
    let alive = network.excess.iter().zip(&labels.label).filter(|(_, label)| **label != DEAD);
    alive.map(|(excess, _)| excess.to_f64().max(0.0)).sum()
}

fn features<A: Amount>(network: &Residual<A>, start: Start) -> RoutingFeatures {
    let sample = (0..network.slots.len()).step_by((network.slots.len() / SAMPLE) | 1);
    let rooms = sample.clone().map(|place| network.slots[place].room()).filter(|&room| room > A::ZERO);
    let middle = network.middle();
    let hub_degree = policy::hub_degree(network.n(), network.slots.len() / 2);
    let is_hub = |vertex: usize| (network.first[vertex + 1] - network.first[vertex]) as usize > hub_degree;
    let crosses = |&place: &usize| {
        let tail = network.first.partition_point(|&first| first as usize <= place) - 1;
        let head = network.slots[place].head as usize;
        (tail < middle) != (head < middle) && !is_hub(tail) && !is_hub(head)
    };
    let seam_share = sample.clone().filter(crosses).count() as f64 / sample.len().max(1) as f64;
    RoutingFeatures::measure(start, &network.excess, rooms, seam_share, network.slots.len())
}
