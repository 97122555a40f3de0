//! The cheapest of the largest b-matchings: find that size, then send as many units at the least cost.

use super::maximum::{Matching, MatchingOptions, maximum_matching, used_pairs};
use super::minimums::Minimums;
pub use super::unmatchable::MatchingFill;
use super::unmatchable::{is_filled, require_filled};
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::matching as certificate;
use crate::graph::{ArcData, Graph, MatchingProblem};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::scale::ArcFlow;
use crate::solve::flow::min_cost::{cheapest_flow, require_cost_method};
use crate::{Result, refuse};

/// The cheapest of the largest matchings, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MinCostMatching {
    /// The matching, the cover that proves it largest, and the statistics of the whole solve.
    pub matching: Matching,
    /// Its cost. A sum of floats that overflows is infinite, and the pairs are still the best.
    pub cost: Total,
    /// The proof of the cost: `cost − row_potentials[row] + col_potentials[col]` is positive only on
    /// unused edges, and negative only on full ones. No row with spare capacity has a lower potential
    /// than a row above its minimum, and no column with spare capacity a higher one than a column above its minimum.
    /// A cost limit lies between those two kinds of rows, and zero between those of columns. When maximising, each
    /// of these comparisons is reversed.
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
}

/// What is asked of a matching with costs, beyond its capacities.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MatchingTerms<'a> {
    /// A side that must be filled to its capacities.
    pub fill: Option<MatchingFill>,
    /// Whether the dearest matching is wanted.
    pub maximize: bool,
    /// With this the matching may have any size, and is the best by the sum of `cost − cost_limit`.
    pub cost_limit: Option<Total>,
    /// The least loads.
    pub minimums: Minimums<'a>,
}

impl MatchingTerms<'_> {
    /// The limit, as an integer if it is whole. One that every cost passes is none.
    pub(crate) fn limit(&self) -> Result<Option<Total>> {
        let no_limit = if self.maximize { f64::NEG_INFINITY } else { f64::INFINITY };
        match self.cost_limit {
            Some(Total::Float(limit)) if limit == no_limit => Ok(None),
            Some(Total::Int(limit)) if limit == i128::from(UNBOUNDED) && !self.maximize => Ok(None),
            Some(Total::Float(limit)) if !limit.is_finite() => {
                refuse!("cost_limit is {limit}, but must be finite or {no_limit}")
            }
            Some(Total::Float(limit)) if limit.fract() == 0.0 && limit.abs() < 1e15 => {
                Ok(Some(Total::Int(limit as i128)))
            }
            limit => Ok(limit),
        }
    }
}

/// The cheapest of the largest matchings, by the costs of the problem's graph.
///
/// Fails with [`Error::Unmatchable`](crate::Error::Unmatchable) if no matching fills the side that `fill` names.
pub fn min_cost_matching(
    problem: MatchingProblem,
    fill: Option<MatchingFill>,
    method: Method,
    control: &Control,
) -> Result<MinCostMatching> {
    min_cost_matching_with(problem, MatchingTerms { fill, ..MatchingTerms::default() }, method, control)
}

