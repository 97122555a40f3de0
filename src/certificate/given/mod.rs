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

use crate::base::blocks::in_blocks;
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

/// Each vertex's traffic, if `flow` is within its bounds.
fn traffic(graph: &Graph, flow: &[f64], control: &Control) -> Result<Vec<Traffic>> {
    require(flow.len() == graph.m(), || "the flow has the wrong length".into())?;
    let (mut traffic, mut fault) = (vec![Traffic::default(); graph.n()], None);
    in_blocks(flow.len(), control, |block| {
        for arc in block.filter(|&arc| flow[arc] != 0.0 || graph.data().lower.is_some()) {
            // An integer bound past 2⁵³ is met to the nearest float.
            let least = graph.least_flow(arc).to_f64();
            if !(if least > 9e15 { least.next_down() } else { least }..=graph.capacity_of(arc).to_f64())
                .contains(&flow[arc])
            {
                fault = Some(arc);
            }
            for (end, amount) in [(graph.tails()[arc], flow[arc]), (graph.heads()[arc], -flow[arc])] {
                traffic[end as usize].net_outflow.add(amount);
                traffic[end as usize].through += amount.abs() / 2.0;
            }
        }
    })?;
    fault.map_or(Ok(traffic), |arc| Err(Error::Unproved(format!("arc {arc} cannot carry {:?}", flow[arc]))))
}
