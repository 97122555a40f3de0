//! One maximum flow or minimum cut: its engines, and the layout of its arcs.

use super::{Budget, Engine, LONG_STEPS, SHORT_STEPS, Size};
use crate::base::control::{Method, WORTH_WAKING};
use crate::base::processor::in_vectors;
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

/// How pseudoflow opens a search on forward slots.
#[derive(Clone, Copy, Debug)]
pub struct ForwardOpening {
    pub passes: usize,
    /// Whether the deficits move to the excess, against the arcs.
    pub is_turned: bool,
}

/// Forward slots need no exact labels where most vertices have a deficit and few of those will be met, or the other way
/// round. So it is in an open pit, and in a test for a dense group of friends. Where supply and demand are even,
/// as in a choice of orders and their machines, they take twice as long as forests.
pub fn forward_opening<A: Amount>(excess: &[A]) -> Option<ForwardOpening> {
    const PASSES: usize = 16;
    let sample = || excess.iter().step_by((excess.len() / 4096) | 1).map(|excess| excess.to_f64());
    let [supply, demand] = [1.0, -1.0].map(|sign| sample().map(|excess| (sign * excess).max(0.0)).sum::<f64>());
    let is_turned = supply > demand;
    let waiting = sample().filter(|&excess| if is_turned { excess > 0.0 } else { excess < 0.0 }).count();
    let is_uneven = supply.max(demand) > 2.0 * supply.min(demand);
    (2 * waiting > sample().count() && is_uneven).then_some(ForwardOpening { passes: PASSES, is_turned })
}

/// Whether arcs between the same ends share their slots. That is so if it saves one slot in eight, judged by all the arcs
/// between a sample of vertex pairs.
pub fn shares_slots(vertices: usize, tails: &[u32], heads: &[u32]) -> bool {
    const SAMPLE: usize = 512;
    const RUN: usize = 64;
    if tails.len() < SAMPLE {
        return tails.len() >= 3 * vertices;
    }
    let threshold = u32::MAX / (tails.len() / SAMPLE).max(tails.len().isqrt()) as u32;
    let is_drawn = |&(&tail, &head): &(&u32, &u32)| {
        (tail.wrapping_mul(head) ^ (tail + head)).wrapping_mul(0x9E37_79B9) <= threshold
    };
    let runs = tails.chunks(RUN).zip(heads.chunks(RUN)).map(|(tails, heads)| tails.iter().zip(heads));
    let drawn = runs
        .filter(|run| in_vectors!(run.clone().fold(false, |any, ends| any | is_drawn(&ends))))
        .flatten()
        .filter(is_drawn);
    let mut pairs: Vec<_> = drawn.map(|(&tail, &head)| (tail.min(head), tail.max(head))).take(16 * SAMPLE).collect();
    let size = pairs.len();
    pairs.sort_unstable();
    pairs.dedup();
    8 * pairs.len() <= 7 * size
}
