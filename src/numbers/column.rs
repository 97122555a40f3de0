//! Numbers as callers give and get them.

use crate::{Result, refuse, refuse_entry};

/// The integer that stands for no bound. Among floats, that is infinity.
pub const UNBOUNDED: i64 = i64::MAX;

/// One number for each arc or vertex.
#[derive(Clone, Debug, PartialEq)]
pub enum Numbers {
    /// Exact numbers. If all of a problem's are, so is its answer.
    Ints(Vec<i64>),
    /// Numbers that may carry round-off.
    Floats(Vec<f64>),
}

/// A sum over arcs, which may not fit the arcs' own type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Total {
    /// An exact sum of integers.
    Int(i128),
    /// A sum with a float among its terms.
    Float(f64),
}

impl Total {
    /// The nearest float.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Int(total) => super::amount::nearest_float(total),
            Self::Float(total) => total,
        }
    }
}

impl std::fmt::Display for Total {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Int(total) => write!(formatter, "{total}"),
            Self::Float(total) => write!(formatter, "{total:?}"),
        }
    }
}

impl Numbers {
    /// How many there are.
    pub fn len(&self) -> usize {
        match self {
            Self::Ints(values) => values.len(),
            Self::Floats(values) => values.len(),
        }
    }

    /// Whether there are none.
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

    /// The entry exactly, with [`UNBOUNDED`] as infinity.
    #[inline]
    pub(crate) fn exact(&self, index: usize) -> Total {
        match self {
            Self::Ints(values) if values[index] != UNBOUNDED => Total::Int(values[index].into()),
            _ => Total::Float(self.float(index)),
        }
    }

    /// Integers, in which infinity is [`UNBOUNDED`], unless they `are_floats`.
    pub(crate) fn of_totals(totals: impl Iterator<Item = Total>, are_floats: bool) -> Self {
        let whole = |total| if let Total::Int(total) = total { total as i64 } else { UNBOUNDED };
        if are_floats {
            Self::Floats(totals.map(Total::to_f64).collect())
        } else {
            Self::Ints(totals.map(whole).collect())
        }
    }

    /// With infinity for what is unbounded.
    pub(crate) fn to_floats(&self) -> Vec<f64> {
        match self {
            Self::Ints(values) => {
                let float = |value: i64| {
                    if value.saturating_abs() == UNBOUNDED { value as f64 * f64::INFINITY } else { value as f64 }
                };
                values.iter().copied().map(float).collect()
            }
            Self::Floats(values) => values.clone(),
        }
    }

    /// Cuts entries off the end, or adds zeros there.
    pub(crate) fn resize(&mut self, len: usize) {
        match self {
            Self::Ints(values) => values.resize(len, 0),
            Self::Floats(values) => values.resize(len, 0.0),
        }
    }

    /// The entries at these places.
    pub(crate) fn gathered(&self, places: impl IntoIterator<Item = usize>) -> Self {
        match self {
            Self::Ints(values) => Self::Ints(places.into_iter().map(|place| values[place]).collect()),
            Self::Floats(values) => Self::Floats(places.into_iter().map(|place| values[place]).collect()),
        }
    }

    /// Refuses a wrong length, or the first entry that is negative or NaN.
    pub(crate) fn require_non_negative(&self, name: &str, count: usize) -> Result<()> {
        self.require(name, count, "zero or more", |int| int >= 0, |float| float >= 0.0)
    }

    /// Refuses a wrong length, or the first entry that is unbounded or NaN.
    pub(crate) fn require_finite(&self, name: &str, count: usize) -> Result<()> {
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
            Some((index, value)) => refuse_entry!(name, index, "is {value}, but must be {wanted}"),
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
