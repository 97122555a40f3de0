//! Minimum-cost flow as a linear program for the long step, with one variable for each arc.

use super::cut::best_rounding;
use super::path::LongStepPath;
use super::program::{LinearProgram, Wire};
use super::round::FixedFlow;
use crate::Result;
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::{Renumbering, Topology};
use crate::numbers::Amount;
use crate::policy::{self, Size};
use crate::scale::CostProblem;

/// The path stops when the rounded potentials leave at most this much gap for each arc, in grains.
const ALLOWED_GAP: f64 = 1e-3;
/// The grain, the least amount that the path resolves, is the mean positive supply over this, and at least 1.
const FINEST_SUPPLY: f64 = 1e4;
/// The mean square overshoot that a step may have, by (14).
const OVERSHOOT: f64 = 3e-4;
/// The potentials are not rounded until `μ` is below this many grains.
const FAR: f64 = 10.0;
/// An arc starts with at least this fraction of the [`through_flow`], if half its capacity allows. With less, the first
/// steps are very short.
const THROUGH_SHARE: f64 = 0.3;

/// A whole flow within its bounds and whole potentials, both nearly optimal if the problem is feasible.
/// `in_doubt` is called once if the path suggests that it is not.
pub fn min_cost_flow<A: Amount>(
    problem: CostProblem<A>,
    in_doubt: &dyn Fn() -> Result<()>,
    control: &Control,
    stats: &mut Stats,
) -> Result<(Vec<A>, Vec<A>)> {
    let (n, m) = (problem.supply.len(), problem.tails.len());
    let heads: Vec<u32> =
        (0..m).map(|arc| if problem.capacity[arc] > A::ZERO { problem.heads[arc] } else { u32::MAX }).collect();
    control.check()?;
    let (renumbering, topology) = Renumbering::new(n, problem.tails, &heads, control)?;
    drop(heads);
    control.check()?;
    let mut program = LinearProgram::new(vec![A::ZERO; n], m);
    (0..n).for_each(|vertex| program.supply[renumbering.position(vertex)] = problem.supply[vertex]);
    control.check()?;
    let (edges, mut pulse) = (topology.ends().len(), control.pulse());
    for (edge, &[_, high]) in topology.ends().iter().enumerate() {
        pulse.add(4)?;
        for arc in renumbering.arcs(edge).iter().map(|&arc| arc as usize) {
            let reversed = renumbering.position(problem.tails[arc] as usize) == high as usize;
            program.push(Wire::new(edge, reversed), problem.capacity[arc], problem.cost[arc].to_f64());
        }
    }
    // A self-loop has no variable: it is full if its cost is negative, and otherwise empty.
    let at_rest =
        || control.collect(m, |arc| if problem.cost[arc] < A::ZERO { problem.capacity[arc] } else { A::ZERO });
    if edges == 0 {
        return Ok((at_rest(), vec![A::ZERO; n]));
    }

    control.check()?;
    let price = program.cost.iter().map(|cost| cost.abs()).sum::<f64>() / program.cost.len() as f64;
    let supply = program.supply.iter().map(|amount| amount.to_f64().abs()).fold(1.0, f64::max);
    let through = THROUGH_SHARE * through_flow(&topology, &program);
    control.check()?;
    let flow_scale = supply.max(through);
    // Scaled floats come in units far finer than anything that the path could resolve.
    let sent: Vec<f64> = program.supply.iter().map(|amount| amount.to_f64()).filter(|&amount| amount > 0.0).collect();
    let grain = (sent.iter().sum::<f64>() / sent.len().max(1) as f64 / FINEST_SUPPLY).max(1.0);
    let allowance = ALLOWED_GAP * m as f64 * grain;
    let start = |topology: Topology, program: &LinearProgram<A>| {
        let mut path = LongStepPath::new(topology, program, &|_| flow_scale, flow_scale * price.max(1.0), control)?;
        path.overshoot = OVERSHOOT;
        Ok::<_, crate::Error>(path)
    };
    let (mut path, mut in_doubt) = (start(topology, &program)?, Some(in_doubt));
    let mut retires = policy::retires_arcs(Size { vertices: n, arcs: program.wires.len() }, through > supply);
    let shift = loop {
        if !retires {
            program.cost = Vec::new();
        }
        path.step(allowance, stats)?;
        in_doubt.take_if(|_| path.seems_infeasible()).map_or(Ok(()), |settle| settle())?;
        if path.misses_retired() {
            (path, retires) = (start(path.into_topology(), &program)?, false);
            continue;
        }
        if path.mu() < FAR * grain || path.is_stalled() {
            // Each arc's gap is capped, so that a few large arcs cannot prolong the path. The finish mends those.
            let (shift, gap) = best_rounding(&path, allowance / 32.0, control);
            if gap <= allowance || path.is_stalled() {
                break shift;
            }
        }
        if retires {
            path.retire(&program)?;
        }
    };
    program.cost = Vec::new();
    control.check()?;
    let fixed = FixedFlow::new(&mut path, &program, allowance, stats)?;
    let potential = |vertex: usize| A::from_f64((path.potentials[renumbering.position(vertex)] + shift).floor());
    let potentials = (0..n).map(potential).collect();
    let amounts = fixed.round(&path.into_topology(), &program, control)?;
    control.check()?;
    let mut flow = at_rest();
    control.check()?;
    renumbering.all_arcs().iter().zip(amounts).for_each(|(&arc, amount)| flow[arc as usize] = amount);
    Ok((flow, potentials))
}

/// The largest mean flow per edge that the supplies force across a cut between vertices `0..k` and the rest. The vertex
/// order keeps those cuts small, so this detects many small supplies that add up to a large flow.
fn through_flow<A: Amount>(topology: &Topology, program: &LinearProgram<A>) -> f64 {
    let mut opened = vec![0i32; topology.n()];
    for &[low, high] in topology.ends() {
        opened[low as usize] += 1;
        opened[high as usize] -= 1;
    }
    let (mut supply, mut width, mut busiest) = (0.0, 0, 0.0f64);
    for (amount, opened) in program.supply.iter().zip(opened) {
        (supply, width) = (supply + amount.to_f64(), width + opened);
        busiest = busiest.max(supply.abs() / f64::from(width.max(1)));
    }
    busiest
}
