//! Maximum and perfect bipartite b-matching.

use super::unmatchable::{MatchingFill, require_filled};
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::matching as certificate;
use crate::engines::central_path::long_step;
use crate::engines::matching::{self as engines, CoveredMatching};
use crate::graph::{BipartiteGraph, Cover, MatchingProblem};
use crate::policy::{self, Budgeted, Engine, MatchingEngine, Size};
use crate::scale::ArcFlow;
use crate::scale::degrees::{MatchingCapacities, largest_count};
use crate::solve::paper::{self, PaperOptions};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};

/// How to find a matching.
#[derive(Clone, Copy, Debug, Default)]
pub struct MatchingOptions<'a> {
    /// The method.
    pub method: Method,
    /// Multiplicities to start from, such as the answer before a small change. They need not fit the
    /// capacities. The methods that follow the central path start at its centre and make no use of them.
    pub initial: Option<&'a [i64]>,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<PaperOptions>,
}

/// A largest matching and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Matching {
    /// The sum of the multiplicities.
    pub size: i128,
    /// How often each edge is used.
    pub multiplicity: Vec<i64>,
    /// The row and column of each used edge, once, in the edges' order.
    pub pairs: Vec<[u32; 2]>,
    /// Its capacities add up to `size`, which proves the matching maximum.
    pub cover: Cover,
    /// What the solve did.
    pub stats: Stats,
}

/// A largest matching between rows and columns.
///
/// ```
/// use ohmflow::{BipartiteGraph, Control, MatchingOptions, MatchingProblem};
///
/// let graph = BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 0], None)?;
/// let problem = MatchingProblem { graph: &graph, row_capacity: &[1, 1], col_capacity: &[1, 1], edge_capacity: None };
/// let matching = ohmflow::maximum_matching(problem, MatchingOptions::default(), &Control::default())?;
/// assert_eq!(matching.pairs, [[0, 1], [1, 0]]);
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub fn maximum_matching(problem: MatchingProblem, options: MatchingOptions, control: &Control) -> Result<Matching> {
    let ListedMatching { size, used, pairs, cover, stats } = listed_matching(problem, options, control)?;
    Ok(Matching { size, multiplicity: ArcFlow::dense(&used, problem.graph.m()), pairs, cover, stats })
}

/// A [`Matching`] with multiplicities only for the edges in use.
pub struct ListedMatching {
    pub size: i128,
    pub used: Vec<ArcFlow<i64>>,
    pub pairs: Vec<[u32; 2]>,
    pub cover: Cover,
    pub stats: Stats,
}

pub fn listed_matching(
    problem: MatchingProblem,
    options: MatchingOptions,
    control: &Control,
) -> Result<ListedMatching> {
    options.initial.map_or(Ok(0), |initial| largest_count("initial", initial, problem.graph.m()))?;
    let (matching, stats) = pipeline::solve(GivenMatching { problem, options }, options.method, control)?;
    Ok(ListedMatching { stats, ..matching })
}

/// A matching that fills every row and column to its capacity, or else
/// [`Error::Unmatchable`](crate::Error::Unmatchable).
pub fn perfect_matching(problem: MatchingProblem, options: MatchingOptions, control: &Control) -> Result<Matching> {
    let matching = maximum_matching(problem, options, control)?;
    require_filled(problem, &[MatchingFill::Rows, MatchingFill::Cols], &matching.multiplicity, matching.size, control)?;
    Ok(matching)
}

#[derive(Clone, Copy)]
struct GivenMatching<'a> {
    problem: MatchingProblem<'a>,
    options: MatchingOptions<'a>,
}

impl Problem for GivenMatching<'_> {
    type Answer = ListedMatching;
    type Engine = MatchingEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<MatchingEngine>> {
        Ok(policy::matching_engines(method, self.problem))
    }

    fn require_memory(&self, engine: MatchingEngine) -> Result<()> {
        Footprint::of(engine.method()).require(self.problem.graph.n(), self.problem.graph.m())
    }

    fn threads(&self, engine: MatchingEngine) -> Option<usize> {
        let graph = self.problem.graph;
        policy::threads_without_costs(engine.method(), Size { vertices: graph.n(), arcs: graph.m() })
    }

    fn scale(&self, engine: MatchingEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        pipeline.attempt(&ScaledMatching { given: *self, engine, capacities: MatchingCapacities::new(self.problem)? })
    }

    /// The proof has used the caller's own capacities, so only the pairs are left to check.
    fn verify(&self, matching: &ListedMatching, _: &Control) -> Result<()> {
        certificate::lists_used_edges(self.problem.graph, &matching.used, &matching.pairs)
    }
}

struct ScaledMatching<'a> {
    given: GivenMatching<'a>,
    engine: MatchingEngine,
    capacities: MatchingCapacities<'a>,
}

impl<'a> ScaledProblem for ScaledMatching<'a> {
    type Problem = GivenMatching<'a>;
    type Rounded = Vec<i64>;
    type Exact = CoveredMatching;
    /// The size.
    type Proof = i128;

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Self::Exact, Vec<i64>>> {
        let problem = self.capacities.problem();
        let GivenMatching { problem: given, options } = self.given;
        Ok(match (self.engine, options.initial) {
            (MatchingEngine::Search(_), Some(initial)) => {
                self.finish(initial.to_vec(), control)?.map(|(exact, _)| exact).into()
            }
            (MatchingEngine::Search(search), None) => {
                Run::Exact(engines::maximise(problem, search, Vec::new(), control)?)
            }
            (MatchingEngine::LongSteps, _) => Run::Rounded(long_step::maximum_matching(problem, control, stats)?),
            (MatchingEngine::ShortSteps(method), _) => {
                paper::check_matching(given, method)?;
                let constants = options.paper.unwrap_or_default();
                Run::Rounded(paper::maximum_matching(given, method, &constants, control, stats)?)
            }
        })
    }

    fn finish(&self, mut multiplicity: Vec<i64>, control: &Control) -> Result<Budgeted<(CoveredMatching, u128)>> {
        engines::finish(self.capacities.problem(), &mut multiplicity, control).map(Ok)
    }

    fn prove(&self, exact: &CoveredMatching, control: &Control) -> Result<i128> {
        certificate::maximum_matching(self.given.problem, &exact.used, &exact.cover, control)
    }

    fn unscale(&self, exact: CoveredMatching, size: i128, _: &Control) -> Result<Attempt<Self::Problem>> {
        let CoveredMatching { used, cover } = exact;
        let pairs = used_pairs(self.given.problem.graph, &used);
        Ok(Attempt::Solved(ListedMatching { size, used, pairs, cover, stats: Stats::default() }))
    }
}

pub(super) fn used_pairs(graph: &BipartiteGraph, used: &[ArcFlow<i64>]) -> Vec<[u32; 2]> {
    used.iter().map(|used| [graph.rows()[used.arc as usize], graph.cols()[used.arc as usize]]).collect()
}
