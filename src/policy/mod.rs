//! Every rule by which ohmflow chooses an engine, and so all that `method="auto"` means.
//!
//! A rule is a function of measured features, and its comment gives the case that justifies it. A rule changes how
//! long a solve takes, and never its optimum.

mod features;
#[cfg(test)]
mod tests;

pub use features::{RoutingFeatures, Size, is_assignment};

use crate::Result;
use crate::base::control::{Control, Footprint, Method, WORTH_WAKING};
use crate::graph::Metric;
use crate::numbers::Amount;
use crate::scale::{CostProblem, TransportProblem};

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

    pub fn allows(self, work: usize) -> bool {
        work <= self.0
    }
}

/// The engine gave up, because its [`Budget`] ran out.
#[derive(Debug)]
pub struct GaveUp;

/// What an engine with a [`Budget`] returns.
pub type Budgeted<T> = std::result::Result<T, GaveUp>;

/// The method after an engine has given up: the central path, whose time varies least, if there is memory for it.
/// Otherwise the same engine goes on without a budget, since a slow answer is better than none.
pub fn after_giving_up(size: Size, central_path: Footprint) -> Method {
    let fits = central_path.require(size.vertices, size.arcs).is_ok();
    if fits { Method::Electrical } else { Method::Combinatorial }
}

/// The threads of a flow or matching, unless the caller chose. The combinatorial engines run on one thread, and on
/// a middling graph the few parallel passes around them do not repay waking the pool.
pub fn threads_without_costs(method: Method, size: Size) -> Option<usize> {
    (matches!(method, Method::Auto | Method::Combinatorial) && size.arcs < WORTH_WAKING).then_some(1)
}

/// A flow or cut starts combinatorial, with a budget in rounds of pseudoflow. That is quadratic on networks
/// that are hard in both directions, where the central path is not.
pub fn flow_engine(method: Method) -> Result<Engine<Budget>> {
    /// Following the central path costs about this many rounds.
    const ROUNDS: Budget = Budget(128);
    Engine::named_or(method, || Ok(if method == Method::Auto { ROUNDS } else { Budget::UNLIMITED }))
}

/// Whether a grid is cut with its arcs implicit. The central path needs them listed.
pub fn cuts_grid_in_place(method: Method, has_few_strides: bool) -> bool {
    has_few_strides && matches!(method, Method::Auto | Method::Combinatorial)
}

/// A grid starts as a slab for each thread, unless its seams would be a large part of it. More slabs fit the cache better, but
/// with far seeds each join repeats much of the work.
pub fn grid_slabs(size: Size, longest_stride: usize, control: &Control) -> usize {
    control.parts(size.vertices + size.arcs).min(size.vertices / (4 * longest_stride).max(1)).max(1)
}

/// One of many cuts starts as a local search, unless another method is named. That needs a phase for each length of
/// path, so on a deep network with uneven capacities it hands over to a solve of the whole graph, after about as much work.
pub fn local_search_budget(method: Method, size: Size) -> Option<Budget> {
    const PASSES: usize = 16;
    matches!(method, Method::Auto | Method::Combinatorial)
        .then_some(Budget(PASSES * (2 * size.arcs + size.vertices + 256)))
}

