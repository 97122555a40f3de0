//! Arrays too large to widen, in the type that the caller gave them.

use std::borrow::Cow;

use super::{Total, UNBOUNDED};

/// Numbers that are read where they lie. A slice or a vector of any of the four types converts into it.
#[derive(Clone, Debug, PartialEq)]
pub enum Values<'a> {
    /// 32-bit integers.
    I32(Cow<'a, [i32]>),
    /// 64-bit integers, among which [`UNBOUNDED`] is infinity.
    I64(Cow<'a, [i64]>),
    /// 32-bit floats.
    F32(Cow<'a, [f32]>),
    /// 64-bit floats.
    F64(Cow<'a, [f64]>),
}

/// Evaluates `$body` with `$slice` bound to the entries, once for each of their types.
macro_rules! with_entries {
    ($values:expr, $slice:ident => $body:expr) => {
        match $values {
            $crate::numbers::Values::I32($slice) => $body,
            $crate::numbers::Values::I64($slice) => $body,
            $crate::numbers::Values::F32($slice) => $body,
            $crate::numbers::Values::F64($slice) => $body,
        }
    };
}
pub(crate) use with_entries;

/// An entry of [`Values`].
pub trait Entry: Copy + Default + PartialOrd + Send + Sync + std::fmt::Debug + 'static {
    const IS_FLOAT: bool;
    const INFINITY: Option<Self>;

    /// The nearest float, with [`UNBOUNDED`] as infinity.
    fn float(self) -> f64;
    /// An integer as it is, and a float cut towards zero.
    fn whole(self) -> i64;

    #[inline(always)]
    fn is_unbounded(self) -> bool {
        Some(self) == Self::INFINITY
    }

    #[inline(always)]
    fn exact(self) -> Total {
        if Self::IS_FLOAT || self.is_unbounded() { Total::Float(self.float()) } else { Total::Int(self.whole().into()) }
    }
}

macro_rules! entry {
    ($($variant:ident: $number:ty, $is_float:expr, $infinity:expr;)*) => {$(
        impl Entry for $number {
            const IS_FLOAT: bool = $is_float;
            const INFINITY: Option<Self> = $infinity;

            #[inline(always)]
            fn float(self) -> f64 {
                if !$is_float && self.is_unbounded() { f64::INFINITY } else { self as f64 }
            }

            #[inline(always)]
            fn whole(self) -> i64 {
                self as i64
            }
        }

        impl<'a> From<&'a [$number]> for Values<'a> {
            fn from(values: &'a [$number]) -> Self {
                Self::$variant(values.into())
            }
        }

        impl From<Vec<$number>> for Values<'_> {
            fn from(values: Vec<$number>) -> Self {
                Self::$variant(values.into())
            }
        }
    )*};
}

entry! {
    I32: i32, false, None;
    I64: i64, false, Some(UNBOUNDED);
    F32: f32, true, Some(f32::INFINITY);
    F64: f64, true, Some(f64::INFINITY);
}

impl Values<'_> {
    /// How many there are.
    pub fn len(&self) -> usize {
        with_entries!(self, entries => entries.len())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn are_floats(&self) -> bool {
        matches!(self, Self::F32(_) | Self::F64(_))
    }

    #[inline]
    pub(crate) fn exact(&self, index: usize) -> Total {
        with_entries!(self, entries => entries[index].exact())
    }

    /// The entries from `start` on as floats, as many as `buffer` holds. They are written there unless they already are such.
    #[inline]
    pub(crate) fn floats<'b>(&'b self, start: usize, buffer: &'b mut [f64]) -> &'b [f64] {
        let run = start..self.len().min(start + buffer.len());
        if let Self::F64(entries) = self {
            return &entries[run];
        }
        with_entries!(self, entries => {
            buffer.iter_mut().zip(&entries[run.clone()]).for_each(|(float, entry)| *float = entry.float());
        });
        &buffer[..run.len()]
    }

    /// The same for integers, with infinity as [`UNBOUNDED`].
    #[inline]
    pub(crate) fn wholes<'b>(&'b self, start: usize, buffer: &'b mut [i64]) -> &'b [i64] {
        let run = start..self.len().min(start + buffer.len());
        if let Self::I64(entries) = self {
            return &entries[run];
        }
        with_entries!(self, entries => {
            buffer.iter_mut().zip(&entries[run.clone()]).for_each(|(whole, entry)| *whole = entry.whole());
        });
        &buffer[..run.len()]
    }
}
