//! The cheapest matching where every pair of a row and a column has a cost, without listing the pairs.

use super::{numbers_of, plan_of, total_cost};
use crate::Result;
use crate::base::control::{Control, Method, Stats};
use crate::graph::{MatchingProblem, PairCosts};
use crate::numbers::{Numbers, Total};
use crate::scale::TransportProblem;
use crate::scale::degrees::largest_count;
use crate::solve::flow::min_cost::require_cost_method;
use crate::solve::matching::min_cost::{MatchingFill, MatchingTerms, min_cost_matching_with};

/// A cheapest matching between all rows and all columns, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The sum of the multiplicities.
    pub size: i128,
    /// The sum of cost times multiplicity.
    pub cost: Total,
    /// The rows and columns that are matched, in ascending order.
    pub pairs: Vec<[u32; 2]>,
    /// How often each of the `pairs` is used.
    pub multiplicity: Vec<i64>,
    /// The cost of each of the `pairs`.
    pub pair_costs: Numbers,
    /// The proof, as in a [`MinCostMatching`](crate::MinCostMatching).
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
    /// What the solve did.
    pub stats: Stats,
}

/// [`min_cost_matching_with`] for a matrix or for distances, given the capacities of the rows and of the columns.
///
/// It needs memory only in proportion to their number, unless there are minimums, or forbidden pairs keep the smaller
/// side from being filled. Then it lists the pairs.
pub fn min_cost_assignment(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<Assignment> {
    require_cost_method(method)?;
    largest_count("row_capacity", capacities[0], costs.shape().0)?;
    largest_count("col_capacity", capacities[1], costs.shape().1)?;
    let (sign, lowest) = if terms.maximize { (-1.0, costs.negated()) } else { (1.0, costs.clone()) };
    let limit = terms.limit()?;
    if let Some((masses, is_optional)) = as_masses(capacities, terms, limit)
        && let limit = limit.map_or(0.0, Total::to_f64)
        && let (Some(plan), stats) = plan_of(&lowest, masses, is_optional, sign * limit, method, control)?
    {
        let pairs: Vec<_> = plan.shipments.iter().map(|shipment| [shipment.row, shipment.col]).collect();
        let multiplicity: Vec<_> = plan.shipments.iter().map(|shipment| shipment.amount).collect();
        let pair_costs = numbers_of(
            pairs.iter().map(|&[row, col]| costs.at(row as usize, col as usize)).collect(),
            costs.are_whole(),
        );
        let [row_potentials, col_potentials] = plan.potentials.map(|mut side| {
            side.iter_mut().for_each(|potential| *potential = sign * *potential + 0.0);
            numbers_of(side, costs.are_whole() && limit.fract() == 0.0)
        });
        let (size, cost) =
            (multiplicity.iter().sum::<i64>().into(), total_cost(&Numbers::Ints(multiplicity.clone()), &pair_costs)?);
        return Ok(Assignment { size, cost, pairs, multiplicity, pair_costs, row_potentials, col_potentials, stats });
    }
    crate::graph::costs::Survey::new(&lowest, false, control)?;
    let graph = &costs.listed(control)?;
    let problem =
        MatchingProblem { graph, row_capacity: capacities[0], col_capacity: capacities[1], edge_capacity: None };
    let found = min_cost_matching_with(problem, terms, method, control)?;
    let used = || (0..graph.m()).filter(|&edge| found.matching.multiplicity[edge] > 0);
    Ok(Assignment {
        size: found.matching.size,
        cost: found.cost,
        multiplicity: used().map(|edge| found.matching.multiplicity[edge]).collect(),
        pair_costs: graph.cost().expect("listed pairs have costs").gathered(used()),
        pairs: found.matching.pairs,
        row_potentials: found.row_potentials,
        col_potentials: found.col_potentials,
        stats: found.matching.stats,
    })
}

/// The capacities as masses, and which sides are optional. `None` if the terms ask for more than a transport can say.
fn as_masses(
    capacities: [&[i64]; 2],
    terms: MatchingTerms,
    limit: Option<Total>,
) -> Option<([Vec<i64>; 2], [bool; 2])> {
    let totals = capacities.map(|side| side.iter().map(|&count| i128::from(count)).sum::<i128>());
    let most =
        i64::try_from(totals[0].min(totals[1])).ok().filter(|&most| most < TransportProblem::LARGEST_MASS >> 8)?;
    let is_optional = totals.map(|total| limit.is_some() || total > most.into());
    let breaks_fill = terms.fill.is_some_and(|side| is_optional[usize::from(side == MatchingFill::Cols)]);
    let is_exact = limit.is_none_or(|limit| !matches!(limit, Total::Int(whole) if whole.unsigned_abs() >> 53 > 0));
    // One more than can be used, so that a vertex with capacity to spare still has some.
    let masses = capacities.map(|side| side.iter().map(|&count| count.min(most + 1)).collect());
    (!breaks_fill && is_exact && terms.minimums.are_none()).then_some((masses, is_optional))
}
