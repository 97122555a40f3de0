//! Numbers for labels, in order of first appearance.
//!
//! Among many labels, finding one misses the cache three times: at its bucket, at its record and at its content.
//! Labels therefore go in batches, and each of the three is fetched for a whole batch before it is needed.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use crate::base::control::reserve;
use crate::base::processor::prefetch;
use crate::{Error, Result, refuse};

/// As many as a graph may have vertices.
pub const MAX_LABELS: usize = 1 << 29;
const BATCH: usize = 64;
/// Fewer labels than this stay in the cache by themselves.
const CACHED: usize = 1 << 12;

/// A label that a [`Numbering`] can hold.
pub trait Label {
    /// What hashing or comparing it may raise.
    type Error: From<Error>;

    /// The same for equal labels.
    fn digest(&self, hasher: &RandomState) -> Outcome<u64, Self>;
    /// Asked only of labels with one digest.
    fn equals(&self, other: &Self) -> Outcome<bool, Self>;
    /// Hints that the label's content will be read soon.
    fn fetch(&self) {}
}

type Outcome<T, L> = std::result::Result<T, <L as Label>::Error>;

impl Label for i64 {
    type Error = Error;

    fn digest(&self, hasher: &RandomState) -> Result<u64> {
        Ok(hasher.hash_one(self))
    }

    fn equals(&self, other: &Self) -> Result<bool> {
        Ok(self == other)
    }
}

impl Label for &[u8] {
    type Error = Error;

    fn digest(&self, hasher: &RandomState) -> Result<u64> {
        Ok(hasher.hash_one(self))
    }

    fn equals(&self, other: &Self) -> Result<bool> {
        Ok(self == other)
    }

    fn fetch(&self) {
        prefetch(self, 0);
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

impl<L> Default for Numbering<L> {
    fn default() -> Self {
        Self { buckets: vec![(0, 0)], records: Vec::new(), hasher: RandomState::default() }
    }
}

impl<L: Label> Numbering<L> {
    /// Numbers `label(0..count)`, and gives the number of each. `poll` is called now and then, and may stop that.
    pub fn of<E: From<L::Error> + From<Error>>(
        count: usize,
        label: impl Fn(usize) -> std::result::Result<L, E>,
        poll: impl Fn() -> std::result::Result<(), E>,
    ) -> std::result::Result<(Self, Vec<u32>), E> {
        let (mut table, mut numbers) = (Self::default(), Vec::new());
        reserve(&mut numbers, count)?;
        for start in (0..count).step_by(CACHED) {
            table.extend((start..count.min(start + CACHED)).map(&label), |number| numbers.push(number))?;
            poll()?;
        }
        Ok((table, numbers))
    }

    /// Numbers more labels, and tells `numbered` the number of each.
    pub fn extend<E: From<L::Error> + From<Error>>(
        &mut self,
        mut labels: impl Iterator<Item = std::result::Result<L, E>>,
        mut numbered: impl FnMut(u32),
    ) -> std::result::Result<(), E> {
        let mut batch = Vec::with_capacity(BATCH);
        loop {
            for label in labels.by_ref().take(BATCH) {
                batch.push((0, label?));
            }
            if batch.is_empty() {
                return Ok(());
            }
            for (digest, label) in &mut batch {
                *digest = label.digest(&self.hasher)?;
            }
            self.make_room(batch.len())?;
            self.fetch(&batch);
            for (digest, label) in batch.drain(..) {
                let bucket = self.probe(digest, |known| known.equals(&label))?;
                numbered(self.number_at(bucket).unwrap_or_else(|| self.fill(bucket, digest, label)));
            }
        }
    }

    /// The number of a label, if it has one.
    #[cfg(feature = "python")]
    pub fn find(&self, label: &L) -> Outcome<Option<u32>, L> {
        Ok(self.number_at(self.probe(label.digest(&self.hasher)?, |known| known.equals(label))?))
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
}

impl<L> Numbering<L> {
    /// The distinct labels, by number.
    pub fn into_labels(self) -> impl ExactSizeIterator<Item = L> {
        self.records.into_iter().map(|(_, label)| label)
    }

    pub(super) fn hasher(&self) -> &RandomState {
        &self.hasher
    }

    fn home(&self, digest: u64) -> usize {
        digest as usize & (self.buckets.len() - 1)
    }

    /// The bucket that holds the label which `is_wanted`, or the empty one that would.
    #[inline]
    pub(super) fn probe<E>(
        &self,
        digest: u64,
        is_wanted: impl Fn(&L) -> std::result::Result<bool, E>,
    ) -> std::result::Result<usize, E> {
        let mut at = self.home(digest);
        while let (tag, number @ 1..) = self.buckets[at] {
            if tag == (digest >> 32) as u32 {
                let (known_digest, known) = &self.records[number as usize - 1];
                if *known_digest == digest && is_wanted(known)? {
                    break;
                }
            }
            at = self.home(at as u64 + 1);
        }
        Ok(at)
    }

    #[inline]
    pub(super) fn label_at(&self, bucket: usize) -> Option<&L> {
        self.number_at(bucket).map(|number| &self.records[number as usize].1)
    }

    #[inline]
    fn number_at(&self, bucket: usize) -> Option<u32> {
        self.buckets[bucket].1.checked_sub(1)
    }

    /// Gives a new label the next number.
    #[inline]
    pub(super) fn fill(&mut self, bucket: usize, digest: u64, label: L) -> u32 {
        self.records.push((digest, label));
        self.buckets[bucket] = ((digest >> 32) as u32, self.records.len() as u32);
        self.records.len() as u32 - 1
    }

    #[inline]
    pub(super) fn make_room(&mut self, more: usize) -> Result<()> {
        reserve(&mut self.records, more)?;
        let needed = 2 * (self.records.len() + more);
        if needed <= self.buckets.len() { Ok(()) } else { self.grow(needed) }
    }

    fn grow(&mut self, needed: usize) -> Result<()> {
        require_room_after(self.records.len())?;
        let size = (2 * needed).next_power_of_two().min(needed.max(2 * MAX_LABELS).next_power_of_two());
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

pub(super) fn require_room_after(count: usize) -> Result<()> {
    if count >= MAX_LABELS {
        refuse!("there are more labels than the limit of {MAX_LABELS} vertices");
    }
    Ok(())
}
