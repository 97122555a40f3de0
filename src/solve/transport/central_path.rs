//! The rounds of a transport as minimum-cost flows, by the electrical method.

use crate::Result;
use crate::base::control::{Control, Method, Stats};
use crate::engines::transport::{Basis, Master, Restricted, without_open_cycles};
use crate::numbers::Amount;
use crate::scale::{CostProblem, Shipment, TransportProblem, Volume};
use crate::solve::flow::min_cost::whole::cheapest_whole_flow;

pub struct CentralPath<'a> {
    pub problem: &'a TransportProblem<'a>,
    pub stats: &'a mut Stats,
}

impl Master for CentralPath<'_> {
    const COST_BITS: u32 = 40;

    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>> {
        let root = basis.root();
        let rows = basis.rows as u32;
        let [held, taken] = &self.problem.masses;
        let mut supply: Vec<i128> = held.iter().copied().chain(taken.iter().map(|mass| -mass)).collect();
        if let Volume::Exactly(amount) = self.problem.volume {
            supply.push(amount - held.iter().sum::<i128>());
        }
        // No arc carries more than a vertex has.
        let plenty = supply.iter().map(|supply| supply.abs()).max().unwrap_or(0) + 1;
        let mut tails =
            Vec::from_iter(round.bounded.iter().map(|arc| arc.tail).chain(round.pairs.iter().map(|pair| pair.row)));
        let mut heads = Vec::from_iter(
            round.bounded.iter().map(|arc| arc.head).chain(round.pairs.iter().map(|pair| rows + pair.col)),
        );
        let costs = round.bounded.iter().map(|arc| arc.cost).chain(round.pairs.iter().map(|pair| pair.cost));
        let mut cost = Vec::from_iter(costs.map(P::to_i128));
        for (vertex, bound) in (0..root).zip(&round.bounds).filter(|&(vertex, _)| supply[vertex as usize] != 0) {
            tails.push(if vertex < rows { vertex } else { root });
            heads.push(if vertex < rows { root } else { vertex });
            cost.push(if vertex < rows { bound.to_i128() } else { -bound.to_i128() });
        }
        let mut capacity = Vec::from_iter(round.bounded.iter().map(|arc| arc.capacity));
        capacity.resize(cost.len(), plenty);
        supply.push(-supply.iter().sum::<i128>());
        let network = CostProblem { tails: &tails, heads: &heads, capacity: &capacity, cost: &cost, supply: &supply };
        let (optimum, stats) = cheapest_whole_flow(network, plenty, Method::Electrical, control)?;
        self.stats.absorb(stats);

        // The root is one more row and one more column, with a free pair between them.
        let cols = root - rows;
        let shipment =
            |arc: usize| Shipment { row: tails[arc].min(rows), col: heads[arc] - rows, amount: optimum.flow[arc] };
        let mut shipments = Vec::from_iter((0..cost.len()).map(shipment));
        shipments.push(Shipment { row: rows, col: cols, amount: 2 * TransportProblem::LARGEST_MASS });
        shipments.reverse();
        let bound = |place: usize| round.bounded.get(cost.len() - place).map(|arc| arc.capacity);
        without_open_cycles(&mut shipments, bound, (rows as usize + 1, cols as usize + 1), control)?;
        shipments.retain(|pair| pair.amount > 0 && pair.row < rows && pair.col < cols);
        *basis = Basis::of_plan(self.problem, &shipments, control)?;
        let root = root as usize;
        // A vertex without mass has no arc, and so any potential.
        let measured = |(&own, &supply): (&i128, &i128)| if supply == 0 { 0 } else { own - optimum.potentials[root] };
        Ok(optimum.potentials[..root].iter().zip(&supply).map(measured).map(P::from_i128).collect())
    }
}
