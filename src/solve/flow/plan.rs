//! What helps to read a cheapest flow: limits on its vertices, its paths and its reduced costs.

use super::min_cost::{MinCostFlow, min_cost_flow};
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Footprint, Method};
use crate::certificate::given;
pub use crate::engines::flow::paths_and_cycles;
use crate::graph::gates::GatedGraph;
use crate::graph::{Graph, Supply};
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::{Error, Result, refuse};

/// [`min_cost_flow`], in which at most its `vertex_capacity` enters each vertex along arcs. That has the supply's precision.
pub fn min_cost_flow_with_vertex_capacity<'a>(
    graph: &Graph,
    vertex_capacity: &Numbers,
    supply: impl Into<Supply<'a>>,
    method: Method,
    control: &Control,
) -> Result<MinCostFlow> {
    let supply = supply.into();
    let Some(split) = GatedGraph::new(graph, vertex_capacity, supply.precision)? else {
        return min_cost_flow(graph, supply, method, control);
    };
    let supply = supply.checked(graph.n())?;
    control.check()?;
    let demand = supply.demand.map(|demand| split.amounts_in(demand));
    let padded = Supply { supply: &split.amounts_in(supply.supply), demand: demand.as_ref(), ..supply };
    let mut answer = min_cost_flow(&split.graph, padded, method, control).map_err(|error| match error {
        Error::Infeasible { template, vertices } => Error::Infeasible {
            template: template + " within the capacities of the arcs and the vertices",
            vertices: split.given_vertices(&vertices),
        },
        Error::Unbounded { arcs, .. } => {
            let arcs = split.given_arcs(&arcs);
            let message = format!("the cost is unbounded: arc {} is on a negative cycle of unbounded arcs", arcs[0]);
            Error::Unbounded { message, arcs }
        }
        other => other,
    })?;
    answer.flow = split.flow_out(answer.flow);
    answer.tolls = Some(split.tolls(&answer.potentials));
    answer.potentials.resize(graph.n());
    answer.unmet.resize(graph.n());
    let precision = supply.precision.max(split.graph.data().precision);
    given::cost::meets_supply(graph, Supply { precision, ..supply }, &answer.flow, &answer.unmet, control)?;
    Ok(answer)
}

/// For each arc, `cost − potentials[tail] + potentials[head]`, plus the toll of the vertex that it enters. An edge that may be
/// used backwards has that of the way its `flow` goes, or of the cheaper way. Integers become floats if any would overflow.
pub fn reduced_costs(
    graph: &Graph,
    flow: &Numbers,
    potentials: &Numbers,
    tolls: Option<&Numbers>,
    control: &Control,
) -> Result<Numbers> {
    if flow.len() != graph.m() || [Some(potentials), tolls].into_iter().flatten().any(|own| own.len() != graph.n()) {
        refuse!("the flow or the potentials do not have the graph's size");
    }
    Footprint::PASS.require(0, graph.m())?;
    let entry = |column: Option<&Numbers>, index: usize| column.map_or(Total::Int(0), |column| column.exact(index));
    let reduced = |arc: usize| {
        let cost = entry(graph.data().cost.as_ref(), arc);
        let ends = [graph.tails()[arc], graph.heads()[arc]].map(|end| end as usize);
        let [tail, head] = ends.map(|end| potentials.exact(end));
        let [toll_back, toll] = ends.map(|end| entry(tolls, end));
        let forth = || sum([cost, -tail, head, toll]);
        let back = || sum([cost, tail, -head, toll_back]);
        match flow.float(arc) {
            amount if graph.directed() && amount < 0.0 => sum([cost, -tail, head, -toll_back]),
            // Tolls put a kink at zero, where the arc rests unless it has no room to go on.
            0.0 if graph.directed() && graph.least_flow(arc).to_f64() < 0.0 && forth().to_f64() > 0.0 => Total::Int(0),
            amount if graph.directed() || amount > 0.0 => forth(),
            amount if amount < 0.0 || back().to_f64() < forth().to_f64() => back(),
            _ => forth(),
        }
    };
    let mut all = Vec::with_capacity(graph.m());
    in_blocks(graph.m(), control, |block| all.extend(block.map(reduced)))?;
    let fits = |cost: &Total| matches!(cost, Total::Int(cost) if cost.abs() < UNBOUNDED.into());
    let are_floats = matches!(potentials, Numbers::Floats(_)) || !all.iter().all(fits);
    Ok(Numbers::of_totals(all.into_iter(), are_floats))
}

/// A sum of floats that is only their round-off is zero.
fn sum(terms: [Total; 4]) -> Total {
    let whole =
        terms.iter().map(|term| if let Total::Int(term) = term { Some(term) } else { None }).sum::<Option<i128>>();
    whole.map(Total::Int).unwrap_or_else(|| {
        let terms = terms.map(Total::to_f64);
        let total: f64 = terms.iter().sum();
        let round_off = terms.iter().map(|term| 2.0 * f64::EPSILON * term.abs()).sum();
        Total::Float(if total.abs() <= round_off { 0.0 } else { total })
    })
}
