//! Laplacian solves and resistances.

use super::Size;

/// Minimum degree suits a graph of any shape, but it cannot be interrupted, and on roads it takes twice as long as
/// dissection. On a graph this small it is quick however it fills in.
pub fn is_small_to_order(size: Size) -> bool {
    size.arcs < 30_000 || size.vertices < 2_000
}

/// The same for the core that peeling leaves of a mesh. Its edges are long, so searches separate it badly, and dissection
/// makes four times the fill. On this many edges minimum degree takes about a tenth of a second.
pub fn is_small_core_to_order(size: Size) -> bool {
    size.arcs < 600_000
}

/// A mesh has at least this many edges at a vertex, on average.
const THINNEST_MESH: f64 = 3.5;
/// One solve by iterating takes about as long as this many multiplications for each edge.
const ITERATING_WORK: f64 = 3_000.0;

pub fn work_of_iterating(size: Size, solves: usize) -> f64 {
    ITERATING_WORK * solves as f64 * size.arcs as f64
}

/// When a circuit's factor is exact.
#[derive(Clone, Copy, Default)]
pub struct FactorPlan {
    /// The multiplications that it may take. By default none: for one solve on a grid it only ties with iterating.
    pub most_work: f64,
    /// Whether it should not be peeled, since resistances come from fronts.
    pub wants_fronts: bool,
}

impl FactorPlan {
    pub fn for_solves(size: Size, solves: usize) -> Self {
        /// Beyond this times `m√m`, a dense factor has a hundred entries for each edge, and sweeps as slowly as iterating.
        const DENSEST: f64 = 500.0;
        let most_work = work_of_iterating(size, solves).min(DENSEST * (size.arcs as f64).powf(1.5));
        Self { most_work: if solves > 2 { most_work } else { 0.0 }, wants_fronts: false }
    }

    /// For resistances that would take so many solves.
    pub fn for_resistances(size: Size, solves: usize) -> Self {
        Self { wants_fronts: true, ..Self::for_solves(size, solves) }
    }

    /// Iterating takes a few solves for each place but the last, to vouch for every potential.
    pub fn for_walks(size: Size, places: usize) -> Self {
        Self::for_solves(size, 3 * places.saturating_sub(1))
    }

    /// Where selected inversion takes the place of so many solves. It triples the work, and solves in blocks are cheap.
    pub fn for_inverse(size: Size, solves: usize) -> Self {
        Self { most_work: work_of_iterating(size, solves) / 8.0, wants_fronts: true }
    }
}

/// Whether most vertices have so few edges that peeling leaves a small core, as on roads and power grids.
pub fn is_thin(size: Size) -> bool {
    const FEWEST_EDGES: usize = 500;
    size.arcs >= FEWEST_EDGES && 2.0 * (size.arcs as f64) < THINNEST_MESH * size.vertices as f64
}

/// Whether a network has separators as small as a plane's, unlike an expander or a porous volume. `mean_span` is about the
/// size of one, and a factor costs at worst its cube.
pub fn is_flat(size: Size, mean_span: f64) -> bool {
    starts_with_cholesky(size, mean_span) && mean_span.powi(3) < 10.0 * work_of_iterating(size, 1)
}

/// Whether a thin network is peeled even for one solve. If it is not flat its core is too dense, which shows only late.
pub fn peels_at_once(size: Size, mean_span: f64) -> bool {
    /// Beyond this the core is so large that the factor takes twice as long as iterating.
    const MOST_DEGREE: f64 = 3.25;
    2.0 * (size.arcs as f64) < MOST_DEGREE * size.vertices as f64 && is_flat(size, mean_span)
}

/// The degrees that rounds of peeling take. The limit rises when a round finds few vertices, which keeps the fill low.
pub struct PeelingRounds {
    most_degree: usize,
}

impl Default for PeelingRounds {
    fn default() -> Self {
        Self { most_degree: 4 }
    }
}

impl PeelingRounds {
    /// `None` once the rest is better left to fronts.
    pub fn most_degree(&self) -> Option<usize> {
        const HIGHEST: usize = 8;
        (self.most_degree <= HIGHEST).then_some(self.most_degree)
    }

    /// Takes note of how many of the `vertices` a round has `chosen`. Each round passes over all the edges.
    pub fn is_worth(&mut self, chosen: usize, vertices: usize) -> bool {
        if 4 * chosen <= vertices {
            self.most_degree += 2;
        }
        8 * chosen > vertices
    }
}

/// Whether a solver that has now been asked for this many solves plans an exact factor again. Each try orders the graph, so
/// it waits until the count has doubled.
pub fn reconsiders_factor(before: usize, now: usize) -> bool {
    before.leading_zeros() != now.leading_zeros() || before == 2
}

