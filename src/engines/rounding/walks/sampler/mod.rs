//! Perfect matchings in the support of a doubly stochastic matrix (Theorem 2.4), after Goel, Kapralov and
//! Khanna, *Perfect matchings in O(n log n) time in regular bipartite graphs* (2010).
//!
//! Preprocessing is linear. A sample then takes O(n log n) expected steps however many entries there are.
//! Alias tables make a step O(1), which saves the theorem's second logarithm.

mod rows;
mod walk;

pub(super) use rows::WeightedRows;
pub(super) use walk::perfect_matching;

use super::Triplets;
use crate::base::control::{Control, Footprint, Generator};
use crate::{Result, refuse};
use rows::{EqualRows, Rows};

/// The share by which a row or column of any type may miss the common sum, as iterative balancing leaves it.
const SUM_TOLERANCE: f64 = 1e-6;

/// Draws perfect matchings of a regular bipartite graph, or of a matrix with equal row and column sums.
#[derive(Debug)]
pub struct MatchingSampler {
    layout: RowTables,
    worst_line: String,
}

#[derive(Debug)]
enum RowTables {
    Equal(EqualRows),
    Weighted(WeightedRows),
}

/// A perfect matching that was drawn at random.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    /// The column of each row.
    pub cols: Vec<u32>,
    /// The steps of all walks, those of erased loops and abandoned walks included.
    pub steps: u64,
}

impl MatchingSampler {
    /// Refuses a matrix with unequal sums, naming its worst row or column.
    pub fn new(matrix: Triplets, control: &Control) -> Result<Self> {
        Footprint::PASS.require(matrix.shape.0 + matrix.shape.1, matrix.rows.len())?;
        let worst_line = matrix.common_sum(SUM_TOLERANCE.max(matrix.sum_precision().sum_round_off()), control)?.worst;
        let layout = match EqualRows::new(matrix, control)? {
            Some(rows) => RowTables::Equal(rows),
            None => RowTables::Weighted(WeightedRows::new(matrix, control)?.expect("every row has a positive sum")),
        };
        Ok(Self { layout, worst_line })
    }

    /// The number of rows.
    pub fn n(&self) -> usize {
        match &self.layout {
            RowTables::Equal(rows) => rows.n(),
            RowTables::Weighted(rows) => rows.n(),
        }
    }

    pub(crate) fn sample(&self, generator: &mut Generator, control: &Control) -> Result<Sample> {
        Footprint::PASS.require(self.n(), 0)?;
        let found = match &self.layout {
            RowTables::Equal(rows) => perfect_matching(rows, generator, control)?,
            RowTables::Weighted(rows) => perfect_matching(rows, generator, control)?,
        };
        match found {
            Some(sample) => Ok(sample),
            None => refuse!("the sums' errors add up to so much that no matching was found: {}", self.worst_line),
        }
    }
}
