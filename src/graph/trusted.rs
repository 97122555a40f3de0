//! Slices for the hottest loops, whose indices only debug builds check.

use std::ops::{Index, IndexMut, Range};

#[repr(transparent)]
pub struct Trusted<T>([T]);

impl<T> Trusted<T> {
    /// # Safety
    /// The result must only be indexed within `items`.
    #[inline(always)]
    pub unsafe fn new(items: &[T]) -> &Self {
        // SAFETY: the type is transparent.
        unsafe { &*(std::ptr::from_ref(items) as *const Self) }
    }

    /// # Safety
    /// As for [`Trusted::new`].
    #[inline(always)]
    pub unsafe fn new_mut(items: &mut [T]) -> &mut Self {
        // SAFETY: the type is transparent.
        unsafe { &mut *(std::ptr::from_mut(items) as *mut Self) }
    }

    #[inline(always)]
    pub fn checked(&self) -> &[T] {
        &self.0
    }
}

impl<T> Index<u32> for Trusted<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        // SAFETY: the promise made to `new`.
        unsafe { self.0.get_unchecked(index as usize) }
    }
}

impl<T> IndexMut<u32> for Trusted<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        // SAFETY: the promise made to `new_mut`.
        unsafe { self.0.get_unchecked_mut(index as usize) }
    }
}

impl<T> Index<Range<u32>> for Trusted<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, range: Range<u32>) -> &[T] {
        // SAFETY: the promise made to `new`.
        unsafe { self.0.get_unchecked(range.start as usize..range.end as usize) }
    }
}
