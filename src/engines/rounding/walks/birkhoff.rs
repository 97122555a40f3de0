//! A matrix with equal row and column sums as a weighted sum of permutations.
//!
//! Each round takes away the permutation whose least entry is largest, which needs far fewer rounds than
//! taking any (Dufossé and Uçar, *Notes on Birkhoff-von Neumann decomposition of doubly stochastic matrices*,
//! 2016), and leaves round-off to the last. That entry never grows, so a round keeps what it can of the last
//! permutation and completes it along widest augmenting paths.

use std::collections::BinaryHeap;

use super::Triplets;
use crate::base::control::{Control, Footprint, Pulse, reserve};
use crate::numbers::Precision;
use crate::{Result, refuse};

const FREE: u32 = u32::MAX;

/// A matrix as a weighted sum of permutations.
#[derive(Clone, Debug, PartialEq)]
pub struct BirkhoffDecomposition {
    /// Positive, and falling. They add up to the matrix's row sum, less what is left over.
    pub weights: Vec<f64>,
    /// For each weight, the column of each of the n rows.
    pub permutations: Vec<u32>,
    /// The largest entry of the matrix less the weighted permutations.
    pub error: f64,
}

/// Stops once the weights are within the share `tolerance` of the row sum, or no permutation is left.
/// Refuses sums that differ by more than that share, or the round-off of a coarse type,
/// naming the worst row or column.
pub fn birkhoff_decomposition(matrix: Triplets, tolerance: f64, control: &Control) -> Result<BirkhoffDecomposition> {
    if !(0.0..1.0).contains(&tolerance) {
        refuse!("tol must be at least 0 and less than 1, not {tolerance:?}");
    }
    Footprint::FLOW.require(matrix.shape.0 + matrix.shape.1, matrix.rows.len())?;
    let precision = matrix.sum_precision();
    let tolerance = tolerance.max(32.0 * f64::EPSILON).max(precision.epsilon());
    let stray = if precision == Precision::Double { tolerance } else { tolerance.max(precision.sum_round_off()) };
    let sum = matrix.common_sum(stray, control)?.sum;
    let mut pulse = control.pulse();
    let mut remainder = RemainingMatrix::new(matrix, &mut pulse)?;
    let (mut weights, mut permutations, mut left) = (Vec::new(), Vec::<u32>::new(), sum);
    while left > tolerance * sum && remainder.match_widest(&mut pulse)? {
        let n = matrix.shape.0;
        reserve(&mut permutations, n)?;
        permutations.extend(remainder.matched.iter().map(|&slot| remainder.entries[slot as usize].col));
        let weight = remainder.subtract(&mut pulse)?;
        weights.push(weight);
        left -= weight;
    }
    let error = remainder.entries.iter().map(|entry| entry.value).fold(0.0, f64::max);
    Ok(BirkhoffDecomposition { weights, permutations, error })
}

#[derive(Clone, Copy, Default)]
struct RowEntry {
    value: f64,
    col: u32,
}

/// What is left of the matrix, and a matching in it.
struct RemainingMatrix {
    starts: Vec<u32>,
    /// Each row from its largest entry down, so that a search reads only those that are wide enough.
    entries: Vec<RowEntry>,
    /// No perfect matching has a larger least entry, and no matched entry is smaller.
    width: f64,
    /// The place in `entries` of each row's match.
    matched: Vec<u32>,
    owner: Vec<u32>,
    /// The row and place through which the current search reached each column.
    reached_by: Vec<(u32, u32)>,
    reached: Vec<u32>,
    /// For rows that the search has read down to `width`: the bits of the next entry, the row and the place.
    narrower: Vec<(u64, u32, u32)>,
}

