//! Rounding a fractional b-matching so that each edge's expectation is its amount, in O(m) time.
//!
//! The walks of Theorem 2.4 do not have this property. Cancelling cycles with fair coins does, as in Gandhi,
//! Khuller, Parthasarathy and Srinivasan, *Dependent rounding and its applications* (2006).

use super::matching::FractionalMatching;
use crate::base::control::{Control, Generator};
use crate::engines::rounding::cycles::{self, Fractional};
use crate::graph::MatchingProblem;
use crate::numbers::FloatSlice;
use crate::{Result, refuse};

/// Probabilities are kept to this many binary places, each of which costs a pass.
const BITS: u32 = 40;
const UNIT: u64 = 1 << BITS;
/// A degree that is whole only up to an error ε goes astray with probability ε, and then the draw is repeated.
const MAX_DRAWS: usize = 100;

/// As [`round_matching`](super::round_matching), and each edge is rounded up with the probability of its fraction.
pub fn round_matching_unbiased(
    problem: MatchingProblem,
    x: FloatSlice,
    generator: &mut Generator,
    control: &Control,
) -> Result<Vec<i64>> {
    let given = FractionalMatching::new(problem, x, control)?;
    let (graph, (row_count, col_count)) = (problem.graph, problem.graph.shape());
    let edges: Vec<u32> = (0..graph.m() as u32).filter(|&edge| given.fractions[edge as usize] > 0.0).collect();
    // A hub feeds every row, so that its own net flow is the size.
    let hub = (row_count + col_count) as u32;
    let mut arcs = Vec::with_capacity(edges.len() + row_count);
    for _ in 0..MAX_DRAWS {
        arcs.clear();
        arcs.extend((0..row_count as u32).map(|row| Fractional { tail: hub, head: row, fraction: 0 }));
        for &edge in &edges {
            let (row, col) = (graph.rows()[edge as usize], graph.cols()[edge as usize]);
            let fraction = (given.fractions[edge as usize] * UNIT as f64 + 0.5) as u64;
            arcs.push(Fractional { tail: row, head: row_count as u32 + col, fraction });
            arcs[row as usize].fraction = (arcs[row as usize].fraction + fraction) % UNIT;
        }
        cycles::round(hub as usize + 1, &mut arcs, BITS, generator, control)?;
        let mut multiplicity = given.floors.clone();
        for (&edge, arc) in edges.iter().zip(&arcs[row_count..]) {
            multiplicity[edge as usize] += i64::from(arc.fraction == UNIT);
        }
        let size = multiplicity.iter().map(|&used| i128::from(used)).sum();
        if (given.size.floor()..=given.size.ceil()).contains(&size)
            && given.rows.is_rounded_by(graph.rows(), &multiplicity)
            && given.cols.is_rounded_by(graph.cols(), &multiplicity)
        {
            return Ok(multiplicity);
        }
    }
    refuse!("the input's small errors add up to too much for it to be rounded: {}", given.worst_error())
}
