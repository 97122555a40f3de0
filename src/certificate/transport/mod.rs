//! Proves a plan the cheapest, over all pairs.

mod pairs;
#[cfg(test)]
mod tests;

use self::pairs::{LongPotentials, most_negative};
use crate::base::control::Control;
use crate::numbers::sums::DoubleFloat;
use crate::scale::plan::magnitude;
use crate::scale::{Bottleneck, Plan, Potentials, Shipment, TransportProblem, Volume};
use crate::{Error, Result};

fn unproved<T>(reason: String) -> Result<T> {
    Err(Error::Unproved(reason))
}

/// Checks that the plan moves the masses, and that no reduced cost is negative where more could be shipped or kept, or positive
/// where less could. Whole ones are checked exactly. Floats may be off by the round-off of the potentials and the problem's tolerance.
pub fn require_optimal(problem: &TransportProblem, plan: &Plan<Potentials>, control: &Control) -> Result<()> {
    let floats = plan.potentials.floats();
    let magnitude = checked_magnitude(problem, &plan.potentials, &floats)?;
    let long = LongPotentials::of(&problem.costs, &plan.potentials, magnitude);
    let (kept, used) = control.both(
        plan.shipments.len(),
        || left_by(problem, &plan.shipments).map(|left| kept_wrongly(problem, &plan.potentials, &left)),
        || UsedPairs::checked(problem, &plan.shipments, &floats, long),
    );
    let kept = kept?;
    let UsedPairs { violation, full } = used?;
    let unused = most_negative(&problem.open_costs(full), problem.survey.least, &plan.potentials, control)?;
    require_round_off(problem, plan, magnitude, violation.max(kept).max(unused))
}

struct UsedPairs {
    /// How far one is from tight, or a full one from negative.
    violation: f64,
    full: Vec<[u32; 2]>,
}

impl UsedPairs {
    fn checked(
        problem: &TransportProblem,
        shipments: &[Shipment],
        [rows, cols]: &[Vec<f64>; 2],
        long: Option<LongPotentials>,
    ) -> Result<Self> {
        let mut used = Self { violation: 0.0, full: Vec::new() };
        let mut misused = None;
        let check = |&Shipment { row, col, amount }: &Shipment, cost: f64| {
            let capacity = problem.capacity(row, col);
            if cost == f64::INFINITY || capacity.is_some_and(|capacity| amount > capacity) {
                misused = Some([row, col]);
            }
            let in_floats = cost + cols[col as usize] - rows[row as usize];
            let reduced = long.map_or(in_floats, |long| long.reduced(row as usize, col as usize));
            if capacity == Some(amount) {
                used.full.push([row, col]);
            }
            used.violation = used.violation.max(if capacity == Some(amount) { reduced } else { reduced.abs() });
        };
        problem.costs.each_cost(shipments.iter(), |one| [one.row, one.col], check);
        match misused {
            Some([row, col]) => {
                unproved(format!("the pair of row {row} and column {col} is forbidden, or used too often"))
            }
            None => Ok(used),
        }
    }
}

/// The rest of that proof, for a plan that has been proved among the rows and columns with mass.
pub fn require_optimal_where_empty(
    problem: &TransportProblem,
    plan: &Plan<Potentials>,
    control: &Control,
) -> Result<()> {
    let magnitude = checked_magnitude(problem, &plan.potentials, &plan.potentials.floats())?;
    left_by(problem, &plan.shipments)?;
    let with = |side: usize, is_chosen: fn(i128) -> bool| {
        Vec::from_iter((0..).zip(&problem.masses[side]).filter(|(_, mass)| is_chosen(**mass)).map(|(index, _)| index))
    };
    let of_empty_rows = [with(0, |mass| mass == 0), with(1, |_| true)];
    let of_empty_cols = [with(0, |mass| mass > 0), with(1, |mass| mass == 0)];
    let mut violation = 0.0f64;
    if problem.costs.separable().is_some() {
        violation = most_negative(&problem.costs, problem.survey.least, &plan.potentials, control)?;
    } else {
        for [rows, cols] in [&of_empty_rows, &of_empty_cols] {
            let costs =
                problem.costs.select([Some(rows), Some(&cols[..]).filter(|cols| cols.len() < of_empty_rows[1].len())]);
            let potentials = plan.potentials.select([rows, cols]);
            violation = violation.max(most_negative(&costs, problem.survey.least, &potentials, control)?);
        }
    }
    require_round_off(problem, plan, magnitude, violation)
}

