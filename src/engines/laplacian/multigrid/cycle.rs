//! The K-cycle: smooth, correct by the next level, and smooth again. A level that is small enough does that twice, as two
//! steps of conjugate gradients.

use std::ops::Range;

use super::coarsest::Coarsest;
use super::column::Eight;
use super::rows::Rows;
use super::sweeps::dot;
use crate::Result;
use crate::base::control::{Control, split_mut};

/// If less than this share of the second direction's energy is new, it is round-off.
const LEAST_NOVELTY: f64 = 1e-4;

/// One piece's matrix and vectors, by row.
pub struct Share {
    pub rows: Rows,
    supply: Vec<Eight>,
    potentials: Vec<Eight>,
    /// The first of two visits' potentials, and the matrix times them.
    first: Vec<Eight>,
    product: Vec<Eight>,
}

/// One end of an edge between pieces.
#[derive(Clone, Copy)]
pub struct SeamEnd {
    pub share: u32,
    pub row: u32,
    /// Its vertex in the next level.
    pub aggregate: u32,
}

pub struct SeamEdge {
    pub ends: [SeamEnd; 2],
    pub weight: f32,
}

pub struct Level {
    pub shares: Vec<Share>,
    /// The vertices of each share, and their aggregates.
    pub vertices: Vec<Range<usize>>,
    pub aggregates: Vec<Range<usize>>,
    /// A sweep holds the other end of such an edge still. They are few, and one thread sees to them.
    pub seam: Vec<SeamEdge>,
    /// The next level's supply, and then its potentials.
    pub coarse: Vec<f32>,
    pub is_visited_twice: bool,
}

/// The inner products of a visit's potentials: with the supply, with their own product, and with the one before.
struct Measures {
    work: f64,
    energy: f64,
    overlap: f64,
}

impl Share {
    pub fn new(rows: Rows, is_visited_twice: bool) -> Self {
        let [first, product] = [(); 2].map(|()| if is_visited_twice { rows.zeros() } else { Vec::new() });
        Self { supply: rows.zeros(), potentials: rows.padded_zeros(), first, product, rows }
    }

    fn enter(&mut self, supply: &[f32]) {
        let by_row = self.supply.as_flattened_mut();
        self.rows.row.iter().zip(supply).for_each(|(&row, &amount)| by_row[row as usize] = amount);
    }

    fn leave(&self, potentials: &mut [f32]) {
        let by_row = self.potentials.as_flattened();
        self.rows.row.iter().zip(potentials).for_each(|(&row, potential)| *potential = by_row[row as usize]);
    }
}

/// Replaces a supply by an estimate of its potentials.
pub fn visit(levels: &mut [Level], coarsest: &mut Coarsest, vector: &mut [f32], control: &Control) -> Result<()> {
    let Some((level, later)) = levels.split_first_mut() else {
        coarsest.solve(vector);
        return Ok(());
    };
    let mut parts = split_mut(vector, &level.vertices);
    level.descend(&mut parts, |share, part| share.enter(part), control)?;
    visit(later, coarsest, &mut level.coarse, control)?;
    if !level.is_visited_twice {
        level.ascend(&mut parts, |share, part| share.leave(part), control)?;
        return Ok(());
    }
    let first = level.ascend_and_measure(&mut parts, control)?;
    let first_step = if first.energy > 0.0 { first.work / first.energy } else { 0.0 };
    let take_step = |share: &mut Share, _: &mut [f32]| {
        share.first.copy_from_slice(&share.potentials[..share.supply.len()]);
        combine(&mut share.supply, 1.0, &share.product, -first_step);
    };
    level.descend(&mut parts, take_step, control)?;
    visit(later, coarsest, &mut level.coarse, control)?;
    let second = level.ascend_and_measure(&mut parts, control)?;
    let new_energy = second.energy - second.overlap * second.overlap / first.energy;
    let mut steps = [first_step, 0.0];
    if new_energy > LEAST_NOVELTY * second.energy {
        steps[1] = second.work / new_energy;
        steps[0] -= steps[1] * second.overlap / first.energy;
    }
    control.map(level.shares.iter_mut().zip(parts), |(share, part)| {
        combine(&mut share.potentials, steps[1], &share.first, steps[0]);
        share.leave(part);
    });
    Ok(())
}

