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

/// A residual network, as its excess starts to be routed.
#[derive(Clone, Copy, Debug)]
pub struct RoutingFeatures {
    /// The share of the vertices that have excess, or of those with a deficit, whichever is less.
    pub terminal_share: f64,
    /// The share of the slots with room that have more than a few times the least.
    pub wide_share: f64,
    pub fits_cache: bool,
}

impl RoutingFeatures {
    /// `rooms` is a sample of the slots that have room.
    pub fn measure<A: Amount>(excess: &[A], rooms: impl Iterator<Item = A> + Clone, fits_cache: bool) -> Self {
        const FEW: f64 = 4.0;
        let share = |part: usize, all: usize| part as f64 / all.max(1) as f64;
        let count = |is_counted: fn(&&A) -> bool| excess.iter().filter(is_counted).count();
        let fewer = count(|excess| **excess > A::ZERO).min(count(|excess| **excess < A::ZERO));
        let narrow = FEW * rooms.clone().min().map_or(0.0, A::to_f64);
        Self {
            terminal_share: share(fewer, excess.len()),
            wide_share: share(rooms.clone().filter(|room| room.to_f64() > narrow).count(), rooms.count()),
            fits_cache,
        }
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

/// Whether pseudoflow changes direction after so many rounds, and moves the deficits towards the excess or back again.
/// What takes quadratic time one way, such as feeding many small deficits along a chain, is often linear the other way.
pub fn turns_round(rounds: usize) -> bool {
    rounds >= 16 && rounds.is_power_of_two()
}

/// Pseudoflow gets so many rounds to take stranded excess back. It is quadratic where many small excesses join one long
/// path, and retracing the flow is not.
pub const DRAINING: Budget = Budget(4);

/// Between the layers of a grid transport, push-relabel takes half of pseudoflow's time, and less on larger grids.
pub const SPREAD_OPENING: FifoOpening = FifoOpening { rounds: 3000, rounds_per_pass: 3 };

/// Forests finish in a few passes where paths are short or few: with many terminals on both sides, as in a segmentation, a
/// closure or an evacuation, and after a small change. Where they do not, they may need hundreds, so they get no more.
/// A `pass` is the work of looking at every slot.
pub fn forest_opening(features: RoutingFeatures, is_warm: bool, pass: usize) -> Option<Budget> {
    let passes = if is_warm {
        8
    } else if features.arcs_are_narrow() {
        3
    } else {
        5
    };
    (is_warm || features.terminal_share >= 1.0 / 32.0).then_some(Budget(passes * pass))
}

/// Push-relabel does the least work for a push. So it wins where arcs are too narrow for excess to travel in bulk, as
/// with equal capacities. Elsewhere pseudoflow wins by gathering the excess first.
pub fn fifo_opening(features: RoutingFeatures) -> FifoOpening {
    // Labels go stale soon, but within the cache a search costs more beside the pushes.
    let rounds_per_pass = if features.fits_cache { 1 } else { 2 };
    FifoOpening { rounds: if features.arcs_are_narrow() { 100 } else { 0 }, rounds_per_pass }
}
