//! Elimination within one front, from the left: each column first receives all that earlier pivots pass on to it.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::Result;
use crate::base::control::Control;
use crate::engines::laplacian::simd::sum;

/// The inner loop keeps this many rows of this many columns in registers.
const ROWS: usize = 8;
const COLUMNS: usize = 4;
/// A tall front goes in blocks of this many columns, which faer updates from the earlier pivots.
const BLOCK: usize = 64;
/// A product of fewer multiplications is not worth a second thread.
const WORTH_SHARING: usize = 1 << 21;

/// The lower triangle of a front, by columns. There is room beyond its last row and column, so that the inner loop needs
/// no remainder. What lands there, or on or above the diagonal, never reaches an entry below it.
#[derive(Default)]
pub struct DenseFront {
    entries: Vec<f64>,
    height: usize,
    stride: usize,
}

impl DenseFront {
    #[inline(always)]
    pub fn clear(&mut self, height: usize) {
        (self.height, self.stride) = (height, (height + ROWS).next_multiple_of(8) | 8);
        let len = self.stride * (height + COLUMNS);
        if self.entries.len() < len {
            self.entries = vec![0.0; len + len / 2];
        }
        match height {
            ..BLOCK => self.entries[..self.stride * height].fill(0.0),
            _ => (0..height).for_each(|k| self.column(k)[k..].fill(0.0)),
        }
    }

    #[inline(always)]
    pub fn column(&mut self, k: usize) -> &mut [f64] {
        &mut self.entries[k * self.stride..][..self.height]
    }

    /// Turns the first `width` columns into those of the factor, and adds what they pass on to the others.
    #[inline(always)]
    pub fn eliminate(&mut self, width: usize, threads: usize, control: &Control) -> Result<()> {
        // The ground's own column is empty.
        let columns = self.height - 1;
        for block in (0..columns).step_by(BLOCK) {
            let end = columns.min(block + BLOCK);
            let mut unpassed = 0;
            if block > 0 && width >= 2 * ROWS {
                unpassed = block.min(width);
                self.pass_on_in_bulk(unpassed, block..end, threads, control)?;
            }
            for group in (block..end).step_by(COLUMNS) {
                self.pass_on(unpassed..group.min(width), group);
                for pivot in group..width.min(group + COLUMNS) {
                    self.take_pivot(pivot, group + COLUMNS);
                }
            }
        }
        Ok(())
    }

    /// Scales a column that has received everything, and passes it on to the columns before `end`.
    #[inline(always)]
    fn take_pivot(&mut self, pivot: usize, end: usize) {
        let (done, rest) = self.entries.split_at_mut((pivot + 1) * self.stride);
        let column = &mut done[pivot * self.stride..][..self.height];
        let total = sum(&column[pivot + 1..]);
        // The last vertex of a component with no ground has potential zero.
        let scale = if total > 0.0 { 1.0 / total.sqrt() } else { 0.0 };
        column[pivot] = scale;
        for entry in &mut column[pivot + 1..] {
            *entry *= scale;
        }
        for later in pivot + 1..end.min(self.height - 1) {
            let (target, factor) =
                (&mut rest[(later - pivot - 1) * self.stride..][later + 1..self.height], column[later]);
            for (target, entry) in target.iter_mut().zip(&column[later + 1..]) {
                *target += factor * entry;
            }
        }
    }

    /// Adds what `pivots` pass on to the [`COLUMNS`] columns from `group`.
    #[inline(always)]
    fn pass_on(&mut self, pivots: std::ops::Range<usize>, group: usize) {
        if pivots.is_empty() {
            return;
        }
        let (stride, (done, targets)) = (self.stride, self.entries.split_at_mut(group * self.stride));
        let sources = &done[pivots.start * stride..pivots.end * stride];
        for row in (group + 1..self.height).step_by(ROWS) {
            let mut sums = [[0.0; ROWS]; COLUMNS];
            let mut rest = sources;
            while let Some((source, later)) = rest.split_at_checked(stride) {
                let (down, across) = (&source[row..row + ROWS], &source[group..group + COLUMNS]);
                for column in 0..COLUMNS {
                    for lane in 0..ROWS {
                        sums[column][lane] += across[column] * down[lane];
                    }
                }
                rest = later;
            }
            for column in 0..COLUMNS {
                let target = &mut targets[column * stride + row..][..ROWS];
                for lane in 0..ROWS {
                    target[lane] += sums[column][lane];
                }
            }
        }
    }

    /// Adds what the first `pivots` pass on to `columns`.
    #[inline(never)]
    fn pass_on_in_bulk(
        &mut self,
        pivots: usize,
        columns: std::ops::Range<usize>,
        threads: usize,
        control: &Control,
    ) -> Result<()> {
        let (stride, rows) = (self.stride, self.height - columns.start);
        let (done, targets) = self.entries.split_at_mut(columns.start * stride);
        let down = MatRef::from_column_major_slice_with_stride(&done[columns.start..], rows, pivots, stride);
        let across = down.subrows(0, columns.len()).transpose();
        let targets =
            MatMut::from_column_major_slice_with_stride_mut(&mut targets[columns.start..], rows, columns.len(), stride);
        add_product(targets, down, across, threads, control)
    }
}

/// Adds `down × across` to `targets`, whose rows are shared out among the threads.
#[inline(never)]
pub fn add_product(
    targets: MatMut<f64>,
    down: MatRef<f64>,
    across: MatRef<f64>,
    threads: usize,
    control: &Control,
) -> Result<()> {
    let rows = down.nrows();
    let parts = threads.min(1 + rows * across.ncols() * across.nrows() / WORTH_SHARING);
    let (mut shares, mut rest) = (Vec::new(), targets);
    for part in 0..parts {
        let (start, end) = (rows * part / parts, rows * (part + 1) / parts);
        let (own, later) = rest.split_at_row_mut(end - start);
        shares.push((own, down.subrows(start, end - start)));
        rest = later;
    }
    control.map(shares, |(targets, down)| matmul(targets, Accum::Add, down, across, 1.0, Par::Seq));
    control.check()
}
