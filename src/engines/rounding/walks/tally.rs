//! Sums of the amounts of a fractional flow or matching, which add no round-off of their own.

use crate::numbers::FloatSlice;
use crate::numbers::round_off::Noise;
use crate::{Result, refuse};

/// Whole parts must fit 64 bits.
const LARGEST_AMOUNT: f64 = (1u64 << 63) as f64;

/// A sum of amounts: `whole + rest`, with `rest` within a half of zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub whole: i128,
    pub rest: f64,
    noise: Noise,
}

impl Tally {
    /// `name[index]`, which must lie between the bounds up to round-off.
    #[inline]
    pub fn within(amounts: FloatSlice, (least, most): (i128, i128), name: &str, index: usize) -> Result<Self> {
        let amount = amounts.values[index];
        if amount.is_nan() || amount.abs() >= LARGEST_AMOUNT {
            refuse!("{name}[{index}] is {amount:?}, but must be finite and smaller than 2^63");
        }
        let whole = amount.round();
        let tally =
            Self { whole: (whole as i64).into(), rest: amount - whole, noise: Noise::of(amount, amounts.precision) };
        if tally.exceeds(most) {
            refuse!("{name}[{index}] is {amount:?}, which is more than its capacity of {most}");
        }
        if (-tally).exceeds(-least) {
            refuse!("{name}[{index}] is {amount:?}, but must be at least {least}");
        }
        Ok(tally)
    }

    /// Cuts away round-off beyond the bounds. Sums are taken before this, as it would bias them.
    #[inline]
    pub fn clamped(self, (least, most): (i128, i128)) -> Self {
        let beyond = ((self.whole == most) & (self.rest > 0.0)) | ((self.whole == least) & (self.rest < 0.0));
        Self { rest: if beyond { 0.0 } else { self.rest }, ..self }
    }

    /// `rest`, or zero if the sum is whole up to round-off.
    #[inline]
    pub fn fraction(self) -> f64 {
        if self.rest.abs() <= self.noise.snap() { 0.0 } else { self.rest }
    }

    #[inline]
    pub fn floor(self) -> i128 {
        self.whole - i128::from(self.fraction() < 0.0)
    }

    #[inline]
    pub fn above_floor(self) -> f64 {
        self.fraction() + f64::from(self.fraction() < 0.0)
    }

    #[inline]
    pub fn ceil(self) -> i128 {
        self.whole + i128::from(self.fraction() > 0.0)
    }

    /// Whether the sum is above `bound` by more than a numerical solver would leave.
    #[inline]
    pub fn exceeds(self, bound: i128) -> bool {
        self.whole > bound || (self.whole == bound && self.rest > self.noise.slack())
    }

    pub fn to_f64(self) -> f64 {
        self.whole as f64 + self.rest
    }
}

impl std::ops::AddAssign for Tally {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        let rest = self.rest + other.rest;
        let carry = i32::from(rest > 0.5) - i32::from(rest < -0.5);
        self.whole += other.whole + i128::from(carry);
        self.rest = rest - f64::from(carry);
        self.noise += other.noise;
    }
}

impl std::ops::Neg for Tally {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { whole: -self.whole, rest: -self.rest, ..self }
    }
}
