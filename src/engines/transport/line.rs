//! Transport between points on a line. With a convex distance no two shipments need to cross (Monge, 1781).

use super::{IDLE, transform};
use crate::Result;
use crate::base::control::Control;
use crate::graph::costs::Line;
use crate::numbers::sums::CompensatedSum;
use crate::scale::{Plan, Potentials, Shipment, TransportProblem};

/// Walks both sides from left to right, for masses that balance. Each pair on the way is made tight, in sums that add no
/// round-off of their own.
pub fn along_line(problem: &TransportProblem, line: Line, control: &Control) -> Result<Plan<Potentials>> {
    let mut shipments = staircase(problem, line, control)?;
    let potentials = if problem.is_whole() {
        let moved =
            |potential: i128, sign: i8, row, col| potential + i128::from(sign) * problem.costs.whole_at(row, col);
        transform::completed_exactly(problem, tight_along(problem, &shipments, moved), control)?
    } else {
        let moved = |mut potential: CompensatedSum, sign: i8, row, col| {
            line.precise_cost(row, col).parts().into_iter().for_each(|part| potential.add(f64::from(sign) * part));
            potential
        };
        let sums = tight_along(problem, &shipments, moved);
        let rounded = [0, 1].map(|side| {
            let own = sums[side].iter().zip(&problem.masses[side]);
            own.map(|(sum, &mass)| if mass > 0 { sum.value() } else { IDLE[side] }).collect()
        });
        Potentials::Floats(transform::completed(problem, rounded, control)?)
    };
    shipments.retain(|shipment| shipment.amount > 0);
    Ok(Plan { shipments, potentials })
}

/// The pairs from left to right. Each shares its row or its column with the one before, so some carry nothing.
fn staircase(problem: &TransportProblem, line: Line, control: &Control) -> Result<Vec<Shipment>> {
    let [mut rows, mut cols] = [0, 1].map(|side| {
        let masses = &problem.masses[side];
        let mut order = Vec::from_iter((0..masses.len()).filter(|&point| masses[point] > 0));
        order.sort_by(|&one, &other| line.compare(side, one, other));
        order.into_iter().peekable()
    });
    let (mut left, mut steps, mut pulse) = (problem.masses.clone(), Vec::new(), control.pulse());
    while let (Some(&row), Some(&col)) = (rows.peek(), cols.peek()) {
        pulse.add(16)?;
        let amount = left[0][row].min(left[1][col]);
        steps.push(Shipment { row: row as u32, col: col as u32, amount });
        left[0][row] -= amount;
        left[1][col] -= amount;
        if left[0][row] == 0 {
            rows.next()
        } else {
            cols.next()
        };
    }
    Ok(steps)
}

/// The potentials that make each of the `steps` tight. `moved` adds a pair's cost to a potential, with a sign.
fn tight_along<P: Copy + Default>(
    problem: &TransportProblem,
    steps: &[Shipment],
    moved: impl Fn(P, i8, usize, usize) -> P,
) -> [Vec<P>; 2] {
    let [mut rows, mut cols] = problem.masses.each_ref().map(|side| vec![P::default(); side.len()]);
    let mut latest_row = None;
    for (row, col) in steps.iter().map(|step| (step.row as usize, step.col as usize)) {
        match latest_row.replace(row) == Some(row) {
            true => cols[col] = moved(rows[row], -1, row, col),
            false => rows[row] = moved(cols[col], 1, row, col),
        }
    }
    [rows, cols]
}
