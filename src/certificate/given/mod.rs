//! Checks in the caller's own numbers. They know nothing of the scaling, and so check it, both ways.
//!
//! Integers are checked exactly. Floats are checked up to the round-off that `docs/accuracy.md` allows.

pub mod cost;
pub mod flow;
#[cfg(test)]
mod tests;
pub mod ties;
pub mod transport;
pub mod tree;
pub mod unbounded;

use crate::base::control::Control;
use crate::graph::Graph;
use crate::numbers::sums::CompensatedSum;
use crate::{Error, Result};

pub fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Unproved(fault())) }
}

/// What passes through a vertex.
#[derive(Clone, Copy, Default)]
struct Traffic {
    net_outflow: CompensatedSum,
    /// Half of what enters and leaves, so that it cannot overflow where the flow does not.
    through: f64,
}

/// Each vertex's traffic, if the amounts that `flow` gives for its arcs are within their bounds.
fn traffic(graph: &Graph, flow: impl Iterator<Item = (usize, f64)>, control: &Control) -> Result<Vec<Traffic>> {
    let (mut traffic, mut pulse) = (vec![Traffic::default(); graph.n()], control.pulse());
    for (arc, amount) in flow {
        pulse.add(1)?;
        if amount == 0.0 && graph.data().lower.is_none() {
            continue;
        }
        // An integer bound past 2⁵³ is met to the nearest float.
        let least = graph.least_flow(arc).to_f64();
        let bounds = if least > 9e15 { least.next_down() } else { least }..=graph.capacity_of(arc).to_f64();
        require(bounds.contains(&amount), || format!("arc {arc} cannot carry {amount:?}"))?;
        for (end, amount) in [(graph.tails()[arc], amount), (graph.heads()[arc], -amount)] {
            traffic[end as usize].net_outflow.add(amount);
            traffic[end as usize].through += amount.abs() / 2.0;
        }
    }
    Ok(traffic)
}
