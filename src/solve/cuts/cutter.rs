//! Answers a query by a local search, or where that will not do, by a solve over the whole graph.

use std::cell::RefCell;

use super::ManyCutsOptions;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::flow::ACCURACY;
use crate::certificate::given::require;
use crate::certificate::local::LocalChecker;
use crate::engines::flow::local::{self, LocalBuffers};
use crate::graph::Graph;
use crate::graph::incidence::{Incidence, Links};
use crate::numbers::Total;
use crate::policy::{self, Budget, Engine, Size};
use crate::scale::query::{CutQuery, Far, Shore, SparseFlow};
use crate::solve::flow::maximum::{self, FlowOptions};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Error, Result};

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
    options: ManyCutsOptions,
    control: &'a Control<'a>,
}

struct Buffers {
    search: LocalBuffers,
    checker: LocalChecker,
}

/// One thread's buffers, which go back to the graph if they are clean.
pub struct Bench<'a> {
    incidence: &'a Incidence,
    buffers: Option<Box<Buffers>>,
    control: Control<'a>,
}

impl Drop for Bench<'_> {
    fn drop(&mut self) {
        if let Some(buffers) = self.buffers.take() {
            self.incidence.keep_spare(buffers);
        }
    }
}

impl<'a> Cutter<'a> {
    pub fn new(graph: &'a Graph, options: ManyCutsOptions, control: &'a Control<'a>) -> Result<Self> {
        control.check()?;
        Ok(Self { graph, incidence: graph.incidence(control)?, options, control })
    }

    pub fn counts_floats(&self) -> bool {
        self.incidence.scale.are_floats
    }

    /// The statistics of no query yet.
    pub fn fresh_stats(&self) -> Stats {
        let method = if self.options.method == Method::Auto { Method::Combinatorial } else { self.options.method };
        Stats { method, ..Stats::default() }
    }

    pub fn bench(&self) -> Bench<'a> {
        Bench {
            incidence: self.incidence,
            buffers: self.incidence.take_spare(),
            control: self.control.for_one_of_many(),
        }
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
        if let Some(budget) = policy::local_search_budget(self.options.method, self.size()) {
            let n = self.graph.n();
            let fresh = || {
                Footprint::PASS
                    .require(n, self.graph.m())
                    .map(|()| Buffers { search: LocalBuffers::new(n), checker: LocalChecker::new(n) }.into())
            };
            let mut buffers = bench.buffers.take().map_or_else(fresh, Ok)?;
            let problem = LocalCut { cutter: self, query, budget, buffers: &RefCell::new(&mut buffers) };
            let (answer, stats) = pipeline::solve(problem, Method::Combinatorial, &bench.control)?;
            bench.buffers = Some(buffers);
            match answer {
                LocalAnswer::Cut(cut, _) => {
                    return Ok((Some(cut).filter(|cut| is_less(cut.value, query.limit)), stats));
                }
                LocalAnswer::AtLimit(_) => return Ok((None, stats)),
                LocalAnswer::Unsettled => {}
            }
        }
        self.answer_over_whole_graph(query, &bench.control)
    }

    fn answer_over_whole_graph(&self, query: CutQuery, control: &Control) -> Result<(Option<FoundCut>, Stats)> {
        let (n, near) = (self.graph.n() as u32, vec![query.near]);
        let far = if let Far::One(far) = query.far {
            vec![far]
        } else {
            (0..n).filter(|&vertex| query.is_far(vertex)).collect()
        };
        let (sources, sinks) = if query.outwards { (near, far) } else { (far, near) };
        let options = FlowOptions { method: self.options.method, paper: self.options.paper, ..FlowOptions::default() };
        match maximum::minimum_cut(self.graph, &sources, &sinks, options, control) {
            Ok(cut) => {
                let vertices = (0..n).filter(|&vertex| cut.source_side[vertex as usize]).collect();
                let found = FoundCut { value: cut.value, shore: Shore { vertices, is_source_side: true } };
                Ok((is_less(cut.value, query.limit).then_some(found), cut.stats))
            }
            Err(Error::Unbounded { .. }) => Ok((None, self.fresh_stats())),
            Err(error) => Err(error),
        }
    }

    fn size(&self) -> Size {
        Size { vertices: self.graph.n(), arcs: self.graph.m() }
    }
}

