//! Flows whose cost grows with the square of the load.

#[cfg(test)]
mod tests;

use super::min_cost::whole::test_feasibility;
use super::min_cost::{cheapest_flow, counted_amounts, leftover, require_cost_method};
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::{self, require};
use crate::certificate::quadratic::{self as certificate, Leeway};
use crate::engines::central_path::long_step;
use crate::engines::cost::{NearOptimum, finish_quadratic};
use crate::graph::{ArcData, Graph, Supply};
use crate::numbers::Numbers;
use crate::numbers::duality::Duality;
use crate::policy::{self, Budgeted, QuadraticEngine};
use crate::scale::cost::{CostScale, CostTier, CycleBound, PlainArcs, QuadraticProblem, with_cycles_bounded};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Error, Result, refuse};

/// Below this, the gap is lost in the round-off of the cost.
const FINEST_TOLERANCE: f64 = 1e-14;

/// A flow that is nearly the cheapest, and the proof of how nearly. It is not exact.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QuadraticCostFlow {
    /// The sum of `cost·flow + quadratic·flow²`. An undirected edge pays its `cost` either way.
    pub cost: f64,
    /// One amount for each arc. On an undirected edge, a negative one runs from head to tail.
    pub flow: Vec<f64>,
    /// On an arc that is at neither bound, `potentials[tail] − potentials[head]` is about the cost of one more unit.
    pub potentials: Vec<f64>,
    /// For each vertex, the supply that was not sent, or minus the demand that was not met.
    pub unmet: Vec<f64>,
    /// No flow is cheaper by more than this.
    pub gap: f64,
    /// What the solve did.
    pub stats: Stats,
}

/// A flow that meets `supply`, and whose `Σ cost·x + quadratic·x²` is within the share `tolerance` of the least. An arc is
/// unbounded unless the graph has capacities.
///
/// Fails as [`min_cost_flow`](super::min_cost::min_cost_flow) does, and with [`Error::Gap`] if floats cannot meet the tolerance.
pub fn quadratic_cost_flow<'a>(
    graph: &Graph,
    supply: impl Into<Supply<'a>>,
    quadratic: &Numbers,
    tolerance: f64,
    method: Method,
    control: &Control,
) -> Result<QuadraticCostFlow> {
    require_cost_method(method)?;
    quadratic.require_non_negative("quadratic", graph.m())?;
    quadratic.require_finite("quadratic", graph.m())?;
    if !(FINEST_TOLERANCE..1.0).contains(&tolerance) {
        refuse!("tol is {tolerance:?}, but must be at least {FINEST_TOLERANCE:e} and below 1");
    }
    Footprint::COST.require(graph.n(), graph.m() * if graph.directed() { 1 } else { 2 })?;
    let quadratic = &quadratic.to_floats();
    let supply = supply.into().checked(graph.n())?;
    let with_costs =
        || graph.with_data(ArcData { cost: Some(Numbers::Ints(vec![0; graph.m()])), ..graph.data().clone() });
    let with_costs = graph.data().cost.is_none().then(with_costs).transpose()?;
    let graph = with_costs.as_ref().unwrap_or(graph);
    let arcs = PlainArcs::new(graph, supply);
    control.check()?;
    let bounded = with_cycles_bounded(&arcs, quadratic)?;
    let arcs = &bounded.as_ref().map_or(arcs, |bounded| PlainArcs::new(bounded, supply));
    let (cycles, amounts) = counted_amounts(arcs, control)?;
    let scale = CostScale { arcs, amounts, costs: CostTier::first(arcs) };
    let given = GivenQuadratic { graph, quadratic, tolerance, method, scale, cycles, is_fitted: false };
    let (answer, stats) = pipeline::solve(given, method, control)?;
    Ok(QuadraticCostFlow { stats, ..answer })
}

#[derive(Clone)]
struct GivenQuadratic<'a> {
    graph: &'a Graph,
    quadratic: &'a [f64],
    tolerance: f64,
    method: Method,
    scale: CostScale<'a>,
    cycles: CycleBound,
    /// Whether the round-off of the supplies has been left where it has to be for the rest to fit.
    is_fitted: bool,
}

impl GivenQuadratic<'_> {
    fn measure(&self, flow: &[f64], potentials: &[f64], control: &Control) -> Result<Duality> {
        let precision = self.scale.arcs.supply.precision.max(self.graph.data().precision);
        let leeway = Leeway { reach: self.scale.reach(), round_off: precision.round_off(), dust: self.scale.dust() };
        certificate::measure_given(self.scale.arcs.graph, self.quadratic, flow, potentials, leeway, control)
    }

    /// The answer, whose gap is at least what the checker of the whole amounts found.
    fn answer(
        &self,
        flow: Vec<f64>,
        potentials: Vec<f64>,
        unmet: Vec<f64>,
        gap: f64,
        control: &Control,
    ) -> Result<QuadraticCostFlow> {
        let duality = self.measure(&flow, &potentials, control)?;
        if !duality.size.is_finite() {
            refuse!("the total cost is more than a float64 can hold");
        }
        Ok(QuadraticCostFlow {
            cost: duality.cost,
            flow,
            potentials,
            unmet,
            gap: duality.gap.max(gap),
            stats: Stats::default(),
        })
    }
}

