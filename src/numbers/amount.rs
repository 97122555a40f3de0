//! The whole numbers that engines count in. Floats are scaled to these first.

use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A signed integer. Whoever builds a problem picks the narrowest one in which it cannot overflow.
pub trait Amount:
    Copy
    + Ord
    + Default
    + Debug
    + Display
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Sum
    + bytemuck::Pod
{
    const ZERO: Self;
    const ONE: Self;
    const MAX: Self;

    fn to_i128(self) -> i128;
    /// `value` must fit.
    fn from_i128(value: i128) -> Self;
    fn to_f64(self) -> f64;
    /// Truncates, and saturates at the type's limits.
    fn from_f64(value: f64) -> Self;
}

/// One of the types of [`Amount`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    I32,
    I64,
    I128,
}

impl Width {
    /// The narrowest type that holds four times `load`.
    pub fn holding(load: u128) -> Self {
        match load {
            ..0x2000_0000 => Self::I32,
            0x2000_0000..0x2000_0000_0000_0000 => Self::I64,
            _ => Self::I128,
        }
    }
}

/// The processor converts 64 bits in one instruction, and 128 only by a call.
#[inline]
pub fn nearest_float(whole: i128) -> f64 {
    #[inline(never)]
    fn wide(whole: i128) -> f64 {
        whole as f64
    }
    i64::try_from(whole).map_or_else(|_| wide(whole), |narrow| narrow as f64)
}

macro_rules! amount {
    ($($integer:ty),*) => {$(
        impl Amount for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const MAX: Self = <$integer>::MAX;

            #[inline]
            fn to_i128(self) -> i128 {
                self.into()
            }

            #[inline]
            fn from_i128(value: i128) -> Self {
                debug_assert!(Self::try_from(value).is_ok());
                value as Self
            }

            #[inline]
            fn to_f64(self) -> f64 {
                nearest_float(self.into())
            }

            #[inline]
            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}

amount!(i32, i64, i128);
