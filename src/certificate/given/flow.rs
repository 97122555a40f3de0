//! A flow and a cut of the same value, in the caller's numbers.

use super::{require, traffic};
use crate::Result;
use crate::base::control::Control;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::numbers::sparse::SparseNumbers;
use crate::numbers::sums::{CompensatedSum, ExactSum};
use crate::numbers::{Numbers, Total};

/// The share by which float values may be off.
pub const ACCURACY: f64 = 1e-12;

pub fn cut_has_value(graph: &Graph, cut_arcs: &[u32], value: Total) -> Result<()> {
    let capacity = cut_arcs.iter().map(|&arc| graph.capacity_of(arc as usize)).collect::<ExactSum>().total();
    let agrees = match value {
        Total::Int(_) => capacity == value,
        Total::Float(value) => (capacity.to_f64() - value).abs() <= ACCURACY * value,
    };
    require(agrees, || format!("the cut has capacity {capacity}, not {value}"))
}

/// Integers are only widened on their way back, so their bounds are all that is left to check.
pub fn flow_has_value(
    graph: &Graph,
    terminals: &Terminals,
    flow: &SparseNumbers,
    value: Total,
    control: &Control,
) -> Result<()> {
    let arcs = flow.indices.iter().map(|&arc| arc as usize);
    let flow = match &flow.entries {
        Numbers::Ints(amounts) => {
            return require(fits(graph, arcs.zip(amounts)), || "an arc carries more than its capacity".into());
        }
        Numbers::Floats(amounts) => arcs.zip(amounts.iter().copied()),
    };
    let (mut sent, mut through) = (CompensatedSum::default(), 0.0);
    for (vertex, (traffic, role)) in traffic(graph, flow, control)?.into_iter().zip(terminals.roles()).enumerate() {
        let outflow = traffic.net_outflow.value();
        if *role == VertexRole::Source {
            sent.add(outflow);
            through += traffic.through;
        }
        let leaks = *role == VertexRole::Inner && outflow.abs() > ACCURACY * traffic.through;
        require(!leaks || traffic.through.is_infinite(), || format!("vertex {vertex} leaks {outflow:?}"))?;
    }
    let error = (sent.value() - value.to_f64()).abs();
    require(error <= ACCURACY * through || through.is_infinite(), || {
        format!("the flow has value {:?}, not {value}", sent.value())
    })
}

fn fits<'a>(graph: &Graph, mut flow: impl Iterator<Item = (usize, &'a i64)>) -> bool {
    let capacity = |arc: usize| match &graph.data().capacity {
        Some(Numbers::Ints(capacity)) => capacity[arc],
        _ => graph.default_capacity(),
    };
    flow.all(|(arc, amount)| amount.unsigned_abs() <= capacity(arc) as u64)
}
