//! The system's allocator, with large blocks mapped apart and advised to use huge pages.
//!
//! The first touch of fresh small pages costs more than many of the passes over them, and the engines' scattered reads
//! miss the TLB. This keeps no state, so threads and forks cannot harm it. Rust programs choose their own allocator.

#![allow(unsafe_code, reason = "an allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

const HUGE_PAGE: usize = 2 << 20;

#[global_allocator]
static ALLOCATOR: Advised = Advised;

struct Advised;

/// The length of a large block's mapping: whole huge pages. Only [`Mapping::of`] makes one, from a valid layout.
#[derive(Clone, Copy)]
struct Mapping(usize);

impl Mapping {
    /// `None` for a block that is left to the system's allocator.
    #[inline]
    fn of(size: usize, align: usize) -> Option<Self> {
        (size >= HUGE_PAGE / 2 && align <= 4096).then(|| Self(size.next_multiple_of(HUGE_PAGE)))
    }

    /// Zeroed memory, or null. Since Linux 6.7 a mapping of whole huge pages starts at one.
    fn map(self) -> *mut u8 {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping touches no other memory, and the advice changes none of its content.
        unsafe {
            let start = libc::mmap(null_mut(), self.0, access, kind, -1, 0);
            if start == libc::MAP_FAILED {
                return null_mut();
            }
            libc::madvise(start, self.0, libc::MADV_HUGEPAGE);
            start.cast()
        }
    }
}

// SAFETY: a block's layout alone says where it came from, and callers give it back with the layout that it has.
// A mapping is aligned to a page, and is at least as long as its block.
unsafe impl GlobalAlloc for Advised {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Mapping::of(layout.size(), layout.align()).map_or_else(|| unsafe { System.alloc(layout) }, Mapping::map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Mapping::of(layout.size(), layout.align()).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, Mapping::map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Mapping::of(layout.size(), layout.align()) {
            Some(Mapping(length)) => _ = unsafe { libc::munmap(block.cast(), length) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| Mapping::of(size, layout.align())) {
            [None, None] => unsafe { System.realloc(block, layout, size) },
            [Some(Mapping(old)), Some(Mapping(new))] => {
                let moved = unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) };
                if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
            }
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
