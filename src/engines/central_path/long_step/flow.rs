//! Maximum flow and b-matching as linear programs for the long step.
//!
//! Sources and sinks all become the ground, which keeps their high degrees out of the Laplacian, and an arc out of a
//! source costs −1. In a flow problem, all arcs between the same two other vertices merge into one variable.

use super::cut::best_rounding;
use super::path::{LongStepPath, Stride};
use super::program::{LinearProgram, Wire};
use super::round::FixedFlow;
use crate::Result;
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::{Renumbering, Topology};
use crate::graph::MatchingProblem;
use crate::numbers::Amount;
use crate::scale::FlowProblem;

/// The rounded flow's shortfall and its imbalance may each be this fraction of the paper's `m^(3/7)` units.
const ALLOWED_SHARE: f64 = 0.4;
/// The first `μ` over a typical capacity: about the first price of a bound, on the scale where an arc costs −1.
const FIRST_PRICE: f64 = 0.15;
/// The mean square overshoot that a step may have, by (14).
const OVERSHOOT: f64 = 1e-3;
/// The potentials are not rounded to a cut until the gap is below this many times the allowance.
const FAR: f64 = 50.0;
/// With a gap of this share of the allowance, further steps would not lessen the imbalance.
const HOPELESS: f64 = 1e-2;
/// Stands for any source in place of a vertex number, as `SINK` does for any sink. [`Renumbering`] skips such arcs.
const SOURCE: u32 = u32::MAX;
const SINK: u32 = u32::MAX - 1;

/// A whole flow within its bounds that is nearly conserved and nearly maximum.
pub fn maximum_flow<A: Amount>(problem: FlowProblem<A>, control: &Control, stats: &mut Stats) -> Result<Vec<A>> {
    let (graph, n) = (problem.graph, problem.graph.n());
    let mut role: Vec<u32> = (0..n as u32).collect();
    problem.terminals.sources().iter().for_each(|&source| role[source as usize] = SOURCE);
    problem.terminals.sinks().iter().for_each(|&sink| role[sink as usize] = SINK);
    let roles = |ends: &[u32]| -> Vec<u32> {
        ends.iter()
            .zip(problem.capacity)
            .map(|(&end, &capacity)| if capacity > A::ZERO { role[end as usize] } else { SINK })
            .collect()
    };
    let [tails, heads] = control.map([graph.tails(), graph.heads()], roles).try_into().expect("there are two ends");
    let (renumbering, topology) = Renumbering::new(n, &tails, &heads, control)?;

    let mut flow = vec![A::ZERO; graph.m()];
    let mut terminals = Vec::new();
    for arc in (0..graph.m()).filter(|&arc| tails[arc].max(heads[arc]) >= SINK) {
        let forwards = tails[arc] == SOURCE || heads[arc] == SINK;
        let (from, to, sign) =
            if forwards { (tails[arc], heads[arc], A::ONE) } else { (heads[arc], tails[arc], -A::ONE) };
        match (from, to) {
            _ if from == to || (!forwards && graph.directed()) => {}
            (SOURCE, SINK) => flow[arc] = sign * problem.capacity[arc],
            (SOURCE, inner) | (inner, _) => {
                terminals.push((renumbering.position(inner as usize), from == SOURCE, arc, sign))
            }
        }
    }
    terminals.sort_unstable();
    drop((role, tails, heads));

    // An arc's least and greatest flow from its edge's low end to its high end, and the sign that converts such a flow
    // to the arc's own direction.
    let bounds = |arc: usize, low: u32| match (problem.floor(arc), problem.capacity[arc]) {
        (floor, capacity) if renumbering.position(graph.tails()[arc] as usize) == low as usize => {
            (floor, capacity, A::ONE)
        }
        (floor, capacity) => (-capacity, -floor, -A::ONE),
    };
    let edges = topology.ends().len();
    let mut program = LinearProgram::new(vec![A::ZERO; n], edges + terminals.len());
    let (mut floors, mut pulse) = (Vec::with_capacity(edges), control.pulse());
    for (edge, &[low, high]) in topology.ends().iter().enumerate() {
        pulse.add(4)?;
        let (mut least, mut most) = (A::ZERO, A::ZERO);
        for (floor, capacity, _) in renumbering.arcs(edge).iter().map(|&arc| bounds(arc as usize, low)) {
            (least, most) = (least + floor, most + capacity);
        }
        // The variable counts from the bound nearer to zero, so that a huge capacity stays out of the supplies.
        let reversed = most < -least;
        let floor = if reversed { most } else { least };
        program.supply[low as usize] -= floor;
        program.supply[high as usize] += floor;
        program.push(Wire::new(edge, reversed), most - least, 0.0);
        floors.push((floor, low));
    }
    for &(vertex, from_source, arc, _) in &terminals {
        program.push(
            Wire::new(edges + vertex, from_source),
            problem.capacity[arc],
            if from_source { -1.0 } else { 0.0 },
        );
    }

    let amounts = follow(
        topology,
        &mut program,
        &|variable| floors.get(variable).map_or(0.0, |floor| floor.0.to_f64().abs()),
        graph.m(),
        control,
        stats,
    )?;
    for (edge, (&amount, &(floor, low))) in amounts.iter().zip(&floors).enumerate() {
        pulse.add(4)?;
        let mut left = if program.wires[edge].is_reversed() { floor - amount } else { floor + amount };
        for &arc in renumbering.arcs(edge) {
            let (least, most, sign) = bounds(arc as usize, low);
            let taken = left.clamp(least, most);
            (flow[arc as usize], left) = (sign * taken, left - taken);
        }
    }
    terminals.iter().zip(&amounts[edges..]).for_each(|(&(_, _, arc, sign), &amount)| flow[arc] = sign * amount);
    Ok(flow)
}

