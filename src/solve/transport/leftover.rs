//! Round-off that a plan carries over a dear pair, or that keeps the masses from fitting the pairs. It is left by the rule for listed arcs,
//! whose maximum flow is given only the pairs that it turns out to need.

use crate::Result;
use crate::base::control::Control;
use crate::engines::transport::{IDLE, cheapest_pairs};
use crate::graph::PairCosts;
use crate::scale::Shipment;
use crate::scale::cost::{Amounts, PlainArcs};
use crate::solve::flow::min_cost::leftover::{give_way, spare_dear};
use crate::solve::flow::min_cost::routing::Routing;

/// What each row and each column ships.
pub type Shipped = [Vec<i128>; 2];

/// The network of the masses without its pairs, and the round-off of its amounts.
#[derive(Clone, Copy)]
pub struct RoundOff<'a> {
    pub arcs: &'a PlainArcs<'a>,
    pub amounts: &'a Amounts,
}

impl RoundOff<'_> {
    /// So much may be nothing but round-off.
    pub fn dust(self) -> i128 {
        self.amounts.dust(self.arcs)
    }

    /// If the `shipments` pay for round-off on dear pairs, amounts that leave it instead.
    pub fn spare_dear_pairs(
        self,
        costs: &PairCosts,
        shipments: &[Shipment],
        control: &Control,
    ) -> Result<Option<Shipped>> {
        spare_dear(priced(costs, shipments), self.dust(), |dearest_open| {
            self.fitted(costs, shipments, dearest_open, control)
        })
    }

    /// The same where both sides are limits: how much less the plan should move.
    pub fn dust_on_dear_pairs(self, costs: &PairCosts, shipments: &[Shipment]) -> Result<Option<i128>> {
        spare_dear(priced(costs, shipments), self.dust(), |dearest_open| {
            let dear = priced(costs, shipments).filter(|&(cost, _)| cost > dearest_open);
            Ok(Some(dear.map(|(_, amount)| amount).sum()).filter(|&amount| amount <= self.dust()))
        })
    }

    /// Amounts that fit the pairs that cost up to `dearest_open`, if round-off gives way. The flow starts with the pairs of the `shipments`.
    pub fn fitted(
        self,
        costs: &PairCosts,
        shipments: &[Shipment],
        dearest_open: f64,
        control: &Control,
    ) -> Result<Option<Shipped>> {
        let (rows, cols) = costs.shape();
        let mut routing = Routing::new(self.arcs, self.amounts, |_| true)?;
        for (shipment, _) in
            shipments.iter().zip(priced(costs, shipments)).filter(|&(_, (cost, _))| cost <= dearest_open)
        {
            routing.add_arc(shipment.row as usize, rows + shipment.col as usize, routing.plenty);
        }
        let mut has_mass = vec![false; rows + cols];
        self.arcs.supply.terms().for_each(|term| has_mass[term.vertex as usize] = true);
        let mut reached = give_way(self.arcs, self.amounts, &mut routing, &|_| true, control)?;
        while !routing.is_done() {
            let crossing = crossing_pairs(&has_mass, costs, &reached, dearest_open, control)?;
            if crossing.is_empty() {
                return Ok(None);
            }
            crossing.into_iter().for_each(|[row, col]| routing.add_arc(row, rows + col, routing.plenty));
            reached = routing.route(control)?;
        }
        let mut shipped = [vec![0; rows], vec![0; cols]];
        for ((&tail, &head), &amount) in routing.tails.iter().zip(&routing.heads).zip(&routing.flow) {
            if (tail as usize) < rows && (rows..rows + cols).contains(&(head as usize)) {
                shipped[0][tail as usize] += amount;
                shipped[1][head as usize - rows] += amount;
            }
        }
        Ok(Some(shipped))
    }
}

fn priced(costs: &PairCosts, shipments: &[Shipment]) -> impl Iterator<Item = (f64, i128)> + Clone {
    shipments.iter().map(|shipment| (costs.at(shipment.row as usize, shipment.col as usize), shipment.amount))
}

/// Some open pairs from a row that is `reached` to a column that is not, if there are any.
fn crossing_pairs(
    has_mass: &[bool],
    costs: &PairCosts,
    reached: &[bool],
    dearest_open: f64,
    control: &Control,
) -> Result<Vec<[usize; 2]>> {
    let potential = |vertex: usize| {
        let side = usize::from(vertex >= costs.shape().0);
        if has_mass[vertex] && reached[vertex] == (side == 0) { 0.0 } else { IDLE[side] }
    };
    let potentials = Vec::from_iter((0..has_mass.len()).map(potential));
    let cheapest = cheapest_pairs(costs, potentials.split_at(costs.shape().0).into(), 0.0, control)?.into_iter();
    Ok(cheapest.filter(|pair| pair.cost <= dearest_open).map(|pair| [pair.row as usize, pair.col as usize]).collect())
}
