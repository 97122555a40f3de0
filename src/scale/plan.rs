//! The answer to a transport between all rows and all columns, as engines give it.

use std::borrow::Cow;
use std::ops::Sub;

use super::transport::{Shipment, TransportProblem};
use crate::numbers::sums::DoubleFloat;
use crate::numbers::{Amount, Numbers, UNBOUNDED};

/// Positive amounts on pairs, of which those that are not full form no cycle, and potentials for the rows and the columns.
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

    /// One potential with all its digits.
    pub fn precise(&self, side: usize, index: usize) -> DoubleFloat {
        match self {
            Self::Whole(sides) => DoubleFloat::of_whole(sides[side][index]),
            Self::Floats(sides) => sides[side][index].into(),
        }
    }

    /// Whole ones if the problem is.
    pub fn zeros(problem: &TransportProblem) -> Self {
        match problem.is_whole() {
            true => Self::Whole(problem.masses.each_ref().map(|side| vec![0; side.len()])),
            false => Self::Floats(problem.masses.each_ref().map(|side| vec![0.0; side.len()])),
        }
    }

    #[inline]
    pub fn set(&mut self, side: usize, index: u32, potential: DoubleFloat) {
        match self {
            Self::Whole(sides) => sides[side][index as usize] = potential.whole(),
            Self::Floats(sides) => sides[side][index as usize] = potential.value(),
        }
    }

    /// Takes those of a `part` of the problem, whose rows and columns are `chosen`, plus `rise`.
    pub fn set_part(&mut self, chosen: &[Vec<u32>; 2], part: &Self, rise: DoubleFloat) {
        for (side, chosen) in chosen.iter().enumerate() {
            chosen
                .iter()
                .enumerate()
                .for_each(|(place, &index)| self.set(side, index, part.precise(side, place) + rise));
        }
    }

    /// Those of some rows and some columns.
    pub fn select(&self, chosen: [&[u32]; 2]) -> Self {
        fn gathered<T: Copy>(sides: &[Vec<T>; 2], chosen: [&[u32]; 2]) -> [Vec<T>; 2] {
            [0, 1].map(|side| chosen[side].iter().map(|&index| sides[side][index as usize]).collect())
        }
        match self {
            Self::Whole(sides) => Self::Whole(gathered(sides, chosen)),
            Self::Floats(sides) => Self::Floats(gathered(sides, chosen)),
        }
    }

    /// All of them plus `shift`. They stay whole if that is.
    pub fn raised(self, shift: DoubleFloat) -> Self {
        match self {
            Self::Whole(sides) if shift.value().fract() == 0.0 && shift.value().abs() < 1e30 => {
                Self::Whole(sides.map(|side| side.into_iter().map(|own| own + shift.whole()).collect()))
            }
            _ => {
                Self::Floats(self.floats().each_ref().map(|side| side.iter().map(|own| own + shift.value()).collect()))
            }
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
