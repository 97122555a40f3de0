//! Exact optimal transport.

pub mod assignment;
mod central_path;
#[cfg(feature = "python")]
pub mod edges;
mod leftover;
mod listed;
mod neighbours;
mod pairs;

use self::pairs::{FromPlan, ScaledPairs};
use super::flow::min_cost::require_cost_method;
use super::matching::min_cost::total_cost;
use super::pipeline::{self, Attempt, Pipeline, Problem};
use crate::base::control::{Control, Method, Stats};
use crate::certificate::given::transport as given;
use crate::graph::{ArcData, BipartiteGraph, Graph, MAX_ARCS, Masses, PairCosts, Supply};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::policy::{self, TransportEngine, TransportFeatures};
use crate::scale::cost::PlainArcs;
use crate::scale::masses::CountedMasses;
use crate::scale::transport::SurveyedCosts;
use crate::scale::{Plan, Potentials};
use crate::{Result, refuse};

/// The cheapest way to move one set of masses to another, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transport {
    /// The sum of cost times amount.
    pub cost: Total,
    /// The rows and columns between which something moves, in ascending order. They are fewer than the rows and columns.
    pub pairs: Vec<[u32; 2]>,
    /// What moves on each pair. They are integers if the masses were.
    pub amounts: Numbers,
    /// The cost of a unit on each pair.
    pub pair_costs: Numbers,
    /// The proof: `cost − row_potentials[row] + col_potentials[col]` is negative for no pair, and zero for those in use.
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
    /// For each row the mass that it keeps, and then for each column minus the mass that it lacks: round-off, and the
    /// unused part of a limit.
    pub unmet: Numbers,
    /// What the solve did.
    pub stats: Stats,
}

/// The cheapest way to move the rows' masses to the columns.
///
/// ```
/// use ohmflow::{Control, FlowFill, Masses, Method, Metric, Numbers, PairCosts, Precision, Total};
///
/// let (rows, cols) = (&Numbers::Ints(vec![2, 1, 0]), &Numbers::Ints(vec![0, 1, 2]));
/// let masses = Masses { rows, cols, fill: FlowFill::Both, precision: Precision::Double };
/// let line = PairCosts::on_grid(&[3], Metric::SqEuclidean)?;
/// assert_eq!(ohmflow::transport(masses, &line, Method::Auto, &Control::default())?.cost, Total::Int(6));
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub fn transport(masses: Masses, costs: &PairCosts, method: Method, control: &Control) -> Result<Transport> {
    require_cost_method(method)?;
    let (rows, cols) = costs.shape();
    let placed = masses.placed((rows, cols))?;
    let surveyed = &SurveyedCosts::new(costs, control)?;
    let vertices = Graph::new(Some(rows + cols), Vec::new(), Vec::new(), true, ArcData::default())?;
    let mut arcs = PlainArcs::new(&vertices, placed.supply());
    arcs.unlisted = rows.saturating_mul(cols).min(MAX_ARCS);
    let counted = CountedMasses::new(&arcs, rows, control)?;
    let problem = GivenTransport { masses, costs, surveyed, arcs: &arcs, counted, is_spared: false };
    let (answer, stats) = pipeline::solve(problem, method, control)?;
    Ok(Transport { stats, ..answer })
}

/// [`transport`] where only the edges of `graph` may be used.
///
/// Fails with [`Error::Unmatchable`](crate::Error::Unmatchable) if they cannot carry the masses.
pub fn transport_on(masses: Masses, graph: &BipartiteGraph, method: Method, control: &Control) -> Result<Transport> {
    let placed = masses.placed(graph.shape())?;
    let answer = listed::solve(masses, placed.supply(), graph, method, control)?;
    answer.verify(masses, placed.supply())?;
    Ok(Transport { stats: Stats { seconds: control.elapsed_seconds(), ..answer.stats }, ..answer })
}

struct GivenTransport<'a> {
    masses: Masses<'a>,
    costs: &'a PairCosts<'a>,
    surveyed: &'a SurveyedCosts<'a>,
    /// The network of the masses, without its pairs.
    arcs: &'a PlainArcs<'a>,
    counted: CountedMasses,
    /// Whether round-off has been taken off dear pairs.
    is_spared: bool,
}

