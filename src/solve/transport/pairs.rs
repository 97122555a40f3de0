//! A transport between all rows and all columns on its way through the pipeline. Assignments take it too.

use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::transport as certificate;
use crate::engines::transport::{self as engines, Basis, Master, Restricted, Rounds};
use crate::graph::{ArcData, Graph};
use crate::numbers::{Amount, Numbers};
use crate::policy::{self, Engine, Size, TransportEngine};
use crate::scale::{Plan, Shipment, TransportProblem};
use crate::solve::flow::min_cost::cheapest_flow;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};

/// The cheapest plan, proved over all pairs. There is none if forbidden pairs keep the masses from moving, or if the
/// range of the costs in use is too wide. Then the pairs have to be listed.
pub fn cheapest_plan(problem: &TransportProblem, method: Method, control: &Control) -> Result<(Option<Plan>, Stats)> {
    pipeline::solve(AllPairs { problem, start: None }, method, control)
}

struct AllPairs<'a> {
    problem: &'a TransportProblem<'a>,
    /// A plan whose potentials have too much round-off to prove it.
    start: Option<Plan>,
}

/// A plan, and whether it was found in floats, whose round-off has no bound.
type Found = Option<(Plan, bool)>;

impl Problem for AllPairs<'_> {
    type Answer = Option<Plan>;

    /// Its arcs are the candidates.
    fn size(&self) -> Size {
        let (rows, cols) = self.problem.costs.shape();
        Size { vertices: rows + cols, arcs: (rows * cols).min(16 * (rows + cols)) }
    }

    fn footprint(&self, _: Method) -> Footprint {
        Footprint::CANDIDATES
    }

    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        pipeline.attempt(self)
    }

    /// The proof has read the caller's own costs.
    fn verify(&self, _: &Option<Plan>, _: &Control) -> Result<()> {
        Ok(())
    }
}

impl ScaledProblem for AllPairs<'_> {
    type Problem = Self;
    type Combinatorial = TransportEngine;
    type Rounded = Plan;
    type Exact = Found;
    /// Whether the plan is proved.
    type Proof = bool;

    fn choose(&self, method: Method, _: &Control) -> Result<Engine<TransportEngine>> {
        policy::transport_engine(method, self.problem)
    }

    fn run(&self, engine: Engine<TransportEngine>, control: &Control, stats: &mut Stats) -> Result<Run<Self>> {
        let (problem, (rows, cols)) = (self.problem, self.problem.costs.shape());
        let rounds = || engines::estimate(problem, control).map(|start| Rounds::new(problem, start, control));
        let Engine::Combinatorial(engine) = engine else {
            return Ok(rounds()?.roughly(&mut CentralPath { problem, stats })?.map_or(Run::Exact(None), Run::Rounded));
        };
        if let Some(start) = &self.start {
            return Ok(Run::Exact(self.finish(start.clone(), control)?.0));
        }
        let in_floats = match engine {
            TransportEngine::Line => {
                problem.costs.on_a_line().map(|places| engines::along_line(problem, places, control)).transpose()?
            }
            TransportEngine::Layers => Some(engines::by_layers(problem, control)?),
            TransportEngine::Paths(budget) if rows <= cols => engines::assign(problem, budget, control)?.ok(),
            TransportEngine::Paths(budget) => {
                engines::assign(&problem.transposed(), budget, control)?.ok().map(|plan| plan.transposed(problem.limit))
            }
            TransportEngine::Candidates => None,
        };
        Ok(Run::Exact(match in_floats {
            Some(plan) => Some((plan, true)),
            None => rounds()?.exactly()?.ok().map(|plan| (plan, false)),
        }))
    }

    fn finish(&self, start: Plan, control: &Control) -> Result<(Found, u128)> {
        let mut changes = start.shipments.clone();
        let Ok(plan) = Rounds::from_plan(self.problem, start, control)?.exactly()? else { return Ok((None, 0)) };
        changes.extend(plan.shipments.iter().map(|&shipment| Shipment { amount: -shipment.amount, ..shipment }));
        changes.sort_unstable_by_key(|shipment| (shipment.row, shipment.col));
        let by_pair = changes.chunk_by(|one, other| (one.row, one.col) == (other.row, other.col));
        let moved = by_pair.map(|pair| pair.iter().map(|change| change.amount).sum::<i64>().max(0) as u128).sum();
        Ok((Some((plan, false)), moved))
    }

    fn prove(&self, found: &Found, control: &Control) -> Result<bool> {
        let Some((plan, is_from_floats)) = found.as_ref().filter(|(plan, _)| self.holds(plan)) else {
            return Ok(false);
        };
        let violation = certificate::violation(self.problem, plan, control)?;
        if *is_from_floats && !self.problem.is_whole() {
            return Ok(violation + 2.0 * f64::EPSILON * plan.magnitude() <= self.problem.tolerance(&plan.shipments));
        }
        certificate::require_optimal(self.problem, plan, violation).map(|()| true)
    }

    fn unscale(&self, found: Found, is_proved: bool, _: &Control) -> Result<Attempt<Self>> {
        Ok(match found {
            Some((plan, _)) if is_proved => Attempt::Solved(Some(plan)),
            Some((plan, true)) if self.holds(&plan) => Attempt::Revised(Self { start: Some(plan), ..*self }),
            _ => Attempt::Solved(None),
        })
    }
}

