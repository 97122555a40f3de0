//! Transport on a grid by the city-block distance, as a flow between neighbouring cells (Ling and Okada, 2007).
//!
//! Potentials that differ by at most 1 between neighbours differ by at most the distance between any two cells. So the
//! flow's potentials prove the plan, and each path of the flow joins a pair that is tight.

use crate::Result;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::engines::flow::deliveries;
use crate::engines::transport::without_cycles;
use crate::graph::Metric;
use crate::numbers::Amount;
use crate::scale::{CostProblem, Plan, Potentials, Shipment, TransportProblem};
use crate::solve::flow::min_cost::whole::cheapest_whole_flow;

/// At most one side may be optional. Its masses are the capacities of arcs between the cells and a hub.
pub fn between_neighbours(
    problem: &TransportProblem,
    method: Method,
    control: &Control,
    stats: &mut Stats,
) -> Result<Plan<Potentials>> {
    let lattice = problem.costs.lattice(Metric::CityBlock).expect("the policy has seen it");
    let cells = lattice.count(0);
    Footprint::COST.require(cells, (2 * lattice.dimensions() + 1) * cells)?;
    let (mut tails, mut heads) = (Vec::new(), Vec::new());
    for (axis, places) in lattice.axes[0].iter().enumerate() {
        let stride = lattice.stride(0, axis);
        for cell in (0..cells).filter(|cell| cell / stride % places.len() + 1 < places.len()) {
            tails.extend([cell as u32, (cell + stride) as u32]);
            heads.extend([(cell + stride) as u32, cell as u32]);
        }
        control.check()?;
    }
    let steps = tails.len();
    let optional = problem.is_optional.iter().position(|&is_optional| is_optional);
    let mut masses = problem.masses.clone();
    let limits = optional.map(|side| std::mem::replace(&mut masses[side], vec![0; cells]));
    let mut supply: Vec<i128> = masses[0].iter().zip(&masses[1]).map(|(held, taken)| held - taken).collect();
    if let Some(side) = optional {
        let (at_hub, at_cells) = if side == 0 { (&mut tails, &mut heads) } else { (&mut heads, &mut tails) };
        at_hub.resize(steps + cells, cells as u32);
        at_cells.extend(0..cells as u32);
        supply.push(-supply.iter().sum::<i128>());
    }
    let plenty = supply.iter().filter(|&&amount| amount > 0).sum::<i128>() + 1;
    let mut capacity = vec![plenty; steps];
    capacity.extend(limits.into_iter().flatten().map(|limit| limit.min(plenty)));
    let mut cost = vec![1; steps];
    cost.resize(tails.len(), 0);
    let network = CostProblem { tails: &tails, heads: &heads, capacity: &capacity, cost: &cost, supply: &supply };
    let (mut optimum, own_stats) = cheapest_whole_flow(network, plenty, method, control)?;
    drop((capacity, cost));
    stats.absorb(Stats { engine: stats.engine, ..own_stats });

    if let Some(side) = optional {
        masses[side] = optimum.flow.split_off(steps);
    }
    let mut shipments = Vec::new();
    for (cell, (&held, &taken)) in (0..).zip(masses[0].iter().zip(&masses[1])) {
        shipments.push(Shipment { row: cell, col: cell, amount: held.min(taken) });
        supply[cell as usize] = held - taken;
    }
    supply.truncate(cells);
    let ship = |row, col, amount| shipments.push(Shipment { row, col, amount });
    deliveries(|arc| [tails[arc], heads[arc]], optimum.flow, supply, ship, control)?;
    without_cycles(&mut shipments, (cells, cells), control)?;
    shipments.retain(|shipment| shipment.amount > 0);

    let origin = optimum.potentials.last().copied().unwrap_or(0);
    let measured = optimum.potentials[..cells].iter().map(|potential| (potential - origin).to_f64());
    let rows = measured.clone().map(|own| if optional == Some(0) { own.min(0.0) } else { own }).collect();
    let cols = measured.map(|own| if optional == Some(1) { own.max(0.0) } else { own }).collect();
    Ok(Plan { shipments, potentials: Potentials::of_floats(problem, [rows, cols]) })
}