/// [`min_cost_matching`] on further `terms`. With a cost limit, the cover proves how large a matching could have been.
pub fn min_cost_matching_with(
    problem: MatchingProblem,
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<MinCostMatching> {
    require_cost_method(method)?;
    let (graph, (rows, cols), limit) = (problem.graph, problem.graph.shape(), terms.limit()?);
    let largest = maximum_matching(problem, MatchingOptions::default(), control)?;
    terms.minimums.require_possible(problem, control)?;
    require_filled(problem, terms.fill.as_slice(), &largest.multiplicity, largest.size, control)?;
    Footprint::FLOW.require(graph.n(), graph.m())?;
    let (network, supply) = network(problem, terms, limit, largest.size)?;
    let cheapest = cheapest_flow(&network, (&supply).into(), method, control)?;

    let multiplicity: Vec<i64> = match &cheapest.flow {
        Numbers::Ints(flow) => flow[..graph.m()].to_vec(),
        Numbers::Floats(flow) => flow[..graph.m()].iter().map(|&amount| amount as i64).collect(),
    };
    let listed = ArcFlow::list(&multiplicity, largest.pairs.len(), control)?;
    let used = || listed.iter().map(|used| used.arc as usize);
    let (size, cost) = match limit {
        None => {
            let size = certificate::maximum_matching(problem, &listed, &largest.cover, control)?;
            (size, if terms.maximize { -cheapest.cost } else { cheapest.cost })
        }
        Some(_) => {
            let counts = Numbers::Ints(used().map(|edge| multiplicity[edge]).collect());
            let cost = graph.cost().map_or(Ok(Total::Int(0)), |cost| total_cost(&counts, &cost.gathered(used())))?;
            (used().map(|edge| i128::from(multiplicity[edge])).sum(), cost)
        }
    };
    let pairs = used_pairs(graph, &listed);
    // With a limit, potentials are measured from the columns' hub.
    let origin = limit.map(|_| rows + cols + 1);
    let [row_potentials, col_potentials] =
        [0..rows, rows..rows + cols].map(|side| measured(&cheapest.potentials, side, origin, terms.maximize));
    let stats = Stats { seconds: control.elapsed_seconds(), ..cheapest.stats };
    let matching = Matching { size, multiplicity, pairs, stats, cover: largest.cover };
    Ok(MinCostMatching { matching, cost, row_potentials: row_potentials?, col_potentials: col_potentials? })
}

/// The sum of the products. One of floats may overflow to infinity.
pub fn total_cost(amounts: &Numbers, costs: &Numbers) -> Result<Total> {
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

/// Some `potentials` less the one at `origin`, or the reverse.
fn measured(
    potentials: &Numbers,
    part: std::ops::Range<usize>,
    origin: Option<usize>,
    is_reversed: bool,
) -> Result<Numbers> {
    match potentials {
        Numbers::Floats(all) => {
            let origin = origin.map_or(0.0, |origin| all[origin]);
            Ok(Numbers::Floats(
                all[part].iter().map(|&own| if is_reversed { origin - own } else { own - origin }).collect(),
            ))
        }
        Numbers::Ints(all) => {
            let origin = origin.map_or(0, |origin| all[origin]);
            let moved = |&own: &i64| if is_reversed { origin.checked_sub(own) } else { own.checked_sub(origin) };
            match all[part].iter().map(moved).collect() {
                Some(moved) => Ok(Numbers::Ints(moved)),
                None => refuse!("the potentials do not fit 64-bit integers"),
            }
        }
    }
}

/// Rows, then columns, then a hub for each side that need not be full. The edges are the first arcs. With a `limit`, both
/// sides have a hub, and a last arc pays the limit back for each unit. Otherwise the hubs send `size` units.
fn network(given: MatchingProblem, terms: MatchingTerms, limit: Option<Total>, size: i128) -> Result<(Graph, Numbers)> {
    let (graph, (rows, _)) = (given.graph, given.graph.shape());
    let mut cost = graph.cost().cloned().unwrap_or(Numbers::Ints(Vec::new()));
    let whole_limit = limit.map(|limit| if let Total::Int(limit) = limit { i64::try_from(limit).ok() } else { None });
    if whole_limit == Some(None) {
        cost = Numbers::Floats((0..cost.len()).map(|edge| cost.float(edge)).collect());
    }
    let largest = if let Numbers::Floats(_) = cost { 1 << f64::MANTISSA_DIGITS } else { UNBOUNDED - 1 };
    if size > largest.into() {
        refuse!("the largest matching has size {size}, but with these costs the limit is {largest}");
    }
    let size = size as i64;
    let (mut tails, mut heads) = (graph.rows().to_vec(), graph.cols().to_vec());
    heads.iter_mut().for_each(|col| *col += rows as u32);
    // One more than can be used, so that only a capacity of the caller's own is ever full.
    let room = |edge: usize| {
        let row = given.row_capacity[graph.rows()[edge] as usize];
        let usable = size.min(row).min(given.col_capacity[graph.cols()[edge] as usize]);
        given.edge_capacity.map_or(UNBOUNDED, |capacity| capacity[edge]).min(usable + 1)
    };
    let mut capacity: Vec<i64> = (0..graph.m()).map(room).collect();

    let (mut supply, mut lower) = (vec![0; graph.n()], Vec::new());
    let sides = [(0, given.row_capacity, 1, MatchingFill::Rows), (rows, given.col_capacity, -1, MatchingFill::Cols)];
    for ((first, side, sign, fill), minimum) in sides.into_iter().zip(terms.minimums.sides()) {
        if limit.is_none() && is_filled(side, size.into()) {
            supply[first..].iter_mut().zip(side).for_each(|(supply, &count)| *supply = sign * count);
            continue;
        }
        if let Some(minimum) = if terms.fill == Some(fill) { Some(side) } else { minimum } {
            lower.resize(capacity.len(), 0);
            lower.extend(minimum);
        }
        let (at_hub, at_side) = if sign > 0 { (&mut tails, &mut heads) } else { (&mut heads, &mut tails) };
        at_hub.extend(std::iter::repeat_n(supply.len() as u32, side.len()));
        at_side.extend((first..first + side.len()).map(|vertex| vertex as u32));
        capacity.extend(side.iter().map(|&count| count.min(size + 1)));
        supply.push(if limit.is_none() { sign * size } else { 0 });
    }

    match &mut cost {
        Numbers::Ints(cost) => {
            cost.resize(tails.len(), 0);
            cost.extend(whole_limit.flatten().map(i64::saturating_neg));
            cost.iter_mut().filter(|_| terms.maximize).for_each(|cost| *cost = cost.saturating_neg());
        }
        Numbers::Floats(cost) => {
            cost.resize(tails.len(), 0.0);
            cost.extend(limit.map(|limit| -limit.to_f64()));
            cost.iter_mut().filter(|_| terms.maximize).for_each(|cost| *cost = 0.0 - *cost);
        }
    }
    if limit.is_some() {
        tails.push(graph.n() as u32 + 1);
        heads.push(graph.n() as u32);
        capacity.push(size + 1);
    }
    let lower = (!lower.is_empty()).then(|| {
        lower.resize(tails.len(), 0);
        Numbers::Ints(lower)
    });
    let data = ArcData { capacity: Some(Numbers::Ints(capacity)), cost: Some(cost), lower, ..ArcData::default() };
    Ok((Graph::new(Some(supply.len()), tails, heads, true, data)?, Numbers::Ints(supply)))
}

#[cfg(test)]
mod tests;
