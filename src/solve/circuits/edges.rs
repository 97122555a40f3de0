//! The resistance across every edge.

use rand::Rng;

use super::BLOCK;
use super::resistance::between_pairs;
use super::wires::Wires;
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::Circuit;
use crate::engines::laplacian::simd::Lanes;
use crate::graph::Graph;
use crate::policy::FactorPlan;
use crate::{Result, policy, refuse};

/// The chance that random projection misses its accuracy on any edge.
const FAILURE_CHANCE: f64 = 0.01;
/// What a solve for an exact answer may leave.
const TOLERANCE: f64 = 1e-10;

/// The resistance between the ends of each arc. All are within a factor `1 ± epsilon` with probability 0.99, and they are
/// exact if that is quicker or `epsilon` is zero.
pub fn edge_resistances(graph: &Graph, epsilon: f64, control: &Control) -> Result<Vec<f64>> {
    if !(0.0..1.0).contains(&epsilon) {
        refuse!("epsilon must be at least 0 and less than 1, not {epsilon}");
    }
    let wires = Wires::of(graph)?;
    // Achlioptas's tail bound, with a tenth of epsilon left for the solves.
    let spread = 0.9 * epsilon;
    let dimensions = (2.0 * wires.m() as f64 / FAILURE_CHANCE).ln() / (spread.powi(2) / 4.0 - spread.powi(3) / 6.0);
    let solves = wires.n.min(dimensions as usize);
    let mut circuit = wires.circuit_with(&[], FactorPlan::for_inverse(wires.size(), solves), control)?;
    if circuit.has_fronts() || !policy::projects_resistances(wires.size(), dimensions) {
        let tolerance = if epsilon > 0.0 { (epsilon / 100.0).clamp(1e-12, TOLERANCE) } else { TOLERANCE };
        return between_pairs(&mut circuit, &wires.ends().collect::<Vec<_>>(), tolerance, control);
    }
    by_projection(&wires, &mut circuit, dimensions, epsilon, control)
}

/// A resistance is the squared length of a vector with an entry for each edge, and random signs
/// project those vectors onto a few dimensions, one solve each (Spielman and Srivastava, *Graph
/// sparsification by effective resistances*, 2008).
pub(super) fn by_projection(
    wires: &Wires,
    circuit: &mut Circuit,
    dimensions: f64,
    epsilon: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let Wires { tails, heads, conductance, .. } = wires;
    let blocks = (dimensions / BLOCK as f64).ceil() as usize;
    let (mut sums, mut supply) = (vec![0.0; wires.m()], vec![[0.0; BLOCK]; wires.n]);
    let mut generator = control.generator(0);
    for block in 1..=blocks {
        supply.fill([0.0; BLOCK]);
        for arc in (0..wires.m()).filter(|&arc| conductance[arc].is_finite() && tails[arc] != heads[arc]) {
            let (signs, size) = (generator.next_u64(), conductance[arc].sqrt().to_bits());
            let amounts: Lanes<BLOCK> = std::array::from_fn(|k| f64::from_bits(size | (signs >> k) << 63));
            for (end, sign) in [(tails[arc], 1.0), (heads[arc], -1.0)] {
                supply[end as usize].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += sign * amount);
            }
        }
        // An error of energy e moves a drop across resistance R by at most √(e·R), and the drops are about √R.
        let potentials = circuit.solve_roughly(&supply, (epsilon / 40.0).powi(2), control, &mut Stats::default())?;
        for ((sum, &tail), &head) in sums.iter_mut().zip(tails.iter()).zip(heads.iter()) {
            *sum += potentials.drop_between(tail, head).iter().map(|drop| drop * drop).sum::<f64>();
        }
        control.show(block, "solves", || block as f64 / blocks as f64)?;
    }
    let mean = |(arc, sum): (usize, f64)| {
        if circuit.connects(tails[arc], heads[arc]) { sum / (blocks * BLOCK) as f64 } else { f64::INFINITY }
    };
    Ok(sums.into_iter().enumerate().map(mean).collect())
}
