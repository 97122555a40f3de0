//! One maximum flow or minimum cut, and the routing of excess that other engines ask for.

use super::{Budget, Engine, LONG_STEPS, SHORT_STEPS, Size};
use crate::base::control::{Method, WORTH_WAKING};
use crate::numbers::Amount;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlowEngine {
    /// Forests, push-relabel and pseudoflow, each going on from the last. The budget counts rounds of pseudoflow.
    Routing(Budget),
    LongSteps,
    /// The paper's short steps, by either of its methods.
    ShortSteps(Method),
}

impl Engine for FlowEngine {
    fn method(self) -> Method {
        match self {
            Self::Routing(_) => Method::Combinatorial,
            Self::LongSteps => Method::Electrical,
            Self::ShortSteps(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Routing(_) => "pseudoflow",
            Self::LongSteps => LONG_STEPS,
            Self::ShortSteps(_) => SHORT_STEPS,
        }
    }
}

/// A flow or cut starts combinatorial. That is quadratic on networks that are hard in both directions, where the central
/// path is not. If there is no memory for the path, a slow answer is better than none.
pub fn flow_engines(method: Method) -> Vec<FlowEngine> {
    /// Following the central path costs about this many rounds.
    const ROUNDS: Budget = Budget(128);
    let unlimited = FlowEngine::Routing(Budget::UNLIMITED);
    match method {
        Method::Auto => vec![FlowEngine::Routing(ROUNDS), FlowEngine::LongSteps, unlimited],
        Method::Combinatorial => vec![unlimited],
        Method::Electrical => vec![FlowEngine::LongSteps],
        Method::Madry | Method::MadryBasic => vec![FlowEngine::ShortSteps(method)],
    }
}

/// The threads of a flow or matching, unless the caller chose. The combinatorial engines run on one thread, and on
/// a middling graph the few parallel passes around them do not repay waking the pool.
pub fn threads_without_costs(method: Method, size: Size) -> Option<usize> {
    (method == Method::Combinatorial && size.arcs < WORTH_WAKING).then_some(1)
}

/// Whether one source and one sink are first tried by a local search, which costs only what it touches once the graph has its
/// incidence. That needs a phase for each length of path, so it suits a flow that a few paths carry: there are few `ties`,
/// and `most` is all that can leave the source or enter the sink. The budget counts links looked at.
pub fn local_opening<A: Amount>(size: Size, ties: usize, most: impl Fn() -> f64, capacity: &[A]) -> Option<Budget> {
    /// With fewer arcs, forests over all of them are as quick.
    const FEWEST_ARCS: usize = 1 << 12;
    const FEW_PATHS: usize = 64;
    const PASSES: usize = 4;
    if size.arcs < FEWEST_ARCS || ties > 4 * FEW_PATHS {
        return None;
    }
    let sample = capacity.iter().step_by((size.arcs / 128) | 1).filter(|&&capacity| capacity > A::ZERO);
    let mut sample = Vec::from_iter(sample.copied());
    sample.sort_unstable();
    let narrow = sample.get(sample.len() / 8)?.to_f64();
    (most() <= FEW_PATHS as f64 * narrow).then_some(Budget(PASSES * (2 * size.arcs + size.vertices)))
}

/// The passes that pseudoflow gets on forward slots, which need no exact labels where most vertices have a deficit and
/// few of those will be met. So it is in an open pit, and in a test for a dense group of friends. Where supply and demand
/// are even, as in a choice of orders and their machines, they take twice as long as forests.
pub fn forward_passes<A: Amount>(excess: &[A]) -> Option<usize> {
    const PASSES: usize = 16;
    let sample = || excess.iter().step_by((excess.len() / 4096) | 1).map(|excess| excess.to_f64());
    let wanting = sample().filter(|&excess| excess < 0.0).count();
    let [supply, demand] = [1.0, -1.0].map(|sign| sample().map(|excess| (sign * excess).max(0.0)).sum::<f64>());
    (2 * wanting > sample().count() && demand > 2.0 * supply).then_some(PASSES)
}

/// Whether arcs between the same ends share their slots. That is so if it saves one slot in eight, judged by all the arcs
/// between a sample of vertex pairs.
pub fn shares_slots(vertices: usize, tails: &[u32], heads: &[u32]) -> bool {
    const SAMPLE: usize = 512;
    const RUN: usize = 32;
    if tails.len() < SAMPLE {
        return tails.len() >= 3 * vertices;
    }
    let threshold = u32::MAX / (tails.len() / SAMPLE).max(tails.len().isqrt()) as u32;
    let is_drawn = |&(&tail, &head): &(&u32, &u32)| {
        (tail.wrapping_mul(head) ^ (tail + head)).wrapping_mul(0x9E37_79B9) <= threshold
    };
    let runs = tails.chunks(RUN).zip(heads.chunks(RUN)).map(|(tails, heads)| tails.iter().zip(heads));
    let drawn =
        runs.filter(|run| run.clone().fold(false, |any, ends| any | is_drawn(&ends))).flatten().filter(is_drawn);
    let mut pairs: Vec<_> = drawn.map(|(&tail, &head)| (tail.min(head), tail.max(head))).take(16 * SAMPLE).collect();
    let size = pairs.len();
    pairs.sort_unstable();
    pairs.dedup();
    8 * pairs.len() <= 7 * size
}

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
    /// The share of the slots that join the first half of the vertices to the second.
    pub seam_share: f64,
    pub fits_cache: bool,
}

impl RoutingFeatures {
    /// `rooms` is a sample of the slots that have room.
    pub fn measure<A: Amount>(
        excess: &[A],
        rooms: impl Iterator<Item = A> + Clone,
        seam_share: f64,
        fits_cache: bool,
    ) -> Self {
        const FEW: f64 = 4.0;
        let share = |part: usize, all: usize| part as f64 / all.max(1) as f64;
        let count = |is_counted: fn(&&A) -> bool| excess.iter().filter(is_counted).count();
        let fewer = count(|excess| **excess > A::ZERO).min(count(|excess| **excess < A::ZERO));
        let least = rooms.clone().min().map_or(1.0, A::to_f64);
        let is_wide = |room: &A| {
            let times = room.to_f64() / least;
            (times - times.round().min(FEW)).abs() > 1e-6
        };
        Self {
            terminal_share: share(fewer, excess.len()),
            wide_share: share(rooms.clone().filter(is_wide).count(), rooms.count()),
            seam_share,
            fits_cache,
        }
    }

    /// In a maximum flow, equal arcs that are wider than every excess are not narrow.
    pub fn of_flow<A: Amount>(self, excess: &[A], least_room: Option<A>) -> Self {
        let fills = least_room.is_some_and(|room| excess.iter().any(|&excess| excess >= room));
        Self { wide_share: if fills { self.wide_share } else { 1.0 }, ..self }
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
        /// So much work is too little to matter.
        const TRIFLE: usize = 1 << 14;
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
    let is_dense = features.terminal_share >= 1.0 / 32.0;
    let by_halves = start == Start::Watched && is_dense && features.seam_share < 1.0 / 8.0 && !features.fits_cache;
    let eighths = match start {
        Start::Warm => 64,
        // Where most neighbours lie side by side, as in an image, a pass of the forests stays in the cache and is cheap.
        Start::Watched if by_halves => 128,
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
    let rounds_per_pass = if features.fits_cache { 1 } else { 2 };
    FifoOpening { rounds: if features.arcs_are_narrow() { 100 } else { 0 }, rounds_per_pass }
}
