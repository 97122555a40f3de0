//! The entries of a matrix, on their way to being a graph.

use super::{check_arc_count, count_vertices};
use crate::base::control::{Control, require_bytes};
use crate::base::groups::Groups;
use crate::numbers::{Numbers, Precision};
use crate::{Result, refuse};

/// Entries of a matrix in the caller's order. The three lists are equally long, and the places lie within `shape`.
#[derive(Debug)]
pub struct MatrixEntries {
    shape: (usize, usize),
    rows: Vec<u32>,
    cols: Vec<u32>,
    values: Numbers,
}

impl MatrixEntries {
    /// Checks that there is a value for each place, and that the places lie within `shape`.
    pub fn new(shape: (usize, usize), rows: Vec<u32>, cols: Vec<u32>, values: Numbers) -> Result<Self> {
        check_arc_count(("matrix.row", rows.len()), ("matrix.col", cols.len()))?;
        check_arc_count(("matrix.row", rows.len()), ("matrix.data", values.len()))?;
        count_vertices("matrix.row", &rows, Some(shape.0))?;
        count_vertices("matrix.col", &cols, Some(shape.1))?;
        Ok(Self { shape, rows, cols, values })
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The row, the column and the value of each entry.
    pub fn into_lists(self) -> (Vec<u32>, Vec<u32>, Numbers) {
        (self.rows, self.cols, self.values)
    }

    /// The row, the column and the value of the first entry that is `wanted`.
    pub fn find(&self, wanted: impl Fn(f64) -> bool) -> Option<(u32, u32, f64)> {
        let entry = (0..self.rows.len()).find(|&entry| wanted(self.values.float(entry)))?;
        Some((self.rows[entry], self.cols[entry], self.values.float(entry)))
    }

    /// Leaves out the entries whose value is `absent`.
    pub fn remove(&mut self, absent: f64) -> Result<()> {
        if self.find(|value| value == absent).is_some() {
            require_bytes(self.rows.len())?;
            let kept: Vec<bool> = (0..self.rows.len()).map(|entry| self.values.float(entry) != absent).collect();
            self.retain(&kept);
        }
        Ok(())
    }

    /// Adds up the entries of each place. A sum stands where its first term stood.
    pub fn sum_duplicates(&mut self, control: &Control) -> Result<()> {
        let ascends = |major: &[u32], minor: &[u32]| major.iter().zip(minor).is_sorted_by(|one, next| one < next);
        if ascends(&self.rows, &self.cols) || ascends(&self.cols, &self.rows) {
            return Ok(());
        }
        let order = self.sorted_by(|row, col| (row, col), control)?;
        let mut kept = vec![true; order.len()];
        for terms in order.chunk_by(|one, next| one.0 == next.0).filter(|terms| terms.len() > 1) {
            let ((row, col), first) = terms[0];
            let entries = terms.iter().map(|&(_, entry)| entry as usize);
            entries.clone().skip(1).for_each(|entry| kept[entry] = false);
            match &mut self.values {
                Numbers::Floats(values) => values[first as usize] = entries.map(|entry| values[entry]).sum(),
                Numbers::Ints(values) => {
                    let sum: i128 = entries.map(|entry| i128::from(values[entry])).sum();
                    let Ok(narrow) = sum.try_into() else {
                        refuse!("matrix[{row}, {col}] is {sum} when its duplicates are summed, which is past 64 bits");
                    };
                    values[first as usize] = narrow;
                }
            }
        }
        self.retain(&kept);
        Ok(())
    }

    /// Makes each sum of booleans 0 or 1 again.
    pub fn cap_at_one(&mut self) {
        if let Numbers::Ints(values) = &mut self.values {
            values.iter_mut().for_each(|value| *value = (*value).min(1));
        }
    }

    /// Keeps each pair of a symmetric matrix once, or gives the place of the first entry that its mirror contradicts.
    /// Mirrored floats may differ by round-off. No place may have duplicates.
    pub fn keep_upper_half(&mut self, precision: Precision, control: &Control) -> Result<Option<(u32, u32)>> {
        let agree = |one: usize, other: usize| match &self.values {
            Numbers::Ints(values) => values[one] == values[other],
            Numbers::Floats(values) => {
                let (one, other) = (values[one], values[other]);
                one == other || (one - other).abs() <= precision.round_off() * one.abs().min(other.abs())
            }
        };
        let is_mirrored = |pair: &&[((u32, u32), u32)]| match **pair {
            [(_, one), (_, other)] => agree(one as usize, other as usize),
            _ => pair[0].0.0 == pair[0].0.1,
        };
        let order = self.sorted_by(|row, col| (row.min(col), row.max(col)), control)?;
        let pairs = order.chunk_by(|one, next| one.0 == next.0);
        if let Some(entry) = pairs.filter(|pair| !is_mirrored(pair)).map(|pair| pair[0].1 as usize).min() {
            return Ok(Some((self.rows[entry], self.cols[entry])));
        }
        let kept: Vec<bool> = self.rows.iter().zip(&self.cols).map(|(row, col)| row <= col).collect();
        self.retain(&kept);
        Ok(None)
    }

    /// The key and the index of each entry, in ascending order. A key starts with the entry's row or its column.
    fn sorted_by(
        &self,
        key: impl Fn(u32, u32) -> (u32, u32) + Sync,
        control: &Control,
    ) -> Result<Vec<((u32, u32), u32)>> {
        let (count, side) = (self.rows.len(), self.shape.0.max(self.shape.1));
        require_bytes(32 * count)?;
        // Rows share a bucket where they outnumber the entries, so that a vast, empty matrix costs nothing.
        let shift = (side / count.max(1)).next_power_of_two().ilog2();
        let item = |entry: usize| (key(self.rows[entry], self.cols[entry]), entry as u32);
        let Groups { first, mut items } =
            Groups::new((side >> shift) + 1, count, |entry| item(entry).0.0 >> shift, |entry| entry as u32, control)?
                .map(|entry| item(entry as usize));
        first.windows(2).for_each(|bucket| items[bucket[0] as usize..bucket[1] as usize].sort_unstable());
        Ok(items)
    }

    fn retain(&mut self, kept: &[bool]) {
        fn filter<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
            items.shrink_to_fit();
        }
        filter(&mut self.rows, kept);
        filter(&mut self.cols, kept);
        match &mut self.values {
            Numbers::Ints(values) => filter(values, kept),
            Numbers::Floats(values) => filter(values, kept),
        }
    }
}
