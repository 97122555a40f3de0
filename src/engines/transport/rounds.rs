//! Column generation within a box (Marsten, Hogan and Blankenship, 1975).
//!
//! Each round solves the problem on a few candidate pairs, and then prices all pairs for better ones. Potentials are
//! held in a box around their estimates: a row may send mass to a root at the price of its upper bound, and a column
//! take some at its lower bound. That makes every round feasible, and keeps the trees of the basis small and pivots cheap.
//! While mass strays through the root, the box moves and grows.
//!
//! Costs are counted in a unit that fits the box into 64 bits, so a huge cost matters only once the box reaches it. If
//! that unit is too coarse for the plan that is found, the last rounds use 128 bits.

use super::basis::{ABSENT, Basis};
use super::master::Master;
use super::pivots::Pivots;
use super::restriction::Candidates;
use super::{Estimate, IDLE, Pair, pricing, quantile, sample, shortlists, transform};
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::graph::PairCosts;
use crate::numbers::Amount;
use crate::numbers::units::BinaryUnit;
use crate::policy::{self, Budgeted, GaveUp};
use crate::scale::{Plan, Potentials, RoughPotentials, Shipment, TransportProblem, Volume};

/// Sums of potentials beyond this could overflow a float.
const LARGEST_POTENTIAL: f64 = 1e280;
/// A reduced cost in floats is within this share of the largest potential.
const FLOAT_ERROR: f64 = 1.0 / (1u64 << 50) as f64;
/// A coarser copy only gives a start, so it need not be solved to the end.
const MOST_COARSE_ROUNDS: usize = 12;
/// A master that starts afresh may wander among tied potentials for ever. The finish goes on from one basis, and does not.
const MOST_ROUGH_ROUNDS: usize = 16;
/// About so many of the old candidates for each row and column stay for the next round.
const KEPT_PAIRS: f64 = 6.0;

pub struct Rounds<'a> {
    problem: &'a TransportProblem<'a>,
    control: &'a Control<'a>,
    basis: Basis,
    /// Of the vertices of the basis.
    potentials: Vec<f64>,
    bounds: Vec<f64>,
    /// How far the bounds were set from the potentials, and how often that has grown without new pairs.
    width: f64,
    idle_growths: i32,
    /// In order of their rows.
    pairs: Vec<Pair>,
    /// They stay among the candidates while mass strays.
    anchors: Vec<Pair>,
    /// Whether every allowed pair is a candidate.
    has_all_pairs: bool,
    /// It only grows within a phase, so that the rounds cannot cycle.
    unit: Option<BinaryUnit>,
    count: usize,
}

/// A plan after a few rounds.
pub struct Approximation {
    pub shipments: Vec<Shipment>,
    pub row_potentials: Vec<f64>,
    /// As in an [`Estimate`].
    pub limit: f64,
}

impl<'a> Rounds<'a> {
    /// Starts with nothing shipped.
    pub fn new(problem: &'a TransportProblem<'a>, start: Estimate, control: &'a Control<'a>) -> Self {
        let pair = |&[row, col]: &[u32; 2]| Pair { row, col, cost: problem.costs.at(row as usize, col as usize) };
        let basis = Basis::star(problem);
        let mut potentials = start.potentials.concat();
        potentials.extend(basis.has_hub().then_some(start.limit));
        Self {
            problem,
            control,
            basis,
            potentials,
            bounds: Vec::new(),
            width: 0.0,
            idle_growths: 0,
            pairs: Vec::new(),
            anchors: start.anchors.iter().map(pair).filter(|pair| pair.cost < problem.survey.largest).collect(),
            has_all_pairs: policy::takes_all_pairs(problem.costs.shape()),
            unit: None,
            count: 0,
        }
    }

