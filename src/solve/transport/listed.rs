//! Transport along the edges of a bipartite graph, as a minimum-cost flow.

use super::Transport;
use crate::base::control::{Control, Footprint, Method};
use crate::engines::transport::without_cycles;
use crate::graph::{ArcData, BipartiteGraph, Graph, Masses, Supply};
use crate::numbers::Numbers;
use crate::scale::Shipment;
use crate::solve::flow::min_cost::cheapest_flow;
use crate::{Error, Result};

/// `supply` is the same `masses`, checked.
pub fn solve(
    masses: Masses,
    supply: Supply,
    graph: &BipartiteGraph,
    method: Method,
    control: &Control,
) -> Result<Transport> {
    Footprint::PASS.require(graph.n(), graph.m())?;
    let (rows, n) = (graph.shape().0, graph.n());
    let cost = graph.cost().cloned().unwrap_or_else(|| Numbers::Ints(vec![0; graph.m()]));
    let heads = graph.cols().iter().map(|col| col + rows as u32).collect();
    let network =
        Graph::new(Some(n), graph.rows().to_vec(), heads, true, ArcData { cost: Some(cost), ..ArcData::default() })?;
    let found = cheapest_flow(&network, supply, method, control).map_err(|error| by_side(error, rows as u32))?;

    let ends = |edge: usize| [graph.rows()[edge], graph.cols()[edge]];
    let mut used: Vec<usize> = (0..graph.m()).filter(|&edge| found.flow.float(edge) > 0.0).collect();
    used.sort_by_key(|&edge| ends(edge));
    let pairs: Vec<_> = used.iter().map(|&edge| ends(edge)).collect();
    let (kept, amounts) = acyclic(masses, &pairs, found.flow.gathered(used.iter().copied()), control)?;
    let pair_costs =
        network.data().cost.as_ref().expect("it was given").gathered(kept.iter().map(|&index| used[index]));
    let potentials = [0..rows, rows..n].map(|side| found.potentials.gathered(side));
    let pairs = kept.iter().map(|&index| pairs[index]).collect();
    Ok(Transport { stats: found.stats, ..Transport::new(masses, pairs, amounts, pair_costs, potentials)? })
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
