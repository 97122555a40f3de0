//! Electrical flows, from supplies and from potentials that are held fixed.

use super::network::{Network, ohms_law};
use super::{check_supply, check_tolerance, conductances, representable};
use crate::base::control::{Control, Method, Stats};
use crate::graph::Graph;
use crate::numbers::FloatSlice;
use crate::{Result, refuse, refuse_entry};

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
    let (conductance, mut stats) = (
        &conductances(graph)?,
        Stats { method: Method::Electrical, engine: "conjugate gradients", ..Stats::default() },
    );
    let network = Network { graph, conductance, fixed, tolerance, control };
    let (mut flow, potentials) = network.drops(supply, Some(precision), &mut stats)?;
    let mut energy = 0.0;
    for (flow, &conductance) in flow.iter_mut().zip(conductance.iter()) {
        let drop = std::mem::replace(flow, ohms_law(conductance, *flow));
        energy += *flow * drop;
    }
    if conductance.contains(&f64::INFINITY) {
        // The shorts carry what the other edges leave.
        let shorts: Vec<f64> = conductance.iter().map(|conductance| f64::from(conductance.is_infinite())).collect();
        let grounded: Vec<(u32, f64)> = fixed.iter().map(|&(vertex, _)| (vertex, 0.0)).collect();
        let left = network.left(supply, |arc| flow[arc]);
        let (drops, _) =
            Network { conductance: &shorts, fixed: &grounded, ..network }.drops(&left, None, &mut stats)?;
        (0..graph.m()).filter(|&arc| shorts[arc] > 0.0).for_each(|arc| flow[arc] = drops[arc]);
    }
    stats.seconds = control.elapsed_seconds();
    Ok(ElectricalFlow { flow, potentials: representable(potentials)?, energy, stats })
}
