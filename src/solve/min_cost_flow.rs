//! Minimum-cost flow: scale to whole amounts, run the method, finish, certify, scale back.

use crate::central_path::long_step;
use crate::certificate::cost::{check_infeasible, check_optimal};
use crate::combinatorial::cost::{self as engines, Optimum, Shortfall};
use crate::control::{Control, Footprint, Method, Stats};
use crate::graph::scale::cost::{Accuracy, Arcs, Circulation, Scaled, Scaling};
use crate::graph::{Amount, CostProblem, Graph, Numbers, Total};
use crate::{Error, Result, refuse};

/// Holds integers if all the input did, and floats otherwise.
#[derive(Clone, Debug)]
pub struct MinCostFlow {
    pub cost: Total,
    /// One amount for each arc. On an undirected edge, a negative one runs from head to tail.
    pub flow: Numbers,
    /// The proof: `cost − potentials[tail] + potentials[head]` is positive only on arcs at their
    /// lower bound, and negative only on full ones.
    pub potentials: Numbers,
    pub stats: Stats,
}

/// The cheapest flow that meets `supply`, which is positive where flow enters.
///
/// Fails with [`Error::Infeasible`] if there is no such flow, and otherwise with
/// [`Error::Unbounded`] if unbounded arcs form a negative cycle.
pub fn min_cost_flow(graph: &Graph, supply: &Numbers, method: Method, control: &Control) -> Result<MinCostFlow> {
    require_cost_method(method)?;
    Footprint::COST.require(graph.n(), graph.m() * if graph.directed() { 1 } else { 2 })?;
    let arcs = Arcs::new(graph, supply)?;
    control.check()?;
    let circulation = match Circulation::find(&arcs, control) {
        Err(unbounded @ Error::Unbounded { .. }) => {
            let scaling = Scaling::new(&arcs, Circulation::Nothing, f64::INFINITY)?;
            require_feasible(&mut scaling.apply::<i128>(), control)?;
            return Err(unbounded);
        }
        found => found?,
    };
    let (mut stats, mut ceiling) = (Stats::default(), f64::INFINITY);
    loop {
        let scaling = Scaling::new(&arcs, circulation, ceiling)?;
        control.check()?;
        let attempt = match scaling.fits::<i64>() {
            true => attempt::<i64>(scaling.apply(), method, control, &mut stats)?,
            false => attempt::<i128>(scaling.apply(), method, control, &mut stats)?,
        };
        match attempt {
            Attempt::TooCoarse { ceiling: lower } => ceiling = lower,
            Attempt::Solved { cost, flow, potentials } => {
                stats.seconds = control.elapsed_seconds();
                return Ok(MinCostFlow { cost, flow, potentials, stats });
            }
        }
    }
}

pub(super) fn require_cost_method(method: Method) -> Result<()> {
    if matches!(method, Method::Madry | Method::MadryBasic) {
        refuse!("method {:?} solves only flows, cuts and matchings without costs; use \"electrical\"", method.name());
    }
    Ok(())
}

enum Attempt {
    Solved { cost: Total, flow: Numbers, potentials: Numbers },
    TooCoarse { ceiling: f64 },
}

fn attempt<A: Amount>(mut scaled: Scaled<A>, method: Method, control: &Control, stats: &mut Stats) -> Result<Attempt> {
    let augmented_before = std::mem::take(&mut stats.augmented);
    let Optimum { flow, mut potentials } = match run(scaled.problem(), method, control, stats) {
        Err(Error::Infeasible { .. }) if scaled.has_tolerance() => {
            require_feasible(&mut scaled, control)?;
            run(scaled.problem(), method, control, stats)?
        }
        outcome => outcome.map_err(|error| proved(&scaled, error))?,
    };
    control.check()?;
    stats.augmented = augmented_before + scaled.count_out(stats.augmented);
    if let Accuracy::NeedsCeiling(ceiling) = scaled.accuracy(&flow, &potentials)? {
        return Ok(Attempt::TooCoarse { ceiling });
    }
    if !scaled.keeps(&potentials) {
        engines::flatten(scaled.problem(), scaled.limit(), &flow, &mut potentials, control)?;
    }
    control.check()?;
    check_optimal(scaled.problem(), scaled.limit(), &flow, &potentials)?;
    control.check()?;
    let (flow, cost) = scaled.flow_and_cost(&flow)?;
    Ok(Attempt::Solved { cost, flow, potentials: scaled.potentials(&potentials)? })
}

/// Fails unless the supplies can be met up to round-off, which it then takes out of them.
fn require_feasible<A: Amount>(scaled: &mut Scaled<A>, control: &Control) -> Result<()> {
    let shortfall = Shortfall::of(scaled.problem(), control)?;
    if scaled.forgive(&shortfall.unmet) { Ok(()) } else { Err(proved(scaled, shortfall.error())) }
}

fn proved<A: Amount>(scaled: &Scaled<A>, error: Error) -> Error {
    match &error {
        Error::Infeasible { vertices, .. } => {
            check_infeasible(scaled.problem(), scaled.limit(), vertices).err().unwrap_or(error)
        }
        _ => error,
    }
}

fn run<A: Amount>(problem: CostProblem<A>, method: Method, control: &Control, stats: &mut Stats) -> Result<Optimum<A>> {
    control.check()?;
    let combinatorial = match method {
        Method::Auto => engines::solve_if_quick(problem, control)?,
        Method::Combinatorial => Some(engines::solve(problem, control)?),
        _ => None,
    };
    stats.method = if combinatorial.is_some() { Method::Combinatorial } else { Method::Electrical };
    if let Some(optimum) = combinatorial {
        return Ok(optimum);
    }
    Footprint::LONG_STEPS.require(problem.supply.len(), problem.tails.len())?;
    let (mut flow, mut potentials) = long_step::min_cost_flow(problem, control, stats)?;
    let finish_started = control.elapsed_seconds();
    stats.augmented += engines::finish(problem, &mut flow, &mut potentials, control)?;
    stats.finish_seconds += control.elapsed_seconds() - finish_started;
    Ok(Optimum { flow, potentials })
}

#[cfg(test)]
mod tests;
