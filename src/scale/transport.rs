//! Transport between all rows and all columns, as engines see it.

use std::sync::Arc;

use super::pair_bounds::PairBounds;
use crate::graph::PairCosts;
use crate::graph::costs::{PairSet, Survey};
use crate::numbers::Amount;

/// Whole masses to move from rows to columns at the least cost. A pair's reduced cost is
/// `cost − row_potential + col_potential`, and is negative only if the pair is full.
#[derive(Clone, Debug)]
pub struct TransportProblem<'a> {
    pub costs: PairCosts<'a>,
    pub survey: Survey,
    /// Of the rows and of the columns. None is above [`TransportProblem::LARGEST_MASS`], and nor is the total that moves.
    pub masses: [Vec<i128>; 2],
    /// Whether that side's masses are only limits. Then a row's potential is at least `limit` if some of its mass is left, and
    /// at most that if it ships more than it must. So is minus a column's, beside zero.
    pub is_optional: [bool; 2],
    /// What a row pays for each unit that it keeps. It is zero unless both sides are optional, and the volume is free.
    pub limit: f64,
    /// What the vertices of an optional side must ship even so.
    pub minimums: [Option<Vec<i128>>; 2],
    pub pair_bounds: Option<Arc<PairBounds>>,
    pub volume: Volume,
}

/// How much moves, where both sides are optional. Unless that is free, any level will do in place of the limit and of zero.
#[derive(Clone, Debug)]
pub enum Volume {
    /// As much as pays.
    Free,
    /// Less than either side has. There are then no minimums, and no bounds on pairs.
    Exactly(i128),
    Largest(Arc<Bottleneck>),
}

/// A cut that shows how much can move at most.
#[derive(Debug)]
pub struct Bottleneck {
    /// The masses of the rows that are not reached, of the columns that are, and of the `crossing` pairs.
    pub amount: i128,
    /// The rows and the columns that mass reaches which cannot move.
    pub reached: [Vec<bool>; 2],
    /// Every open pair from a row that is reached to a column that is not, with its capacity.
    pub crossing: Vec<Shipment>,
}

/// An amount on a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shipment<T = i128> {
    pub row: u32,
    pub col: u32,
    pub amount: T,
}

impl<'a> TransportProblem<'a> {
    pub const LARGEST_MASS: i128 = 1 << 122;
    /// Whole potentials below this are added and compared exactly as floats, with two binary places to spare.
    pub const LARGEST_WHOLE_POTENTIAL: f64 = (1u64 << 48) as f64;

    /// With no terms but the masses.
    pub fn new(costs: PairCosts<'a>, survey: Survey, masses: [Vec<i128>; 2], is_optional: [bool; 2]) -> Self {
        let minimums = [None, None];
        Self { costs, survey, masses, is_optional, limit: 0.0, minimums, pair_bounds: None, volume: Volume::Free }
    }

    /// The same costs and bounds on pairs, for other masses.
    pub fn with_masses(&self, masses: [Vec<i128>; 2], is_optional: [bool; 2]) -> Self {
        let pair_bounds = self.pair_bounds.clone();
        Self { pair_bounds, ..Self::new(self.costs.clone(), self.survey.clone(), masses, is_optional) }
    }

    /// Moves just this much, which neither side has less than.
    pub fn moving(self, amount: i128) -> Self {
        let is_optional = self.totals().map(|total| total > amount);
        Self {
            is_optional,
            volume: if is_optional == [true; 2] { Volume::Exactly(amount) } else { Volume::Free },
            ..self
        }
    }

    pub fn totals(&self) -> [i128; 2] {
        self.masses.each_ref().map(|side| side.iter().sum())
    }

    /// Whether potentials are integers.
    pub fn is_whole(&self) -> bool {
        self.costs.are_whole() && self.limit.fract() == 0.0
    }

    /// How much of its mass a row or a column may keep.
    #[inline]
    pub fn spare(&self, side: usize, index: usize) -> i128 {
        let least = self.minimums[side].as_ref().map_or(0, |minimums| minimums[index]);
        if self.is_optional[side] { self.masses[side][index] - least } else { 0 }
    }

    /// Whether a row or a column may keep all its mass.
    #[inline]
    pub fn may_rest(&self, side: usize, index: usize) -> bool {
        self.is_optional[side] && self.minimums[side].as_ref().is_none_or(|minimums| minimums[index] == 0)
    }

