//! The largest float that divides all the capacities of a graph exactly.

use crate::base::control::Control;

/// What one pass learns of floats that are not negative. Zeros count for nothing.
#[derive(Clone, Copy)]
pub struct Divisor {
    /// The greatest common divisor is `odd_factor · 2^lowest_bit`. The factor is zero if there are only zeros.
    pub odd_factor: u64,
    pub lowest_bit: i32,
    pub largest: f64,
    pub sum: f64,
}

impl Divisor {
    const OF_ZEROS: Self = Self { odd_factor: 0, lowest_bit: i32::MAX, largest: 0.0, sum: 0.0 };

    pub fn of(amounts: &[f64], control: &Control) -> Self {
        let of_part = |range| {
            let part: &[f64] = &amounts[range];
            part.iter().fold(Self::OF_ZEROS, |all, &amount| all.merged(Self::of_one(amount)))
        };
        control.map(control.ranges(amounts.len()), of_part).into_iter().fold(Self::OF_ZEROS, Self::merged)
    }

    #[inline]
    fn of_one(amount: f64) -> Self {
        let Some((odd_factor, lowest_bit)) = odd_part(amount) else { return Self::OF_ZEROS };
        Self { odd_factor, lowest_bit, largest: amount, sum: amount }
    }

    #[inline]
    fn merged(self, other: Self) -> Self {
        let mut odd_factor = self.odd_factor;
        if odd_factor != 1 && odd_factor != other.odd_factor {
            let mut rest = other.odd_factor;
            while rest != 0 {
                (odd_factor, rest) = (rest, odd_factor % rest);
            }
        }
        Self {
            odd_factor,
            lowest_bit: self.lowest_bit.min(other.lowest_bit),
            largest: if other.largest > self.largest { other.largest } else { self.largest },
            sum: self.sum + other.sum,
        }
    }
}

/// The exponents of the lowest and the highest one bit of a finite float, or `None` for zero.
pub fn bit_span(value: f64) -> Option<(i32, i32)> {
    odd_part(value).map(|(odd, lowest)| (lowest, lowest + odd.ilog2() as i32))
}

/// A float's size as `odd · 2^exponent`, or `None` for zero.
#[inline]
fn odd_part(value: f64) -> Option<(u64, i32)> {
    let biased = (value.to_bits() >> 52 & 0x7FF) as i32;
    let fraction = value.to_bits() & ((1 << 52) - 1);
    let (mantissa, exponent) = if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
    (mantissa != 0).then(|| (mantissa >> mantissa.trailing_zeros(), exponent + mantissa.trailing_zeros() as i32))
}
