//! How far a flow with quadratic costs is from the optimum, by the engines' own reckoning.

use crate::Result;
use crate::base::blocks::in_blocks_of;
use crate::base::control::Control;
use crate::numbers::duality::{Duality, Parabola, Resolution};
use crate::scale::cost::QuadraticProblem;

/// An arc's parabola, and its best move within its bounds.
#[inline]
pub fn at_arc(
    problem: &QuadraticProblem,
    flow: &[i128],
    potentials: &[f64],
    resolution: Resolution,
    arc: usize,
) -> (Parabola, f64) {
    let amount = problem.amount(flow[arc]);
    let ends = [problem.tails[arc], problem.heads[arc]].map(|end| potentials[end as usize]);
    let parabola = Parabola::new(problem.cost[arc], problem.quadratic[arc], amount, ends, resolution);
    (parabola, parabola.best_move(amount, problem.amount(problem.capacity[arc] - flow[arc])))
}

/// The gap means something only if the flow meets the supplies.
pub fn measure_gap(
    problem: &QuadraticProblem,
    flow: &[i128],
    potentials: &[f64],
    control: &Control,
) -> Result<Duality> {
    let resolution = problem.resolution(flow);
    let parts = control.map(control.ranges(flow.len()), |range| {
        let mut part = Duality::default();
        in_blocks_of(range, control, |block| {
            for arc in block {
                let (parabola, change) = at_arc(problem, flow, potentials, resolution, arc);
                part.add_cost(problem.cost[arc], problem.quadratic[arc], problem.amount(flow[arc]));
                part.gap += parabola.gain(change);
            }
        })
        .map(|()| part)
    });
    let start = Duality::of_constant(problem.base_cost);
    parts.into_iter().try_fold(start, |all, part| {
        let part = part?;
        Ok(Duality { cost: all.cost + part.cost, size: all.size + part.size, gap: all.gap + part.gap })
    })
}
