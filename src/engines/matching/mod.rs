//! Maximum bipartite matching and b-matching, from nothing or from a partial answer.

mod capacitated;
mod greedy;
#[cfg(test)]
mod tests;
mod unit;

use crate::Result;
use crate::base::control::Control;
use crate::graph::{Cover, MatchingProblem};
use crate::numbers::UNBOUNDED;
use crate::policy::{self, MatchingSearch};
use crate::scale::ArcFlow;

/// A maximum matching. Of all the smallest covers that prove it, this one has the most rows.
pub struct CoveredMatching {
    /// The edges in use and their multiplicities, in the edges' order.
    pub used: Vec<ArcFlow<i64>>,
    pub cover: Cover,
}

/// Makes `multiplicity` a maximum matching, even if it overfills some vertices or edges.
/// Returns the units that had to be routed: those taken off overfull places plus the size gained.
pub fn augment(problem: MatchingProblem, multiplicity: &mut [i64], control: &Control) -> Result<u128> {
    let (found, units) = finish(problem, multiplicity, control)?;
    multiplicity.fill(0);
    found.used.iter().for_each(|used| multiplicity[used.arc as usize] = used.amount);
    Ok(units)
}

/// As [`augment`], but it returns the matching, and only trims `multiplicity`.
pub fn finish(
    problem: MatchingProblem,
    multiplicity: &mut [i64],
    control: &Control,
) -> Result<(CoveredMatching, u128)> {
    let size = |used: &[ArcFlow<i64>]| used.iter().map(|used| used.amount as u128).sum::<u128>();
    let before: u128 = multiplicity.iter().map(|&count| count.max(0) as u128).sum();
    trim(problem, multiplicity);
    let used = ArcFlow::list(multiplicity, 0, control)?;
    let removed = before - size(&used);
    let found = maximise(problem, policy::matching_search(problem), used, control)?;
    let gained = size(&found.used).saturating_sub(before);
    Ok((found, removed + gained))
}

/// Grows the valid matching of the `used` edges to a maximum one.
pub fn maximise(
    problem: MatchingProblem,
    search: MatchingSearch,
    mut used: Vec<ArcFlow<i64>>,
    control: &Control,
) -> Result<CoveredMatching> {
    let MatchingSearch::DoublePushes { opens_greedily } = search else {
        let mut multiplicity = ArcFlow::dense(&used, problem.graph.m());
        let cover = capacitated::maximise(problem, &mut multiplicity, control)?;
        return Ok(CoveredMatching { used: ArcFlow::list(&multiplicity, used.len(), control)?, cover });
    };
    if opens_greedily && let Some(cover) = greedy::fill(problem.graph, &mut used, control)? {
        used.sort_by_key(|used| used.arc);
        return Ok(CoveredMatching { used, cover });
    }
    unit::maximise(problem.graph, used, control)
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
