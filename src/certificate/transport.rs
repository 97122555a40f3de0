//! Proves a plan the cheapest, over all pairs, and checks its amounts against the caller's masses.

use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::graph::costs::{Lattice, TILE};
use crate::graph::{FlowFill, Metric, PairCosts};
use crate::numbers::Numbers;
use crate::numbers::sums::CompensatedSum;
use crate::scale::masses::Masses;
use crate::scale::{Plan, Shipment, TransportProblem};
use crate::{Error, Result};

const LANES: usize = 8;

fn unproved<T>(reason: String) -> Result<T> {
    Err(Error::Unproved(reason))
}

/// Checks that the plan moves the masses. Returns by how much its potentials fail to prove it the cheapest: the most that
/// a reduced cost is negative, or is positive where something is shipped or kept.
pub fn violation(problem: &TransportProblem, plan: &Plan, control: &Control) -> Result<f64> {
    let [row_potentials, col_potentials] = &plan.potentials;
    let has_all = (row_potentials.len(), col_potentials.len()) == problem.costs.shape();
    if !has_all || !plan.potentials.iter().flatten().all(|potential| potential.is_finite()) {
        return unproved("a potential is missing".into());
    }
    let (mut left, mut worst) = (problem.masses.clone(), 0.0f64);
    for &Shipment { row, col, amount } in &plan.shipments {
        let (row, col) = (row as usize, col as usize);
        if amount <= 0 || amount > left[0][row].min(left[1][col]) {
            return unproved(format!("row {row} or column {col} ships more than its mass"));
        }
        left[0][row] -= amount;
        left[1][col] -= amount;
        worst = worst.max((problem.costs.at(row, col) + col_potentials[col] - row_potentials[row]).abs());
    }
    for (side, name) in ["row", "column"].into_iter().enumerate() {
        for (index, (&left, &potential)) in left[side].iter().zip(&plan.potentials[side]).enumerate() {
            let reduced = if side == 0 { problem.limit - potential } else { potential };
            match problem.is_optional[side] {
                true => worst = worst.max(if left > 0 { reduced.abs() } else { -reduced }),
                false if left > 0 => return unproved(format!("{name} {index} keeps some of its mass")),
                false => {}
            }
        }
    }
    let cheapest = match problem.costs.lattice(Metric::SqEuclidean) {
        Some(lattice) => cheapest_on_lattice(lattice, col_potentials, control)?,
        None => cheapest_in_rows(&problem.costs, col_potentials, control)?,
    };
    Ok(cheapest.iter().zip(row_potentials).fold(worst, |worst, (cheapest, potential)| worst.max(potential - cheapest)))
}

/// Fails unless the `violation` is none, or with floats is round-off in the potentials or within the problem's tolerance.
pub fn require_optimal(problem: &TransportProblem, plan: &Plan, violation: f64) -> Result<()> {
    let allowed = match problem.is_whole() {
        true if plan.magnitude() > 16.0 * TransportProblem::LARGEST_WHOLE_POTENTIAL => -1.0,
        true => 0.0,
        false => 2.0 * problem.tolerance(&plan.shipments) + 8.0 * f64::EPSILON * plan.magnitude() + f64::MIN_POSITIVE,
    };
    if violation <= allowed { Ok(()) } else { unproved(format!("a reduced cost is off by {violation:e}")) }
}

/// For each row, the least of `cost + col_potentials`.
fn cheapest_in_rows(costs: &PairCosts, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    let (rows, mut cheapest) = (costs.shape().0, vec![f64::INFINITY; costs.shape().0]);
    let share = rows.div_ceil(control.parts(rows.saturating_mul(costs.row_work()) / 8)).max(1);
    control.try_each(cheapest.chunks_mut(share).zip((0..).step_by(share)), |(cheapest, first)| {
        let (mut room, mut pulse) = ([0.0; TILE], control.pulse());
        vectorised(
            #[inline(always)]
            || {
                for (row, cheapest) in (first..).zip(cheapest) {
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
                Ok(())
            },
        )
    })?;
    Ok(cheapest)
}

#[inline(always)]
fn lesser(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// The same, an axis at a time. Along a line the best column never moves back as the row moves on, so the best one of
/// the middle row splits the search in two.
fn cheapest_on_lattice(lattice: &Lattice, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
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
                        ((rows[row] - cols[col]).powi(2) + values[(outer * cols.len() + col) * inner + offset], col)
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

/// Checks that the caller's masses are what is shipped plus what is `unmet`, and that a side which must be met leaves
/// only round-off.
pub fn meets_masses(masses: &Masses, pairs: &[[u32; 2]], amounts: &Numbers, unmet: &Numbers) -> Result<()> {
    let rows = masses.rows.len();
    let mut balance: Vec<_> = (0..unmet.len()).map(|vertex| (CompensatedSum::default(), vertex)).collect();
    let add = |sum: &mut CompensatedSum, numbers: &Numbers, index: usize, sign: f64| match numbers {
        Numbers::Ints(ints) => sum.add_whole(ints[index].into(), |piece| sign * piece),
        Numbers::Floats(floats) => sum.add(sign * floats[index]),
    };
    for (index, &[row, col]) in pairs.iter().enumerate() {
        [row as usize, rows + col as usize].into_iter().for_each(|end| add(&mut balance[end].0, amounts, index, 1.0));
    }
    let moved: f64 = (0..amounts.len()).map(|index| amounts.float(index)).sum();
    let share = if masses.are_ints() { 0.0 } else { 4.0 * masses.precision.sum_round_off() };
    let mut left = [0.0; 2];
    for (mut sum, vertex) in balance {
        let (side, index) = if vertex < rows { (0, vertex) } else { (1, vertex - rows) };
        let (mass, sign) = (masses.sides()[side], [1.0, -1.0][side]);
        left[side] += unmet.float(vertex).abs();
        if mass.float(index) < f64::INFINITY {
            add(&mut sum, unmet, vertex, sign);
            add(&mut sum, mass, index, -1.0);
            let allowed = if masses.are_ints() { 0.0 } else { masses.precision.round_off() * mass.float(index) };
            if !(sum.value().abs() <= allowed && sign * unmet.float(vertex) >= -4.0 * allowed) {
                return unproved(format!("the amounts at vertex {vertex} do not add up to its mass"));
            }
        }
    }
    let stays = match masses.fill {
        FlowFill::Both => left[0].max(left[1]),
        FlowFill::Supply => left[0],
        FlowFill::Demand => left[1],
        FlowFill::Most => 0.0,
    };
    if stays <= share * moved { Ok(()) } else { unproved(format!("{stays} of the mass is not moved")) }
}
