//! Many texts without an allocation for each.

use std::collections::HashMap;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::Numbering;
use super::numbering::require_room_after;
use crate::base::control::reserve;
use crate::{Error, Result};

/// Texts as UTF-8, end to end.
pub struct PackedTexts {
    bytes: Vec<u8>,
    /// Where each starts, and where the last ends.
    starts: Vec<usize>,
}

impl Default for PackedTexts {
    fn default() -> Self {
        Self { bytes: Vec::new(), starts: vec![0] }
    }
}

impl PackedTexts {
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.starts[index]..self.starts[index + 1]]
    }

    #[inline]
    pub fn push(&mut self, text: &[u8]) -> Result<()> {
        reserve(&mut self.bytes, text.len())?;
        reserve(&mut self.starts, 1)?;
        self.bytes.extend_from_slice(text);
        self.starts.push(self.bytes.len());
        Ok(())
    }
}

/// Numbers texts that do not outlive their turn, as those of a file, and keeps a copy of each.
#[derive(Default)]
pub struct TextNumbering {
    /// Texts that fit their key. They come one at a time, so a lookup that touches a single entry is worth its own table.
    short: HashMap<u64, u32, RandomState>,
    /// The numbers of the others.
    long: Numbering<u32>,
    pub texts: PackedTexts,
}

impl TextNumbering {
    #[inline]
    pub fn number(&mut self, text: &[u8]) -> Result<u32> {
        if text.len() < size_of::<u64>() {
            let key = text.iter().fold(1, |key, &byte| key << 8 | u64::from(byte));
            if let Some(&number) = self.short.get(&key) {
                return Ok(number);
            }
            self.short.try_reserve(1).map_err(|_| Error::OutOfMemory(4 * size_of::<u128>() * self.short.len()))?;
            let number = self.keep(text)?;
            self.short.insert(key, number);
            return Ok(number);
        }
        let digest = self.long.hasher().hash_one(text);
        self.long.make_room(1)?;
        let bucket = self.long.probe(digest, |&known| Ok::<_, Error>(self.texts.get(known as usize) == text))?;
        if let Some(&number) = self.long.label_at(bucket) {
            return Ok(number);
        }
        let number = self.keep(text)?;
        self.long.fill(bucket, digest, number);
        Ok(number)
    }

    fn keep(&mut self, text: &[u8]) -> Result<u32> {
        require_room_after(self.texts.count())?;
        self.texts.push(text)?;
        Ok(self.texts.count() as u32 - 1)
    }
}
