//! Maximum flow and minimum cut.

use std::borrow::Cow;

use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::flow::{self as certificate, ProvedCut};
use crate::certificate::given;
use crate::engines::central_path::long_step;
use crate::engines::flow::{self as engines, FlowAndCut, FlowGoal, Initial};
pub use crate::engines::flow::{Paths, Side, paths};
use crate::graph::Graph;
use crate::graph::terminals::Terminals;
use crate::numbers::sparse::SparseNumbers;
use crate::numbers::{Amount, Numbers, Total, Width};
use crate::policy::{self, Budgeted, Engine, FlowEngine, Size};
use crate::scale::FlowProblem;
use crate::scale::capacity::{CapacityScale, FirstFlow};
use crate::scale::cut_tiers::CutTier;
use crate::solve::paper::{self, PaperOptions};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};

/// How to find a flow or a cut.
#[derive(Clone, Copy, Debug, Default)]
pub struct FlowOptions<'a> {
    /// The method.
    pub method: Method,
    /// Which minimum cut to give, where there are several.
    pub side: Side,
    /// A flow to start from, such as the answer before a small change. It need not fit the capacities or
    /// be conserved. The methods that follow the central path start at its centre and make no use of it.
    pub initial: Option<&'a Numbers>,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<PaperOptions>,
}

/// The arcs of least total capacity that part the sources from the sinks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MinimumCut {
    /// Their total capacity.
    pub value: Total,
    /// For each vertex, whether it is on the side of the sources.
    pub source_side: Vec<bool>,
    /// The arcs that leave the source side, in order.
    pub cut_arcs: Vec<u32>,
    /// Where vertices have capacities, those that the cut takes. They are not on the source side.
    pub cut_vertices: Vec<u32>,
    /// What the solve did.
    pub stats: Stats,
}

/// A maximum flow and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaximumFlow {
    /// One amount for each arc. On an undirected edge, a negative one runs from head to tail. It has no cycle, and so
    /// is the sum of its [`paths`].
    pub flow: Numbers,
    /// The cut that proves the flow maximum, with the value of both.
    pub cut: MinimumCut,
}

/// The most flow that can go from `sources` to `sinks`.
///
/// Fails with [`Error::Unbounded`](crate::Error::Unbounded) if unbounded arcs lead from one to the other.
pub fn maximum_flow(
    graph: &Graph,
    sources: &[u32],
    sinks: &[u32],
    options: FlowOptions,
    control: &Control,
) -> Result<MaximumFlow> {
    let (flow, cut) = sparse_flow(graph, (sources, sinks), options, control)?;
    Ok(MaximumFlow { flow: flow.dense(), cut })
}

/// [`maximum_flow`], with amounts only for the arcs in use.
pub fn sparse_flow(
    graph: &Graph,
    terminals: (&[u32], &[u32]),
    options: FlowOptions,
    control: &Control,
) -> Result<(SparseNumbers, MinimumCut)> {
    let (flow, cut) = solve(graph, terminals, options, Wanted::Flow, control)?;
    Ok((flow.expect("a flow was asked for"), cut))
}

/// The cut of [`maximum_flow`], without the work that only a flow needs.
pub fn minimum_cut(
    graph: &Graph,
    sources: &[u32],
    sinks: &[u32],
    options: FlowOptions,
    control: &Control,
) -> Result<MinimumCut> {
    Ok(solve(graph, (sources, sinks), options, Wanted::Cut, control)?.1)
}

/// [`minimum_cut`], and the amounts that fill it. They are within the capacities, but need not be conserved.
pub fn filled_cut(
    graph: &Graph,
    terminals: (&[u32], &[u32]),
    options: FlowOptions,
    control: &Control,
) -> Result<(Numbers, MinimumCut)> {
    let (amounts, cut) = solve(graph, terminals, options, Wanted::FilledCut, control)?;
    Ok((amounts.expect("they were asked for").dense(), cut))
}

/// Gives the vertices that a rounded cut left undecided their exact sides.
pub fn settle(tier: CutTier, source_side: &mut [bool], side: Side, control: &Control) -> Result<()> {
    let options = FlowOptions { method: Method::Combinatorial, side, ..FlowOptions::default() };
    let cut = minimum_cut(&tier.network, &[CutTier::SOURCE], &[CutTier::SINK], options, &control.for_one_of_many())?;
    tier.write_sides(&cut.source_side, source_side);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Cut,
    FilledCut,
    Flow,
}

fn solve(
    graph: &Graph,
    (sources, sinks): (&[u32], &[u32]),
    options: FlowOptions,
    wanted: Wanted,
    control: &Control,
) -> Result<(Option<SparseNumbers>, MinimumCut)> {
    Footprint::PASS.require(graph.n(), 0)?;
    let terminals = &Terminals::new(graph.n(), sources, sinks)?;
    options.initial.map_or(Ok(()), |initial| initial.require_finite("initial_flow", graph.m()))?;
    let problem = GivenFlow {
        graph,
        terminals,
        options,
        wanted,
        goal: FlowGoal { side: options.side, conserved: wanted == Wanted::Flow },
    };
    let ((flow, cut), stats) = pipeline::solve(problem, options.method, control)
        .map_err(|error| given::unbounded::proved_path(graph, terminals, error))?;
    Ok((flow, MinimumCut { stats, ..cut }))
}

