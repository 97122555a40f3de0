//! Transports that come down to smaller ones, which `solve` settles.

use super::transform;
use crate::Result;
use crate::base::control::Control;
use crate::numbers::sums::DoubleFloat;
use crate::policy::{Budgeted, GaveUp};
use crate::scale::{Bottleneck, Plan, Potentials, Shipment, TransportProblem};

type Solved = Result<Budgeted<Plan<Potentials>>>;

/// Leaves out the rows and the columns that have no mass.
pub fn without_empty_bins(
    problem: &TransportProblem,
    solve: impl FnOnce(TransportProblem) -> Solved,
    control: &Control,
) -> Solved {
    let chosen = problem.occupied();
    let Ok(mut plan) = solve(problem.select([&chosen[0], &chosen[1]]))? else { return Ok(Err(GaveUp)) };
    renumber(&mut plan.shipments, &chosen);
    let mut potentials = Potentials::zeros(problem);
    potentials.set_part(&chosen, &plan.potentials, DoubleFloat::default());
    Ok(Ok(Plan { potentials: transform::completed_from(problem, potentials, control)?, shipments: plan.shipments }))
}

/// Whatever moves as much as can fills the columns behind the bottleneck, the rows beyond it and the pairs across it, and uses no pair the
/// other way (Dulmage and Mendelsohn, 1958). So each side of it is a problem in which one side's masses must move.
pub fn across_bottleneck(
    problem: &TransportProblem,
    bottleneck: &Bottleneck,
    mut solve: impl FnMut(TransportProblem) -> Solved,
) -> Solved {
    let mut rest = problem.clone();
    for &Shipment { row, col, amount } in &bottleneck.crossing {
        for (side, index) in [row as usize, col as usize].into_iter().enumerate() {
            rest.masses[side][index] -= amount;
            rest.minimums[side].iter_mut().for_each(|least| least[index] = (least[index] - amount).max(0));
        }
    }
    let [beyond, behind] = [false, true].map(|is_reached| bottleneck.part(is_reached));
    let mut solve_part = |chosen: &[Vec<u32>; 2], is_optional| -> Solved {
        let mut plan = solve(TransportProblem { is_optional, ..rest.select([&chosen[0], &chosen[1]]) })?;
        plan.iter_mut().for_each(|plan| renumber(&mut plan.shipments, chosen));
        Ok(plan)
    };
    // The larger part comes last, and so names the engine.
    let [inner, outer] = if behind[1].len() < beyond[0].len() {
        [solve_part(&behind, [true, false])?, solve_part(&beyond, [false, true])?]
    } else {
        let outer = solve_part(&beyond, [false, true])?;
        [solve_part(&behind, [true, false])?, outer]
    };
    let (Ok(inner), Ok(outer)) = (inner, outer) else { return Ok(Err(GaveUp)) };

    // The potentials behind the bottleneck rise until the pairs between the parts, and each side's level, agree with the plan.
    let zero = DoubleFloat::default();
    let mut potentials = Potentials::zeros(problem);
    potentials.set_part(&behind, &inner.potentials, zero);
    potentials.set_part(&beyond, &outer.potentials, zero);
    let at = |side: usize, index: u32| potentials.precise(side, index as usize);
    let highest_row = beyond[0].iter().map(|&row| at(0, row)).fold(zero, DoubleFloat::max);
    let deepest_col = behind[1].iter().map(|&col| -at(1, col)).fold(zero, DoubleFloat::max);
    let least = if problem.is_whole() { (problem.survey.least * (1.0 + 1e-14)).floor() } else { problem.survey.least };
    let filling = |&Shipment { row, col, .. }: &Shipment| {
        let cost = match problem.is_whole() {
            true => DoubleFloat::of_whole(problem.costs.whole_at(row as usize, col as usize)),
            false => problem.costs.at(row as usize, col as usize).into(),
        };
        cost - at(0, row) + at(1, col)
    };
    let rise = bottleneck.crossing.iter().map(filling).fold(highest_row + deepest_col - least.into(), DoubleFloat::max);
    potentials.set_part(&behind, &inner.potentials, rise);
    Ok(Ok(Plan { shipments: [&inner.shipments[..], &outer.shipments, &bottleneck.crossing].concat(), potentials }))
}

fn renumber(shipments: &mut [Shipment], [rows, cols]: &[Vec<u32>; 2]) {
    for shipment in shipments {
        shipment.row = rows[shipment.row as usize];
        shipment.col = cols[shipment.col as usize];
    }
}
