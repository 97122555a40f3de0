//! The cheapest pairs that leave out no row or column with a minimum of one: an edge cover, or a full matching.
//!
//! Each of those could take its cheapest pair. A pair that serves two at once saves their cheapest ones, so the best such pairs are an
//! assignment (Gallai, 1959).

use super::assign::{Prices, assign_at};
use super::finish::is_exact;
use super::{Pair, pricing};
use crate::Result;
use crate::base::control::Control;
use crate::policy::{Budget, Budgeted, GaveUp};
use crate::scale::{Plan, RoughPotentials, Shipment, TransportProblem};

/// For two optional sides with no minimum above one, and no pair that is closed. It gives up if a pair costs less than the limit, or if
/// the cover does not fit the masses.
pub fn edge_cover(
    problem: &TransportProblem,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Plan<RoughPotentials>>> {
    let zeros = problem.masses.each_ref().map(|side| vec![0.0; side.len()]);
    let mut cheapest = zeros.each_ref().map(|side| vec![Pair { row: 0, col: 0, cost: f64::INFINITY }; side.len()]);
    for pair in pricing::cheapest_pairs(&problem.costs, [&zeros[0], &zeros[1]], 0.0, control)? {
        for (cheapest, end) in cheapest.iter_mut().zip([pair.row as usize, pair.col as usize]) {
            cheapest[end] = if pair.cost < cheapest[end].cost { pair } else { cheapest[end] };
        }
    }
    // What it costs to serve each on its own.
    let [rows, cols] = [0, 1].map(|side| {
        let alone =
            |(index, pair): (usize, &Pair)| if problem.may_rest(side, index) { problem.limit } else { pair.cost };
        Vec::from_iter(cheapest[side].iter().enumerate().map(alone))
    });
    if cheapest[0].iter().any(|pair| pair.cost < problem.limit)
        || rows.iter().chain(&cols).any(|cost| cost.is_infinite())
    {
        return Ok(Err(GaveUp));
    }
    let prices = Prices { of_rows: &rows, of_cols: cols.into_iter().map(|cost| problem.limit - cost).collect() };
    let Ok(mut plan) = assign_at(problem, prices, budget, control)? else { return Ok(Err(GaveUp)) };

    let mut loads = problem.masses.each_ref().map(|side| vec![0; side.len()]);
    for shipment in &plan.shipments {
        loads[0][shipment.row as usize] = 1;
        loads[1][shipment.col as usize] = 1;
    }
    for (side, cheapest) in cheapest.iter().enumerate() {
        for (index, &Pair { row, col, .. }) in cheapest.iter().enumerate() {
            if loads[side][index] == 0 && !problem.may_rest(side, index) {
                plan.shipments.push(Shipment { row, col, amount: 1 });
                loads[0][row as usize] += 1;
                loads[1][col as usize] += 1;
            }
        }
    }
    let fits = loads.iter().flatten().zip(problem.masses.iter().flatten()).all(|(load, mass)| load <= mass);
    Ok(if fits && is_exact(problem, &plan) { Ok(plan) } else { Err(GaveUp) })
}
