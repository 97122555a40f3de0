//! Proves a plan the cheapest, over all pairs.

use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::graph::costs::{Lattice, TILE};
use crate::graph::{Metric, PairCosts};
use crate::numbers::Amount;
use crate::scale::transport::magnitude;
use crate::scale::{Plan, Potentials, Shipment, TransportProblem};
use crate::{Error, Result};

const LANES: usize = 8;

fn unproved<T>(reason: String) -> Result<T> {
    Err(Error::Unproved(reason))
}

/// Checks that the plan moves the masses, and that no reduced cost is negative, or positive where something is shipped or
/// kept. Whole ones are checked exactly. Floats may be off by the round-off of the potentials and the problem's tolerance.
pub fn require_optimal(problem: &TransportProblem, plan: &Plan<Potentials>, control: &Control) -> Result<()> {
    let floats = plan.potentials.floats();
    let magnitude = magnitude(&floats);
    let is_whole = matches!(plan.potentials, Potentials::Whole(_));
    if (floats[0].len(), floats[1].len()) != problem.costs.shape()
        || magnitude.is_infinite()
        || is_whole != problem.is_whole()
    {
        return unproved("a potential is missing".into());
    }
    let left = left_by(problem, &plan.shipments)?;
    let violation = match &plan.potentials {
        Potentials::Whole(whole) if magnitude > 16.0 * TransportProblem::LARGEST_WHOLE_POTENTIAL => {
            let reduced =
                |row: usize, col: usize| (problem.costs.whole_at(row, col) + whole[1][col] - whole[0][row]).to_f64();
            let kept = |side: usize, index: usize| {
                [problem.limit as i128 - whole[side][index], whole[side][index]][side].to_f64()
            };
            let margin = 16.0 * problem.costs.float_error() * magnitude;
            let most_negative = most_negative_near(&problem.costs, &floats, margin, reduced, control)?;
            slackness(problem, &plan.shipments, &left, reduced, kept).max(most_negative)
        }
        _ => {
            let [rows, cols] = &*floats;
            let reduced = |row: usize, col: usize| problem.costs.at(row, col) + cols[col] - rows[row];
            let kept = |side: usize, index: usize| if side == 0 { problem.limit - rows[index] } else { cols[index] };
            let cheapest = match problem.costs.separable() {
                Some((lattice, metric)) => cheapest_on_lattice(lattice, metric, cols, control)?,
                None => cheapest_in_rows(&problem.costs, cols, control)?,
            };
            let excesses = rows.iter().zip(cheapest).map(|(potential, cheapest)| potential - cheapest);
            excesses.fold(slackness(problem, &plan.shipments, &left, reduced, kept), f64::max)
        }
    };
    let allowed = match is_whole {
        true => 0.0,
        false => 2.0 * problem.tolerance(&plan.shipments) + 8.0 * f64::EPSILON * magnitude + f64::MIN_POSITIVE,
    };
    if violation <= allowed { Ok(()) } else { unproved(format!("a reduced cost is off by {violation:e}")) }
}

/// What each row and column has left. Only an optional one may have any.
fn left_by(problem: &TransportProblem, shipments: &[Shipment]) -> Result<[Vec<i128>; 2]> {
    let mut left = problem.masses.clone();
    for &Shipment { row, col, amount } in shipments {
        let (row, col) = (row as usize, col as usize);
        if amount <= 0 || amount > left[0][row].min(left[1][col]) {
            return unproved(format!("row {row} or column {col} ships more than its mass"));
        }
        if problem.costs.at(row, col) == f64::INFINITY {
            return unproved(format!("the pair of row {row} and column {col} is forbidden"));
        }
        left[0][row] -= amount;
        left[1][col] -= amount;
    }
    for (side, name) in ["row", "column"].into_iter().enumerate().filter(|&(side, _)| !problem.is_optional[side]) {
        if let Some(index) = left[side].iter().position(|&left| left > 0) {
            return unproved(format!("{name} {index} keeps some of its mass"));
        }
    }
    Ok(left)
}

/// How far the pairs in use are from tight, and the same for keeping mass. `kept` is the reduced cost of that.
fn slackness(
    problem: &TransportProblem,
    shipments: &[Shipment],
    left: &[Vec<i128>; 2],
    reduced: impl Fn(usize, usize) -> f64,
    kept: impl Fn(usize, usize) -> f64,
) -> f64 {
    let mut worst = shipments.iter().map(|one| reduced(one.row as usize, one.col as usize).abs()).fold(0.0, f64::max);
    for side in (0..2).filter(|&side| problem.is_optional[side]) {
        for (index, &left) in left[side].iter().enumerate() {
            worst = worst.max(if left > 0 { kept(side, index).abs() } else { -kept(side, index) });
        }
    }
    worst
}

