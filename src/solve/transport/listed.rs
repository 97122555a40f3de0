//! Transport along the edges of a bipartite graph, as a minimum-cost flow.

use super::Transport;
use crate::base::control::{Control, Footprint, Method};
use crate::engines::transport::without_cycles;
use crate::graph::{ArcData, BipartiteGraph, Graph, Supply};
use crate::numbers::Numbers;
use crate::scale::Shipment;
use crate::scale::masses::Masses;
use crate::solve::flow::min_cost::{MinCostFlow, cheapest_flow};
use crate::{Error, Result};

/// [`transport`](super::transport) where only the edges of `graph` may be used.
///
/// Fails with [`Error::Unmatchable`] if they cannot carry the masses.
pub fn transport_on(masses: Masses, graph: &BipartiteGraph, method: Method, control: &Control) -> Result<Transport> {
    masses.check(graph.shape())?;
    Footprint::PASS.require(graph.n(), graph.m())?;
    let (rows, n) = (graph.shape().0, graph.n());
    let cost = graph.cost().cloned().unwrap_or_else(|| Numbers::Ints(vec![0; graph.m()]));
    let heads = graph.cols().iter().map(|col| col + rows as u32).collect();
    let network =
        Graph::new(Some(n), graph.rows().to_vec(), heads, true, ArcData { cost: Some(cost), ..ArcData::default() })?;
    let found = flow_between(masses, &network, rows, method, control).map_err(|error| by_side(error, rows as u32))?;

    let ends = |edge: usize| [graph.rows()[edge], graph.cols()[edge]];
    let mut used: Vec<usize> = (0..graph.m()).filter(|&edge| found.flow.float(edge) > 0.0).collect();
    used.sort_by_key(|&edge| ends(edge));
    let pairs: Vec<_> = used.iter().map(|&edge| ends(edge)).collect();
    let (kept, amounts) = acyclic(masses, &pairs, found.flow.gathered(used.iter().copied()), control)?;
    let pair_costs =
        network.data().cost.as_ref().expect("it was given").gathered(kept.iter().map(|&index| used[index]));
    let potentials = [0..rows, rows..n].map(|side| found.potentials.gathered(side));
    Transport::new(
        masses,
        kept.iter().map(|&index| pairs[index]).collect(),
        amounts,
        pair_costs,
        potentials,
        found.stats,
        control,
    )
}

/// The cheapest flow from the rows, which are the first vertices, to the columns, which start at `first_col`.
pub(super) fn flow_between(
    masses: Masses,
    network: &Graph,
    first_col: usize,
    method: Method,
    control: &Control,
) -> Result<MinCostFlow> {
    fn placed<T: Copy + Default>(masses: &[T], first: usize, n: usize) -> Vec<T> {
        let mut all = vec![T::default(); n];
        all[first..][..masses.len()].copy_from_slice(masses);
        all
    }
    let [supply, demand] = [(masses.rows, 0), (masses.cols, first_col)].map(|(side, first)| match side {
        Numbers::Ints(masses) => Numbers::Ints(placed(masses, first, network.n())),
        Numbers::Floats(masses) => Numbers::Floats(placed(masses, first, network.n())),
    });
    let supply = Supply { supply: &supply, demand: Some(&demand), fill: masses.fill, precision: masses.precision };
    cheapest_flow(network, supply, method, control)
}

/// The places of the `pairs` that are left once their cycles are cancelled, and their amounts in the masses' type.
pub(super) fn acyclic(
    masses: Masses,
    pairs: &[[u32; 2]],
    amounts: Numbers,
    control: &Control,
) -> Result<(Vec<usize>, Numbers)> {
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
            (kept, super::numbers_of(amounts, masses.are_ints()))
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
