//! Transport between points on a line. With a convex distance no two shipments need to cross (Monge, 1781).

use super::{IDLE, transform};
use crate::Result;
use crate::base::control::Control;
use crate::scale::{Plan, Shipment, TransportProblem};

/// Walks both sides from left to right, for masses that balance. Each pair on the way is made tight.
pub fn along_line(problem: &TransportProblem, places: [&[f64]; 2], control: &Control) -> Result<Plan> {
    let [rows, cols] = [0, 1].map(|side| {
        let mut order = Vec::from_iter((0..places[side].len()).filter(|&point| problem.masses[side][point] > 0));
        order.sort_by(|&one, &other| places[side][one].total_cmp(&places[side][other]));
        order
    });
    let mut potentials = [0, 1].map(|side| vec![IDLE[side]; places[side].len()]);
    let (mut left, mut shipments, mut pulse) = (problem.masses.clone(), Vec::new(), control.pulse());
    let (mut rows, mut cols) = (rows.into_iter().peekable(), cols.into_iter().peekable());
    cols.peek().inspect(|&&first| potentials[1][first] = 0.0);
    while let (Some(&row), Some(&col)) = (rows.peek(), cols.peek()) {
        pulse.add(16)?;
        match potentials[0][row].is_finite() {
            true => potentials[1][col] = potentials[0][row] - problem.costs.at(row, col),
            false => potentials[0][row] = potentials[1][col] + problem.costs.at(row, col),
        }
        let amount = left[0][row].min(left[1][col]);
        shipments.extend((amount > 0).then_some(Shipment { row: row as u32, col: col as u32, amount }));
        left[0][row] -= amount;
        left[1][col] -= amount;
        if left[0][row] == 0 {
            rows.next()
        } else {
            cols.next()
        };
    }
    Ok(Plan { shipments, potentials: transform::completed(problem, potentials, control)? })
}
