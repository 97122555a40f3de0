//! The routing of excess in a residual network, for a maximum flow and for the other engines that ask for it.

use super::Budget;
use crate::numbers::Amount;

/// Fewer slots than this fit the cache.
pub const CACHED_SLOTS: usize = 1 << 16;
/// So much work by forests is too little to matter.
pub(super) const TRIFLE: usize = 1 << 14;

/// What the routing of excess starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// No flow, in a solve that a caller may be watching.
    Watched,
    Cold,
    /// Nearly the answer. Nothing moves before the labels are exact, which disturbs it least.
    Warm,
    /// A flow on arcs that never fill, with excess and deficits all over.
    Spread,
}

/// A residual network, as its excess starts to be routed.
#[derive(Clone, Copy, Debug)]
pub struct RoutingFeatures {
    /// The share of the vertices that have excess, or of those with a deficit, whichever is less.
    pub terminal_share: f64,
    /// The share of the slots with room whose room is not the least, or a few times that.
    pub wide_share: f64,
    /// The share of the slots that join the first half of the vertices to the second, and have no end at a hub.
    pub seam_share: f64,
    pub slots: usize,
}

impl RoutingFeatures {
    /// `rooms` is a sample of the slots that have room.
    pub fn measure<A: Amount>(
        start: Start,
        excess: &[A],
        rooms: impl Iterator<Item = A> + Clone,
        seam_share: f64,
        slots: usize,
    ) -> Self {
        const FEW: f64 = 4.0;
        let share = |part: usize, all: usize| part as f64 / all.max(1) as f64;
        let count = |is_counted: fn(&&A) -> bool| excess.iter().filter(is_counted).count();
        let fewer = count(|excess| **excess > A::ZERO).min(count(|excess| **excess < A::ZERO));
        let least = rooms.clone().min().unwrap_or(A::ONE);
        // In a maximum flow, equal arcs that are wider than every excess are not narrow.
        let never_fill = start == Start::Watched && excess.iter().all(|&excess| excess < least);
        let is_wide = |room: &A| {
            let times = room.to_f64() / least.to_f64();
            never_fill || (times - times.round().min(FEW)).abs() > 1e-6
        };
        Self {
            terminal_share: share(fewer, excess.len()),
            wide_share: share(rooms.clone().filter(is_wide).count(), rooms.count()),
            seam_share,
            slots,
        }
    }

    fn fits_cache(self) -> bool {
        self.slots < CACHED_SLOTS
    }

    fn arcs_are_narrow(self) -> bool {
        self.wide_share <= 0.25
    }
}

/// How push-relabel opens a routing of excess, before pseudoflow finishes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FifoOpening {
    /// First-in first-out order has no bound of its own, so it hands over after this many.
    pub rounds: usize,
    /// How many times the labels are made exact for each pass's worth of pushes.
    pub rounds_per_pass: usize,
}

/// Whether pseudoflow starts by moving the deficits, given the most that can leave the excess and enter the deficits.
/// What sets out and cannot arrive must climb until it is stranded, so the narrower end goes first. From the wider one, a cut
/// between a large and a small region of a mesh or an image takes several times as long.
pub fn opens_turned(most_to_leave: f64, most_to_enter: f64) -> bool {
    /// A near tie does not repay turning the network twice.
    const MARGIN: f64 = 1.125;
    most_to_leave > MARGIN * most_to_enter
}

/// When a routing changes direction, and moves the deficits towards the excess or back again. What takes quadratic time one
/// way is often linear the other way: feeding many small deficits along a chain, or many excesses chasing the nearest deficit.
#[derive(Default)]
pub struct Turning {
    /// The excess that might still reach a deficit, at the latest two of the rounds 0, 3, 7, 15 and so on.
    unsettled: [f64; 2],
}

impl Turning {
    pub fn note(&mut self, round: usize, unsettled: f64) {
        if round != 1 && (round + 1).is_power_of_two() {
            self.unsettled = [self.unsettled[1], unsettled];
        }
    }

