//! Square matrices whose rows and columns all have one sum, up to round-off.

use crate::base::control::{Control, Pulse};
use crate::graph::{MAX_ARCS, MAX_VERTICES};
use crate::numbers::Precision;
use crate::{Result, refuse};

/// A matrix as triplets, in any order. Repeated positions add up, and zeros are no entries.
#[derive(Clone, Copy)]
pub struct Triplets<'a> {
    /// The numbers of rows and of columns.
    pub shape: (usize, usize),
    /// Each entry's row.
    pub rows: &'a [u32],
    /// Each entry's column.
    pub cols: &'a [u32],
    /// `None` makes every entry 1, as in a graph.
    pub values: Option<&'a [f64]>,
    /// The type that the values came in.
    pub precision: Precision,
}

/// The sum that the rows and columns of a matrix share.
#[derive(Debug)]
pub(super) struct CommonSum {
    pub sum: f64,
    /// Names the row or column that strays furthest from it.
    pub worst: String,
}

impl Triplets<'_> {
    #[inline]
    pub(super) fn value(&self, entry: usize) -> f64 {
        self.values.map_or(1.0, |values| values[entry])
    }

    /// The precision by which the sums are judged. Whole entries have no round-off, whatever their type.
    pub(super) fn sum_precision(&self) -> Precision {
        let is_coarse = |values: &[f64]| values.iter().any(|&value| self.precision.may_be_rounded(value));
        if self.precision != Precision::Double && self.values.is_some_and(is_coarse) {
            self.precision
        } else {
            Precision::Double
        }
    }

    /// Where each row's positive entries start once grouped by row, and where the last row's end.
    pub(super) fn row_starts(&self, pulse: &mut Pulse) -> Result<Vec<u32>> {
        let mut starts = vec![0; self.shape.0 + 1];
        for (entry, &row) in self.rows.iter().enumerate() {
            starts[row as usize + 1] += u32::from(self.value(entry) > 0.0);
            pulse.add(1)?;
        }
        for row in 0..self.shape.0 {
            starts[row + 1] += starts[row];
        }
        Ok(starts)
    }

    /// Calls `place(entry, slot)` with each positive entry's place among those grouped by row.
    pub(super) fn deal(&self, starts: &[u32], pulse: &mut Pulse, mut place: impl FnMut(usize, usize)) -> Result<()> {
        let mut next = starts.to_vec();
        for (entry, &row) in self.rows.iter().enumerate() {
            if self.value(entry) > 0.0 {
                place(entry, next[row as usize] as usize);
                next[row as usize] += 1;
            }
            pulse.add(1)?;
        }
        Ok(())
    }

    /// Refuses malformed triplets, and sums that stray by more than the share `tolerance` from the median sum.
    pub(super) fn common_sum(&self, tolerance: f64, control: &Control) -> Result<CommonSum> {
        let n = self.shape.0;
        let sums = self.line_sums(control)?;
        if n == 0 {
            return Ok(CommonSum { sum: 0.0, worst: String::new() });
        }
        let name = |line: usize| if line < n { format!("row {line}") } else { format!("column {}", line - n) };
        if let Some(line) = sums.iter().position(|&sum| sum == 0.0 || sum.is_infinite()) {
            refuse!("{} sums to {}, but rows and columns must share a positive, finite sum", name(line), sums[line]);
        }
        // A faulty line would drag the mean with it, but not the median.
        let sum = *sums.clone().select_nth_unstable_by(n, f64::total_cmp).1;
        let stray = |line: usize| (sums[line] - sum).abs() / sum;
        let line = (0..2 * n).fold(0, |worst, line| if stray(line) > stray(worst) { line } else { worst });
        let worst = format!("{} sums to {:?} where the median sum is {sum:?}", name(line), sums[line]);
        if stray(line) > tolerance {
            refuse!("all rows and columns must have the same sum, to a relative {tolerance:e}, but {worst}");
        }
        Ok(CommonSum { sum, worst })
    }

    /// The sums of the rows, then those of the columns.
    fn line_sums(&self, control: &Control) -> Result<Vec<f64>> {
        let ((n, width), m) = (self.shape, self.rows.len());
        if n != width {
            refuse!("the matrix must be square, but it has {n} rows and {width} columns");
        }
        if self.cols.len() != m || self.values.is_some_and(|values| values.len() != m) {
            refuse!("the matrix needs one column and one value for each of its {m} row indices");
        }
        if n > MAX_VERTICES || m > MAX_ARCS {
            refuse!("a matrix may have at most {MAX_VERTICES} rows and {MAX_ARCS} entries, not {n} and {m}");
        }
        let mut sums = vec![0.0; 2 * n];
        let mut pulse = control.pulse();
        for (entry, (&row, &col)) in self.rows.iter().zip(self.cols).enumerate() {
            let value = self.value(entry);
            if row.max(col) as usize >= n {
                refuse!("row {row}, column {col} is outside a matrix of {n} rows and columns");
            }
            if !(0.0..f64::INFINITY).contains(&value) {
                refuse!("the entry in row {row}, column {col} is {value:?}, but must be finite and zero or more");
            }
            sums[row as usize] += value;
            sums[n + col as usize] += value;
            pulse.add(1)?;
        }
        Ok(sums)
    }
}
