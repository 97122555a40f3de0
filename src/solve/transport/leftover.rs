//! Round-off that a plan carries over a dear pair. It is left by the rule for listed arcs, whose maximum flow is given only
//! the pairs that it turns out to need.

use crate::Result;
use crate::base::control::Control;
use crate::engines::transport::{IDLE, cheapest_pairs};
use crate::graph::PairCosts;
use crate::scale::Shipment;
use crate::scale::cost::PlainArcs;
use crate::scale::masses::CountedMasses;
use crate::solve::flow::min_cost::leftover::{give_way, spare_dear};
use crate::solve::flow::min_cost::routing::Routing;

/// If the `shipments` pay for round-off on dear pairs, masses that leave it instead.
pub fn spare_dear_pairs(
    arcs: &PlainArcs,
    masses: &CountedMasses,
    costs: &PairCosts,
    shipments: &[Shipment],
    control: &Control,
) -> Result<Option<CountedMasses>> {
    spare_dear(priced(costs, shipments), masses.amounts.dust(arcs), |dearest_open| {
        fitted(arcs, masses, costs, shipments, dearest_open, control)
    })
}

/// The same where both sides are limits: how much less the plan should move.
pub fn dust_on_dear_pairs(
    arcs: &PlainArcs,
    masses: &CountedMasses,
    costs: &PairCosts,
    shipments: &[Shipment],
) -> Result<Option<i128>> {
    let dust = masses.amounts.dust(arcs);
    spare_dear(priced(costs, shipments), dust, |dearest_open| {
        let dear = priced(costs, shipments).filter(|&(cost, _)| cost > dearest_open);
        Ok(Some(dear.map(|(_, amount)| amount).sum()).filter(|&amount| amount <= dust))
    })
}

fn priced(costs: &PairCosts, shipments: &[Shipment]) -> impl Iterator<Item = (f64, i128)> + Clone {
    shipments.iter().map(|shipment| (costs.at(shipment.row as usize, shipment.col as usize), shipment.amount))
}

/// Masses that fit the pairs that cost up to `dearest_open`, if round-off gives way. The flow starts with the pairs of the `shipments`.
pub fn fitted(
    arcs: &PlainArcs,
    masses: &CountedMasses,
    costs: &PairCosts,
    shipments: &[Shipment],
    dearest_open: f64,
    control: &Control,
) -> Result<Option<CountedMasses>> {
    let (rows, cols) = costs.shape();
    let mut routing = Routing::new(arcs, &masses.amounts, |_| true)?;
    for (shipment, _) in shipments.iter().zip(priced(costs, shipments)).filter(|&(_, (cost, _))| cost <= dearest_open) {
        routing.add_arc(shipment.row as usize, rows + shipment.col as usize, routing.plenty);
    }
    let mut reached = give_way(arcs, &masses.amounts, &mut routing, &|_| true, control)?;
    while !routing.is_done() {
        let crossing = crossing_pairs(masses, costs, &reached, dearest_open, control)?;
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
    Ok(Some(masses.shipping(shipped)))
}

/// Some open pairs from a row that is `reached` to a column that is not, if there are any.
fn crossing_pairs(
    masses: &CountedMasses,
    costs: &PairCosts,
    reached: &[bool],
    dearest_open: f64,
    control: &Control,
) -> Result<Vec<[usize; 2]>> {
    let [rows, cols] = [0, 1].map(|side| {
        let own = masses.counts[side].iter().zip(&reached[side * masses.counts[0].len()..]);
        Vec::from_iter(
            own.map(|(&mass, &is_reached)| if mass > 0 && is_reached == (side == 0) { 0.0 } else { IDLE[side] }),
        )
    });
    let cheapest = cheapest_pairs(costs, [&rows, &cols], 0.0, control)?.into_iter();
    Ok(cheapest.filter(|pair| pair.cost <= dearest_open).map(|pair| [pair.row as usize, pair.col as usize]).collect())
}