/// The threads for a batch of cuts, unless the caller chose. A few on a small graph do not repay waking the pool.
pub fn threads_for_queries(size: Size, count: usize) -> Option<usize> {
    (count.saturating_mul(size.arcs) < WORTH_WAKING).then_some(1)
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

/// Whether a greedy pass is likely to fill the smaller side of a matching, so that no adjacency need be built.
pub fn matches_greedily_first((rows, cols): (usize, usize)) -> bool {
    rows.max(cols) >= 4 * rows.min(cols)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CostEngine {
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

/// The engines to try in turn: first any that suits the problem's shape, and then a general one.
pub fn cost_engines<A: Amount>(
    method: Method,
    problem: CostProblem<A>,
    control: &Control,
) -> Result<Engine<Vec<CostEngine>>> {
    /// Pivots get dearer as the tree grows, so without a budget the polynomial engine is safer beyond this.
    const MOST_SIMPLEX_VERTICES: usize = 1 << 18;
    /// For each arc: about twice what the central path takes.
    const SIMPLEX_WORK: usize = 1_500;
    /// The central path's fixed cost, in arcs.
    const SET_UP: usize = 600;
    Engine::named_or(method, || {
        if is_assignment(problem) {
            return Ok(vec![CostEngine::Auction]);
        }
        let (n, m) = (problem.supply.len(), problem.tails.len());
        let exchange = few_ends(problem);
        let is_deep = exchange.is_none() && is_deep(problem, control)?;
        let paths = is_deep.then(|| path_budget(problem)).flatten().map(CostEngine::Paths);
        let general = match method {
            Method::Auto => (!is_deep).then_some(CostEngine::Simplex(Budget(SIMPLEX_WORK * (m + SET_UP)))),
            _ if n <= MOST_SIMPLEX_VERTICES => Some(CostEngine::Simplex(Budget::UNLIMITED)),
            _ => Some(CostEngine::CostScaling),
        };
        Ok([exchange, paths, general].into_iter().flatten().collect())
    })
}

/// Where all arcs end at a few vertices, or start there, paths among those alone settle the flow. On 50,000 points and 20
/// clusters that is several times as fast as the simplex method. A path costs the square of their number.
fn few_ends<A: Amount>(problem: CostProblem<A>) -> Option<CostEngine> {
    const MOST_ENDS: usize = 256;
    const FEWEST_OTHERS_FOR_EACH: usize = 16;
    /// For each arc: about what the simplex method takes.
    const WORK: usize = 500;
    let most = MOST_ENDS.min(problem.supply.len() / FEWEST_OTHERS_FOR_EACH);
    let turned = [false, true].into_iter().find(|&turned| features::has_few_ends(problem, turned, most))?;
    Some(CostEngine::Exchange { turned, budget: Budget(WORK * problem.tails.len()) })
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

/// A vertex of higher degree is a hub, such as the outside of an image. It joins distant regions, and so is left out
/// wherever a graph's shape is measured.
pub fn hub_degree(vertices: usize, edges: usize) -> usize {
    (20 * edges / vertices.max(1)).max(vertices.isqrt())
}

/// Minimum degree suits a graph of any shape, but it cannot be interrupted, and on roads it takes twice as long as
/// dissection. On a graph this small it is quick however it fills in.
pub fn is_small_to_order(size: Size) -> bool {
    size.arcs < 30_000 || size.vertices < 2_000
}

/// The multiplications that an exact factor may take if it is to serve this many solves. For one it never pays: on a
/// grid it ties with iterating, and on roads it takes twice as long.
pub fn exact_work_for_solves(size: Size, solves: usize) -> f64 {
    /// One solve by iterating takes about as long as this many multiplications for each edge.
    const FOR_EACH_EDGE: f64 = 3_000.0;
    if solves > 2 { FOR_EACH_EDGE * solves as f64 * size.arcs as f64 } else { 0.0 }
}

/// The same where iterating may fail: enough for a dense kernel of 8,000 points.
pub fn exact_work_if_wide(size: Size) -> f64 {
    1e11f64.max(1e4 * size.arcs as f64)
}

/// Whether a Laplacian is preconditioned by approximate Cholesky from the start, and not by a spanning forest.
/// On a mesh the forest needs hundreds of iterations, and on an expander Cholesky fills in. `mean_span` is how far
/// apart the ends of an edge are in breadth-first order, which on an expander is a large share of all vertices.
pub fn starts_with_cholesky(size: Size, mean_span: f64) -> bool {
    /// A factor of fewer edges is cheap however it fills in.
    const FEWEST_FOREST_EDGES: usize = 20_000;
    size.arcs < FEWEST_FOREST_EDGES || 25.0 * mean_span < size.vertices as f64
}

/// How a transport between all rows and all columns is solved without the central path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TransportEngine {
    /// Sorting, for points on a line.
    Line,
    /// Maximum flows between copies of a grid.
    Layers,
    /// Shortest augmenting paths, which may read so many entries, and then the candidates.
    Paths(Budget),
    /// The simplex method on candidate pairs.
    Candidates,
}

/// On a large grid the simplex method's trees get so deep that its time grows faster than the square of the cells.
/// Augmenting paths need no set-up, so they win on a small assignment however long they get. On a middling one they get
/// as long as the candidates would take. On a large one they win only if rows seldom compete, as with many more columns.
pub fn transport_engine(method: Method, problem: &TransportProblem) -> Result<Engine<TransportEngine>> {
    let (rows, cols) = problem.costs.shape();
    let (short, long, balances) = (rows.min(cols), rows.max(cols), problem.is_optional == [false; 2]);
    let is_assignment = problem.masses.iter().flatten().all(|&mass| mass == 1);
    Engine::named_or(method, || {
        Ok(if balances && problem.costs.on_a_line().is_some() {
            TransportEngine::Line
        } else if balances && problem.costs.lattice(Metric::SqEuclidean).is_some() {
            TransportEngine::Layers
        } else if is_assignment && short <= 200 {
            TransportEngine::Paths(Budget::UNLIMITED)
        } else if is_assignment && short <= 1000 {
            TransportEngine::Paths(Budget(48 * short * long))
        } else if is_assignment && long >= 2 * short {
            TransportEngine::Paths(Budget(8 * short * long))
        } else {
            TransportEngine::Candidates
        })
    })
}

/// Whether every pair is a candidate from the start. On a small transport, one round over all pairs takes less than
/// the set-up of several.
pub fn takes_all_pairs((rows, cols): (usize, usize)) -> bool {
    rows * cols <= 10_000
}

/// How many rows and how many columns a coarser copy of a transport joins into one, if it is large enough to need one.
pub fn cluster_sizes(counts: [usize; 2]) -> Option<[usize; 2]> {
    let sizes = counts.map(|count| if count >= 64 { 4 } else { 1 });
    (sizes != [1, 1] && !counts.contains(&0)).then_some(sizes)
}