impl Problem for GivenTransport<'_> {
    type Answer = Transport;
    type Engine = TransportEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<TransportEngine>> {
        let CountedMasses { counts, is_optional, .. } = &self.counted;
        Ok(policy::transport_engines(method, self.costs, Some(TransportFeatures::measure(counts, *is_optional))))
    }

    fn require_memory(&self, engine: TransportEngine) -> Result<()> {
        pairs::require_memory(engine, self.costs)
    }

    fn scale(&self, engine: TransportEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        match engine {
            TransportEngine::Dense(engine) => {
                let problem = self.surveyed.problem(self.counted.counts.clone(), self.counted.is_optional, 0.0);
                pipeline.attempt(&ScaledPairs { given: self, problem, engine })
            }
            TransportEngine::Listed(method) => {
                let control = &pipeline.control;
                let mut answer =
                    listed::solve(self.masses, self.arcs.supply, &self.costs.listed(control)?, method, control)?;
                let stats = std::mem::take(&mut answer.stats);
                Ok(pipeline.adopt(answer, stats))
            }
        }
    }

    fn verify(&self, answer: &Transport, _: &Control) -> Result<()> {
        answer.verify(self.masses, self.arcs.supply)
    }
}

impl FromPlan for GivenTransport<'_> {
    fn unscale(&self, plan: Plan<Potentials>, control: &Control) -> Result<Attempt<Self>> {
        let Plan { shipments, potentials } = self.surveyed.turned_back(plan, 0.0);
        if !self.is_spared
            && let Some(counted) =
                leftover::spare_dear_pairs(self.arcs, &self.counted, self.costs, &shipments, control)?
        {
            return Ok(Attempt::Revised(Self { counted, is_spared: true, ..*self }));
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

impl Transport {
    /// Adds up the cost and what is unmet.
    fn new(
        masses: Masses,
        pairs: Vec<[u32; 2]>,
        amounts: Numbers,
        pair_costs: Numbers,
        [row_potentials, col_potentials]: [Numbers; 2],
    ) -> Result<Self> {
        let cost = total_cost(&amounts, &pair_costs)?;
        if !cost.to_f64().is_finite() {
            refuse!("the total cost is more than a float64 can hold");
        }
        let unmet = unmet(masses, &pairs, &amounts);
        Ok(Self { cost, pairs, amounts, pair_costs, row_potentials, col_potentials, unmet, stats: Stats::default() })
    }

    fn verify(&self, masses: Masses, supply: Supply) -> Result<()> {
        given::meets_masses(&masses, supply, &self.pairs, &self.amounts, &self.unmet)?;
        given::are_tight(&self.pairs, &self.pair_costs, [&self.row_potentials, &self.col_potentials], 0.0)
    }
}

fn unmet(masses: Masses, pairs: &[[u32; 2]], amounts: &Numbers) -> Numbers {
    let ends = |&[row, col]: &[u32; 2]| (row as usize, masses.rows.len() + col as usize);
    if let (Numbers::Ints(rows), Numbers::Ints(cols), Numbers::Ints(amounts)) = (masses.rows, masses.cols, amounts) {
        let mut unmet: Vec<i64> = rows.iter().copied().chain(cols.iter().map(|mass| -mass)).collect();
        for ((row, col), amount) in pairs.iter().map(ends).zip(amounts) {
            unmet[row] -= if unmet[row] == UNBOUNDED { 0 } else { *amount };
            unmet[col] += if unmet[col] == -UNBOUNDED { 0 } else { *amount };
        }
        return Numbers::Ints(unmet);
    }
    let signed = masses.sides().into_iter().zip([1.0, -1.0]);
    let given = signed.flat_map(|(side, sign)| (0..side.len()).map(move |index| [sign * side.float(index)]));
    let mut unmet: Vec<CompensatedSum> = given.map(CompensatedSum::from_iter).collect();
    for (index, (row, col)) in pairs.iter().map(ends).enumerate() {
        unmet[row].add(-amounts.float(index));
        unmet[col].add(amounts.float(index));
    }
    Numbers::Floats(unmet.into_iter().map(CompensatedSum::value).collect())
}
