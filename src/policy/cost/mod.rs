//! Minimum-cost flow.

mod features;

pub use features::is_assignment;

use super::{Budget, Engine, LONG_STEPS, Size};
use crate::Result;
use crate::base::control::{Control, Method};
use crate::numbers::Amount;
use crate::scale::CostProblem;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CostEngine {
    /// One maximum flow, which ends the solve only if the supplies cannot be met.
    Feasibility,
    Search(CostSearch),
    LongSteps,
}

/// The engines without linear algebra.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CostSearch {
    Auction,
    /// With `turned`, the few vertices are the tails.
    Exchange {
        turned: bool,
        budget: Budget,
    },
    /// The budget counts slots scanned.
    Paths(Budget),
    /// The budget counts arcs priced and tree arcs walked.
    Simplex(Budget),
    CostScaling,
}

impl Engine for CostEngine {
    fn method(self) -> Method {
        if self == Self::LongSteps { Method::Electrical } else { Method::Combinatorial }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Search(CostSearch::Auction) => "auction",
            Self::Search(CostSearch::Exchange { .. }) => "exchanges",
            Self::Search(CostSearch::Paths(_)) => "shortest paths",
            Self::Search(CostSearch::Simplex(_)) => "network simplex",
            Self::Search(CostSearch::CostScaling) => "cost scaling",
            Self::Feasibility => "feasibility",
            Self::LongSteps => LONG_STEPS,
        }
    }
}

/// First any engine that suits the problem's shape, and then a general one. Under `auto` the central path, whose time
/// varies least, takes over from those. If there is no memory for it, a slow answer is better than none.
pub fn cost_engines<A: Amount>(method: Method, problem: CostProblem<A>, control: &Control) -> Result<Vec<CostEngine>> {
    /// Pivots get dearer as the tree grows, so without a budget the polynomial engine is safer beyond this.
    const MOST_SIMPLEX_VERTICES: usize = 1 << 18;
    /// For each arc: about twice what the central path takes.
    const SIMPLEX_WORK: usize = 1_500;
    /// The central path's fixed cost, in arcs.
    const SET_UP: usize = 600;
    if method == Method::Electrical {
        return Ok(vec![CostEngine::LongSteps]);
    }
    if is_assignment(problem) {
        return Ok(vec![CostEngine::Search(CostSearch::Auction)]);
    }
    let exchange = few_ends(problem);
    let is_deep = exchange.is_none() && is_deep(problem, control)?;
    let paths = is_deep.then(|| path_budget(problem)).flatten().map(CostSearch::Paths);
    let budget = Budget(SIMPLEX_WORK * (problem.tails.len() + SET_UP));
    let simplex = (method == Method::Auto && !is_deep).then_some(CostSearch::Simplex(budget));
    let mut engines = Vec::from_iter((is_deep && is_strained(problem)).then_some(CostEngine::Feasibility));
    engines.extend([exchange, paths, simplex].into_iter().flatten().map(CostEngine::Search));
    engines.extend((method == Method::Auto).then_some(CostEngine::LongSteps));
    engines.push(CostEngine::Search(match problem.supply.len() {
        ..=MOST_SIMPLEX_VERTICES => CostSearch::Simplex(Budget::UNLIMITED),
        _ => CostSearch::CostScaling,
    }));
    Ok(engines)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QuadraticEngine {
    /// The engines of linear costs, which are exact.
    Linear,
    LongSteps,
    Segments,
}

impl Engine for QuadraticEngine {
    fn method(self) -> Method {
        if self == Self::LongSteps { Method::Electrical } else { Method::Combinatorial }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear costs",
            Self::LongSteps => LONG_STEPS,
            Self::Segments => "segments",
        }
    }
}

/// The central path takes about as long as for linear costs, while segments need some twenty linear solves.
pub fn quadratic_engines(method: Method, quadratic: &[f64]) -> Vec<QuadraticEngine> {
    vec![match method {
        _ if quadratic.iter().all(|&term| term == 0.0) => QuadraticEngine::Linear,
        Method::Combinatorial => QuadraticEngine::Segments,
        _ => QuadraticEngine::LongSteps,
    }]
}

/// Whether a maximum flow first finds the arcs that have no freedom, before a path with quadratic costs. Where all arcs can be
/// gone round the other way and have room to spare there are none, and on an image that flow takes as long as the path.
pub fn may_force_arcs<A: Amount>(has_one_way_edge: bool, problem: CostProblem<A>) -> bool {
    has_one_way_edge || is_strained(problem)
}

