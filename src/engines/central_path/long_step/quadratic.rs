//! Quadratic costs by the long step: the program (18).
//!
//! The path works in units in which a typical flow and a typical price are 1. Its answer meets the bounds, and all but
//! meets the supplies and the tolerance. The finish sees to what is left, which is usually nothing.

use super::cost::{InDoubt, open_arcs};
use super::path::{LongStepPath, Stride};
use super::point::{PrimalDualPoint, QuadraticArc, Values};
use super::program::{LinearProgram, Wire, through_flow};
use super::round::FixedFlow;
use crate::Result;
use crate::base::control::{Control, Footprint, Stats};
use crate::engines::cost::{ENGINE_SHARE, ForcedArcs, NearOptimum, measure_gap, meet_supplies};
use crate::engines::laplacian::Topology;
use crate::policy;
use crate::scale::cost::QuadraticProblem;

/// The mean square overshoot that a step may have, by (14).
const OVERSHOOT: f64 = 3e-4;
/// After so many roundings that were not good enough, the finish takes over.
const MOST_ROUNDINGS: usize = 10;
/// An arc starts with at least this fraction of the [`through_flow`].
const THROUGH_SHARE: f64 = 0.3;

/// The caller's amounts that are 1 on the path.
#[derive(Clone, Copy)]
struct Units {
    flow: f64,
    price: f64,
}

/// A flow within its bounds and potentials, both nearly optimal if the problem is feasible.
pub fn quadratic_cost_flow(
    problem: &QuadraticProblem,
    in_doubt: InDoubt,
    control: &Control,
    stats: &mut Stats,
) -> Result<NearOptimum> {
    let n = problem.supply.len();
    Footprint::QUADRATIC_PATH.require(n, problem.tails.len())?;
    let (mut renumbering, mut topology) = open_arcs(problem.without_costs(), control)?;
    let is_one_way = |edge: usize| {
        let mut tails = renumbering.arcs(edge).iter().map(|&arc| problem.tails[arc as usize]);
        tails.next().is_some_and(|first| tails.all(|tail| tail == first))
    };
    let may_be_forced = policy::may_force_arcs((0..topology.ends().len()).any(is_one_way), problem.without_costs());
    let forced = may_be_forced.then(|| ForcedArcs::find(problem, control)).transpose()?;
    let network = forced.as_ref().map_or(problem.without_costs(), |forced| forced.rest(problem));
    if network.capacity != problem.capacity {
        (renumbering, topology) = open_arcs(network, control)?;
    }
    let complete = |found: &mut NearOptimum| forced.iter().for_each(|forced| forced.complete(problem, found));
    let mut found = NearOptimum::at_rest(problem, control);
    complete(&mut found);
    let arcs = renumbering.all_arcs();
    let mut program = LinearProgram::new(vec![0; n], arcs.len());
    network
        .supply
        .iter()
        .enumerate()
        .for_each(|(vertex, &amount)| program.supply[renumbering.position(vertex)] = amount);
    let mut quadratic = Vec::with_capacity(arcs.len());
    let mut pulse = control.pulse();
    for (edge, ends) in topology.ends().iter().enumerate() {
        pulse.add(4)?;
        for arc in renumbering.arcs(edge).iter().map(|&arc| arc as usize) {
            let is_reversed = renumbering.position(problem.tails[arc] as usize) == ends[1] as usize;
            program.push(Wire::new(edge, is_reversed), problem.capacity[arc], problem.cost[arc]);
            quadratic.push(problem.quadratic[arc]);
        }
    }
    let Some(units) = Units::of(problem, &topology, &program, &quadratic) else { return Ok(found) };
    let mut path = start(problem, topology, &program, &quadratic, units, control)?;
    let at_rest = measure_gap(problem, &found.flow, &found.potentials, control)?;
    let mut in_doubt = Some(in_doubt);
    let mut allowed = path.gap * problem.tolerance;
    let mut roundings = 0;
    loop {
        path.step(allowed, stats)?;
        in_doubt.take_if(|_| path.seems_infeasible()).map_or(Ok(()), |settle| settle())?;
        let mut duality = at_rest;
        let flows = path.point.shares().iter().flatten().flat_map(|block| (0..block.len).map(|i| block.values(i).flow));
        for ((flow, &cost), &quadratic) in flows.zip(&program.cost).zip(&quadratic) {
            duality.add_cost(cost, quadratic, flow * units.flow);
        }
        allowed = ENGINE_SHARE * duality.wanted_gap(problem.tolerance) / units.flow / units.price;
        if path.gap > allowed && !path.is_stalled() {
            continue;
        }
        let potential = |vertex: usize| path.potentials[renumbering.position(vertex)] * units.price;
        let potentials = control.collect(n, potential);
        let shortfall = |rounded: &FixedFlow<i128>| {
            arcs.iter().zip(rounded.whole_parts()).for_each(|(&arc, amount)| found.flow[arc as usize] = amount);
            found.potentials.clone_from(&potentials);
            complete(&mut found);
            meet_supplies(problem, &mut found, control)?;
            let duality = measure_gap(problem, &found.flow, &found.potentials, control)?;
            Ok(duality.gap / (ENGINE_SHARE * duality.wanted_gap(problem.tolerance)))
        };
        let is_near_enough = FixedFlow::in_counts(&mut path, &program, units.flow / problem.unit, shortfall, stats)?;
        roundings += 1;
        if is_near_enough || roundings == MOST_ROUNDINGS || path.is_stalled() {
            return Ok(found);
        }
        // Overshoot would keep renewing the imbalance.
        path.stride = Stride::with_overshoot(0.0);
    }
}

