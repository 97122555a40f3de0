//! Everything that can go wrong. Each variant has a Python exception of its own.

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Malformed data, or a stated limit passed. The message names the place.
    #[error("{0}")]
    Input(String),
    /// The supplies cannot be met: `vertices` hold more than can leave them, or need more than can enter.
    #[error("{message}")]
    Infeasible { message: String, vertices: Vec<u32> },
    /// No matching fills what was asked: one of the two sets wants more than the other can take.
    #[error("{message}")]
    Unmatchable { message: String, rows: Vec<u32>, cols: Vec<u32> },
    /// `arcs` form an unbounded path between the terminals, or an unbounded negative cycle.
    #[error("{message}")]
    Unbounded { message: String, arcs: Vec<u32> },
    #[error("the linear solve reached a relative residual of {residual:.3e}, short of tol={tolerance:e}")]
    Convergence { residual: f64, tolerance: f64 },
    #[error("the time limit of {0} s has passed")]
    TimeLimit(f64),
    /// The [`Observer`](crate::control::Observer) asked to stop, and knows why.
    #[error("interrupted")]
    Interrupted,
    #[error("cannot allocate {0} bytes")]
    OutOfMemory(usize),
    /// A checker rejected an engine's answer.
    #[error("the answer failed its proof, which is a bug in ohmflow: {0}")]
    Unproved(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Returns an [`Error::Input`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}
