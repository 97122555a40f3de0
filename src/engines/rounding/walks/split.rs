//! From a perfect b-matching with amounts of at most one to a doubly stochastic matrix (section 8).
//!
//! A vertex of degree b becomes b copies, which its edges fill one after another. An edge that straddles two
//! copies at both of its ends could be matched twice, so it is subdivided as section 4 does with p_e and q_e.
//! An edge makes at most five entries.

use super::sampler::{Sample, WeightedRows, perfect_matching};
use super::{Triplets, prefetch};
use crate::base::control::{Control, Generator};
use crate::{Result, refuse};

/// The label of an edge that is left out of the result, even if it is matched.
pub const UNLABELLED: u32 = u32::MAX;
/// A copy is overfilled by this much rather than have an edge straddle it.
const SLIVER: f64 = 1e-12;

/// The copies `current..end` of a vertex that are not yet full. `room` is the weight that `current` can still take. The
/// last copy takes whatever is left, and so all round-off.
#[derive(Clone, Copy)]
struct VertexCopies {
    current: u32,
    end: u32,
    room: f64,
}

/// An edge's weight at one end: `here` on `copy`, and `next` on the copy after it.
#[derive(Clone, Copy)]
struct EdgePieces {
    copy: u32,
    here: f64,
    next: f64,
}

impl VertexCopies {
    /// Numbers the copies of one side, and counts them.
    fn of(degrees: &[u32]) -> (Vec<Self>, u32) {
        let mut end = 0;
        let copies = degrees.iter().map(|degree| {
            end += degree;
            Self { current: end - degree, end, room: 1.0 }
        });
        (copies.collect(), end)
    }

    /// Puts an edge's weight on the current copy, and what does not fit on the next.
    fn fill(&mut self, weight: f64) -> EdgePieces {
        let (copy, room) = (self.current, self.room);
        self.room -= weight;
        if self.room > SLIVER || copy + 1 == self.end {
            return EdgePieces { copy, here: weight, next: 0.0 };
        }
        let next = if self.room < -SLIVER { weight - room } else { 0.0 };
        (self.current, self.room) = (copy + 1, self.room + 1.0);
        EdgePieces { copy, here: weight - next, next }
    }
}

/// The `n` by `n` matrix, built an edge at a time. An entry has the caller's label for its edge, or [`UNLABELLED`].
pub struct SplitMatching {
    row_copies: Vec<VertexCopies>,
    col_copies: Vec<VertexCopies>,
    n: u32,
    rows: Vec<u32>,
    cols: Vec<u32>,
    weights: Vec<f64>,
    labels: Vec<u32>,
}

impl SplitMatching {
    /// The degrees of both sides must have one sum, and the `edges` to come must meet them up to round-off.
    pub fn new(row_degrees: &[u32], col_degrees: &[u32], edges: usize) -> Self {
        let ((row_copies, n), (col_copies, width)) = (VertexCopies::of(row_degrees), VertexCopies::of(col_degrees));
        debug_assert_eq!(n, width);
        let entries = edges + 3 * n as usize;
        let [rows, cols, labels] = [(); 3].map(|()| Vec::with_capacity(entries));
        Self { row_copies, col_copies, n, rows, cols, weights: Vec::with_capacity(entries), labels }
    }

    /// Prefetches the ends of an edge that will soon be added.
    #[inline]
    pub fn expect_edge(&self, row: u32, col: u32) {
        prefetch(&self.row_copies, row as usize);
        prefetch(&self.col_copies, col as usize);
    }

    pub fn add_edge(&mut self, row: usize, col: usize, weight: f64, label: u32) {
        let (row, col) = (&mut self.row_copies[row], &mut self.col_copies[col]);
        if weight <= 0.0 || row.current == row.end || col.current == col.end {
            return;
        }
        let (row, col) = (row.fill(weight), col.fill(weight));
        if col.next == 0.0 {
            self.add_row_pieces(row, col.copy, label);
        } else if row.next == 0.0 {
            self.add_col_pieces(row.copy, col, label);
        } else {
            let middle = self.n;
            self.n += 1;
            self.add_row_pieces(row, middle, label);
            self.add_col_pieces(middle, col, UNLABELLED);
            self.add_entry(middle, middle, 1.0 - weight, UNLABELLED);
        }
    }

    fn add_row_pieces(&mut self, row: EdgePieces, col: u32, label: u32) {
        self.add_entry(row.copy, col, row.here, label);
        self.add_entry(row.copy + 1, col, row.next, label);
    }

    fn add_col_pieces(&mut self, row: u32, col: EdgePieces, label: u32) {
        self.add_entry(row, col.copy, col.here, label);
        self.add_entry(row, col.copy + 1, col.next, label);
    }

    fn add_entry(&mut self, row: u32, col: u32, weight: f64, label: u32) {
        if weight > 0.0 {
            self.rows.push(row);
            self.cols.push(col);
            self.weights.push(weight);
            self.labels.push(label);
        }
    }

    /// The labels of the edges in a random perfect b-matching that uses no edge twice. If round-off keeps the walks
    /// from finding one, the error quotes `worst_error`, which names where the input is furthest off.
    pub fn sample(
        self,
        worst_error: impl FnOnce() -> String,
        generator: &mut Generator,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let n = self.n as usize;
        let matrix = Triplets {
            shape: (n, n),
            rows: &self.rows,
            cols: &self.cols,
            values: Some(&self.weights),
            precision: Default::default(),
        };
        let found = match WeightedRows::new(matrix, control)? {
            Some(rows) => perfect_matching(&rows, generator, control)?,
            None => None,
        };
        let Some(Sample { cols: mut matched, .. }) = found else {
            refuse!("the input's small errors add up to too much for it to be rounded: {}", worst_error());
        };
        let (mut labels, mut pulse) = (Vec::with_capacity(n), control.pulse());
        for ((&row, &col), &label) in self.rows.iter().zip(&self.cols).zip(&self.labels) {
            if matched[row as usize] == col {
                // No column has this number, so of parallel entries only the first is taken.
                matched[row as usize] = self.n;
                labels.extend((label != UNLABELLED).then_some(label));
            }
            pulse.add(1)?;
        }
        Ok(labels)
    }
}