/// Checks that no more can move than the bottleneck says.
pub fn require_bottleneck(problem: &TransportProblem, bottleneck: &Bottleneck, control: &Control) -> Result<()> {
    let Bottleneck { amount, reached, crossing } = bottleneck;
    let covered =
        |side: usize| problem.masses[side].iter().zip(&reached[side]).filter(move |(_, is)| **is == (side == 1));
    let capacity = |pair: &Shipment| problem.capacity(pair.row, pair.col).filter(|&capacity| capacity == pair.amount);
    let across: Option<i128> = crossing.iter().map(capacity).sum();
    let at_vertices: i128 = covered(0).chain(covered(1)).map(|(mass, _)| mass).sum();
    if across.map(|across| across + at_vertices) != Some(*amount) {
        return unproved(format!("the bottleneck does not hold {amount}"));
    }
    let beyond = Vec::from_iter(reached[1].iter().map(|&is_reached| if is_reached { f64::INFINITY } else { 0.0 }));
    let ceiling = |row: usize| if reached[0][row] { f64::INFINITY } else { f64::NEG_INFINITY };
    let open = problem.open_costs(crossing.iter().map(|pair| [pair.row, pair.col]));
    match open.least_sums(&beyond, ceiling, control)?.iter().position(|least| least.is_finite()) {
        Some(row) => unproved(format!("row {row} has a way past the bottleneck")),
        None => Ok(()),
    }
}

fn checked_magnitude(problem: &TransportProblem, potentials: &Potentials, floats: &[Vec<f64>; 2]) -> Result<f64> {
    let magnitude = magnitude(floats);
    let is_whole = matches!(potentials, Potentials::Whole(_));
    if (floats[0].len(), floats[1].len()) != problem.costs.shape()
        || magnitude.is_infinite()
        || is_whole != problem.is_whole()
    {
        return unproved("a potential is missing".into());
    }
    Ok(magnitude)
}

fn require_round_off(
    problem: &TransportProblem,
    plan: &Plan<Potentials>,
    magnitude: f64,
    violation: f64,
) -> Result<()> {
    let tolerance = || match &problem.volume {
        // Each side of the bottleneck is a problem of its own.
        Volume::Largest(bottleneck) => {
            let is_within = |one: &Shipment, part: bool| {
                bottleneck.reached[0][one.row as usize] == part && bottleneck.reached[1][one.col as usize] == part
            };
            let of_part = |part| Vec::from_iter(plan.shipments.iter().copied().filter(|one| is_within(one, part)));
            problem.tolerance(&of_part(true)).max(problem.tolerance(&of_part(false)))
        }
        _ => problem.tolerance(&plan.shipments),
    };
    let round_off = 8.0 * f64::EPSILON * magnitude + f64::MIN_POSITIVE;
    if violation <= 0.0 || !problem.is_whole() && (violation <= round_off || violation <= round_off + 2.0 * tolerance())
    {
        return Ok(());
    }
    unproved(format!("a reduced cost is off by {violation:e}"))
}

/// What each row and column has left. That must be no more than it can spare.
pub fn left_by(problem: &TransportProblem, shipments: &[Shipment]) -> Result<[Vec<i128>; 2]> {
    let mut left = problem.masses.clone();
    for &Shipment { row, col, amount } in shipments {
        let (row, col) = (row as usize, col as usize);
        if amount <= 0 || amount > left[0][row].min(left[1][col]) {
            return unproved(format!("row {row} or column {col} ships more than its mass"));
        }
        left[0][row] -= amount;
        left[1][col] -= amount;
    }
    for (side, name) in ["row", "column"].into_iter().enumerate() {
        if let Some(index) = (0..left[side].len()).find(|&index| left[side][index] > problem.spare(side, index)) {
            return unproved(format!("{name} {index} keeps some of its mass"));
        }
    }
    let wanted = match &problem.volume {
        Volume::Free => return Ok(left),
        Volume::Exactly(amount) => *amount,
        Volume::Largest(bottleneck) => bottleneck.amount,
    };
    match shipments.iter().map(|shipment| shipment.amount).sum::<i128>() {
        moved if moved == wanted => Ok(left),
        moved => unproved(format!("the plan moves {moved}, not {wanted}")),
    }
}

/// The most that a unit would gain if it were kept and not shipped, or the reverse.
fn kept_wrongly(problem: &TransportProblem, potentials: &Potentials, left: &[Vec<i128>; 2]) -> f64 {
    let mut worst = 0.0f64;
    for side in (0..2).filter(|&side| problem.is_optional[side]) {
        let price = |index: usize| if side == 0 { potentials.precise(0, index) } else { -potentials.precise(1, index) };
        let all = 0..left[side].len();
        let could_keep = all.clone().filter(|&index| left[side][index] < problem.spare(side, index)).map(price);
        let could_ship = all.filter(|&index| left[side][index] > 0).map(price);
        let level = matches!(problem.volume, Volume::Free).then(|| DoubleFloat::from([problem.limit, 0.0][side]));
        if let Some(highest) = could_keep.chain(level).reduce(DoubleFloat::max) {
            worst = could_ship.chain(level).fold(worst, |worst, price| worst.max((highest - price).value()));
        }
    }
    worst
}
