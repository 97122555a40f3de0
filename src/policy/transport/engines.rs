//! What the engines of a transport choose as they run.

use crate::Result;
use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::graph::costs::Lattice;
use crate::numbers::Amount;
use crate::policy::Budget;
use crate::scale::TransportProblem;

/// Augmenting paths get longer as rows are added. So if the first rows spend more than their share of the `budget`, the rest cannot be paid
/// for. This is what the paths may have read by the end of a `row`.
pub fn share_of_paths(budget: Budget, row: usize, rows: usize) -> Budget {
    Budget((budget.0 / rows).saturating_mul(rows.min(row + 1 + rows / 16)))
}

/// Whether on some side most of a grid's mass is in cells that are far heavier than the next. A coarser grid then leaves five times
/// as many steps of the potentials. Uniform noise has a contrast of a third.
pub fn is_spiky(masses: &[Vec<i128>; 2], lattice: &Lattice) -> bool {
    const CONTRAST: f64 = 0.75;
    const FEWEST_CELLS: usize = 1024;
    let is_spiky = |masses: &Vec<i128>| {
        let mut differences = 0.0;
        let mut sums = 0.0;
        for axis in (0..lattice.dimensions()).filter(|&axis| lattice.axes[0][axis].len() > 1) {
            for (own, next) in masses.iter().zip(&masses[lattice.stride(0, axis)..]) {
                differences += (own - next).abs().to_f64();
                sums += (own + next).to_f64();
            }
        }
        differences > CONTRAST * sums
    };
    masses[0].len() >= FEWEST_CELLS && masses.iter().any(is_spiky)
}

/// Whether the maximum flow of a transport now takes in each row's scarcest columns. That reads all pairs twice, but it settles at once
/// those that are nested, as by skills or by deadlines.
pub fn looks_at_scarcity(round: usize) -> bool {
    round == 4
}

/// How many pairs the bounds on them make a row use, if those are many more than a round finds.
pub fn pairs_for_a_row(problem: &TransportProblem) -> Option<f64> {
    const MANY: f64 = 12.0;
    let bound = problem.pair_bounds.as_ref()?.usual as f64;
    let (rows, cols) = problem.costs.shape();
    let must_move = (0..2).filter(|&side| !problem.is_optional[side]).map(|side| problem.totals()[side]).max()?;
    Some(must_move.to_f64() / bound / rows as f64)
        .filter(|&load| load >= MANY && load * rows as f64 >= MANY * cols as f64)
}

/// Whether a row has so few columns within reach that a coarser copy would have next to none, and so say nothing.
pub fn has_few_in_reach(costs: &PairCosts, control: &Control) -> Result<bool> {
    const SAMPLE: usize = 64;
    const FEW: usize = 16;
    if !costs.has_reach() || !costs.is_searched() {
        return Ok(false);
    }
    let (rows, cols) = costs.shape();
    let mut pairs = 0;
    let some = Vec::from_iter((0..SAMPLE).map(|index| (index * rows / SAMPLE) as u32));
    costs.select([Some(&some), None]).each_row(control, |_, allowed| {
        pairs += allowed.len();
        Ok(())
    })?;
    Ok(pairs * rows <= FEW * SAMPLE * rows.max(cols))
}

/// Whether every pair is a candidate from the start. On a small transport, one round over all pairs takes less than
/// the set-up of several.
pub fn takes_all_pairs((rows, cols): (usize, usize)) -> bool {
    rows * cols <= 10_000
}

/// How many rows and how many columns a coarser copy of a transport joins into one, if it is large enough to need one.
pub fn cluster_sizes(counts: [usize; 2]) -> Option<[usize; 2]> {
    let sizes = counts.map(|count| if count >= 64 { 4 } else { 1 });
    (sizes != [1, 1] && !counts.contains(&0)).then_some(sizes)
}
