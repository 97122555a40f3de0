//! Maximum and perfect bipartite b-matching.

use super::unmatchable::{MatchingFill, require_filled};
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::matching::{self as certificate, Cover};
use crate::engines::central_path::long_step;
use crate::engines::matching as engines;
use crate::graph::{BipartiteGraph, MatchingProblem};
use crate::policy::{self, Engine, Size};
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

    fn size(&self) -> Size {
        Size { vertices: self.problem.graph.n(), arcs: self.problem.graph.m() }
    }

    fn footprint(&self, method: Method) -> Footprint {
        Footprint::of(method)
    }

    fn threads(&self, method: Method) -> Option<usize> {
        policy::threads_without_costs(method, self.size())
    }

    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        pipeline.attempt(&ScaledMatching { given: *self, capacities: MatchingCapacities::new(self.problem)? })
    }

    /// Multiplicities are never scaled, and their proof has used the caller's own capacities.
    fn verify(&self, _: &Matching, _: &Control) -> Result<()> {
        Ok(())
    }
}

struct ScaledMatching<'a> {
    given: GivenMatching<'a>,
    capacities: MatchingCapacities<'a>,
}

impl<'a> ScaledProblem for ScaledMatching<'a> {
    type Problem = GivenMatching<'a>;
    type Combinatorial = ();
    type Rounded = Vec<i64>;
    type Exact = (Vec<i64>, Cover);
    /// The size.
    type Proof = i128;

    fn choose(&self, method: Method, _: &Control) -> Result<Engine<()>> {
        policy::matching_engine(method)
    }

    fn run(&self, engine: Engine<()>, control: &Control, stats: &mut Stats) -> Result<Run<Self>> {
        let (problem, GivenMatching { problem: given, options }) = (self.capacities.problem(), self.given);
        Ok(match (engine, options.initial) {
            (Engine::Combinatorial(()), Some(initial)) => Run::Exact(self.finish(initial.to_vec(), control)?.0),
            (Engine::Combinatorial(()), None) => {
                let mut multiplicity = vec![0; given.graph.m()];
                let cover = engines::maximise(problem, &mut multiplicity, control)?;
                Run::Exact((multiplicity, cover))
            }
            (Engine::LongSteps, _) => Run::Rounded(long_step::maximum_matching(problem, control, stats)?),
            (Engine::ShortSteps(method), _) => {
                paper::check_matching(given, method)?;
                Run::Rounded(paper::maximum_matching(
                    given,
                    method,
                    &options.paper.unwrap_or_default(),
                    control,
                    stats,
                )?)
            }
        })
    }

    fn finish(&self, mut multiplicity: Vec<i64>, control: &Control) -> Result<(Self::Exact, u128)> {
        let (units, cover) = engines::finish(self.capacities.problem(), &mut multiplicity, control)?;
        Ok(((multiplicity, cover), units))
    }

    fn prove(&self, (multiplicity, cover): &Self::Exact, control: &Control) -> Result<i128> {
        certificate::maximum_matching(self.given.problem, multiplicity, cover, control)
    }

    fn unscale(&self, (multiplicity, cover): Self::Exact, size: i128, _: &Control) -> Result<Attempt<Self::Problem>> {
        let pairs = used_pairs(self.given.problem.graph, &multiplicity, size);
        Ok(Attempt::Solved(Matching { size, multiplicity, pairs, cover, stats: Stats::default() }))
    }
}

/// Whether an edge is used is a coin toss, so each is written before that is known.
pub(super) fn used_pairs(graph: &BipartiteGraph, multiplicity: &[i64], size: i128) -> Vec<[u32; 2]> {
    let (mut pairs, mut len) = (vec![[0; 2]; size.min(graph.m() as i128) as usize + 1], 0);
    for ((&row, &col), &count) in graph.rows().iter().zip(graph.cols()).zip(multiplicity) {
        pairs[len] = [row, col];
        len += usize::from(count > 0);
    }
    pairs.truncate(len);
    pairs
}
