//! The cheapest of the largest b-matchings: find that size, then send as many units at the least cost.

use std::str::FromStr;

use super::matching::{Matching, MatchingOptions, maximum_matching};
use super::min_cost_flow::{min_cost_flow, require_cost_method};
use crate::control::{Control, Footprint, Method, Stats};
use crate::graph::{ArcData, Graph, MatchingProblem, Numbers, Total, UNBOUNDED};
use crate::{Error, Result, refuse};

/// The side that a matching must fill to its capacities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    Rows,
    Cols,
}

impl FromStr for Fill {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "rows" => Ok(Self::Rows),
            "cols" => Ok(Self::Cols),
            _ => refuse!("fill must be \"rows\" or \"cols\", not {name:?}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct MinCostMatching {
    /// The matching, the cover that proves it largest, and the statistics of the whole solve.
    pub matching: Matching,
    pub cost: Total,
    /// The proof of the cost: `cost − row_potentials[row] + col_potentials[col]` is positive only on
    /// unused edges, and negative only on full ones. No row with spare capacity has a lower potential
    /// than a row in use, and no column with spare capacity a higher one than a column in use.
    pub row_potentials: Numbers,
    pub col_potentials: Numbers,
}

/// `given` holds the graph with its costs, and the caller's own capacities, which may be [`UNBOUNDED`].
/// Fails with [`Error::Unmatchable`] if no matching fills the side that `fill` names.
pub fn min_cost_matching(
    given: MatchingProblem,
    fill: Option<Fill>,
    method: Method,
    control: &Control,
) -> Result<MinCostMatching> {
    require_cost_method(method)?;
    let largest = maximum_matching(given, MatchingOptions::default(), control)?;
    fill.map_or(Ok(()), |fill| require_filled(given, fill, &largest))?;
    Footprint::FLOW.require(given.graph.n(), given.graph.m())?;
    let (network, supply) = network(given, largest.size)?;
    let cheapest = min_cost_flow(&network, &supply, method, control)?;

    let (graph, (rows, cols)) = (given.graph, given.graph.shape());
    let multiplicity: Vec<i64> = match &cheapest.flow {
        Numbers::Ints(flow) => flow[..graph.m()].to_vec(),
        Numbers::Floats(flow) => flow[..graph.m()].iter().map(|&amount| amount as i64).collect(),
    };
    let used = (0..graph.m()).filter(|&edge| multiplicity[edge] > 0);
    let pairs = used.map(|edge| [graph.rows()[edge], graph.cols()[edge]]).collect();
    let part = |start: usize, count: usize| match &cheapest.potentials {
        Numbers::Ints(all) => Numbers::Ints(all[start..start + count].to_vec()),
        Numbers::Floats(all) => Numbers::Floats(all[start..start + count].to_vec()),
    };
    let (row_potentials, col_potentials) = (part(0, rows), part(rows, cols));
    let stats = Stats { seconds: control.elapsed_seconds(), ..cheapest.stats };
    let matching = Matching { multiplicity, pairs, stats, ..largest };
    Ok(MinCostMatching { matching, cost: cheapest.cost, row_potentials, col_potentials })
}

fn is_filled(capacity: &[i64], size: i128) -> bool {
    !capacity.contains(&UNBOUNDED) && size == capacity.iter().map(|&count| i128::from(count)).sum::<i128>()
}

/// If a side is not filled, its vertices outside the cover want more than the cover lets them have.
fn require_filled(given: MatchingProblem, fill: Fill, largest: &Matching) -> Result<()> {
    let (capacity, side) =
        if fill == Fill::Rows { (given.row_capacity, "row") } else { (given.col_capacity, "column") };
    if is_filled(capacity, largest.size) {
        return Ok(());
    }
    let chosen = |cover: &[bool], crowded: Fill| -> Vec<u32> {
        (0..cover.len() as u32).filter(|&vertex| cover[vertex as usize] != (fill == crowded)).collect()
    };
    let (rows, cols) = (chosen(&largest.cover.rows, Fill::Rows), chosen(&largest.cover.cols, Fill::Cols));
    let message = format!("no matching fills every {side}: the largest has size {}", largest.size);
    Err(Error::Unmatchable { message, rows, cols })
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
