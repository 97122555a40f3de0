//! A flow with quadratic costs, by its duality gap.

use super::given::require;
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::graph::Graph;
use crate::numbers::duality::{Duality, Parabola, Resolution, price_share};
use crate::numbers::sums::CompensatedSum;
use crate::scale::cost::QuadraticProblem;

/// Proves that the flow meets its bounds and supplies exactly, and that its gap is allowed.
pub fn check(problem: &QuadraticProblem, flow: &[i128], potentials: &[f64], control: &Control) -> Result<Duality> {
    let mut left = problem.supply.clone();
    let mut is_within = true;
    let mut duality = Duality::of_constant(problem.base_cost);
    let resolution = problem.resolution(flow);
    in_blocks(flow.len(), control, |block| {
        for arc in block {
            is_within &= (0..=problem.capacity[arc]).contains(&flow[arc]);
            let [tail, head] = [problem.tails[arc], problem.heads[arc]].map(|end| end as usize);
            left[tail] -= flow[arc];
            left[head] += flow[arc];
            let [amount, room] = [flow[arc], problem.capacity[arc] - flow[arc]].map(|count| problem.amount(count));
            let ends = [potentials[tail], potentials[head]];
            let parabola = Parabola::new(problem.cost[arc], problem.quadratic[arc], amount, ends, resolution);
            duality.add_cost(problem.cost[arc], problem.quadratic[arc], amount);
            duality.gap += parabola.gain(parabola.best_move(amount, room));
        }
    })?;
    require(is_within, || "an arc's flow is beyond its bounds".into())?;
    require(left.iter().all(|&amount| amount == 0), || "the flow does not meet the supplies".into())?;
    let is_allowed = potentials.iter().all(|potential| potential.is_finite())
        && duality.gap <= duality.allowed_gap(problem.tolerance);
    require(is_allowed, || format!("the duality gap is {:?}", duality.gap)).map(|()| duality)
}

/// What is known of a caller's amounts.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// Some optimum is within this of zero, or of its lower bound, on every arc.
    pub reach: f64,
    /// The share by which a bound may be from what was meant.
    pub round_off: f64,
    /// The finest amount that was resolved.
    pub dust: f64,
}

/// The same measure in the caller's numbers, among the flows that send the same from each vertex.
pub fn measure_given(
    graph: &Graph,
    quadratic: &[f64],
    flow: &[f64],
    potentials: &[f64],
    Leeway { reach, round_off, dust }: Leeway,
    control: &Control,
) -> Result<Duality> {
    /// Amounts this far below all others may have been rounded away.
    const UNRESOLVED: f64 = 1e-18;
    let cost_of = |arc: usize| graph.data().cost.as_ref().map_or(0.0, |cost| cost.float(arc));
    let share = |arc: usize| {
        let can_pay_backwards = graph.directed() && graph.least_flow(arc).to_f64() < 0.0;
        price_share(if can_pay_backwards { -cost_of(arc).abs() } else { cost_of(arc) }, quadratic[arc], flow[arc])
    };
    // The flow has been through round-off of its own since the engine's span was taken.
    let resolution = Resolution { span: 2.0 * (0..flow.len()).map(share).sum::<f64>(), dust: 2.0 * dust };
    let unresolved = UNRESOLVED * flow.iter().fold(0.0, |largest, amount| amount.abs().max(largest));
    let mut duality = Duality::default();
    let mut total = CompensatedSum::default();
    in_blocks(flow.len(), control, |block| {
        for arc in block {
            let cost = cost_of(arc);
            let quadratic = quadratic[arc];
            let mut ends = [graph.tails()[arc], graph.heads()[arc]].map(|end| potentials[end as usize]);
            // An undirected edge is looked at in the direction of its flow.
            let amount = if graph.directed() { flow[arc] } else { flow[arc].abs() };
            if amount != flow[arc] {
                ends.reverse();
            }
            let least = if graph.directed() { graph.least_flow(arc).to_f64().max(amount.min(-reach)) } else { 0.0 };
            let most = graph.capacity_of(arc).to_f64().min(amount.max(least.max(0.0) + reach));
            let room = |far: f64| (far - unresolved - 4.0 * round_off * amount.abs()).max(0.0);
            let parabola = Parabola::new(cost, quadratic, amount, ends, resolution);
            let mut gain = parabola.gain(parabola.best_move(room(amount - least), room(most - amount)));
            if !graph.directed() {
                let back = Parabola::new(cost, quadratic, 0.0, [ends[1], ends[0]], resolution);
                gain = gain.max(parabola.gain(-amount) + back.gain(back.best_move(0.0, most)));
            }
            duality.add_cost(cost, quadratic, amount);
            duality.gap += gain;
            total.add((cost + quadratic * amount) * amount);
        }
    })?;
    Ok(Duality { cost: total.value(), ..duality })
}
