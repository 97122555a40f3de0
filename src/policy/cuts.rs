//! The cut of a grid, and each of many cuts of one graph.

use super::{Budget, Engine, LongPaths, Size, TRIFLE};
use crate::base::control::{Control, Method, WORTH_WAKING};
use crate::graph::Ties;

/// The grid engine has a bit for each way along each stride.
pub const MOST_LANES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GridEngine {
    /// Forests on implicit arcs.
    Forests(GridSearch),
    /// The arcs are listed, and cut as any graph's are.
    Listed(Method),
}

impl Engine for GridEngine {
    fn method(self) -> Method {
        match self {
            Self::Forests(_) => Method::Combinatorial,
            Self::Listed(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Forests(_) => "grid forests",
            Self::Listed(_) => "listed arcs",
        }
    }
}

/// How forests search a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridSearch {
    /// How many slabs are first cut apart.
    pub slabs: usize,
    is_densely_tied: bool,
}

impl GridSearch {
    /// A `pass` is the work of looking at all of a slab. Forests take quadratic time where many small ties share one long
    /// way, as in a ramp that is smoothed hard. That shows early, in the length of the paths. Between far seeds long paths
    /// are no such sign, and the budget is far more than images need.
    pub fn limits(self, pass: usize) -> (Budget, LongPaths) {
        (Budget(512 * pass), LongPaths::up_to(TRIFLE + if self.is_densely_tied { pass / 2 } else { 16 * pass }))
    }
}

/// A grid with few `strides`, which ascend, is cut in place unless the central path is named.
pub fn grid_engines(method: Method, ties: &Ties, strides: &[usize], control: &Control) -> Vec<GridEngine> {
    let listed = GridEngine::Listed(method);
    if strides.len() > MOST_LANES || !matches!(method, Method::Auto | Method::Combinatorial) {
        return vec![listed];
    }
    let cells = ties.source.len();
    // Golden steps keep in step with no row's length.
    let sample =
        (0..cells.min(256) as u32).map(|draw| (u64::from(draw.wrapping_mul(0x9E37_79B9)) * cells as u64) >> 32);
    let is_densely_tied = 4 * sample.clone().filter(|&cell| ties.pull(cell as usize) != 0.0).count() > 3 * sample.len();
    let slabs = grid_slabs(cells, strides, is_densely_tied, control);
    vec![GridEngine::Forests(GridSearch { slabs, is_densely_tied }), listed]
}

/// A grid starts as a slab for each thread, unless its seams would be a large part of it. Two for each share the work more
/// evenly, but with far seeds or thin slabs each join repeats much of it.
fn grid_slabs(cells: usize, strides: &[usize], is_densely_tied: bool, control: &Control) -> usize {
    let thickness = cells / strides.last().copied().unwrap_or(1);
    let parts = control.parts(cells * (1 + strides.len()));
    if is_densely_tied && parts > 1 && thickness >= 128 * parts { 2 * parts } else { parts.min(thickness / 4).max(1) }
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