impl Problem for GivenQuadratic<'_> {
    type Answer = QuadraticCostFlow;
    type Engine = QuadraticEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<QuadraticEngine>> {
        Ok(policy::quadratic_engines(method, self.quadratic))
    }

    fn require_memory(&self, _: QuadraticEngine) -> Result<()> {
        Footprint::COST.require(self.scale.arcs.n(), self.scale.arcs.len())
    }

    fn scale(&self, engine: QuadraticEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        if engine == QuadraticEngine::Linear {
            let exact = cheapest_flow(self.graph, self.scale.arcs.supply, self.method, &pipeline.control)?;
            let [flow, potentials, unmet] =
                [exact.flow, exact.potentials, exact.unmet].map(|numbers| numbers.to_floats());
            let answer = self.answer(flow, potentials, unmet, 0.0, &pipeline.control)?;
            return Ok(pipeline.adopt(answer, exact.stats));
        }
        let problem = QuadraticProblem::new(&self.scale, self.quadratic, self.tolerance, &pipeline.control)?;
        pipeline.attempt(&ScaledQuadratic { given: self, engine, problem })
    }

    fn verify(&self, answer: &QuadraticCostFlow, control: &Control) -> Result<()> {
        let unmet = Numbers::Floats(answer.unmet.clone());
        given::cost::meets_up_to_round_off(self.graph, self.scale.arcs.supply, &answer.flow, &unmet, control)?;
        let duality = self.measure(&answer.flow, &answer.potentials, control)?;
        let holds =
            duality.cost == answer.cost && (duality.gap..=duality.allowed_gap(self.tolerance)).contains(&answer.gap);
        require(holds, || format!("the flow costs {:?}, with a duality gap of {:?}", duality.cost, duality.gap))
    }
}

struct ScaledQuadratic<'s, 'a> {
    given: &'s GivenQuadratic<'a>,
    engine: QuadraticEngine,
    problem: QuadraticProblem<'a>,
}

impl<'a> ScaledProblem for ScaledQuadratic<'_, 'a> {
    type Problem = GivenQuadratic<'a>;
    type Rounded = NearOptimum;
    type Exact = NearOptimum;
    type Proof = Duality;

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<NearOptimum, NearOptimum>> {
        if self.engine == QuadraticEngine::LongSteps {
            let network = self.problem.without_costs();
            let in_doubt = || test_feasibility(network, control);
            return long_step::quadratic_cost_flow(&self.problem, &in_doubt, control, stats).map(Run::Rounded);
        }
        let mut found = NearOptimum::at_rest(&self.problem, control);
        finish_quadratic(&self.problem, &mut found, control)?;
        Ok(Run::Exact(found))
    }

    fn finish(&self, mut start: NearOptimum, control: &Control) -> Result<Budgeted<(NearOptimum, u128)>> {
        let counts = finish_quadratic(&self.problem, &mut start, control)?;
        Ok(Ok((start, counts)))
    }

    fn prove(&self, found: &NearOptimum, control: &Control) -> Result<Duality> {
        certificate::check(&self.problem, &found.flow, &found.potentials, control)
    }

    fn unscale(&self, found: NearOptimum, proof: Duality, control: &Control) -> Result<Attempt<Self::Problem>> {
        let NearOptimum { flow, mut potentials } = found;
        let flow = self.problem.flow_out(&self.given.scale, &flow);
        control.check()?;
        let unmet = self.given.scale.float_unmet(&flow);
        potentials.truncate(self.given.graph.n());
        self.given.answer(flow, potentials, unmet, proof.gap, control).map(Attempt::Solved)
    }

    fn count_out(&self, counts: u128) -> u128 {
        (counts as f64 * self.problem.unit).round() as u128
    }

    fn explain(&self, infeasible: Error, control: &Control) -> Result<GivenQuadratic<'a>> {
        let GivenQuadratic { scale, cycles, is_fitted, .. } = self.given;
        let amounts = leftover::explain(scale.arcs, &scale.amounts, *cycles, infeasible, control)?;
        require(!is_fitted, || "an engine gave up on supplies that can be met".into())?;
        Ok(GivenQuadratic { scale: CostScale { amounts, ..scale.clone() }, is_fitted: true, ..*self.given })
    }
}
