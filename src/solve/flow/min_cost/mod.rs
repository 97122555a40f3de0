//! Minimum-cost flow.

pub mod leftover;
pub mod routing;
#[cfg(test)]
mod tests;
pub mod whole;

use std::cell::OnceCell;

use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::cost::check_optimal;
use crate::certificate::given;
use crate::engines::cost::{self as engines, DeadEnds, Optimum};
use crate::graph::{Graph, Supply};
use crate::numbers::{Amount, Numbers, Total};
use crate::policy::{self, Budgeted, CostEngine};
use crate::scale::CostProblem;
use crate::scale::cost::{Amounts, CostScale, CostTier, CycleBound, PlainArcs, WholeNetwork};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Error, Result, refuse};

/// A cheapest flow and its proof. It holds integers if all the input did, and floats otherwise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MinCostFlow {
    /// The sum of cost times flow.
    pub cost: Total,
    /// One amount for each arc. On an undirected edge, a negative one runs from head to tail.
    pub flow: Numbers,
    /// The proof: `cost − potentials[tail] + potentials[head]` is positive only on arcs at their
    /// lower bound, and negative only on full ones.
    pub potentials: Numbers,
    /// For each vertex, the supply that was not sent, or minus the demand that was not met: round-off, and the
    /// unused part of a limit.
    pub unmet: Numbers,
    /// With limits on vertices: for each vertex, what is added to the cost of every arc into it. It is zero unless the vertex is full.
    pub tolls: Option<Numbers>,
    /// What the solve did.
    pub stats: Stats,
}

/// The cheapest flow that meets `supply`: a [`Supply`], or one column that is positive where flow enters.
///
/// Fails with [`Error::Infeasible`] if there is no such flow, and otherwise with
/// [`Error::Unbounded`] if unbounded arcs form a negative cycle.
pub fn min_cost_flow<'a>(
    graph: &Graph,
    supply: impl Into<Supply<'a>>,
    method: Method,
    control: &Control,
) -> Result<MinCostFlow> {
    let answer = cheapest_flow(graph, supply.into(), method, control)?;
    if answer.cost.to_f64().is_infinite() {
        refuse!("the total cost is more than a float64 can hold");
    }
    Ok(answer)
}

/// [`min_cost_flow`], whose cost may overflow to infinity.
pub fn cheapest_flow(graph: &Graph, supply: Supply, method: Method, control: &Control) -> Result<MinCostFlow> {
    require_cost_method(method)?;
    let footprint =
        if matches!(graph.data().cost, Some(Numbers::Floats(_))) { Footprint::COST } else { Footprint::NARROW_COST };
    footprint.require(graph.n(), graph.m() * if graph.directed() { 1 } else { 2 })?;
    let supply = supply.checked(graph.n())?;
    control.check()?;
    let arcs = &PlainArcs::new(graph, supply);
    control.check()?;
    let (cycles, amounts) = counted_amounts(arcs, control)?;
    let scale = CostScale { arcs, amounts, costs: CostTier::first(arcs) };
    let (answer, stats) = pipeline::solve(GivenCosts::new(scale, cycles, RoundOff::Shaved), method, control)?;
    Ok(MinCostFlow { stats, ..answer })
}

/// What bounds the negative cycles, and the amounts that are to be sent. Fails with the proof if the cost is unbounded.
pub fn counted_amounts(arcs: &PlainArcs, control: &Control) -> Result<(CycleBound, Amounts)> {
    let cycles = match CycleBound::find(arcs, control) {
        Err(unbounded @ Error::Unbounded { .. }) => {
            leftover::make_feasible(arcs, CycleBound::Nothing, control)?;
            return Err(given::unbounded::proved_cycle(arcs.graph, unbounded));
        }
        found => found?,
    };
    let amounts = leftover::shipping_most(arcs, Amounts::new(arcs, cycles, control)?, control)?;
    control.check()?;
    Ok((cycles, amounts))
}

