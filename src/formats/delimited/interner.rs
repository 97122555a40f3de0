//! Numbers distinct labels in order of appearance.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::RandomState;
use hashbrown::HashTable;

use crate::base::control::Control;
use crate::formats::memory;
use crate::graph::MAX_VERTICES;
use crate::{Error, Result, refuse};

/// Distinct labels, end to end in one allocation.
#[derive(Default)]
pub(super) struct TextInterner {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    table: HashTable<InternedText>,
    state: RandomState,
}

/// Holds a short label whole, so that looking it up touches no other memory.
struct InternedText {
    key: u64,
    length: u32,
    index: u32,
}

impl TextInterner {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn text(&self, index: u32) -> &[u8] {
        &self.bytes[span(&self.ends, index)]
    }

    #[inline]
    pub(super) fn index(&mut self, label: &[u8]) -> Result<u32> {
        let short = label.len() <= size_of::<u64>();
        let key = if short {
            label.iter().fold(0, |key, &byte| key << 8 | u64::from(byte))
        } else {
            self.state.hash_one(label)
        };
        let (hash, length) = (self.state.hash_one(key), label.len() as u32);
        let is_label = |entry: &InternedText| {
            entry.key == key && entry.length == length && (short || self.text(entry.index) == label)
        };
        if let Some(entry) = self.table.find(hash, is_label) {
            return Ok(entry.index);
        }
        if self.len() == MAX_VERTICES {
            refuse!("there are more vertices than the limit of {MAX_VERTICES}");
        }
        let (index, rehash) = (self.len() as u32, |entry: &InternedText| self.state.hash_one(entry.key));
        self.table.try_reserve(1, rehash).map_err(|_| Error::OutOfMemory(2 * self.table.allocation_size()))?;
        self.table.insert_unique(hash, InternedText { key, length, index }, rehash);
        memory::reserve(&mut self.bytes, label.len())?;
        self.bytes.extend_from_slice(label);
        memory::push(&mut self.ends, self.bytes.len())?;
        Ok(index)
    }
}

fn span(ends: &[usize], index: u32) -> Range<usize> {
    index.checked_sub(1).map_or(0, |previous| ends[previous as usize])..ends[index as usize]
}

/// Numbers distinct integers, a block at a time. A flat table lets the block's slots be fetched together first,
/// so that their cache misses overlap.
pub(super) struct IntegerInterner {
    /// Each value with its index, by linear probing. At most half are in use, and their number is a power of two.
    slots: Vec<(i64, u32)>,
    len: u32,
    state: RandomState,
}

const FREE: (i64, u32) = (-1, 0);
const BLOCK: usize = 128;

impl IntegerInterner {
    pub(super) fn new() -> Self {
        Self { slots: vec![FREE; 64], len: 0, state: RandomState::default() }
    }

    /// Replaces values, which are not negative, by their indices.
    pub(super) fn replace(&mut self, values: &mut [i64], control: &Control) -> Result<()> {
        for block in values.chunks_mut(BLOCK) {
            while self.slots.len() < 2 * (self.len as usize + block.len()) {
                self.grow(control)?;
            }
            let touched = block.iter().fold(0, |touched, &value| touched ^ self.slots[self.home(value)].0);
            std::hint::black_box(touched);
            for value in block {
                let slot = self.slot(*value);
                if self.slots[slot] == FREE {
                    self.slots[slot] = (*value, self.len);
                    self.len += 1;
                }
                *value = self.slots[slot].1.into();
            }
        }
        control.check()
    }

    /// Each value with its index, in no order.
    pub(super) fn into_entries(mut self) -> Vec<(i64, u32)> {
        self.slots.retain(|&slot| slot != FREE);
        self.slots
    }

    #[inline]
    fn home(&self, value: i64) -> usize {
        self.state.hash_one(value) as usize & (self.slots.len() - 1)
    }

    #[inline]
    fn slot(&self, value: i64) -> usize {
        let mut slot = self.home(value);
        while self.slots[slot].0 != value && self.slots[slot].0 != FREE.0 {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    fn grow(&mut self, control: &Control) -> Result<()> {
        let (larger, mut pulse) = (memory::filled(FREE, 2 * self.slots.len())?, control.pulse());
        for entry in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != FREE) {
            pulse.add(1)?;
            let slot = self.slot(entry.0);
            self.slots[slot] = entry;
        }
        Ok(())
    }
}
