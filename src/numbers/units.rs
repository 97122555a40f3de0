//! Powers of two as units.

use super::Total;

/// Stands for every amount too large to matter, infinity included.
pub const HUGE: i128 = 1 << 125;

/// The unit `2^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BinaryUnit {
    exponent: i32,
}

impl BinaryUnit {
    pub const ONE: Self = Self { exponent: 0 };

    pub fn of(exponent: i32) -> Self {
        Self { exponent }
    }

    /// The largest unit in which all these are whole.
    pub fn exact_for(values: impl Iterator<Item = Total>) -> Self {
        let lowest_bit = |value| {
            let (mantissa, exponent) = split(value);
            (mantissa != 0).then(|| exponent + mantissa.trailing_zeros() as i32)
        };
        Self { exponent: values.filter_map(lowest_bit).min().unwrap_or(0) }
    }

    /// The smallest unit in which `largest` has at most so many `bits`, or the last place of the smallest float.
    pub fn holding(largest: f64, bits: u32) -> Self {
        let (mantissa, exponent) = split(Total::Float(largest));
        Self { exponent: (exponent + bit_length(mantissa) - bits as i32).max(-1074) }
    }

    /// A float as a count of this unit, which need not be whole.
    #[inline]
    pub fn count(self, value: f64) -> f64 {
        Self { exponent: -self.exponent }.float(value)
    }

    /// This unit, or a larger one in which `spread` times `largest` fits an `i128`.
    pub fn coarsened_to_hold(self, largest: f64, spread: i128) -> Self {
        let (mantissa, exponent) = split(Total::Float(largest));
        if mantissa == 0 {
            return self;
        }
        let bits = exponent + bit_length(mantissa) + bit_length(spread);
        Self { exponent: self.exponent.max(bits - 126) }
    }

    /// `value` in this unit, rounded down and kept within [`HUGE`].
    #[inline]
    pub fn down(self, value: Total) -> i128 {
        let (mantissa, exponent) = split(value);
        match exponent - self.exponent {
            shift @ ..=0 => mantissa >> (-shift).min(127),
            _ if mantissa == 0 => 0,
            shift if shift + bit_length(mantissa) > 125 => mantissa.signum() * HUGE,
            shift => mantissa << shift,
        }
    }

    #[inline]
    pub fn up(self, value: Total) -> i128 {
        -self.down(-value)
    }

    /// `value` as a count of this unit, cut towards zero, and the exact rest. The count wraps at 128 bits.
    pub fn divide(self, value: f64) -> (i128, f64) {
        let (mantissa, exponent) = split(Total::Float(value));
        let own = Self { exponent };
        let count = own.convert(mantissa, self);
        (count, if exponent >= self.exponent { 0.0 } else { own.float((mantissa - self.convert(count, own)) as f64) })
    }

    /// A count of this unit in another, cut towards zero. It wraps at 128 bits.
    pub fn convert(self, count: i128, other: Self) -> i128 {
        match self.exponent - other.exponent {
            shift @ 0.. => count.unbounded_shl(shift as u32),
            shift => count.signum() * count.abs().unbounded_shr(-shift as u32),
        }
    }

    #[inline]
    pub fn float(self, count: f64) -> f64 {
        times_power_of_two(count, self.exponent)
    }
}

/// `value · 2^exponent`, in two steps since the factor itself may not be a float.
#[inline]
pub fn times_power_of_two(value: f64, exponent: i32) -> f64 {
    let power = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

fn bit_length(value: i128) -> i32 {
    128 - value.unsigned_abs().leading_zeros() as i32
}

/// A number as `mantissa · 2^exponent`.
#[inline]
fn split(value: Total) -> (i128, i32) {
    let value = match value {
        Total::Int(value) => return (value, 0),
        Total::Float(value) => value,
    };
    let (fraction, field) = (i128::from(value.to_bits() & ((1 << 52) - 1)), (value.to_bits() >> 52) as i32 & 0x7ff);
    let (mantissa, exponent) = match field {
        0 => (fraction, -1074),
        0x7ff => (1, 1 << 16),
        _ => (fraction | 1 << 52, field - 1075),
    };
    (if value < 0.0 { -mantissa } else { mantissa }, exponent)
}