pub fn require_cost_method(method: Method) -> Result<()> {
    if matches!(method, Method::Madry | Method::MadryBasic) {
        refuse!("method {:?} solves only flows, cuts and matchings without costs; use \"electrical\"", method.name());
    }
    Ok(())
}

/// Where the round-off of the supplies has been left. Each stage is tried only if the one before will not do.
#[derive(Clone, Copy, PartialEq)]
enum RoundOff {
    /// With the largest amounts, whatever the arcs are.
    Shaved,
    /// Where it has to be for the rest to fit.
    Fitted,
    /// Where it would otherwise be carried over a dear arc, too.
    Spared,
}

struct GivenCosts<'a> {
    scale: CostScale<'a>,
    cycles: CycleBound,
    round_off: RoundOff,
    /// The policy measures the network that engines see, so that is counted once for the policy and all of them.
    counted: OnceCell<Counted<'a>>,
}

enum Counted<'a> {
    Narrow(OpenNetwork<'a, i64>),
    Wide(OpenNetwork<'a, i128>),
}

impl<'a> GivenCosts<'a> {
    fn new(scale: CostScale<'a>, cycles: CycleBound, round_off: RoundOff) -> Self {
        Self { scale, cycles, round_off, counted: OnceCell::new() }
    }

    fn with_amounts(&self, amounts: Amounts, round_off: RoundOff) -> Self {
        let arcs = self.scale.arcs;
        Self::new(CostScale { arcs, amounts, costs: CostTier::first(arcs) }, self.cycles, round_off)
    }

    fn counted(&self) -> &Counted<'a> {
        self.counted.get_or_init(|| match self.scale.fits::<i64>() {
            true => Counted::Narrow(OpenNetwork::new(self.scale.apply())),
            false => Counted::Wide(OpenNetwork::new(self.scale.apply())),
        })
    }
}

impl Problem for GivenCosts<'_> {
    type Answer = MinCostFlow;
    type Engine = CostEngine;

    fn choose(&self, method: Method, control: &Control) -> Result<Vec<CostEngine>> {
        let footprint = if self.scale.is_narrow() { Footprint::NARROW_COST } else { Footprint::COST };
        footprint.require(self.scale.arcs.n(), self.scale.arcs.len())?;
        match self.counted() {
            Counted::Narrow(network) => policy::cost_engines(method, network.open(), control),
            Counted::Wide(network) => policy::cost_engines(method, network.open(), control),
        }
    }

    fn require_memory(&self, engine: CostEngine) -> Result<()> {
        match self.counted() {
            Counted::Narrow(network) => whole::require_memory(engine, network.open()),
            Counted::Wide(network) => whole::require_memory(engine, network.open()),
        }
    }

    fn scale(&self, engine: CostEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        match self.counted() {
            Counted::Narrow(network) => pipeline.attempt(&ScaledCosts { given: self, engine, network }),
            Counted::Wide(network) => pipeline.attempt(&ScaledCosts { given: self, engine, network }),
        }
    }

    fn verify(&self, answer: &MinCostFlow, control: &Control) -> Result<()> {
        let PlainArcs { graph, supply, .. } = *self.scale.arcs;
        given::cost::meets_supply(graph, supply, &answer.flow, &answer.unmet, control)?;
        control.check()?;
        given::cost::is_cheapest(graph, supply, &answer.flow, &answer.potentials, answer.cost, control)
    }
}

/// A network in whole amounts, and its dead ends.
struct OpenNetwork<'a, A: Amount> {
    whole: WholeNetwork<'a, A>,
    dead_ends: Option<DeadEnds<A>>,
}

impl<'a, A: Amount> OpenNetwork<'a, A> {
    fn new(whole: WholeNetwork<'a, A>) -> Self {
        Self { dead_ends: DeadEnds::find(whole.problem()), whole }
    }

    /// The problem that engines see.
    fn open(&self) -> CostProblem<'_, A> {
        let problem = self.whole.problem();
        self.dead_ends.as_ref().map_or(problem, |dead_ends| CostProblem { capacity: &dead_ends.capacity, ..problem })
    }
}

