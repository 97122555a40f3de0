//! First potentials, from a coarser copy of the problem (Mérigot, 2011; Schmitzer, 2016).

use super::clusters::{Cluster, clusters, profiles};
use super::rounds::Rounds;
use super::{Estimate, IDLE, quantile, transform};
use crate::base::control::Control;
use crate::graph::costs::{Lattice, Survey};
use crate::graph::{Metric, PairCosts};
use crate::scale::pair_bounds::PairBounds;
use crate::scale::{TransportProblem, Volume};
use crate::{Result, policy};

/// A coarser problem.
pub struct Coarser<'a> {
    pub problem: TransportProblem<'a>,
    /// The costs from its rows to the finer problem's columns.
    pub across: PairCosts<'a>,
    /// What its rows and its columns stand for, unless they are blocks of a lattice.
    clusters: Option<[Vec<Cluster>; 2]>,
}

/// The potentials are near the optimal ones if rows and columns have close relatives.
pub fn estimate(problem: &TransportProblem, control: &Control) -> Result<Estimate> {
    let (costs, (rows, cols), mut anchors) = (&problem.costs, problem.costs.shape(), Vec::new());
    let coarser = match costs.lattice(Metric::SqEuclidean) {
        _ if policy::takes_all_pairs((rows, cols)) || policy::has_few_in_reach(costs, control)? => None,
        Some(lattice) => Some(halved(problem, lattice)),
        None => clustered(problem, control)?,
    };
    let mut limit = problem.limit;
    let col_potentials = match coarser {
        Some(Coarser { problem: coarse, across, clusters }) => {
            let rough = Rounds::new(&coarse, estimate(&coarse, control)?, control).approximate()?;
            limit = rough.limit;
            for (shipment, [by_row, by_col]) in rough.shipments.iter().zip(clusters.iter().cycle()) {
                let (rows, cols) = (&by_row[shipment.row as usize].members, &by_col[shipment.col as usize].members);
                anchors.extend(rows.iter().flat_map(|&row| cols.iter().map(move |&col| [row, col])));
            }
            transform::col_potentials(&across, &rough.row_potentials, control)?
        }
        None if matches!(problem.volume, Volume::Exactly(_)) => {
            let mut least = transform::row_potentials(costs, &vec![0.0; cols], control)?;
            least.retain(|cost| cost.is_finite());
            limit = quantile(&mut least, 0.5).unwrap_or(0.0);
            vec![0.0; cols]
        }
        None if problem.is_optional[1] => vec![0.0; cols],
        None if problem.is_optional[0] => {
            transform::col_potentials(costs, &settled(problem, 0, limit, vec![0.0; rows]), control)?
        }
        None => {
            let row_least = match problem.survey.row_least.is_empty() {
                true => transform::row_potentials(costs, &vec![0.0; cols], control)?,
                false => problem.survey.row_least.clone(),
            };
            transform::col_potentials(costs, &settled(problem, 0, limit, row_least), control)?
        }
    };
    let col_potentials = settled(problem, 1, limit, col_potentials);
    let row_potentials = settled(problem, 0, limit, transform::row_potentials(costs, &col_potentials, control)?);
    Ok(Estimate { potentials: [row_potentials, col_potentials], limit, anchors })
}

/// The potentials of one side within their limit, and finite just where there is mass.
fn settled(problem: &TransportProblem, side: usize, limit: f64, mut potentials: Vec<f64>) -> Vec<f64> {
    let typical = match potentials.iter().all(|potential| potential.is_finite()) {
        true => 0.0,
        false => {
            quantile(&mut Vec::from_iter(potentials.iter().copied().filter(|p| p.is_finite())), 0.5).unwrap_or(0.0)
        }
    };
    for (index, (potential, &mass)) in potentials.iter_mut().zip(&problem.masses[side]).enumerate() {
        *potential = match (side, problem.may_rest(side, index)) {
            _ if mass == 0 => IDLE[side],
            (0, true) => potential.min(limit),
            (_, true) => potential.max(0.0),
            _ if potential.is_finite() => *potential,
            _ => typical,
        };
    }
    potentials
}

