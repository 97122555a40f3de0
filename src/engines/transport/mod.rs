//! Transport and assignment between all rows and all columns, in memory proportional to their number.
//!
//! [`assign`] scans whole rows. [`Rounds`] solves on a few candidate pairs at a time, and prices the others.

mod assign;
mod basis;
mod bottleneck;
mod clusters;
mod coarse;
mod cover;
mod envelope;
mod finish;
mod forest;
mod isotonic;
mod layers;
mod line;
mod master;
mod parts;
mod pivots;
mod pricing;
mod restriction;
mod rounds;
mod shortlists;
mod smoothing;
mod spikes;
#[cfg(test)]
mod tests;
mod transform;

pub use assign::assign;
pub use basis::Basis;
pub use bottleneck::bottleneck;
pub use coarse::estimate;
pub use cover::edge_cover;
pub use finish::{finish, is_exact, settled};
pub use forest::{without_cycles, without_open_cycles};
pub use layers::by_layers;
pub use line::along_line;
pub use master::{Master, Restricted};
pub use parts::{across_bottleneck, without_empty_bins};
pub use pricing::cheapest_pairs;
pub use rounds::Rounds;

/// A pair of a row and a column, with its cost.
#[derive(Clone, Copy, Debug)]
pub struct Pair<C = f64> {
    pub row: u32,
    pub col: u32,
    pub cost: C,
}

/// Where the rounds start.
pub struct Estimate {
    /// They leave no reduced cost negative, and are finite just where there is mass.
    pub potentials: [Vec<f64>; 2],
    /// What a row pays for keeping a unit. Where the volume is fixed, that is an estimate too.
    pub limit: f64,
    /// The pairs within those that the coarser plan uses. They can carry all that it does.
    pub anchors: Vec<[u32; 2]>,
}

/// The potentials of rows and of columns that have no mass. No pair of theirs is ever cheap.
pub const IDLE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

fn scrambled(number: u64) -> u64 {
    let mixed = (number + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// About `count` of the `items`, without a pattern that their own order could share.
fn sample<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let step = 1 + items.len() / count;
    (0..).zip(items.chunks(step)).map(|(index, run)| &run[(scrambled(index) >> 32) as usize % run.len()])
}

/// The `share` quantile of `values`, which it reorders.
fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let rank = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
