//! The cut of a grid, and each of many cuts of one graph.

use super::{Budget, Engine, LongPaths, Size};
use crate::base::control::{Control, Method, WORTH_WAKING};

/// The grid engine has a bit for each way along each stride.
pub const MOST_LANES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GridEngine {
    /// Forests on implicit arcs, in so many slabs at first. The budget counts passes over a slab.
    Forests { slabs: usize, budget: Budget },
    /// The arcs are listed, and cut as any graph's are.
    Listed(Method),
}

impl Engine for GridEngine {
    fn method(self) -> Method {
        match self {
            Self::Forests { .. } => Method::Combinatorial,
            Self::Listed(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Forests { .. } => "grid forests",
            Self::Listed(_) => "listed arcs",
        }
    }
}

/// A grid with few `strides`, which ascend, is cut in place unless the central path is named. Forests take quadratic
/// time where many small ties share one long way, so they have a budget that is far more than images need.
pub fn grid_engines(method: Method, cells: usize, strides: &[usize], control: &Control) -> Vec<GridEngine> {
    const PASSES: Budget = Budget(512);
    let listed = GridEngine::Listed(method);
    if strides.len() > MOST_LANES || !matches!(method, Method::Auto | Method::Combinatorial) {
        return vec![listed];
    }
    vec![GridEngine::Forests { slabs: grid_slabs(cells, strides, control), budget: PASSES }, listed]
}

/// On a thin grid that is plain long before the budget runs out, from the length of the paths.
pub fn grid_long_paths(pass: usize) -> LongPaths {
    LongPaths::up_to(16 * pass)
}

/// A grid starts as a slab for each thread, unless its seams would be a large part of it. More slabs fit the cache better, but
/// with far seeds each join repeats much of the work.
fn grid_slabs(cells: usize, strides: &[usize], control: &Control) -> usize {
    let longest = strides.last().copied().unwrap_or(0);
    control.parts(cells * (1 + strides.len())).min(cells / (4 * longest).max(1)).max(1)
}

/// Whether a grid is cut again in a finer unit, before the cells that its unit leaves `undecided` are listed. Beside a
/// stand-in for infinity those are nearly all, and listing them would take several times the memory.
pub fn recounts_grid(cells: usize, undecided: usize) -> bool {
    undecided > cells / 8
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QueryEngine {
    /// Blocking flows from both ends. The budget counts links looked at.
    Local(Budget),
    /// A solve over all arcs.
    WholeGraph(Method),
}

impl Engine for QueryEngine {
    fn method(self) -> Method {
        match self {
            Self::Local(_) => Method::Combinatorial,
            Self::WholeGraph(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Local(_) => "local search",
            Self::WholeGraph(_) => "whole graph",
        }
    }
}

/// One of many cuts starts as a local search, unless another method is named. That needs a phase for each length of
/// path, so on a deep network with uneven capacities it hands over to a solve of the whole graph, after about as much work.
pub fn query_engines(method: Method, size: Size) -> Vec<QueryEngine> {
    const PASSES: usize = 16;
    let local = QueryEngine::Local(Budget(PASSES * (2 * size.arcs + size.vertices + 256)));
    match method {
        Method::Auto | Method::Combinatorial => vec![local, QueryEngine::WholeGraph(method)],
        _ => vec![QueryEngine::WholeGraph(method)],
    }
}

/// Whether a cut tree first takes out the vertices that have two edges. On a ring each of their flows would go all the way
/// round. A method that follows the central path was named in order to run, so it gets them all.
pub fn contracts_chains(method: Method) -> bool {
    matches!(method, Method::Auto | Method::Combinatorial)
}

/// How many of a vertex's links a local search looks at, until it runs dry. Where the far end `is_a_set`, a few neighbours of
/// a hub soon lead to it, and looking at all of them for each vertex of a star would take quadratic time.
pub fn first_glimpse(is_a_set: bool) -> usize {
    if is_a_set { 64 } else { usize::MAX }
}

/// The threads for a batch of cuts, unless the caller chose. A few on a small graph do not repay waking the pool.
pub fn threads_for_queries(size: Size, count: usize) -> Option<usize> {
    (count.saturating_mul(size.arcs) < WORTH_WAKING).then_some(1)
}
