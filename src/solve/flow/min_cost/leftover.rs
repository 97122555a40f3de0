//! What is left unsent: round-off, the part of a limit that cannot be shipped, or a real shortfall.
//!
//! Each is found by maximum flows, and taken out of the supplies before the cheapest flow is sought. An engine that
//! could choose would leave all the round-off that it may, to save its cost.

use super::routing::Routing;
use crate::base::control::Control;
use crate::certificate::given;
use crate::certificate::given::cost::Shortfall;
use crate::graph::FlowFill;
use crate::numbers::Amount;
use crate::scale::cost::{Amounts, CycleBound, PlainArcs};
use crate::{Error, Result};

/// An arc is dear if it costs this many times as much as any that carries more than round-off.
const DEAR: f64 = 16.0;

/// Under [`FlowFill::Most`], holds back what no flow can ship.
pub fn shipping_most(arcs: &PlainArcs, mut amounts: Amounts, control: &Control) -> Result<Amounts> {
    if arcs.supply.fill == FlowFill::Most {
        let mut routing = Routing::new(arcs, &amounts, |_| true)?;
        let stuck = routing.route(control)?;
        // Read off the cut and not the flow, so that the flow which is found later proves it the most.
        let held: i128 =
            amounts.given().iter().zip(&stuck).filter(|(_, stuck)| **stuck).map(|(amount, _)| amount).sum();
        let leaves = |&arc: &usize| stuck[arcs.tails[arc] as usize] && !stuck[arcs.heads[arc] as usize];
        amounts.hold_back(held - (0..arcs.len()).filter(leaves).map(|arc| routing.capacity[arc]).sum::<i128>());
    }
    Ok(amounts)
}

/// [`make_feasible`], after an engine has found the `amounts` `infeasible`. That is spared if the engine's own set of
/// vertices is short of far more than round-off.
pub fn explain(
    arcs: &PlainArcs,
    amounts: &Amounts,
    cycles: CycleBound,
    infeasible: Error,
    control: &Control,
) -> Result<Amounts> {
    if let Error::Infeasible { vertices, .. } = infeasible
        && !vertices.is_empty()
    {
        for is_stuck in [true, false] {
            if let Some(found) = given::cost::shortfall(arcs.graph, arcs.supply, &vertices, is_stuck)
                && amounts.is_plainly_short(arcs, found.must.to_f64() - found.own.to_f64(), found.can.to_f64())
            {
                return Err(short_of(vertices, found, is_stuck));
            }
        }
    }
    make_feasible(arcs, cycles, control)
}

/// Amounts that fit, once round-off is left where it has to be. Fails with the proof if there are none.
pub fn make_feasible(arcs: &PlainArcs, cycles: CycleBound, control: &Control) -> Result<Amounts> {
    let amounts = shipping_most(arcs, Amounts::exact(arcs, cycles, control)?, control)?;
    let mut routing = Routing::new(arcs, &amounts, |_| true)?;
    routing.route(control)?;
    if amounts.dust(arcs) > 0 || routing.is_done() {
        if let Some(amounts) = leave_round_off(arcs, &amounts, routing, &|_| true, control)? {
            return Ok(amounts);
        }
        routing = Routing::new(arcs, &amounts, |_| true)?;
    }
    Err(shortfall(arcs, routing, control)?)
}

/// If `flow` pays for round-off on dear arcs, amounts that leave it instead.
pub fn spare_dear_arcs<A: Amount>(
    arcs: &PlainArcs,
    amounts: &Amounts,
    flow: &[A],
    control: &Control,
) -> Result<Option<Amounts>> {
    let used = (0..flow.len()).filter(|&arc| flow[arc] > A::ZERO).map(|arc| (arcs.cost(arc), flow[arc].to_i128()));
    spare_dear(used, amounts.dust(arcs), |dearest_open| {
        let is_open = |arc: usize| arcs.cost(arc) <= dearest_open;
        leave_round_off(arcs, amounts, Routing::new(arcs, amounts, is_open)?, &is_open, control)
    })
}