    /// Starts from a plan that is nearly optimal.
    pub fn from_plan(
        problem: &'a TransportProblem<'a>,
        plan: Plan<RoughPotentials>,
        control: &'a Control<'a>,
    ) -> Result<Self> {
        let mut shipments = plan.shipments.clone();
        if let Volume::Exactly(_) = problem.volume {
            let mut kept = problem.masses[0].clone();
            plan.shipments.iter().for_each(|shipment| kept[shipment.row as usize] -= shipment.amount);
            let to_hub = |(row, amount)| Shipment { row, col: problem.masses[1].len() as u32, amount };
            shipments.extend((0..).zip(kept).filter(|&(_, amount)| amount > 0).map(to_hub));
        }
        let limit = plan.potentials.sides[0].iter().copied().fold(f64::MIN, f64::max);
        let mut rounds =
            Self::new(problem, Estimate { potentials: plan.potentials.sides, limit, anchors: Vec::new() }, control);
        rounds.basis = Basis::of_plan(problem, &shipments, control)?;
        let rows = rounds.basis.rows;
        for (vertex, _) in rounds.basis.branches.iter().enumerate().filter(|(_, branch)| branch.parent == ABSENT) {
            rounds.potentials[vertex] = IDLE[usize::from(vertex >= rows)];
        }
        let pair = |row: u32, col: u32| Pair { row, col, cost: problem.costs.at(row as usize, col as usize) };
        rounds.pairs = plan.shipments.iter().map(|shipment| pair(shipment.row, shipment.col)).collect();
        Ok(rounds)
    }

    pub fn approximate(mut self) -> Result<Approximation> {
        self.open()?;
        for round in 1..=MOST_COARSE_ROUNDS {
            if self.magnitude() > LARGEST_POTENTIAL {
                break;
            }
            self.solve::<i64, _>(&mut Pivots::new(self.problem))?;
            if round > 1 && self.stray() == 0.0 {
                break;
            }
            let shortfall = self.price()?;
            if self.stray() > 0.0 {
                self.widen(shortfall.max(f64::MIN_POSITIVE));
            }
        }
        let limit = self.potentials.get(self.basis.rows + self.basis.cols).copied().unwrap_or(self.problem.limit);
        self.potentials.truncate(self.basis.rows);
        Ok(Approximation { shipments: self.basis.shipments(), row_potentials: self.potentials, limit })
    }

    /// An optimum for costs that are cut to the master's digits, or nearly so. It gives up if the masses cannot be moved, or if the
    /// potentials grow too large.
    pub fn roughly(mut self, master: &mut impl Master) -> Result<Budgeted<Plan<RoughPotentials>>> {
        self.open()?;
        let mut rounds_in_place = 0;
        loop {
            self.solve::<i64, _>(master)?;
            rounds_in_place += usize::from(self.stray() == 0.0);
            if rounds_in_place > MOST_ROUGH_ROUNDS {
                break;
            }
            let shortfall = self.price()?;
            match self.conclude(shortfall)? {
                Some(Ok(())) => break,
                Some(Err(gave_up)) => return Ok(Err(gave_up)),
                None => {}
            }
        }
        let potentials = RoughPotentials { sides: self.completed()?, drift: f64::INFINITY };
        Ok(Ok(Plan { shipments: self.basis.shipments(), potentials }))
    }

    /// An optimum within the problem's tolerance. It also gives up if a matrix needs more than 128 bits for that.
    pub fn exactly(mut self) -> Result<Budgeted<Plan<Potentials>>> {
        self.open()?;
        let mut is_wide = false;
        loop {
            if self.magnitude().max(self.width) >= Self::largest_potential(self.problem) {
                return Ok(Err(GaveUp));
            }
            let wide = if is_wide {
                self.solve::<i128, _>(&mut Pivots::new(self.problem))?
            } else {
                self.solve::<i64, _>(&mut Pivots::new(self.problem)).map(|_| Vec::new())?
            };
            let tolerance = match self.problem.is_whole() {
                _ if self.stray() > 0.0 => f64::INFINITY,
                true => 1.0,
                false => self.problem.tolerance(&self.basis.shipments()),
            };
            let floats_suffice = 2.0 * self.blur() <= tolerance;
            let shortfall = if is_wide && !floats_suffice { self.price_exactly(&wide)? } else { self.price()? };
            if !floats_suffice && !is_wide {
                (is_wide, self.unit) = (true, None);
            } else if let Some(end) = self.conclude(shortfall)? {
                let shipments = self.basis.shipments();
                let is_free = self.problem.survey.least >= 0.0 && tolerance == 0.0 || shipments.is_empty();
                let is_resolved =
                    floats_suffice || is_free || self.problem.is_whole() || self.unit().float(2.0) <= tolerance;
                if end.is_err() || !is_resolved && self.problem.costs.is_matrix() {
                    return Ok(Err(GaveUp));
                }
                let potentials = if self.problem.is_whole() && !floats_suffice {
                    let (rows, cols) = wide[..self.basis.rows + self.basis.cols].split_at(self.basis.rows);
                    transform::completed_exactly(self.problem, [rows.to_vec(), cols.to_vec()], self.control)?
                } else {
                    self.completed_from_floats()?
                };
                return Ok(Ok(Plan { shipments, potentials }));
            }
        }
    }

