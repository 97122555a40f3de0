//! Transport and assignment between all rows and all columns, in memory proportional to their number.
//!
//! [`assign`] scans whole rows. [`Rounds`] solves on a few candidate pairs at a time, and prices the others.

mod assign;
mod basis;
mod clusters;
mod coarse;
mod envelope;
mod forest;
mod layers;
mod line;
mod pivots;
mod pricing;
mod rounds;
mod smoothing;
#[cfg(test)]
mod tests;
mod transform;

pub use assign::assign;
pub use basis::Basis;
pub use coarse::estimate;
pub use forest::without_cycles;
pub use layers::by_layers;
pub use line::along_line;
pub use rounds::{Master, Restricted, Rounds};

/// A pair of a row and a column, with its cost.
#[derive(Clone, Copy, Debug)]
pub struct Pair<C = f64> {
    pub row: u32,
    pub col: u32,
    pub cost: C,
}

/// The potentials of rows and of columns that have no mass. No pair of theirs is ever cheap.
const IDLE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The `share` quantile of `values`, which it reorders.
fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let rank = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