/// The rule for every route. `used` is the cost and the amount of each arc or pair in use, and amounts up to `dust` may be
/// round-off. `fit` is given the dearest cost that is open, and tells whether the rest fits if round-off gives way.
pub fn spare_dear<T>(
    used: impl Iterator<Item = (f64, i128)> + Clone,
    dust: i128,
    mut fit: impl FnMut(f64) -> Result<Option<T>>,
) -> Result<Option<T>> {
    if dust == 0 || used.clone().all(|(_, amount)| amount > dust) {
        return Ok(None);
    }
    let (dusty, real): (Vec<_>, Vec<_>) = used.partition(|&(_, amount)| amount <= dust);
    // In shares of the dearest cost, so that no product overflows.
    let dearest = dusty.iter().chain(&real).map(|(cost, _)| cost.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let bill = |&(cost, amount): &(f64, i128)| cost.abs() / dearest * amount.to_f64();
    let unnoticed = f64::EPSILON * real.iter().map(bill).sum::<f64>();
    let mut needed = real.iter().map(|(cost, _)| cost.abs()).fold(0.0, f64::max);
    loop {
        let dear = dusty.iter().filter(|(cost, _)| *cost > DEAR * needed);
        if dear.clone().map(bill).sum::<f64>() <= unnoticed {
            return Ok(None);
        }
        if let Some(fitted) = fit(DEAR * needed)? {
            return Ok(Some(fitted));
        }
        // Some of what looked like round-off is a small amount in its own right.
        needed = dear.map(|&(cost, _)| cost).fold(f64::INFINITY, f64::min);
    }
}

/// The amounts with which `routing` is done, if it is once round-off has given way.
fn leave_round_off(
    arcs: &PlainArcs,
    amounts: &Amounts,
    mut routing: Routing,
    is_open: &dyn Fn(usize) -> bool,
    control: &Control,
) -> Result<Option<Amounts>> {
    let rooms = routing.capacity.clone();
    give_way(arcs, amounts, &mut routing, is_open, control)?;
    if !routing.is_done() {
        return Ok(None);
    }
    let mut supply = vec![0; arcs.n()];
    for (arc, amount) in rooms.into_iter().zip(routing.flow).map(|(room, amount)| amount.min(room)).enumerate() {
        supply[arcs.tails[arc] as usize] += amount;
        supply[arcs.heads[arc] as usize] -= amount;
    }
    Ok(Some(amounts.sending(supply)))
}

/// Sends all that `routing` can, and then gives way a stage at a time. Each number gives way only by its own round-off,
/// so one that is unrelated to a cut forgives nothing there. Returns the vertices that what is still unsent reaches.
pub fn give_way(
    arcs: &PlainArcs,
    amounts: &Amounts,
    routing: &mut Routing,
    is_open: &dyn Fn(usize) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    routing.route(control)?;
    absorb_imbalance(amounts, routing);
    routing.route(control)?;
    loosen_supplies(arcs, amounts, routing);
    routing.route(control)?;
    loosen_bounds(arcs, amounts, is_open, routing);
    routing.route(control)
}

/// What the supplies have too much of may stay with any vertex on that side.
fn absorb_imbalance(amounts: &Amounts, routing: &mut Routing) {
    let imbalance = amounts.imbalance();
    let hub = routing.add_vertex(-imbalance);
    for (vertex, &amount) in amounts.given().iter().enumerate() {
        routing.add_arc(vertex, hub, amount.min(imbalance));
        routing.add_arc(hub, vertex, (-amount).min(-imbalance));
    }
}

fn loosen_supplies(arcs: &PlainArcs, amounts: &Amounts, routing: &mut Routing) {
    let hub = routing.add_vertex(0);
    let fixed = arcs.supply.terms().filter(|term| !term.is_limit);
    let own = fixed.map(|term| (term.vertex as usize, amounts.leeway_of_supply(term.amount)));
    let dust = amounts.dust(arcs);
    for (vertex, leeway) in own.chain(arcs.hubs().map(|hub| (hub, dust))) {
        routing.add_arc(vertex, hub, leeway);
        routing.add_arc(hub, vertex, leeway);
    }
}

fn loosen_bounds(arcs: &PlainArcs, amounts: &Amounts, is_open: &dyn Fn(usize) -> bool, routing: &mut Routing) {
    for arc in (0..arcs.len()).filter(|&arc| is_open(arc)) {
        routing.capacity[arc] = (routing.capacity[arc] + amounts.leeway_of_bound(arcs, arc)).min(routing.plenty);
    }
    for arc in arcs.bounded_below().filter(|&arc| arcs.graph.least_flow(arc).to_f64() > 0.0) {
        let leeway = amounts.leeway(arcs.graph.least_flow(arc), arcs.graph.data().precision);
        routing.add_arc(arcs.heads[arc] as usize, arcs.tails[arc] as usize, leeway);
    }
}

/// The error for supplies that do not fit, with the smaller of two sets that prove it.
fn shortfall(arcs: &PlainArcs, mut routing: Routing, control: &Control) -> Result<Error> {
    let hubs = arcs.hubs();
    if !hubs.is_empty() {
        routing.add_arc(hubs.start, hubs.start + 1, routing.plenty);
        routing.add_arc(hubs.start + 1, hubs.start, routing.plenty);
    }
    routing.route(control)?;
    let [stuck, starved] = routing.stuck_and_starved(control)?;
    let mut sets = [(stuck, true), (starved, false)];
    sets.sort_by_key(|(vertices, _)| vertices.len());
    for (vertices, is_stuck) in sets {
        if let Some(found) = given::cost::shortfall(arcs.graph, arcs.supply, &vertices, is_stuck) {
            return Ok(short_of(vertices, found, is_stuck));
        }
    }
    Ok(Error::Unproved("no set of vertices shows that the supplies cannot be met".into()))
}

fn short_of(vertices: Vec<u32>, Shortfall { must, counts_lower_bounds, own, can }: Shortfall, is_stuck: bool) -> Error {
    let [verb, way, other_side] = if is_stuck { ["send", "leave", "demand"] } else { ["receive", "arrive", "supply"] };
    let bounds = if counts_lower_bounds { ", counting the lower bounds of arcs" } else { "" };
    let limit = match (own.to_f64() > 0.0, can.to_f64() == 0.0) {
        (false, _) => format!("at most {can} can {way}"),
        (true, true) => format!("the {other_side} there is only {own}, and nothing can {way}"),
        (true, false) => format!("the {other_side} there is only {own}, and at most {can} can {way}"),
    };
    let template = format!("the supplies cannot be met: {{vertices}} must {verb} {must}{bounds}, but {limit}");
    Error::Infeasible { template, vertices }
}
