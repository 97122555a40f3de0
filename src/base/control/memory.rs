//! Running out of memory as an error. A `Vec` that cannot grow aborts the process, so before an engine starts,
//! the most that it can need is asked for in one piece, and given back untouched.

use super::Method;
use crate::{Error, Result};

/// Smaller needs are not worth asking about.
const NEGLIGIBLE: usize = 1 << 16;
/// No less is asked for, which leaves room for the needs that are not asked about.
const LEAST_ASKED: usize = 1 << 20;
/// Smaller needs are those of work that stays on one thread.
const SHARED: usize = 1 << 22;
/// Large blocks are padded to whole huge pages.
const MOST_PADDING: usize = 1 << 26;
/// glibc may reserve this much for a worker's own heap, at any allocation of that thread.
const WORKER_HEAP: usize = 1 << 26;

/// An upper bound on the address space that a piece of work takes, in bytes.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub per_vertex: usize,
    pub per_arc: usize,
}

impl Footprint {
    /// A few arrays over the vertices and the arcs.
    pub const PASS: Self = Self { per_vertex: 64, per_arc: 48 };
    pub const FLOW: Self = Self { per_vertex: 160, per_arc: 160 };
    /// Scaling a problem with costs, and the way back.
    pub const COST: Self = Self { per_vertex: 200, per_arc: 150 };
    /// The same where the costs fit one tier and all counts fit 64 bits.
    pub const NARROW_COST: Self = Self { per_vertex: 160, per_arc: 64 };
    /// The central path with costs, apart from its preconditioner.
    pub const COST_PATH: Self = Self { per_vertex: 300, per_arc: 170 };
    /// The same for pairs of opposite arcs, each of which counts as one.
    pub const PAIR_PATH: Self = Self { per_vertex: 140, per_arc: 130 };
    pub const QUADRATIC_PATH: Self = Self { per_vertex: 340, per_arc: 220 };
    /// The straight segments that stand for quadratic costs, apart from their solve.
    pub const SEGMENTS: Self = Self { per_vertex: 200, per_arc: 700 };
    /// A transport, with an arc for each candidate pair.
    pub const CANDIDATES: Self = Self { per_vertex: 300, per_arc: 80 };
    pub const FACTOR: Self = Self { per_vertex: 100, per_arc: 350 };
    /// A factor whose tiles are eliminated one after another, in the same buffers.
    pub const TILED_FACTOR: Self = Self { per_vertex: 100, per_arc: 160 };
    pub const MULTIGRID: Self = Self { per_vertex: 80, per_arc: 56 };
    /// One round of peeling, where each edge counts from both its ends.
    pub const PEELING: Self = Self { per_vertex: 80, per_arc: 100 };
    /// The conductances of a raster, and the grid's own copy of them.
    pub const RASTER: Self = Self { per_vertex: 32, per_arc: 24 };
    pub const CIRCUIT: Self = Self { per_vertex: 600, per_arc: 200 };
    pub const ROUNDING: Self = Self { per_vertex: 300, per_arc: 500 };
    pub const LONG_STEPS: Self = Self { per_vertex: 700, per_arc: 700 };
    const PAPER: Self = Self { per_vertex: 4_000, per_arc: 6_000 };

    /// For a combinatorial engine whose amounts have this many bytes.
    pub fn cost_engine(width: usize) -> Self {
        Self { per_vertex: 100 + 18 * width, per_arc: 100 + 18 * width }
    }

    /// For the cut of a grid, with an arc for each cell and stride.
    pub fn grid(width: usize) -> Self {
        Self { per_vertex: 48 + 2 * width, per_arc: 4 * width }
    }

    /// For shortest paths in the residual network of a flow with costs.
    pub fn cost_searches(width: usize) -> Self {
        Self { per_vertex: 40 + 8 * width, per_arc: 28 + 6 * width }
    }

    /// For a maximum flow on a copy of some arcs of a flow with costs.
    pub fn cost_routing(width: usize) -> Self {
        Self { per_vertex: 80 + 8 * width, per_arc: 40 + 8 * width }
    }

    /// For the cost scaling that ends the exact finish of a flow with costs.
    pub fn cost_finish(width: usize) -> Self {
        Self { per_arc: 40 + 11 * width, ..Self::cost_engine(width) }
    }

    /// For a flow or a matching without costs.
    pub fn of(method: Method) -> Self {
        match method {
            Method::Auto | Method::Combinatorial => Self::FLOW,
            Method::Electrical => Self::LONG_STEPS,
            Method::Madry | Method::MadryBasic => Self::PAPER,
        }
    }

    /// Fails with [`Error::OutOfMemory`] if the system would not grant it.
    pub fn require(self, vertices: usize, arcs: usize) -> Result<()> {
        let bytes = self.per_vertex.saturating_mul(vertices).saturating_add(self.per_arc.saturating_mul(arcs));
        require_bytes(bytes.saturating_add((bytes / 2).min(MOST_PADDING)))
    }
}

pub fn require_bytes(bytes: usize) -> Result<()> {
    if bytes > NEGLIGIBLE {
        let mut room = Vec::<u8>::new();
        let for_worker = if bytes > SHARED { WORKER_HEAP } else { 0 };
        room.try_reserve_exact(bytes.saturating_add(for_worker).max(LEAST_ASKED))
            .map_err(|_| Error::OutOfMemory(bytes))?;
        // An allocation that is never used may be compiled away.
        std::hint::black_box(&mut room);
    }
    Ok(())
}

/// Makes room for `more` values, where their number is not known beforehand.
#[inline]
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    values
        .try_reserve(more)
        .map_err(|_| Error::OutOfMemory(values.len().saturating_add(more).saturating_mul(size_of::<T>())))
}
