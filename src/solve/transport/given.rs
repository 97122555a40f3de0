//! The stages of a transport between all rows and all columns.

use super::amount::{self, PlacedAmount};
use super::answer::Transport;
use super::crowds::{self, Crowd};
use super::leftover::{RoundOff, Shipped};
use super::pairs::{self, FromPlan, ScaledPairs};
use super::reading::{self, Orientation};
use super::{edges, listed};
use crate::base::control::{Control, Method};
use crate::graph::{ArcData, FlowFill, Graph, MAX_ARCS, Masses, PairCosts, Supply};
use crate::numbers::Total;
use crate::numbers::quantum::Quantum;
use crate::numbers::sums::{DoubleFloat, ExactSum};
use crate::policy::{self, Budget, TransportEngine};
use crate::scale::cost::PlainArcs;
use crate::scale::masses::{CountedMasses, amounts_out};
use crate::scale::{Plan, Potentials, Shipment, TransportProblem, Volume};
use crate::solve::flow::min_cost::require_cost_method;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem};
use crate::{Error, Result};

/// With an `amount`, the masses are limits.
pub fn solve(
    masses: Masses,
    amount: Option<Total>,
    costs: &PairCosts,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    require_cost_method(method)?;
    let (rows, cols) = costs.shape();
    let run = |counted, round_off: Option<RoundOff>| {
        let (answer, stats) =
            pipeline::solve(GivenTransport::new(masses, amount, costs, counted, round_off, control)?, method, control)?;
        Ok(Transport { stats, ..answer })
    };
    let run_on = |supply: Supply| {
        let vertices = Graph::new(Some(supply.supply.len()), Vec::new(), Vec::new(), true, ArcData::default())?;
        let mut arcs = PlainArcs::new(&vertices, supply);
        arcs.unlisted = rows.saturating_mul(cols).min(MAX_ARCS);
        let (counted, amounts) = match amount {
            None => CountedMasses::new(&arcs, rows, control)?,
            Some(_) => CountedMasses::with_amount(&arcs, rows, control)?,
        };
        run(counted, Some(RoundOff { arcs: &arcs, amounts: &amounts }))
    };
    if let Some(amount) = amount {
        return run_on(PlacedAmount::new(masses, amount, (rows, cols))?.supply());
    }
    match CountedMasses::of_equal_shares(masses, (rows, cols))? {
        Some(counted) => run(counted, None),
        None => run_on(masses.placed((rows, cols))?.supply()),
    }
}

#[derive(Clone)]
struct GivenTransport<'a> {
    masses: Masses<'a>,
    amount: Option<Total>,
    /// The side that must be met, once limits with nothing to spare have become amounts.
    fill: FlowFill,
    costs: &'a PairCosts<'a>,
    quantum: Quantum,
    /// `None` if the counts have none, or it has been taken off dear pairs.
    round_off: Option<RoundOff<'a>>,
    problem: TransportProblem<'a>,
    orientation: Orientation,
    is_known_to_fit: bool,
}

impl<'a> GivenTransport<'a> {
    fn new(
        masses: Masses<'a>,
        amount: Option<Total>,
        costs: &'a PairCosts<'a>,
        counted: CountedMasses,
        round_off: Option<RoundOff<'a>>,
        control: &Control,
    ) -> Result<Self> {
        let ready = match policy::drops_empty_bins(costs, policy::occupied(&counted.counts)) {
            true => reading::indexed(costs),
            false => reading::prepared(costs, control)?,
        };
        let (problem, orientation) = Orientation::surveyed(ready, counted.counts, counted.is_optional, control)?;
        let problem = if let Some(count) = counted.amount { problem.moving(count) } else { problem };
        let fill =
            if amount.is_some() { FlowFill::Most } else { round_off.map_or(masses.fill, |own| own.arcs.supply.fill) };
        let is_known_to_fit = !problem.survey.forbids_pairs;
        Ok(Self {
            masses,
            amount,
            fill,
            costs,
            quantum: counted.quantum,
            round_off,
            problem,
            orientation,
            is_known_to_fit,
        })
    }

