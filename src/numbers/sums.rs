//! Sums that add no round-off of their own, or next to none.

use super::Total;
use super::amount::nearest_float;

/// The sum of two floats, and what it lost (Knuth).
#[inline]
pub fn two_sum(one: f64, other: f64) -> (f64, f64) {
    let sum = one + other;
    let taken = sum - one;
    (sum, (one - (sum - taken)) + (other - taken))
}

/// Floats that add up to the integer.
fn pieces(mut whole: i128) -> [f64; 3] {
    [80, 40, 0].map(|shift| {
        let piece = whole >> shift << shift;
        whole -= piece;
        piece as f64
    })
}

/// A sum with twice the digits of a float.
#[derive(Clone, Copy, Debug, Default)]
pub struct CompensatedSum {
    total: f64,
    lost: f64,
}

impl CompensatedSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (total, lost) = two_sum(self.total, term);
        (self.total, self.lost) = (total, self.lost + lost);
    }

    /// Adds the integer, with each of its pieces passed through `scale`.
    pub fn add_whole(&mut self, whole: i128, scale: impl Fn(f64) -> f64) {
        let sign = whole.signum() as f64;
        pieces(whole.abs()).into_iter().for_each(|piece| self.add(scale(sign * piece)));
    }

    /// Floats that add up to the sum.
    pub fn parts(self) -> [f64; 2] {
        [self.total, if self.total.is_finite() { self.lost } else { 0.0 }]
    }

    #[inline]
    pub fn value(self) -> f64 {
        if self.total.is_finite() { self.total + self.lost } else { self.total }
    }
}

impl FromIterator<f64> for CompensatedSum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

/// A number with twice the digits of a float (Dekker, 1971). The first float is the nearest, so the order is that of the numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct DoubleFloat(f64, f64);

impl DoubleFloat {
    #[inline(always)]
    pub fn sum_of(one: f64, other: f64) -> Self {
        let (sum, lost) = two_sum(one, other);
        Self(sum, lost)
    }

    pub fn of_whole(whole: i128) -> Self {
        let nearest = nearest_float(whole);
        Self(nearest, if nearest.abs() < 9e15 { 0.0 } else { nearest_float(whole - nearest as i128) })
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs(), self.0.signum() * self.1)
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        let square = self.0 * self.0;
        Self::sum_of(square, self.0.mul_add(self.0, -square) + 2.0 * self.0 * self.1)
    }

    pub fn value(self) -> f64 {
        self.0
    }

    /// For a whole number. Sums of such are exact up to 2¹⁰⁰.
    pub fn whole(self) -> i128 {
        self.0 as i128 + self.1 as i128
    }
}

impl From<f64> for DoubleFloat {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl std::ops::Add for DoubleFloat {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (sum, lost) = two_sum(self.0, other.0);
        Self::sum_of(sum, lost + (self.1 + other.1))
    }
}

impl std::ops::Sub for DoubleFloat {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl std::ops::Neg for DoubleFloat {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

/// A sum whose sign is always right (Shewchuk, 1997). It stays an integer until a float is added.
#[derive(Clone, Debug, Default)]
pub struct ExactSum {
    whole: i128,
    /// From the smallest up. No two have a binary place in common.
    parts: Vec<f64>,
}

impl ExactSum {
    #[inline]
    pub fn add(&mut self, term: Total) {
        match term {
            Total::Int(term) => self.whole += term,
            Total::Float(term) => self.add_float(term),
        }
    }

    #[inline]
    pub fn subtract(&mut self, term: Total) {
        self.add(-term);
    }

    pub fn add_sum(&mut self, other: &Self) {
        self.whole += other.whole;
        other.parts.iter().for_each(|&part| self.add_float(part));
    }

    /// The difference of two sums of floats, to the last place. `scratch` saves an allocation.
    pub fn minus(&self, other: &Self, scratch: &mut Self) -> f64 {
        scratch.parts.clone_from(&self.parts);
        other.parts.iter().rev().for_each(|&part| scratch.add_float(-part));
        scratch.parts.iter().sum::<f64>() + 0.0
    }

    /// The sum of floats times a power of two.
    pub fn times(&self, power: f64) -> Self {
        Self { whole: 0, parts: self.parts.iter().map(|part| part * power).collect() }
    }

    fn add_float(&mut self, mut carry: f64) {
        self.parts.retain_mut(|part| {
            (carry, *part) = two_sum(carry, *part);
            *part != 0.0 && carry.is_finite()
        });
        self.parts.push(carry);
    }

    pub fn total(&self) -> Total {
        if self.parts.is_empty() {
            return Total::Int(self.whole);
        }
        let mut all = self.clone();
        pieces(self.whole).into_iter().for_each(|piece| all.add_float(piece));
        Total::Float(all.parts.iter().sum::<f64>() + 0.0)
    }
}

impl FromIterator<Total> for ExactSum {
    fn from_iter<I: IntoIterator<Item = Total>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

impl std::ops::Neg for Total {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Int(total) => Self::Int(-total),
            Self::Float(total) => Self::Float(0.0 - total),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::Total::{Float, Int};

    fn exact(terms: &[Total]) -> Total {
        terms.iter().copied().collect::<ExactSum>().total()
    }

    #[test]
    fn an_exact_sum_loses_nothing() {
        assert_eq!(exact(&[Float(1e300), Float(1e-300), Float(1.0), Float(-1e300), Int(-1)]), Float(1e-300));
        assert_eq!(exact(&[Int((1 << 60) + 1), Float(-((1u64 << 60) as f64))]), Float(1.0));
        assert_eq!(exact(&[Float(0.1), Float(0.2), Float(-0.3)]), Float(2f64.powi(-55)));
        assert_eq!(exact(&[Int(1 << 100), Int(1)]), Int((1 << 100) + 1));
        assert_eq!(exact(&[Float(0.1), Float(f64::INFINITY), Float(1.0)]), Float(f64::INFINITY));
    }

    #[test]
    fn a_compensated_sum_keeps_an_integer_past_53_bits() {
        let mut sum = CompensatedSum::default();
        sum.add_whole(-(1 << 90) - 3, |piece| piece / 2.0);
        sum.add(2f64.powi(89));
        assert_eq!(sum.value(), -1.5);
    }
}
