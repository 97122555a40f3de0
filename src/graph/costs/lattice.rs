//! Points that are all combinations of a few places on each axis.

use crate::base::control::require_bytes;
use crate::graph::MAX_VERTICES;
use crate::{Result, refuse};

/// The rows and the columns as two lattices, each numbered in C order.
#[derive(Clone, Debug)]
pub struct Lattice {
    /// For each side and axis, the places in ascending order.
    pub axes: [Vec<Vec<f64>>; 2],
    /// How far apart the places of the columns are.
    pub spacing: f64,
}

impl Lattice {
    /// The cells of one grid, on both sides.
    pub fn of_cells(shape: &[usize]) -> Result<Self> {
        let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side.max(1)));
        if shape.is_empty() || count > MAX_VERTICES / 2 {
            refuse!("shape is {shape:?}, but needs at least one axis, and at most {} cells", MAX_VERTICES / 2);
        }
        require_bytes(count.saturating_mul(32 * shape.len()))?;
        // An axis of length 1 adds to no distance, and without it a strip is a line.
        let mut sides = Vec::from_iter(shape.iter().copied().filter(|&side| side != 1));
        sides.extend(sides.is_empty().then_some(1));
        let axes: Vec<_> = sides.iter().map(|&side| (0..side).map(|place| place as f64).collect()).collect();
        Ok(Self { axes: [axes.clone(), axes], spacing: 1.0 })
    }

    pub fn dimensions(&self) -> usize {
        self.axes[0].len()
    }

    pub fn count(&self, side: usize) -> usize {
        self.axes[side].iter().map(Vec::len).product()
    }

    /// How far apart the numbers of two neighbours along `axis` are.
    pub fn stride(&self, side: usize, axis: usize) -> usize {
        self.axes[side][axis + 1..].iter().map(Vec::len).product()
    }

    pub fn transposed(&self) -> Self {
        let [rows, cols] = self.axes.clone();
        Self { axes: [cols, rows], spacing: self.spacing }
    }
}