    /// Push-relabel turns if it has stalled. Pseudoflow turns at each doubling of its rounds.
    pub fn is_due(&self, round: usize, opening: FifoOpening) -> bool {
        match round.checked_sub(opening.rounds) {
            Some(rounds) => rounds >= 16 && rounds.is_power_of_two(),
            None => round >= 4 && round.is_power_of_two() && self.unsettled[1] > self.unsettled[0] * (31.0 / 32.0),
        }
    }
}

/// Between the layers of a grid transport, push-relabel takes half of pseudoflow's time, and less on larger grids.
pub const SPREAD_OPENING: FifoOpening = FifoOpening { rounds: 3000, rounds_per_pass: 3 };

/// How forests open a routing of excess.
#[derive(Clone, Copy, Debug)]
pub struct ForestOpening {
    /// The budget, in eighths of a pass over the slots.
    eighths: usize,
    /// Whether each half of the vertices is first searched apart. That does not depend on the threads, so nor does the flow.
    pub by_halves: bool,
}

impl ForestOpening {
    /// A `pass` is the work of looking at every slot.
    pub fn limits(self, pass: usize) -> (Budget, LongPaths) {
        (Budget(self.eighths * pass / 8 + TRIFLE), LongPaths::up_to(pass / 8 + TRIFLE))
    }
}

/// Forests walk each path on its own, while pseudoflow moves excess in bulk. So they give way once many paths are long.
#[derive(Clone, Copy, Debug)]
pub struct LongPaths {
    /// The arcs by which the latest paths have been longer than short ones.
    surplus: usize,
    most: usize,
}

impl LongPaths {
    pub const ALLOWED: Self = Self::up_to(usize::MAX);

    pub(super) const fn up_to(most: usize) -> Self {
        Self { surplus: 0, most }
    }

    #[inline]
    pub fn add(&mut self, arcs: usize) {
        const SHORT: usize = 32;
        self.surplus = (self.surplus + arcs).saturating_sub(SHORT);
    }

    #[inline]
    pub fn are_too_many(self) -> bool {
        self.surplus > self.most
    }
}

/// Forests finish in a few passes where paths are short or few: with many terminals on both sides, as in a segmentation, a
/// closure or an evacuation, and after a small change. Where they do not, they may need hundreds, so they get no more.
/// Between a few terminals they get what a flow between near ones needs, which then stays near them.
pub fn forest_opening(features: RoutingFeatures, start: Start) -> Option<ForestOpening> {
    const FAR_BEYOND_CACHE: usize = 8 * CACHED_SLOTS;
    let is_dense = features.terminal_share >= 1.0 / 32.0;
    let by_halves = start == Start::Watched && is_dense && features.seam_share < 1.0 / 8.0 && !features.fits_cache();
    let is_scattered = features.seam_share > 1.0 / 4.0 && features.slots >= FAR_BEYOND_CACHE;
    let eighths = match start {
        Start::Warm => 64,
        // Where most neighbours lie side by side, as in an image, a pass of the forests stays in the cache and is cheap.
        Start::Watched if by_halves => 128,
        // Where they do not, each step of a forest waits for memory, while push-relabel's overlap.
        Start::Watched if is_scattered && features.arcs_are_narrow() => 1,
        Start::Watched | Start::Cold if is_dense && features.arcs_are_narrow() => 24,
        Start::Watched | Start::Cold if is_dense => 40,
        Start::Watched => 1,
        Start::Cold | Start::Spread => return None,
    };
    Some(ForestOpening { eighths, by_halves })
}

/// Push-relabel does the least work for a push. So it wins where arcs are too narrow for excess to travel in bulk, as
/// with equal capacities. Elsewhere pseudoflow wins by gathering the excess first.
pub fn fifo_opening(features: RoutingFeatures) -> FifoOpening {
    // Labels go stale soon, but within the cache a search costs more beside the pushes.
    let rounds_per_pass = if features.fits_cache() { 1 } else { 2 };
    FifoOpening { rounds: if features.arcs_are_narrow() { 100 } else { 0 }, rounds_per_pass }
}
