//! Transport along the edges of a bipartite graph, as a minimum-cost flow.

use super::amount;
use super::answer::Transport;
use crate::base::control::{Control, Footprint, Method};
use crate::engines::transport::without_cycles;
use crate::graph::{ArcData, BipartiteGraph, Graph, Masses, Supply};
use crate::numbers::{Numbers, Total};
use crate::scale::Shipment;
use crate::solve::flow::maximum::{FlowOptions, minimum_cut};
use crate::solve::flow::min_cost::{MinCostFlow, cheapest_flow};
use crate::{Error, Result};

/// `supply` is the same `masses`, checked.
pub fn solve(
    masses: Masses,
    supply: Supply,
    graph: &BipartiteGraph,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    let rows = graph.shape().0;
    let network = network(graph, None)?;
    let found = cheapest_flow(&network, supply, method, control).map_err(|error| by_side(error, rows as u32))?;
    plan_of(masses, graph, &network, found, control)
}

/// The same for an `amount`, which has been checked against the masses. It goes from a hub before the rows to one after the columns.
pub fn solve_for(
    masses: Masses,
    amount: Total,
    graph: &BipartiteGraph,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    let network = network(graph, Some(masses))?;
    let hub = graph.n() as u32;
    let options = FlowOptions { method: Method::Combinatorial, ..FlowOptions::default() };
    let most = match minimum_cut(&network, &[hub], &[hub + 1], options, &control.quietly()) {
        Err(Error::Unbounded { .. }) => amount,
        cut => cut?.value,
    };
    if !amount::fits(amount, most, masses.precision) {
        return Err(amount::beyond_pairs(amount, most));
    }
    let moved = if most.to_f64() < amount.to_f64() { most } else { amount };
    let supply = std::iter::repeat_n(Total::Int(0), graph.n()).chain([moved, -moved]);
    let supply = &Numbers::of_totals(supply, !masses.are_ints());
    let found = cheapest_flow(&network, Supply { precision: masses.precision, ..supply.into() }, method, control)?;
    plan_of(masses, graph, &network, found, control)
}

/// The edges are the first arcs. Any `limits` are the capacities of the arcs at two hubs.
fn network(graph: &BipartiteGraph, limits: Option<Masses>) -> Result<Graph> {
    Footprint::PASS.require(graph.n(), graph.m())?;
    let rows = graph.shape().0 as u32;
    let hub = graph.n() as u32;
    let mut cost = graph.cost().cloned().unwrap_or(Numbers::Ints(Vec::new()));
    let mut tails = graph.rows().to_vec();
    let mut heads = Vec::from_iter(graph.cols().iter().map(|col| col + rows));
    let mut data = ArcData::default();
    if let Some(masses) = limits {
        tails.extend((0..hub).map(|vertex| if vertex < rows { hub } else { vertex }));
        heads.extend((0..hub).map(|vertex| if vertex < rows { vertex } else { hub + 1 }));
        let at_hubs = masses.sides().into_iter().flat_map(|side| (0..side.len()).map(|index| side.exact(index)));
        let capacity = std::iter::repeat_n(Total::Float(f64::INFINITY), graph.m()).chain(at_hubs);
        data.capacity = Some(Numbers::of_totals(capacity, !masses.are_ints()));
        data.precision = masses.precision;
    }
    cost.resize(tails.len());
    Graph::new(
        Some(graph.n() + 2 * usize::from(limits.is_some())),
        tails,
        heads,
        true,
        ArcData { cost: Some(cost), ..data },
    )
}

fn plan_of(
    masses: Masses,
    graph: &BipartiteGraph,
    network: &Graph,
    found: MinCostFlow,
    control: &Control,
) -> Result<Transport> {
    let (rows, n) = (graph.shape().0, graph.n());
    let ends = |edge: usize| [graph.rows()[edge], graph.cols()[edge]];
    let mut used: Vec<usize> = (0..graph.m()).filter(|&edge| found.flow.float(edge) > 0.0).collect();
    used.sort_by_key(|&edge| ends(edge));
    let pairs: Vec<_> = used.iter().map(|&edge| ends(edge)).collect();
    let (kept, amounts) = acyclic(masses, &pairs, found.flow.gathered(used.iter().copied()), control)?;
    let pair_costs =
        network.data().cost.as_ref().expect("it was given").gathered(kept.iter().map(|&index| used[index]));
    let potentials = [0..rows, rows..n].map(|side| found.potentials.gathered(side));
    let pairs = kept.iter().map(|&index| pairs[index]).collect();
    Ok(Transport { stats: found.stats, ..Transport::new(masses, pairs, amounts, |_| pair_costs, potentials, control)? })
}

/// The places of the `pairs` that are left once their cycles are cancelled, and their amounts in the masses' type.
fn acyclic(masses: Masses, pairs: &[[u32; 2]], amounts: Numbers, control: &Control) -> Result<(Vec<usize>, Numbers)> {
    fn cancel<T>(
        pairs: &[[u32; 2]],
        amounts: Vec<T>,
        shape: (usize, usize),
        control: &Control,
    ) -> Result<(Vec<usize>, Vec<T>)>
    where
        T: Copy + Default + PartialOrd + std::ops::AddAssign + std::ops::SubAssign,
    {
        let mut shipments: Vec<_> =
            pairs.iter().zip(amounts).map(|(&[row, col], amount)| Shipment { row, col, amount }).collect();
        without_cycles(&mut shipments, shape, control)?;
        Ok(shipments
            .iter()
            .map(|shipment| shipment.amount)
            .enumerate()
            .filter(|&(_, amount)| amount > T::default())
            .unzip())
    }
    let shape = (masses.rows.len(), masses.cols.len());
    Ok(match amounts {
        Numbers::Ints(amounts) => {
            cancel(pairs, amounts, shape, control).map(|(kept, amounts)| (kept, Numbers::Ints(amounts)))?
        }
        Numbers::Floats(amounts) => {
            let (kept, amounts) = cancel(pairs, amounts, shape, control)?;
            match masses.are_ints() {
                true => (kept, Numbers::Ints(amounts.into_iter().map(|amount| amount as i64).collect())),
                false => (kept, Numbers::Floats(amounts)),
            }
        }
    })
}

/// Names the vertices of a proof as rows and columns.
fn by_side(error: Error, first_col: u32) -> Error {
    let Error::Infeasible { template, vertices } = error else { return error };
    let (rows, mut cols): (Vec<u32>, Vec<u32>) = vertices.into_iter().partition(|&vertex| vertex < first_col);
    cols.iter_mut().for_each(|col| *col -= first_col);
    let named = match (rows.is_empty(), cols.is_empty()) {
        (false, false) => "{rows} with {cols}",
        (true, _) => "{cols}",
        (_, true) => "{rows}",
    };
    Error::Unmatchable { template: template.replace("{vertices}", named), rows, cols }
}
