//! A cheapest flow, or a set that shows there is no flow, in the caller's numbers.

use std::ops::Range;

use super::{require, traffic};
use crate::base::blocks::{blocks, in_blocks_of};
use crate::base::control::Control;
use crate::graph::{FlowFill, Graph, Supply};
use crate::numbers::sums::ExactSum;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::{Error, Result};

/// The share by which float costs and potentials may be off.
const ACCURACY: f64 = 1e-12;

/// Proves that `flow` is within its bounds, leaves `unmet`, and leaves no more than the limits and round-off allow.
pub fn meets_supply(graph: &Graph, supply: Supply, flow: &Numbers, unmet: &Numbers, control: &Control) -> Result<()> {
    require(flow.len() == graph.m() && unmet.len() == graph.n(), || "the answer has the wrong length".into())?;
    match flow {
        Numbers::Ints(flow) => meets_exactly(graph, supply, flow, unmet, control),
        Numbers::Floats(flow) => meets_up_to_round_off(graph, supply, flow, unmet, control),
    }
}

/// An integer, or a number beyond any sum of flows.
#[inline]
fn whole(number: Total) -> i128 {
    match number {
        Total::Int(number) => number,
        Total::Float(unbounded) => unbounded.signum() as i128 * (1 << 100),
    }
}

fn meets_exactly(graph: &Graph, supply: Supply, flow: &[i64], unmet: &Numbers, control: &Control) -> Result<()> {
    let mut left = vec![0i128; graph.n()];
    for block in blocks(flow.len(), control) {
        for arc in block?.filter(|&arc| flow[arc] != 0 || graph.data().lower.is_some()) {
            let (amount, bounds) = (flow[arc].into(), whole(graph.least_flow(arc))..=whole(graph.capacity_of(arc)));
            require(bounds.contains(&amount), || format!("arc {arc} cannot carry {amount}"))?;
            left[graph.tails()[arc] as usize] -= amount;
            left[graph.heads()[arc] as usize] += amount;
        }
    }
    let mut allowed = vec![[0i128; 2]; if supply.fill == FlowFill::Both { 0 } else { graph.n() }];
    for term in supply.terms() {
        left[term.vertex as usize] += whole(term.amount);
        if term.is_limit {
            allowed[term.vertex as usize][usize::from(term.enters())] += whole(term.amount);
        }
    }
    for (vertex, left) in left.into_iter().enumerate() {
        let [least, most] = allowed.get(vertex).copied().unwrap_or_default();
        let is_open = most.max(-least) > UNBOUNDED.into();
        let holds = (least..=most).contains(&left) && (is_open || unmet.exact(vertex) == Total::Int(left));
        require(holds, || format!("vertex {vertex} is left with {left}"))?;
    }
    Ok(())
}

/// [`meets_supply`] for a flow of floats.
pub fn meets_up_to_round_off(
    graph: &Graph,
    supply: Supply,
    flow: &[f64],
    unmet: &Numbers,
    control: &Control,
) -> Result<()> {
    require(flow.len() == graph.m(), || "the flow has the wrong length".into())?;
    let traffic = traffic(graph, flow.iter().copied().enumerate(), control)?;
    // For each vertex: the least that it may send, what it was given, and the most that it may send.
    let (mut amounts, mut sizes) = (vec![[0.0; 3]; graph.n()], vec![0.0; graph.n()]);
    let mut size: f64 = traffic.iter().map(|traffic| traffic.through).sum();
    for term in supply.terms() {
        let ([least, given, most], amount) = (&mut amounts[term.vertex as usize], term.amount.to_f64());
        *least += if term.is_limit { amount.min(0.0) } else { amount };
        *most += if term.is_limit { amount.max(0.0) } else { amount };
        *given += amount;
        sizes[term.vertex as usize] += amount.abs();
        size += if term.is_limit { 0.0 } else { amount.abs() };
    }
    let mut missed = 0.0;
    for (vertex, (traffic, [least, given, most])) in traffic.into_iter().zip(amounts).enumerate() {
        let (sent, slack) = (traffic.net_outflow.value(), ACCURACY * (traffic.through + sizes[vertex]));
        let is_reported = slack.is_infinite() || (given - sent - unmet.float(vertex)).abs() <= slack;
        require(is_reported, || format!("vertex {vertex} is left with {:?}", given - sent))?;
        missed += (least - sent).max(sent - most).max(0.0);
    }
    let round_off = 8.0 * supply.precision.max(graph.data().precision).round_off() * size;
    let imbalance = if supply.terms().any(|term| term.is_limit) { 0.0 } else { supply.tolerance() };
    require(missed <= round_off + imbalance, || {
        format!("{missed:?} of the supplies is left, which is more than round-off")
    })
}

/// Proves that the flow has this cost, and that no flow which sends the same from each vertex is cheaper.
pub fn is_cheapest(
    graph: &Graph,
    supply: Supply,
    flow: &Numbers,
    potentials: &Numbers,
    cost: Total,
    control: &Control,
) -> Result<()> {
    require(potentials.len() == graph.n(), || "the potentials have the wrong length".into())?;
    let agrees = match (flow, potentials) {
        (Numbers::Ints(flow), Numbers::Ints(potentials)) => {
            Total::Int(exact_cost(graph, flow, potentials, control)?) == cost
        }
        (Numbers::Floats(flow), Numbers::Floats(potentials)) => {
            let (total, size) = float_cost(graph, supply, flow, potentials, control)?;
            size.is_infinite() || (total - cost.to_f64()).abs() <= (ACCURACY + f64::EPSILON * flow.len() as f64) * size
        }
        _ => false,
    };
    require(agrees, || format!("the flow does not cost {cost}"))
}

