//! Current-flow betweenness and closeness (Brandes and Fleischer, *Centrality measures based on current flow*, 2005).

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::shorts::Shorts;
use super::wires::Wires;
use super::{BLOCK, one_lane};
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::simd::{Lanes, add, lanes};
use crate::engines::laplacian::{Circuit, Dipole};
use crate::graph::Graph;
use crate::policy::FactorPlan;
use crate::{Result, policy};

/// Of the largest current that any pair sends over an edge.
const TOLERANCE: f64 = 1e-9;

/// How much of the current between all pairs of vertices passes each vertex and each edge, normalised as in NetworkX.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Betweenness {
    /// The mean current through it, over the pairs of other vertices.
    pub vertices: Vec<f64>,
    /// The sum of its currents over all pairs, divided by `(n − 1)(n − 2)`.
    pub edges: Vec<f64>,
}

/// An edge's current, summed over pairs of vertices.
#[derive(Clone, Copy, Default)]
struct Load {
    all: f64,
    /// Without the pairs that its tail is in, and without those of its head.
    without: [f64; 2],
}

/// Sends a unit between each pair of vertices that a path joins. It takes a solve and a sort for each edge.
pub fn current_flow_betweenness(graph: &Graph, control: &Control) -> Result<Betweenness> {
    let wires = Wires::of(graph)?;
    let components = wires.components(control)?;
    let share = ((graph.n() as f64 - 1.0) * (graph.n() as f64 - 2.0)).max(1.0).recip();
    let mut found = Betweenness { vertices: vec![0.0; graph.n()], edges: vec![0.0; graph.m()] };
    let done = AtomicUsize::new(0);
    let advance = |arcs: usize| {
        let done = done.fetch_add(arcs, Relaxed) + arcs;
        control.check()?;
        control.show(done, "edges", || done as f64 / graph.m() as f64)
    };
    for component in (0..components.count()).filter(|&component| !components.arcs.of(component).is_empty()) {
        let own = components.wires(component, control);
        // Each thread has a circuit of its own, which costs little beside its solves.
        let workers = policy::workers_for_betweenness(own.size(), control.threads());
        let alone = control.for_one_of_many();
        let ranges = (0..workers).map(|worker| own.m() * worker / workers..own.m() * (worker + 1) / workers);
        let loads = control.map(ranges, |arcs| loads(&own, arcs, &advance, &alone));
        let loads = loads.into_iter().collect::<Result<Vec<_>>>()?;
        for (&arc, load) in components.arcs.of(component).iter().zip(loads.iter().flatten()) {
            found.edges[arc as usize] = load.all * share;
            for (end, current) in wires.ends_of(arc as usize).into_iter().zip(load.without) {
                found.vertices[end as usize] += current * share;
            }
        }
    }
    Ok(found)
}

/// The loads of some arcs of a connected network.
fn loads(
    wires: &Wires,
    arcs: Range<usize>,
    advance: &(impl Fn(usize) -> Result<()> + Sync),
    control: &Control,
) -> Result<Vec<Load>> {
    let mut circuit = wires.circuit(arcs.len(), control)?;
    let mut shorts = Shorts::of(wires, arcs.len(), control)?;
    let mut found = Vec::with_capacity(arcs.len());
    let mut sorted = Vec::new();
    for first in arcs.clone().step_by(BLOCK) {
        let block = first..arcs.end.min(first + BLOCK);
        let currents = currents_by_source(wires, block.clone(), &mut circuit, shorts.as_mut(), control)?;
        found.extend((0..block.len()).map(|k| load(currents.iter().map(|lanes| lanes[k]), &mut sorted)));
        advance(block.len())?;
    }
    Ok(found)
}

