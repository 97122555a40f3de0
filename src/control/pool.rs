//! The one way into parallelism. Work is cut into parts that depend only on its size and the
//! thread count, so results repeat bit for bit. Rayon's global pool is never used: it hangs after `fork`.

use std::cell::Cell;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Control;
use crate::Result;

/// Below this many arcs a part costs more to hand over than to do.
const SMALLEST_PART: usize = 16_384;
/// Work that passes over fewer arcs than this only a few times does not repay waking the pool.
pub const WORTH_WAKING: usize = 1 << 19;
/// Parts end at nearly the same time, so a short spin usually saves the caller a sleep.
const SPINS_BEFORE_SLEEP: usize = 4_000;

thread_local!(static ON_WORKER: Cell<bool> = const { Cell::new(false) });

pub(super) fn on_worker() -> bool {
    ON_WORKER.get()
}

fn available_threads() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| std::thread::available_parallelism().map_or(1, |count| count.get().min(super::MAX_THREADS)))
}

struct OwnedPool {
    process: u32,
    pool: ThreadPool,
}

/// A pool of this process with at least `workers` threads, if the system grants them.
/// There is no lock, since a child could inherit it locked.
fn pool(workers: usize) -> Option<&'static ThreadPool> {
    static CURRENT: AtomicPtr<OwnedPool> = AtomicPtr::new(std::ptr::null_mut());
    let process = std::process::id();
    // SAFETY: the pointer is null or comes from `Box::leak` below, and is never freed.
    let current = unsafe { CURRENT.load(Ordering::Acquire).as_ref() };
    if let Some(owned) = current.filter(|owned| owned.process == process && owned.pool.current_num_threads() >= workers)
    {
        return Some(&owned.pool);
    }
    let builder = ThreadPoolBuilder::new().num_threads(workers).thread_name(|index| format!("ohmflow-{index}"));
    let pool = builder.start_handler(|_| ON_WORKER.set(true)).build().ok()?;
    let owned = Box::leak(Box::new(OwnedPool { process, pool }));
    CURRENT.store(owned, Ordering::Release);
    Some(&owned.pool)
}

impl Control<'_> {
    fn threads(&self) -> usize {
        self.threads.unwrap_or_else(available_threads)
    }

    /// For work that passes over `arcs` only a few times. A thread count that the caller chose stands.
    pub fn for_few_passes(mut self, arcs: usize) -> Self {
        self.threads = self.threads.or((arcs < WORTH_WAKING).then_some(1));
        self
    }

    /// How many parts `size` arcs' worth of work deserves.
    pub fn parts(&self, size: usize) -> usize {
        if size < 2 * SMALLEST_PART { 1 } else { (size / SMALLEST_PART).min(self.threads()) }
    }

    /// `0..size` in [`Control::parts`] even ranges.
    pub fn ranges(&self, size: usize) -> Vec<Range<usize>> {
        let parts = self.parts(size);
        (0..parts).map(|part| size * part / parts..size * (part + 1) / parts).collect()
    }

    /// `item(index)` for each of `0..size`, worked out in parallel.
    pub fn collect<T: Send>(&self, size: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if self.parts(size) == 1 {
            return (0..size).map(item).collect();
        }
        // Each thread is the first to touch its pages, which is much of the work.
        let (mut items, ranges) = (Vec::with_capacity(size), self.ranges(size));
        self.map(split_mut(items.spare_capacity_mut(), &ranges).into_iter().zip(ranges), |(part, range)| {
            part.iter_mut().zip(range).for_each(|(slot, index)| _ = slot.write(item(index)));
        });
        // SAFETY: the ranges cover `0..size`, and every slot of each was written.
        unsafe { items.set_len(size) };
        items
    }

    /// Calls `work` on each of the [`Control::parts`] of `items`, with the index that it starts at.
    pub fn try_each_part<T: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(&mut [T], usize) -> Result<()> + Sync,
    ) -> Result<()> {
        if self.parts(items.len()) == 1 {
            return work(items, 0);
        }
        let ranges = self.ranges(items.len());
        self.try_each(split_mut(items, &ranges).into_iter().zip(ranges), |(part, range)| work(part, range.start))
    }

    /// [`Control::map`] for work that can fail, and gives nothing else.
    pub fn try_each<P: Send>(
        &self,
        parts: impl IntoIterator<Item = P>,
        work: impl Fn(P) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut parts = parts.into_iter();
        if parts.size_hint().1 == Some(1) {
            return parts.try_for_each(work);
        }
        self.map(parts, work).into_iter().collect()
    }

    /// Applies `work` to all the parts at once, the first on this thread.
    pub fn map<P: Send, R: Send>(&self, parts: impl IntoIterator<Item = P>, work: impl Fn(P) -> R + Sync) -> Vec<R> {
        let parts: Vec<P> = parts.into_iter().collect();
        let parallel = parts.len() > 1 && self.threads() > 1;
        let Some(pool) = parallel.then(|| pool(self.threads() - 1)).flatten() else {
            return parts.into_iter().map(work).collect();
        };
        let mut results: Vec<Option<R>> = parts.iter().map(|_| None).collect();
        let running = AtomicUsize::new(parts.len() - 1);
        pool.in_place_scope(|scope| {
            let (work, running) = (&work, &running);
            let mut jobs = parts.into_iter().zip(&mut results);
            let (own, own_result) = jobs.next().expect("there are several parts");
            for (part, result) in jobs {
                scope.spawn(move |_| {
                    *result = Some(work(part));
                    running.fetch_sub(1, Ordering::Relaxed);
                });
            }
            *own_result = Some(work(own));
            (0..SPINS_BEFORE_SLEEP)
                .take_while(|_| running.load(Ordering::Relaxed) > 0)
                .for_each(|_| std::hint::spin_loop());
        });
        results.into_iter().flatten().collect()
    }
}

/// Disjoint views of `slice`, one for each of the ascending `ranges`.
pub fn split_mut<'a, T>(mut slice: &'a mut [T], ranges: &[Range<usize>]) -> Vec<&'a mut [T]> {
    let mut offset = 0;
    let view = |range: &Range<usize>| {
        let (part, rest) = std::mem::take(&mut slice)[range.start - offset..].split_at_mut(range.len());
        (slice, offset) = (rest, range.end);
        part
    };
    ranges.iter().map(view).collect()
}

/// Ranges of the given lengths, end to end from zero.
pub fn consecutive(lengths: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
    let mut end = 0;
    let next = |length| {
        end += length;
        end - length..end
    };
    lengths.into_iter().map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_passes_stay_on_one_thread_unless_they_are_long_or_the_caller_chose() {
        let threads = |control: Control, arcs| control.for_few_passes(arcs).threads();
        assert_eq!(threads(Control::default(), WORTH_WAKING - 1), 1);
        assert_eq!(threads(Control::default(), WORTH_WAKING), available_threads());
        assert_eq!(threads(Control::default().with_threads(3).unwrap(), 10), 3);
    }
}
