//! Matrices laid out for drawing a column from a row, in proportion to the row's entries, in O(1) time.

use crate::Result;
use crate::base::control::Control;
use crate::engines::rounding::walks::{Triplets, prefetch};

/// A square matrix of `n` rows, from each of which a column can be drawn.
pub trait Rows {
    /// All that a draw needs to find a row's entries.
    type Row: Copy + Default;

    fn n(&self) -> usize;
    fn row(&self, index: u32) -> Self::Row;
    fn index(row: Self::Row) -> u32;
    /// Turns 64 random bits into a column of `row`.
    fn draw(&self, row: Self::Row, bits: u64) -> u32;
    /// Prefetches the entries of `row` for a coming draw, if the row is only a few cache lines long.
    fn expect_draw(&self, row: Self::Row);
}

/// Maps the upper 32 of the random bits to `0..bound`.
#[inline]
fn below(bound: u32, bits: u64) -> u32 {
    ((u64::from(bound) * (bits >> 32)) >> 32) as u32
}

/// Rows with equally many entries, all of one value, as in a regular graph. Only the columns are stored.
#[derive(Debug)]
pub struct EqualRows {
    n: usize,
    degree: u32,
    cols: Vec<u32>,
}

impl EqualRows {
    /// `None` unless all positive entries are equal and every row has as many.
    pub fn new(matrix: Triplets, control: &Control) -> Result<Option<Self>> {
        let mut positive = matrix.values.unwrap_or_default().iter().filter(|&&value| value > 0.0);
        if positive.next().is_some_and(|first| positive.any(|value| value != first)) {
            return Ok(None);
        }
        let mut pulse = control.pulse();
        let (n, starts) = (matrix.shape.0, matrix.row_starts(&mut pulse)?);
        let degree = starts.get(1).copied().unwrap_or(0);
        if starts.windows(2).any(|row| row[1] - row[0] != degree) {
            return Ok(None);
        }
        let mut cols = vec![0; starts[n] as usize];
        matrix.deal(&starts, &mut pulse, |entry, slot| cols[slot] = matrix.cols[entry])?;
        Ok(Some(Self { n, degree, cols }))
    }
}

impl Rows for EqualRows {
    type Row = u32;

    fn n(&self) -> usize {
        self.n
    }

    fn row(&self, index: u32) -> u32 {
        index
    }

    fn index(row: u32) -> u32 {
        row
    }

    #[inline]
    fn draw(&self, row: u32, bits: u64) -> u32 {
        self.cols[(row * self.degree + below(self.degree, bits)) as usize]
    }

    #[inline]
    fn expect_draw(&self, row: u32) {
        if self.degree <= 32 {
            prefetch_ends(&self.cols, row * self.degree, self.degree);
        }
    }
}

#[inline]
fn prefetch_ends<T>(items: &[T], start: u32, len: u32) {
    prefetch(items, start as usize);
    prefetch(items, (start + len).saturating_sub(1) as usize);
}

/// Walker's alias tables (1977): a row has one equally likely cell for each entry, and a cell holds two columns.
#[derive(Debug)]
pub struct WeightedRows {
    starts: Vec<u32>,
    cells: Vec<AliasCell>,
}

/// The entry's own column, the other column, and the own column's share of the cell in units of 2⁻³².
type AliasCell = [u32; 3];

impl WeightedRows {
    /// `None` if a row has no positive entry.
    pub fn new(matrix: Triplets, control: &Control) -> Result<Option<Self>> {
        let mut pulse = control.pulse();
        let starts = matrix.row_starts(&mut pulse)?;
        if starts.windows(2).any(|row| row[0] == row[1]) {
            return Ok(None);
        }
        let mut cells = vec![[0; 3]; starts[matrix.shape.0] as usize];
        // Until `level` builds the row's table, a cell's last two words hold the bits of the entry's value.
        matrix.deal(&starts, &mut pulse, |entry, slot| {
            let value = matrix.value(entry).to_bits();
            cells[slot] = [matrix.cols[entry], value as u32, (value >> 32) as u32];
        })?;
        let mut levelling = Levelling::default();
        for row in starts.windows(2) {
            let cells = &mut cells[row[0] as usize..row[1] as usize];
            levelling.level(cells);
            pulse.add(cells.len())?;
        }
        Ok(Some(Self { starts, cells }))
    }
}

/// A row's number, and where its cells are.
#[derive(Clone, Copy, Default)]
pub struct RowSpan {
    index: u32,
    start: u32,
    len: u32,
}

impl Rows for WeightedRows {
    type Row = RowSpan;

    fn n(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, index: u32) -> RowSpan {
        let start = self.starts[index as usize];
        RowSpan { index, start, len: self.starts[index as usize + 1] - start }
    }

    fn index(row: RowSpan) -> u32 {
        row.index
    }

    #[inline]
    fn draw(&self, row: RowSpan, bits: u64) -> u32 {
        let [own, other, share] = self.cells[(row.start + below(row.len, bits)) as usize];
        std::hint::select_unpredictable((bits as u32) < share, own, other)
    }

    #[inline]
    fn expect_draw(&self, row: RowSpan) {
        if row.len <= 16 {
            prefetch_ends(&self.cells, row.start, row.len);
        }
    }
}

/// Work space for filling the cells of light entries from the heavy ones (Vose, 1991).
#[derive(Default)]
struct Levelling {
    /// The weight of each entry that is not yet in a cell, scaled so that a cell holds 1.
    amounts: Vec<f64>,
    light: Vec<usize>,
    heavy: Vec<usize>,
}

impl Levelling {
    /// Turns one row's cells, which hold its columns and values, into an alias table.
    fn level(&mut self, cells: &mut [AliasCell]) {
        let Self { amounts, light, heavy } = self;
        amounts.clear();
        amounts.extend(cells.iter().map(|cell| f64::from_bits(u64::from(cell[1]) | u64::from(cell[2]) << 32)));
        let (total, count): (f64, _) = (amounts.iter().sum(), cells.len() as f64);
        light.clear();
        heavy.clear();
        for (entry, (amount, cell)) in amounts.iter_mut().zip(cells.iter_mut()).enumerate() {
            (*amount, cell[1]) = (*amount / total * count, cell[0]);
            if *amount < 1.0 { &mut *light } else { &mut *heavy }.push(entry);
        }
        while let (Some(entry), Some(&donor)) = (light.pop(), heavy.last()) {
            cells[entry] = [cells[entry][0], cells[donor][0], (amounts[entry] * (1u64 << 32) as f64) as u32];
            amounts[donor] -= 1.0 - amounts[entry];
            if amounts[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_drawn_in_proportion_to_their_entries() {
        const GRID: u64 = 600;
        let (values, cols) = ([0.05, 0.4, 0.0, 0.3, 0.01, 0.24], [0, 1, 2, 3, 4, 5]);
        let matrix = Triplets {
            shape: (1, 6),
            rows: &[0; 6],
            cols: &cols,
            values: Some(&values),
            precision: Default::default(),
        };
        let rows = WeightedRows::new(matrix, &Control::default()).unwrap().unwrap();
        let point = |index: u64| ((2 * index + 1) << 31) / GRID;
        let mut shares = [0.0; 6];
        for index in 0..GRID * GRID {
            shares[rows.draw(rows.row(0), point(index / GRID) << 32 | point(index % GRID)) as usize] +=
                1.0 / (GRID * GRID) as f64;
        }
        assert!(shares.iter().zip(values).all(|(share, value)| (share - value).abs() < 1e-3), "{shares:?}");
    }
}
