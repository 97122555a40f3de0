//! Rounding a caller's fractional flow or matching, and sampling permutations from a matrix.
//!
//! Every draw comes from the seed of the `Control`. Rounded answers are checked before they are returned.

mod check;
#[cfg(test)]
mod tests;

use crate::base::control::{Control, Footprint};
use crate::engines::rounding::walks;
pub use crate::engines::rounding::walks::{
    BirkhoffDecomposition, MatchingSampler, Sample, Triplets, birkhoff_decomposition,
};
use crate::graph::terminals::Terminals;
use crate::graph::{Graph, MatchingProblem};
use crate::numbers::{FloatSlice, Numbers};
use crate::scale::FlowProblem;
use crate::scale::degrees::largest_count;
use crate::{Result, refuse};

/// A whole flow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundedFlow {
    /// What leaves the sources.
    pub value: i128,
    /// One amount for each arc.
    pub flow: Vec<i64>,
}

/// A whole matching.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundedMatching {
    /// The sum of the multiplicities.
    pub size: i128,
    /// How often each edge is used.
    pub multiplicity: Vec<i64>,
}

/// A whole flow whose value is the floor of the given one's, and whose every arc is at its floor or ceiling.
/// Capacities must be whole or unbounded.
pub fn round_flow<'a>(
    graph: &Graph,
    flow: impl Into<FloatSlice<'a>>,
    sources: &[u32],
    sinks: &[u32],
    control: &Control,
) -> Result<RoundedFlow> {
    Footprint::ROUNDING.require(graph.n(), graph.m())?;
    let capacity = whole_capacities(graph)?;
    let (flow, terminals) = (flow.into(), &Terminals::new(graph.n(), sources, sinks)?);
    let problem = FlowProblem { graph, capacity: &capacity, terminals };
    let rounded = walks::round_flow(problem, flow, &mut control.generator(0), control)?;
    Ok(RoundedFlow { value: check::flow_value(problem, flow, &rounded)?, flow: rounded })
}

/// A whole b-matching in which every edge, every degree and the size is at its floor or ceiling in `x`.
/// If `unbiased`, its expectation is `x`. A capacity may be [`UNBOUNDED`](crate::UNBOUNDED).
pub fn round_matching<'a>(
    problem: MatchingProblem,
    x: impl Into<FloatSlice<'a>>,
    unbiased: bool,
    control: &Control,
) -> Result<RoundedMatching> {
    Footprint::ROUNDING.require(problem.graph.n(), problem.graph.m())?;
    let (row_count, col_count) = problem.graph.shape();
    largest_count("row_capacity", problem.row_capacity, row_count)?;
    largest_count("col_capacity", problem.col_capacity, col_count)?;
    if let Some(capacity) = problem.edge_capacity {
        largest_count("edge_capacity", capacity, problem.graph.m())?;
    }
    let x = x.into();
    let round = if unbiased { walks::round_matching_unbiased } else { walks::round_matching };
    let multiplicity = round(problem, x, &mut control.generator(0), control)?;
    Ok(RoundedMatching { size: check::matching_size(problem, x.values, &multiplicity)?, multiplicity })
}

/// One perfect matching of the sampler's matrix.
pub fn sample_matching(sampler: &MatchingSampler, control: &Control) -> Result<Sample> {
    let sample = sampler.sample(&mut control.generator(0), control)?;
    check::permutation(&sample.cols)?;
    Ok(sample)
}

fn whole_capacities(graph: &Graph) -> Result<Vec<i64>> {
    let lower = graph.data().lower.as_ref();
    if let Some(arc) = lower.and_then(|lower| (0..graph.m()).find(|&arc| lower.float(arc) != 0.0)) {
        refuse!("lower[{arc}] is not zero, but round_flow takes no lower bounds");
    }
    match &graph.data().capacity {
        None => Ok(vec![graph.default_capacity(); graph.m()]),
        Some(Numbers::Ints(capacity)) => Ok(capacity.clone()),
        Some(Numbers::Floats(capacity)) => match capacity.iter().position(|&amount| amount.floor() != amount) {
            Some(arc) => refuse!("capacity[{arc}] is {:?}, but round_flow needs whole capacities", capacity[arc]),
            // The cast saturates, and no flow that can be rounded is larger.
            None => Ok(capacity.iter().map(|&amount| amount as i64).collect()),
        },
    }
}
