//! Maximum and perfect bipartite b-matching.

use super::unmatchable::{MatchingFill, require_filled};
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::base::sieve::for_each_nonzero;
use crate::certificate::matching as certificate;
use crate::engines::central_path::long_step;
use crate::engines::matching as engines;
use crate::graph::{BipartiteGraph, Cover, MatchingProblem};
use crate::policy::{self, Budgeted, Engine, MatchingEngine, Size};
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
    options.initial.map_or(Ok(0), |initial| largest_count("initial", initial, problem.graph.m()))?;
    let (matching, stats) = pipeline::solve(GivenMatching { problem, options }, options.method, control)?;
    Ok(Matching { stats, ..matching })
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
    type Answer = Matching;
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
    fn verify(&self, matching: &Matching, _: &Control) -> Result<()> {
        certificate::lists_used_edges(self.problem.graph, &matching.multiplicity, &matching.pairs)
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
    type Exact = (Vec<i64>, Cover);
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
                let mut multiplicity = vec![0; given.graph.m()];
                let cover = engines::maximise(problem, search, &mut multiplicity, &[], control)?;
                Run::Exact((multiplicity, cover))
            }
            (MatchingEngine::LongSteps, _) => Run::Rounded(long_step::maximum_matching(problem, control, stats)?),
            (MatchingEngine::ShortSteps(method), _) => {
                paper::check_matching(given, method)?;
                let constants = options.paper.unwrap_or_default();
                Run::Rounded(paper::maximum_matching(given, method, &constants, control, stats)?)
            }
        })
    }

    fn finish(&self, mut multiplicity: Vec<i64>, control: &Control) -> Result<Budgeted<(Self::Exact, u128)>> {
        let (units, cover) = engines::finish(self.capacities.problem(), &mut multiplicity, control)?;
        Ok(Ok(((multiplicity, cover), units)))
    }

    fn prove(&self, (multiplicity, cover): &Self::Exact, control: &Control) -> Result<i128> {
        certificate::maximum_matching(self.given.problem, multiplicity, cover, control)
    }

    fn unscale(&self, (multiplicity, cover): Self::Exact, size: i128, _: &Control) -> Result<Attempt<Self::Problem>> {
        let pairs = used_pairs(self.given.problem.graph, &multiplicity, size);
        Ok(Attempt::Solved(Matching { size, multiplicity, pairs, cover, stats: Stats::default() }))
    }
}

pub(super) fn used_pairs(graph: &BipartiteGraph, multiplicity: &[i64], size: i128) -> Vec<[u32; 2]> {
    let mut pairs = Vec::with_capacity(size.min(graph.m() as i128) as usize);
    for_each_nonzero(multiplicity, |edge| pairs.push([graph.rows()[edge], graph.cols()[edge]]));
    pairs
}
