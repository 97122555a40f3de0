//! Laplacian solves and resistances.

use super::Size;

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
fn starts_with_cholesky(size: Size, mean_span: f64) -> bool {
    /// A factor of fewer edges is cheap however it fills in.
    const FEWEST_FOREST_EDGES: usize = 20_000;
    size.arcs < FEWEST_FOREST_EDGES || 25.0 * mean_span < size.vertices as f64
}

/// When a spanning forest preconditions a system whose conductances keep changing. It is used until it has cost more than
/// a Cholesky factor would, by counted work, and is tried again after a wait that doubles each time.
#[derive(Clone, Copy, Debug)]
pub struct ForestTrials {
    /// The iterations that one set of conductances may take.
    budget: usize,
    /// Cholesky factors to make before the forest is tried again.
    wait: usize,
    next_wait: usize,
}

/// What the latest Cholesky factor has cost, in entries visited on the busiest thread.
#[derive(Clone, Copy, Debug)]
pub struct CholeskyWork {
    pub eliminated: usize,
    pub swept: usize,
    pub iterations: usize,
    /// What an iteration takes apart from its sweeps.
    pub for_each_iteration: usize,
}

impl ForestTrials {
    pub fn new(size: Size, mean_span: f64) -> Self {
        /// Until the cost of a Cholesky factor has been measured.
        const FIRST_BUDGET: usize = 150;
        let wait = if starts_with_cholesky(size, mean_span) { usize::MAX } else { 0 };
        Self { budget: FIRST_BUDGET, wait, next_wait: 4 }
    }

    pub fn budget(self) -> usize {
        self.budget
    }

    /// Whether the next factor is the forest's.
    pub fn takes_turn(&mut self) -> bool {
        let is_due = self.wait == 0;
        self.wait = self.wait.saturating_sub(1);
        is_due
    }

    pub fn measure(&mut self, work: CholeskyWork) {
        /// Eliminating an edge takes about this many times as long as visiting one in an iteration.
        const ELIMINATION_COST: usize = 14;
        self.budget = work.iterations + (ELIMINATION_COST * work.eliminated + work.swept) / work.for_each_iteration;
    }

    /// The forest has spent its budget.
    pub fn back_off(&mut self) {
        self.wait = self.next_wait;
        self.next_wait *= 2;
    }
}

/// Whether resistances come from a solve for each place, and not for each pair.
pub fn solves_by_place(places: usize, pairs: usize) -> bool {
    places < pairs
}

/// Whether the resistances of all edges are estimated by random projections onto so many `dimensions`. Each takes a solve,
/// so with fewer edges than that the exact answer is the quicker.
pub fn projects_resistances(edges: usize, dimensions: f64) -> bool {
    edges as f64 > dimensions.max(0.0)
}
