//! The cheapest matching where every pair of a row and a column has a cost, without listing the pairs.

use std::borrow::Cow;

use super::pairs::{self, FromPlan, ScaledPairs};
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::transport as given;
use crate::graph::{BipartiteGraph, Cover, MatchingProblem, PairCosts};
use crate::numbers::{Numbers, Total};
use crate::policy::{self, TransportEngine, TransportFeatures};
use crate::scale::degrees::largest_count;
use crate::scale::transport::SurveyedCosts;
use crate::scale::{Plan, Potentials};
use crate::solve::flow::min_cost::require_cost_method;
use crate::solve::matching::min_cost::{MatchingFill, MatchingTerms, min_cost_matching_with, total_cost};
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem};

/// A cheapest matching between all rows and all columns, and its proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The sum of the multiplicities.
    pub size: i128,
    /// The sum of cost times multiplicity.
    pub cost: Total,
    /// The rows and columns that are matched, in ascending order.
    pub pairs: Vec<[u32; 2]>,
    /// How often each of the `pairs` is used.
    pub multiplicity: Vec<i64>,
    /// The cost of each of the `pairs`.
    pub pair_costs: Numbers,
    /// The proof, as in a [`MinCostMatching`](crate::MinCostMatching).
    pub row_potentials: Numbers,
    /// The columns' half of that proof.
    pub col_potentials: Numbers,
    /// What the solve did.
    pub stats: Stats,
    /// Whether the matrix forbids some pair.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(crate) forbids_pairs: bool,
    /// The proof of how large a matching can be, without its edges if none is in it. With a cost limit and forbidden
    /// pairs, only listing those would show it.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(crate) cover: Option<Cover>,
}

/// [`min_cost_matching_with`] for a matrix or for distances, given the capacities of the rows and of the columns.
///
/// It needs memory only in proportion to their number, unless there are minimums, or forbidden pairs keep the smaller
/// side from being filled. Then it lists the pairs.
pub fn min_cost_assignment(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<Assignment> {
    Ok(assign(costs, capacities, None, terms, method, control)?.0)
}

/// How often pairs may be used.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), expect(dead_code))]
pub enum PairCapacity<'a> {
    Each(i64),
    /// One for each allowed pair, row by row.
    Listed(&'a [i64]),
}

/// [`min_cost_assignment`] with capacities on the pairs. It also gives their graph, if it had to list them.
pub fn assign(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    edge_capacity: Option<PairCapacity>,
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<(Assignment, Option<BipartiteGraph>)> {
    require_cost_method(method)?;
    let (rows, cols) = costs.shape();
    largest_count("row_capacity", capacities[0], rows)?;
    largest_count("col_capacity", capacities[1], cols)?;
    Footprint::COST.require(rows + cols, 0)?;
    let limit = terms.limit()?;
    let surveyed = match terms.maximize {
        true => SurveyedCosts::new(&costs.negated(), control)?,
        false => SurveyedCosts::new(costs, control)?,
    };
    let masses = as_masses(capacities, terms, limit).filter(|_| edge_capacity.is_none());
    let problem = GivenAssignment { costs, surveyed, capacities, edge_capacity, terms, limit, masses };
    let ((answer, graph), stats) = pipeline::solve(problem, method, control)?;
    Ok((Assignment { stats, ..answer }, graph))
}

struct GivenAssignment<'a> {
    costs: &'a PairCosts<'a>,
    /// The costs whose sum is to be least.
    surveyed: SurveyedCosts<'a>,
    capacities: [&'a [i64]; 2],
    edge_capacity: Option<PairCapacity<'a>>,
    terms: MatchingTerms<'a>,
    limit: Option<Total>,
    masses: Option<AsMasses>,
}

/// The capacities as the masses of a transport.
struct AsMasses {
    counts: [Vec<i128>; 2],
    is_optional: [bool; 2],
    /// The side with less capacity, or else the rows.
    smaller: usize,
}

impl GivenAssignment<'_> {
    /// The limit on the surveyed costs.
    fn lowest_limit(&self) -> f64 {
        self.limit.map_or(0.0, |limit| if self.terms.maximize { -limit } else { limit }.to_f64())
    }

    fn on_listed_pairs(&self, graph: &BipartiteGraph, method: Method, control: &Control) -> Result<Assignment> {
        let [row_capacity, col_capacity] = self.capacities;
        let edge_capacity = self.edge_capacity.map(|capacity| match capacity {
            PairCapacity::Each(count) => Cow::Owned(vec![count; graph.m()]),
            PairCapacity::Listed(counts) => Cow::Borrowed(counts),
        });
        let problem = MatchingProblem { graph, row_capacity, col_capacity, edge_capacity: edge_capacity.as_deref() };
        let found = min_cost_matching_with(problem, self.terms, method, control)?;
        let used = || (0..graph.m()).filter(|&edge| found.matching.multiplicity[edge] > 0);
        let mut cover = found.matching.cover;
        if !cover.edges.contains(&true) {
            cover.edges = Vec::new();
        }
        Ok(Assignment {
            size: found.matching.size,
            cost: found.cost,
            multiplicity: used().map(|edge| found.matching.multiplicity[edge]).collect(),
            pair_costs: graph.cost().expect("listed pairs have costs").gathered(used()),
            pairs: found.matching.pairs,
            row_potentials: found.row_potentials,
            col_potentials: found.col_potentials,
            stats: found.matching.stats,
            forbids_pairs: self.surveyed.forbid_pairs(),
            cover: Some(cover),
        })
    }

    /// The smaller side covers every pair. That is a proof if the side can be filled.
    fn cover(&self) -> Option<Cover> {
        let masses = self.masses.as_ref().filter(|_| self.limit.is_none() || !self.surveyed.forbid_pairs())?;
        let [rows, cols] = [0, 1].map(|side| vec![side == masses.smaller; self.capacities[side].len()]);
        Some(Cover { rows, cols, edges: Vec::new() })
    }
}

impl Problem for GivenAssignment<'_> {
    type Answer = (Assignment, Option<BipartiteGraph>);
    type Engine = TransportEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<TransportEngine>> {
        let features =
            self.masses.as_ref().map(|masses| TransportFeatures::measure(&masses.counts, masses.is_optional));
        Ok(policy::transport_engines(method, self.surveyed.costs(), features))
    }

    fn require_memory(&self, engine: TransportEngine) -> Result<()> {
        pairs::require_memory(engine, self.costs)
    }

    fn scale(&self, engine: TransportEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        match engine {
            TransportEngine::Dense(engine) => {
                let masses = self.masses.as_ref().expect("the policy has seen them");
                let problem = self.surveyed.problem(masses.counts.clone(), masses.is_optional, self.lowest_limit());
                pipeline.attempt(&ScaledPairs { given: self, problem, engine })
            }
            TransportEngine::Listed(method) => {
                let control = &pipeline.control;
                let graph = self.costs.listed(control)?;
                let mut answer = self.on_listed_pairs(&graph, method, control)?;
                let stats = std::mem::take(&mut answer.stats);
                Ok(pipeline.adopt((answer, Some(graph)), stats))
            }
        }
    }

    fn verify(&self, (answer, _): &Self::Answer, _: &Control) -> Result<()> {
        given::fits_capacities(self.capacities, &answer.pairs, &answer.multiplicity, answer.size)?;
        match self.edge_capacity {
            // A full pair need not be tight.
            Some(_) => Ok(()),
            None => {
                let potentials = [&answer.row_potentials, &answer.col_potentials];
                given::are_tight(&answer.pairs, &answer.pair_costs, potentials, self.lowest_limit())
            }
        }
    }
}

