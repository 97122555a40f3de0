//! Proves a cut of a grid minimum.
//!
//! Let each cell gain its pull towards the source and its net inflow. Up to one constant, a cut costs the room that the
//! flow leaves across it, the gains outside it and the losses inside. So a cut with none of the three is minimum.

use std::ops::Range;

use crate::base::control::Control;
use crate::base::flags::for_each_difference;
use crate::base::processor::in_vectors;
use crate::graph::ties::RUN;
use crate::numbers::Amount;
use crate::scale::grid::GridScale;
use crate::{Error, Result};

/// `flow` has an amount for each cell, lane after lane. Returns the cut's capacity, beyond the lesser of each cell's ties.
pub fn minimum_cut<A: Amount>(scale: &GridScale, flow: &[A], source_side: &[bool], control: &Control) -> Result<i128> {
    if source_side.len() != scale.n() || flow.len() != scale.n() * scale.strides.len() {
        return Err(Error::Unproved("the flow or the cut has the wrong length".into()));
    }
    let parts = control.map(control.ranges(scale.n()), |part| {
        let (mut capacity, mut pulse) = (0, control.pulse());
        for start in part.clone().step_by(RUN) {
            capacity += in_vectors!(tight_run(scale, flow, source_side, start..part.end.min(start + RUN)))?;
            pulse.add(RUN * (1 + scale.strides.len()))?;
        }
        Ok(capacity)
    });
    parts.into_iter().sum()
}

#[inline(always)]
fn tight_run<A: Amount>(scale: &GridScale, flow: &[A], side: &[bool], run: Range<usize>) -> Result<i128> {
    let fault = |what: &str| Err(Error::Unproved(format!("{what} among the cells {run:?}")));
    let [mut gain, mut up, mut back] = [[A::ZERO; RUN]; 3];
    let (gain, up, back) = (&mut gain[..run.len()], &mut up[..run.len()], &mut back[..run.len()]);
    let inside = &side[run.clone()];
    scale.pulls(run.start, gain);
    let is_against = |amount: A, inside: bool| (inside & (amount < A::ZERO)) | (!inside & (amount > A::ZERO));
    let mut capacity = 0;
    for (pulls, inside) in gain.chunks(32).zip(inside.chunks(32)) {
        let paid = |(&pull, &inside): (&A, &bool)| if inside { -pull } else { pull }.max(A::ZERO);
        let paid = pulls.iter().zip(inside).map(paid);
        if paid.clone().fold(A::ZERO, A::max) > A::ZERO {
            capacity += paid.map(A::to_i128).sum::<i128>();
        }
    }
    for (lane, (&stride, flow)) in scale.strides.iter().zip(flow.chunks(scale.n())).enumerate() {
        scale.capacities(lane, run.start, up, back);
        let arcs = flow[run.clone()].iter().zip(&*up).zip(&*back);
        if arcs.fold(false, |any, ((&amount, &up), &back)| any | (amount > up) | (amount < -back)) {
            return fault("a flow is outside its bounds");
        }
        let beyond = &side[(run.start + stride).min(side.len())..];
        let mut is_full = true;
        for_each_difference(inside, beyond, |at| {
            let amount = flow[run.start + at];
            is_full &= amount == if inside[at] { up[at] } else { -back[at] };
            capacity += amount.to_i128().abs();
        });
        if !is_full {
            return fault("an arc has room to cross the cut");
        }
        gain.iter_mut().zip(&flow[run.clone()]).for_each(|(gain, &amount)| *gain -= amount);
        let (first, arriving) = (stride.saturating_sub(run.start), &flow[run.start.saturating_sub(stride)..]);
        gain[first.min(run.len())..].iter_mut().zip(arriving).for_each(|(gain, &amount)| *gain += amount);
    }
    match gain.iter().zip(inside).fold(false, |any, (&gain, &inside)| any | is_against(gain, inside)) {
        true => fault("a cell is on the wrong side of the cut"),
        false => Ok(capacity),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Grid, GridData, Ties};

    #[test]
    fn rejects_a_spoiled_flow_or_cut() {
        let control = &Control::default();
        let data = GridData { capacity: Some(vec![vec![3, 2, 9].into()]), ..GridData::default() };
        let grid = Grid::new(vec![3], vec![vec![1]], None, false, data, control).unwrap();
        let ties = Ties { source: vec![4, 0, 1].into(), sink: vec![0, 0, 6].into() };
        let scale = GridScale::new(&grid, &ties, ties.measure(3, &|_| String::new(), control).unwrap(), None, None);
        let verdict = |flow: [i32; 3], side: [u8; 3]| match minimum_cut(&scale, &flow, &side.map(|x| x == 1), control) {
            Ok(capacity) => capacity.to_string(),
            Err(error) => error.to_string(),
        };
        assert_eq!(verdict([2, 2, 0], [1, 1, 0]), "2");
        assert!(verdict([3, 3, 0], [1, 0, 0]).contains("outside its bounds"));
        assert!(verdict([2, 2, 1], [1, 1, 0]).contains("outside its bounds"));
        assert!(verdict([2, 2, 0], [1, 0, 0]).contains("has room"));
        assert!(verdict([3, 2, 0], [1, 0, 0]).contains("wrong side"));
        assert!(verdict([2, 2, 0], [1, 1, 1]).contains("wrong side"));
    }
}