/// The most that `reduced` is negative, among the pairs whose reduced cost in floats is below `margin`.
fn most_negative_near(
    costs: &PairCosts,
    [row_potentials, col_potentials]: &[Vec<f64>; 2],
    margin: f64,
    reduced: impl Fn(usize, usize) -> f64 + Sync,
    control: &Control,
) -> Result<f64> {
    let shares = costs.in_shares(control, |rows| {
        let (mut worst, mut room, mut pulse) = (0.0f64, [0.0; TILE], control.pulse());
        for row in rows {
            pulse.add(costs.row_work())?;
            for tile in costs.tiles() {
                let line = tile.clone().zip(costs.line(row, tile, &mut room));
                for (col, _) in line.filter(|&(col, cost)| cost + col_potentials[col] < row_potentials[row] + margin) {
                    worst = worst.max(-reduced(row, col));
                }
            }
        }
        Ok(worst)
    })?;
    Ok(shares.into_iter().fold(0.0, f64::max))
}

/// For each row, the least of `cost + col_potentials`.
fn cheapest_in_rows(costs: &PairCosts, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    let shares = costs.in_shares(control, |rows| {
        let mut cheapest = vec![f64::INFINITY; rows.len()];
        let (mut room, mut pulse) = ([0.0; TILE], control.pulse());
        vectorised(
            #[inline(always)]
            || {
                for (row, cheapest) in rows.zip(&mut cheapest) {
                    pulse.add(costs.row_work())?;
                    let mut lanes = [f64::INFINITY; LANES];
                    for tile in costs.tiles() {
                        let (chunks, rest) = costs.line(row, tile.clone(), &mut room).as_chunks::<LANES>();
                        let (potentials, last_potentials) = col_potentials[tile].as_chunks::<LANES>();
                        for (chunk, potentials) in chunks.iter().zip(potentials) {
                            for lane in 0..LANES {
                                lanes[lane] = lesser(chunk[lane] + potentials[lane], lanes[lane]);
                            }
                        }
                        for (cost, potential) in rest.iter().zip(last_potentials) {
                            *cheapest = lesser(cost + potential, *cheapest);
                        }
                    }
                    *cheapest = lesser(least_of(lanes), *cheapest);
                }
                Ok(cheapest)
            },
        )
    })?;
    Ok(shares.concat())
}

#[inline(always)]
fn lesser(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// The same, an axis at a time. Along a line the best column never moves back as the row moves on, so the best one of
/// the middle row splits the search in two.
fn cheapest_on_lattice(
    lattice: &Lattice,
    metric: Metric,
    col_potentials: &[f64],
    control: &Control,
) -> Result<Vec<f64>> {
    let (mut values, mut stack, mut pulse) = (col_potentials.to_vec(), Vec::new(), control.pulse());
    for (axis, (rows, cols)) in lattice.axes[0].iter().zip(&lattice.axes[1]).enumerate() {
        let inner = lattice.stride(1, axis);
        let lines = values.len() / cols.len().max(1);
        let mut lowered = vec![f64::INFINITY; lines * rows.len()];
        for (outer, offset) in (0..lines).map(|line| (line / inner, line % inner)) {
            pulse.add(16 * cols.len())?;
            stack.push((0..rows.len(), 0..cols.len()));
            while let Some((some_rows, some_cols)) = stack.pop() {
                if !some_rows.is_empty() {
                    let row = some_rows.start.midpoint(some_rows.end);
                    let offer = |col: usize| {
                        (
                            metric.along_axis(rows[row] - cols[col])
                                + values[(outer * cols.len() + col) * inner + offset],
                            col,
                        )
                    };
                    let (least, col) = some_cols
                        .clone()
                        .map(offer)
                        .fold((f64::INFINITY, some_cols.start), |a, b| if b.0 < a.0 { b } else { a });
                    lowered[(outer * rows.len() + row) * inner + offset] = least;
                    stack.extend([
                        (some_rows.start..row, some_cols.start..col + 1),
                        (row + 1..some_rows.end, col..some_cols.end),
                    ]);
                }
            }
        }
        values = lowered;
    }
    Ok(values)
}

#[cfg(test)]
mod tests;
