//! Networks as callers give them, validated.

mod bipartite;
pub mod costs;
#[cfg(feature = "python")]
mod entries;
pub mod gates;
mod grid;
pub mod histograms;
pub mod incidence;
mod masses;
mod network;
mod raster;
pub mod split;
mod supply;
pub mod terminals;
pub mod ties;

pub use bipartite::{BipartiteGraph, Cover, MatchingProblem, Neighbours};
pub use costs::{Metric, PairCosts};
#[cfg(feature = "python")]
pub use entries::MatrixEntries;
pub use grid::{Grid, GridData};
pub use masses::Masses;
pub use network::{ArcData, Graph, require_no_lower_bounds};
pub use raster::Average;
pub use supply::{FlowFill, Supply, Term};
pub use ties::Ties;

use crate::base::processor::in_vectors;
use crate::{Result, refuse};

/// Indices are 32 bits wide. These limits leave room for both directions of each arc and for the
/// vertices and arcs that engines add.
pub const MAX_VERTICES: usize = crate::labels::MAX_LABELS;
pub const MAX_ARCS: usize = 1 << 29;

/// Checks that `ends` are all below `count`, or finds the smallest count for which they are.
fn count_vertices(name: &str, ends: &[u32], count: Option<usize>) -> Result<usize> {
    let largest = in_vectors!(ends.iter().copied().fold(0, u32::max));
    let needed = if ends.is_empty() { 0 } else { largest as usize + 1 };
    let limit = count.unwrap_or(MAX_VERTICES);
    if limit > MAX_VERTICES {
        refuse!("{limit} vertices are more than the limit of {MAX_VERTICES}");
    }
    if needed > limit {
        let arc = ends.iter().position(|&end| end as usize >= limit).expect("the largest end is one");
        refuse!("{name}[{arc}] is {}, out of range for {limit} vertices", ends[arc]);
    }
    Ok(count.unwrap_or(needed))
}

fn check_arc_count(first: (&str, usize), second: (&str, usize)) -> Result<()> {
    if first.1 != second.1 {
        refuse!("{} has {} entries but {} has {}", first.0, first.1, second.0, second.1);
    }
    if first.1 > MAX_ARCS {
        refuse!("{} arcs are more than the limit of {MAX_ARCS}", first.1);
    }
    Ok(())
}
