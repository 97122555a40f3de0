//! How often each pair of a matrix may be used: as often as most, with some exceptions.

use crate::base::control::{Control, require_bytes, reserve};
use crate::graph::PairCosts;
use crate::graph::costs::PairSet;
use crate::numbers::UNBOUNDED;
use crate::{Result, refuse};

#[derive(Debug)]
pub struct PairBounds {
    /// It is positive, unless there are no exceptions.
    pub usual: i64,
    exceptions: PairSet,
    /// One for each of the exceptions.
    counts: Vec<i64>,
}

impl PairBounds {
    pub fn each(rows: usize, usual: i64) -> Self {
        Self { usual, exceptions: PairSet::new(rows, Vec::new()), counts: Vec::new() }
    }

    /// `given` has a count for each allowed pair, row by row.
    pub fn of_allowed(costs: &PairCosts, given: &[i64], control: &Control) -> Result<Self> {
        let usual = majority(given.iter().copied().filter(|&count| count > 0)).unwrap_or(UNBOUNDED);
        let mut exceptions = Vec::new();
        let mut allowed = 0;
        costs.each_row(control, |row, cols| {
            reserve(&mut exceptions, cols.len())?;
            let own = cols.iter().zip(given.get(allowed..).unwrap_or_default());
            exceptions.extend(own.filter(|(_, count)| **count != usual).map(|(&col, &count)| ([row, col], count)));
            allowed += cols.len();
            Ok(())
        })?;
        if allowed != given.len() {
            refuse!(
                "edge_capacity has {} entries, but needs {allowed}: one for each allowed pair, row by row",
                given.len()
            );
        }
        // For the copies that a solve makes of them.
        require_bytes(64 * exceptions.len())?;
        Ok(Self::with(costs.shape().0, usual, exceptions))
    }

    fn with(rows: usize, usual: i64, mut exceptions: Vec<([u32; 2], i64)>) -> Self {
        exceptions.sort_unstable_by_key(|&(pair, _)| pair);
        let counts = exceptions.iter().map(|&(_, count)| count).collect();
        Self { usual, exceptions: PairSet::of_sorted(rows, exceptions.into_iter().map(|(pair, _)| pair)), counts }
    }

    #[inline]
    pub fn at(&self, row: usize, col: usize) -> i64 {
        self.exceptions.place(row, col).map_or(self.usual, |place| self.counts[place])
    }

    /// Every count that occurs.
    pub fn counts(&self) -> impl Iterator<Item = i64> {
        self.counts.iter().copied().chain([self.usual])
    }

    /// The exceptions that may not be used at all.
    pub fn closed(&self) -> impl Iterator<Item = [u32; 2]> {
        self.exceptions.pairs().zip(&self.counts).filter(|(_, count)| **count == 0).map(|(pair, _)| pair)
    }

    /// The bounds of a problem with so many `rows`, in which each pair is where `moved` says, or is left out.
    pub fn moved(&self, rows: usize, moved: impl Fn([u32; 2]) -> Option<[u32; 2]>) -> Self {
        let exceptions = self.exceptions.pairs().zip(&self.counts);
        Self::with(rows, self.usual, exceptions.filter_map(|(pair, &count)| Some((moved(pair)?, count))).collect())
    }
}

/// The value that more than half have, or else any of them (Boyer and Moore, 1991).
fn majority(values: impl Iterator<Item = i64>) -> Option<i64> {
    let mut leader = None;
    let mut lead = 0usize;
    for value in values {
        if lead == 0 {
            leader = Some(value);
        }
        lead = if leader == Some(value) { lead + 1 } else { lead - 1 };
    }
    leader
}
