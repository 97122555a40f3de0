//! Potentials with more digits than a float has.
//!
//! Where conductances span many decades, no `f64` potentials give the flows on the heavy edges. So potentials are kept
//! as sums of floats, and their differences are taken before they are rounded.

use super::simd::{Lanes, add, lanes};
use crate::numbers::Total::Float;
use crate::numbers::sums::{ExactSum, two_sum};

/// Potentials for `K` supplies.
pub struct RefinedPotentials<'a, const K: usize> {
    /// The system's vertex for each of the caller's.
    pub(super) node: &'a [u32],
    pub(super) digits: Digits<K>,
    /// What turns each lane into the caller's units: a power of two.
    pub(super) unit: Lanes<K>,
}

#[derive(Default)]
pub(super) struct Digits<const K: usize> {
    pub high: Vec<Lanes<K>>,
    /// What `high` leaves out. Empty if that was enough.
    pub low: Vec<Lanes<K>>,
    /// If even both are not enough: each lane's potentials in full, of which `high` is the rounding.
    pub exact: Vec<Vec<ExactSum>>,
}

impl<const K: usize> Digits<K> {
    pub fn rounded(high: Vec<Lanes<K>>) -> Self {
        Self { high, ..Self::default() }
    }

    /// Adds `change` to the sums `high + low` without losing a bit to `high`'s rounding.
    pub fn accumulate(&mut self, change: &mut Vec<Lanes<K>>) {
        if self.high.is_empty() {
            return std::mem::swap(&mut self.high, change);
        }
        self.low.resize(self.high.len(), [0.0; K]);
        let parts = self.high.as_flattened_mut().iter_mut().zip(self.low.as_flattened_mut());
        for ((high, low), change) in parts.zip(change.as_flattened()) {
            let (sum, lost) = two_sum(*high, *change);
            let lost = lost + *low;
            *high = sum + lost;
            *low = lost - (*high - sum);
        }
    }

    #[inline]
    pub fn drop_between(&self, from: usize, to: usize) -> Lanes<K> {
        let difference = |parts: &[Lanes<K>]| -> Lanes<K> { lanes(|k| parts[from][k] - parts[to][k]) };
        if !self.exact.is_empty() {
            lanes(|k| self.exact[k][from].minus(&self.exact[k][to], &mut ExactSum::default()))
        } else if self.low.is_empty() {
            difference(&self.high)
        } else {
            add(difference(&self.high), difference(&self.low))
        }
    }
}

impl<const K: usize> RefinedPotentials<'_, K> {
    /// Whether a drop may differ from that between the rounded potentials.
    pub fn has_more_digits(&self) -> bool {
        !(self.digits.low.is_empty() && self.digits.exact.is_empty())
    }

    #[inline]
    pub fn at(&self, vertex: usize) -> Lanes<K> {
        let high = self.digits.high[self.node[vertex] as usize];
        lanes(|k| high[k] * self.unit[k])
    }

    #[inline]
    pub fn drop_between(&self, from: u32, to: u32) -> Lanes<K> {
        let drop = self.digits.drop_between(self.node[from as usize] as usize, self.node[to as usize] as usize);
        lanes(|k| drop[k] * self.unit[k])
    }
}

impl RefinedPotentials<'_, 1> {
    /// Adds all the digits of a vertex's potential to `sum`.
    pub fn add_to(&self, vertex: usize, sum: &mut ExactSum) {
        let (node, [unit], Digits { high, low, exact }) = (self.node[vertex] as usize, self.unit, &self.digits);
        match exact.first() {
            Some(exact) => sum.add_sum(&exact[node].times(unit)),
            None => low.get(node).into_iter().chain([&high[node]]).for_each(|[part]| sum.add(Float(part * unit))),
        }
    }
}