    /// The costs as the engines read them, for the caller's rows and columns.
    fn ready_costs(&self) -> PairCosts<'_> {
        self.orientation.costs(self.problem.costs.clone())
    }

    /// The same masses with their round-off left elsewhere.
    fn shipping(&self, shipped: Shipped) -> Self {
        let mut masses = self.orientation.sides(shipped);
        for side in (0..2).filter(|&side| self.problem.is_optional[side]) {
            masses[side]
                .iter_mut()
                .zip(&self.problem.masses[side])
                .for_each(|(count, &limit)| *count = limit.max(*count));
        }
        Self { problem: TransportProblem { masses, ..self.problem.clone() }, ..self.clone() }
    }

    /// The same problem, known to fit the allowed pairs. It fails with a proof if masses that must move do not, by more than round-off.
    fn measured(&self, budget: Budget, control: &Control) -> Result<Attempt<Self>> {
        let mut measured = Self { is_known_to_fit: true, ..self.clone() };
        let [held, taken] = self.problem.totals();
        let goal = if let Volume::Exactly(count) = self.problem.volume { count } else { held.min(taken) };
        let Ok(found) = pairs::bottleneck(&self.problem, goal, budget, control)? else { return Ok(Attempt::GaveUp) };
        let Some(bottleneck) = found else { return Ok(Attempt::Revised(measured)) };
        let round_off = self.round_off.filter(|round_off| goal - bottleneck.amount <= round_off.dust());
        if let Some(amount) = self.amount.filter(|_| round_off.is_none()) {
            let most = amounts_out(self.quantum, [bottleneck.amount].into_iter(), self.masses.are_ints());
            return Err(amount::beyond_pairs(amount, most.exact(0)));
        }
        if self.fill == FlowFill::Most {
            measured.problem.is_optional = [true; 2];
            measured.problem.volume = Volume::Largest(bottleneck.into());
            return Ok(Attempt::Revised(measured));
        }
        if let Some(round_off) = round_off
            && let Some(shipped) = round_off.fitted(&self.ready_costs(), &[], f64::MAX, control)?
        {
            return Ok(Attempt::Revised(measured.shipping(shipped)));
        }
        Err(self.shortage(control)?)
    }

    /// The error with the smaller crowd.
    fn shortage(&self, control: &Control) -> Result<Error> {
        let mut crowds = Vec::new();
        let is_limit =
            self.orientation.sides([FlowFill::Demand, FlowFill::Supply].map(|fill| self.masses.fill == fill));
        for side in (0..2).filter(|&side| !is_limit[side]) {
            let crowd = crowds::find(&self.problem, side, &self.problem.masses[side], Budget::UNLIMITED, control)?
                .expect("there is no budget");
            crowds.extend(
                crowd.map(|Crowd { sets, .. }| (self.orientation.sides([0, 1])[side], self.orientation.sides(sets))),
            );
        }
        let Some((side, sets)) = crowds.into_iter().min_by_key(|(_, [rows, cols])| rows.len() + cols.len()) else {
            return Ok(Error::Unproved("no set of rows or columns shows that the masses cannot be moved".into()));
        };
        let total = |side: usize| {
            sets[side]
                .iter()
                .map(|&index| self.masses.sides()[side].exact(index as usize))
                .collect::<ExactSum>()
                .total()
        };
        let [must, can] = [total(side), total(1 - side)];
        let reason = match (side, sets[1 - side].is_empty()) {
            (0, true) => format!("{{rows}} must send {must}, but nothing can leave"),
            (_, true) => format!("{{cols}} must receive {must}, but nothing can arrive"),
            (0, false) => format!("{{rows}} must send {must}, but can only reach {{cols}}, where the demand is {can}"),
            (_, false) => format!(
                "{{cols}} must receive {must}, but can only be reached from {{rows}}, where the supply is {can}"
            ),
        };
        let [rows, cols] = sets;
        Ok(Error::Unmatchable { template: format!("the supplies cannot be met: {reason}"), rows, cols })
    }

    /// The same problem with round-off left, if the `shipments` pay for it on dear pairs.
    fn spared(&self, shipments: &[Shipment], control: &Control) -> Result<Option<Self>> {
        let Some(round_off) = self.round_off else { return Ok(None) };
        let costs = &self.ready_costs();
        let spared = if self.amount.is_some() || matches!(self.problem.volume, Volume::Largest(_)) {
            round_off.dust_on_dear_pairs(costs, shipments)?.map(|dust| {
                let moved = shipments.iter().map(|shipment| shipment.amount).sum::<i128>();
                Self { problem: self.problem.clone().moving(moved - dust), ..self.clone() }
            })
        } else {
            round_off.spare_dear_pairs(costs, shipments, control)?.map(|shipped| self.shipping(shipped))
        };
        Ok(spared.map(|spared| Self { round_off: None, is_known_to_fit: true, ..spared }))
    }
}

