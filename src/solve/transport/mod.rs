//! Exact optimal transport.

pub mod assignment;
mod city_block;
mod listed;
mod pairs;

pub use listed::transport_on;

use self::pairs::cheapest_plan;
use super::flow::min_cost::require_cost_method;
use crate::base::control::{Control, Method, Stats};
use crate::certificate::transport::meets_masses;
use crate::graph::costs::Survey;
use crate::graph::{Metric, PairCosts};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::scale::masses::{CountedMasses, Masses};
use crate::scale::{Plan, Shipment, TransportProblem};
use crate::{Result, refuse};

/// The cheapest way to move one set of masses to another, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transport {
    /// The sum of cost times amount.
    pub cost: Total,
    /// The rows and columns between which something moves, in ascending order. They are fewer than the rows and columns.
    pub pairs: Vec<[u32; 2]>,
    /// What moves on each pair. They are integers if the masses were.
    pub amounts: Numbers,
    /// The cost of a unit on each pair.
    pub pair_costs: Numbers,
    /// The proof: `cost − row_potentials[row] + col_potentials[col]` is negative for no pair, and zero for those in use.
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
    /// For each row the mass that it keeps, and then for each column minus the mass that it lacks: round-off, and the
    /// unused part of a limit.
    pub unmet: Numbers,
    /// What the solve did.
    pub stats: Stats,
}

/// The cheapest way to move the rows' masses to the columns.
///
/// ```
/// use ohmflow::{Control, FlowFill, Masses, Method, Metric, Numbers, PairCosts, Precision, Total};
///
/// let (rows, cols) = (&Numbers::Ints(vec![2, 1, 0]), &Numbers::Ints(vec![0, 1, 2]));
/// let masses = Masses { rows, cols, fill: FlowFill::Both, precision: Precision::Double };
/// let line = PairCosts::on_grid(&[3], Metric::SqEuclidean)?;
/// assert_eq!(ohmflow::transport(masses, &line, Method::Auto, &Control::default())?.cost, Total::Int(6));
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub fn transport(masses: Masses, costs: &PairCosts, method: Method, control: &Control) -> Result<Transport> {
    require_cost_method(method)?;
    let is_optional = masses.check(costs.shape())?;
    if let Some(lattice) = costs.lattice(Metric::CityBlock) {
        return city_block::transport(masses, costs, lattice, method, control);
    }
    if let Some(counted) = CountedMasses::new(&masses, is_optional)
        && let (Some(plan), stats) = plan_of(costs, counted.counts.clone(), counted.is_optional, 0.0, method, control)?
    {
        let Plan { mut shipments, potentials } = plan;
        let cost_of = |shipment: &Shipment| costs.at(shipment.row as usize, shipment.col as usize);
        spare_dear_pairs(&mut shipments, &counted, cost_of);
        let amounts = counted.amounts(shipments.iter().map(|shipment| shipment.amount));
        let as_given = |floats| numbers_of(floats, costs.are_whole());
        let pair_costs = as_given(shipments.iter().map(cost_of).collect());
        let pairs = shipments.iter().map(|shipment| [shipment.row, shipment.col]).collect();
        return Transport::new(masses, pairs, amounts, pair_costs, potentials.map(as_given), stats, control);
    }
    transport_on(masses, &costs.listed(control)?, method, control)
}

/// Checks the costs, and finds the [`cheapest_plan`] from the side whose lines are quick to read. Its pairs are in order.
pub(super) fn plan_of(
    costs: &PairCosts,
    mut masses: [Vec<i64>; 2],
    mut is_optional: [bool; 2],
    limit: f64,
    method: Method,
    control: &Control,
) -> Result<(Option<Plan>, Stats)> {
    let is_turned = costs.runs_by_columns();
    let costs = if is_turned { costs.transposed() } else { costs.clone() };
    if is_turned {
        masses.reverse();
        is_optional.reverse();
    }
    let survey = Survey::new(&costs, is_turned, control)?;
    let (plan, stats) =
        cheapest_plan(&TransportProblem { costs, survey, masses, is_optional, limit }, method, control)?;
    let mut plan = plan.map(|plan| if is_turned { plan.transposed(limit) } else { plan });
    plan.iter_mut().for_each(|plan| plan.shipments.sort_unstable_by_key(|shipment| (shipment.row, shipment.col)));
    Ok((plan, stats))
}

