//! The cheapest matching where every pair of a row and a column has a cost, without listing the pairs.

mod fit;
mod loads;

use std::borrow::Cow;
use std::sync::Arc;

use self::loads::Loads;
pub use self::loads::PairCapacity;
use super::edges;
use super::pairs::{self, FromPlan, ScaledPairs};
use super::reading::{self, Orientation};
use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::transport as given;
use crate::graph::costs::Survey;
use crate::graph::{BipartiteGraph, Cover, MatchingProblem, PairCosts};
use crate::numbers::sums::DoubleFloat;
use crate::numbers::{Numbers, Total};
use crate::policy::{self, Budget, Reading, TransportEngine};
use crate::scale::pair_bounds::PairBounds;
use crate::scale::{Plan, Potentials, TransportProblem, Volume};
use crate::solve::flow::min_cost::require_cost_method;
use crate::solve::matching::min_cost::{MatchingTerms, min_cost_matching_with, total_cost};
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
    /// The proof of how large a matching can be, unless a cost limit has kept the solve from finding it. It leaves out its edges,
    /// which are those that no row or column of it covers.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(crate) cover: Option<Cover>,
}

/// [`min_cost_matching_with`] for a matrix or for distances, given the capacities of the rows and of the columns.
///
/// It needs memory only in proportion to their number, and to the pairs that it uses.
pub fn min_cost_assignment(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<Assignment> {
    assign(costs, capacities, None, terms, method, control)
}

/// [`min_cost_assignment`] with capacities on the pairs.
pub fn assign(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    edge_capacity: Option<PairCapacity>,
    terms: MatchingTerms,
    method: Method,
    control: &Control,
) -> Result<Assignment> {
    require_cost_method(method)?;
    let problem = GivenAssignment::new(costs, capacities, edge_capacity, terms, control)?;
    let (answer, stats) = pipeline::solve(problem, method, control)?;
    Ok(Assignment { stats, ..answer })
}

/// The [`Assignment::cover`] that a solve without a cost limit would find.
#[cfg(feature = "python")]
pub fn largest_cover(
    costs: &PairCosts,
    capacities: [&[i64]; 2],
    edge_capacity: Option<PairCapacity>,
    control: &Control,
) -> Result<Cover> {
    let given = GivenAssignment::new(costs, capacities, edge_capacity, MatchingTerms::default(), control)?;
    let cover = match given.is_dense {
        true => given.measured(Budget::UNLIMITED, control)?.expect("there is no budget").cover(),
        false => given.on_listed_pairs(Method::Auto, control)?.cover,
    };
    Ok(cover.expect("there is no cost limit"))
}

#[derive(Clone)]
struct GivenAssignment<'a> {
    costs: &'a PairCosts<'a>,
    capacities: [&'a [i64]; 2],
    edge_capacity: Option<PairCapacity<'a>>,
    pair_bounds: Option<Arc<PairBounds>>,
    terms: MatchingTerms<'a>,
    limit: Option<Total>,
    /// A limit so far above the costs that it only asks for a largest matching. It would drown their digits, so it is left out until
    /// the potentials are given.
    far_limit: Option<f64>,
    /// With the costs whose sum is to be least.
    problem: TransportProblem<'a>,
    orientation: Orientation,
    /// The side with less capacity, or else the rows.
    smaller: usize,
    forbids_pairs: bool,
    /// Whether a transport can say it: its limit and its amounts are exact as floats, and not all pairs are closed.
    is_dense: bool,
    /// Whether the sides that must be filled, and the minimums, are known to fit the pairs.
    is_known_to_fit: bool,
}

impl<'a> GivenAssignment<'a> {
    fn new(
        costs: &'a PairCosts<'a>,
        capacities: [&'a [i64]; 2],
        edge_capacity: Option<PairCapacity<'a>>,
        terms: MatchingTerms<'a>,
        control: &Control,
    ) -> Result<Self> {
        let (rows, cols) = costs.shape();
        Footprint::COST.require(rows + cols, 0)?;
        let ready = reading::prepared(&if terms.maximize { costs.negated() } else { costs.clone() }, control)?;
        let (mut problem, orientation) = Orientation::surveyed(ready, Default::default(), [true; 2], control)?;
        let forbids_pairs = if costs.is_matrix() { problem.survey.forbids_pairs } else { costs.has_reach() };
        let limit = terms.limit()?;
        let drowning = drowning_limit(&problem, limit, terms.maximize);
        let far_limit = drowning.filter(|&limit| limit > 0.0);
        let limit = limit.filter(|_| far_limit.is_none());
        let loads = Loads::new(&reading::indexed(costs), capacities, edge_capacity, terms, control)?;
        let smaller = loads.smaller();
        let Loads { masses, totals, minimums, pair_bounds } = loads;

        let wanted = [0, 1].map(|side| match terms.fill {
            Some(fill) if fill as usize == side => totals[side],
            _ => minimums[side].as_ref().map_or(0, |minimums| minimums.iter().sum()),
        });
        let mut is_optional =
            [0, 1].map(|side| totals[side] > if limit.is_some() { wanted[side] } else { totals[smaller] });
        // Under a limit, some side's potentials have a level.
        is_optional[1] |= far_limit.is_some() && !is_optional[0];
        let pair_bounds = pair_bounds.map(Arc::new);
        problem.masses = orientation.sides(masses);
        problem.is_optional = orientation.sides(is_optional);
        problem.minimums = orientation.sides(minimums);
        problem.pair_bounds = match &pair_bounds {
            Some(bounds) if orientation.is_turned() => Some(bounds.moved(cols, |[row, col]| Some([col, row])).into()),
            bounds => bounds.clone(),
        };
        let has_long_limit = matches!(limit, Some(Total::Int(whole)) if whole.unsigned_abs() >> 53 > 0)
            || drowning.is_some() && is_optional == [true; 2] && wanted != [0; 2];
        let is_dense =
            totals[smaller] >> 53 == 0 && !has_long_limit && pair_bounds.as_ref().is_none_or(|bounds| bounds.usual > 0);
        let is_free = limit.is_some() && wanted == [0; 2];
        let is_known_to_fit = is_free || !forbids_pairs && pair_bounds.is_none();
        let mut given = Self {
            costs,
            capacities,
            edge_capacity,
            pair_bounds,
            terms,
            limit,
            far_limit,
            problem,
            orientation,
            smaller,
            forbids_pairs,
            is_dense,
            is_known_to_fit,
        };
        if is_optional == [true; 2] {
            given.problem.limit = given.lowest_limit();
        }
        if is_dense && wanted.iter().any(|&wanted| wanted > totals[smaller]) {
            given.require_fit(Budget::UNLIMITED, control)?.expect("there is no budget");
        }
        if is_free {
            given.look_only_within_limit(control)?;
        }
        Ok(given)
    }

    /// The limit on the costs whose sum is to be least.
    fn lowest_limit(&self) -> f64 {
        let lowest = |limit: Total| if self.terms.maximize { -limit } else { limit }.to_f64();
        self.limit.map(lowest).or(self.far_limit).unwrap_or(0.0)
    }

    /// Raises the potentials of the rows that have room, and of all that those can reach, to the `far_limit`.
    fn raised_to(&self, far_limit: f64, potentials: &Potentials) -> Potentials {
        let mut sides = potentials.floats().into_owned();
        let cover = self.cover().expect("the matching is a largest one");
        for (side, covered) in [cover.rows, cover.cols].into_iter().enumerate() {
            let reached = sides[side].iter_mut().zip(covered).filter(|(_, is_covered)| *is_covered == (side == 1));
            reached.for_each(|(potential, _)| *potential += far_limit);
        }
        Potentials::Floats(sides)
    }

    /// No row's potential is above the limit and no column's below zero, which proves all pairs that cost more.
    fn look_only_within_limit(&mut self, control: &Control) -> Result<()> {
        let TransportProblem { costs, limit, is_optional, .. } = &self.problem;
        if costs.is_matrix() || self.terms.maximize || *limit < 0.0 || *is_optional != [true; 2] {
            return Ok(());
        }
        let near = costs.within(*limit)?;
        if policy::reading(&near) == Reading::InBoxes {
            self.problem.costs = near.in_boxes();
            self.problem.survey = Survey::new(&near, false, control)?;
        }
        Ok(())
    }

    fn on_listed_pairs(&self, method: Method, control: &Control) -> Result<Assignment> {
        let graph: &BipartiteGraph = &edges::listed(self.costs, control)?;
        let [row_capacity, col_capacity] = self.capacities;
        let edge_capacity = self.edge_capacity.map(|capacity| match capacity {
            PairCapacity::Each(count) => Cow::Owned(vec![count; graph.m()]),
            PairCapacity::Listed(counts) => Cow::Borrowed(counts),
        });
        let problem = MatchingProblem { graph, row_capacity, col_capacity, edge_capacity: edge_capacity.as_deref() };
        let found = min_cost_matching_with(problem, self.terms, method, control)?;
        let used = || (0..graph.m()).filter(|&edge| found.matching.multiplicity[edge] > 0);
        Ok(Assignment {
            size: found.matching.size,
            cost: found.cost,
            multiplicity: used().map(|edge| found.matching.multiplicity[edge]).collect(),
            pair_costs: graph.cost().expect("listed pairs have costs").gathered(used()),
            pairs: found.matching.pairs,
            row_potentials: found.row_potentials,
            col_potentials: found.col_potentials,
            stats: found.matching.stats,
            forbids_pairs: self.forbids_pairs,
            cover: Some(Cover { edges: Vec::new(), ..found.matching.cover }),
        })
    }

    /// The smaller side covers every pair. That is a proof if the side can be filled.
    fn cover(&self) -> Option<Cover> {
        let [rows, cols] = match &self.problem.volume {
            Volume::Largest(bottleneck) => {
                let [rows, cols] = bottleneck.reached.clone();
                self.orientation.sides([rows.into_iter().map(|is_reached| !is_reached).collect(), cols])
            }
            _ if self.limit.is_some() && (self.forbids_pairs || self.pair_bounds.is_some()) => return None,
            _ => [0, 1].map(|side| vec![side == self.smaller; self.capacities[side].len()]),
        };
        Some(Cover { rows, cols, edges: Vec::new() })
    }
}

/// The limit on the problem's costs, if no path's cost shows in its first twelve digits. A whole limit on whole costs is exact.
fn drowning_limit(problem: &TransportProblem, limit: Option<Total>, is_negated: bool) -> Option<f64> {
    let (rows, cols) = problem.costs.shape();
    let limit = limit.filter(|limit| matches!(limit, Total::Float(_)) || !problem.costs.are_whole())?.to_f64();
    let longest = (rows + cols) as f64 * problem.survey.magnitude();
    (longest > 0.0 && limit.abs() > 2f64.powi(44) * longest).then_some(if is_negated { -limit } else { limit })
}

impl Problem for GivenAssignment<'_> {
    type Answer = Assignment;
    type Engine = TransportEngine;

    fn choose(&self, method: Method, _: &Control) -> Result<Vec<TransportEngine>> {
        Ok(match self.is_dense {
            true => policy::transport_engines(method, &self.problem, self.is_known_to_fit),
            false => vec![TransportEngine::Listed(method)],
        })
    }

    fn require_memory(&self, engine: TransportEngine) -> Result<()> {
        pairs::require_memory(engine, self.costs)
    }

    fn scale(&self, engine: TransportEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        match engine {
            TransportEngine::Bottleneck(budget) => {
                Ok(self.measured(budget, &pipeline.control)?.map_or(Attempt::GaveUp, Attempt::Revised))
            }
            TransportEngine::Dense(engine) => {
                pipeline.attempt(&ScaledPairs { given: self, problem: &self.problem, engine })
            }
            TransportEngine::Listed(method) => {
                let mut answer = self.on_listed_pairs(method, &pipeline.control)?;
                let stats = std::mem::take(&mut answer.stats);
                Ok(pipeline.adopt(answer, stats))
            }
        }
    }

    fn verify(&self, answer: &Assignment, _: &Control) -> Result<()> {
        let Assignment { pairs, multiplicity, pair_costs, .. } = answer;
        let mut least = self.terms.minimums.sides();
        self.terms.fill.inspect(|&fill| least[fill as usize] = Some(self.capacities[fill as usize]));
        given::fits_loads(least, self.capacities, pairs, multiplicity, answer.size)?;
        let room = |place: usize| {
            let [row, col] = pairs[place].map(|end| end as usize);
            // Bounds that were left out are no less than the capacities at the ends.
            let at_ends = self.capacities[0][row].min(self.capacities[1][col]);
            self.pair_bounds.as_ref().map_or(at_ends, |bounds| bounds.at(row, col)) - multiplicity[place]
        };
        if self.edge_capacity.is_some() {
            given::fits_pairs((0..pairs.len()).map(room))?;
        }
        let may_be_loose = |place: usize| self.edge_capacity.is_some() && room(place) == 0;
        let potentials = [&answer.row_potentials, &answer.col_potentials];
        given::are_tight(pairs, pair_costs, potentials, self.lowest_limit(), may_be_loose)
    }
}

impl FromPlan for GivenAssignment<'_> {
    fn unscale(&self, plan: Plan<Potentials>, _: &Control) -> Result<Attempt<Self>> {
        let Plan { shipments, mut potentials } = self.orientation.turned_back(plan, self.problem.limit);
        // Where the columns are filled the limit changes no choice, but the rows' potentials are still measured against it.
        if self.limit.is_some() && self.orientation.sides(self.problem.is_optional) == [true, false] {
            potentials = potentials.raised(DoubleFloat::from(self.lowest_limit()));
        }
        if let Some(far_limit) = self.far_limit {
            potentials = self.raised_to(far_limit, &potentials);
        }
        // Listed pairs have a stage that narrows their potentials.
        let Some([row_potentials, col_potentials]) = potentials.into_numbers(self.terms.maximize) else {
            return Ok(Attempt::GaveUp);
        };
        let pairs: Vec<_> = shipments.iter().map(|shipment| [shipment.row, shipment.col]).collect();
        let multiplicity: Vec<i64> = shipments.iter().map(|shipment| shipment.amount as i64).collect();
        let pair_costs = self.costs.gathered(pairs.iter().copied());
        Ok(Attempt::Solved(Assignment {
            size: shipments.iter().map(|shipment| shipment.amount).sum(),
            cost: total_cost(&Numbers::Ints(multiplicity.clone()), &pair_costs)?,
            pairs,
            multiplicity,
            pair_costs,
            row_potentials,
            col_potentials,
            stats: Stats::default(),
            forbids_pairs: self.forbids_pairs,
            cover: self.cover(),
        }))
    }
}