impl AllPairs<'_> {
    /// Whether floats hold the sums of these potentials, and those of whole ones exactly.
    fn holds(&self, plan: &Plan) -> bool {
        plan.magnitude()
            <= if self.problem.is_whole() { 8.0 * TransportProblem::LARGEST_WHOLE_POTENTIAL } else { 1e290 }
    }
}

/// Solves each round as a minimum-cost flow, by the electrical method.
struct CentralPath<'a> {
    problem: &'a TransportProblem<'a>,
    stats: &'a mut Stats,
}

impl Master for CentralPath<'_> {
    const COST_BITS: u32 = 40;

    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
        let (rows, cols) = self.problem.costs.shape();
        let [held, taken] = &self.problem.masses;
        // The root is one more row and one more column, with a free pair between them.
        let mut shipments: Vec<_> =
            round.pairs.iter().map(|pair| Shipment { row: pair.row, col: pair.col, amount: 0 }).collect();
        let mut costs: Vec<P> = round.pairs.iter().map(|pair| pair.cost).collect();
        let ends = (0..rows).map(|row| (row, cols, held[row])).chain((0..cols).map(|col| (rows, col, taken[col])));
        for ((row, col, _), &bound) in ends.zip(&round.bounds).filter(|((.., mass), _)| *mass > 0) {
            shipments.push(Shipment { row: row as u32, col: col as u32, amount: 0 });
            costs.push(if row < rows { bound } else { -bound });
        }
        let root = (rows + cols) as u32;
        let tails = shipments.iter().map(|pair| if pair.row < rows as u32 { pair.row } else { root }).collect();
        let heads = shipments.iter().map(|pair| rows as u32 + pair.col).collect();
        let cost = Some(Numbers::Ints(costs.iter().map(|cost| cost.to_i128() as i64).collect()));
        let network = Graph::new(Some(root as usize + 1), tails, heads, true, ArcData { cost, ..ArcData::default() })?;
        let mut supply: Vec<i64> = held.iter().copied().chain(taken.iter().map(|mass| -mass)).collect();
        supply.push(-supply.iter().sum::<i64>());
        let flow = cheapest_flow(&network, (&Numbers::Ints(supply)).into(), Method::Electrical, control)?;
        self.stats.include(&flow.stats);
        self.stats.trace.extend(flow.stats.trace);
        let (Numbers::Ints(amounts), Numbers::Ints(potentials)) = (flow.flow, flow.potentials) else {
            unreachable!("whole input gives a whole answer")
        };
        shipments.iter_mut().zip(amounts).for_each(|(shipment, amount)| shipment.amount = amount);
        shipments.push(Shipment { row: rows as u32, col: cols as u32, amount: 2 * TransportProblem::LARGEST_MASS });
        shipments.reverse();
        engines::without_cycles(&mut shipments, (rows + 1, cols + 1), control)?;
        shipments.retain(|pair| pair.amount > 0 && pair.row < rows as u32 && pair.col < cols as u32);
        *basis = Basis::of_plan(self.problem, &shipments, control)?;
        Ok(potentials[..root as usize]
            .iter()
            .map(|&own| P::from_i128(i128::from(own) - i128::from(potentials[root as usize])))
            .collect())
    }
}
