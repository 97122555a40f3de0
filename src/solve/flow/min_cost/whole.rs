//! A minimum-cost flow whose amounts are whole already, as another problem's engine poses it.

use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::cost::check_optimal;
use crate::engines::central_path::long_step;
use crate::engines::cost::{self as engines, Optimum};
use crate::numbers::Amount;
use crate::policy::{self, Budgeted, CostEngine};
use crate::scale::CostProblem;
use crate::scale::cost::has_headroom;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Error, Result};

/// The `problem` must be feasible and leave engines their headroom. Capacities from `unbounded_from` up stand for none.
pub fn cheapest_whole_flow(
    problem: CostProblem<i128>,
    unbounded_from: i128,
    method: Method,
    control: &Control,
) -> Result<(Optimum<i128>, Stats)> {
    pipeline::solve(WholeCosts { problem, unbounded_from }, method, control)
}

pub(super) fn require_memory<A: Amount>(engine: CostEngine, problem: CostProblem<A>) -> Result<()> {
    let footprint = match engine {
        CostEngine::Search(_) => Footprint::cost_engine(size_of::<A>()),
        CostEngine::Feasibility | CostEngine::LongSteps => Footprint::PASS,
    };
    footprint.require(problem.supply.len(), problem.tails.len())
}

pub(super) fn run<A: Amount>(
    engine: CostEngine,
    problem: CostProblem<A>,
    control: &Control,
    stats: &mut Stats,
) -> Result<Run<Optimum<A>, Optimum<A>>> {
    match engine {
        CostEngine::Feasibility => test_feasibility(problem, control).map(|()| Run::GaveUp),
        CostEngine::Search(search) => engines::run(search, problem, control).map(Run::from),
        CostEngine::LongSteps => {
            long_step::min_cost_flow(problem, &|| test_feasibility(problem, control), control, stats).map(Run::Rounded)
        }
    }
}

/// The test is optional, so it is skipped if memory is short.
pub fn test_feasibility<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<()> {
    match engines::require_feasible_or_show(problem, control) {
        Err(Error::OutOfMemory(_)) => Ok(()),
        verdict => verdict,
    }
}

#[derive(Clone, Copy)]
struct WholeCosts<'a> {
    problem: CostProblem<'a, i128>,
    unbounded_from: i128,
}

impl Problem for WholeCosts<'_> {
    type Answer = Optimum<i128>;
    type Engine = CostEngine;

    fn choose(&self, method: Method, control: &Control) -> Result<Vec<CostEngine>> {
        policy::cost_engines(method, self.problem, control)
    }

    fn require_memory(&self, engine: CostEngine) -> Result<()> {
        require_memory(engine, self.problem)
    }

    fn scale(&self, engine: CostEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let CostProblem { tails, heads, capacity, cost, supply } = self.problem;
        let amounts = capacity.iter().chain(supply).map(|amount| amount.abs()).sum();
        let largest_cost = cost.iter().map(|cost| cost.abs()).max().unwrap_or(0);
        if !has_headroom::<i64>(amounts, largest_cost, supply.len()) {
            return pipeline.attempt(&Narrowed { given: *self, engine, problem: self.problem });
        }
        let [capacity, cost, supply] =
            &[capacity, cost, supply].map(|wide| Vec::from_iter(wide.iter().map(|&amount| amount as i64)));
        let problem = CostProblem { tails, heads, capacity, cost, supply };
        pipeline.attempt(&Narrowed { given: *self, engine, problem })
    }

    fn verify(&self, optimum: &Optimum<i128>, _: &Control) -> Result<()> {
        check_optimal(self.problem, self.unbounded_from, &optimum.flow, &optimum.potentials)
    }
}

struct Narrowed<'s, 'a, A> {
    given: WholeCosts<'a>,
    engine: CostEngine,
    problem: CostProblem<'s, A>,
}

impl<'a, A: Amount> ScaledProblem for Narrowed<'_, 'a, A> {
    type Problem = WholeCosts<'a>;
    type Rounded = Optimum<A>;
    type Exact = Optimum<A>;
    type Proof = ();

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Optimum<A>, Optimum<A>>> {
        run(self.engine, self.problem, control, stats)
    }

    fn finish(&self, mut start: Optimum<A>, control: &Control) -> Result<Budgeted<(Optimum<A>, u128)>> {
        let units = engines::finish(self.problem, &mut start.flow, &mut start.potentials, control)?;
        Ok(Ok((start, units)))
    }

    fn prove(&self, optimum: &Optimum<A>, _: &Control) -> Result<()> {
        let unbounded_from = A::from_i128(self.given.unbounded_from.min(A::MAX.to_i128()));
        check_optimal(self.problem, unbounded_from, &optimum.flow, &optimum.potentials)
    }

    fn unscale(&self, optimum: Optimum<A>, (): (), _: &Control) -> Result<Attempt<WholeCosts<'a>>> {
        let [flow, potentials] =
            [optimum.flow, optimum.potentials].map(|narrow| narrow.into_iter().map(A::to_i128).collect());
        Ok(Attempt::Solved(Optimum { flow, potentials }))
    }
}
