//! A flow and a cut of the same value, in the caller's numbers.

use super::{require, traffic};
use crate::Result;
use crate::base::control::Control;
use crate::graph::Graph;
use crate::graph::terminals::{Terminals, VertexRole};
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
    flow: &Numbers,
    value: Total,
    control: &Control,
) -> Result<()> {
    let flow = match flow {
        Numbers::Ints(flow) => return require(fits(graph, flow), || "an arc carries more than its capacity".into()),
        Numbers::Floats(flow) => flow,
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

fn fits(graph: &Graph, flow: &[i64]) -> bool {
    let fits = |amount: i64, capacity: i64| amount.unsigned_abs() <= capacity as u64;
    match &graph.data().capacity {
        Some(Numbers::Ints(capacity)) => flow.iter().zip(capacity).fold(true, |all, (&x, &most)| all & fits(x, most)),
        _ => flow.iter().fold(true, |all, &amount| all & fits(amount, graph.default_capacity())),
    }
}