#[derive(Clone, Copy)]
struct LocalCut<'a> {
    cutter: &'a Cutter<'a>,
    query: CutQuery<'a>,
    budget: Budget,
    buffers: &'a RefCell<&'a mut Box<Buffers>>,
}

/// With the units of the flow that proves it.
enum LocalAnswer {
    Cut(FoundCut, i128),
    AtLimit(i128),
    /// The search spent its budget, or the cut is too small for the unit that serves the whole graph.
    Unsettled,
}

impl LocalCut<'_> {
    fn limit(&self) -> i128 {
        let scale = self.cutter.incidence.scale;
        self.query.limit.map_or(scale.ceiling, |limit| scale.up(limit))
    }

    fn is_accurate(&self, value: Total, units: i128) -> bool {
        match self.cutter.incidence.scale.value_out(units) {
            Total::Float(proved) => (value.to_f64() - proved).abs() <= ACCURACY * proved,
            proved => value == proved,
        }
    }
}

impl Problem for LocalCut<'_> {
    type Answer = LocalAnswer;

    /// The buffers are there already.
    fn size(&self) -> Size {
        Size { vertices: 0, arcs: 0 }
    }

    fn footprint(&self, _: Method) -> Footprint {
        Footprint::PASS
    }

    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        pipeline.attempt(self).map(|attempt| match attempt {
            Attempt::GaveUp => Attempt::Solved(LocalAnswer::Unsettled),
            attempt => attempt,
        })
    }

    fn verify(&self, answer: &LocalAnswer, _: &Control) -> Result<()> {
        let holds = match *answer {
            LocalAnswer::Cut(FoundCut { value, .. }, units) => self.is_accurate(value, units),
            LocalAnswer::AtLimit(units) => units >= self.limit(),
            LocalAnswer::Unsettled => true,
        };
        require(holds, || "the flow is less than its cut or its limit".into())
    }
}

impl ScaledProblem for LocalCut<'_> {
    type Problem = Self;
    type Combinatorial = ();
    type Rounded = std::convert::Infallible;
    type Exact = SparseFlow;
    type Proof = i128;

    fn choose(&self, _: Method, _: &Control) -> Result<Engine<()>> {
        Ok(Engine::Combinatorial(()))
    }

    fn run(&self, _: Engine<()>, control: &Control, _: &mut Stats) -> Result<Run<Self>> {
        let (incidence, asked, buffers) =
            (self.cutter.incidence, (self.query, self.limit()), &mut self.buffers.borrow_mut().search);
        let found = match &incidence.links {
            Links::I32(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
            Links::I64(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
            Links::I128(links) => local::maximise((incidence, links), asked, self.budget, buffers, control)?,
        };
        Ok(found.map_or(Run::GaveUp, Run::Exact))
    }

    fn finish(&self, rounded: Self::Rounded, _: &Control) -> Result<(SparseFlow, u128)> {
        match rounded {}
    }

    fn prove(&self, flow: &SparseFlow, _: &Control) -> Result<i128> {
        self.buffers.borrow_mut().checker.flow_value(
            self.cutter.graph,
            self.cutter.incidence,
            self.query,
            &flow.amounts,
        )
    }

    fn unscale(&self, flow: SparseFlow, units: i128, _: &Control) -> Result<Attempt<Self>> {
        let (Cutter { graph, incidence, .. }, Some(shore)) = (self.cutter, flow.shore) else {
            return Ok(Attempt::Solved(LocalAnswer::AtLimit(units)));
        };
        let value = self.buffers.borrow_mut().checker.cut_capacity(graph, incidence, self.query, &shore)?;
        Ok(Attempt::Solved(match incidence.scale.are_floats {
            // A cut tree needs many more digits of each cut than it shows.
            true if !incidence.scale.is_exact && units >> 70 < graph.m() as i128 => LocalAnswer::Unsettled,
            true => LocalAnswer::Cut(FoundCut { value: Total::Float(value.to_f64()), shore }, units),
            false => LocalAnswer::Cut(FoundCut { value, shore }, units),
        }))
    }
}
