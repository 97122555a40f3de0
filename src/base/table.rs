//! Slices indexed by the 32-bit numbers of vertices and slots, so that hot loops read without a cast at every index.

use std::ops::{Deref, Index, IndexMut, Range};

/// Every index is checked. `S` is `&[T]` or `&mut [T]`.
pub struct Table<S>(pub S);

impl<T, S: Deref<Target = [T]>> Deref for Table<S> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, S: Deref<Target = [T]>> Index<u32> for Table<S> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.0[index as usize]
    }
}

impl<T> IndexMut<u32> for Table<&mut [T]> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.0[index as usize]
    }
}

impl<T, S: Deref<Target = [T]>> Index<Range<u32>> for Table<S> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, range: Range<u32>) -> &[T] {
        &self.0[range.start as usize..range.end as usize]
    }
}