#[derive(Clone, Copy)]
struct GivenFlow<'a> {
    graph: &'a Graph,
    terminals: &'a Terminals,
    options: FlowOptions<'a>,
    wanted: Wanted,
    goal: FlowGoal,
}

impl Problem for GivenFlow<'_> {
    type Answer = (Option<SparseNumbers>, MinimumCut);
    type Engine = FlowEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<FlowEngine>> {
        Ok(policy::flow_engines(method))
    }

    fn require_memory(&self, engine: FlowEngine) -> Result<()> {
        Footprint::of(engine.method()).require(self.graph.n(), self.graph.m())
    }

    fn threads(&self, engine: FlowEngine) -> Option<usize> {
        policy::threads_without_costs(engine.method(), Size { vertices: self.graph.n(), arcs: self.graph.m() })
    }

    fn scale(&self, engine: FlowEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        if let FlowEngine::ShortSteps(method) = engine {
            paper::check_flow(self.graph, method)?;
        }
        let control = &pipeline.control;
        let start = match engine {
            FlowEngine::Routing(_) if self.options.initial.is_none() => FirstFlow::Empty,
            FlowEngine::LongSteps => FirstFlow::Central,
            _ => FirstFlow::Any,
        };
        let scale = CapacityScale::new(self.graph, self.terminals, start, control)?;
        match scale.width {
            Width::I32 => pipeline.attempt(&ScaledFlow::<i32>::new(*self, engine, scale, control)),
            Width::I64 => pipeline.attempt(&ScaledFlow::<i64>::new(*self, engine, scale, control)),
            Width::I128 => pipeline.attempt(&ScaledFlow::<i128>::new(*self, engine, scale, control)),
        }
    }

    fn verify(&self, (flow, cut): &Self::Answer, control: &Control) -> Result<()> {
        given::flow::cut_has_value(self.graph, &cut.cut_arcs, cut.value)?;
        flow.as_ref()
            .filter(|_| self.goal.conserved)
            .map_or(Ok(()), |flow| given::flow::flow_has_value(self.graph, self.terminals, flow, cut.value, control))
    }
}

struct ScaledFlow<'a, A: Amount> {
    given: GivenFlow<'a>,
    engine: FlowEngine,
    scale: CapacityScale<'a>,
    capacity: Cow<'a, [A]>,
}

impl<'a, A: Amount> ScaledFlow<'a, A> {
    fn new(given: GivenFlow<'a>, engine: FlowEngine, scale: CapacityScale<'a>, control: &Control) -> Self {
        Self { given, engine, capacity: scale.capacities(control), scale }
    }

    fn problem(&self) -> FlowProblem<'_, A> {
        FlowProblem { graph: self.given.graph, capacity: &self.capacity, terminals: self.given.terminals }
    }
}

impl<'a, A: Amount> ScaledProblem for ScaledFlow<'a, A> {
    type Problem = GivenFlow<'a>;
    type Rounded = Vec<A>;
    type Exact = FlowAndCut<A>;
    type Proof = ProvedCut;

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<FlowAndCut<A>, Vec<A>>> {
        let (problem, options) = (self.problem(), self.given.options);
        Ok(match self.engine {
            FlowEngine::Routing(budget) => {
                let start = match options.initial {
                    Some(initial) => Initial::Flow(self.scale.flow_in(initial, &self.capacity)),
                    None => Initial::Empty(self.scale.exact_unit()),
                };
                let found = engines::maximise(problem, start, self.given.goal, budget, control)?;
                found.inspect(|found| stats.engine = found.engine).into()
            }
            FlowEngine::LongSteps => Run::Rounded(long_step::maximum_flow(problem, control, stats)?),
            FlowEngine::ShortSteps(method) => {
                Run::Rounded(paper::maximum_flow(problem, method, &options.paper.unwrap_or_default(), control, stats)?)
            }
        })
    }

    fn finish(&self, rounded: Vec<A>, control: &Control) -> Result<Budgeted<(FlowAndCut<A>, u128)>> {
        engines::finish(self.problem(), rounded, self.given.goal, control).map(Ok)
    }

    fn prove(&self, exact: &FlowAndCut<A>, control: &Control) -> Result<ProvedCut> {
        let ranks = self.given.goal.conserved.then(|| exact.ranks.as_deref().unwrap_or_default());
        certificate::minimum_cut(self.problem(), &exact.flow, ranks, &exact.source_side, control)
    }

    fn unscale(&self, exact: FlowAndCut<A>, cut: ProvedCut, control: &Control) -> Result<Attempt<GivenFlow<'a>>> {
        let value = self.scale.value_out(cut.capacity)?;
        let flow = (self.given.wanted != Wanted::Cut).then(|| self.scale.flow_out(&exact.flow)).transpose()?;
        let mut source_side = exact.source_side;
        let mut cut_arcs = cut.arcs;
        if let Some(unit) = self.scale.rounding_unit()
            && let Some(tier) =
                CutTier::of_graph(self.problem(), unit, &self.problem().dense(&exact.flow), &source_side, control)?
        {
            settle(tier, &mut source_side, self.given.goal.side, control)?;
            cut_arcs = self.given.graph.arcs_leaving(&source_side);
        }
        let cut = MinimumCut { value, source_side, cut_arcs, cut_vertices: Vec::new(), stats: Stats::default() };
        Ok(Attempt::Solved((flow, cut)))
    }

    fn count_out(&self, units: u128) -> u128 {
        self.scale.count_out(units)
    }
}
