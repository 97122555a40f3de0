//! Maximum bipartite matching and b-matching, from nothing or from a partial answer.

mod capacitated;
mod greedy;
#[cfg(test)]
mod tests;
mod unit;

use crate::Result;
use crate::base::control::Control;
use crate::base::sieve::nonzero;
use crate::graph::{Cover, MatchingProblem};
use crate::numbers::UNBOUNDED;
use crate::policy::{self, MatchingSearch};

/// Makes `multiplicity` a maximum matching, even if it overfills some vertices or edges.
/// Returns the units that had to be routed: those taken off overfull places plus the size gained.
pub fn augment(problem: MatchingProblem, multiplicity: &mut [i64], control: &Control) -> Result<u128> {
    Ok(finish(problem, multiplicity, control)?.0)
}

/// As [`augment`], and also returns the cover that proves the matching maximum.
pub fn finish(problem: MatchingProblem, multiplicity: &mut [i64], control: &Control) -> Result<(u128, Cover)> {
    let size = |multiplicity: &[i64]| multiplicity.iter().map(|&count| count.max(0) as u128).sum::<u128>();
    let before = size(multiplicity);
    trim(problem, multiplicity);
    let removed = before - size(multiplicity);
    let used = nonzero(multiplicity);
    let cover = maximise(problem, policy::matching_search(problem), multiplicity, &used, control)?;
    Ok((removed + size(multiplicity).saturating_sub(before), cover))
}

/// Grows a valid matching, which has the `used` edges, to a maximum one. Of all smallest covers, it returns the one with the most rows.
pub fn maximise(
    problem: MatchingProblem,
    search: MatchingSearch,
    multiplicity: &mut [i64],
    used: &[u32],
    control: &Control,
) -> Result<Cover> {
    let MatchingSearch::DoublePushes { opens_greedily } = search else {
        return capacitated::maximise(problem, multiplicity, control);
    };
    if !opens_greedily {
        return unit::maximise(problem.graph, multiplicity, used, control);
    }
    if let Some(cover) = greedy::fill(problem.graph, multiplicity, used, control)? {
        return Ok(cover);
    }
    let used = nonzero(multiplicity);
    unit::maximise(problem.graph, multiplicity, &used, control)
}

/// Lowers multiplicities, the later edges' first, until they fit all capacities.
fn trim(problem: MatchingProblem, multiplicity: &mut [i64]) {
    let (mut row_room, mut col_room) = (problem.row_capacity.to_vec(), problem.col_capacity.to_vec());
    for (edge, count) in multiplicity.iter_mut().enumerate().filter(|(_, count)| **count != 0) {
        let row = &mut row_room[problem.graph.rows()[edge] as usize];
        let col = &mut col_room[problem.graph.cols()[edge] as usize];
        *count = (*count).clamp(0, problem.most(edge).min(*row).min(*col));
        [row, col].into_iter().filter(|room| **room != UNBOUNDED).for_each(|room| *room -= *count);
    }
}
