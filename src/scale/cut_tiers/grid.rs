//! The next tier of a grid's cut, found without listing the grid's arcs.

use std::ops::Range;

use super::{CutTier, TierBuilder, fraction, spread};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::flags::for_each_flag;
use crate::base::processor::in_vectors;
use crate::graph::ties::RUN;
use crate::numbers::Amount;
use crate::numbers::units::BinaryUnit;
use crate::scale::grid::GridScale;

/// The cells whose side may depend on digits below the unit.
pub struct UndecidedCells<'a, A> {
    scale: &'a GridScale<'a>,
    unit: BinaryUnit,
    flow: &'a [A],
    is_decided: Vec<bool>,
}

impl<'a, A: Amount> UndecidedCells<'a, A> {
    /// `None` if no such digits belong to an undecided cell.
    pub fn find(scale: &'a GridScale, flow: &'a [A], source_side: &[bool], control: &Control) -> Result<Option<Self>> {
        let Some(unit) = scale.exponent.map(BinaryUnit::of) else { return Ok(None) };
        let ranges = control.ranges(scale.n());
        let mut is_decided = vec![false; scale.n()];
        // For each lane, a bit if a cell decides the next one up it, and a bit if that one decides the cell.
        let mut decides = vec![0u32; scale.n()];
        let parts = split_mut(&mut is_decided, &ranges).into_iter().zip(split_mut(&mut decides, &ranges)).zip(&ranges);
        control.try_each(parts, |((is_decided, decides), range)| {
            let mut pulse = control.pulse();
            let runs = is_decided.chunks_mut(RUN).zip(decides.chunks_mut(RUN));
            for (start, (is_decided, decides)) in range.clone().step_by(RUN).zip(runs) {
                in_vectors!(mark_run(scale, flow, source_side, start, is_decided, decides));
                pulse.add(RUN * (1 + scale.strides.len()))?;
            }
            Ok(())
        })?;
        if are_all(&is_decided) {
            return Ok(None);
        }
        spread(&mut is_decided, control, |cell, decide| {
            for (lane, &stride) in scale.strides.iter().enumerate() {
                if decides[cell] >> (2 * lane) & 1 == 1 {
                    decide(cell + stride);
                }
                if cell >= stride && decides[cell - stride] >> (2 * lane + 1) & 1 == 1 {
                    decide(cell - stride);
                }
            }
        })?;
        let cells = Self { scale, unit, flow, is_decided };
        Ok(cells.have_fractions(control)?.then_some(cells))
    }

    pub fn count(&self) -> usize {
        let mut count = 0;
        for_each_flag(&self.is_decided, false, |_| count += 1);
        count
    }

    fn have_fractions(&self, control: &Control) -> Result<bool> {
        let mut pulse = control.pulse();
        let runs = self.is_decided.chunks(RUN).zip((0..).step_by(RUN)).filter(|(run, _)| !are_all(run));
        for cell in runs.flat_map(|(run, start)| start..start + run.len()).filter(|&cell| !self.is_decided[cell]) {
            pulse.add(16 * self.scale.strides.len())?;
            let capacities = self.scale.grid.layers().iter().flat_map(|layer| {
                let tails = [Some(cell), cell.checked_add_signed(-layer.stride).filter(|&tail| tail < self.scale.n())];
                tails.into_iter().flatten().map(|tail| layer.capacity.exact(tail).to_f64())
            });
            if capacities.chain([self.scale.ties.pull(cell)]).any(|amount| fraction(self.unit, amount) != 0.0) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn into_tier(self, source_side: &[bool], control: &Control) -> Result<Option<CutTier>> {
        let Self { scale, unit, flow, is_decided } = self;
        let n = scale.n();
        let mut tier = TierBuilder::new(&is_decided, source_side, unit, scale.margin());
        let [mut gains, mut up, mut back] = [[A::ZERO; RUN]; 3];
        let mut pulse = control.pulse();
        let all_decided = |cells: Range<usize>| are_all(&is_decided[cells.start.min(n)..cells.end.min(n)]);
        for run in (0..n).step_by(RUN).map(|start| start..n.min(start + RUN)) {
            pulse.add(RUN * (1 + scale.strides.len()))?;
            if !all_decided(run.clone()) {
                scale.gains(flow, run.start, &mut gains[..run.len()]);
                for (cell, gain) in run.clone().zip(&gains).filter(|&(cell, _)| !is_decided[cell]) {
                    tier.add_gain(cell, gain.to_i128())?;
                    tier.has_fractions |= tier.add_pull(cell, fraction(unit, scale.ties.pull(cell)))?;
                }
            }
            for (lane, &stride) in scale.strides.iter().enumerate() {
                if all_decided(run.clone()) && all_decided(run.start + stride..run.end + stride) {
                    continue;
                }
                scale.capacities(lane, run.start, &mut up[..run.len()], &mut back[..run.len()]);
                let is_open = |&cell: &usize| cell + stride < n && !(is_decided[cell] && is_decided[cell + stride]);
                for cell in run.clone().filter(is_open) {
                    let (at, amount) = (cell - run.start, flow[lane * n + cell]);
                    tier.add_rooms([cell, cell + stride], [up[at] - amount, back[at] + amount].map(A::to_i128))?;
                    for layer in scale.grid.layers().iter().filter(|layer| layer.stride.unsigned_abs() == stride) {
                        let ends = if layer.stride > 0 { [cell, cell + stride] } else { [cell + stride, cell] };
                        tier.add_fraction(ends, layer.capacity.exact(ends[0]).to_f64(), scale.grid.directed())?;
                    }
                }
            }
        }
        tier.build()
    }
}

/// Unlike `all`, this is vectorised.
fn are_all(flags: &[bool]) -> bool {
    flags.iter().fold(true, |all, &flag| all & flag)
}

/// Marks the cells from `start` on that their own gain decides, and the arcs that pass a decision on.
#[inline(always)]
fn mark_run<A: Amount>(
    scale: &GridScale,
    flow: &[A],
    source_side: &[bool],
    start: usize,
    is_decided: &mut [bool],
    decides: &mut [u32],
) {
    let margin = A::from_i128(scale.margin().min(A::MAX.to_i128()));
    let [mut gains, mut up, mut back] = [[A::ZERO; RUN]; 3];
    let len = is_decided.len();
    // A fresh page that is read before it is written is faulted in twice.
    decides.fill(0);
    scale.gains(flow, start, &mut gains[..len]);
    is_decided.iter_mut().zip(&gains).for_each(|(is_decided, &gain)| *is_decided = gain.max(-gain) > margin);
    for (lane, &stride) in scale.strides.iter().enumerate() {
        scale.capacities(lane, start, &mut up[..len], &mut back[..len]);
        let sides = source_side[start..].iter().zip(&source_side[(start + stride).min(scale.n())..]);
        let arcs = flow[lane * scale.n() + start..].iter().zip(up.iter().zip(&back));
        for (bits, ((&inside, &beyond), (&amount, (&up, &back)))) in decides.iter_mut().zip(sides.zip(arcs)) {
            let [up, back] = [up - amount, back + amount].map(|room| u32::from((room > margin) & (inside == beyond)));
            *bits |= if inside { up | back << 1 } else { back | up << 1 } << (2 * lane);
        }
    }
}
