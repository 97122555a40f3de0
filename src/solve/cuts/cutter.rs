//! Answers a query by a local search, or where that will not do, by a solve over the whole graph.

use std::cell::RefCell;
use std::sync::Mutex;

use super::ManyCutsOptions;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::{self, require};
use crate::certificate::local::LocalChecker;
use crate::engines::flow::local::{self, LocalBuffers};
use crate::graph::Graph;
use crate::graph::incidence::{Incidence, Links};
use crate::numbers::Total;
use crate::policy::{self, Budget, Budgeted, Engine, QueryEngine, Size};
use crate::scale::query::{CutQuery, Far, Shore, SparseFlow};
use crate::solve::flow::maximum::{self, FlowOptions};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Error, Result};

const NO_BOUND: Total = Total::Float(f64::INFINITY);

/// A minimum cut of finite value.
pub struct FoundCut {
    pub value: Total,
    pub shore: Shore,
}

pub fn is_less(value: Total, limit: Option<Total>) -> bool {
    match (value, limit) {
        (Total::Int(value), Some(Total::Int(limit))) => value < limit,
        _ => value.to_f64() < limit.map_or(f64::INFINITY, Total::to_f64),
    }
}

#[derive(Clone, Copy)]
pub struct Cutter<'a> {
    graph: &'a Graph,
    pub incidence: &'a Incidence,
    spare: &'a SpareBuffers,
    options: ManyCutsOptions,
    control: &'a Control<'a>,
}

struct Buffers {
    search: LocalBuffers,
    checker: LocalChecker,
}

/// The buffers of earlier searches on one graph, wiped clean, so that a later one need not pass over the graph. Nobody
/// waits for them, since a forked child may have inherited the lock.
#[derive(Default)]
pub struct SpareBuffers(Mutex<Vec<Buffers>>);

/// One thread's buffers, which become spare if they are clean.
pub struct Bench<'a> {
    spare: &'a SpareBuffers,
    buffers: RefCell<Option<Buffers>>,
    control: Control<'a>,
}

impl Drop for Bench<'_> {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.spare.0.try_lock() {
            spare.extend(self.buffers.take());
        }
    }
}

impl<'a> Cutter<'a> {
    pub fn new(
        graph: &'a Graph,
        spare: &'a SpareBuffers,
        options: ManyCutsOptions,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        control.check()?;
        Ok(Self { graph, incidence: graph.incidence(control)?, spare, options, control })
    }

    pub fn counts_floats(&self) -> bool {
        self.incidence.scale.are_floats
    }

    /// The statistics of no query yet.
    pub fn fresh_stats(&self) -> Stats {
        let first = policy::query_engines(self.options.method, self.size())[0];
        Stats { method: first.method(), engine: first.name(), ..Stats::default() }
    }

    pub fn bench(&self) -> Bench<'a> {
        let buffers = self.spare.0.try_lock().ok().and_then(|mut spare| spare.pop());
        Bench { spare: self.spare, buffers: RefCell::new(buffers), control: self.control.for_one_of_many() }
    }

    /// What `keep` makes of each query's answer, worked out on all threads.
    pub fn answer_all<R: Send>(
        &self,
        queries: Vec<CutQuery>,
        keep: impl Fn(Option<FoundCut>) -> R + Sync,
        stats: &mut Stats,
    ) -> Result<Vec<R>> {
        let control = self.control.with_default_threads(policy::threads_for_queries(self.size(), queries.len()));
        let answer = |bench: &mut Bench, query| self.answer(query, bench).map(|(cut, stats)| (keep(cut), stats));
        let answers = control.share_out(queries, || self.bench(), answer)?;
        Ok(answers.into_iter().inspect(|(_, own)| stats.include(own)).map(|(kept, _)| kept).collect())
    }

    /// A minimum cut, unless it is unbounded or reaches the query's limit.
    pub fn answer(&self, query: CutQuery, bench: &mut Bench) -> Result<(Option<FoundCut>, Stats)> {
        let problem = GivenQuery { cutter: self, query, buffers: &bench.buffers };
        let (answer, stats) = pipeline::solve(problem, self.options.method, &bench.control)?;
        Ok((answer.cut.filter(|cut| is_less(cut.value, query.limit)), stats))
    }

    fn size(&self) -> Size {
        Size { vertices: self.graph.n(), arcs: self.graph.m() }
    }
}

#[derive(Clone, Copy)]
struct GivenQuery<'a> {
    cutter: &'a Cutter<'a>,
    query: CutQuery<'a>,
    /// Those of the thread, while they are clean.
    buffers: &'a RefCell<Option<Buffers>>,
}

struct QueryAnswer {
    /// There is none if the flow has reached the query's limit, or is unbounded.
    cut: Option<FoundCut>,
    /// The value of that flow, which is infinite if it stands for no bound.
    flow_value: Total,
}

