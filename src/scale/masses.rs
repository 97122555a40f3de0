//! The masses of a transport: checked, counted in whole amounts that balance, and the way back.

use super::TransportProblem;
use crate::graph::FlowFill;
use crate::numbers::quantum::Quantum;
use crate::numbers::round_off::Imbalance;
use crate::numbers::sums::CompensatedSum;
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Numbers, Precision, Total};
use crate::{Error, Result, refuse};

/// What the rows of a transport hold, and what its columns take.
#[derive(Clone, Copy, Debug)]
pub struct Masses<'a> {
    /// The supply of each row, which is called `a` in messages.
    pub rows: &'a Numbers,
    /// The demand of each column, which is called `b`.
    pub cols: &'a Numbers,
    /// Which side must be met in full.
    pub fill: FlowFill,
    /// The coarser of the types that the two came in.
    pub precision: Precision,
}

/// Masses as counts of one quantum. They balance, unless one side is optional.
pub struct CountedMasses {
    pub counts: [Vec<i64>; 2],
    pub is_optional: [bool; 2],
    /// The count that may be round-off.
    pub round_off: f64,
    quantum: Quantum,
    are_ints: bool,
}

impl Masses<'_> {
    pub(crate) fn sides(&self) -> [&Numbers; 2] {
        [self.rows, self.cols]
    }

    pub(crate) fn are_ints(&self) -> bool {
        self.sides().iter().all(|side| matches!(side, Numbers::Ints(_)))
    }

    fn amounts(&self) -> impl Iterator<Item = Total> + Clone {
        self.sides().into_iter().flat_map(|side| (0..side.len()).map(|index| side.exact(index)))
    }

    /// Refuses bad entries, and totals that differ by more than round-off. Tells which side has mass to spare.
    pub(crate) fn check(&self, shape: (usize, usize)) -> Result<[bool; 2]> {
        let is_limit = [FlowFill::Demand, FlowFill::Supply].map(|fill| [fill, FlowFill::Most].contains(&self.fill));
        for (side, (name, count)) in [("a", shape.0), ("b", shape.1)].into_iter().enumerate() {
            self.sides()[side].require_non_negative(name, count)?;
            if !is_limit[side] {
                self.sides()[side].require_finite(name, count)?;
            }
        }
        let [held, taken] = self.sides().map(total);
        if held.to_f64().min(taken.to_f64()) == f64::INFINITY {
            refuse!("a and b both add up to more than a float64 can hold, but one side must be finite");
        }
        let surplus = difference(self.sides());
        let larger = usize::from(surplus < 0.0);
        if surplus != 0.0 && is_limit[larger] {
            return Ok([larger == 0, larger == 1]);
        }
        if surplus == 0.0 || surplus.is_finite() && surplus.abs() <= self.imbalance().tolerance(self.precision) {
            return Ok([false; 2]);
        }
        let (fill, name) = [("demand", "b"), ("supply", "a")][larger];
        let template = format!(
            "a adds up to {held} and b to {taken}: divide each by its sum, or to move all of {name} and leave the \
             rest, pass fill=\"{fill}\""
        );
        Err(Error::Infeasible { template, vertices: Vec::new() })
    }

    fn imbalance(&self) -> Imbalance {
        let mut imbalance = Imbalance::default();
        self.amounts().filter(|amount| amount.to_f64() > 0.0).for_each(|amount| match amount {
            Total::Int(amount) => imbalance.add_exact(amount as f64),
            Total::Float(amount) => imbalance.add(amount, self.precision),
        });
        imbalance
    }
}

fn parts(side: &Numbers) -> CompensatedSum {
    let mut sum = CompensatedSum::default();
    match total_of_ints(side) {
        Some(whole) => sum.add_whole(whole, |piece| piece),
        None => (0..side.len()).for_each(|index| sum.add(side.float(index))),
    }
    sum
}

fn total_of_ints(side: &Numbers) -> Option<i128> {
    let Numbers::Ints(masses) = side else { return None };
    (!masses.contains(&crate::numbers::UNBOUNDED)).then(|| masses.iter().map(|&mass| i128::from(mass)).sum())
}

