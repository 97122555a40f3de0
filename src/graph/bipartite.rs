//! The validated, immutable bipartite graph.

use std::sync::OnceLock;

use super::{check_arc_count, count_vertices};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::{Numbers, Precision};

/// Edges between rows and columns, in the caller's order. Parallel edges are valid.
#[derive(Debug)]
pub struct BipartiteGraph {
    shape: (usize, usize),
    rows: Vec<u32>,
    cols: Vec<u32>,
    cost: Option<Numbers>,
    precision: Precision,
    /// A side by which the edges are already in order, as a sparse matrix's are, has no items of its own.
    neighbours: OnceLock<[Groups<u32>; 2]>,
}

/// The vertices next to each vertex of one side.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    /// Those of `vertex` are `items[first[vertex]..first[vertex + 1]]`.
    pub first: &'a [u32],
    pub items: &'a [u32],
}

impl<'a> Neighbours<'a> {
    #[inline]
    pub fn of(self, vertex: u32) -> &'a [u32] {
        &self.items[self.first[vertex as usize] as usize..self.first[vertex as usize + 1] as usize]
    }
}

impl BipartiteGraph {
    /// Without `shape`, the largest indices decide it.
    pub fn new(shape: Option<(usize, usize)>, rows: Vec<u32>, cols: Vec<u32>, cost: Option<Numbers>) -> Result<Self> {
        check_arc_count(("rows", rows.len()), ("cols", cols.len()))?;
        let (row_count, col_count) = shape.unzip();
        let shape = (count_vertices("rows", &rows, row_count)?, count_vertices("cols", &cols, col_count)?);
        cost.as_ref().map_or(Ok(()), |cost| cost.require_finite("cost", rows.len()))?;
        Ok(Self { shape, rows, cols, cost, precision: Precision::default(), neighbours: OnceLock::new() })
    }

    /// Records the type of float that the costs came in.
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The type of float that the costs came in.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// Rows and columns together.
    pub fn n(&self) -> usize {
        self.shape.0 + self.shape.1
    }

    /// The number of edges.
    pub fn m(&self) -> usize {
        self.rows.len()
    }

    /// Each edge's row.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// Each edge's column.
    pub fn cols(&self) -> &[u32] {
        &self.cols
    }

    /// The columns next to each row, and the rows next to each column. Built on first use and kept.
    pub(crate) fn neighbours(&self, control: &Control) -> Result<[Neighbours<'_>; 2]> {
        let group = |count, from: &[u32], to: &[u32]| match from.is_sorted() {
            true => Ok(Groups { first: starts_of_runs(count, from), items: Vec::new() }),
            false => Groups::new(count, from.len(), |edge| from[edge], |edge| to[edge], control),
        };
        let groups = match self.neighbours.get() {
            Some(groups) => groups,
            None => {
                let by_row = group(self.shape.0, &self.rows, &self.cols)?;
                let by_col = group(self.shape.1, &self.cols, &self.rows)?;
                self.neighbours.get_or_init(|| [by_row, by_col])
            }
        };
        Ok([(&groups[0], &self.cols), (&groups[1], &self.rows)].map(|(Groups { first, items }, in_order)| Neighbours {
            first,
            items: if items.is_empty() { in_order } else { items },
        }))
    }

    /// Each edge's cost, if the graph has costs.
    pub fn cost(&self) -> Option<&Numbers> {
        self.cost.as_ref()
    }
}

/// Where each of `0..count` starts among the `sorted` values, and where the last ends.
fn starts_of_runs(count: usize, sorted: &[u32]) -> Vec<u32> {
    let (mut first, mut latest) = (vec![0; count + 1], 0);
    sorted.iter().zip(1..).for_each(|(&value, end)| first[value as usize + 1] = end);
    for start in &mut first {
        latest = latest.max(*start);
        *start = latest;
    }
    first
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_the_same_whether_or_not_a_side_is_in_order() {
        let lists = |side: Neighbours, count| (0..count).map(|vertex| side.of(vertex).to_vec()).collect::<Vec<_>>();
        for (rows, cols) in [([1, 1, 3], [0, 2, 0]), ([1, 3, 1], [0, 0, 2])] {
            let graph = BipartiteGraph::new(Some((5, 3)), rows.into(), cols.into(), None).unwrap();
            let [by_row, by_col] = graph.neighbours(&Control::default()).unwrap();
            assert_eq!(lists(by_row, 5), [vec![], vec![0, 2], vec![], vec![0], vec![]]);
            assert_eq!(lists(by_col, 3), [vec![1, 3], vec![], vec![1]]);
        }
    }
}

/// A b-matching problem, whose answer has one multiplicity for each edge of `graph`. A capacity may be
/// [`UNBOUNDED`](crate::UNBOUNDED). Every call that takes the problem checks the lengths and signs.
#[derive(Clone, Copy, Debug)]
pub struct MatchingProblem<'a> {
    /// The rows, the columns and the edges.
    pub graph: &'a BipartiteGraph,
    /// How often each row may be matched.
    pub row_capacity: &'a [i64],
    /// How often each column may be matched.
    pub col_capacity: &'a [i64],
    /// How often each edge may be used. `None` lets an edge be used as often as its ends allow.
    pub edge_capacity: Option<&'a [i64]>,
}

/// Rows, columns and edges that between them touch every edge. Their capacities bound the size of any matching.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cover {
    /// Whether each row is in the cover.
    pub rows: Vec<bool>,
    /// Whether each column is.
    pub cols: Vec<bool>,
    /// Whether each edge itself is.
    pub edges: Vec<bool>,
}
