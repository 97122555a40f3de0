//! Transport between all rows and all columns as engines see it, and its answer.

use std::borrow::Cow;
use std::ops::Sub;

use crate::Result;
use crate::base::control::Control;
use crate::graph::PairCosts;
use crate::graph::costs::Survey;
use crate::numbers::{Amount, Numbers, UNBOUNDED};

/// Whole masses to move from rows to columns at the least cost. A pair's reduced cost is
/// `cost − row_potential + col_potential`.
#[derive(Clone, Debug)]
pub struct TransportProblem<'a> {
    pub costs: PairCosts<'a>,
    pub survey: Survey,
    /// Of the rows and of the columns. None is above [`TransportProblem::LARGEST_MASS`], and nor is the total that moves.
    pub masses: [Vec<i128>; 2],
    /// Whether that side's masses are only limits. Then no row's potential is above `limit`, or no column's below
    /// zero, and it is just that where some of the mass is left.
    pub is_optional: [bool; 2],
    /// What a row pays for each unit that it keeps. It is zero unless both sides are optional.
    pub limit: f64,
}

/// An amount on a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shipment<T = i128> {
    pub row: u32,
    pub col: u32,
    pub amount: T,
}

/// Positive amounts on pairs that form no cycle, and potentials for the rows and the columns.
#[derive(Clone, Debug)]
pub struct Plan<P> {
    pub shipments: Vec<Shipment>,
    pub potentials: P,
}

/// The potentials of an optimum. They are whole just if the problem is.
#[derive(Clone, Debug)]
pub enum Potentials {
    Whole([Vec<i128>; 2]),
    Floats([Vec<f64>; 2]),
}

/// Potentials that were worked out in floats.
#[derive(Clone, Debug)]
pub struct RoughPotentials {
    pub sides: [Vec<f64>; 2],
    /// The most that round-off can have made a reduced cost negative. It is infinite if the plan itself is rough.
    pub drift: f64,
}

/// Costs that have been checked, turned so that their rows are quick to read.
pub struct SurveyedCosts<'a> {
    costs: PairCosts<'a>,
    survey: Survey,
    is_turned: bool,
}

impl<'a> SurveyedCosts<'a> {
    pub fn new(costs: &PairCosts<'a>, control: &Control) -> Result<Self> {
        let is_turned = costs.runs_by_columns();
        let costs = if is_turned { costs.transposed() } else { costs.clone() };
        Ok(Self { survey: Survey::new(&costs, is_turned, control)?, costs, is_turned })
    }

    pub fn costs(&self) -> &PairCosts<'a> {
        &self.costs
    }

    pub fn forbid_pairs(&self) -> bool {
        self.survey.forbids_pairs
    }

    /// The arguments are for the caller's rows and columns.
    pub fn problem(&self, mut masses: [Vec<i128>; 2], mut is_optional: [bool; 2], limit: f64) -> TransportProblem<'a> {
        if self.is_turned {
            masses.reverse();
            is_optional.reverse();
        }
        TransportProblem { costs: self.costs.clone(), survey: self.survey.clone(), masses, is_optional, limit }
    }

    /// A plan for the caller's rows and columns, with its pairs in order.
    pub fn turned_back(&self, plan: Plan<Potentials>, limit: f64) -> Plan<Potentials> {
        let mut plan = if self.is_turned { plan.transposed(limit) } else { plan };
        plan.shipments.sort_unstable_by_key(|shipment| (shipment.row, shipment.col));
        plan
    }
}