impl Units {
    /// `None` if nothing makes any flow move, or nothing costs anything.
    fn of(
        problem: &QuadraticProblem,
        topology: &Topology,
        program: &LinearProgram<i128>,
        quadratic: &[f64],
    ) -> Option<Self> {
        let supply = program.supply.iter().map(|&count| problem.amount(count));
        let sent = supply.clone().map(f64::abs).fold(THROUGH_SHARE * through_flow(topology, supply), f64::max);
        let paying = (0..quadratic.len()).filter(|&variable| program.cost[variable] < 0.0);
        let drawn = |variable: usize| {
            problem.amount(program.capacity[variable]).min(-program.cost[variable] / (2.0 * quadratic[variable]))
        };
        let flow = sent.max(typical(paying.map(drawn)));
        let price = typical(program.cost.iter().zip(quadratic).map(|(cost, quadratic)| cost.abs() + quadratic * flow));
        (flow * price).is_normal().then_some(Self { flow, price })
    }
}

/// The geometric mean of the positive ones, within a factor of two, so that a stand-in for infinity does not decide it.
fn typical(sizes: impl Iterator<Item = f64>) -> f64 {
    const MANTISSA: u32 = 52;
    let exponents = sizes.filter(|&size| size > 0.0).map(|size| size.to_bits() >> MANTISSA);
    let (total, count) = exponents.fold((0, 0), |(total, count), exponent| (total + exponent, count + 1));
    f64::from_bits(total.checked_div(count).unwrap_or(0) << MANTISSA)
}

fn start<'a>(
    problem: &QuadraticProblem,
    topology: Topology,
    program: &LinearProgram<i128>,
    quadratic: &[f64],
    units: Units,
    control: &'a Control<'a>,
) -> Result<LongStepPath<'a, QuadraticArc>> {
    let terms = |variable: usize| {
        [program.cost[variable], 2.0 * quadratic[variable] * units.flow].map(|term| term / units.price)
    };
    let mean_price = (0..quadratic.len()).map(terms).map(|[cost, curvature]| cost.abs() + curvature).sum::<f64>()
        / quadratic.len() as f64;
    let values = |variable: usize| {
        Values::inside(1.0, problem.amount(program.capacity[variable]) / units.flow, terms(variable), mean_price)
    };
    let point = PrimalDualPoint::new(&program.wires, &values, control);
    let supply = program.supply.iter().map(|&count| problem.amount(count) / units.flow).collect();
    let mut path = LongStepPath::new(topology, point, supply, vec![0.0; program.supply.len()], control)?;
    path.stride = Stride::with_overshoot(OVERSHOOT);
    path.consider_multigrid();
    Ok(path)
}