fn total(side: &Numbers) -> Total {
    total_of_ints(side).map_or_else(|| Total::Float(parts(side).value()), Total::Int)
}

fn difference([rows, cols]: [&Numbers; 2]) -> f64 {
    let mut sum = parts(rows);
    parts(cols).parts().into_iter().for_each(|part| sum.add(-part));
    sum.value()
}

impl CountedMasses {
    /// `None` if whole masses add up to more than the engines hold.
    pub fn new(masses: &Masses, is_optional: [bool; 2]) -> Option<Self> {
        const MOST: i64 = TransportProblem::LARGEST_MASS;
        let moved = total(masses.sides()[usize::from(is_optional[0])]).to_f64();
        let relevant = masses.amounts().filter(|amount| amount.to_f64() > 0.0 && amount.to_f64() <= 2.0 * moved);
        let is_rounded = |amount| matches!(amount, Total::Float(amount) if masses.precision.may_be_rounded(amount));
        let may_be_rounded = relevant.clone().any(is_rounded);
        let counted = |quantum: Quantum| {
            let most = quantum.up(Total::Float(2.0 * moved)).clamp(1, MOST.into());
            let count =
                |side: &Numbers| (0..side.len()).map(|at| quantum.down(side.exact(at)).min(most) as i64).collect();
            let round_off = if may_be_rounded { masses.precision.round_off() * most as f64 } else { 0.0 };
            Self { counts: masses.sides().map(count), is_optional, round_off, quantum, are_ints: masses.are_ints() }
        };
        if !may_be_rounded {
            let quantum = Quantum::dividing(relevant, BinaryUnit::ONE);
            return (quantum.up(Total::Float(moved)) < i128::from(MOST / 2)).then(|| counted(quantum));
        }
        let unit = BinaryUnit::holding(moved, MOST.ilog2() - 1);
        let finest = Quantum::Exact { unit: BinaryUnit::holding(moved, 120), factor: 1 };
        let near = Quantum::nearly_dividing(relevant.clone().map(Total::to_f64), finest, masses.precision);
        let near = near.filter(|near| near.up(Total::Float(moved)) < i128::from(MOST / 2)).map(counted);
        Some(
            near.filter(|near| near.surplus() == 0)
                .unwrap_or_else(|| counted(Quantum::dividing(relevant, unit)).balanced()),
        )
    }

    /// What the rows hold beyond what the columns take, unless the larger side is optional.
    fn surplus(&self) -> i128 {
        let [held, taken] =
            self.counts.each_ref().map(|side| side.iter().map(|&count| i128::from(count)).sum::<i128>());
        if self.is_optional[usize::from(held < taken)] { 0 } else { held - taken }
    }

    /// Takes round-off from the larger side: from its largest mass if that hardly changes, and else from all alike.
    fn balanced(mut self) -> Self {
        let surplus = self.surplus();
        if surplus == 0 {
            return self;
        }
        let (side, surplus) = (&mut self.counts[usize::from(surplus < 0)], surplus.abs());
        let all: i128 = side.iter().map(|&count| i128::from(count)).sum();
        match side.iter_mut().max().filter(|largest| surplus << 36 <= i128::from(**largest)) {
            Some(largest) => *largest -= surplus as i64,
            None => {
                let mut owed = 0;
                for count in side {
                    owed += i128::from(*count) * surplus;
                    (*count, owed) = (*count - (owed / all) as i64, owed % all);
                }
            }
        }
        Self { is_optional: [false; 2], ..self }
    }

    /// Counts in the caller's numbers. None may be above the largest mass.
    pub fn amounts(&self, counts: impl Iterator<Item = i64>) -> Numbers {
        match self.are_ints {
            true => Numbers::Ints(counts.map(|count| self.quantum.whole(count.into()) as i64).collect()),
            false => Numbers::Floats(counts.map(|count| self.quantum.float(count.into())).collect()),
        }
    }
}