/// The same terms for rows and columns that stand for several. `merged` adds up a side's amounts, and a pair stands for `block`.
fn with<'a>(
    problem: &TransportProblem,
    costs: PairCosts<'a>,
    merged: impl Fn(usize, &[i128]) -> Vec<i128>,
    block: usize,
) -> TransportProblem<'a> {
    let widened = |bounds: &PairBounds| PairBounds::each(costs.shape().0, bounds.usual.saturating_mul(block as i64));
    TransportProblem {
        survey: Survey { row_least: Vec::new(), ..problem.survey },
        masses: [0, 1].map(|side| merged(side, &problem.masses[side])),
        is_optional: problem.is_optional,
        limit: problem.limit,
        minimums: [0, 1].map(|side| problem.minimums[side].as_ref().map(|minimums| merged(side, minimums))),
        pair_bounds: problem.pair_bounds.as_deref().map(|bounds| widened(bounds).into()),
        volume: problem.volume.clone(),
        costs,
    }
}

fn clustered<'a>(problem: &TransportProblem<'a>, control: &Control) -> Result<Option<Coarser<'a>>> {
    let [rows, cols] = problem.masses.each_ref().map(Vec::as_slice);
    let counts = [rows, cols].map(|masses| masses.iter().filter(|&&mass| mass > 0).count());
    let Some(sizes) = policy::cluster_sizes(counts) else { return Ok(None) };
    let side = |costs: &PairCosts, masses: [&[i128]; 2], size| -> Result<Option<Vec<Cluster>>> {
        let profiles = match costs.has_reach() {
            true => profiles(&costs.at_any_distance(), masses, f64::MAX, control)?,
            false => profiles(costs, masses, problem.survey.largest, control)?,
        };
        profiles.map(|mut profiles| clusters(&mut profiles, masses[0], size, control)).transpose()
    };
    let (by_row, by_col) = control.both(
        32 * (counts[0] + counts[1]),
        || side(&problem.costs, [rows, cols], sizes[0]),
        || side(&problem.costs.transposed(), [cols, rows], sizes[1]),
    );
    Ok(by_row?.zip(by_col?).map(|clusters| {
        let clusters: [Vec<Cluster>; 2] = clusters.into();
        let [rows, cols] = clusters.each_ref().map(|side| Vec::from_iter(side.iter().map(|cluster| cluster.centre)));
        let merged = |side: usize, amounts: &[i128]| {
            let total =
                |cluster: &Cluster| cluster.members.iter().map(|&member| amounts[member as usize]).sum::<i128>();
            clusters[side].iter().map(|cluster| total(cluster).min(TransportProblem::LARGEST_MASS)).collect()
        };
        // Centres may be out of reach where their members are not, and then mass that has to move could not.
        let may_all_rest = problem.is_optional == [true; 2] && problem.minimums == [None, None];
        let is_free = may_all_rest && matches!(problem.volume, Volume::Free);
        let costs = if is_free { problem.costs.clone() } else { problem.costs.at_any_distance() };
        let coarse = with(problem, costs.select([Some(&rows), Some(&cols)]), merged, sizes[0] * sizes[1]);
        Coarser { problem: coarse, across: costs.select([Some(&rows), None]), clusters: Some(clusters) }
    }))
}

/// Joins the cells in pairs along each axis. They stay evenly spaced, even if the last has no partner.
pub fn halved<'a>(problem: &TransportProblem, lattice: &Lattice) -> Coarser<'a> {
    let halve = |places: &Vec<f64>| places.iter().step_by(2).map(|place| place + lattice.spacing / 2.0).collect();
    let coarse = Lattice {
        axes: lattice.axes.each_ref().map(|axes| axes.iter().map(halve).collect()),
        spacing: 2.0 * lattice.spacing,
    };
    let counts = [0, 1].map(|side| coarse.count(side));
    let merged = |side: usize, amounts: &[i128]| {
        let mut masses = vec![0; counts[side]];
        for (cell, &mass) in amounts.iter().enumerate() {
            let (mut rest, mut block, mut stride) = (cell, 0, 1);
            for length in lattice.axes[side].iter().rev().map(Vec::len) {
                (rest, block, stride) =
                    (rest / length, block + rest % length / 2 * stride, stride * length.div_ceil(2));
            }
            masses[block] = TransportProblem::LARGEST_MASS.min(masses[block] + mass);
        }
        masses
    };
    let across = Lattice { axes: [coarse.axes[0].clone(), lattice.axes[1].clone()], spacing: lattice.spacing };
    let [coarse, across] = [coarse, across].map(|lattice| PairCosts::of_lattice(lattice, Metric::SqEuclidean, false));
    Coarser { problem: with(problem, coarse, merged, 1 << (2 * lattice.dimensions()).min(60)), across, clusters: None }
}
