//! What a caller controls and sees of a solve: threads, seed, deadline, cancellation and progress.

mod memory;
mod pool;
mod stats;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rand::SeedableRng;

pub use memory::{Footprint, require_bytes, reserve};
pub use pool::{WORTH_WAKING, consecutive, split_mut};
pub use stats::{Method, Stats, Step};

use crate::{Error, Result, refuse};

pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

pub const MAX_THREADS: usize = 256;
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Watches a solve from the thread that started it. An error stops the solve.
pub trait Observer: Sync {
    /// Called about every 20 ms.
    fn poll(&self) -> Result<()>;
    /// Whether anyone wants [`Observer::step`] called.
    fn watches_steps(&self) -> bool;
    /// Called after each step, if anyone watches.
    fn step(&self, step: &Step) -> Result<()>;
}

/// The settings and stop signals of one call. Its clock starts when it is made.
///
/// ```
/// let control = ohmflow::Control::default().with_threads(2)?.with_time_limit(60.0)?.with_seed(7);
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub struct Control<'a> {
    /// `None` unless the caller has chosen.
    threads: Option<usize>,
    seed: u64,
    trace: bool,
    time_limit: Option<Duration>,
    observer: Option<&'a dyn Observer>,
    started: Instant,
    /// Whether steps go unreported, as in one of many solves that make up a call.
    quiet: bool,
    signals: Arc<Signals>,
}

/// What all the copies of one call's [`Control`] share.
struct Signals {
    next_poll_micros: AtomicU64,
    interrupted: AtomicBool,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self {
            threads: None,
            seed: 0,
            trace: false,
            time_limit: None,
            observer: None,
            started: Instant::now(),
            quiet: false,
            signals: Arc::new(Signals {
                next_poll_micros: AtomicU64::new(POLL_INTERVAL.as_micros() as u64),
                interrupted: AtomicBool::new(false),
            }),
        }
    }
}

impl<'a> Control<'a> {
    /// Uses this many threads, from 1 to 256. By default there is up to one for each core.
    pub fn with_threads(self, threads: usize) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            refuse!("threads must be between 1 and {MAX_THREADS}, not {threads}");
        }
        Ok(Self { threads: Some(threads), ..self })
    }

    /// Fails with [`Error::TimeLimit`] once this many seconds have passed.
    pub fn with_time_limit(self, seconds: f64) -> Result<Self> {
        if seconds.is_nan() || seconds < 0.0 {
            refuse!("time_limit must be zero or more seconds, not {seconds}");
        }
        Ok(Self { time_limit: Duration::try_from_secs_f64(seconds).ok(), ..self })
    }

    /// Seeds every random choice. The same input, seed and thread count give the same bits.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to keep a record of each step in [`Stats::trace`].
    pub fn with_trace(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    /// Lets `observer` watch the solve, and stop it.
    pub fn with_observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// The same call, on `threads` unless the caller has chosen a count.
    pub(crate) fn with_default_threads(&self, threads: Option<usize>) -> Self {
        Self { threads: self.threads.or(threads), signals: Arc::clone(&self.signals), ..*self }
    }

    /// The same call, for one of its many solves: on one thread, and with no steps shown or kept.
    pub(crate) fn for_one_of_many(&self) -> Self {
        Self { threads: Some(1), quiet: true, trace: false, signals: Arc::clone(&self.signals), ..*self }
    }

    /// The same call on all its threads, with no steps shown or kept.
    pub(crate) fn quietly(&self) -> Self {
        Self { threads: self.threads, ..self.for_one_of_many() }
    }

    fn watcher(&self) -> Option<&dyn Observer> {
        self.observer.filter(|observer| !self.quiet && !pool::on_worker() && observer.watches_steps())
    }

    /// A generator that depends only on the seed and on `stream`.
    pub(crate) fn generator(&self, stream: u64) -> Generator {
        Generator::seed_from_u64(self.seed ^ stream.wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    pub(crate) fn elapsed_seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Fails once the call should stop. It reads the clock, so hot loops go through a [`Pulse`].
    pub(crate) fn check(&self) -> Result<()> {
        if self.signals.interrupted.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        let elapsed = self.started.elapsed();
        if let Some(limit) = self.time_limit.filter(|&limit| elapsed >= limit) {
            return Err(Error::TimeLimit(limit.as_secs_f64()));
        }
        let due = elapsed.as_micros() as u64 >= self.signals.next_poll_micros.load(Relaxed);
        match self.observer {
            Some(observer) if due && !pool::on_worker() => {
                self.signals.next_poll_micros.store((elapsed + POLL_INTERVAL).as_micros() as u64, Relaxed);
                observer.poll().inspect_err(|_| self.signals.interrupted.store(true, Relaxed))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn pulse(&self) -> Pulse<'_> {
        Pulse { control: self, work: 0 }
    }

    /// Tells the observer how far a combinatorial engine has come. `progress` runs only if anyone watches.
    pub(crate) fn show(&self, step: usize, operation: &'static str, progress: impl FnOnce() -> f64) -> Result<()> {
        self.watcher().map_or(Ok(()), |observer| {
            observer.step(&Step {
                step: step as u64,
                operation,
                progress: progress().clamp(0.0, 1.0),
                values: Vec::new(),
            })
        })
    }

    /// Shows a step to the observer and adds it to the trace. `step` runs only if one of them wants it.
    pub(crate) fn record(&self, stats: &mut Stats, step: impl FnOnce() -> Step) -> Result<()> {
        let watcher = self.watcher();
        if self.trace || watcher.is_some() {
            let step = step();
            watcher.map_or(Ok(()), |observer| observer.step(&step))?;
            if self.trace {
                stats.trace.push(step);
            }
        }
        self.check()
    }
}

/// Counts a loop's work, and checks for a stop about once in 65,536 units.
pub struct Pulse<'a> {
    control: &'a Control<'a>,
    work: usize,
}

impl Pulse<'_> {
    #[inline]
    pub fn add(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work < 1 << 16 {
            return Ok(());
        }
        self.work = 0;
        self.control.check()
    }
}