/// For each vertex, the current on each arc of the block when a unit enters there, but for a constant. By reciprocity that
/// is its potential when the arc's conductance is sent from the arc's tail to its head.
fn currents_by_source(
    wires: &Wires,
    block: Range<usize>,
    circuit: &mut Circuit,
    shorts: Option<&mut Shorts>,
    control: &Control,
) -> Result<Vec<Lanes<BLOCK>>> {
    let dipole = |(lane, arc): (usize, usize)| Dipole {
        ends: wires.ends_of(arc),
        current: one_lane(lane, wires.conductance[arc]),
    };
    let (across_shorts, mut dipoles): (Vec<_>, Vec<_>) =
        block.enumerate().map(dipole).partition(|dipole| dipole.current.contains(&f64::INFINITY));
    let Some(shorts) = shorts.filter(|_| !across_shorts.is_empty()) else {
        return circuit.solve_dipoles(&dipoles, TOLERANCE, control);
    };
    // In the limit a short's cluster takes the potentials of a unit across it, and these drive the other arcs.
    let units = across_shorts.iter().flat_map(|Dipole { ends, current }| {
        [(ends[0], 1.0), (ends[1], -1.0)].map(|(end, sign)| (end, current.map(|current| sign * current.min(1.0))))
    });
    let within = shorts.potentials(units, control)?;
    dipoles.extend(shorts.beside.iter().map(|&arc| {
        let ends = wires.ends_of(arc as usize);
        let [tail, head] = ends.map(|end| within[end as usize]);
        Dipole { ends, current: lanes(|k| wires.conductance[arc as usize] * (head[k] - tail[k])) }
    }));
    let between = circuit.solve_dipoles(&dipoles, TOLERANCE, control)?;
    Ok(between.into_iter().zip(within).map(|(between, within)| add(between, within)).collect())
}

/// A pair's current is the difference of its two `currents`. The largest of those is the tail's, and the least the head's.
fn load(currents: impl Iterator<Item = f64> + Clone, sorted: &mut Vec<u64>) -> Load {
    let least = currents.clone().fold(f64::INFINITY, |least, current| if current < least { current } else { least });
    // Floats that are not negative sort as their bits do.
    sorted.clear();
    sorted.extend(currents.map(|current| (current - least).abs().to_bits()));
    sorted.sort_unstable();
    let mut load = Load::default();
    for (below, neighbours) in (1..).zip(sorted.windows(2)) {
        let gap = f64::from_bits(neighbours[1]) - f64::from_bits(neighbours[0]);
        let below = f64::from(below);
        let above = sorted.len() as f64 - below;
        load.all += gap * below * above;
        load.without[0] += gap * below * (above - 1.0);
        load.without[1] += gap * (below - 1.0) * above;
    }
    load
}

/// For each vertex, one over the sum of its resistances to all others. It is zero unless the graph is connected.
pub fn current_flow_closeness(graph: &Graph, control: &Control) -> Result<Vec<f64>> {
    let wires = Wires::of(graph)?;
    if wires.sets(|weight| weight > 0.0).1 != 1 {
        return Ok(vec![0.0; wires.n]);
    }
    let mut circuit = wires.circuit_with(&[], FactorPlan::for_inverse(wires.size(), wires.n), control)?;
    let totals = match circuit.total_resistances(control)? {
        Some(totals) => totals,
        None => totals_by_solves(&mut circuit, control)?,
    };
    Ok(totals.into_iter().map(f64::recip).collect())
}

/// A vertex's total is `n` times its diagonal entry of the pseudoinverse, plus the trace.
pub(super) fn totals_by_solves(circuit: &mut Circuit, control: &Control) -> Result<Vec<f64>> {
    let n = circuit.n();
    let mut diagonal = Vec::with_capacity(n);
    for first in (0..n).step_by(BLOCK) {
        let block = (first..n.min(first + BLOCK)).enumerate();
        let mut supply = vec![[0.0; BLOCK]; n];
        block.clone().for_each(|(k, vertex)| supply[vertex][k] = 1.0);
        let potentials = circuit.solve(&supply, TOLERANCE, control, &mut Stats::default())?;
        diagonal.extend(block.map(|(k, vertex)| potentials.at(vertex)[k]));
    }
    let trace: f64 = diagonal.iter().sum();
    Ok(diagonal.into_iter().map(|own| n as f64 * own + trace).collect())
}
