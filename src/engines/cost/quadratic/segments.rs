//! One round of the finish for quadratic costs: the cheapest circulation on straight segments of the parabolas.

use super::NearOptimum;
use crate::base::control::{Control, Footprint};
use crate::engines::cost::finish::finish;
use crate::engines::cost::potentials::flatten;
use crate::numbers::Total;
use crate::numbers::units::BinaryUnit;
use crate::scale::CostProblem;
use crate::scale::cost::QuadraticProblem;
use crate::{Result, refuse};

/// On each side of an arc's flow.
pub const SEGMENTS: i128 = 2;
/// The binary digits of a cost times the number of vertices.
const COST_BITS: u32 = 118;

/// The ways to change a flow, as arcs with linear costs.
#[derive(Default)]
pub struct Segments {
    tails: Vec<u32>,
    heads: Vec<u32>,
    capacity: Vec<i128>,
    slope: Vec<f64>,
    /// The arc that each changes, and by what sign.
    origin: Vec<(u32, i8)>,
}

impl Segments {
    pub fn new(problem: &QuadraticProblem, flow: &[i128], width: i128, control: &Control) -> Result<Self> {
        Footprint::SEGMENTS.require(problem.supply.len(), flow.len())?;
        let mut all = Self::default();
        let mut pulse = control.pulse();
        for (arc, &count) in flow.iter().enumerate() {
            pulse.add(8)?;
            let ends = [problem.tails[arc], problem.heads[arc]];
            let quadratic = problem.quadratic[arc];
            for (sign, room, [tail, head]) in
                [(1, problem.capacity[arc] - count, ends), (-1, count, [ends[1], ends[0]])]
            {
                let width = if quadratic > 0.0 { width } else { room };
                for start in (0..SEGMENTS).map(|segment| segment * width).take_while(|&start| start < room) {
                    let length = width.min(room - start);
                    let twice_middle = 2 * count + i128::from(sign) * (2 * start + length);
                    all.tails.push(tail);
                    all.heads.push(head);
                    all.capacity.push(length);
                    all.slope.push(f64::from(sign) * (problem.cost[arc] + quadratic * problem.amount(twice_middle)));
                    all.origin.push((arc as u32, sign));
                }
            }
        }
        Ok(all)
    }

    /// Adds their cheapest circulation to the flow, and takes its potentials. Returns the longest move of a quadratic arc.
    pub fn improve(
        self,
        problem: &QuadraticProblem,
        found: &mut NearOptimum,
        allowed_gap: f64,
        control: &Control,
    ) -> Result<i128> {
        let n = problem.supply.len();
        let steepest = self.slope.iter().fold(0.0, |steepest, slope| slope.abs().max(steepest));
        if !(steepest * n as f64).is_finite() {
            refuse!("the costs along a path add up to more than a float64 can hold");
        }
        // Digits that could not change the gap would only make the solve slower.
        let negligible = allowed_gap / 16.0 / problem.amount(problem.capacity.iter().sum());
        let finest = BinaryUnit::holding(steepest, COST_BITS - (n + 1).ilog2());
        let unit = if negligible.is_normal() { finest.max(BinaryUnit::holding(negligible, 1)) } else { finest };
        // Rounding up makes no cycle negative that is not. But taking flow off an arc must still pay, however little it costs.
        let whole = |(&slope, &(_, sign)): (&f64, &(u32, i8))| {
            unit.up(Total::Float(slope)).min(if sign < 0 && slope < 0.0 { -1 } else { i128::MAX })
        };
        let cost: Vec<i128> = self.slope.iter().zip(&self.origin).map(whole).collect();
        let circulation = CostProblem {
            tails: &self.tails,
            heads: &self.heads,
            capacity: &self.capacity,
            cost: &cost,
            supply: &vec![0; n],
        };
        let mut changes = vec![0; cost.len()];
        let mut potentials: Vec<i128> =
            found.potentials.iter().map(|&potential| unit.down(Total::Float(potential))).collect();
        finish(circulation, &mut changes, &mut potentials, control)?;
        flatten(circulation, i128::MAX, &changes, &mut potentials, control)?;
        // Floats have the most digits to spare near zero, so the busiest arc is put there.
        let busiest = (0..found.flow.len()).max_by_key(|&arc| found.flow[arc]);
        let origin = busiest.map_or(0, |arc| potentials[problem.tails[arc] as usize]);
        found.potentials = potentials.into_iter().map(|potential| unit.float((potential - origin) as f64)).collect();
        let mut farthest = 0;
        let mut changes = changes.into_iter();
        for own in self.origin.chunk_by(|a, b| a.0 == b.0) {
            let arc = own[0].0 as usize;
            let change: i128 = own.iter().zip(&mut changes).map(|(&(_, sign), change)| i128::from(sign) * change).sum();
            found.flow[arc] += change;
            farthest = if problem.quadratic[arc] > 0.0 { change.abs().max(farthest) } else { farthest };
        }
        Ok(farthest)
    }
}
