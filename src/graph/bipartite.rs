//! The validated, immutable bipartite graph.

use std::sync::OnceLock;

use super::groups::Groups;
use super::{Numbers, check_arc_count, count_vertices};
use crate::Result;
use crate::control::Control;

/// Edges between rows and columns, in the caller's order. Parallel edges are valid.
#[derive(Debug)]
pub struct BipartiteGraph {
    shape: (usize, usize),
    rows: Vec<u32>,
    cols: Vec<u32>,
    cost: Option<Numbers>,
    neighbours: OnceLock<[Groups<u32>; 2]>,
}

impl BipartiteGraph {
    /// Without `shape`, the largest indices decide it.
    pub fn new(shape: Option<(usize, usize)>, rows: Vec<u32>, cols: Vec<u32>, cost: Option<Numbers>) -> Result<Self> {
        check_arc_count(("rows", rows.len()), ("cols", cols.len()))?;
        let (row_count, col_count) = shape.unzip();
        let shape = (count_vertices("rows", &rows, row_count)?, count_vertices("cols", &cols, col_count)?);
        cost.as_ref().map_or(Ok(()), |cost| cost.require_finite("cost", rows.len()))?;
        Ok(Self { shape, rows, cols, cost, neighbours: OnceLock::new() })
    }

    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// Rows and columns together.
    pub fn n(&self) -> usize {
        self.shape.0 + self.shape.1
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

    /// The columns next to each row, and the rows next to each column. Built on first use and kept.
    pub fn neighbours(&self, control: &Control) -> Result<&[Groups<u32>; 2]> {
        if let Some(neighbours) = self.neighbours.get() {
            return Ok(neighbours);
        }
        let group = |count, from: &[u32], to: &[u32]| {
            Groups::new(count, from.len(), |edge| from[edge], |edge| to[edge], control)
        };
        let built = [group(self.shape.0, &self.rows, &self.cols)?, group(self.shape.1, &self.cols, &self.rows)?];
        Ok(self.neighbours.get_or_init(|| built))
    }

    pub fn cost(&self) -> Option<&Numbers> {
        self.cost.as_ref()
    }
}
