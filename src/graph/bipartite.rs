//! The validated, immutable bipartite graph.

use super::{Numbers, check_arc_count, count_vertices};
use crate::Result;

/// Edges between rows and columns, in the caller's order. Parallel edges are valid.
#[derive(Debug)]
pub struct BipartiteGraph {
    shape: (usize, usize),
    rows: Vec<u32>,
    cols: Vec<u32>,
    cost: Option<Numbers>,
}

impl BipartiteGraph {
    /// Without `shape`, the largest indices decide it.
    pub fn new(shape: Option<(usize, usize)>, rows: Vec<u32>, cols: Vec<u32>, cost: Option<Numbers>) -> Result<Self> {
        check_arc_count(("rows", rows.len()), ("cols", cols.len()))?;
        let (row_count, col_count) = shape.unzip();
        let shape = (count_vertices("rows", &rows, row_count)?, count_vertices("cols", &cols, col_count)?);
        cost.as_ref().map_or(Ok(()), |cost| cost.require_finite("cost", rows.len()))?;
        Ok(Self { shape, rows, cols, cost })
    }

    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    pub fn m(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    pub fn cols(&self) -> &[u32] {
        &self.cols
    }

    pub fn cost(&self) -> Option<&Numbers> {
        self.cost.as_ref()
    }
}
