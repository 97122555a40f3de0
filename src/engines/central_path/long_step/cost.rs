//! Minimum-cost flow by the long step: with one variable for each arc, or for each pair of opposite arcs.

use super::cut::best_rounding;
use super::pairs::PairProgram;
use super::path::{LongStepPath, Stride};
use super::point::Variable;
use super::program::{LinearProgram, Wire, through_flow};
use super::round::FixedFlow;
use crate::Result;
use crate::base::control::{Control, Footprint, Stats};
use crate::engines::cost::Optimum;
use crate::engines::laplacian::{Renumbering, Topology};
use crate::numbers::Amount;
use crate::policy::{self, Size};
use crate::scale::CostProblem;

/// The path stops when the rounded potentials leave at most this much gap for each arc, in grains.
const ALLOWED_GAP: f64 = 1e-3;
/// Pairs go further. Their steps are cheaper, and what their lifts leave is dearer to finish.
const ALLOWED_GAP_OF_PAIRS: f64 = 3e-4;
/// The grain, the least amount that the path resolves, is the mean positive supply over this, and at least 1.
const FINEST_SUPPLY: f64 = 1e4;
/// The mean square overshoot that a step may have, by (14).
const OVERSHOOT: f64 = 3e-4;
/// The potentials are not rounded until `μ` is below this many grains.
const FAR: f64 = 10.0;
/// Small supplies add up to a flow that crosses the network if this share of the [`through_flow`] is more than any of them.
const THROUGH_SHARE: f64 = 0.3;
/// An arc then starts with this many times that share, if half its capacity allows. With a tenth of it, rebalancing a city's
/// cars takes 23 steps and not 19.
const CROSSING_START: f64 = 10.0;

/// Called once if the path suggests that the supplies cannot be met. It fails if they cannot.
pub type InDoubt<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// A whole flow within its bounds and whole potentials, both nearly optimal if the problem is feasible.
pub fn min_cost_flow<A: Amount>(
    problem: CostProblem<A>,
    in_doubt: InDoubt,
    control: &Control,
    stats: &mut Stats,
) -> Result<Optimum<A>> {
    let (renumbering, topology) = open_arcs(problem, control)?;
    let mut route = CostPath::new(problem, &renumbering, in_doubt, control);
    if topology.ends().is_empty() {
        return Ok(Optimum { flow: route.at_rest(), potentials: vec![A::ZERO; problem.supply.len()] });
    }
    let topology = match route.pair_costs(&topology)? {
        Some(cost) => match route.by_pairs(topology, cost, stats)? {
            Ok(found) => return Ok(found),
            Err(topology) => topology,
        },
        None => topology,
    };
    route.by_arcs(topology, stats)
}

/// The edges of the arcs that have room.
pub(super) fn open_arcs<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<(Renumbering, Topology)> {
    let open_head = |arc: usize| if problem.capacity[arc] > A::ZERO { problem.heads[arc] } else { u32::MAX };
    let heads = problem.capacity.contains(&A::ZERO).then(|| control.collect(problem.heads.len(), open_head));
    control.check()?;
    Renumbering::new(problem.supply.len(), problem.tails, heads.as_deref().unwrap_or(problem.heads), control)
}

struct CostPath<'a, A> {
    problem: CostProblem<'a, A>,
    renumbering: &'a Renumbering,
    /// The supplies in the topology's numbering.
    supply: Vec<A>,
    /// The path counts costs in their greatest common divisor, of which some optimal potentials are multiples.
    cost_unit: A,
    grain: f64,
    in_doubt: Option<InDoubt<'a>>,
    control: &'a Control<'a>,
}

impl<'a, A: Amount> CostPath<'a, A> {
    fn new(
        problem: CostProblem<'a, A>,
        renumbering: &'a Renumbering,
        in_doubt: InDoubt<'a>,
        control: &'a Control<'a>,
    ) -> Self {
        let mut supply = vec![A::ZERO; problem.supply.len()];
        problem.supply.iter().enumerate().for_each(|(vertex, &amount)| supply[renumbering.position(vertex)] = amount);
        // Scaled floats come in units far finer than anything that the path could resolve.
        let sent = supply.iter().map(|amount| amount.to_f64().max(0.0)).sum::<f64>();
        let senders = supply.iter().filter(|&&amount| amount > A::ZERO).count();
        let grain = (sent / senders.max(1) as f64 / FINEST_SUPPLY).max(1.0);
        Self {
            problem,
            renumbering,
            supply,
            cost_unit: common_divisor(problem.cost),
            grain,
            in_doubt: Some(in_doubt),
            control,
        }
    }

