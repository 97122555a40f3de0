//! The pairs of an assignment as edges of the graph of all allowed pairs, for a caller who asks for that.

use crate::base::control::{Control, require_bytes};
use crate::graph::{BipartiteGraph, Cover, MatchingProblem, PairCosts};
use crate::numbers::Numbers;
use crate::solve::matching::maximum::{MatchingOptions, maximum_matching};
use crate::{Result, refuse};

/// The place of each of the ascending `pairs` among those that are allowed, row by row.
pub fn places(costs: &PairCosts, forbids_pairs: bool, pairs: &[[u32; 2]], control: &Control) -> Result<Vec<i64>> {
    let width = costs.shape().1;
    if !forbids_pairs {
        return Ok(pairs.iter().map(|&[row, col]| i64::from(row) * width as i64 + i64::from(col)).collect());
    }
    require_bytes(size_of::<f64>() * (width + pairs.len()))?;
    let mut room = vec![0.0; width];
    let mut places = Vec::with_capacity(pairs.len());
    let (mut next, mut allowed, mut pulse) = (pairs.iter().peekable(), 0, control.pulse());
    for row in 0..costs.shape().0 {
        pulse.add(costs.row_work())?;
        for (col, cost) in (0..).zip(costs.line(row, 0..width, &mut room)) {
            places.extend(next.next_if(|&&pair| pair == [row as u32, col]).map(|_| allowed));
            allowed += i64::from(cost.is_finite());
        }
    }
    Ok(places)
}

/// How often each edge is used. Refuses a `graph` in which the ascending `pairs` no longer have their costs.
pub fn multiplicity(graph: &BipartiteGraph, pairs: &[[u32; 2]], counts: &[i64], costs: &Numbers) -> Result<Vec<i64>> {
    require_bytes(size_of::<i64>() * graph.m())?;
    let mut multiplicity = vec![0; graph.m()];
    let mut next = 0;
    for (edge, (&row, &col)) in graph.rows().iter().zip(graph.cols()).enumerate() {
        if pairs.get(next) == Some(&[row, col]) && graph.cost().is_some_and(|own| own.exact(edge) == costs.exact(next))
        {
            multiplicity[edge] = counts[next];
            next += 1;
        }
    }
    if next < pairs.len() {
        refuse!(
            "the matrix has changed since the solve, so the graph of its pairs cannot be built from it: pass a copy"
        );
    }
    Ok(multiplicity)
}

/// The proof of how large a matching can be, where a cost limit has kept the solve from finding it.
pub fn largest_cover(
    graph: &BipartiteGraph,
    [row_capacity, col_capacity]: [&[i64]; 2],
    control: &Control,
) -> Result<Cover> {
    let problem = MatchingProblem { graph, row_capacity, col_capacity, edge_capacity: None };
    Ok(maximum_matching(problem, MatchingOptions::default(), control)?.cover)
}