struct ScaledCosts<'s, 'a, A: Amount> {
    given: &'s GivenCosts<'a>,
    engine: CostEngine,
    network: &'s OpenNetwork<'a, A>,
}

impl<A: Amount> ScaledCosts<'_, '_, A> {
    /// Prices the dead ends. Then narrows the potentials if the caller's type would lose their digits, or a later tier would inherit them.
    fn tidied(&self, mut optimum: Optimum<A>, control: &Control) -> Result<Optimum<A>> {
        let OpenNetwork { whole, dead_ends } = self.network;
        dead_ends.iter().for_each(|dead_ends| dead_ends.price(whole.problem(), &mut optimum.potentials));
        if !self.given.scale.keeps(&optimum.potentials) {
            engines::flatten(whole.problem(), whole.limit, &optimum.flow, &mut optimum.potentials, control)?;
        }
        Ok(optimum)
    }
}

impl<'a, A: Amount> ScaledProblem for ScaledCosts<'_, 'a, A> {
    type Problem = GivenCosts<'a>;
    type Rounded = Optimum<A>;
    type Exact = Optimum<A>;
    type Proof = ();

    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Optimum<A>, Optimum<A>>> {
        match whole::run(self.engine, self.network.open(), control, stats)? {
            Run::Exact(found) => self.tidied(found, control).map(Run::Exact),
            unfinished => Ok(unfinished),
        }
    }

    fn finish(&self, mut start: Optimum<A>, control: &Control) -> Result<Budgeted<(Optimum<A>, u128)>> {
        let units = engines::finish(self.network.open(), &mut start.flow, &mut start.potentials, control)?;
        Ok(Ok((self.tidied(start, control)?, units)))
    }

    fn prove(&self, Optimum { flow, potentials }: &Optimum<A>, _: &Control) -> Result<()> {
        // Cutting the digits of costs can make a cycle negative that is not, and fill its unbounded arcs.
        let unbounded_from = if self.given.scale.costs.is_only_tier() { self.network.whole.limit } else { A::MAX };
        check_optimal(self.network.whole.problem(), unbounded_from, flow, potentials)
    }

    fn unscale(
        &self,
        Optimum { flow, potentials }: Optimum<A>,
        (): (),
        control: &Control,
    ) -> Result<Attempt<Self::Problem>> {
        let (given, scale) = (self.given, &self.given.scale);
        if let Some(costs) = scale.costs.next(scale.arcs, self.network.whole.problem(), &flow, &potentials) {
            return Ok(Attempt::Revised(GivenCosts::new(
                CostScale { costs, ..scale.clone() },
                given.cycles,
                given.round_off,
            )));
        }
        if given.round_off != RoundOff::Spared
            && let Some(amounts) = leftover::spare_dear_arcs(scale.arcs, &scale.amounts, &flow, control)?
        {
            return Ok(Attempt::Revised(given.with_amounts(amounts, RoundOff::Spared)));
        }
        let (flow, potentials) = (scale.flow_out(&flow)?, scale.potentials_out(&potentials)?);
        control.check()?;
        let (cost, unmet) = (scale.cost_of(&flow)?, scale.unmet(&flow)?);
        Ok(Attempt::Solved(MinCostFlow { cost, flow, potentials, unmet, tolls: None, stats: Stats::default() }))
    }

    fn count_out(&self, units: u128) -> u128 {
        self.given.scale.count_out(units)
    }

    fn explain(&self, infeasible: Error, control: &Control) -> Result<GivenCosts<'a>> {
        let CostScale { arcs, amounts, .. } = &self.given.scale;
        let amounts = leftover::explain(arcs, amounts, self.given.cycles, infeasible, control)?;
        if self.given.round_off != RoundOff::Shaved {
            return Err(Error::Unproved("an engine gave up on supplies that can be met".into()));
        }
        Ok(self.given.with_amounts(amounts, RoundOff::Fitted))
    }
}
