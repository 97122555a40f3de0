//! The rounds of a transport as minimum-cost flows, by the electrical method.

use crate::Result;
use crate::base::control::{Control, Method, Stats};
use crate::engines::transport::{Basis, Master, Restricted, without_cycles};
use crate::numbers::Amount;
use crate::scale::{CostProblem, Shipment, TransportProblem};
use crate::solve::flow::min_cost::whole::cheapest_whole_flow;

pub struct CentralPath<'a> {
    pub problem: &'a TransportProblem<'a>,
    pub stats: &'a mut Stats,
}

impl Master for CentralPath<'_> {
    const COST_BITS: u32 = 40;

    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
        let (rows, cols) = self.problem.costs.shape();
        let [held, taken] = &self.problem.masses;
        // The root is one more row and one more column, with a free pair between them.
        let mut shipments: Vec<Shipment> =
            round.pairs.iter().map(|pair| Shipment { row: pair.row, col: pair.col, amount: 0 }).collect();
        let mut cost: Vec<i128> = round.pairs.iter().map(|pair| pair.cost.to_i128()).collect();
        let ends = (0..rows).map(|row| (row, cols, held[row])).chain((0..cols).map(|col| (rows, col, taken[col])));
        for ((row, col, _), bound) in ends.zip(&round.bounds).filter(|((.., mass), _)| *mass > 0) {
            shipments.push(Shipment { row: row as u32, col: col as u32, amount: 0 });
            cost.push(if row < rows { bound.to_i128() } else { -bound.to_i128() });
        }
        let root = rows + cols;
        let tails =
            Vec::from_iter(shipments.iter().map(|pair| if pair.row < rows as u32 { pair.row } else { root as u32 }));
        let heads = Vec::from_iter(shipments.iter().map(|pair| rows as u32 + pair.col));
        let mut supply: Vec<i128> = held.iter().copied().chain(taken.iter().map(|mass| -mass)).collect();
        supply.push(-supply.iter().sum::<i128>());
        // No arc carries more than a row or a column has.
        let plenty = held.iter().chain(taken).max().map_or(1, |most| most + 1);
        let capacity = &vec![plenty; cost.len()];
        let network = CostProblem { tails: &tails, heads: &heads, capacity, cost: &cost, supply: &supply };
        let (optimum, stats) = cheapest_whole_flow(network, plenty, Method::Electrical, control)?;
        self.stats.absorb(stats);

        shipments.iter_mut().zip(optimum.flow).for_each(|(shipment, amount)| shipment.amount = amount);
        shipments.push(Shipment { row: rows as u32, col: cols as u32, amount: 2 * TransportProblem::LARGEST_MASS });
        shipments.reverse();
        without_cycles(&mut shipments, (rows + 1, cols + 1), control)?;
        shipments.retain(|pair| pair.amount > 0 && pair.row < rows as u32 && pair.col < cols as u32);
        *basis = Basis::of_plan(self.problem, &shipments, control)?;
        // A vertex without mass has no arc, and so any potential.
        let measured = |(&own, &supply): (&i128, &i128)| if supply == 0 { 0 } else { own - optimum.potentials[root] };
        Ok(optimum.potentials[..root].iter().zip(&supply).map(measured).map(P::from_i128).collect())
    }
}
