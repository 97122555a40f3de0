//! The system's allocator, with large blocks mapped apart and advised to use huge pages.
//!
//! The first touch of fresh small pages costs more than many of the passes over them, and the engines' scattered reads
//! miss the TLB. Some freed blocks are kept for the next pass or call, since on a virtual machine a fresh huge page may first
//! have to be fetched from the host. No lock is held, so threads and forks cannot stall it. Rust programs choose their own allocator.

#![allow(unsafe_code, reason = "an allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::{null_mut, with_exposed_provenance_mut};
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::atomic::{AtomicU32, AtomicUsize};

const HUGE_PAGE: usize = 2 << 20;
/// The most huge pages that are kept, in all and in one block.
const MOST_KEPT: usize = 64;
const LARGEST_KEPT: usize = 16;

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

/// Freed mappings. An entry is zero, or a mapping's address plus its number of huge pages. Whoever swaps one out owns it.
struct Kept {
    entries: [AtomicUsize; MOST_KEPT],
    process: AtomicU32,
}

static KEPT: Kept = Kept { entries: [const { AtomicUsize::new(0) }; MOST_KEPT], process: AtomicU32::new(0) };

fn pages_of(entry: usize) -> usize {
    entry % 4096
}

impl Kept {
    /// The start of the smallest kept mapping that is long enough. The rest of that stays.
    fn take(&self, Mapping(length): Mapping) -> Option<*mut u8> {
        // A forked child would have to copy its parent's pages, one small page at a time.
        if self.process.swap(std::process::id(), AcqRel) != std::process::id() {
            self.release_all();
        }
        let pages = length / HUGE_PAGE;
        let entry = self.take_smallest(pages)?;
        if pages_of(entry) > pages {
            self.put(entry + length - pages);
        }
        Some(with_exposed_provenance_mut(entry - pages_of(entry)))
    }

    /// Keeps a mapping, at the cost of the smallest ones if there are too many.
    ///
    /// # Safety
    /// `block` must start a mapping of this length, which nothing uses any more.
    unsafe fn keep(&self, block: *mut u8, Mapping(length): Mapping) {
        let pages = length / HUGE_PAGE;
        if pages > LARGEST_KEPT {
            unsafe { libc::munmap(block.cast(), length) };
            return;
        }
        while self.entries.iter().map(|entry| pages_of(entry.load(Acquire))).sum::<usize>() + pages > MOST_KEPT
            && let Some(entry) = self.take_smallest(1)
        {
            Self::release(entry);
        }
        self.put(block.expose_provenance() + pages);
    }

    fn take_smallest(&self, pages: usize) -> Option<usize> {
        let entries = self.entries.iter().map(|place| (place.load(Acquire), place));
        let (entry, place) =
            entries.filter(|found| pages_of(found.0) >= pages).min_by_key(|found| pages_of(found.0))?;
        place.compare_exchange(entry, 0, AcqRel, Acquire).ok()
    }

    fn put(&self, entry: usize) {
        if !self.entries.iter().any(|place| place.compare_exchange(0, entry, AcqRel, Acquire).is_ok()) {
            Self::release(entry);
        }
    }

    #[cold]
    fn release_all(&self) {
        self.entries.iter().map(|place| place.swap(0, AcqRel)).filter(|&entry| entry != 0).for_each(Self::release);
    }

    fn release(entry: usize) {
        // SAFETY: an entry is an unused mapping, and this one is in no place from which another thread could take it.
        unsafe { libc::munmap(with_exposed_provenance_mut(entry - pages_of(entry)), pages_of(entry) * HUGE_PAGE) };
    }
}

/// What is kept must never be the reason that memory runs out.
#[inline(always)]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() {
        return block;
    }
    KEPT.release_all();
    allocate()
}

// SAFETY: a block's layout alone says where it came from, and callers give it back with the layout that it has.
// A mapping is aligned to a page, and is at least as long as its block.
unsafe impl GlobalAlloc for Advised {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Mapping::of(layout.size(), layout.align()) {
            Some(mapping) => KEPT.take(mapping).unwrap_or_else(|| insist(|| mapping.map())),
            None => insist(|| unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(mapping) = Mapping::of(layout.size(), layout.align()) else {
            return insist(|| unsafe { System.alloc_zeroed(layout) });
        };
        let kept = KEPT.take(mapping).inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        kept.unwrap_or_else(|| insist(|| mapping.map()))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Mapping::of(layout.size(), layout.align()) {
            Some(mapping) => unsafe { KEPT.keep(block, mapping) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| Mapping::of(size, layout.align())) {
            [None, None] => insist(|| unsafe { System.realloc(block, layout, size) }),
            [Some(Mapping(old)), Some(Mapping(new))] => insist(|| {
                let moved = unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) };
                if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
            }),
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
