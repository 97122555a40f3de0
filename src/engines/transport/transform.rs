//! The best potentials of one side, given those of the other. An infinite potential takes no part.

use super::{IDLE, envelope};
use crate::Result;
use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::graph::PairCosts;
use crate::graph::costs::{Line, TILE};
use crate::numbers::Amount;
use crate::policy;
use crate::scale::plan::magnitude;
use crate::scale::{Potentials, TransportProblem, Volume};

const LANES: usize = 8;

/// The highest potential of each row that leaves no reduced cost negative.
pub fn row_potentials(costs: &PairCosts, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    if let Some((lattice, metric)) = costs.separable() {
        return Ok(envelope::nearest(lattice, metric, col_potentials, control)?.0);
    }
    if let Some(line) = costs.sorted_line(control) {
        return on_line(&line, col_potentials, control);
    }
    if costs.is_searched() {
        return costs.least_sums(col_potentials, |_| f64::INFINITY, control);
    }
    let shares = costs.in_shares(control, |rows| {
        let (mut potentials, mut room, mut pulse) = (Vec::new(), [0.0; TILE], control.pulse());
        vectorised(
            #[inline(always)]
            || {
                for row in rows {
                    pulse.add(costs.row_work())?;
                    let mut least = f64::INFINITY;
                    for tile in costs.tiles() {
                        least = least.min(least_sum(costs.line(row, tile.clone(), &mut room), &col_potentials[tile]));
                    }
                    potentials.push(least);
                }
                Ok(potentials)
            },
        )
    })?;
    Ok(shares.concat())
}

/// Offers are compared with twice the digits, since an error in one row's choice would be handed on to others.
fn on_line(line: &Line, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    let by_rank = Vec::from_iter(line.order(1).iter().map(|&col| col_potentials[col as usize]));
    let offering = Vec::from_iter((0..by_rank.len() as u32).filter(|&col| by_rank[col as usize].is_finite()));
    let offer = |row: usize, col: usize| line.precise_cost(row, col) + by_rank[col].into();
    let mut potentials = vec![f64::INFINITY; line.order(0).len()];
    for (rank, col) in line.best_columns(&offering, offer, control)?.into_iter().enumerate() {
        col.inspect(|&col| potentials[line.order(0)[rank] as usize] = offer(rank, col as usize).value());
    }
    Ok(potentials)
}

/// The lowest potential of each column that leaves no reduced cost negative.
pub fn col_potentials(costs: &PairCosts, row_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    if costs.separable().is_some() || costs.is_line() || costs.is_searched() {
        let negated: Vec<f64> = row_potentials.iter().map(|potential| -potential).collect();
        return Ok(self::row_potentials(&costs.transposed(), &negated, control)?
            .iter()
            .map(|least| 0.0 - least)
            .collect());
    }
    let shares = costs.in_shares(control, |rows| {
        let (mut potentials, mut room, mut pulse) =
            (vec![f64::NEG_INFINITY; costs.shape().1], [0.0; TILE], control.pulse());
        vectorised(
            #[inline(always)]
            || {
                for row in rows.filter(|&row| row_potentials[row].is_finite()) {
                    pulse.add(costs.row_work())?;
                    for tile in costs.tiles() {
                        let (line, own) = (costs.line(row, tile.clone(), &mut room), row_potentials[row]);
                        for (potential, cost) in potentials[tile].iter_mut().zip(line) {
                            *potential = if own - cost > *potential { own - cost } else { *potential };
                        }
                    }
                }
                Ok(potentials)
            },
        )
    })?;
    let higher = |one: Vec<f64>, other: Vec<f64>| one.iter().zip(other).map(|(one, other)| one.max(other)).collect();
    Ok(shares.into_iter().reduce(higher).unwrap_or_default())
}