impl GivenQuery<'_> {
    fn over_whole_graph(&self, method: Method, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let (graph, query) = (self.cutter.graph, self.query);
        let vertices = 0..graph.n() as u32;
        let near = vec![query.near];
        let far = match query.far {
            Far::One(far) => vec![far],
            Far::Earlier(_) => vertices.clone().filter(|&vertex| query.is_far(vertex)).collect(),
        };
        let (sources, sinks) = if query.outwards { (near, far) } else { (far, near) };
        let options = FlowOptions { method, paper: self.cutter.options.paper, ..FlowOptions::default() };
        match maximum::minimum_cut(graph, &sources, &sinks, options, &pipeline.control) {
            Ok(cut) => {
                let vertices = vertices.filter(|&vertex| cut.source_side[vertex as usize]).collect();
                let found = FoundCut { value: cut.value, shore: Shore { vertices, is_source_side: true } };
                Ok(pipeline.adopt(QueryAnswer { cut: Some(found), flow_value: cut.value }, cut.stats))
            }
            Err(Error::Unbounded { .. }) => {
                Ok(pipeline.adopt(QueryAnswer { cut: None, flow_value: NO_BOUND }, self.cutter.fresh_stats()))
            }
            Err(error) => Err(error),
        }
    }
}

impl Problem for GivenQuery<'_> {
    type Answer = QueryAnswer;
    type Engine = QueryEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<QueryEngine>> {
        Ok(policy::query_engines(method, self.cutter.size()))
    }

    fn require_memory(&self, engine: QueryEngine) -> Result<()> {
        match engine {
            QueryEngine::Local(_) if self.buffers.borrow().is_some() => Ok(()),
            _ => Footprint::PASS.require(self.cutter.graph.n(), self.cutter.graph.m()),
        }
    }

    /// The capacities were counted once for all queries, so only the limit is left to count.
    fn scale(&self, engine: QueryEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let budget = match engine {
            QueryEngine::Local(budget) => budget,
            QueryEngine::WholeGraph(method) => return self.over_whole_graph(method, pipeline),
        };
        let (n, scale) = (self.cutter.graph.n(), self.cutter.incidence.scale);
        let limit = self.query.limit.map_or(scale.ceiling, |limit| scale.up(limit));
        let fresh = || Buffers { search: LocalBuffers::new(n), checker: LocalChecker::new(n) };
        let buffers = RefCell::new(self.buffers.take().unwrap_or_else(fresh));
        let scaled = ScaledQuery { given: *self, limit, budget, buffers };
        let attempt = pipeline.attempt(&scaled)?;
        self.buffers.replace(Some(scaled.buffers.into_inner()));
        Ok(attempt)
    }

    fn verify(&self, answer: &QueryAnswer, _: &Control) -> Result<()> {
        match &answer.cut {
            Some(cut) => given::ties::is_proved(cut.value, answer.flow_value, 0.0),
            None => require(!is_less(answer.flow_value, self.query.limit), || "the flow is less than its limit".into()),
        }
    }
}

struct ScaledQuery<'a> {
    given: GivenQuery<'a>,
    limit: i128,
    budget: Budget,
    buffers: RefCell<Buffers>,
}

impl<'a> ScaledProblem for ScaledQuery<'a> {
    type Problem = GivenQuery<'a>;
    type Rounded = std::convert::Infallible;
    type Exact = SparseFlow;
    /// The units of the flow.
    type Proof = i128;

    fn run(&self, control: &Control, _: &mut Stats) -> Result<Run<SparseFlow, Self::Rounded>> {
        let incidence = self.given.cutter.incidence;
        let asked = (self.given.query, self.limit);
        let buffers = &mut self.buffers.borrow_mut().search;
        Ok(Run::from(match &incidence.links {
            Links::I32(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
            Links::I64(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
            Links::I128(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
        }))
    }

    fn finish(&self, rounded: Self::Rounded, _: &Control) -> Result<Budgeted<(SparseFlow, u128)>> {
        match rounded {}
    }

    fn prove(&self, flow: &SparseFlow, _: &Control) -> Result<i128> {
        let Cutter { graph, incidence, .. } = self.given.cutter;
        self.buffers.borrow_mut().checker.flow_value(graph, incidence, self.given.query, &flow.amounts)
    }

    fn unscale(&self, flow: SparseFlow, units: i128, _: &Control) -> Result<Attempt<GivenQuery<'a>>> {
        let Cutter { graph, incidence, .. } = self.given.cutter;
        let scale = incidence.scale;
        let flow_value = if units >= scale.ceiling { NO_BOUND } else { scale.value_out(units) };
        let Some(shore) = flow.shore else { return Ok(Attempt::Solved(QueryAnswer { cut: None, flow_value })) };
        // The unit serves the whole graph, and a cut tree needs many more digits of each cut than it shows.
        if !scale.is_exact && units >> 70 < graph.m() as i128 {
            return Ok(Attempt::GaveUp);
        }
        let value = self.buffers.borrow_mut().checker.cut_capacity(graph, incidence, self.given.query, &shore)?;
        let value = if scale.are_floats { Total::Float(value.to_f64()) } else { value };
        Ok(Attempt::Solved(QueryAnswer { cut: Some(FoundCut { value, shore }), flow_value }))
    }
}
