//! The stages that a transport and an assignment share, once their masses are whole.

use super::central_path::CentralPath;
use super::neighbours::between_neighbours;
use super::reading;
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::transport as certificate;
use crate::engines::transport::{self as engines, Rounds};
use crate::graph::PairCosts;
use crate::policy::{self, Budget, Budgeted, DenseEngine, TransportEngine};
use crate::scale::{Bottleneck, Plan, Potentials, RoughPotentials, TransportProblem, Volume};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};

/// The way back from a plan, for a problem that can be posed as a transport.
pub trait FromPlan: Problem {
    fn unscale(&self, plan: Plan<Potentials>, control: &Control) -> Result<Attempt<Self>>;

    /// A count of mass in the caller's numbers.
    fn count_out(&self, units: u128) -> u128 {
        units
    }
}

pub struct ScaledPairs<'a, P> {
    pub given: &'a P,
    pub problem: &'a TransportProblem<'a>,
    pub engine: DenseEngine,
}

/// A dense engine stores a few candidates for each row and column. The others ask for their own memory.
pub fn require_memory(engine: TransportEngine, costs: &PairCosts) -> Result<()> {
    let (rows, cols) = costs.shape();
    match engine {
        TransportEngine::Dense(DenseEngine::Line | DenseEngine::WithoutEmptyBins(_) | DenseEngine::Parts(_))
        | TransportEngine::Bottleneck(_) => Footprint::CANDIDATES.require(rows + cols, 0),
        TransportEngine::Dense(_) => Footprint::CANDIDATES.require(rows + cols, (rows * cols).min(16 * (rows + cols))),
        TransportEngine::Listed(_) => Ok(()),
    }
}

/// The proof that less than the `goal` can move, if that is so.
pub fn bottleneck(
    problem: &TransportProblem,
    goal: i128,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Option<Bottleneck>>> {
    let found = engines::bottleneck(problem, goal, budget, control)?;
    found.iter().flatten().try_for_each(|found| certificate::require_bottleneck(problem, found, control))?;
    Ok(found)
}

impl<P: FromPlan> ScaledProblem for ScaledPairs<'_, P> {
    type Problem = P;
    type Rounded = Plan<RoughPotentials>;
    type Exact = Plan<Potentials>;
    type Proof = ();

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Self::Exact, Self::Rounded>> {
        run(self.engine, self.problem, control, stats)
    }

    fn finish(&self, start: Self::Rounded, control: &Control) -> Result<Budgeted<(Self::Exact, u128)>> {
        engines::finish(self.problem, start, control)
    }

    fn prove(&self, plan: &Self::Exact, control: &Control) -> Result<()> {
        match self.engine {
            DenseEngine::WithoutEmptyBins(_) => certificate::require_optimal_where_empty(self.problem, plan, control),
            _ => certificate::require_optimal(self.problem, plan, control),
        }
    }

    fn unscale(&self, plan: Self::Exact, (): (), control: &Control) -> Result<Attempt<P>> {
        self.given.unscale(plan, control)
    }

    fn count_out(&self, units: u128) -> u128 {
        self.given.count_out(units)
    }
}

fn run(
    engine: DenseEngine,
    problem: &TransportProblem,
    control: &Control,
    stats: &mut Stats,
) -> Result<Run<Plan<Potentials>, Plan<RoughPotentials>>> {
    let (rows, cols) = problem.costs.shape();
    let rounds = || engines::estimate(problem, control).map(|start| Rounds::new(problem, start, control));
    let only_rows_may_rest = problem.is_optional == [true, false];
    let in_floats = match engine {
        DenseEngine::WithoutEmptyBins(method) => {
            let solve = |part: TransportProblem| {
                let costs = reading::gathered(&part.costs, control)?;
                solve_part(&TransportProblem { costs, ..part }, method, control, stats)
            };
            return engines::without_empty_bins(problem, solve, control).map(Run::from);
        }
        DenseEngine::Parts(method) => {
            let Volume::Largest(bottleneck) = &problem.volume else { unreachable!("the policy has seen it") };
            let solve = |part: TransportProblem| solve_part(&part, method, control, stats);
            return engines::across_bottleneck(problem, bottleneck, solve).map(Run::from);
        }
        DenseEngine::Line if only_rows_may_rest => {
            return Ok(engines::along_line(&problem.transposed(), control)?.map(|plan| plan.transposed(0.0)).into());
        }
        DenseEngine::Line => return engines::along_line(problem, control).map(Run::from),
        DenseEngine::Neighbours(method) => return between_neighbours(problem, method, control, stats).map(Run::Exact),
        DenseEngine::Candidates => return rounds()?.exactly().map(Run::from),
        DenseEngine::LongSteps => rounds()?.roughly(&mut CentralPath { problem, stats })?,
        DenseEngine::Cover(budget) => engines::edge_cover(problem, budget, control)?,
        DenseEngine::Layers => Ok(engines::by_layers(problem, control)?),
        DenseEngine::Paths(budget) if rows <= cols && !only_rows_may_rest => engines::assign(problem, budget, control)?,
        DenseEngine::Paths(budget) => {
            engines::assign(&problem.transposed(), budget, control)?.map(|plan| plan.transposed(problem.limit))
        }
    };
    Ok(match in_floats {
        Ok(plan) if engines::is_exact(problem, &plan) => Run::Exact(engines::settled(problem, plan)),
        Ok(plan) => Run::Rounded(plan),
        Err(_) => Run::GaveUp,
    })
}

/// Takes a part of a transport through the pipeline.
fn solve_part(
    part: &TransportProblem,
    method: Method,
    control: &Control,
    stats: &mut Stats,
) -> Result<Budgeted<Plan<Potentials>>> {
    Ok(pipeline::solve_or_give_up(Part(part), method, control)?.map(|(plan, own)| {
        stats.absorb(own);
        plan
    }))
}

struct Part<'a>(&'a TransportProblem<'a>);

impl Problem for Part<'_> {
    type Answer = Plan<Potentials>;
    type Engine = DenseEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<DenseEngine>> {
        Ok(policy::dense_engines(method, self.0).collect())
    }

    fn require_memory(&self, engine: DenseEngine) -> Result<()> {
        require_memory(TransportEngine::Dense(engine), &self.0.costs)
    }

    fn scale(&self, engine: DenseEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        pipeline.attempt(&ScaledPairs { given: self, problem: self.0, engine })
    }

    fn verify(&self, plan: &Plan<Potentials>, _: &Control) -> Result<()> {
        certificate::left_by(self.0, &plan.shipments).map(drop)
    }
}

impl FromPlan for Part<'_> {
    fn unscale(&self, plan: Plan<Potentials>, _: &Control) -> Result<Attempt<Self>> {
        Ok(Attempt::Solved(plan))
    }
}