pub(super) fn numbers_of(floats: Vec<f64>, are_whole: bool) -> Numbers {
    if are_whole { Numbers::Ints(floats.iter().map(|&float| float as i64).collect()) } else { Numbers::Floats(floats) }
}

/// Leaves round-off where it is, rather than pay a cost for it that is far above all others in use.
fn spare_dear_pairs(shipments: &mut Vec<Shipment>, masses: &CountedMasses, cost_of: impl Fn(&Shipment) -> f64) {
    let [rows, cols] = &masses.counts;
    let is_round_off = |&Shipment { row, col, amount }: &Shipment| {
        amount as f64 <= masses.round_off && amount <= rows[row as usize].min(cols[col as usize]) / 16
    };
    if shipments.iter().any(is_round_off) {
        let dearest =
            shipments.iter().filter(|one| !is_round_off(one)).map(|one| cost_of(one).abs()).fold(0.0, f64::max);
        shipments.retain(|shipment| !is_round_off(shipment) || cost_of(shipment) <= 16.0 * dearest);
    }
}

/// The sum of the products. One of floats may overflow to infinity.
pub(super) fn total_cost(amounts: &Numbers, costs: &Numbers) -> Result<Total> {
    let (Numbers::Ints(amounts), Numbers::Ints(costs)) = (amounts, costs) else {
        let products = (0..amounts.len()).map(|index| amounts.float(index) * costs.float(index));
        return Ok(Total::Float(products.collect::<CompensatedSum>().value()));
    };
    let mut products = amounts.iter().zip(costs).map(|(&amount, &cost)| i128::from(amount) * i128::from(cost));
    match products.try_fold(0, i128::checked_add) {
        Some(total) => Ok(Total::Int(total)),
        None => refuse!("the total cost does not fit 128 bits"),
    }
}

impl Transport {
    /// Adds up the cost and what is unmet, and checks the amounts against the caller's masses.
    fn new(
        masses: Masses,
        pairs: Vec<[u32; 2]>,
        amounts: Numbers,
        pair_costs: Numbers,
        [row_potentials, col_potentials]: [Numbers; 2],
        stats: Stats,
        control: &Control,
    ) -> Result<Self> {
        let cost = total_cost(&amounts, &pair_costs)?;
        if !cost.to_f64().is_finite() {
            refuse!("the total cost is more than a float64 can hold");
        }
        let unmet = unmet(masses, &pairs, &amounts);
        meets_masses(&masses, &pairs, &amounts, &unmet)?;
        let stats = Stats { seconds: control.elapsed_seconds(), ..stats };
        Ok(Self { cost, pairs, amounts, pair_costs, row_potentials, col_potentials, unmet, stats })
    }
}

fn unmet(masses: Masses, pairs: &[[u32; 2]], amounts: &Numbers) -> Numbers {
    let ends = |&[row, col]: &[u32; 2]| (row as usize, masses.rows.len() + col as usize);
    if let (Numbers::Ints(rows), Numbers::Ints(cols), Numbers::Ints(amounts)) = (masses.rows, masses.cols, amounts) {
        let mut unmet: Vec<i64> = rows.iter().copied().chain(cols.iter().map(|mass| -mass)).collect();
        for ((row, col), amount) in pairs.iter().map(ends).zip(amounts) {
            unmet[row] -= if unmet[row] == UNBOUNDED { 0 } else { *amount };
            unmet[col] += if unmet[col] == -UNBOUNDED { 0 } else { *amount };
        }
        return Numbers::Ints(unmet);
    }
    let signed = masses.sides().into_iter().zip([1.0, -1.0]);
    let given = signed.flat_map(|(side, sign)| (0..side.len()).map(move |index| [sign * side.float(index)]));
    let mut unmet: Vec<CompensatedSum> = given.map(CompensatedSum::from_iter).collect();
    for (index, (row, col)) in pairs.iter().map(ends).enumerate() {
        unmet[row].add(-amounts.float(index));
        unmet[col].add(amounts.float(index));
    }
    Numbers::Floats(unmet.into_iter().map(CompensatedSum::value).collect())
}