/// Gives the columns without mass the best potentials that the rows allow, and then those rows. Where the policy spares that pass, they
/// get ones that the least cost allows.
pub fn completed(
    problem: &TransportProblem,
    mut potentials: [Vec<f64>; 2],
    control: &Control,
) -> Result<[Vec<f64>; 2]> {
    let finite = |side: &[f64]| Vec::from_iter(side.iter().copied().filter(|potential| potential.is_finite()));
    let highest = |rows: &[f64]| finite(rows).into_iter().reduce(f64::max).unwrap_or(0.0);
    for side in [1, 0].into_iter().filter(|&side| problem.masses[side].contains(&0)) {
        let least = problem.survey.least;
        let best = match (side, policy::prices_empty_bins(problem)) {
            (0, true) => row_potentials(&problem.costs, &potentials[1], control)?,
            (_, true) => col_potentials(&problem.costs, &potentials[0], control)?,
            (0, false) => {
                vec![least + potentials[1].iter().copied().fold(f64::INFINITY, f64::min); potentials[0].len()]
            }
            (_, false) => vec![highest(&potentials[0]) - least; potentials[1].len()],
        };
        // A stand-in for infinity must not show in them.
        let known = potentials.iter().flatten().filter(|potential| potential.is_finite());
        let far = known.fold(0.0, |far: f64, potential| far.max(2.0 * potential.abs())).min(f64::MAX);
        let far = if problem.costs.is_matrix() { far } else { far + problem.survey.magnitude() };
        let limit = if matches!(problem.volume, Volume::Free) { problem.limit } else { highest(&potentials[0]) };
        for (potential, best) in potentials[side].iter_mut().zip(best).filter(|(own, _)| own.is_infinite()) {
            *potential = match (side, problem.is_optional[side]) {
                (0, is_optional) => best.min(if is_optional { limit } else { far }),
                (_, is_optional) => best.max(if is_optional { 0.0 } else { -far }),
            };
        }
    }
    Ok(potentials)
}

/// [`completed`] for potentials of either kind, whose entries without mass may be anything.
pub fn completed_from(problem: &TransportProblem, potentials: Potentials, control: &Control) -> Result<Potentials> {
    match potentials {
        _ if !problem.masses.iter().any(|side| side.contains(&0)) => Ok(potentials),
        Potentials::Whole(whole) => completed_exactly(problem, whole, control),
        Potentials::Floats(mut floats) => {
            for (side, idle) in IDLE.into_iter().enumerate() {
                let empty = floats[side].iter_mut().zip(&problem.masses[side]).filter(|(_, mass)| **mass == 0);
                empty.for_each(|(potential, _)| *potential = idle);
            }
            completed(problem, floats, control).map(Potentials::Floats)
        }
    }
}

/// [`completed`] for whole potentials, whose entries without mass may be anything. Where floats cannot hold them, those
/// get a margin, since they need not be tight.
pub fn completed_exactly(
    problem: &TransportProblem,
    mut whole: [Vec<i128>; 2],
    control: &Control,
) -> Result<Potentials> {
    let with_mass = |side: usize| whole[side].iter().zip(&problem.masses[side]);
    let floats = [0, 1]
        .map(|side| with_mass(side).map(|(own, &mass)| if mass > 0 { own.to_f64() } else { IDLE[side] }).collect());
    let floats = completed(problem, floats, control)?;
    let magnitude = magnitude(&floats);
    let is_exact = magnitude <= TransportProblem::LARGEST_WHOLE_POTENTIAL;
    let margin = if is_exact { 0 } else { (8.0 * problem.costs.float_error() * magnitude).ceil() as i128 };
    for (side, shift) in [-margin, margin].into_iter().enumerate() {
        let own = whole[side].iter_mut().zip(&floats[side]).zip(&problem.masses[side]);
        own.filter(|(_, mass)| **mass == 0).for_each(|((own, &float), _)| *own = float as i128 + shift);
    }
    Ok(Potentials::Whole(whole))
}

#[inline(always)]
fn least_sum(costs: &[f64], potentials: &[f64]) -> f64 {
    let (costs, potentials, mut least) =
        (costs.as_chunks::<LANES>(), potentials.as_chunks::<LANES>(), [f64::INFINITY; LANES]);
    for (cost, potential) in costs.0.iter().zip(potentials.0) {
        for lane in 0..LANES {
            let sum = cost[lane] + potential[lane];
            least[lane] = if sum < least[lane] { sum } else { least[lane] };
        }
    }
    costs.1.iter().zip(potentials.1).fold(least_of(least), |least, (cost, potential)| least.min(cost + potential))
}
