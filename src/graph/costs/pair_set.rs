//! Some pairs of a row and a column.

use std::ops::Range;

use crate::base::groups::Groups;

/// Each row's columns, in ascending order.
#[derive(Debug)]
pub struct PairSet(Groups<u32>);

impl PairSet {
    /// The `pairs` are in ascending order.
    pub fn of_sorted(rows: usize, pairs: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let mut first = vec![0; rows + 1];
        let count = |[row, col]: [u32; 2]| {
            first[row as usize + 1] += 1;
            col
        };
        let items = pairs.into_iter().map(count).collect();
        (0..rows).for_each(|row| first[row + 1] += first[row]);
        Self(Groups { first, items })
    }

    pub fn new(rows: usize, mut pairs: Vec<[u32; 2]>) -> Self {
        // This sort merges the runs that are in order already.
        pairs.sort_by_key(|&[row, col]| u64::from(row) << 32 | u64::from(col));
        Self::of_sorted(rows, pairs)
    }

    /// The place of a pair among all of them, in order.
    #[inline]
    pub fn place(&self, row: usize, col: usize) -> Option<usize> {
        let within_row = self.0.of(row as u32).binary_search(&(col as u32)).ok()?;
        Some(self.0.first[row] as usize + within_row)
    }

    #[inline]
    pub fn within(&self, row: usize, cols: &Range<usize>) -> &[u32] {
        let all = self.0.of(row as u32);
        let before = |end: usize| all.partition_point(|&col| (col as usize) < end);
        &all[before(cols.start)..before(cols.end)]
    }

    pub fn pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.0.first.len() as u32 - 1).flat_map(|row| self.0.of(row).iter().map(move |&col| [row, col]))
    }
}