/// Whether some vertex needs much of the capacity at it, so that there may well be no plan. On roads a maximum flow finds
/// that out in a tenth of the time that the engines need.
fn is_strained<A: Amount>(problem: CostProblem<A>) -> bool {
    const SHARE: f64 = 0.2;
    features::greatest_load(problem) > SHARE
}

/// Where all arcs end at a few vertices, or start there, paths among those alone settle the flow. On 50,000 points and 20
/// clusters that is several times as fast as the simplex method. A path costs the square of their number.
fn few_ends<A: Amount>(problem: CostProblem<A>) -> Option<CostSearch> {
    const MOST_ENDS: usize = 256;
    const FEWEST_OTHERS_FOR_EACH: usize = 16;
    /// For each arc: about what the simplex method takes.
    const WORK: usize = 500;
    let most = MOST_ENDS.min(problem.supply.len() / FEWEST_OTHERS_FOR_EACH);
    let turned = [false, true].into_iter().find(|&turned| features::has_few_ends(problem, turned, most))?;
    Some(CostSearch::Exchange { turned, budget: Budget(WORK * problem.tails.len()) })
}

/// Shortest paths win where supplies are few or settle near each other, as in unwrapping a phase or linking tracks. With a
/// supply at most vertices, as between two images, they never do.
fn path_budget<A: Amount>(problem: CostProblem<A>) -> Option<Budget> {
    /// For each arc: about what the central path takes.
    const WORK: usize = 300;
    let supplied = problem.supply.iter().filter(|&&supply| supply != A::ZERO).count();
    (3 * supplied <= problem.supply.len()).then_some(Budget(WORK * problem.tails.len()))
}

/// The central path costs about the same for each arc on any network, while a pivot costs as much as its tree is
/// deep. So the simplex method stays ahead on shallow networks, and falls ever further behind on images and roads.
fn is_deep<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<bool> {
    /// With fewer arcs the simplex method wins on meshes too.
    const FEWEST_ARCS: usize = 60_000;
    let (n, m) = (problem.supply.len(), problem.tails.len());
    let reaches_depth = |both_ways| features::reaches_depth(problem, 3 * n.ilog2() as usize, both_ways, control);
    // The first search is cheaper, but in a network without cycles it gets far only if it starts at the right end.
    Ok(m >= FEWEST_ARCS && (reaches_depth(false)? || reaches_depth(true)?))
}

/// Whether the central path retires the arcs that have settled. With many arcs to a vertex, passes over them are most of
/// a step, and retiring takes a third off roads with two lanes. On images and real roads the Laplacian is most of a step,
/// and arcs that have to return cost more steps than retiring saves. That is so wherever small supplies add up to a flow
/// that `crosses` the network, since its routes are settled late.
pub fn retires_arcs(size: Size, crosses: bool) -> bool {
    !crosses && size.arcs >= 7 * size.vertices && size.arcs >= 20_000
}

/// Whether the central path takes opposite arcs of one cost as pairs. It then ignores their capacities, so the `narrowest`
/// must be well above the `busiest` flow that the supplies suggest.
pub fn takes_pairs(costs: &[f64], busiest: f64, narrowest: f64) -> bool {
    const MARGIN: f64 = 8.0;
    busiest > 0.0 && narrowest >= MARGIN * busiest && costs.iter().all(|&cost| cost > 0.0)
}

/// The budget of searches from the few arcs and vertices that have `faults` after rounding, if they are few. A round of the
/// general finish passes over the whole network several times, however little is wrong.
pub fn local_finish(faults: usize, arcs: usize) -> Option<Budget> {
    /// For each arc: about a quarter of what one such round takes.
    const WORK: usize = 10;
    const ARCS_FOR_EACH_FAULT: usize = 1_000;
    (ARCS_FOR_EACH_FAULT * faults <= arcs).then_some(Budget(WORK * arcs))
}

/// How many of the nearly tight arcs the exact finish works on, in turn, before it takes them all. A basis has one for
/// each vertex, so a few times that many usually hold the optimum.
pub fn finish_sets(vertices: usize) -> [usize; 3] {
    [3, 6, 12].map(|halves| halves * vertices / 2)
}

/// Whether so many `chosen` arcs are few enough to repay their copy.
pub fn finishes_on_few(chosen: usize, arcs: usize) -> bool {
    3 * chosen <= 2 * arcs
}

/// The primal-dual rounds that the finish tries before cost scaling. They cost about as much as a few of its phases.
pub fn primal_dual_rounds(arcs: usize) -> usize {
    2 + arcs.isqrt() / 16
}
