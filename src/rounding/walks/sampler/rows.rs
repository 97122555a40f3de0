//! Matrices laid out for drawing an entry of a row in proportion to its weight.

use crate::Result;
use crate::control::Control;
use crate::rounding::walks::Matrix;

/// Entries grouped by row. A *slot* is an entry's place in that order.
pub trait Rows {
    fn n(&self) -> usize;
    fn col(&self, slot: u32) -> u32;
    /// Turns 32 random bits into a slot of `row`.
    fn draw(&self, row: u32, bits: u32) -> u32;
    /// The same, leaving out the slot `matched`. Gives `matched` only if the row has nothing else.
    fn draw_other(&self, row: u32, matched: u32, bits: u32) -> u32;
}

/// Maps 32 random bits to `0..bound`, and to zero if that is empty.
#[inline]
pub fn below(bound: u32, bits: u32) -> u32 {
    ((u64::from(bound) * u64::from(bits)) >> 32) as u32
}

/// A regular graph: four bytes an edge, and nothing else.
#[derive(Debug)]
pub struct EqualRows {
    n: usize,
    degree: u32,
    cols: Vec<u32>,
}

impl EqualRows {
    /// `None` unless all positive entries are equal and every row has as many.
    pub fn new(matrix: Matrix, control: &Control) -> Result<Option<Self>> {
        let mut positive = matrix.values.unwrap_or_default().iter().filter(|&&value| value > 0.0);
        if positive.next().is_some_and(|first| positive.any(|value| value != first)) {
            return Ok(None);
        }
        let (n, starts) = (matrix.shape.0, matrix.row_starts(&mut control.pulse())?);
        let degree = starts.get(1).copied().unwrap_or(0);
        if starts.windows(2).any(|row| row[1] - row[0] != degree) {
            return Ok(None);
        }
        let mut cols = vec![0; starts[n] as usize];
        matrix.deal(&starts, &mut control.pulse(), |entry, slot| cols[slot] = matrix.cols[entry])?;
        Ok(Some(Self { n, degree, cols }))
    }
}

impl Rows for EqualRows {
    fn n(&self) -> usize {
        self.n
    }

    #[inline]
    fn col(&self, slot: u32) -> u32 {
        self.cols[slot as usize]
    }

    #[inline]
    fn draw(&self, row: u32, bits: u32) -> u32 {
        row * self.degree + below(self.degree, bits)
    }

    #[inline]
    fn draw_other(&self, row: u32, matched: u32, bits: u32) -> u32 {
        let slot = row * self.degree + below(self.degree - 1, bits);
        slot + u32::from((slot >= matched) & (self.degree > 1))
    }
}

/// Prefix sums in fixed point, each row scaled to the sum `u32::MAX`.
#[derive(Debug)]
pub struct WeightedRows {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    col: u32,
    /// The weight of this entry and of those before it in its row.
    end: u32,
}

impl WeightedRows {
    /// `placed(entry, slot)` hears where each positive entry goes.
    pub fn new(matrix: Matrix, mut placed: impl FnMut(usize, usize), control: &Control) -> Result<Self> {
        let (n, starts) = (matrix.shape.0, matrix.row_starts(&mut control.pulse())?);
        let mut entries = vec![Entry { col: 0, end: 0 }; starts[n] as usize];
        let mut weights = vec![0.0; entries.len()];
        matrix.deal(&starts, &mut control.pulse(), |entry, slot| {
            (entries[slot].col, weights[slot]) = (matrix.cols[entry], matrix.value(entry));
            placed(entry, slot);
        })?;
        let mut pulse = control.pulse();
        for row in starts.windows(2) {
            let slots = row[0] as usize..row[1] as usize;
            let total: f64 = weights[slots.clone()].iter().sum();
            let mut sum = 0.0;
            pulse.add(slots.len())?;
            for slot in slots {
                sum += weights[slot];
                entries[slot].end = (sum / total * f64::from(u32::MAX)) as u32;
            }
        }
        Ok(Self { starts, entries })
    }

    /// Nothing can be drawn from such a row.
    pub fn has_empty_row(&self) -> bool {
        self.starts.windows(2).any(|row| row[0] == row[1])
    }

    /// The slot of `row` whose share of the row's sum holds `point`.
    #[inline]
    fn slot_at(&self, row: u32, point: u32) -> u32 {
        let (start, end) = (self.starts[row as usize], self.starts[row as usize + 1]);
        start + self.entries[start as usize..end as usize].partition_point(|entry| entry.end <= point) as u32
    }
}

impl Rows for WeightedRows {
    fn n(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn col(&self, slot: u32) -> u32 {
        self.entries[slot as usize].col
    }

    #[inline]
    fn draw(&self, row: u32, bits: u32) -> u32 {
        self.slot_at(row, below(u32::MAX, bits))
    }

    #[inline]
    fn draw_other(&self, row: u32, matched: u32, bits: u32) -> u32 {
        let before = if matched == self.starts[row as usize] { 0 } else { self.entries[matched as usize - 1].end };
        let weight = self.entries[matched as usize].end - before;
        if weight == u32::MAX {
            return matched;
        }
        let point = below(u32::MAX - weight, bits);
        self.slot_at(row, if point < before { point } else { point + weight })
    }
}
