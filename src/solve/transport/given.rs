//! The stages of a transport between all rows and all columns.

use super::answer::Transport;
use super::crowds::{self, Crowd};
use super::pairs::{self, FromPlan, ScaledPairs};
use super::reading::{self, Orientation};
use super::{amount, edges, leftover, listed};
use crate::base::control::{Control, Method};
use crate::graph::{ArcData, FlowFill, Graph, MAX_ARCS, Masses, PairCosts, Supply};
use crate::numbers::Total;
use crate::numbers::sums::{DoubleFloat, ExactSum};
use crate::policy::{self, TransportEngine};
use crate::scale::cost::PlainArcs;
use crate::scale::masses::CountedMasses;
use crate::scale::{Plan, Potentials, Shipment, TransportProblem, Volume};
use crate::solve::flow::min_cost::require_cost_method;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem};
use crate::{Error, Result};

/// `supply` is the same `masses` and `amount`, checked.
pub fn solve(
    masses: Masses,
    supply: Supply,
    amount: Option<Total>,
    costs: &PairCosts,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    require_cost_method(method)?;
    let (rows, cols) = costs.shape();
    let vertices = Graph::new(Some(supply.supply.len()), Vec::new(), Vec::new(), true, ArcData::default())?;
    let mut arcs = PlainArcs::new(&vertices, supply);
    arcs.unlisted = rows.saturating_mul(cols).min(MAX_ARCS);
    let (counted, count) = match amount {
        None => (CountedMasses::new(&arcs, rows, control)?, None),
        Some(_) => CountedMasses::with_amount(&arcs, rows, control).map(|(counted, count)| (counted, Some(count)))?,
    };
    let ready = match policy::drops_empty_bins(costs, policy::occupied(&counted.counts)) {
        true => reading::indexed(costs),
        false => reading::prepared(costs, control)?,
    };
    let (problem, orientation) = Orientation::surveyed(ready, counted.counts.clone(), counted.is_optional, control)?;
    let problem = if let Some(count) = count { problem.moving(count) } else { problem };
    let is_known_to_fit = !problem.survey.forbids_pairs;
    let given = GivenTransport {
        masses,
        amount,
        costs,
        arcs: &arcs,
        counted,
        problem,
        orientation,
        is_known_to_fit,
        is_spared: false,
    };
    let (answer, stats) = pipeline::solve(given, method, control)?;
    Ok(Transport { stats, ..answer })
}

#[derive(Clone)]
struct GivenTransport<'a> {
    masses: Masses<'a>,
    amount: Option<Total>,
    costs: &'a PairCosts<'a>,
    /// The network of the masses, without its pairs.
    arcs: &'a PlainArcs<'a>,
    counted: CountedMasses,
    problem: TransportProblem<'a>,
    orientation: Orientation,
    is_known_to_fit: bool,
    /// Whether round-off has been taken off dear pairs.
    is_spared: bool,
}

