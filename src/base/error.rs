//! Everything that can go wrong. Each variant has its Python exception.

use super::remark::{Remark, with_arguments};

/// What every fallible call returns.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call has no answer. A `template` is a sentence in which `{vertices}`, `{rows}` and `{cols}` stand for those
/// fields, so that a caller who has labels can put them in. It may also have gaps for arguments, as a [`Remark`] does.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Malformed data, or a stated limit passed. The message names the place.
    #[error("{0}")]
    Input(Remark),
    /// The supplies cannot be met.
    #[error("{}", with_arguments(template).replace("{vertices}", &listed(["vertex", "vertices"], vertices)))]
    Infeasible {
        /// What the vertices prove, with the amounts.
        template: String,
        /// They hold more than can leave them, or need more than can enter.
        vertices: Vec<u32>,
    },
    /// No matching fills what was asked: one of the two sets wants more than the other can take.
    #[error(
        "{}",
        template.replace("{rows}", &listed(["row", "rows"], rows)).replace("{cols}", &listed(["column", "columns"], cols))
    )]
    Unmatchable {
        /// Which set wants more, with the amounts.
        template: String,
        /// The set of rows.
        rows: Vec<u32>,
        /// The set of columns.
        cols: Vec<u32>,
    },
    /// There is no optimum.
    #[error("{message}")]
    Unbounded {
        /// What the arcs prove.
        message: String,
        /// An unbounded path between the terminals, or an unbounded cycle of negative cost.
        arcs: Vec<u32>,
    },
    /// A linear solve missed its tolerance.
    #[error("the linear solve reached a relative residual of {residual:.3e}, short of tol={tolerance:e}")]
    Convergence {
        /// The relative residual that it reached.
        residual: f64,
        /// The one that was asked for.
        tolerance: f64,
    },
    /// A flow with quadratic costs missed its tolerance.
    #[error("the duality gap fell to {share:.3e} of the cost, short of tol={tolerance:e}")]
    Gap {
        /// The gap that it reached, over the cost.
        share: f64,
        /// The one that was asked for.
        tolerance: f64,
    },
    /// This many seconds were allowed, and have passed.
    #[error("the time limit of {0} s has passed")]
    TimeLimit(f64),
    /// The [`Observer`](crate::Observer) asked to stop, and knows why.
    #[error("interrupted")]
    Interrupted,
    /// The system would not grant this many bytes.
    #[error("cannot allocate {0} bytes")]
    OutOfMemory(usize),
    /// A checker rejected an engine's answer.
    #[error("the answer failed its proof, which is a bug in ohmflow: {0}")]
    Unproved(String),
    /// A file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Such as "rows 0, 3 and 4". A long list is cut short.
fn listed([one, many]: [&str; 2], indices: &[u32]) -> String {
    const MOST_SHOWN: usize = 8;
    let mut names: Vec<String> = indices.iter().take(MOST_SHOWN).map(u32::to_string).collect();
    if indices.len() > MOST_SHOWN {
        names[MOST_SHOWN - 1] = format!("{} more", indices.len() - (MOST_SHOWN - 1));
    }
    match names.split_last() {
        None => format!("no {one}"),
        Some((only, [])) => format!("{one} {only}"),
        Some((last, others)) => format!("{many} {} and {last}", others.join(", ")),
    }
}

/// Returns an [`Error::Input`] with a formatted cause. Any advice follows a semicolon.
macro_rules! refuse {
    ($cause:literal $(, $part:expr)*; $advice:expr) => {
        return Err($crate::Error::Input($crate::Remark::advising(format!($cause $(, $part)*), $advice)))
    };
    ($($cause:tt)*) => {
        return Err($crate::Error::Input(format!($($cause)*).into()))
    };
}
pub(crate) use refuse;

/// Returns an [`Error::Input`] about one entry of an argument.
macro_rules! refuse_entry {
    ($argument:expr, $index:expr, $($cause:tt)*) => {
        return Err($crate::Error::Input($crate::Remark::of_entry($argument, $index, format!($($cause)*))))
    };
}
pub(crate) use refuse_entry;
