//! The stages that a transport and an assignment share, once their masses are whole.

use super::central_path::CentralPath;
use super::neighbours::between_neighbours;
use crate::Result;
use crate::base::control::{Control, Footprint, Stats};
use crate::certificate::transport::require_optimal;
use crate::engines::transport::{self as engines, Rounds};
use crate::graph::PairCosts;
use crate::policy::{Budgeted, DenseEngine, TransportEngine};
use crate::scale::{Plan, Potentials, RoughPotentials, TransportProblem};
use crate::solve::pipeline::{Attempt, Problem, Run, ScaledProblem};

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
    pub problem: TransportProblem<'a>,
    pub engine: DenseEngine,
}

/// A dense engine stores a few candidates for each row and column. Listing the pairs asks for its own memory.
pub fn require_memory(engine: TransportEngine, costs: &PairCosts) -> Result<()> {
    let (rows, cols) = costs.shape();
    match engine {
        TransportEngine::Dense(_) => Footprint::CANDIDATES.require(rows + cols, (rows * cols).min(16 * (rows + cols))),
        TransportEngine::Listed(_) => Ok(()),
    }
}

impl<P: FromPlan> ScaledProblem for ScaledPairs<'_, P> {
    type Problem = P;
    type Rounded = Plan<RoughPotentials>;
    type Exact = Plan<Potentials>;
    type Proof = ();

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Self::Exact, Self::Rounded>> {
        run(self.engine, &self.problem, control, stats)
    }

    fn finish(&self, start: Self::Rounded, control: &Control) -> Result<Budgeted<(Self::Exact, u128)>> {
        engines::finish(&self.problem, start, control)
    }

    fn prove(&self, plan: &Self::Exact, control: &Control) -> Result<()> {
        require_optimal(&self.problem, plan, control)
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
    let in_floats = match engine {
        DenseEngine::Line => {
            let line = problem.costs.on_a_line().expect("the policy has seen it");
            return engines::along_line(problem, line, control).map(Run::Exact);
        }
        DenseEngine::Neighbours(method) => return between_neighbours(problem, method, control, stats).map(Run::Exact),
        DenseEngine::Candidates => return rounds()?.exactly().map(Run::from),
        DenseEngine::LongSteps => rounds()?.roughly(&mut CentralPath { problem, stats })?,
        DenseEngine::Layers => Ok(engines::by_layers(problem, control)?),
        DenseEngine::Paths(budget) if rows <= cols => engines::assign(problem, budget, control)?,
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