impl GivenTransport<'_> {
    /// The costs as the engines read them, for the caller's rows and columns.
    fn ready_costs(&self) -> PairCosts<'_> {
        self.orientation.costs(self.problem.costs.clone())
    }

    /// Whether both sides are limits.
    fn is_partial(&self) -> bool {
        self.amount.is_some() || self.arcs.supply.fill == FlowFill::Most
    }

    fn with_counts(&self, counted: CountedMasses) -> Self {
        let masses = self.orientation.sides(counted.counts.clone());
        Self { problem: TransportProblem { masses, ..self.problem.clone() }, counted, ..self.clone() }
    }

    /// The same problem, known to fit the allowed pairs. It fails with a proof if masses that must move do not, by more than round-off.
    fn measured(&self, control: &Control) -> Result<Self> {
        let mut measured = Self { is_known_to_fit: true, ..self.clone() };
        let [held, taken] = self.problem.totals();
        let goal = if let Volume::Exactly(count) = self.problem.volume { count } else { held.min(taken) };
        let Some(bottleneck) = pairs::bottleneck(&self.problem, goal, control)? else { return Ok(measured) };
        let may_be_round_off = goal - bottleneck.amount <= self.counted.amounts.dust(self.arcs);
        if let Some(amount) = self.amount.filter(|_| !may_be_round_off) {
            let most = self.counted.amounts_out([bottleneck.amount].into_iter(), self.masses.are_ints());
            return Err(amount::beyond_pairs(amount, most.exact(0)));
        }
        if self.is_partial() {
            measured.problem.is_optional = [true; 2];
            measured.problem.volume = Volume::Largest(bottleneck.into());
            return Ok(measured);
        }
        if may_be_round_off
            && let Some(counted) =
                leftover::fitted(self.arcs, &self.counted, &self.ready_costs(), &[], f64::MAX, control)?
        {
            return Ok(measured.with_counts(counted));
        }
        Err(self.shortage(control)?)
    }

    /// The error with the smaller crowd.
    fn shortage(&self, control: &Control) -> Result<Error> {
        let mut crowds = Vec::new();
        let is_limit = self.orientation.sides([FlowFill::Demand, FlowFill::Supply].map(|fill| self.masses.fill == fill));
        for side in (0..2).filter(|&side| !is_limit[side]) {
            let crowd = crowds::find(&self.problem, side, &self.problem.masses[side], control)?;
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
        let costs = &self.ready_costs();
        let spared = if self.amount.is_some() || matches!(self.problem.volume, Volume::Largest(_)) {
            leftover::dust_on_dear_pairs(self.arcs, &self.counted, costs, shipments)?.map(|dust| {
                let moved = shipments.iter().map(|shipment| shipment.amount).sum::<i128>();
                Self { problem: self.problem.clone().moving(moved - dust), ..self.clone() }
            })
        } else {
            leftover::spare_dear_pairs(self.arcs, &self.counted, costs, shipments, control)?
                .map(|counted| self.with_counts(counted))
        };
        Ok(spared.map(|spared| Self { is_spared: true, is_known_to_fit: true, ..spared }))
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
            TransportEngine::Bottleneck => self.measured(&pipeline.control).map(Attempt::Revised),
            TransportEngine::Dense(engine) => {
                pipeline.attempt(&ScaledPairs { given: self, problem: &self.problem, engine })
            }
            TransportEngine::Listed(method) => {
                let control = &pipeline.control;
                let graph = &edges::listed(self.costs, control)?;
                let mut answer = match self.amount {
                    None => listed::solve(self.masses, self.arcs.supply, graph, method, control)?,
                    Some(amount) => listed::solve_for(self.masses, amount, graph, method, control)?,
                };
                let stats = std::mem::take(&mut answer.stats);
                Ok(pipeline.adopt(answer, stats))
            }
        }
    }

    fn verify(&self, answer: &Transport, _: &Control) -> Result<()> {
        answer.verify(self.masses, self.arcs.supply, self.amount)
    }
}

impl FromPlan for GivenTransport<'_> {
    fn unscale(&self, plan: Plan<Potentials>, control: &Control) -> Result<Attempt<Self>> {
        let Plan { shipments, mut potentials } = self.orientation.turned_back(plan, 0.0);
        if !self.is_spared
            && let Some(spared) = self.spared(&shipments, control)?
        {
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
        let pairs: Vec<_> = shipments.iter().map(|shipment| [shipment.row, shipment.col]).collect();
        let amounts =
            self.counted.amounts_out(shipments.iter().map(|shipment| shipment.amount), self.masses.are_ints());
        let pair_costs = self.costs.gathered(pairs.iter().copied());
        Transport::new(self.masses, pairs, amounts, pair_costs, potentials).map(Attempt::Solved)
    }

    fn count_out(&self, units: u128) -> u128 {
        self.counted.count_out(units)
    }
}