    /// Ends if no pair is violated and no mass strays, or if no box could hold the potentials.
    fn conclude(&mut self, shortfall: f64) -> Result<Option<Budgeted<()>>> {
        self.control.show(self.count, "pricing", || 1.0 - 0.75f64.powi(self.count as i32))?;
        if self.stray() == 0.0 {
            return Ok((shortfall == 0.0).then_some(Ok(())));
        }
        let reach = 2.0 * self.potentials.len() as f64 * self.problem.survey.magnitude().max(self.problem.limit.abs());
        if shortfall == 0.0 && self.width > reach
            || self.magnitude().max(self.width) >= Self::largest_potential(self.problem)
        {
            return Ok(Some(Err(GaveUp)));
        }
        self.widen(shortfall);
        Ok(None)
    }

    /// Up to this, 128 bits hold the sum of all whole potentials.
    pub fn largest_potential(problem: &TransportProblem) -> f64 {
        if problem.is_whole() { 2f64.powi(90) } else { LARGEST_POTENTIAL }
    }

    /// Whether reduced costs are whole, and exact in floats.
    fn is_exact_in_floats(&self) -> bool {
        self.problem.is_whole() && self.magnitude() <= TransportProblem::LARGEST_WHOLE_POTENTIAL
    }

    /// A reduced cost in floats is within this share of the largest potential. Whole costs are themselves rounded.
    fn float_error(&self) -> f64 {
        FLOAT_ERROR + if self.problem.is_whole() { 2.0 * self.problem.costs.float_error() } else { 0.0 }
    }

    /// Finds the first candidates, and a box that is as wide as the reduced costs of the better ones.
    fn open(&mut self) -> Result<()> {
        let (magnitude, is_whole) = (self.magnitude(), self.is_exact_in_floats());
        let noise = if is_whole { 0.25 } else { (16.0 * FLOAT_ERROR * magnitude).max(f64::MIN_POSITIVE) };
        let fresh = match self.has_all_pairs {
            true => pricing::all_pairs(&self.problem.open_costs([]), self.sides()),
            false => self.cheap_pairs(noise, 1.0)?,
        };
        // The largest cost may stand for infinity.
        let gaps = sample(&fresh, 64).filter(|pair| pair.cost < self.problem.survey.largest);
        let mut gaps: Vec<f64> = gaps.map(|&pair| self.reduced(pair)).filter(|&gap| gap > 2.0 * noise).collect();
        let times = if self.has_all_pairs { 64.0 } else { 2.0 };
        self.width =
            quantile(&mut gaps, 0.25).map_or(0.0, |gap| gap * times).max(if is_whole { 1.0 } else { 1024.0 * noise });
        if self.has_all_pairs {
            self.pairs = fresh
        } else {
            self.add(fresh)?
        }
        self.centre();
        Ok(())
    }

    /// The box is a region of trust. If the pairs that were missing take back what moving the potentials has gained,
    /// then it was they that kept the mass from its place, and a wider box would only lead further astray.
    fn widen(&mut self, shortfall: f64) {
        self.width *= if shortfall == 0.0 {
            // Faster and faster, since the next cost that helps may be hundreds of decades away.
            self.idle_growths += 1;
            2f64.powi(self.idle_growths.pow(2).min(60) + 1)
        } else if shortfall <= self.stray() * self.width {
            4.0
        } else {
            1.25
        };
        self.width = self.width.max(1024.0 * FLOAT_ERROR * self.magnitude());
        self.centre();
    }

    fn centre(&mut self) {
        let bound = |(vertex, &potential): (usize, &f64)| match (vertex < self.basis.rows, self.resting_level(vertex)) {
            _ if potential.is_infinite() => 0.0,
            (true, level) => level.unwrap_or(f64::MAX).min(potential + self.width),
            (false, level) => level.unwrap_or(f64::MIN).max(potential - self.width),
        };
        self.bounds = self.potentials.iter().enumerate().map(bound).collect();
    }

    /// The potential at which a vertex may leave all its mass with the root, if there is one.
    #[inline]
    fn resting_level(&self, vertex: usize) -> Option<f64> {
        let Basis { rows, cols, .. } = self.basis;
        match vertex.checked_sub(rows) {
            None => (!self.basis.has_hub() && self.problem.may_rest(0, vertex)).then_some(self.problem.limit),
            Some(col) => (col < cols && self.problem.may_rest(1, col)).then_some(0.0),
        }
    }

