//! The capacities and the minimums of an assignment, as the masses of a transport.

use crate::Result;
use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::numbers::UNBOUNDED;
use crate::scale::degrees::{largest_count, unbounded_edge};
use crate::scale::pair_bounds::PairBounds;
use crate::solve::matching::min_cost::MatchingTerms;
use crate::solve::transport::edges;

/// How often pairs may be used.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), expect(dead_code))]
pub enum PairCapacity<'a> {
    Each(i64),
    /// One for each allowed pair, row by row.
    Listed(&'a [i64]),
}

/// For the caller's rows and columns.
pub struct Loads {
    /// A capacity that is more than can be used is cut down to one more than that.
    pub masses: [Vec<i128>; 2],
    pub totals: [i128; 2],
    /// `None` for a side that has none but zeros.
    pub minimums: [Option<Vec<i128>>; 2],
    /// `None` if no pair's bound is below the capacities at its ends.
    pub pair_bounds: Option<PairBounds>,
}

impl Loads {
    /// Refuses what is malformed, and fails if a matching can be of any size.
    pub fn new(
        costs: &PairCosts,
        capacities: [&[i64]; 2],
        edge_capacity: Option<PairCapacity>,
        terms: MatchingTerms,
        control: &Control,
    ) -> Result<Self> {
        let (rows, cols) = costs.shape();
        let largest_row = largest_count("row_capacity", capacities[0], rows)?;
        let most_used = largest_row.min(largest_count("col_capacity", capacities[1], cols)?);
        let pair_bounds = match edge_capacity {
            None => None,
            Some(PairCapacity::Each(count)) => {
                Some(PairBounds::each(rows, largest_count("edge_capacity", &[count], 1)?))
            }
            Some(PairCapacity::Listed(counts)) => {
                largest_count("edge_capacity", counts, counts.len())?;
                Some(PairBounds::of_allowed(costs, counts, control)?)
            }
        };
        let pair_bounds = pair_bounds.filter(|bounds| bounds.counts().any(|count| count < most_used));
        let widest = pair_bounds.as_ref().and_then(|bounds| bounds.counts().max()).unwrap_or(UNBOUNDED);
        if most_used == UNBOUNDED && widest == UNBOUNDED {
            require_bounded(costs, capacities, pair_bounds.as_ref(), control)?;
        }
        terms.minimums.require_within(capacities)?;
        let minimums = terms.minimums.sides().map(|side| {
            side.filter(|side| side.iter().any(|&least| least > 0))
                .map(|side| side.iter().map(|&least| least.into()).collect())
        });

        let bounded =
            pair_bounds.iter().flat_map(PairBounds::counts).filter(|&count| count != UNBOUNDED).max().unwrap_or(0);
        let mut masses = [0, 1].map(|side| {
            let at_most = |between_unbounded: i64| {
                let offer = |&other: &i64| if other == UNBOUNDED { between_unbounded } else { other.min(widest) };
                capacities[1 - side].iter().map(|other| i128::from(offer(other))).sum::<i128>() + 1
            };
            let any = at_most(widest);
            let unbounded = if most_used == UNBOUNDED { at_most(bounded) } else { any };
            Vec::from_iter(
                capacities[side].iter().map(|&own| if own == UNBOUNDED { unbounded } else { any.min(own.into()) }),
            )
        });
        for (masses, minimums) in masses.iter_mut().zip(&minimums) {
            let minimums: &[i128] = Option::as_deref(minimums).unwrap_or_default();
            masses.iter_mut().zip(minimums).for_each(|(mass, &least)| *mass = least.max(*mass));
        }
        Ok(Self { totals: masses.each_ref().map(|side| side.iter().sum()), masses, minimums, pair_bounds })
    }

    /// The side with less capacity, or else the rows.
    pub fn smaller(&self) -> usize {
        usize::from(self.totals[1] < self.totals[0])
    }
}

/// Looks for an allowed pair that has no limit, and nor have its row and its column.
fn require_bounded(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    pair_bounds: Option<&PairBounds>,
    control: &Control,
) -> Result<()> {
    let unbounded = |side: &[i64]| Vec::from_iter((0..side.len() as u32).filter(|&at| side[at as usize] == UNBOUNDED));
    let [rows, cols] = capacities.map(unbounded);
    costs.select([Some(&rows), Some(&cols)]).each_row(control, |row, allowed| {
        let mut pairs = allowed.iter().map(|&col| [rows[row as usize], cols[col as usize]]);
        let is_open =
            |&[row, col]: &[u32; 2]| pair_bounds.is_none_or(|all| all.at(row as usize, col as usize) == UNBOUNDED);
        let Some(pair) = pairs.find(is_open) else { return Ok(()) };
        Err(unbounded_edge(edges::places(costs, costs.is_matrix() || costs.has_reach(), &[pair], control)?[0] as usize))
    })
}
