//! Laplacian solves, electrical flows, resistances, and what is made of many of them. All ignore the direction of arcs.

mod centrality;
mod currents;
mod edges;
mod flow;
mod held;
#[cfg(feature = "python")]
pub mod overlaps;
mod owners;
mod pair_shorts;
mod pairwise;
mod places;
mod resistance;
mod shorts;
mod solver;
mod superposition;
#[cfg(test)]
mod tests;
mod unit_flows;
mod walker;
mod wires;

pub use centrality::{Betweenness, current_flow_betweenness, current_flow_closeness};
pub use currents::current_map;
pub use edges::edge_resistances;
pub use flow::{ElectricalFlow, electrical_flow, vertex_currents};
pub use places::Join;
pub use resistance::{effective_resistances, resistance_matrix, resistance_matrix_with};
pub use solver::LaplacianSolver;
pub use walker::random_walker;

use crate::base::processor::in_vectors;
use crate::engines::laplacian::simd::{Lanes, lanes};
use crate::{Result, refuse, refuse_entry};

/// Right-hand sides that are solved together: one AVX2 register's worth.
const BLOCK: usize = 4;

fn one_lane<const K: usize>(lane: usize, value: f64) -> Lanes<K> {
    lanes(|k| if k == lane { value } else { 0.0 })
}

/// In each lane, a unit that enters at its pair's first vertex and leaves at the second.
fn unit_supplies<const K: usize>(n: usize, pairs: &[[u32; 2]]) -> Vec<Lanes<K>> {
    let mut supply = vec![[0.0; K]; n];
    for (k, &[from, to]) in pairs.iter().enumerate() {
        supply[from as usize][k] += 1.0;
        supply[to as usize][k] -= 1.0;
    }
    supply
}

/// In ascending order.
fn distinct_ends(pairs: &[[u32; 2]]) -> Vec<u32> {
    let mut ends = pairs.as_flattened().to_vec();
    ends.sort_unstable();
    ends.dedup();
    ends
}

fn are_finite(values: &[f64]) -> bool {
    in_vectors!(values.iter().fold(true, |all, value| all & value.is_finite()))
}

fn check_supply(supply: &[f64], n: usize, columns: usize) -> Result<()> {
    if Some(supply.len()) != n.checked_mul(columns) {
        refuse!("supply has {} entries, but needs {}", supply.len(), n.saturating_mul(columns));
    }
    if are_finite(supply) {
        return Ok(());
    }
    match supply.iter().position(|amount| !amount.is_finite()) {
        Some(entry) => refuse_entry!("supply", entry / columns, "is {}, but must be finite", supply[entry]),
        None => Ok(()),
    }
}

fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        refuse!("tol must be between 0 and 1, not {tolerance}");
    }
    Ok(())
}

fn representable(potentials: &[f64]) -> Result<()> {
    if !are_finite(potentials) {
        refuse!("the potentials are too large for float64: the conductances are too small for this supply");
    }
    Ok(())
}