/// Multiplicities within the edges' capacities that nearly make a maximum b-matching. A few vertices may be overfull.
pub fn maximum_matching(problem: MatchingProblem, control: &Control, stats: &mut Stats) -> Result<Vec<i64>> {
    let (graph, (row_count, col_count)) = (problem.graph, problem.graph.shape());
    let limit = |edge: usize| {
        let ends =
            problem.row_capacity[graph.rows()[edge] as usize].min(problem.col_capacity[graph.cols()[edge] as usize]);
        problem.edge_capacity.map_or(ends, |capacity| ends.min(capacity[edge]))
    };
    let limits = control.collect(graph.m(), limit);
    let heads =
        control.collect(graph.m(), |edge| if limits[edge] > 0 { row_count as u32 + graph.cols()[edge] } else { SINK });
    let n = row_count + col_count;
    let (renumbering, topology) = Renumbering::new(n, graph.rows(), &heads, control)?;
    drop(heads);

    control.check()?;
    let mut sides = vec![(false, 0); n];
    for (vertex, &capacity) in problem.row_capacity.iter().chain(problem.col_capacity).enumerate() {
        sides[renumbering.position(vertex)] = (vertex < row_count, capacity);
    }
    let (edges, arcs) = (topology.ends().len(), renumbering.all_arcs());
    let mut program = LinearProgram::new(vec![0i64; n], graph.m() + n);
    let mut limits = { control.collect(arcs.len(), move |place| limits[arcs[place] as usize]) }.into_iter();
    control.check()?;
    let mut used = vec![false; n];
    for (edge, &[low, high]) in topology.ends().iter().enumerate() {
        let wire = Wire::new(edge, !sides[low as usize].0);
        limits.by_ref().take(renumbering.arcs(edge).len()).for_each(|limit| program.push(wire, limit, 0.0));
        (used[low as usize], used[high as usize]) = (true, true);
    }
    drop(limits);
    control.check()?;
    for (vertex, &(is_row, capacity)) in sides.iter().enumerate().filter(|&(vertex, _)| used[vertex]) {
        program.push(Wire::new(edges + vertex, is_row), capacity, if is_row { -1.0 } else { 0.0 });
    }

    drop(sides);
    let amounts = follow(topology, &mut program, &|_| 0.0, graph.m(), control, stats)?;
    control.check()?;
    let mut multiplicity = vec![0; graph.m()];
    arcs.iter().zip(amounts).for_each(|(&arc, amount)| multiplicity[arc as usize] = amount);
    Ok(multiplicity)
}

/// Follows the path until the finish has only about `m^(3/7)` units to route, as in the paper, and returns each
/// variable's whole amount. `at_rest` is a variable's value when its arcs carry nothing.
fn follow<A: Amount>(
    topology: Topology,
    program: &mut LinearProgram<A>,
    at_rest: &(dyn Fn(usize) -> f64 + Sync),
    m: usize,
    control: &Control,
    stats: &mut Stats,
) -> Result<Vec<A>> {
    if program.wires.is_empty() {
        return Ok(Vec::new());
    }
    let sample =
        program.capacity.iter().step_by((program.wires.len() / 1024) | 1).map(|capacity| capacity.to_f64().ln());
    let typical = (sample.clone().sum::<f64>() / sample.len() as f64).exp();
    // Where capacities are large, one augmenting path of the finish carries many units, so more may be left to it.
    let allowance = ALLOWED_SHARE * (m as f64).powf(3.0 / 7.0) * (typical / 2.0).max(1.0).powf(0.25);
    let start = |variable: usize| at_rest(variable).max(typical);
    let mut path = LongStepPath::of_program(topology, program, &start, FIRST_PRICE * typical, control)?;
    path.stride = Stride::with_overshoot(OVERSHOOT);
    program.cost = Vec::new();
    loop {
        path.step(allowance, stats)?;
        let is_near = path.gap < FAR * allowance && best_rounding(&path, f64::INFINITY, control).1 <= allowance;
        if is_near || path.is_stalled() {
            let flow = FixedFlow::new(&mut path, program, allowance, stats)?;
            if flow.imbalance <= allowance || path.is_stalled() || path.gap < HOPELESS * allowance {
                return flow.round(&path.into_topology(), program, control);
            }
            // The imbalance is still too large. Overshoot keeps renewing it, so the remaining steps have none.
            path.stride = Stride::with_overshoot(0.0);
        }
    }
}
