//! Electrical flows, from supplies and from potentials that are held fixed.

use super::held::{Held, Solution};
use super::wires::{Wires, ohms_law};
use super::{check_supply, check_tolerance, representable};
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::graph::Graph;
use crate::numbers::{FloatSlice, Precision};
use crate::policy::FactorPlan;
use crate::{Error, Result, refuse, refuse_entry};

/// The flow of least energy that meets the supplies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElectricalFlow {
    /// For each edge; negative from head to tail.
    pub flow: Vec<f64>,
    /// For each vertex, with mean zero in each component where none is fixed.
    pub potentials: Vec<f64>,
    /// The sum of flow² / conductance.
    pub energy: f64,
    /// What the solve did.
    pub stats: Stats,
}

/// The flow of least energy that meets `supply`. Shorts in parallel share it as equal conductances would.
///
/// Each vertex of `fixed` is held at its potential, and gives or takes whatever current that needs.
pub fn electrical_flow<'a>(
    graph: &Graph,
    supply: impl Into<FloatSlice<'a>>,
    fixed: &[(u32, f64)],
    tolerance: f64,
    control: &Control,
) -> Result<ElectricalFlow> {
    let FloatSlice { values: supply, precision } = supply.into();
    check_supply(supply, graph.n(), 1)?;
    check_tolerance(tolerance)?;
    if let Some((vertex, _)) = fixed.iter().find(|held| held.0 as usize >= graph.n()) {
        refuse!("vertex {vertex} is fixed, but is out of range for {} vertices", graph.n());
    }
    if let Some(&(vertex, potential)) = fixed.iter().find(|held| !held.1.is_finite()) {
        refuse_entry!("fixed", vertex as usize, "is {potential}, but must be a finite potential");
    }
    let wires = Wires::of(graph)?;
    let mut stats = Stats { method: Method::Electrical, engine: "conjugate gradients", ..Stats::default() };
    let mut solve = |wires: &Wires, supply: &[f64], precision, fixed: &[(u32, f64)]| {
        if fixed.is_empty() {
            return solve_floating(wires, supply, precision, tolerance, control, &mut stats);
        }
        let volts = held_potentials(wires, fixed)?;
        let mut held = Held::new(wires, volts.iter().map(Option::is_some).collect(), FactorPlan::default(), control)?;
        held.solve(&|vertex| volts[vertex].unwrap_or_default(), supply, precision, tolerance, &mut stats)
    };
    let Solution { drops: mut flow, potentials } = solve(&wires, supply, Some(precision), fixed)?;
    let mut energy = 0.0;
    for (flow, &conductance) in flow.iter_mut().zip(wires.conductance.iter()) {
        let drop = std::mem::replace(flow, ohms_law(conductance, *flow));
        energy += *flow * drop;
    }
    if wires.has_shorts() {
        // The shorts carry what the other edges leave.
        let shorts = wires.only_shorts();
        let grounded: Vec<(u32, f64)> = fixed.iter().map(|&(vertex, _)| (vertex, 0.0)).collect();
        let drops = solve(&shorts, &wires.left(supply, |arc| flow[arc]), None, &grounded)?.drops;
        (0..graph.m()).filter(|&arc| shorts.conductance[arc] > 0.0).for_each(|arc| flow[arc] = drops[arc]);
    }
    representable(&potentials)?;
    if stats.cg_iterations == 0 && stats.laplacian_solves > 0 {
        stats.engine = "exact factor";
    }
    stats.seconds = control.elapsed_seconds();
    Ok(ElectricalFlow { flow, potentials, energy, stats })
}

/// The current through each vertex: all that enters it or all that leaves, whichever is more.
pub fn vertex_currents(graph: &Graph, flow: &[f64], control: &Control) -> Result<Vec<f64>> {
    if flow.len() != graph.m() {
        refuse!("flow has {} entries, but needs one for each of the {} edges", flow.len(), graph.m());
    }
    Footprint::PASS.require(graph.n(), 0)?;
    let mut leaving = vec![0.0; graph.n()];
    let mut entering = vec![0.0; graph.n()];
    in_blocks(graph.m(), control, |block| {
        for arc in block {
            let from = 2 * arc as u32 + u32::from(flow[arc] < 0.0);
            leaving[graph.vertex_at(from) as usize] += flow[arc].abs();
            entering[graph.vertex_at(from ^ 1) as usize] += flow[arc].abs();
        }
    })?;
    Ok(leaving.into_iter().zip(entering).map(|(leaving, entering)| f64::max(leaving, entering)).collect())
}

/// The supply must balance at its `precision`, or is made to.
fn solve_floating(
    wires: &Wires,
    supply: &[f64],
    precision: Option<Precision>,
    tolerance: f64,
    control: &Control,
    stats: &mut Stats,
) -> Result<Solution> {
    let mut circuit = wires.circuit(1, control)?;
    let mut supply = supply.to_vec();
    match precision {
        Some(precision) => circuit.require_balanced(supply.iter().copied(), precision)?,
        None => circuit.balance(supply.as_chunks_mut::<1>().0),
    }
    let potentials = circuit.solve::<1>(supply.as_chunks().0, tolerance, control, stats)?;
    let drops = wires.ends().map(|[tail, head]| potentials.drop_between(tail, head)[0]).collect();
    Ok(Solution { drops, potentials: (0..wires.n).map(|vertex| potentials.at(vertex)[0]).collect() })
}

/// The potential that each vertex is held at, directly or through shorts.
fn held_potentials(wires: &Wires, fixed: &[(u32, f64)]) -> Result<Vec<Option<f64>>> {
    let (shorted, count) = wires.sets(f64::is_infinite);
    let mut holders: Vec<Option<(u32, f64)>> = vec![None; count];
    for &(vertex, potential) in fixed {
        let (other, earlier) = *holders[shorted[vertex as usize] as usize].get_or_insert((vertex, potential));
        if earlier != potential {
            let template =
                format!("{{vertices}} cannot be held at both {earlier:?} and {potential:?} with no resistance between");
            return Err(Error::Infeasible {
                template,
                vertices: if other == vertex { vec![vertex] } else { vec![other, vertex] },
            });
        }
    }
    Ok(shorted.iter().map(|&set| holders[set as usize].map(|holder| holder.1)).collect())
}
