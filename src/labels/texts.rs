//! Many texts without an allocation for each.

use std::hash::BuildHasher;

use super::Numbering;
use crate::Result;
use crate::base::control::reserve;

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
    /// A short text is held whole, so that looking it up touches no other memory. Of a long one this has the number.
    table: Numbering<u64>,
    pub texts: PackedTexts,
}

impl TextNumbering {
    #[inline]
    pub fn number(&mut self, text: &[u8]) -> Result<u32> {
        const LONG: u64 = 1 << 63;
        let short = (text.len() < 8).then(|| text.iter().fold(1, |key, &byte| key << 8 | u64::from(byte)));
        let hasher = self.table.hasher();
        let digest = short.map_or_else(|| hasher.hash_one(text), |key| hasher.hash_one(key));
        self.table.make_room(1)?;
        let is_wanted = |&known: &u64| -> Result<bool> {
            Ok(short
                .map_or_else(|| known >= LONG && self.texts.get((known - LONG) as usize) == text, |key| key == known))
        };
        let bucket = self.table.probe(digest, is_wanted)?;
        if let Some(number) = self.table.number_at(bucket) {
            return Ok(number);
        }
        let record = short.unwrap_or(LONG + self.texts.count() as u64);
        self.texts.push(text)?;
        Ok(self.table.fill(bucket, digest, record))
    }
}
