//! The exact finish of a plan that was found in floats, or on the central path.

use super::rounds::Rounds;
use super::transform;
use crate::Result;
use crate::base::control::Control;
use crate::policy::{Budgeted, GaveUp};
use crate::scale::plan::magnitude;
use crate::scale::{Plan, Potentials, RoughPotentials, Shipment, TransportProblem};

/// Whether the engine's own bound on its round-off shows the plan to be optimal.
pub fn is_exact(problem: &TransportProblem, plan: &Plan<RoughPotentials>) -> bool {
    let RoughPotentials { sides, drift } = &plan.potentials;
    match problem.is_whole() {
        true => drift.is_finite() && magnitude(sides) <= 4.0 * TransportProblem::LARGEST_WHOLE_POTENTIAL,
        false => drift + 2.0 * f64::EPSILON * magnitude(sides) <= problem.tolerance(&plan.shipments),
    }
}

/// A plan that [`is_exact`], as an optimum.
pub fn settled(problem: &TransportProblem, plan: Plan<RoughPotentials>) -> Plan<Potentials> {
    Plan { shipments: plan.shipments, potentials: Potentials::of_floats(problem, plan.potentials.sides) }
}

/// Makes a plan optimal, and counts the units that it moves to other pairs.
pub fn finish(
    problem: &TransportProblem,
    mut start: Plan<RoughPotentials>,
    control: &Control,
) -> Result<Budgeted<(Plan<Potentials>, u128)>> {
    if magnitude(&start.potentials.sides) > Rounds::largest_potential(problem) {
        return Ok(Err(GaveUp));
    }
    // Round-off seldom adds up to its bound.
    if start.potentials.drift.is_finite() && !problem.is_whole() {
        start.potentials.drift = measured_drift(problem, &start.potentials.sides, control)?;
        if is_exact(problem, &start) {
            return Ok(Ok((settled(problem, start), 0)));
        }
    }
    let mut changes = start.shipments.clone();
    let Ok(plan) = Rounds::from_plan(problem, start, control)?.exactly()? else { return Ok(Err(GaveUp)) };
    changes.extend(plan.shipments.iter().map(|&shipment| Shipment { amount: -shipment.amount, ..shipment }));
    changes.sort_unstable_by_key(|shipment| (shipment.row, shipment.col));
    let by_pair = changes.chunk_by(|one, other| (one.row, one.col) == (other.row, other.col));
    let moved = by_pair.map(|pair| pair.iter().map(|change| change.amount).sum::<i128>().max(0) as u128).sum();
    Ok(Ok((plan, moved)))
}

/// The most that a row's potential is above what the columns and the limit allow.
fn measured_drift(problem: &TransportProblem, [rows, cols]: &[Vec<f64>; 2], control: &Control) -> Result<f64> {
    let limit = if problem.is_optional[0] { problem.limit } else { f64::INFINITY };
    let allowed = transform::row_potentials(&problem.costs, cols, control)?;
    let above = rows.iter().zip(allowed).map(|(own, allowed)| own - allowed.min(limit));
    let below = cols.iter().filter(|_| problem.is_optional[1]).map(|own| -own);
    Ok(above.chain(below).fold(0.0, f64::max))
}
