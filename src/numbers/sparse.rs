//! Numbers of which most are zero.

use super::Numbers;

/// So many entries, which are zero except at the `indices`.
#[derive(Clone, Debug)]
pub struct SparseNumbers {
    pub len: usize,
    pub indices: Vec<u32>,
    pub entries: Numbers,
}

impl SparseNumbers {
    pub fn dense(&self) -> Numbers {
        fn spread<T: bytemuck::Pod>(sparse: &SparseNumbers, entries: &[T]) -> Vec<T> {
            let mut all = bytemuck::zeroed_vec(sparse.len);
            sparse.scatter(entries, &mut all);
            all
        }
        match &self.entries {
            Numbers::Ints(entries) => Numbers::Ints(spread(self, entries)),
            Numbers::Floats(entries) => Numbers::Floats(spread(self, entries)),
        }
    }

    /// Writes the `entries`, which are this one's own, into an array of zeros.
    pub fn scatter<T: Copy>(&self, entries: &[T], all: &mut [T]) {
        self.indices.iter().zip(entries).for_each(|(&index, &entry)| all[index as usize] = entry);
    }
}
