//! Numbers as callers give and get them.

use crate::{Result, refuse};

/// The integer that stands for no bound. Among floats, that is infinity.
pub const UNBOUNDED: i64 = i64::MAX;

/// One number for each arc or vertex.
#[derive(Clone, Debug, PartialEq)]
pub enum Numbers {
    Ints(Vec<i64>),
    Floats(Vec<f64>),
}

/// The type of float that numbers came in before they were widened. Their round-off is judged by it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// 64 bits, or integers.
    #[default]
    Double,
    /// 32 bits.
    Single,
    /// 16 bits.
    Half,
}

impl Precision {
    /// The distance from 1 to the next float.
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON,
            Self::Single => f32::EPSILON.into(),
            Self::Half => 1.0 / 1024.0,
        }
    }

    /// The share by which two numbers may differ, and still be taken for one amount that was worked out twice.
    pub fn round_off(self) -> f64 {
        (4.0 * self.epsilon()).max(1e-12)
    }
}

/// A sum over arcs, which may not fit the arcs' own type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Total {
    Int(i128),
    Float(f64),
}

impl Numbers {
    pub fn len(&self) -> usize {
        match self {
            Self::Ints(values) => values.len(),
            Self::Floats(values) => values.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entry as a float, with [`UNBOUNDED`] as infinity.
    #[inline]
    pub fn float(&self, index: usize) -> f64 {
        match self {
            Self::Ints(values) if values[index] == UNBOUNDED => f64::INFINITY,
            Self::Ints(values) => values[index] as f64,
            Self::Floats(values) => values[index],
        }
    }

    /// Refuses a wrong length, or the first entry that is negative or NaN.
    pub fn require_non_negative(&self, name: &str, count: usize) -> Result<()> {
        self.require(name, count, "zero or more", |int| int >= 0, |float| float >= 0.0)
    }

    /// Refuses a wrong length, or the first entry that is unbounded or NaN.
    pub fn require_finite(&self, name: &str, count: usize) -> Result<()> {
        self.require(name, count, "finite", |int| int != UNBOUNDED, f64::is_finite)
    }

    fn require(
        &self,
        name: &str,
        count: usize,
        wanted: &str,
        good_int: impl Fn(i64) -> bool,
        good_float: impl Fn(f64) -> bool,
    ) -> Result<()> {
        if self.len() != count {
            refuse!("{name} has {} entries, but needs {count}", self.len());
        }
        let fault = match self {
            Self::Ints(values) => first_fault(values, good_int),
            Self::Floats(values) => first_fault(values, good_float),
        };
        match fault {
            Some((index, value)) => refuse!("{name}[{index}] is {value}, but must be {wanted}"),
            None => Ok(()),
        }
    }
}

fn first_fault<T: Copy + std::fmt::Debug>(values: &[T], good: impl Fn(T) -> bool) -> Option<(usize, String)> {
    // Unlike the search, this is vectorised.
    if values.iter().fold(true, |all, &value| all & good(value)) {
        return None;
    }
    let index = values.iter().position(|&value| !good(value))?;
    Some((index, format!("{:?}", values[index])))
}