/// Whether the resistances of so many edges come from those of all. That takes as long as about a thousand pairs alone.
pub fn inverts_for_edges(size: Size, pairs: usize, tolerance: f64) -> bool {
    const FINEST_TOLERANCE: f64 = 1e-12;
    pairs >= (size.arcs / 2).min(1_000) && tolerance >= FINEST_TOLERANCE
}

/// The multiplications that a factor may take to reduce a network to so many `rims` of places, if that can be quicker than
/// so many `circuits`. The dense work that follows is about the cube of the rims.
pub fn work_for_reduction(size: Size, rims: usize, circuits: usize) -> Option<f64> {
    let spare = work_of_iterating(size, circuits) - (rims as f64).powi(3);
    (circuits > 2 && spare > 0.0).then_some(spare)
}

/// How many columns of potentials a current map solves as one batch. It holds two batches, in at most 2 GB.
pub fn columns_in_a_batch(size: Size) -> usize {
    const FEWEST: usize = 16;
    ((1 << 30) / (size_of::<f64>() * size.vertices)).max(FEWEST)
}

/// How many threads each factor a copy of the network for betweenness. The copies may take about a gigabyte.
pub fn workers_for_betweenness(size: Size, threads: usize) -> usize {
    const MOST_EDGES_IN_ALL: usize = 1 << 20;
    const FEWEST_EDGES: usize = 100;
    threads.min((MOST_EDGES_IN_ALL / size.arcs).max(2)).min(size.arcs.div_ceil(FEWEST_EDGES))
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
    size.arcs < FEWEST_FOREST_EDGES || is_like_a_mesh(size, mean_span)
}

fn is_like_a_mesh(size: Size, mean_span: f64) -> bool {
    25.0 * mean_span < size.vertices as f64
}

/// Whether a graph's shape suits the multigrid, which is up to twice as fast as a Cholesky factor on grids and meshes. Roads
/// have fewer edges for each vertex, and elimination takes their chains out for nothing.
pub fn suits_multigrid(size: Size, mean_span: f64) -> bool {
    const FEWEST_EDGES: usize = 5_000;
    const DEGREES: std::ops::RangeInclusive<f64> = THINNEST_MESH..=32.0;
    let degree = 2.0 * size.arcs as f64 / size.vertices as f64;
    size.arcs >= FEWEST_EDGES && DEGREES.contains(&degree) && is_like_a_mesh(size, mean_span)
}

/// Whether a circuit's conductances suit it too. With three decades of noise on a grid it only ties with Cholesky. Its cycle
/// has few digits, so it cannot vouch for the potential of a cluster that only very light edges join to the rest.
pub fn is_smooth_for_multigrid(conductance: &[f64]) -> bool {
    /// In decades, between one edge and the next, on average. Noise over two decades has 0.67.
    const MOST_CONTRAST: f64 = 0.6;
    const WIDEST_RANGE: f64 = 1e6;
    const SAMPLE: usize = 2_048;
    let pairs = conductance.windows(2).step_by((conductance.len() / SAMPLE) | 1);
    let contrasts = pairs.clone().map(|pair| (pair[0] / pair[1]).log10().abs()).filter(|contrast| contrast.is_finite());
    let conducting = pairs.map(|pair| pair[0] > 0.0).filter(|&conducts| conducts).count();
    let is_smooth = contrasts.sum::<f64>() < MOST_CONTRAST * conducting as f64;
    is_smooth && {
        let heaviest = conductance.iter().fold(0.0, |most, &weight| if weight > most { weight } else { most });
        conductance.iter().fold(true, |all, &weight| all & ((weight == 0.0) | (weight * WIDEST_RANGE >= heaviest)))
    }
}

/// Whether the multigrid is so slow that a Cholesky factor would pay. It usually gains six decades of energy in eight iterations.
#[derive(Default)]
pub struct MultigridPace {
    /// The latest gain that was a good deal below the one noted before, and the iterations since.
    milestone: Option<(f64, usize)>,
}

impl MultigridPace {
    /// Takes note of one iteration's `gain` of energy.
    pub fn is_too_slow(&mut self, gain: f64) -> bool {
        const ITERATIONS_FOR_TWO_DECADES: usize = 12;
        let (noted, since) = self.milestone.filter(|&(noted, _)| 100.0 * gain > noted).unwrap_or((gain, 0));
        self.milestone = Some((noted, since + 1));
        since >= ITERATIONS_FOR_TWO_DECADES
    }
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
/// so with fewer edges or vertices than that the exact answer is the quicker.
pub fn projects_resistances(size: Size, dimensions: f64) -> bool {
    size.arcs.min(size.vertices) as f64 > dimensions.max(0.0)
}
