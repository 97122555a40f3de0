//! Turns labels into indices. While rows are read, each label gets a 32-bit code: a small integer is its
//! own, so that the usual file needs no hashing, and anything else is interned. Codes become indices at the end.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::control::Control;
use crate::formats::number::{Number, short_digits};
use crate::formats::{Labels, memory};
use crate::graph::MAX_VERTICES;
use crate::{Error, Result, refuse};

/// Codes from here on are interned labels.
const INTERNED: u32 = 1 << 31;
const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
pub struct Vertices {
    /// One more than the largest small integer.
    small_bound: u32,
    interned: Interner,
}

impl Vertices {
    #[inline]
    pub fn code(&mut self, label: &[u8]) -> Result<u32> {
        match short_digits(label) {
            Some(value) if value < INTERNED.into() && (label[0] != b'0' || label.len() == 1) => {
                self.small_bound = self.small_bound.max(value as u32 + 1);
                Ok(value as u32)
            }
            _ => Ok(INTERNED + self.interned.index(label)?),
        }
    }

    /// Replaces the codes in `ends`, which are equally long, by indices. Returns their number and labels.
    /// Integers are numbered in ascending order, and text in order of appearance.
    pub fn number(self, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<(usize, Labels)> {
        let dense = self.small_bound as usize <= 4 * ends[0].len() + 1024;
        if dense && self.interned.len() == 0 {
            let labels = rank_small(self.small_bound, ends, control)?;
            return Ok((labels.len(), Labels::Ints(labels)));
        }
        let codes = self.number_by_appearance(dense, ends, control)?;
        let integer = |code: u32| {
            code.checked_sub(INTERNED).map_or(Some(code.into()), |index| integer(self.interned.text(index)))
        };
        let (mut integers, mut pulse) = (Vec::new(), control.pulse());
        for (value, index) in codes.iter().map_while(|&code| integer(code)).zip(0..) {
            pulse.add(1)?;
            memory::push(&mut integers, (value, index))?;
        }
        if integers.len() == codes.len() {
            let labels = rank_integers(integers, ends, control)?;
            return Ok((labels.len(), Labels::Ints(labels)));
        }
        let mut labels = Vec::new();
        for code in codes {
            pulse.add(1)?;
            let text = match code.checked_sub(INTERNED) {
                Some(index) => String::from_utf8_lossy(self.interned.text(index)),
                None => code.to_string().into(),
            };
            memory::push(&mut labels, memory::string(&text)?)?;
        }
        Ok((labels.len(), Labels::Text(labels)))
    }

    /// Returns the code of each index.
    fn number_by_appearance(&self, dense: bool, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<Vec<u32>> {
        let mut of_interned = memory::filled(UNSEEN, self.interned.len())?;
        let mut of_small = memory::filled(UNSEEN, if dense { self.small_bound as usize } else { 0 })?;
        let (mut of_sparse, state) = (HashTable::<(u32, u32)>::new(), RandomState::default());
        let (mut codes, mut pulse) = (Vec::new(), control.pulse());
        for arc in 0..ends[0].len() {
            pulse.add(1)?;
            for side in ends.iter_mut() {
                let code = side[arc];
                let index = match code.checked_sub(INTERNED) {
                    Some(interned) => &mut of_interned[interned as usize],
                    None if dense => &mut of_small[code as usize],
                    None => {
                        let hash = |entry: &(u32, u32)| state.hash_one(entry.0);
                        of_sparse
                            .try_reserve(1, hash)
                            .map_err(|_| Error::OutOfMemory(2 * of_sparse.allocation_size()))?;
                        let entry = of_sparse.entry(state.hash_one(code), |entry| entry.0 == code, hash);
                        &mut entry.or_insert((code, UNSEEN)).into_mut().1
                    }
                };
                if *index == UNSEEN {
                    *index = codes.len() as u32;
                    memory::push(&mut codes, code)?;
                }
                side[arc] = *index;
            }
        }
        Ok(codes)
    }
}

/// The integer that a label such as `-7` or `3.0` spells. One such as `007`, `+44` or `1e3` is a name.
fn integer(label: &[u8]) -> Option<i64> {
    let digits = label.strip_prefix(b"-").unwrap_or(label);
    let hexadecimal = digits.iter().all(u8::is_ascii_hexdigit) && !digits.iter().all(u8::is_ascii_digit);
    match (digits, Number::parse(label)) {
        ([b'0', b'0'..=b'9', ..], _) => None,
        ([b'0'..=b'9', ..], Ok(Number::Int(value))) if !hexadecimal => Some(value),
        _ => None,
    }
}

fn rank_small(bound: u32, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<Vec<i64>> {
    let (mut rank, mut labels, mut pulse) = (memory::filled(UNSEEN, bound as usize)?, Vec::new(), control.pulse());
    for &code in ends.iter().flat_map(|side| side.iter()) {
        pulse.add(1)?;
        rank[code as usize] = 0;
    }
    for (label, rank) in (0..).zip(&mut rank).filter(|(_, rank)| **rank != UNSEEN) {
        pulse.add(1)?;
        *rank = labels.len() as u32;
        memory::push(&mut labels, label)?;
    }
    if labels.len() < rank.len() {
        renumber(ends, &rank, control)?;
    }
    Ok(labels)
}

/// `integers` has each index with its value. Two spellings of one value become one vertex.
fn rank_integers(mut integers: Vec<(i64, u32)>, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<Vec<i64>> {
    sort(&mut integers, control)?;
    let (mut rank, mut labels, mut pulse) = (memory::filled(0, integers.len())?, Vec::new(), control.pulse());
    for (value, index) in integers {
        pulse.add(1)?;
        if labels.last() != Some(&value) {
            memory::push(&mut labels, value)?;
        }
        rank[index as usize] = labels.len() as u32 - 1;
    }
    renumber(ends, &rank, control)?;
    Ok(labels)
}

/// Halves long runs at their median, so that a stop is noticed between the pieces.
fn sort(values: &mut [(i64, u32)], control: &Control) -> Result<()> {
    let mut pieces = vec![values];
    while let Some(piece) = pieces.pop() {
        control.check()?;
        if piece.len() <= 1 << 20 {
            piece.sort_unstable();
        } else {
            let (below, _, above) = piece.select_nth_unstable(piece.len() / 2);
            pieces.extend([below, above]);
        }
    }
    Ok(())
}

fn renumber(ends: &mut [&mut Vec<u32>], rank: &[u32], control: &Control) -> Result<()> {
    for block in ends.iter_mut().flat_map(|side| side.chunks_mut(1 << 16)) {
        control.check()?;
        block.iter_mut().for_each(|end| *end = rank[*end as usize]);
    }
    Ok(())
}

/// Distinct labels, end to end in one allocation.
#[derive(Default)]
struct Interner {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    table: HashTable<Entry>,
    state: RandomState,
}

/// Holds a short label whole, so that looking it up touches no other memory.
struct Entry {
    key: u64,
    length: u32,
    index: u32,
}

impl Interner {
    fn len(&self) -> usize {
        self.ends.len()
    }

    fn text(&self, index: u32) -> &[u8] {
        &self.bytes[span(&self.ends, index)]
    }

    #[inline]
    fn index(&mut self, label: &[u8]) -> Result<u32> {
        let short = label.len() <= size_of::<u64>();
        let key = if short {
            label.iter().fold(0, |key, &byte| key << 8 | u64::from(byte))
        } else {
            self.state.hash_one(label)
        };
        let (hash, length) = (self.state.hash_one(key), label.len() as u32);
        let is_label =
            |entry: &Entry| entry.key == key && entry.length == length && (short || self.text(entry.index) == label);
        if let Some(entry) = self.table.find(hash, is_label) {
            return Ok(entry.index);
        }
        if self.len() == MAX_VERTICES {
            refuse!("there are more vertices than the limit of {MAX_VERTICES}");
        }
        let (index, rehash) = (self.len() as u32, |entry: &Entry| self.state.hash_one(entry.key));
        self.table.try_reserve(1, rehash).map_err(|_| Error::OutOfMemory(2 * self.table.allocation_size()))?;
        self.table.insert_unique(hash, Entry { key, length, index }, rehash);
        memory::reserve(&mut self.bytes, label.len())?;
        self.bytes.extend_from_slice(label);
        memory::push(&mut self.ends, self.bytes.len())?;
        Ok(index)
    }
}

fn span(ends: &[usize], index: u32) -> Range<usize> {
    index.checked_sub(1).map_or(0, |previous| ends[previous as usize])..ends[index as usize]
}
