//! Rounds the potentials to whole numbers, at the best of 64 shifts, all tried in one pass over the variables. For a
//! maximum flow the whole potentials describe a cut.

use super::path::LongStepPath;
use super::point::{Variable, until_stopped};
use crate::base::control::Control;
use crate::base::processor::vectorised;

const SHIFTS: usize = 64;

/// The shift for which `floor(potentials + shift)` leaves the smallest duality gap with the flow, and that gap. No
/// arc adds more than `most` to it.
pub fn best_rounding<V: Variable>(path: &LongStepPath<V>, most: f64, control: &Control) -> (f64, f64) {
    // A potential's fractional part, and the index of the first shift at which it rounds up.
    let split = |potential: f64| {
        let fraction = potential - potential.floor();
        (fraction, SHIFTS - ((fraction * SHIFTS as f64) as usize).min(SHIFTS - 1))
    };
    let changes = control.map(path.point.shares(), |blocks| {
        let (mut base, mut change) = (0.0, [0.0; SHIFTS + 1]);
        vectorised(
            #[inline(always)]
            || {
                for block in until_stopped(blocks, control) {
                    for i in 0..block.len {
                        let [tail, head] = block.wires[i].ends(path.topology()).map(
                            #[inline(always)]
                            |end| split(path.potentials.get(end).copied().unwrap_or(0.0)),
                        );
                        let values = block.values(i);
                        let reduced = (values.reduced_cost + tail.0 - head.0).round_ties_even();
                        let gap = |reduced: f64| V::gap_at(values, reduced, most);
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
