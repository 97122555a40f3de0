//! Section 5: a perfect b-matching is a minimum-cost flow from the rows to the columns.
//!
//! Each edge becomes d(e) copies of a *direct* arc, and a hub v* is joined to every vertex in both
//! directions. All arcs have length 1 and no capacity, so a flow costs ‖b‖₁/2 only if it avoids the hub.

use super::{BMatching, sum_at};

/// The network Ĝ of a b-matching instance, and the way back.
///
/// Vertices that demand nothing are left out, and the hub comes last. The direct arcs come first;
/// then vertex v has the arc `direct + 2v` to the hub and the arc `direct + 2v + 1` from it.
#[derive(Debug)]
pub struct CostReduction {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// How many of the paper's parallel arcs each arc stands for.
    pub copies: Vec<i64>,
    /// σ̂, inflow minus outflow: −b at the rows, b at the columns and 0 at the hub.
    pub demand: Vec<i64>,
    /// The edge behind each direct arc.
    edge: Vec<u32>,
    edge_count: usize,
}

impl CostReduction {
    /// `None` if counting shows that there is no perfect b-matching: the two sides demand different
    /// totals, or a vertex demands more than the thickness of its edges. Lemma 5.4 needs both excluded.
    pub fn new(instance: &BMatching) -> Option<Self> {
        let graph = &instance.graph;
        let mut demand = Vec::new();
        let [row_vertex, col_vertex] = [(&instance.row_demand, -1), (&instance.col_demand, 1)].map(|(side, sign)| {
            let number = |&amount: &i64| {
                let vertex = demand.len() as u32;
                demand.extend((amount > 0).then_some(sign * amount));
                vertex
            };
            side.iter().map(number).collect::<Vec<u32>>()
        });
        let edge: Vec<u32> = (0..graph.m() as u32).filter(|&edge| instance.thickness(edge as usize) > 0).collect();
        let mut tails: Vec<u32> = edge.iter().map(|&e| row_vertex[graph.rows()[e as usize] as usize]).collect();
        let mut heads: Vec<u32> = edge.iter().map(|&e| col_vertex[graph.cols()[e as usize] as usize]).collect();
        let mut copies: Vec<i64> = edge.iter().map(|&e| instance.thickness(e as usize)).collect();

        let hub = demand.len() as u32;
        tails.extend((0..hub).flat_map(|vertex| [vertex, hub]));
        heads.extend((0..hub).flat_map(|vertex| [hub, vertex]));
        copies.resize(tails.len(), 1);
        demand.push(0);

        let network = Self { tails, heads, copies, demand, edge, edge_count: graph.m() };
        let reach = network.direct_degrees(|arc| network.copies[arc] as f64);
        let within_reach = network.demand.iter().zip(reach).all(|(demand, reach)| demand.abs() as f64 <= reach);
        (within_reach && network.demand.iter().sum::<i64>() == 0).then_some(network)
    }

    /// v*. It is also the number of the other vertices.
    pub fn hub(&self) -> usize {
        self.demand.len() - 1
    }

    pub fn direct_arcs(&self) -> usize {
        self.edge.len()
    }

    /// The arcs (v, v*) and (v*, v).
    pub fn hub_arcs(&self, vertex: usize) -> (usize, usize) {
        let to_hub = self.direct_arcs() + 2 * vertex;
        (to_hub, to_hub + 1)
    }

    /// m̂: the number of arcs, with every copy counted.
    pub fn size(&self) -> f64 {
        self.copies.iter().map(|&copies| copies as f64).sum()
    }

    /// ‖b‖₁/2: the size of a perfect b-matching, and the cost of its flow.
    pub fn perfect_size(&self) -> i64 {
        self.demand.iter().filter(|&&demand| demand > 0).sum()
    }

    /// For each vertex, the total `amount` of its direct arcs.
    pub fn direct_degrees(&self, amount: impl Fn(usize) -> f64) -> Vec<f64> {
        let [leaving, entering] =
            [&self.tails, &self.heads].map(|ends| sum_at(&ends[..self.direct_arcs()], self.demand.len(), &amount));
        leaving.iter().zip(entering).map(|(leaving, entering)| leaving + entering).collect()
    }

    /// The way back (Lemmas 5.1 and 6.6): the flow on the direct arcs as a fractional b-matching. It
    /// falls short of perfect by no more than the flow's cost exceeds ‖b‖₁/2.
    ///
    /// Flow from the hub can overfill a vertex, whose edges are then scaled down.
    pub fn matching(&self, flow: &[f64]) -> Vec<f64> {
        let degree = self.direct_degrees(|arc| flow[arc]);
        let share = |vertex: u32| (self.demand[vertex as usize].abs() as f64 / degree[vertex as usize]).min(1.0);
        let mut multiplicity = vec![0.0; self.edge_count];
        for (arc, &edge) in self.edge.iter().enumerate() {
            multiplicity[edge as usize] = flow[arc] * share(self.tails[arc]).min(share(self.heads[arc]));
        }
        multiplicity
    }
}
