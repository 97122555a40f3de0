//! Electrical flows, from supplies and from potentials that are held fixed.

use super::{check_supply, check_tolerance, circuit, conductances, representable};
use crate::base::control::{Control, Method, Stats};
use crate::engines::laplacian::{Circuit, DisjointSets};
use crate::graph::Graph;
use crate::numbers::Total::Float;
use crate::numbers::sums::ExactSum;
use crate::numbers::{FloatSlice, Precision};
use crate::{Error, Result, refuse};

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

/// What one solve is given.
#[derive(Clone, Copy)]
struct Network<'a> {
    graph: &'a Graph,
    conductance: &'a [f64],
    fixed: &'a [(u32, f64)],
    tolerance: f64,
    control: &'a Control<'a>,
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
    if let Some((vertex, potential)) = fixed.iter().find(|held| held.0 as usize >= graph.n() || !held.1.is_finite()) {
        refuse!("vertex {vertex} is fixed at {potential}, but must be in the graph and have a finite potential");
    }
    let (conductance, mut stats) = (&conductances(graph)?, Stats { method: Method::Electrical, ..Stats::default() });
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

/// A short's current is not told by its drop.
fn ohms_law(conductance: f64, drop: f64) -> f64 {
    if conductance.is_finite() { conductance * drop } else { 0.0 }
}

impl Network<'_> {
    fn ends(&self) -> impl Iterator<Item = [u32; 2]> {
        self.graph.tails().iter().zip(self.graph.heads()).map(|(&tail, &head)| [tail, head])
    }

    /// What `flow` leaves of the supply.
    fn left(&self, supply: &[f64], flow: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut left = supply.to_vec();
        for (arc, [tail, head]) in self.ends().enumerate() {
            left[tail as usize] -= flow(arc);
            left[head as usize] += flow(arc);
        }
        left
    }

    /// The drop along each edge, and the potentials. The supply must balance at its `precision`, or is made to.
    fn drops(&self, supply: &[f64], precision: Option<Precision>, stats: &mut Stats) -> Result<(Vec<f64>, Vec<f64>)> {
        if !self.fixed.is_empty() {
            return self.held_drops(supply, precision, stats);
        }
        let (mut circuit, mut supply) = (circuit(self.graph, self.conductance, 1, self.control)?, supply.to_vec());
        match precision {
            Some(precision) => circuit.require_balanced(supply.iter().copied(), precision)?,
            None => circuit.balance(&mut supply),
        }
        let potentials = circuit.solve::<1>(supply.as_chunks().0, self.tolerance, self.control, stats)?;
        let drops = self.ends().map(|[tail, head]| potentials.drop_between(tail, head)[0]).collect();
        Ok((drops, (0..self.graph.n()).map(|vertex| potentials.at(vertex)[0]).collect()))
    }

    /// Each vertex's set under the edges that `join`, and how many sets there are.
    fn sets(&self, join: impl Fn(f64) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.graph.n());
        self.ends()
            .zip(self.conductance)
            .filter(|&(_, &weight)| join(weight))
            .for_each(|(ends, _)| _ = sets.join(ends));
        sets.into_labels()
    }

    /// The potential that each vertex is held at, directly or through shorts.
    fn held(&self) -> Result<Vec<Option<f64>>> {
        let (shorted, count) = self.sets(f64::is_infinite);
        let mut holders: Vec<Option<(u32, f64)>> = vec![None; count];
        for &(vertex, potential) in self.fixed {
            let (other, earlier) = *holders[shorted[vertex as usize] as usize].get_or_insert((vertex, potential));
            if earlier != potential {
                let template = format!(
                    "{{vertices}} cannot be held at both {earlier:?} and {potential:?} with no resistance between"
                );
                return Err(Error::Infeasible {
                    template,
                    vertices: if other == vertex { vec![vertex] } else { vec![other, vertex] },
                });
            }
        }
        Ok(shorted.iter().map(|&set| holders[set as usize].map(|holder| holder.1)).collect())
    }

    /// Held vertices become the ground. The current that a first guess leaves is far more than the current that flows
    /// in the end, so the potentials are corrected until what is left is small beside the latter.
    fn held_drops(
        &self,
        supply: &[f64],
        precision: Option<Precision>,
        stats: &mut Stats,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let (Self { graph, tolerance, control, .. }, held) = (*self, self.held()?);
        let (mut conductance, mut ground) = (self.conductance.to_vec(), vec![0.0; graph.n()]);
        for (ends, weight) in self.ends().zip(&mut conductance) {
            match ends.map(|end| held[end as usize].is_some()) {
                [false, false] => {}
                [true, true] => *weight = 0.0,
                [is_tail, _] => ground[ends[usize::from(is_tail)] as usize] += std::mem::take(weight),
            }
        }
        if ground.contains(&f64::INFINITY) {
            refuse!("the conductances to the fixed vertices add up to more than a float64 can hold");
        }
        let mut circuit = Circuit::new(graph.n(), graph.tails(), graph.heads(), &conductance, &ground, 1, control)?;
        let mut supply: Vec<f64> =
            supply.iter().zip(&held).map(|(&amount, held)| held.map_or(amount, |_| 0.0)).collect();
        precision.map_or(Ok(()), |precision| circuit.require_balanced(supply.iter().copied(), precision))?;
        circuit.balance(&mut supply);

        // A component starts at one of its fixed potentials, so that no current flows where they are all the same.
        let (component, count) = self.sets(|weight| weight > 0.0);
        let mut guess = vec![0.0; count];
        self.fixed.iter().for_each(|&(vertex, potential)| guess[component[vertex as usize] as usize] = potential);
        let start =
            |(held, &own): (&Option<f64>, &u32)| ExactSum::from_iter([Float(held.unwrap_or(guess[own as usize]))]);
        let mut potentials: Vec<ExactSum> = held.iter().zip(&component).map(start).collect();
        let (mut scratch, mut before) = (ExactSum::default(), f64::INFINITY);
        loop {
            let drop =
                |[tail, head]: [u32; 2]| potentials[tail as usize].minus(&potentials[head as usize], &mut scratch);
            let drops = representable(self.ends().map(drop).collect())?;
            control.check()?;
            let left = representable(self.left(&supply, |arc| ohms_law(self.conductance[arc], drops[arc])))?;
            let only = |is_held: bool| {
                left.iter().zip(&held).map(move |(left, held)| if held.is_some() == is_held { *left } else { 0.0 })
            };
            let (mut left, through_held): (Vec<f64>, Vec<f64>) = (only(false).collect(), only(true).collect());
            circuit.balance(&mut left);
            let (missed, current) = (circuit.norm(&left), circuit.norm(&supply).hypot(circuit.norm(&through_held)));
            if missed <= tolerance * current {
                return Ok((drops, potentials.iter().map(|sum| sum.total().to_f64()).collect()));
            }
            if 2.0 * missed > std::mem::replace(&mut before, missed) {
                return Err(Error::Convergence { residual: missed / current, tolerance });
            }
            let needed = (tolerance * current / missed / 100.0).clamp(1e-12, 1e-2);
            let change = circuit.solve::<1>(left.as_chunks().0, needed, control, stats)?;
            potentials.iter_mut().enumerate().for_each(|(vertex, sum)| change.add_to(vertex, sum));
        }
    }
}
