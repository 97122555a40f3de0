//! An exact Cholesky factor, by multifrontal elimination that never subtracts.
//!
//! Eliminating a vertex adds conductances between its neighbours, and its pivot is the sum of its own conductances
//! (Grassmann, Taksar and Heyman, 1985). No diagonal is stored, so every entry of the factor is right to a few last
//! places however widely the conductances range. The ground is the last row of every front.
//!
//! With pivot `d`, a column holds `1/√d`, and then `c = conductance/√d` for each later row of its front.

mod dense;
mod dissection;
mod fronts;
mod kept;
mod order;
mod pattern;
mod resistance;
mod selected;
mod sweeps;
#[cfg(test)]
mod tests;
mod wide;

use self::fronts::Workspace;
pub use self::kept::{DenseNetwork, Eliminated};
pub use self::order::Ordering;
use self::pattern::Pattern;
pub use self::selected::SelectedResistances;
use super::Topology;
use crate::Result;
use crate::base::control::{Control, require_bytes};

/// Vertices in the order of their elimination, cut into blocks that are each treated as dense.
pub struct EliminationOrder {
    pub vertices: Vec<u32>,
    /// Where each block ends.
    pub block_ends: Vec<u32>,
    /// Whether the last block is kept, and not eliminated.
    pub keeps_last: bool,
}

pub struct ExactFactor {
    pattern: Pattern,
    /// The columns of all fronts, in order.
    values: Vec<f64>,
    /// One for each part, and one for the top.
    workspaces: Vec<Workspace>,
}

impl ExactFactor {
    /// Orders and analyses the topology. `None` if a factor would take more than `most_work` multiplications, or more
    /// memory than there is.
    pub fn plan(topology: &Topology, ordering: Ordering, most_work: f64, control: &Control) -> Result<Option<Self>> {
        let Some(order) = order::elimination_order(topology, ordering, most_work, control)? else { return Ok(None) };
        let pattern = Pattern::new(topology, order, most_work, control)?;
        let fits = |pattern: &Pattern| require_bytes(pattern.most_bytes()).is_ok();
        Ok(pattern.filter(fits).map(|pattern| Self { pattern, values: Vec::new(), workspaces: Vec::new() }))
    }

    /// Frees the buffers that only make the next factor quicker.
    pub fn trim(&mut self) {
        self.workspaces = Vec::new();
    }

    /// The column of each vertex of a front, from its first.
    #[inline(always)]
    fn columns(&self, front: &pattern::Front) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        let (height, values) = (front.height(), &self.values[front.values..]);
        (0..front.width as usize).map(move |k| (k, &values[pattern::packed(height, k)..][..height - k]))
    }
}