    fn allowance<V: Variable>(&self) -> f64 {
        let share = if V::OWNS_WIRE { ALLOWED_GAP_OF_PAIRS } else { ALLOWED_GAP };
        share * self.problem.tails.len() as f64 * self.grain
    }

    fn cost(&self, arc: usize) -> f64 {
        self.problem.cost[arc].to_f64() / self.cost_unit.to_f64()
    }

    /// A self-loop has no variable: it is full if its cost is negative, and otherwise empty.
    fn at_rest(&self) -> Vec<A> {
        let CostProblem { cost, capacity, .. } = self.problem;
        self.control.collect(cost.len(), |arc| if cost[arc] < A::ZERO { capacity[arc] } else { A::ZERO })
    }

    /// Whether an arc of the edge with these `ends` runs from the high one to the low.
    #[inline]
    fn is_reversed(&self, arc: u32, ends: [u32; 2]) -> bool {
        self.renumbering.position(self.problem.tails[arc as usize] as usize) == ends[1] as usize
    }

    /// Takes a step. Returns the shift at which to round the potentials, if the path ends there.
    fn step<V: Variable>(&mut self, path: &mut LongStepPath<V>, stats: &mut Stats) -> Result<Option<f64>> {
        let allowance = self.allowance::<V>();
        path.step(allowance, stats)?;
        self.in_doubt.take_if(|_| path.seems_infeasible()).map_or(Ok(()), |settle| settle())?;
        let must_end = path.is_stalled() || path.is_out_of_digits();
        if path.mu() >= FAR * self.grain && !must_end {
            return Ok(None);
        }
        // Each arc's gap is capped, so that a few large arcs cannot prolong the path. The finish mends those.
        let (shift, gap) = best_rounding(path, allowance / 32.0, self.control);
        Ok((gap <= allowance || must_end).then_some(shift))
    }

    /// Each variable's whole amount, and each of the problem's vertices' whole potential.
    fn round<V: Variable>(
        &self,
        mut path: LongStepPath<V>,
        program: &LinearProgram<A>,
        shift: f64,
        stats: &mut Stats,
    ) -> Result<(Vec<A>, Vec<A>)> {
        self.control.check()?;
        path.end_steps();
        let fixed = FixedFlow::new(&mut path, program, self.allowance::<V>(), stats)?;
        let whole = |vertex: usize| (path.potentials[self.renumbering.position(vertex)] + shift).floor();
        let most = A::MAX / self.cost_unit;
        let potential = |vertex: usize| A::from_f64(whole(vertex)).clamp(-most, most) * self.cost_unit;
        let potentials = self.control.collect(program.supply.len(), potential);
        let amounts = fixed.round(&path.into_topology(), program, self.control)?;
        Ok((amounts, potentials))
    }

    fn by_arcs(mut self, topology: Topology, stats: &mut Stats) -> Result<Optimum<A>> {
        let control = self.control;
        Footprint::COST_PATH.require(self.supply.len(), self.problem.tails.len())?;
        let mut program = LinearProgram::new(self.supply.clone(), self.problem.tails.len());
        let mut pulse = control.pulse();
        for (edge, &ends) in topology.ends().iter().enumerate() {
            pulse.add(4)?;
            for &arc in self.renumbering.arcs(edge) {
                let wire = Wire::new(edge, self.is_reversed(arc, ends));
                program.push(wire, self.problem.capacity[arc as usize], self.cost(arc as usize));
            }
        }
        let price = program.cost.iter().map(|cost| cost.abs()).sum::<f64>() / program.cost.len() as f64;
        let supply = program.supply.iter().map(|amount| amount.to_f64().abs()).fold(1.0, f64::max);
        let through = THROUGH_SHARE * through_flow(&topology, program.supply.iter().map(|amount| amount.to_f64()));
        control.check()?;
        let crosses = through > supply;
        let flow_scale = if crosses { CROSSING_START * through } else { supply };
        let start = |topology: Topology, program: &LinearProgram<A>| {
            let mut path =
                LongStepPath::of_program(topology, program, &|_| flow_scale, flow_scale * price.max(1.0), control)?;
            path.stride = Stride::with_overshoot(OVERSHOOT);
            path.consider_multigrid();
            Ok::<_, crate::Error>(path)
        };
        let mut path = start(topology, &program)?;
        let mut retires =
            policy::retires_arcs(Size { vertices: self.supply.len(), arcs: program.wires.len() }, crosses);
        let shift = loop {
            if !retires {
                program.cost = Vec::new();
            }
            let shift = self.step(&mut path, stats)?;
            if path.misses_retired() {
                path = start(path.into_topology(), &program)?;
                retires = false;
            } else if let Some(shift) = shift {
                break shift;
            } else if retires {
                path.retire(&program)?;
            }
        };
        program.cost = Vec::new();
        let (amounts, potentials) = self.round(path, &program, shift, stats)?;
        let mut flow = self.at_rest();
        control.check()?;
        self.renumbering.all_arcs().iter().zip(amounts).for_each(|(&arc, amount)| flow[arc as usize] = amount);
        Ok(Optimum { flow, potentials })
    }

