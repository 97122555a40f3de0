//! Every rule by which ohmflow chooses an engine, and so all that `method="auto"` means.
//!
//! A rule is a function of measured features, and its comment gives the case that justifies it. A rule changes how
//! long a solve takes, and never its optimum.

mod features;
#[cfg(test)]
mod tests;

pub use features::{RoutingFeatures, Size, is_assignment};

use crate::Result;
use crate::control::{Control, Footprint, Method, WORTH_WAKING};
use crate::graph::{Amount, CostProblem};

/// What runs. `C` tells a problem's combinatorial engines apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine<C> {
    Combinatorial(C),
    LongSteps,
    /// The paper's short steps, by either of its methods.
    ShortSteps(Method),
}

impl<C> Engine<C> {
    /// The engine of a method other than `auto` and `combinatorial`, or else the one that `combinatorial` picks.
    fn named_or(method: Method, combinatorial: impl FnOnce() -> Result<C>) -> Result<Self> {
        Ok(match method {
            Method::Auto | Method::Combinatorial => Self::Combinatorial(combinatorial()?),
            Method::Electrical => Self::LongSteps,
            Method::Madry | Method::MadryBasic => Self::ShortSteps(method),
        })
    }

    /// The method that `stats` reports.
    pub fn method(&self) -> Method {
        match self {
            Self::Combinatorial(_) => Method::Combinatorial,
            Self::LongSteps => Method::Electrical,
            Self::ShortSteps(method) => *method,
        }
    }
}

/// The work after which an engine gives up, in that engine's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget(usize);

impl Budget {
    pub const UNLIMITED: Self = Self(usize::MAX);

    /// Takes `work` from the budget, and tells whether there was that much.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.0.checked_sub(work).map(|left| self.0 = left).is_some()
    }
}

/// The engine gave up, because its [`Budget`] ran out.
#[derive(Debug)]
pub struct GaveUp;

/// What an engine with a [`Budget`] returns.
pub type Budgeted<T> = std::result::Result<T, GaveUp>;

/// The method after an engine has given up: the central path, whose time varies least, if there is memory for it.
/// Otherwise the same engine goes on without a budget, since a slow answer is better than none.
pub fn after_giving_up(size: Size) -> Method {
    let fits = Footprint::LONG_STEPS.require(size.vertices, size.arcs).is_ok();
    if fits { Method::Electrical } else { Method::Combinatorial }
}

/// The threads of a flow or matching, unless the caller chose. The combinatorial engines run on one thread, and on
/// a middling graph the few parallel passes around them do not repay waking the pool.
pub fn threads_without_costs(method: Method, size: Size) -> Option<usize> {
    (matches!(method, Method::Auto | Method::Combinatorial) && size.arcs < WORTH_WAKING).then_some(1)
}

/// A flow or cut starts combinatorial, with a budget in rounds of pseudoflow. That is quadratic on Cherkassky and
/// Goldberg's AK networks, where the central path is not.
pub fn flow_engine(method: Method) -> Result<Engine<Budget>> {
    /// Following the central path costs about this many rounds.
    const ROUNDS: Budget = Budget(128);
    Engine::named_or(method, || Ok(if method == Method::Auto { ROUNDS } else { Budget::UNLIMITED }))
}

/// A matching is combinatorial: the central path is slower on every family that we race.
pub fn matching_engine(method: Method) -> Result<Engine<()>> {
    Engine::named_or(method, || Ok(()))
}

/// How push-relabel opens a routing of excess, before pseudoflow finishes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FifoOpening {
    /// First-in first-out order has no bound of its own, so it hands over after this many.
    pub rounds: usize,
    /// How many times the labels are made exact for each pass's worth of pushes.
    pub rounds_per_pass: usize,
}

/// Push-relabel does the least work for a push. So it wins where excess has not far to go, as in a segmentation,
/// or where arcs are too narrow for it to travel in bulk, as with unit capacities. Elsewhere pseudoflow wins by
/// gathering the excess first.
pub fn fifo_opening(features: RoutingFeatures) -> FifoOpening {
    let (arcs_are_narrow, deficits_are_near) = (features.wide_share <= 0.25, features.deficit_share >= 1.0 / 32.0);
    // On narrow arcs labels go stale sooner, but within the cache a search costs more beside the pushes.
    let rounds_per_pass = if arcs_are_narrow && !features.fits_cache { 2 } else { 1 };
    let rounds = match (arcs_are_narrow, deficits_are_near) {
        (true, _) => 100,
        (false, true) => 20,
        (false, false) => 0,
    };
    FifoOpening { rounds, rounds_per_pass }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CostEngine {
    Auction,
    /// The budget counts arcs priced and tree arcs walked.
    Simplex(Budget),
    CostScaling,
}

/// A square assignment goes to the auction. Anything else starts with the network simplex method.
pub fn cost_engine<A: Amount>(
    method: Method,
    problem: CostProblem<A>,
    control: &Control,
) -> Result<Engine<CostEngine>> {
    /// Pivots get dearer as the tree grows, so without a budget the polynomial engine is safer beyond this.
    const MOST_SIMPLEX_VERTICES: usize = 1 << 18;
    Engine::named_or(method, || {
        Ok(if is_assignment(problem) {
            CostEngine::Auction
        } else if method == Method::Auto {
            CostEngine::Simplex(simplex_budget(problem, control)?)
        } else if problem.supply.len() <= MOST_SIMPLEX_VERTICES {
            CostEngine::Simplex(Budget::UNLIMITED)
        } else {
            CostEngine::CostScaling
        })
    })
}

/// The central path costs about the same for each arc on any network, while a pivot costs as much as its tree is
/// deep. So the simplex method stays ahead on shallow networks, and falls ever further behind on images and roads.
fn simplex_budget<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Budget> {
    /// With fewer arcs the simplex method wins on meshes too.
    const FEWEST_DEEP_ARCS: usize = 60_000;
    /// For each arc: about twice what the central path takes.
    const IF_SHALLOW: usize = 1_500;
    /// A twentieth of what the central path takes, which is enough where there are few paths to find.
    const IF_DEEP: usize = 30;
    /// The central path's fixed cost, in arcs.
    const SET_UP: usize = 600;
    let (n, m) = (problem.supply.len(), problem.tails.len());
    let is_deep = m >= FEWEST_DEEP_ARCS && features::reaches_depth(problem, 3 * n.ilog2() as usize, control)?;
    Ok(Budget((m + SET_UP) * if is_deep { IF_DEEP } else { IF_SHALLOW }))
}

/// Whether a Laplacian is preconditioned by approximate Cholesky from the start, and not by a spanning forest.
/// On a mesh the forest needs hundreds of iterations, and on an expander Cholesky fills in. `mean_span` is how far
/// apart the ends of an edge are in breadth-first order, which on an expander is a large share of all vertices.
pub fn starts_with_cholesky(size: Size, mean_span: f64) -> bool {
    /// A factor of fewer edges is cheap however it fills in.
    const FEWEST_FOREST_EDGES: usize = 20_000;
    size.arcs < FEWEST_FOREST_EDGES || 25.0 * mean_span < size.vertices as f64
}
