//! The pairs of a transport or an assignment, in the caller's numbers and for the caller's rows and columns.

use super::flow::ACCURACY;
use super::require;
use crate::Result;
use crate::graph::{FlowFill, Masses};
use crate::numbers::sums::{CompensatedSum, ExactSum};
use crate::numbers::{Numbers, Total};

/// Checks that the masses are what is shipped plus what is `unmet`, and that a side which must be met leaves only
/// round-off.
pub fn meets_masses(masses: &Masses, pairs: &[[u32; 2]], amounts: &Numbers, unmet: &Numbers) -> Result<()> {
    let rows = masses.rows.len();
    require(amounts.len() == pairs.len() && unmet.len() == rows + masses.cols.len(), || {
        "the plan has the wrong length".into()
    })?;
    let mut balance = vec![CompensatedSum::default(); unmet.len()];
    let add = |sum: &mut CompensatedSum, numbers: &Numbers, index: usize, sign: f64| match numbers {
        Numbers::Ints(ints) => sum.add_whole(ints[index].into(), |piece| sign * piece),
        Numbers::Floats(floats) => sum.add(sign * floats[index]),
    };
    let mut moved = 0.0;
    for (index, &[row, col]) in pairs.iter().enumerate() {
        require(amounts.float(index) >= 0.0, || format!("pair {index} carries a negative amount"))?;
        moved += amounts.float(index);
        [row as usize, rows + col as usize].into_iter().for_each(|end| add(&mut balance[end], amounts, index, 1.0));
    }
    let share = if masses.are_ints() { 0.0 } else { masses.precision.round_off() };
    let mut left = [0.0; 2];
    for (vertex, mut sum) in balance.into_iter().enumerate() {
        let (side, index) = if vertex < rows { (0, vertex) } else { (1, vertex - rows) };
        let (mass, sign) = (masses.sides()[side], [1.0, -1.0][side]);
        left[side] += unmet.float(vertex).abs();
        if mass.float(index) < f64::INFINITY {
            add(&mut sum, unmet, vertex, sign);
            add(&mut sum, mass, index, -1.0);
            let allowed = share * mass.float(index);
            // An amount too small for 128 bits may have been rounded either way.
            let overdrawn = 4.0 * allowed + ACCURACY * share * moved;
            require(
                sum.value().abs() <= allowed.max(ACCURACY * overdrawn) && sign * unmet.float(vertex) >= -overdrawn,
                || format!("the amounts at vertex {vertex} do not add up to its mass"),
            )?;
        }
    }
    let stays = match masses.fill {
        FlowFill::Both => left[0].max(left[1]),
        FlowFill::Supply => left[0],
        FlowFill::Demand => left[1],
        FlowFill::Most => 0.0,
    };
    let round_off = 8.0 * share * moved;
    let imbalance = || {
        let held = (0..rows).map(|row| masses.rows.exact(row));
        let taken = (0..masses.cols.len()).map(|col| -masses.cols.exact(col));
        held.chain(taken).collect::<ExactSum>().total().to_f64().abs()
    };
    let is_round_off = stays <= round_off || masses.fill == FlowFill::Both && stays <= round_off + imbalance();
    require(is_round_off, || format!("{stays} of the mass is not moved"))
}

/// Checks that each row and column is used between its `least` and its capacity, and that the `multiplicity` adds up to `size`.
pub fn fits_loads(
    least: [Option<&[i64]>; 2],
    capacities: [&[i64]; 2],
    pairs: &[[u32; 2]],
    multiplicity: &[i64],
    size: i128,
) -> Result<()> {
    let mut room = capacities.map(|side| Vec::from_iter(side.iter().map(|&count| i128::from(count))));
    for (&[row, col], &count) in pairs.iter().zip(multiplicity) {
        room[0][row as usize] -= i128::from(count);
        room[1][col as usize] -= i128::from(count);
        let fits = count > 0 && room[0][row as usize] >= 0 && room[1][col as usize] >= 0;
        require(fits, || format!("row {row} or column {col} is matched too often"))?;
    }
    for (side, least) in least.into_iter().enumerate() {
        let load = |index: usize| i128::from(capacities[side][index]) - room[side][index];
        let lacks = least.unwrap_or_default().iter().enumerate().any(|(index, &least)| load(index) < least.into());
        require(!lacks, || "a minimum is not met".into())?;
    }
    let total: i128 = multiplicity.iter().map(|&count| i128::from(count)).sum();
    require(pairs.len() == multiplicity.len() && total == size, || format!("the matching has size {total}, not {size}"))
}

/// Checks the `rooms` that the pairs in use have left.
pub fn fits_pairs(mut rooms: impl Iterator<Item = i64>) -> Result<()> {
    require(rooms.all(|room| room >= 0), || "a pair is used beyond its capacity".into())
}

/// Checks that the `amounts` add up to what was `wanted`, up to round-off.
pub fn moves_amount(masses: &Masses, amounts: &Numbers, wanted: Total) -> Result<()> {
    /// Histograms count as balanced up to this.
    const SHARES: f64 = 2e-5;
    let moved = (0..amounts.len()).map(|index| amounts.exact(index)).collect::<ExactSum>().total();
    let short = wanted.to_f64() - moved.to_f64();
    let share = masses.precision.round_off();
    let agrees = match amounts {
        Numbers::Ints(_) => moved == wanted,
        Numbers::Floats(_) => {
            (-8.0 * share..=SHARES.max(2.0 * share.sqrt())).contains(&(short / wanted.to_f64())) || short == 0.0
        }
    };
    require(agrees, || format!("the plan moves {moved}, not {wanted}"))
}

/// Checks that each pair costs the difference of its potentials, unless it `is_full`. Float ones may have been measured from the cost `limit`.
pub fn are_tight(
    pairs: &[[u32; 2]],
    pair_costs: &Numbers,
    [rows, cols]: [&Numbers; 2],
    limit: f64,
    is_full: impl Fn(usize) -> bool,
) -> Result<()> {
    let ends = pairs.iter().map(|&[row, col]| (row as usize, col as usize));
    let loose = match (pair_costs, rows, cols) {
        (Numbers::Ints(costs), Numbers::Ints(rows), Numbers::Ints(cols)) => ends
            .enumerate()
            .position(|(at, (row, col))| rows[row].checked_sub(cols[col]) != Some(costs[at]) && !is_full(at)),
        _ => {
            let largest = |side: &Numbers| (0..side.len()).map(|index| side.float(index).abs()).fold(0.0, f64::max);
            let blur =
                4.0 * ACCURACY * largest(rows).max(limit.abs()) + 4.0 * ACCURACY * largest(cols) + f64::MIN_POSITIVE;
            let reduced = |(index, (row, col))| pair_costs.float(index) - rows.float(row) + cols.float(col);
            ends.enumerate().position(|pair| reduced(pair).abs() > blur && !is_full(pair.0))
        }
    };
    require(loose.is_none(), || format!("the potentials do not prove pair {}", loose.unwrap_or(0)))
}