fn combine(own: &mut [Eight], kept: f64, other: &[Eight], added: f64) {
    let entries = own.as_flattened_mut().iter_mut().zip(other.as_flattened());
    entries.for_each(|(own, other)| *own = kept as f32 * *own + added as f32 * other);
}

impl Level {
    fn potential(&self, end: SeamEnd) -> f32 {
        self.shares[end.share as usize].potentials.as_flattened()[end.row as usize]
    }

    fn supply(&mut self, end: SeamEnd) -> &mut f32 {
        &mut self.shares[end.share as usize].supply.as_flattened_mut()[end.row as usize]
    }

    /// Each share does `before`, and sweeps from zero. The next level gets the residual.
    fn descend(
        &mut self,
        parts: &mut [&mut [f32]],
        before: impl Fn(&mut Share, &mut [f32]) + Sync,
        control: &Control,
    ) -> Result<()> {
        let coarse = split_mut(&mut self.coarse, &self.aggregates);
        control.map(self.shares.iter_mut().zip(parts).zip(coarse), |((share, part), coarse)| {
            before(share, part);
            share.rows.descend(&share.supply, &mut share.potentials, coarse);
        });
        for &SeamEdge { ends: [from, to], weight } in &self.seam {
            let flow = weight * (self.potential(from) - self.potential(to));
            self.coarse[from.aggregate as usize] -= flow;
            self.coarse[to.aggregate as usize] += flow;
        }
        control.pulse().add(self.coarse.len())
    }

    /// Each share takes the next level's potentials, sweeps back, and does `after`. Meanwhile the seam's flows are part of
    /// its supply. Returns what `after` finds, and the inner product of those flows with the new potentials.
    fn ascend<R: Send>(
        &mut self,
        parts: &mut [&mut [f32]],
        after: impl Fn(&mut Share, &mut [f32]) -> R + Sync,
        control: &Control,
    ) -> Result<(Vec<R>, f64)> {
        let mut supplies = Vec::with_capacity(2 * self.seam.len());
        for index in 0..self.seam.len() {
            let SeamEdge { ends, weight } = self.seam[index];
            let [from, to] = ends.map(|end| self.potential(end) + self.coarse[end.aggregate as usize]);
            for (end, inflow) in ends.into_iter().zip([weight * (to - from), weight * (from - to)]) {
                supplies.push((end, *self.supply(end)));
                *self.supply(end) += inflow;
            }
        }
        let coarse = self.aggregates.iter().map(|range| &self.coarse[range.clone()]);
        let found = control.map(self.shares.iter_mut().zip(parts).zip(coarse), |((share, part), coarse)| {
            share.rows.ascend(&share.supply, &mut share.potentials, coarse);
            after(share, part)
        });
        let mut seam_work = 0.0;
        for (end, amount) in supplies.into_iter().rev() {
            seam_work += f64::from((std::mem::replace(self.supply(end), amount) - amount) * self.potential(end));
        }
        control.pulse().add(self.coarse.len())?;
        Ok((found, seam_work))
    }

    fn ascend_and_measure(&mut self, parts: &mut [&mut [f32]], control: &Control) -> Result<Measures> {
        let measure = |share: &mut Share, _: &mut [f32]| {
            let overlap = dot(&share.potentials, &share.product);
            let energy = share.rows.multiply(&share.potentials, &mut share.product);
            Measures { work: dot(&share.potentials, &share.supply), energy, overlap }
        };
        let (found, seam_work) = self.ascend(parts, measure, control)?;
        let sum = |term: fn(&Measures) -> f64| found.iter().map(term).sum::<f64>();
        let mut energy = sum(|own| own.energy);
        for &SeamEdge { ends, weight } in &self.seam {
            let drop = self.potential(ends[0]) - self.potential(ends[1]);
            energy += f64::from(weight * drop * drop);
            for (end, outflow) in ends.into_iter().zip([weight * drop, -weight * drop]) {
                self.shares[end.share as usize].product.as_flattened_mut()[end.row as usize] += outflow;
            }
        }
        Ok(Measures { work: sum(|own| own.work) - seam_work, energy, overlap: sum(|own| own.overlap) })
    }
}
