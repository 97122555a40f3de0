//! Numbers for labels, in order of first appearance.
//!
//! Among many labels, finding one misses the cache three times: at its bucket, at its record and at its content.
//! Labels therefore go in batches, and each of the three is fetched for a whole batch before it is needed.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::numbers::bad_input;
use crate::base::control::reserve;
use crate::base::processor::{prefetch, prefetch_far};
use crate::graph::MAX_VERTICES;

const BATCH: usize = 64;
/// Fewer labels than this stay in the cache by themselves.
const CACHED: usize = 1 << 12;

/// A label that a [`Numbering`] can hold.
pub trait Numbered: Clone {
    /// The same for equal labels.
    fn digest(&self, hasher: &RandomState) -> PyResult<u64>;
    /// Asked only of labels with one digest.
    fn equals(&self, other: &Self) -> PyResult<bool>;
    /// Hints that the label's content will be read soon.
    fn fetch(&self) {}
}

impl Numbered for i64 {
    fn digest(&self, hasher: &RandomState) -> PyResult<u64> {
        Ok(hasher.hash_one(self))
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        Ok(self == other)
    }
}

impl Numbered for &[u8] {
    fn digest(&self, hasher: &RandomState) -> PyResult<u64> {
        Ok(hasher.hash_one(self))
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        Ok(self == other)
    }

    fn fetch(&self) {
        prefetch(self, 0);
    }
}

impl Numbered for Bound<'_, PyAny> {
    fn digest(&self, hasher: &RandomState) -> PyResult<u64> {
        Ok(hasher.hash_one(self.hash()?))
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        if self.is(other) {
            return Ok(true);
        }
        // A Decimal cannot be compared with NumPy's integers, until those are made plain.
        self.eq(other)
            .or_else(|error| if error.is_instance_of::<PyTypeError>(self.py()) { Ok(false) } else { Err(error) })
    }

    fn fetch(&self) {
        prefetch_far(self.as_ptr());
    }
}

/// A hash table from distinct labels to `0..count`, with linear probing.
pub struct Numbering<L> {
    /// The high half of a digest and one more than its label's number, or zeros. At most half are in use.
    buckets: Vec<(u32, u32)>,
    /// The digest and the label of each number.
    records: Vec<(u64, L)>,
    hasher: RandomState,
}

impl<L: Numbered> Numbering<L> {
    /// Numbers `label(0..count)`, and gives the number of each.
    pub fn new(py: Python, count: usize, label: impl Fn(usize) -> PyResult<L>) -> PyResult<(Self, Vec<u32>)> {
        let mut table = Self { buckets: vec![(0, 0)], records: Vec::new(), hasher: RandomState::default() };
        let (mut numbers, mut batch) = (Vec::new(), Vec::with_capacity(BATCH));
        reserve(&mut numbers, count)?;
        for start in (0..count).step_by(BATCH) {
            for position in start..count.min(start + BATCH) {
                batch.push((0, label(position)?));
            }
            for (digest, label) in &mut batch {
                *digest = label.digest(&table.hasher)?;
            }
            table.make_room(batch.len())?;
            table.fetch(&batch);
            for (digest, label) in batch.drain(..) {
                numbers.push(table.insert(digest, label)?);
            }
            py.check_signals()?;
        }
        Ok((table, numbers))
    }

    /// The distinct labels, by number.
    pub fn into_labels(self) -> impl ExactSizeIterator<Item = L> {
        self.records.into_iter().map(|(_, label)| label)
    }

    /// The number of a label, if it has one.
    pub fn find(&self, label: &L) -> PyResult<Option<u32>> {
        Ok(self.buckets[self.probe(label.digest(&self.hasher)?, label)?].1.checked_sub(1))
    }

    fn home(&self, digest: u64) -> usize {
        digest as usize & (self.buckets.len() - 1)
    }

    /// The bucket that holds `label`, or the empty one that would.
    #[inline]
    fn probe(&self, digest: u64, label: &L) -> PyResult<usize> {
        let mut at = self.home(digest);
        while let (tag, number @ 1..) = self.buckets[at] {
            if tag == (digest >> 32) as u32 {
                let (known_digest, known) = &self.records[number as usize - 1];
                if *known_digest == digest && known.equals(label)? {
                    break;
                }
            }
            at = self.home(at as u64 + 1);
        }
        Ok(at)
    }

    #[inline]
    fn insert(&mut self, digest: u64, label: L) -> PyResult<u32> {
        let at = self.probe(digest, &label)?;
        if self.buckets[at].1 == 0 {
            self.records.push((digest, label));
            self.buckets[at] = ((digest >> 32) as u32, self.records.len() as u32);
        }
        Ok(self.buckets[at].1 - 1)
    }

    fn fetch(&self, batch: &[(u64, L)]) {
        if self.records.len() < CACHED {
            return;
        }
        batch.iter().for_each(|&(digest, _)| prefetch(&self.buckets, self.home(digest)));
        let mut likely = [usize::MAX; BATCH];
        for (number, &(digest, _)) in likely.iter_mut().zip(batch) {
            for step in 0..3 {
                let (tag, found) = self.buckets[self.home(digest.wrapping_add(step))];
                *number = if tag == (digest >> 32) as u32 { (found as usize).wrapping_sub(1) } else { *number };
            }
            prefetch(&self.records, (*number).min(self.records.len() - 1));
        }
        likely.iter().filter_map(|&number| self.records.get(number)).for_each(|(_, label)| label.fetch());
    }

    fn make_room(&mut self, more: usize) -> PyResult<()> {
        reserve(&mut self.records, more)?;
        let needed = 2 * (self.records.len() + more);
        if needed <= self.buckets.len() {
            return Ok(());
        }
        if self.records.len() > MAX_VERTICES {
            return Err(bad_input(format!("there are more labels than the limit of {MAX_VERTICES} vertices")));
        }
        let size = (2 * needed).next_power_of_two();
        self.buckets = Vec::new();
        reserve(&mut self.buckets, size)?;
        self.buckets.resize(size, (0, 0));
        for (number, &(digest, _)) in self.records.iter().enumerate() {
            if let Some(&(ahead, _)) = self.records.get(number + BATCH) {
                prefetch(&self.buckets, self.home(ahead));
            }
            let mut at = self.home(digest);
            while self.buckets[at].1 != 0 {
                at = self.home(at as u64 + 1);
            }
            self.buckets[at] = ((digest >> 32) as u32, number as u32 + 1);
        }
        Ok(())
    }
}