impl FromPlan for GivenAssignment<'_> {
    fn unscale(&self, plan: Plan<Potentials>, _: &Control) -> Result<Attempt<Self>> {
        let Plan { shipments, potentials } = self.surveyed.turned_back(plan, self.lowest_limit());
        // Listed pairs have a stage that narrows their potentials.
        let Some([row_potentials, col_potentials]) = potentials.into_numbers(self.terms.maximize) else {
            return Ok(Attempt::GaveUp);
        };
        let pairs: Vec<_> = shipments.iter().map(|shipment| [shipment.row, shipment.col]).collect();
        let multiplicity: Vec<i64> = shipments.iter().map(|shipment| shipment.amount as i64).collect();
        let pair_costs = self.costs.gathered(pairs.iter().copied());
        let answer = Assignment {
            size: shipments.iter().map(|shipment| shipment.amount).sum(),
            cost: total_cost(&Numbers::Ints(multiplicity.clone()), &pair_costs)?,
            pairs,
            multiplicity,
            pair_costs,
            row_potentials,
            col_potentials,
            stats: Stats::default(),
            forbids_pairs: self.surveyed.forbid_pairs(),
            cover: self.cover(),
        };
        Ok(Attempt::Solved((answer, None)))
    }
}

/// `None` if the terms ask for more than a transport can say.
fn as_masses(capacities: [&[i64]; 2], terms: MatchingTerms, limit: Option<Total>) -> Option<AsMasses> {
    let totals = capacities.map(|side| side.iter().map(|&count| i128::from(count)).sum::<i128>());
    let most = totals[0].min(totals[1]);
    let is_optional = totals.map(|total| limit.is_some() || total > most);
    let breaks_fill = terms.fill.is_some_and(|side| is_optional[usize::from(side == MatchingFill::Cols)]);
    // The limit and the multiplicities have to be exact as floats.
    let is_exact = most >> 53 == 0 && !matches!(limit, Some(Total::Int(whole)) if whole.unsigned_abs() >> 53 > 0);
    // One more than can be used, so that a vertex with capacity to spare still has some.
    let counts = capacities.map(|side| side.iter().map(|&count| i128::from(count).min(most + 1)).collect());
    let masses = AsMasses { counts, is_optional, smaller: usize::from(totals[1] < totals[0]) };
    (!breaks_fill && is_exact && terms.minimums.are_none()).then_some(masses)
}