impl TransportProblem<'_> {
    pub const LARGEST_MASS: i128 = 1 << 122;
    /// Whole potentials below this are added and compared exactly as floats, with two binary places to spare.
    pub const LARGEST_WHOLE_POTENTIAL: f64 = (1u64 << 48) as f64;

    /// Whether potentials are integers.
    pub fn is_whole(&self) -> bool {
        self.costs.are_whole() && self.limit.fract() == 0.0
    }

    /// The same problem from the columns to the rows. Its survey keeps only the range.
    pub fn transposed(&self) -> Self {
        let ([rows, cols], [spare_rows, spare_cols]) = (self.masses.clone(), self.is_optional);
        let survey = Survey { row_least: Vec::new(), ..self.survey };
        Self {
            costs: self.costs.transposed(),
            survey,
            masses: [cols, rows],
            is_optional: [spare_cols, spare_rows],
            ..*self
        }
    }

    /// How far a reduced cost may be from what the optimum needs. It is small beside the mean cost in use, so the total
    /// is right. It is also small beside the least, so a huge cost that has to be paid does not blur the other choices.
    pub fn tolerance(&self, shipments: &[Shipment]) -> f64 {
        let moved = shipments.iter().map(|shipment| shipment.amount).sum::<i128>().to_f64();
        let (mut mean, mut least) = (0.0, f64::INFINITY);
        for &Shipment { row, col, amount } in shipments {
            let cost = self.costs.at(row as usize, col as usize).abs();
            mean += cost * (amount.to_f64() / moved);
            least = if cost > 0.0 { least.min(cost) } else { least };
        }
        f64::min(mean * 2f64.powi(-41), least * 2f64.powi(-24))
    }
}

fn transpose(shipments: &mut [Shipment]) {
    shipments.iter_mut().for_each(|shipment| std::mem::swap(&mut shipment.row, &mut shipment.col));
}

/// Exchanges the sides of potentials, and measures them down from the `limit`.
fn mirror<T: Copy + Sub<Output = T>>(sides: &mut [Vec<T>; 2], limit: T) {
    sides.reverse();
    sides.iter_mut().flatten().for_each(|potential| *potential = limit - *potential);
}

impl Plan<Potentials> {
    /// The plan of the transposed problem.
    pub fn transposed(mut self, limit: f64) -> Self {
        transpose(&mut self.shipments);
        match &mut self.potentials {
            Potentials::Whole(sides) => mirror(sides, limit as i128),
            Potentials::Floats(sides) => mirror(sides, limit),
        }
        self
    }
}

impl Plan<RoughPotentials> {
    /// The plan of the transposed problem.
    pub fn transposed(mut self, limit: f64) -> Self {
        transpose(&mut self.shipments);
        mirror(&mut self.potentials.sides, limit);
        self
    }
}

impl Potentials {
    /// `sides` are exact, or within the problem's tolerance.
    pub fn of_floats(problem: &TransportProblem, sides: [Vec<f64>; 2]) -> Self {
        match problem.is_whole() {
            true => Self::Whole(sides.map(|side| side.into_iter().map(|float| i128::from(float as i64)).collect())),
            false => Self::Floats(sides),
        }
    }

    /// The nearest floats.
    pub fn floats(&self) -> Cow<'_, [Vec<f64>; 2]> {
        match self {
            Self::Whole(sides) => {
                Cow::Owned(sides.each_ref().map(|side| side.iter().map(|own| own.to_f64()).collect()))
            }
            Self::Floats(sides) => Cow::Borrowed(sides),
        }
    }

    /// The potentials for the caller, negated if they are `reversed`. `None` if whole ones do not fit 64 bits.
    pub fn into_numbers(self, reversed: bool) -> Option<[Numbers; 2]> {
        let narrow = |own: i128| i64::try_from(if reversed { -own } else { own }).ok().filter(|&own| own != UNBOUNDED);
        match self {
            Self::Whole(sides) => {
                let [rows, cols] = sides.map(|side| side.into_iter().map(narrow).collect::<Option<_>>());
                Some([rows?, cols?].map(Numbers::Ints))
            }
            Self::Floats(mut sides) => {
                sides.iter_mut().flatten().for_each(|own| *own = if reversed { 0.0 - *own } else { *own + 0.0 });
                Some(sides.map(Numbers::Floats))
            }
        }
    }
}

/// The largest absolute potential, or infinity if one is not a number.
pub fn magnitude(sides: &[Vec<f64>; 2]) -> f64 {
    let size = |potential: &f64| if potential.is_nan() { f64::INFINITY } else { potential.abs() };
    sides.iter().flatten().map(size).fold(0.0, f64::max)
}
