//! The one way into parallelism. Work is cut into parts that depend only on its size and the
//! thread count, so results repeat bit for bit. Rayon's global pool is never used: it hangs after `fork`.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::thread::Thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Control;
use crate::Result;

/// Below this many arcs a part costs more to hand over than to do.
const SMALLEST_PART: usize = 16_384;
/// Waking the pool costs about as much as a pass or two over this many arcs saves.
pub const WORTH_WAKING: usize = 1 << 19;
/// Parts end at nearly the same time, so a short spin usually saves the caller a sleep.
const SPINS_BEFORE_SLEEP: usize = 4_000;
/// The lock is held only to copy a pointer. Without it a call runs its parts in turn, to the same result.
const LOCK_ATTEMPTS: usize = 16;

thread_local!(static ON_WORKER: Cell<bool> = const { Cell::new(false) });

pub(super) fn on_worker() -> bool {
    ON_WORKER.get()
}

fn available_threads() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| std::thread::available_parallelism().map_or(1, |count| count.get().min(super::MAX_THREADS)))
}

/// The one pool that is kept between calls, and the process that started it.
type KeptPool = Option<(u32, Arc<ThreadPool>)>;

/// Never waits long, since a forked child may have inherited the lock from a thread that it does not have.
fn kept_pool() -> Option<MutexGuard<'static, KeptPool>> {
    static KEPT: Mutex<KeptPool> = Mutex::new(None);
    (0..LOCK_ATTEMPTS).find_map(|_| KEPT.try_lock().inspect_err(|_| std::thread::yield_now()).ok())
}

/// A pool of this process with at least `workers` threads, if the system grants them. It replaces a smaller one,
/// whose threads end with the last call that uses them.
fn pool(workers: usize) -> Option<Arc<ThreadPool>> {
    let process = std::process::id();
    let suffices = |(owner, pool): &&(u32, Arc<ThreadPool>)| *owner == process && pool.current_num_threads() >= workers;
    if let Some((_, pool)) = kept_pool()?.as_ref().filter(suffices) {
        return Some(Arc::clone(pool));
    }
    let builder = ThreadPoolBuilder::new().num_threads(workers).thread_name(|index| format!("ohmflow-{index}"));
    let pool = Arc::new(builder.start_handler(|_| ON_WORKER.set(true)).build().ok()?);
    let replaced = kept_pool()?.replace((process, Arc::clone(&pool)));
    // Dropping a parent's pool would take locks that its threads held at the fork.
    std::mem::forget(replaced.filter(|(owner, _)| *owner != process));
    Some(pool)
}

