//! Which of a transport's costs are read, and how.

use super::engines::takes_all_pairs;
use crate::graph::PairCosts;
use crate::scale::TransportProblem;

/// How many rows and how many columns have mass.
pub fn occupied(masses: &[Vec<i128>; 2]) -> [usize; 2] {
    masses.each_ref().map(|side| side.iter().filter(|&&mass| mass > 0).count())
}

/// Whether a transport goes on with only the `occupied` rows and columns. A line passes over the others for nothing. A lattice would lose
/// its own engines, whose time goes by its cells and not by their pairs.
pub fn drops_empty_bins(costs: &PairCosts, occupied: [usize; 2]) -> bool {
    const PAIRS_FOR_A_CELL: usize = 256;
    let (rows, cols) = costs.shape();
    let pairs = occupied[0] * occupied[1];
    let is_few = costs.separable().is_none() || pairs <= PAIRS_FOR_A_CELL * rows;
    2 * pairs < rows * cols && is_few && !costs.is_line()
}

/// Whether rows and columns without mass get the best potentials that the others allow. Between the words of a vocabulary that would take
/// many times as long as the solve.
pub fn prices_empty_bins(problem: &TransportProblem) -> bool {
    let costs = &problem.costs;
    let (rows, cols) = costs.shape();
    let is_cheap =
        costs.is_matrix() || costs.is_line() || costs.separable().is_some() || rows * costs.row_work() <= 1 << 22;
    is_cheap || rows * cols <= 8 * occupied(&problem.masses).iter().product::<usize>()
}

/// How the passes of a solve get at the distances.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    AsGiven,
    /// Through a tree of boxes.
    InBoxes,
    /// From a matrix that is worked out once.
    Stored,
}

/// Boxes pay where points have few coordinates and most pairs are out of reach. A matrix pays where a distance is much work, and is kept
/// if it is small, or not much larger than the points.
pub fn reading(costs: &PairCosts) -> Reading {
    const MANY_COORDINATES: usize = 8;
    const SMALL: usize = 1 << 24;
    let (rows, cols) = costs.shape();
    let work = costs.pair_work();
    if costs.has_reach() && work <= MANY_COORDINATES && !takes_all_pairs((rows, cols)) && allowed_share(costs) <= 0.25 {
        Reading::InBoxes
    } else if work >= MANY_COORDINATES
        && rows * cols <= SMALL.max(16 * (rows + cols) * work)
        && costs.separable().is_none()
    {
        Reading::Stored
    } else {
        Reading::AsGiven
    }
}

fn allowed_share(costs: &PairCosts) -> f64 {
    const SAMPLE: usize = 256;
    let (rows, cols) = costs.shape();
    // Any order of the points is met evenly.
    let pair = |index: usize| costs.at(index * rows / SAMPLE, index * 159 % SAMPLE * cols / SAMPLE);
    (0..SAMPLE).filter(|&index| pair(index).is_finite()).count() as f64 / SAMPLE as f64
}

/// Whether the transports between histograms with so many `entries` on each side get their costs from one matrix. That pays once they would
/// work out more pairs than it has.
pub fn shares_costs(costs: &PairCosts, entries: [usize; 2]) -> bool {
    let (rows, cols) = costs.shape();
    entries[0].saturating_mul(entries[1]) >= rows * cols
}

/// Whether those transports are worth trying every detour among so many `bins`. Under a metric they leave out the mass that two
/// histograms share, which between small images halves the time.
pub fn tests_for_metric(bins: usize, entries: [usize; 2]) -> bool {
    const MOST_BINS: usize = 1024;
    bins <= MOST_BINS && bins.pow(3) <= entries[0].saturating_mul(entries[1]).saturating_mul(8)
}

/// Whether some rows and columns of a matrix are copied into one of their own, which is quicker to read.
pub fn copies_selection((rows, cols): (usize, usize)) -> bool {
    rows * cols <= 1 << 22
}

/// Whether a matrix is copied with its shorter side as the rows, which is how augmenting paths read it.
pub fn turns_matrix(costs: &PairCosts) -> bool {
    let (rows, cols) = costs.shape();
    costs.is_matrix() && rows > cols && !costs.runs_by_columns() && takes_all_pairs((rows, cols))
}
