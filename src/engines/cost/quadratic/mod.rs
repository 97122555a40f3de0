//! The finish for quadratic costs, which is correct from any start: the scaling method of Minoux (1984).
//!
//! A round replaces each arc's parabola by a few straight segments on either side of its flow, and finds the cheapest
//! circulation on those exactly. The segments shrink whenever no arc has used all of its own.

mod forced;
mod gap;
mod segments;

pub use forced::ForcedArcs;
use gap::at_arc;
pub use gap::measure_gap;
use segments::{SEGMENTS, Segments};

use super::feasibility::infeasible;
use super::primal_dual::gather;
use super::{excess, is_balanced};
use crate::base::control::{Control, Footprint};
use crate::engines::flow::{cancel_cycles, route};
use crate::numbers::duality::Resolution;
use crate::scale::cost::QuadraticProblem;
use crate::{Error, Result, refuse};

/// Engines stop at this share of the allowed gap. The rest is for the way back to the caller's numbers.
pub const ENGINE_SHARE: f64 = 0.5;
const SHRINKING: i128 = 4;
/// The segments grow after so many rounds in a row in which they were too short.
const PATIENCE: usize = 3;
/// Amounts have about 120 binary digits, and each two of them take a few rounds at most.
const MOST_ROUNDS: usize = 500;

/// Counts within their bounds, and potentials in the caller's numbers.
pub struct NearOptimum {
    pub flow: Vec<i128>,
    pub potentials: Vec<f64>,
}

impl NearOptimum {
    /// Only self-loops carry anything, and each carries what is best for it.
    pub fn at_rest(problem: &QuadraticProblem, control: &Control) -> Self {
        let best = |arc: usize| match problem.tails[arc] == problem.heads[arc] && problem.cost[arc] < 0.0 {
            true => ((-problem.cost[arc] / (2.0 * problem.quadratic[arc]) / problem.unit) as i128)
                .min(problem.capacity[arc]),
            false => 0,
        };
        Self { flow: control.collect(problem.tails.len(), best), potentials: vec![0.0; problem.supply.len()] }
    }
}

/// Meets the supplies exactly, and then the tolerance. Returns the counts that it moved on the busiest arc of each round, or to
/// meet the supplies.
pub fn finish_quadratic(problem: &QuadraticProblem, found: &mut NearOptimum, control: &Control) -> Result<u128> {
    let mut moved = meet_supplies(problem, found, control)?;
    let mut width = None;
    let mut rounds_too_short = 0;
    let mut round = 0;
    loop {
        let duality = measure_gap(problem, &found.flow, &found.potentials, control)?;
        if !duality.size.is_finite() {
            refuse!("the total cost is more than a float64 can hold");
        }
        let allowed = ENGINE_SHARE * duality.wanted_gap(problem.tolerance);
        let is_last = width == Some(0) || round == MOST_ROUNDS;
        if duality.gap <= if is_last { ENGINE_SHARE * duality.allowed_gap(problem.tolerance) } else { allowed } {
            cancel_free_cycles(problem, &mut found.flow, control)?;
            return Ok(moved as u128);
        }
        if is_last {
            return Err(Error::Gap { share: duality.gap / duality.cost.abs(), tolerance: problem.tolerance });
        }
        let width = width.get_or_insert_with(|| first_width(problem, found));
        let farthest =
            Segments::new(problem, &found.flow, *width, control)?.improve(problem, found, allowed, control)?;
        problem.cancel_opposites(&mut found.flow);
        moved = moved.saturating_add(farthest);
        rounds_too_short = if farthest == SEGMENTS * *width { rounds_too_short + 1 } else { 0 };
        match rounds_too_short {
            0 => *width /= SHRINKING,
            PATIENCE.. => *width *= 2,
            _ => {}
        }
        round += 1;
        let progress = || (duality.size / duality.gap).ln().max(0.0) / (duality.size / allowed).ln().max(1.0);
        control.show(round, "segments", progress)?;
    }
}

/// Routes what is unsent, as far as it can on arcs where that hardly adds to the gap. Returns the counts that it was.
pub fn meet_supplies(problem: &QuadraticProblem, found: &mut NearOptimum, control: &Control) -> Result<i128> {
    /// What is unsent has seldom further to go.
    const LONGEST_WAY: f64 = 16.0;
    let NearOptimum { flow, potentials } = found;
    if !potentials.iter().all(|potential| potential.is_finite()) {
        potentials.fill(0.0);
    }
    problem.cancel_opposites(flow);
    let mut left = excess(problem.without_costs(), flow);
    let unsent = left.iter().filter(|&&amount| amount > 0).sum();
    if unsent == 0 {
        return Ok(0);
    }
    Footprint::QUADRATIC_PATH.require(left.len(), flow.len())?;
    let allowed = measure_gap(problem, flow, potentials, control)?.allowed_gap(problem.tolerance);
    for steepest in [allowed / problem.amount(unsent) / LONGEST_WAY, f64::INFINITY] {
        let is_open =
            |&arc: &u32| at_arc(problem, flow, potentials, Resolution::FINEST, arc as usize).0.slope.abs() <= steepest;
        let arcs: Vec<u32> = (0..flow.len() as u32).filter(|arc| steepest.is_infinite() || is_open(arc)).collect();
        let mut own = gather(flow, &arcs);
        let [tails, heads] = [problem.tails, problem.heads].map(|ends| gather(ends, &arcs));
        route(&tails, &heads, &gather(&problem.capacity, &arcs), &mut own, &mut left, control)?;
        arcs.into_iter().zip(own).for_each(|(arc, amount)| flow[arc as usize] = amount);
        if is_balanced(&left) {
            problem.cancel_opposites(flow);
            return Ok(unsent);
        }
    }
    Err(infeasible())
}

/// The central path leaves flow on every cycle that costs nothing.
fn cancel_free_cycles(problem: &QuadraticProblem, flow: &mut [i128], control: &Control) -> Result<()> {
    let is_free = |&arc: &usize| flow[arc] > 0 && problem.cost[arc] == 0.0 && problem.quadratic[arc] == 0.0;
    let free: Vec<usize> = (0..flow.len()).filter(is_free).collect();
    if free.is_empty() {
        return Ok(());
    }
    let mut amounts: Vec<i128> = free.iter().map(|&arc| flow[arc]).collect();
    let ends = |index: usize| [problem.tails[free[index]], problem.heads[free[index]]];
    cancel_cycles(problem.supply.len(), ends, &mut amounts, control)?;
    free.into_iter().zip(amounts).for_each(|(arc, amount)| flow[arc] = amount);
    Ok(())
}

/// Enough for the longest move that the potentials suggest.
fn first_width(problem: &QuadraticProblem, found: &NearOptimum) -> i128 {
    let curved = (0..found.flow.len()).filter(|&arc| problem.quadratic[arc] > 0.0);
    let moves = curved.map(|arc| at_arc(problem, &found.flow, &found.potentials, Resolution::FINEST, arc).1.abs());
    let widest = problem.capacity.iter().copied().max().unwrap_or(0);
    match (moves.fold(0.0, f64::max) / problem.unit) as i128 {
        0 => widest.max(1),
        longest => longest.min(widest),
    }
}