    /// Each edge's cost, if each has two opposite arcs of one positive cost, and the policy takes those as pairs.
    fn pair_costs(&self, topology: &Topology) -> Result<Option<Vec<f64>>> {
        let CostProblem { tails, capacity, cost, .. } = self.problem;
        let ends = topology.ends();
        let arcs = self.renumbering.all_arcs();
        if arcs.len() != 2 * ends.len() {
            return Ok(None);
        }
        let pair_cost = |edge: usize| match *self.renumbering.arcs(edge) {
            [a, b] if tails[a as usize] != tails[b as usize] && cost[a as usize] == cost[b as usize] => {
                self.cost(a as usize)
            }
            _ => 0.0,
        };
        let costs = self.control.collect(ends.len(), pair_cost);
        self.control.check()?;
        let supply = self.supply.iter().map(|amount| amount.to_f64());
        let busiest = supply.clone().map(f64::abs).fold(through_flow(topology, supply), f64::max);
        let narrowest =
            capacity.iter().filter(|&&capacity| capacity > A::ZERO).min().map_or(0.0, |least| least.to_f64());
        Ok(policy::takes_pairs(&costs, busiest, narrowest).then_some(costs))
    }

    /// Ignores the capacities. Gives the topology back if the flow exceeds them, or the path stalls.
    fn by_pairs(
        &mut self,
        topology: Topology,
        cost: Vec<f64>,
        stats: &mut Stats,
    ) -> Result<std::result::Result<Optimum<A>, Topology>> {
        let control = self.control;
        Footprint::PAIR_PATH.require(self.supply.len(), cost.len())?;
        let supply = self.supply.iter().map(|amount| amount.to_f64()).collect();
        let mut path = PairProgram { topology, cost, supply }.start(control, stats)?;
        let shift = loop {
            if let Some(shift) = self.step(&mut path, stats)? {
                break shift;
            }
        };
        if path.is_stalled() {
            return Ok(Err(path.into_topology()));
        }
        // Of each pair, only the arc that carries the net flow is rounded.
        Footprint::PASS.require(self.supply.len(), path.topology().ends().len())?;
        let flows = path.net_flows();
        let ends = path.topology().ends();
        let wires = control.collect(flows.len(), |edge| Wire::new(edge, flows[edge] < 0.0));
        let arcs = control.collect(flows.len(), |edge| {
            let pair = self.renumbering.arcs(edge);
            pair[usize::from(self.is_reversed(pair[0], ends[edge]) != wires[edge].is_reversed())]
        });
        let capacity = control.collect(arcs.len(), |edge| self.problem.capacity[arcs[edge] as usize]);
        if flows.into_iter().zip(&capacity).any(|(flow, capacity)| flow.abs() > capacity.to_f64() + self.grain) {
            return Ok(Err(path.into_topology()));
        }
        let program = LinearProgram { wires, capacity, cost: Vec::new(), supply: std::mem::take(&mut self.supply) };
        let (amounts, potentials) = self.round(path, &program, shift, stats)?;
        let mut flow = self.at_rest();
        control.check()?;
        arcs.into_iter().zip(amounts).for_each(|(arc, amount)| flow[arc as usize] = amount);
        Ok(Ok(Optimum { flow, potentials }))
    }
}

/// The greatest one, or 1 if all are zero.
fn common_divisor<A: Amount>(values: &[A]) -> A {
    let mut divisor = A::ZERO;
    for run in values.chunk_by(|a, b| a == b) {
        let mut other = run[0].max(-run[0]);
        while other != A::ZERO {
            (divisor, other) = (other, divisor - divisor / other * other);
        }
        if divisor == A::ONE {
            break;
        }
    }
    divisor.max(A::ONE)
}
