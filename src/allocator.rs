//! The first touch of a fresh page costs far more than the work done on it. mimalloc asks for huge pages and reuses
//! what is freed. But it gives each middling size a stretch of its own, so that a small solve would clear several
//! huge pages to use a tenth of them. Those sizes go to the system's allocator, which packs them together.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc_aligned, mi_zalloc, mi_zalloc_aligned};

const MIDDLING: Range<usize> = 1 << 10..1 << 19;
/// Every block of mimalloc's has this alignment, and its plain calls are quicker.
const WORD: usize = size_of::<usize>();

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// glibc hands freed memory back to the kernel, and a loop of solves then faults it in again each time. It keeps
/// twice the largest block that it has freed (`mallopt(3)`, on the dynamic threshold), so this frees one, untouched.
#[cfg(feature = "python")]
pub fn keep_freed_blocks() {
    let layout = Layout::new::<[u8; 4 * MIDDLING.end]>();
    // SAFETY: the layout is not empty, and the block is freed as it was given.
    unsafe {
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
    }
}

/// Under a cap on memory either owner may run out while the other has room, so each stands in for the other.
/// A byte after the block tells which gave it.
#[inline(always)]
fn allocate<const ZEROED: bool>(layout: Layout) -> *mut u8 {
    let size = layout.size();
    // SAFETY: the tagged layout is not empty, and the tag lies within it.
    unsafe {
        if size >= MIDDLING.end {
            return from_mimalloc::<ZEROED>(layout);
        }
        for by_system in [size >= MIDDLING.start, size < MIDDLING.start] {
            let block = match (by_system, ZEROED) {
                (true, true) => System.alloc_zeroed(tagged(layout)),
                (true, false) => System.alloc(tagged(layout)),
                (false, _) => from_mimalloc::<ZEROED>(tagged(layout)),
            };
            if !block.is_null() {
                block.add(size).write(u8::from(by_system));
                return block;
            }
        }
    }
    std::ptr::null_mut()
}

#[inline(always)]
fn tagged(layout: Layout) -> Layout {
    Layout::from_size_align(layout.size() + 1, layout.align()).unwrap_or(layout)
}

#[inline(always)]
fn from_mimalloc<const ZEROED: bool>(layout: Layout) -> *mut u8 {
    // SAFETY: mimalloc takes any size, and any power of two as an alignment.
    unsafe {
        match (layout.align(), ZEROED) {
            // mimalloc's own way to clear a small block is slow to start on some processors.
            (..=WORD, true) if layout.size() < MIDDLING.start => {
                let block = mi_malloc(layout.size());
                if !block.is_null() {
                    block.cast::<u8>().write_bytes(0, layout.size());
                }
                block
            }
            (..=WORD, true) => mi_zalloc(layout.size()),
            (..=WORD, false) => mi_malloc(layout.size()),
            (align, true) => mi_zalloc_aligned(layout.size(), align),
            (align, false) => mi_malloc_aligned(layout.size(), align),
        }
    }
    .cast()
}

// SAFETY: every call names the block's size, which tells where its tag is, and so who owns it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        allocate::<false>(layout)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        allocate::<true>(layout)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `allocate` wrote the tag. The compiler takes the block to end before it, so the read is volatile.
        unsafe {
            if layout.size() < MIDDLING.end && block.add(layout.size()).read_volatile() != 0 {
                System.dealloc(block, tagged(layout));
            } else {
                mi_free(block.cast());
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and the new size. Large blocks are mimalloc's, and have no tag.
        unsafe {
            if size.min(layout.size()) >= MIDDLING.end {
                return mi_realloc_aligned(block.cast(), size, layout.align()).cast();
            }
            let moved = allocate::<false>(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_vector_keeps_its_values_from_one_owner_to_the_next() {
        let mut values = Vec::new();
        (0..100_000u128).for_each(|value| values.push(value));
        for len in [100_000, 10_000, 10] {
            values.truncate(len);
            values.shrink_to_fit();
            assert!(values.as_ptr().is_aligned() && values.iter().copied().eq(0..len as u128));
        }
    }
}