/// The sign of what a unit more costs, and of what a unit less saves. An undirected edge is paid for either way.
#[inline]
fn slopes(graph: &Graph, is_forwards: bool, is_backwards: bool) -> [i8; 2] {
    if graph.directed() { [1, 1] } else { [if is_backwards { -1 } else { 1 }, if is_forwards { 1 } else { -1 }] }
}

fn exact_cost(graph: &Graph, flow: &[i64], potentials: &[i64], control: &Control) -> Result<i128> {
    let costs = if let Some(Numbers::Ints(costs)) = &graph.data().cost { &costs[..] } else { &[] };
    let part = |range: Range<usize>| {
        let (mut total, mut fault) = (0i128, None);
        in_blocks_of(range, control, |block| {
            for arc in block {
                let (amount, cost) = (i128::from(flow[arc]), i128::from(costs.get(arc).copied().unwrap_or(0)));
                let [tail, head] = [graph.tails(), graph.heads()].map(|ends| potentials[ends[arc] as usize]);
                let drop = i128::from(tail) - i128::from(head);
                let [more, less] =
                    slopes(graph, amount > 0, amount < 0).map(|sign| if sign > 0 { cost } else { -cost });
                let should_rise = more < drop && amount < whole(graph.capacity_of(arc));
                if should_rise | ((less > drop) & (amount > whole(graph.least_flow(arc)))) {
                    fault = Some(arc);
                }
                total = total.wrapping_add(more * amount);
            }
        })?;
        fault
            .map_or(Ok(total), |arc| Err(Error::Unproved(format!("the potentials do not prove the flow on arc {arc}"))))
    };
    control.map(control.ranges(flow.len()), part).into_iter().try_fold(0i128, |all, part| Ok(all.wrapping_add(part?)))
}

/// The cost, and the sum of its terms' sizes.
fn float_cost(
    graph: &Graph,
    supply: Supply,
    flow: &[f64],
    potentials: &[f64],
    control: &Control,
) -> Result<(f64, f64)> {
    let largest = |values: &[f64]| values.iter().fold(0.0f64, |largest, value| largest.max(value.abs()));
    let [entering, leaving] = supply.sides().map(Total::to_f64);
    // Amounts far below all others may have been rounded away.
    let unresolved = 1e-18 * largest(flow).max(entering.min(leaving));
    let (blur, round_off) =
        (ACCURACY * largest(potentials), 4.0 * supply.precision.max(graph.data().precision).round_off());
    let (costs, mut total, mut size) = (graph.data().cost.as_ref(), 0.0, 0.0);
    for block in blocks(flow.len(), control) {
        for arc in block? {
            let (amount, cost) = (flow[arc], costs.map_or(0.0, |cost| cost.float(arc)));
            let drop = potentials[graph.tails()[arc] as usize] - potentials[graph.heads()[arc] as usize];
            let [more, less] = slopes(graph, amount > 0.0, amount < 0.0).map(|sign| f64::from(sign) * cost);
            let (blur, room) = (blur + ACCURACY * cost.abs(), unresolved + round_off * amount.abs());
            let should_rise = more + blur < drop && graph.capacity_of(arc).to_f64() - amount > room;
            let should_fall = less - blur > drop && amount - graph.least_flow(arc).to_f64() > room;
            require(!(should_rise || should_fall), || format!("the potentials do not prove the flow on arc {arc}"))?;
            (total, size) = (total + more * amount, size + (more * amount).abs());
        }
    }
    Ok((total, size))
}

/// Why some vertices cannot send what they must. For what they must receive, all is the other way round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortfall {
    /// Their supplies, and what lower bounds bring them.
    pub must: Total,
    /// Whether any lower bound does.
    pub counts_lower_bounds: bool,
    /// Their own demands.
    pub own: Total,
    /// The most that can leave them.
    pub can: Total,
}

/// `None` unless `vertices` must send exactly more than they can. Unless `is_stuck`, the same for what they must receive.
pub fn shortfall(graph: &Graph, supply: Supply, vertices: &[u32], is_stuck: bool) -> Option<Shortfall> {
    let mut inside = vec![false; graph.n()];
    for &vertex in vertices {
        *inside.get_mut(vertex as usize)? = true;
    }
    let [mut must, mut own, mut can, mut short] = std::array::from_fn(|_| ExactSum::default());
    for term in supply.terms().filter(|term| inside[term.vertex as usize]) {
        if term.enters() != is_stuck {
            own.add(term.size());
            short.subtract(term.size());
        } else if !term.is_limit {
            must.add(term.size());
            short.add(term.size());
        }
    }
    let (from, to) = if is_stuck { (graph.tails(), graph.heads()) } else { (graph.heads(), graph.tails()) };
    let mut counts_lower_bounds = false;
    for arc in 0..graph.m() {
        let inflow = match (inside[from[arc] as usize], inside[to[arc] as usize], graph.least_flow(arc)) {
            (true, false, _) => -graph.capacity_of(arc),
            (false, true, least) if least.to_f64() != 0.0 => least,
            _ => continue,
        };
        short.add(inflow);
        if inside[to[arc] as usize] && inflow.to_f64() > 0.0 {
            must.add(inflow);
            counts_lower_bounds = true;
        } else {
            can.subtract(inflow);
        }
    }
    let found = Shortfall { must: must.total(), counts_lower_bounds, own: own.total(), can: can.total() };
    (short.total().to_f64() > 0.0).then_some(found)
}