impl Control<'_> {
    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(available_threads)
    }

    /// How many parts `size` arcs' worth of work deserves.
    pub(crate) fn parts(&self, size: usize) -> usize {
        if size < 2 * SMALLEST_PART { 1 } else { (size / SMALLEST_PART).min(self.threads()) }
    }

    /// `0..size` in [`Control::parts`] even ranges.
    pub(crate) fn ranges(&self, size: usize) -> Vec<Range<usize>> {
        let parts = self.parts(size);
        (0..parts).map(|part| size * part / parts..size * (part + 1) / parts).collect()
    }

    /// `item(index)` for each of `0..size`, worked out in parallel.
    pub(crate) fn collect<T: Clone + Default + Send>(&self, size: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if self.parts(size) == 1 {
            return (0..size).map(item).collect();
        }
        // Zeros come as untouched pages, so the threads also share the cost of the first touch.
        let (mut items, ranges) = (vec![T::default(); size], self.ranges(size));
        self.map(split_mut(&mut items, &ranges).into_iter().zip(ranges), |(part, range)| {
            part.iter_mut().zip(range).for_each(|(slot, index)| *slot = item(index));
        });
        items
    }

    /// Calls `work` on each of the [`Control::parts`] of `items`, with the index that it starts at.
    pub(crate) fn try_each_part<T: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(&mut [T], usize) -> Result<()> + Sync,
    ) -> Result<()> {
        let ranges = self.ranges(items.len());
        self.try_each(split_mut(items, &ranges).into_iter().zip(ranges), |(part, range)| work(part, range.start))
    }

    /// [`Control::map`] for work that can fail, and gives nothing else.
    pub(crate) fn try_each<P: Send>(
        &self,
        parts: impl IntoIterator<Item = P>,
        work: impl Fn(P) -> Result<()> + Sync,
    ) -> Result<()> {
        self.map(parts, work).into_iter().collect()
    }

    /// Does two jobs that each pass over `size` arcs, at once if that pays.
    pub(crate) fn both<R: Send, S: Send>(
        &self,
        size: usize,
        first: impl FnOnce() -> R + Send,
        second: impl FnOnce() -> S + Send,
    ) -> (R, S) {
        let Some(pool) = (self.parts(size) > 1).then(|| pool(self.threads() - 1)).flatten() else {
            return (first(), second());
        };
        let mut other = None;
        let own = pool.in_place_scope(|scope| {
            scope.spawn(|_| other = Some(second()));
            first()
        });
        (own, other.expect("the scope has waited for it"))
    }

    /// Applies `work` to all the parts at once, the first on this thread.
    pub(crate) fn map<P: Send, R: Send>(
        &self,
        parts: impl IntoIterator<Item = P>,
        work: impl Fn(P) -> R + Sync,
    ) -> Vec<R> {
        let parts: Vec<P> = parts.into_iter().collect();
        let parallel = parts.len() > 1 && self.threads() > 1;
        let Some(pool) = parallel.then(|| pool(self.threads() - 1)).flatten() else {
            return parts.into_iter().map(work).collect();
        };
        let mut results: Vec<Option<R>> = parts.iter().map(|_| None).collect();
        let (running, caller) = (AtomicUsize::new(parts.len() - 1), std::thread::current());
        pool.in_place_scope(|scope| {
            let (work, running, caller) = (&work, &running, &caller);
            let mut jobs = parts.into_iter().zip(&mut results);
            let (own, own_result) = jobs.next().expect("there are several parts");
            for (part, result) in jobs {
                scope.spawn(move |_| {
                    let _counted = RunningPart { running, caller };
                    *result = Some(work(part));
                });
            }
            *own_result = Some(work(own));
            (0..SPINS_BEFORE_SLEEP)
                .take_while(|_| running.load(Ordering::Relaxed) > 0)
                .for_each(|_| std::hint::spin_loop());
            // Only this thread hears signals, so it listens while it waits. A stop is seen again at the next check.
            while !on_worker() && running.load(Ordering::Relaxed) > 0 && self.check().is_ok() {
                std::thread::park_timeout(super::POLL_INTERVAL);
            }
        });
        results.into_iter().flatten().collect()
    }

    /// Applies `work` to many jobs of uneven length, each thread taking the next as it comes free. `start` makes what a
    /// thread keeps between its jobs, on which no result may depend.
    pub(crate) fn share_out<P: Send, S, R: Send>(
        &self,
        jobs: impl IntoIterator<Item = P, IntoIter: ExactSizeIterator + Send>,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, P) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let jobs = jobs.into_iter().enumerate();
        let (threads, jobs) = (self.threads().min(jobs.len()), Mutex::new(Some(jobs)));
        let next = || jobs.lock().ok()?.as_mut()?.next();
        let shares = self.map(0..threads, |_| {
            let mut kept = start();
            let share: Result<Vec<_>> =
                std::iter::from_fn(next).map(|(index, job)| Ok((index, work(&mut kept, job)?))).collect();
            share.inspect_err(|_| drop(jobs.lock().map(|mut jobs| jobs.take())))
        });
        let mut results: Vec<_> = shares.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        results.sort_unstable_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}

/// Tells the caller when a part has ended, even by a panic.
struct RunningPart<'a> {
    running: &'a AtomicUsize,
    caller: &'a Thread,
}

impl Drop for RunningPart<'_> {
    fn drop(&mut self) {
        if self.running.fetch_sub(1, Ordering::Relaxed) == 1 {
            self.caller.unpark();
        }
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
    fn a_thread_count_that_the_caller_chose_outranks_a_default() {
        assert_eq!(Control::default().with_default_threads(Some(1)).threads(), 1);
        assert_eq!(Control::default().with_default_threads(None).threads(), available_threads());
        assert_eq!(Control::default().with_threads(3).unwrap().with_default_threads(Some(1)).threads(), 3);
    }
}
