//! The cheapest of the largest b-matchings: find that size, then send as many units at the least cost.

use super::matching::{Matching, MatchingOptions, maximum_matching, used_pairs};
use super::min_cost_flow::{cheapest_flow, require_cost_method};
pub use super::unmatchable::MatchingFill;
use super::unmatchable::{is_filled, require_filled};
use crate::certificate::matching as certificate;
use crate::control::{Control, Footprint, Method, Stats};
use crate::graph::{ArcData, Graph, MatchingProblem, Numbers, Total, UNBOUNDED};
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
    /// than a row in use, and no column with spare capacity a higher one than a column in use.
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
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
    require_cost_method(method)?;
    let (graph, (rows, cols)) = (problem.graph, problem.graph.shape());
    let largest = maximum_matching(problem, MatchingOptions::default(), control)?;
    require_filled(problem, fill.as_slice(), &largest.multiplicity, largest.size, control)?;
    Footprint::FLOW.require(graph.n(), graph.m())?;
    let (network, supply) = network(problem, largest.size)?;
    let cheapest = cheapest_flow(&network, (&supply).into(), method, control)?;

    let multiplicity: Vec<i64> = match &cheapest.flow {
        Numbers::Ints(flow) => flow[..graph.m()].to_vec(),
        Numbers::Floats(flow) => flow[..graph.m()].iter().map(|&amount| amount as i64).collect(),
    };
    let size = certificate::maximum_matching(problem, &multiplicity, &largest.cover, control)?;
    let pairs = used_pairs(graph, &multiplicity, size);
    let part = |start: usize, count: usize| match &cheapest.potentials {
        Numbers::Ints(all) => Numbers::Ints(all[start..start + count].to_vec()),
        Numbers::Floats(all) => Numbers::Floats(all[start..start + count].to_vec()),
    };
    let (row_potentials, col_potentials) = (part(0, rows), part(rows, cols));
    let stats = Stats { seconds: control.elapsed_seconds(), ..cheapest.stats };
    let matching = Matching { multiplicity, pairs, stats, ..largest };
    Ok(MinCostMatching { matching, cost: cheapest.cost, row_potentials, col_potentials })
}

/// Rows, then columns, then a hub for each side that a matching of this size does not fill.
/// The edges are the first arcs.
fn network(given: MatchingProblem, size: i128) -> Result<(Graph, Numbers)> {
    let (graph, (rows, _)) = (given.graph, given.graph.shape());
    let largest = if let Some(Numbers::Floats(_)) = graph.cost() { 1 << f64::MANTISSA_DIGITS } else { UNBOUNDED - 1 };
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

    let mut supply = vec![0; rows + given.col_capacity.len()];
    for (first, side, sign) in [(0, given.row_capacity, 1), (rows, given.col_capacity, -1)] {
        if is_filled(side, size.into()) {
            supply[first..].iter_mut().zip(side).for_each(|(supply, &count)| *supply = sign * count);
            continue;
        }
        let (at_hub, at_side) = if sign > 0 { (&mut tails, &mut heads) } else { (&mut heads, &mut tails) };
        at_hub.extend(std::iter::repeat_n(supply.len() as u32, side.len()));
        at_side.extend((first..first + side.len()).map(|vertex| vertex as u32));
        capacity.extend(side.iter().map(|&count| count.min(size + 1)));
        supply.push(sign * size);
    }

    let mut cost = graph.cost().cloned().unwrap_or(Numbers::Ints(Vec::new()));
    match &mut cost {
        Numbers::Ints(cost) => cost.resize(tails.len(), 0),
        Numbers::Floats(cost) => cost.resize(tails.len(), 0.0),
    }
    let data = ArcData { capacity: Some(Numbers::Ints(capacity)), cost: Some(cost), ..ArcData::default() };
    Ok((Graph::new(Some(supply.len()), tails, heads, true, data)?, Numbers::Ints(supply)))
}

#[cfg(test)]
mod tests;