    /// The mass that goes through the root, other than what an optional side may keep.
    fn stray(&self) -> f64 {
        let at_root = |vertex: usize| {
            let branch = self.basis.branches[vertex];
            if branch.parent == self.basis.root() { branch.amount.to_f64() } else { 0.0 }
        };
        let mut keepers = self.basis.keepers.iter().peekable();
        let mut strays = |vertex: usize| match keepers.next_if(|keeper| keeper.vertex as usize == vertex) {
            None if self.resting_level(vertex) == Some(self.bounds[vertex]) => 0.0,
            None => at_root(vertex),
            Some(keeper) => match (keeper.keeps_all, self.candidates().keeps_in_earnest(keeper)) {
                (false, true) => 0.0,
                (true, false) => at_root(vertex) + keeper.spare.to_f64(),
                _ => at_root(vertex),
            },
        };
        (0..self.bounds.len()).map(&mut strays).sum()
    }

    fn candidates(&self) -> Candidates<'_> {
        Candidates { problem: self.problem, basis: &self.basis, pairs: &self.pairs, bounds: &self.bounds }
    }

    fn solve<P: Amount, M: Master>(&mut self, master: &mut M) -> Result<Vec<P>> {
        let farthest = self.bounds.iter().fold(0.0, |farthest: f64, bound| farthest.max(bound.abs()));
        let slack = 8.0 * self.blur() + 4.0 * self.float_error() * farthest;
        let bits = M::COST_BITS + 8 * (size_of::<P>() as u32 - 8);
        let (round, unit) = self.candidates().restricted::<P>(slack, self.unit, bits);
        self.unit = Some(unit);
        let mut potentials = master.optimise(&round, &mut self.basis, self.control)?;
        if self.problem.is_optional == [false; 2] {
            // Any constant may be added, and floats keep the most digits near zero.
            let present = (self.basis.rows..potentials.len()).filter(|&col| self.potentials[col].is_finite());
            let mut present: Vec<P> = present.map(|col| potentials[col]).collect();
            let middle = present.len() / 2;
            let median = if present.is_empty() { P::ZERO } else { *present.select_nth_unstable(middle).1 };
            potentials.iter_mut().for_each(|potential| *potential -= median);
        }
        for (float, whole) in self.potentials.iter_mut().zip(&potentials).filter(|(float, _)| float.is_finite()) {
            *float = unit.float(whole.to_f64());
        }
        self.count += 1;
        Ok(potentials)
    }

    fn unit(&self) -> BinaryUnit {
        self.unit.unwrap_or(BinaryUnit::of(-1074))
    }

    /// A reduced cost below minus this in floats is negative for the master too.
    fn blur(&self) -> f64 {
        match self.unit == Some(BinaryUnit::ONE) && self.is_exact_in_floats() {
            true => 0.5,
            false => self.unit().float(1.0) + self.float_error() * self.magnitude(),
        }
    }

    /// Renews the candidates. Returns the [`Rounds::shortfall`].
    fn price(&mut self) -> Result<f64> {
        if self.has_all_pairs {
            return Ok(0.0);
        }
        let blur = self.blur();
        let fresh = self.cheap_pairs(0.75 * blur, 0.25)?;
        let shortfall =
            self.shortfall(fresh.iter().map(|&pair| (pair, -self.reduced(pair))).filter(|&(_, by)| by > blur));
        if shortfall > 0.0 || self.stray() > 0.0 {
            let kept = KEPT_PAIRS * self.potentials.len() as f64 + 1.25 * self.basis.full.len() as f64;
            let mut sample: Vec<f64> = sample(&self.pairs, 512).map(|&pair| self.reduced(pair)).collect();
            let bar = quantile(&mut sample, kept / self.pairs.len() as f64).map_or(0.0, |bar| bar.max(blur));
            let mut pairs = std::mem::take(&mut self.pairs);
            pairs.retain(|&pair| self.reduced(pair) <= bar);
            self.pairs = pairs;
            self.add(fresh)?;
        }
        Ok(shortfall)
    }

    /// Adds pairs that are violated in whole costs, however slightly. Returns the [`Rounds::shortfall`].
    fn price_exactly(&mut self, potentials: &[i128]) -> Result<f64> {
        if self.has_all_pairs {
            return Ok(0.0);
        }
        let (unit, (by_row, by_col)) = (self.unit(), potentials.split_at(self.basis.rows));
        let exactly = |Pair { row, col, cost }| {
            let cost = match self.problem.is_whole() {
                true => self.problem.costs.whole_at(row as usize, col as usize),
                false => unit.count(cost) as i128,
            };
            cost.saturating_add(by_col[col as usize] - by_row[row as usize])
        };
        let fresh =
            shortlists::violated_pairs(&self.open_costs(), self.sides(), 2.0 * self.blur(), exactly, self.control)?;
        let shortfall = self.shortfall(fresh.iter().map(|&pair| (pair, unit.float(-exactly(pair) as f64))));
        self.add(fresh)?;
        Ok(shortfall)
    }

    /// How much of the dual value is lost if rows, or else columns, give way to these violations. It is zero only if
    /// there are none.
    fn shortfall(&self, violations: impl Iterator<Item = (Pair, f64)>) -> f64 {
        let mut worst = self.problem.masses.each_ref().map(|side| vec![0.0; side.len()]);
        for (pair, by) in violations {
            for (worst, end) in worst.iter_mut().zip([pair.row as usize, pair.col as usize]) {
                worst[end] = by.max(worst[end]);
            }
        }
        let loss = |side: usize| {
            worst[side].iter().zip(&self.problem.masses[side]).map(|(by, &mass)| by * mass.to_f64()).sum()
        };
        f64::min(loss(0), loss(1))
    }

    fn add(&mut self, mut fresh: Vec<Pair>) -> Result<()> {
        fresh.append(&mut self.pairs);
        if self.bounds.is_empty() || self.stray() > 0.0 {
            fresh.extend(&self.anchors);
        }
        let (rows, cols) = self.problem.costs.shape();
        let by_row = Groups::new(rows, fresh.len(), |index| fresh[index].row, |index| index as u32, self.control)?;
        let mut latest_row = vec![u32::MAX; cols];
        let is_new = |pair: &Pair| std::mem::replace(&mut latest_row[pair.col as usize], pair.row) != pair.row;
        self.pairs.extend(by_row.items.iter().map(|&index| fresh[index as usize]).filter(is_new));
        Ok(())
    }

    fn sides(&self) -> [&[f64]; 2] {
        self.potentials[..self.basis.rows + self.basis.cols].split_at(self.basis.rows).into()
    }

    fn open_costs(&self) -> PairCosts<'a> {
        let used = self.problem.pair_bounds.iter().flat_map(|_| self.basis.shipments());
        let full = used.filter(|pair| self.problem.capacity(pair.row, pair.col) == Some(pair.amount));
        self.problem.open_costs(full.map(|pair| [pair.row, pair.col]))
    }

    /// Some cheap pairs that can take more. Where bounds spread a row over many pairs, it also gets this `share` of those.
    fn cheap_pairs(&self, blur: f64, share: f64) -> Result<Vec<Pair>> {
        let costs = &self.open_costs();
        let mut pairs = pricing::cheapest_pairs(costs, self.sides(), blur, self.control)?;
        if let Some(count) = policy::pairs_for_a_row(self.problem).map(|load| (share * load) as usize) {
            Footprint::CANDIDATES.require(0, 4 * count * self.basis.rows + self.pairs.len())?;
            pairs.extend(shortlists::many_cheapest_pairs(costs, self.sides(), count, blur, self.control)?);
        }
        Ok(pairs)
    }

    #[inline]
    fn reduced(&self, Pair { row, col, cost }: Pair) -> f64 {
        cost - self.potentials[row as usize] + self.potentials[self.basis.rows + col as usize]
    }

    fn magnitude(&self) -> f64 {
        let finite = self.potentials.iter().map(|potential| potential.abs()).filter(|&size| size < f64::INFINITY);
        finite.fold(0.0, |largest, size| if size > largest { size } else { largest })
    }

    /// The potentials, with the best that are allowed where there is no mass.
    fn completed(&self) -> Result<[Vec<f64>; 2]> {
        transform::completed(self.problem, self.sides().map(<[f64]>::to_vec), self.control)
    }

    fn completed_from_floats(&self) -> Result<Potentials> {
        if !self.problem.is_whole() {
            return self.completed().map(Potentials::Floats);
        }
        let whole = self.sides().map(|side| side.iter().map(|&potential| i128::from(potential as i64)).collect());
        transform::completed_exactly(self.problem, whole, self.control)
    }
}