impl RemainingMatrix {
    fn new(matrix: Triplets, pulse: &mut Pulse) -> Result<Self> {
        let n = matrix.shape.0;
        let scattered = matrix.row_starts(pulse)?;
        let mut entries = vec![RowEntry::default(); scattered[n] as usize];
        let place =
            |entry, slot: usize| entries[slot] = RowEntry { value: matrix.value(entry), col: matrix.cols[entry] };
        matrix.deal(&scattered, pulse, place)?;
        let (mut starts, mut kept) = (vec![0], 0);
        for row in scattered.windows(2) {
            let (first, slots) = (kept, row[0] as usize..row[1] as usize);
            pulse.add(16 * slots.len())?;
            entries[slots.clone()].sort_by_key(|entry| entry.col);
            for slot in slots {
                if kept > first && entries[kept - 1].col == entries[slot].col {
                    entries[kept - 1].value += entries[slot].value;
                } else {
                    entries[kept] = entries[slot];
                    kept += 1;
                }
            }
            entries[first..kept].sort_by(|a, b| b.value.total_cmp(&a.value));
            starts.push(kept as u32);
        }
        entries.truncate(kept);
        let (matched, owner, reached_by) = (vec![FREE; n], vec![FREE; n], vec![(FREE, 0); n]);
        let (reached, narrower) = (Vec::new(), Vec::new());
        Ok(Self { starts, entries, width: f64::INFINITY, matched, owner, reached_by, reached, narrower })
    }

    /// Completes the matching with the largest least entry, if the positive entries still hold a perfect one.
    fn match_widest(&mut self, pulse: &mut Pulse) -> Result<bool> {
        for row in 0..self.matched.len() as u32 {
            if self.matched[row as usize] == FREE {
                let Some(col) = self.search(row, pulse)? else { return Ok(false) };
                self.flip(col);
            }
        }
        Ok(true)
    }

    /// Searches breadth first for a free column, and lowers `width` only when stuck.
    fn search(&mut self, root: u32, pulse: &mut Pulse) -> Result<Option<u32>> {
        self.reached.drain(..).for_each(|col| self.reached_by[col as usize].0 = FREE);
        let mut waiting = BinaryHeap::new();
        self.narrower.clear();
        let (mut row, mut slot, mut scanned) = (root, self.starts[root as usize], 0);
        loop {
            if let Some(col) = self.scan(row, slot, pulse)? {
                return Ok(Some(col));
            }
            if let Some(&col) = self.reached.get(scanned) {
                row = self.owner[col as usize];
                slot = self.starts[row as usize];
                scanned += 1;
            } else {
                waiting.extend(self.narrower.drain(..));
                let Some(widest) = waiting.pop() else { return Ok(None) };
                (self.width, row, slot) = (f64::from_bits(widest.0), widest.1, widest.2);
            }
        }
    }

    /// Reads a row from the place `first` down to `width`, or to a free column.
    fn scan(&mut self, row: u32, first: u32, pulse: &mut Pulse) -> Result<Option<u32>> {
        for slot in first..self.starts[row as usize + 1] {
            pulse.add(1)?;
            let RowEntry { value, col } = self.entries[slot as usize];
            if value < self.width {
                self.narrower.extend((value > 0.0).then_some((value.to_bits(), row, slot)));
                break;
            }
            if self.reached_by[col as usize].0 == FREE {
                self.reached_by[col as usize] = (row, slot);
                self.reached.push(col);
                if self.owner[col as usize] == FREE {
                    return Ok(Some(col));
                }
            }
        }
        Ok(None)
    }

    fn flip(&mut self, mut col: u32) {
        loop {
            let (row, slot) = self.reached_by[col as usize];
            self.owner[col as usize] = row;
            match std::mem::replace(&mut self.matched[row as usize], slot) {
                FREE => return,
                given_up => col = self.entries[given_up as usize].col,
            }
        }
    }

    /// Takes `width` from every matched entry, and frees the rows whose entry is then narrower than that.
    fn subtract(&mut self, pulse: &mut Pulse) -> Result<f64> {
        for (matched, &end) in self.matched.iter_mut().zip(&self.starts[1..]) {
            let rest = &mut self.entries[*matched as usize..end as usize];
            let entry = RowEntry { value: rest[0].value - self.width, col: rest[0].col };
            let passed = rest[1..].partition_point(|other| other.value > entry.value);
            rest.copy_within(1..=passed, 0);
            rest[passed] = entry;
            *matched += passed as u32;
            if entry.value < self.width {
                (*matched, self.owner[entry.col as usize]) = (FREE, FREE);
            }
            pulse.add(1 + passed)?;
        }
        Ok(self.width)
    }
}
