//! Minimum-cost flow as a program for the path.

use super::knob;
use super::path::Path;
use super::program::{Program, Slot};
use super::round::FixedFlow;
use crate::Result;
use crate::control::{Control, Stats};
use crate::graph::{Amount, CostProblem};
use crate::laplacian::Layout;

const SHIFTS: usize = 64;

/// A whole flow within its bounds and whole potentials, both nearly optimal if the problem is feasible.
pub fn min_cost_flow<A: Amount>(
    problem: CostProblem<A>,
    control: &Control,
    stats: &mut Stats,
) -> Result<(Vec<A>, Vec<A>)> {
    let (n, m) = (problem.supply.len(), problem.tails.len());
    let heads: Vec<u32> =
        (0..m).map(|arc| if problem.capacity[arc] > A::ZERO { problem.heads[arc] } else { u32::MAX }).collect();
    let (layout, topology) = Layout::new(n, problem.tails, &heads, control)?;
    drop(heads);
    let mut program = Program::new(vec![A::ZERO; n], m);
    (0..n).for_each(|vertex| program.supply[layout.position(vertex)] = problem.supply[vertex]);
    let edges = topology.ends().len();
    for (edge, &[_, high]) in topology.ends().iter().enumerate() {
        for arc in layout.arcs(edge).iter().map(|&arc| arc as usize) {
            let reversed = layout.position(problem.tails[arc] as usize) == high as usize;
            program.push(Slot::new(edge, reversed), problem.capacity[arc], problem.cost[arc].to_f64());
        }
    }
    // Self-loops are no variables: each is full or empty by its cost alone.
    let mut flow: Vec<A> =
        (0..m).map(|arc| if problem.cost[arc] < A::ZERO { problem.capacity[arc] } else { A::ZERO }).collect();
    if edges == 0 {
        return Ok((flow, vec![A::ZERO; n]));
    }

    let price = program.cost.iter().map(|cost| cost.abs()).sum::<f64>() / m as f64;
    let supply = program.supply.iter().map(|amount| amount.to_f64().abs()).fold(1.0, f64::max);
    let supply = supply * knob("XS", 1.0);
    let mut path = Path::new(topology, &program, &|_| supply, supply * price.max(1.0) * knob("PS", 1.0), control);
    let allowance = knob("ALLOW", 1e-3) * m as f64;
    let shift = loop {
        path.step(allowance, stats)?;
        if path.mu() < 10.0 || path.is_stalled() {
            let (shift, gap) = best_rounding(&path, allowance / 32.0, control);
            if knob("V", 0.0) > 0.0 {
                eprintln!("      rounded gap {gap:.2e}");
            }
            if gap <= allowance || path.is_stalled() {
                break shift;
            }
        }
    };
    let fixed = FixedFlow::new(&mut path, &program, stats)?;
    if knob("V", 0.0) > 0.0 {
        eprintln!("      imbalance {:.2e}", fixed.imbalance);
    }
    let amounts = fixed.round(path.topology(), &program, control)?;
    (0..edges).flat_map(|edge| layout.arcs(edge)).zip(amounts).for_each(|(&arc, amount)| flow[arc as usize] = amount);
    let potential = |vertex: usize| A::from_f64((path.potentials[layout.position(vertex)] + shift).floor());
    Ok((flow, (0..n).map(potential).collect()))
}

/// The shift for which `floor(potentials + shift)` leaves the smallest gap to the flow, and that gap.
/// No variable counts for more than `most`.
pub fn best_rounding(path: &Path, most: f64, control: &Control) -> (f64, f64) {
    // How much rounding down takes from each potential, and from which shift on it goes up instead.
    let split = |potential: f64| {
        let fraction = potential - potential.floor();
        (fraction, SHIFTS - ((fraction * SHIFTS as f64) as usize).min(SHIFTS - 1))
    };
    let changes = control.map(path.point.shares(), |blocks| {
        let (mut base, mut change) = (0.0, [0.0; SHIFTS + 1]);
        crate::laplacian::simd::vectorised(
            #[inline(always)]
            || {
                for block in blocks {
                    for i in 0..block.len {
                        let [tail, head] = block.slots[i].ends(path.topology()).map(
                            #[inline(always)]
                            |end| split(path.potentials.get(end).copied().unwrap_or(0.0)),
                        );
                        let reduced = (block.reduced_cost[i] + tail.0 - head.0).round_ties_even();
                        let gap = |reduced: f64| (reduced * block.flow[i]).max(-reduced * block.room[i]).min(most);
                        let between = gap(reduced + if tail.1 < head.1 { -1.0 } else { 1.0 }) - gap(reduced);
                        base += gap(reduced);
                        let between = if tail.1 == head.1 { 0.0 } else { between };
                        change[tail.1.min(head.1)] += between;
                        change[tail.1.max(head.1)] -= between;
                    }
                }
            },
        );
        change[0] += base;
        change
    });
    let mut gap = 0.0;
    let gaps = (0..SHIFTS).map(|shift| {
        gap += changes.iter().map(|change| change[shift]).sum::<f64>();
        (shift as f64 / SHIFTS as f64, gap)
    });
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are shifts")
}
