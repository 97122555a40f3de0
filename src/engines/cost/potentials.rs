//! Changes of the potentials that leave the flow alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{largest_cost, reduced_cost};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// Keeps potentials from overflowing, by [`close_gaps`] once any is large.
pub fn rein_in<A: Amount>(potentials: &mut [A], gap: A) {
    let large = A::MAX / A::from_i128(16);
    if potentials.iter().any(|&potential| potential <= -large || large <= potential) {
        close_gaps(potentials, gap);
    }
}

/// Moves the lowest potential to zero, and shrinks every wider gap between consecutive potentials to `gap`. If an arc's
/// cost is smaller than `gap` in magnitude, its reduced cost keeps its sign and gets no more negative.
pub fn close_gaps<A: Amount>(potentials: &mut [A], gap: A) {
    let mut ascending: Vec<(A, u32)> = potentials.iter().copied().zip(0..).collect();
    ascending.sort_unstable();
    let (mut old, mut new) = (ascending.first().map_or(A::ZERO, |lowest| lowest.0), A::ZERO);
    for (potential, vertex) in ascending {
        new += A::from_i128(potential.to_i128().saturating_sub(old.to_i128()).min(gap.to_i128()));
        (old, potentials[vertex as usize]) = (potential, new);
    }
}

/// The factor by which scaling engines multiply costs. It is `n + 1`, so that an error of one on each arc of a cycle
/// adds up to less than one original unit, or smaller if that could overflow.
pub fn magnification<A: Amount>(problem: CostProblem<A>) -> A {
    let vertices = A::from_i128(problem.supply.len() as i128 + 1);
    let room = A::MAX / A::from_i128(64) / vertices / largest_cost(problem).max(A::ONE);
    vertices.min(room).max(A::ONE)
}

/// Divides the potentials by `factor`, and rounds. A reduced cost of −1 stays negative only if a rounding threshold
/// falls between the arc's ends, so the threshold goes at the remainder that the fewest potentials have. If `factor` is
/// above `n`, there is a remainder that none has.
pub fn demagnify<A: Amount>(potentials: &mut [A], factor: A) {
    let least = potentials.iter().copied().min().unwrap_or_default();
    let mut count = vec![0_u32; factor.to_i128() as usize];
    for potential in potentials.iter_mut() {
        *potential -= least;
        count[(*potential - *potential / factor * factor).to_i128() as usize] += 1;
    }
    let rarest = (0..count.len()).min_by_key(|&remainder| count[remainder]).unwrap_or(0);
    let shift = factor - A::from_i128(rarest as i128);
    potentials.iter_mut().for_each(|potential| *potential = (*potential + shift) / factor);
}

/// Replaces optimal potentials by the highest optimal ones that are not above zero. These have the
/// narrowest range, so an unused arc of huge cost leaves no trace in them.
/// Capacities of `unbounded_from` or more count as unbounded. Dijkstra's algorithm, O(m log m).
pub fn flatten<A: Amount>(
    problem: CostProblem<A>,
    unbounded_from: A,
    flow: &[A],
    potentials: &mut [A],
    control: &Control,
) -> Result<()> {
    let CostProblem { tails, heads, capacity, .. } = problem;
    let ends = |side: usize| [heads[side / 2], tails[side / 2]][side % 2];
    let sides = Groups::new(potentials.len(), 2 * flow.len(), ends, |side| side as u32, control)?;
    let mut rise: Vec<A> = potentials.iter().map(|&potential| -potential).collect();
    let mut heap: BinaryHeap<_> = rise.iter().copied().zip(0_u32..).map(Reverse).collect();
    let mut pulse = control.pulse();
    while let Some(Reverse((reached, vertex))) = heap.pop() {
        pulse.add(16)?;
        for &side in if reached == rise[vertex as usize] { sides.of(vertex) } else { &[] } {
            let (arc, other) = (side as usize / 2, ends(side as usize ^ 1));
            let (open, length) = match (side % 2, reduced_cost(problem, potentials, arc)) {
                (0, reduced) => (flow[arc] < capacity[arc] || capacity[arc] >= unbounded_from, reduced),
                (_, reduced) => (flow[arc] > A::ZERO, -reduced),
            };
            // A negative length means that the engine was wrong. It is skipped here, so that the proof fails.
            if open && length >= A::ZERO && reached + length < rise[other as usize] {
                rise[other as usize] = reached + length;
                heap.push(Reverse((reached + length, other)));
            }
            pulse.add(1)?;
        }
    }
    potentials.iter_mut().zip(rise).for_each(|(potential, rise)| *potential += rise);
    Ok(())
}