impl Problem for GivenTransport<'_> {
    type Answer = Transport;
    type Engine = TransportEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<TransportEngine>> {
        Ok(policy::transport_engines(method, &self.problem, self.is_known_to_fit))
    }

    fn require_memory(&self, engine: TransportEngine) -> Result<()> {
        pairs::require_memory(engine, self.costs)
    }

    fn scale(&self, engine: TransportEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        match engine {
            TransportEngine::Bottleneck(budget) => self.measured(budget, &pipeline.control),
            TransportEngine::Dense(engine) => {
                pipeline.attempt(&ScaledPairs { given: self, problem: &self.problem, engine })
            }
            TransportEngine::Listed(method) => {
                let control = &pipeline.control;
                let graph = &edges::listed(self.costs, control)?;
                let mut answer = match self.amount {
                    None => {
                        listed::solve(self.masses, self.masses.placed(graph.shape())?.supply(), graph, method, control)?
                    }
                    Some(amount) => listed::solve_for(self.masses, amount, graph, method, control)?,
                };
                let stats = std::mem::take(&mut answer.stats);
                Ok(pipeline.adopt(answer, stats))
            }
        }
    }

    fn verify(&self, answer: &Transport, control: &Control) -> Result<()> {
        answer.verify(self.masses, self.fill, self.amount, control)
    }
}

impl FromPlan for GivenTransport<'_> {
    fn unscale(&self, plan: Plan<Potentials>, control: &Control) -> Result<Attempt<Self>> {
        let Plan { shipments, mut potentials } = self.orientation.turned_back(plan, 0.0);
        if let Some(spared) = self.spared(&shipments, control)? {
            return Ok(Attempt::Revised(spared));
        }
        if !matches!(self.problem.volume, Volume::Free) {
            // Columns with room get zero, as where only they are limits.
            let depths = (0..self.costs.shape().1).map(|col| -potentials.precise(1, col));
            let deepest = depths.reduce(DoubleFloat::max).unwrap_or_default();
            potentials = potentials.raised(deepest);
        }
        // Listed pairs have a stage that narrows their potentials.
        let Some(potentials) = potentials.into_numbers(false) else { return Ok(Attempt::GaveUp) };
        let ends = || shipments.iter().map(|shipment| [shipment.row, shipment.col]);
        let counts = shipments.iter().map(|shipment| shipment.amount);
        let (pairs, amounts) = control.both(
            shipments.len(),
            || Vec::from_iter(ends()),
            || amounts_out(self.quantum, counts, self.masses.are_ints()),
        );
        drop(shipments);
        Transport::new(
            self.masses,
            pairs,
            amounts,
            |pairs| self.costs.gathered(pairs.iter().copied()),
            potentials,
            control,
        )
        .map(Attempt::Solved)
    }

    fn count_out(&self, units: u128) -> u128 {
        self.quantum.whole(units as i128) as u128
    }
}
