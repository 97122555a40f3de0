//! Matchings in which rows and columns have minimum loads.
//!
//! If the rows' minimums can be met, and the columns' can, then both can at once, and by a largest matching (Mendelsohn
//! and Dulmage, 1958). So any largest matching is mended by alternating paths, one side after the other.

use super::maximum::{Matching, MatchingOptions, maximum_matching, used_pairs};
use super::unmatchable::{MatchingFill, Shortage, require_filled_for};
use crate::base::control::Control;
use crate::certificate::matching as certificate;
use crate::engines::flow::route;
use crate::graph::MatchingProblem;
use crate::scale::ArcFlow;
use crate::scale::degrees::largest_count;
use crate::{Error, Result, refuse_entry};

/// How often each row and each column must be matched. `None` asks nothing of that side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Minimums<'a> {
    /// One for each row.
    pub rows: Option<&'a [i64]>,
    /// One for each column.
    pub cols: Option<&'a [i64]>,
}

impl<'a> Minimums<'a> {
    pub(crate) fn sides(self) -> [Option<&'a [i64]>; 2] {
        [self.rows, self.cols]
    }

    pub(crate) fn are_none(self) -> bool {
        self.rows.is_none() && self.cols.is_none()
    }

    /// Refuses minimums above the capacities.
    pub(crate) fn require_within(self, capacities: [&[i64]; 2]) -> Result<()> {
        for ((minimum, capacity), name) in self.sides().into_iter().zip(capacities).zip(["row", "col"]) {
            let Some(minimum) = minimum else { continue };
            largest_count(&format!("{name}_minimum"), minimum, capacity.len())?;
            if let Some(at) = (0..minimum.len()).find(|&at| minimum[at] > capacity[at]) {
                let [least, most] = [minimum[at], capacity[at]];
                refuse_entry!(&format!("{name}_minimum"), at, "is {least}, which is more than {name}_capacity, {most}");
            }
        }
        Ok(())
    }

    /// The same, and fails with a proof if no matching meets them.
    pub(super) fn require_possible(self, problem: MatchingProblem, control: &Control) -> Result<()> {
        self.require_within([problem.row_capacity, problem.col_capacity])?;
        for (minimum, fill) in self.sides().into_iter().zip([MatchingFill::Rows, MatchingFill::Cols]) {
            let Some(minimum) = minimum else { continue };
            let least = match fill {
                MatchingFill::Rows => MatchingProblem { row_capacity: minimum, ..problem },
                MatchingFill::Cols => MatchingProblem { col_capacity: minimum, ..problem },
            };
            let found = maximum_matching(least, MatchingOptions::default(), control)?;
            require_filled_for(least, &[fill], &found.multiplicity, found.size, control, Shortage::of_minimums)?;
        }
        Ok(())
    }
}

/// A largest matching that meets the `minimums`, or else [`Error::Unmatchable`].
pub fn maximum_matching_with(
    problem: MatchingProblem,
    minimums: Minimums,
    options: MatchingOptions,
    control: &Control,
) -> Result<Matching> {
    let mut matching = maximum_matching(problem, options, control)?;
    if minimums.are_none() {
        return Ok(matching);
    }
    minimums.require_possible(problem, control)?;
    for (side, minimum) in minimums.sides().into_iter().enumerate() {
        minimum.map_or(Ok(()), |minimum| mend(problem, side, minimum, &mut matching.multiplicity, control))?;
    }
    let used = ArcFlow::list(&matching.multiplicity, matching.pairs.len(), control)?;
    certificate::maximum_matching(problem, &used, &matching.cover, control)?;
    for (side, minimum) in minimums.sides().into_iter().enumerate() {
        if minimum
            .is_some_and(|minimum| lacking(problem, side, minimum, &matching.multiplicity).iter().any(|&lack| lack > 0))
        {
            return Err(Error::Unproved("a minimum is not met".into()));
        }
    }
    matching.pairs = used_pairs(problem.graph, &used);
    matching.stats.seconds = control.elapsed_seconds();
    Ok(matching)
}

/// Each minimum of one side, less the load.
fn lacking(problem: MatchingProblem, side: usize, minimum: &[i64], multiplicity: &[i64]) -> Vec<i128> {
    let mut lacking: Vec<i128> = minimum.iter().map(|&count| count.into()).collect();
    let ends = [problem.graph.rows(), problem.graph.cols()][side];
    ends.iter().zip(multiplicity).for_each(|(&end, &count)| lacking[end as usize] -= i128::from(count));
    lacking
}

/// Moves load to the vertices of one side that lack it, from those above their minimum. The other side keeps its loads.
fn mend(
    problem: MatchingProblem,
    side: usize,
    minimum: &[i64],
    multiplicity: &mut [i64],
    control: &Control,
) -> Result<()> {
    let ends = [problem.graph.rows(), problem.graph.cols()];
    let heads: Vec<u32> = ends[1 - side].iter().map(|&end| end + minimum.len() as u32).collect();
    let capacity: Vec<i128> = (0..multiplicity.len()).map(|edge| problem.most(edge).into()).collect();
    let mut flow: Vec<i128> = multiplicity.iter().map(|&count| count.into()).collect();
    let mut excess = lacking(problem, side, minimum, multiplicity);
    excess.resize(problem.graph.n(), 0);
    route(ends[side], &heads, &capacity, &mut flow, &mut excess, control)?;
    multiplicity.iter_mut().zip(flow).for_each(|(count, amount)| *count = amount as i64);
    Ok(())
}
