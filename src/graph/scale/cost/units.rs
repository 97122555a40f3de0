//! Powers of two as units, and costs counted in them.

use super::{Arcs, COST_HEADROOM};
use crate::graph::{Numbers, UNBOUNDED};

/// Stands for every amount too large to matter, infinity included.
pub const HUGE: i128 = 1 << 125;

/// The unit `2^exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    exponent: i32,
}

impl Unit {
    pub const ONE: Self = Self { exponent: 0 };

    /// The largest unit in which all these entries are whole.
    pub fn exact_for<'a>(entries: impl Iterator<Item = (&'a Numbers, usize)>) -> Self {
        let lowest_bit = |(column, index)| {
            let (mantissa, exponent) = split(column, index);
            (mantissa != 0).then(|| exponent + mantissa.trailing_zeros() as i32)
        };
        Self { exponent: entries.filter_map(lowest_bit).min().unwrap_or(0) }
    }

    /// This unit, or a larger one in which `spread` times `largest` fits an `i128`.
    pub fn coarsened_to_hold(self, largest: f64, spread: i128) -> Self {
        let (mantissa, exponent) = split_float(largest);
        if mantissa == 0 {
            return self;
        }
        let bits = exponent + bit_length(mantissa) + bit_length(spread);
        Self { exponent: self.exponent.max(bits - 126) }
    }

    /// `mantissa · 2^exponent` in this unit, rounded down and kept within [`HUGE`].
    #[inline]
    pub fn whole(self, mantissa: i128, exponent: i32) -> i128 {
        match exponent - self.exponent {
            shift @ ..=0 => mantissa >> (-shift).min(127),
            _ if mantissa == 0 => 0,
            shift if shift + bit_length(mantissa) > 125 => mantissa.signum() * HUGE,
            shift => mantissa << shift,
        }
    }

    #[inline]
    pub fn down(self, column: &Numbers, index: usize) -> i128 {
        let (mantissa, exponent) = split(column, index);
        self.whole(mantissa, exponent)
    }

    #[inline]
    pub fn up(self, column: &Numbers, index: usize) -> i128 {
        let (mantissa, exponent) = split(column, index);
        -self.whole(-mantissa, exponent)
    }

    pub fn float(self, units: i128) -> f64 {
        times_power_of_two(units as f64, self.exponent)
    }

    pub fn count(self, value: f64) -> f64 {
        times_power_of_two(value, -self.exponent)
    }
}

/// In two factors, because the power alone may be out of range.
fn times_power_of_two(value: f64, exponent: i32) -> f64 {
    let power = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

fn bit_length(value: i128) -> i32 {
    128 - value.unsigned_abs().leading_zeros() as i32
}

/// An entry as `mantissa · 2^exponent`.
#[inline]
fn split(column: &Numbers, index: usize) -> (i128, i32) {
    match column {
        Numbers::Ints(values) if values[index] != UNBOUNDED => (values[index].into(), 0),
        _ => split_float(column.float(index)),
    }
}

#[inline]
fn split_float(value: f64) -> (i128, i32) {
    let (fraction, field) = (i128::from(value.to_bits() & ((1 << 52) - 1)), (value.to_bits() >> 52) as i32 & 0x7ff);
    let (mantissa, exponent) = match field {
        0 => (fraction, -1074),
        0x7ff => (1, 1 << 16),
        _ => (fraction | 1 << 52, field - 1075),
    };
    (if value < 0.0 { -mantissa } else { mantissa }, exponent)
}

/// The arcs' costs in whole units, none of them above a ceiling.
pub struct Costs<'a> {
    arcs: &'a Arcs<'a>,
    pub unit: Unit,
    pub ceiling: f64,
    whole_ceiling: i128,
}

impl<'a> Costs<'a> {
    /// `ceiling` must be no less than the size of any negative cost that is read.
    pub fn new(arcs: &'a Arcs<'a>, ceiling: f64) -> Self {
        let Some(column @ Numbers::Floats(_)) = &arcs.graph.data().cost else {
            return Self { arcs, unit: Unit::ONE, ceiling: f64::INFINITY, whole_ceiling: HUGE };
        };
        let ceiling = ceiling.min(arcs.cost_range.1.max(-arcs.cost_range.0));
        let below = (0..column.len()).filter(|&arc| column.float(arc) <= ceiling).map(|arc| (column, arc));
        let spread = COST_HEADROOM * (arcs.graph.n() as i128 + 1);
        let unit = Unit::exact_for(below).coarsened_to_hold(ceiling, spread);
        let (mantissa, exponent) = split_float(ceiling);
        Self { arcs, unit, ceiling, whole_ceiling: -unit.whole(-mantissa, exponent) }
    }

    pub fn are_verbatim(&self) -> bool {
        self.whole_ceiling == HUGE
    }

    /// A bound on the size of every cost.
    pub fn largest(&self) -> i128 {
        let (least, most) = self.arcs.cost_range;
        if self.are_verbatim() { most.max(-least).next_up().ceil() as i128 } else { self.whole_ceiling }
    }

    /// The cost that engines see. Rounding up never makes a negative cycle.
    #[inline]
    pub fn up(&self, arc: usize) -> i128 {
        let (mantissa, exponent) = self.split(arc);
        self.whole_ceiling.min(-self.unit.whole(-mantissa, exponent))
    }

    #[inline]
    pub fn down(&self, arc: usize) -> i128 {
        let (mantissa, exponent) = self.split(arc);
        self.whole_ceiling.min(self.unit.whole(mantissa, exponent))
    }

    #[inline]
    fn split(&self, arc: usize) -> (i128, i32) {
        let (graph, (arc, against)) = (self.arcs.graph, self.arcs.origin(arc));
        let (mantissa, exponent) = graph.data().cost.as_ref().map_or((0, 0), |cost| split(cost, arc));
        (if against && graph.directed() { -mantissa } else { mantissa }, exponent)
    }
}