    /// A pair's bound, if that is less than the masses at its ends.
    #[inline]
    pub fn capacity(&self, row: u32, col: u32) -> Option<i128> {
        let bound = i128::from(self.pair_bounds.as_ref()?.at(row as usize, col as usize));
        (bound < self.masses[0][row as usize].min(self.masses[1][col as usize])).then_some(bound)
    }

    /// The costs of the pairs that can take more, if these are `full`.
    pub fn open_costs(&self, full: impl IntoIterator<Item = [u32; 2]>) -> PairCosts<'a> {
        let Some(bounds) = &self.pair_bounds else { return self.costs.clone() };
        self.costs.without(PairSet::new(self.masses[0].len(), bounds.closed().chain(full).collect()).into())
    }

    /// The rows and the columns that have mass.
    pub fn occupied(&self) -> [Vec<u32>; 2] {
        self.masses.each_ref().map(|side| (0..side.len() as u32).filter(|&index| side[index as usize] > 0).collect())
    }

    /// The same problem from the columns to the rows. Its survey keeps only the range.
    pub fn transposed(&self) -> Self {
        let turned =
            |bounds: &Arc<PairBounds>| bounds.moved(self.masses[1].len(), |[row, col]| Some([col, row])).into();
        Self {
            costs: self.costs.transposed(),
            survey: Survey { row_least: Vec::new(), ..self.survey },
            masses: [1, 0].map(|side| self.masses[side].clone()),
            is_optional: [1, 0].map(|side| self.is_optional[side]),
            limit: self.limit,
            minimums: [1, 0].map(|side| self.minimums[side].clone()),
            pair_bounds: self.pair_bounds.as_ref().map(turned),
            volume: match &self.volume {
                Volume::Largest(bottleneck) => Volume::Largest(bottleneck.transposed().into()),
                volume => volume.clone(),
            },
        }
    }

    /// The same terms for some of the rows and the columns, each in ascending order. The volume is free, unless it was a number.
    pub fn select(&self, chosen: [&[u32]; 2]) -> Self {
        let of_side = |side: usize, all: &Vec<i128>| chosen[side].iter().map(|&index| all[index as usize]).collect();
        let place = |side: usize, index: u32| Some(chosen[side].binary_search(&index).ok()? as u32);
        let kept = |[row, col]: [u32; 2]| Some([place(0, row)?, place(1, col)?]);
        let views = [0, 1].map(|side| Some(chosen[side]).filter(|chosen| chosen.len() < self.masses[side].len()));
        Self {
            costs: self.costs.select(views),
            survey: Survey { row_least: Vec::new(), ..self.survey },
            masses: [0, 1].map(|side| of_side(side, &self.masses[side])),
            minimums: [0, 1].map(|side| self.minimums[side].as_ref().map(|all| of_side(side, all))),
            pair_bounds: self.pair_bounds.as_ref().map(|bounds| bounds.moved(chosen[0].len(), kept).into()),
            volume: if let Volume::Exactly(amount) = self.volume { Volume::Exactly(amount) } else { Volume::Free },
            ..*self
        }
    }

    /// How far a reduced cost may be from what the optimum needs. It is small beside the mean cost in use, so the total
    /// is right. It is also small beside the least, so a huge cost that has to be paid does not blur the other choices.
    pub fn tolerance(&self, shipments: &[Shipment]) -> f64 {
        let moved = shipments.iter().map(|shipment| shipment.amount).sum::<i128>().to_f64();
        let (mut mean, mut least) = (0.0, f64::INFINITY);
        let add = |shipment: &Shipment, cost: f64| {
            mean += cost.abs() * (shipment.amount.to_f64() / moved);
            least = if cost != 0.0 { least.min(cost.abs()) } else { least };
        };
        self.costs.each_cost(shipments.iter(), |one| [one.row, one.col], add);
        f64::min(mean * 2f64.powi(-41), least * 2f64.powi(-24))
    }
}

impl Bottleneck {
    pub fn transposed(&self) -> Self {
        let reached = [1, 0].map(|side| self.reached[side].iter().map(|is_reached| !is_reached).collect());
        let crossing = self.crossing.iter().map(|pair| Shipment { row: pair.col, col: pair.row, ..*pair }).collect();
        Self { amount: self.amount, reached, crossing }
    }

    /// The rows and the columns that are reached, or those that are not.
    pub fn part(&self, is_reached: bool) -> [Vec<u32>; 2] {
        let of_side =
            |flags: &Vec<bool>| (0..flags.len() as u32).filter(|&at| flags[at as usize] == is_reached).collect();
        self.reached.each_ref().map(of_side)
    }
}
