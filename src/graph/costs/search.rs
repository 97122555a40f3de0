//! Finds the pairs whose cost plus their column's potential is below a bar.
//!
//! It rules the others out by boxes or by quick bounds where the costs have those, and otherwise reads them.

use std::ops::Range;

use super::boxes::{Boxes, LEAF};
use super::points::Points;
use super::sphere::CHORD_ERROR;
use super::{PairCosts, Source, TILE};
use crate::Result;
use crate::base::control::{Control, Pulse};
use crate::base::processor::in_vectors;

/// So many rows are bounded at once.
const BAND: usize = 128;
/// So many sums are compared with the bar at once.
const RUN: usize = 32;

/// What one row is looking for.
pub trait Seeker {
    type Found: Send;
    /// Whether any few pairs will do. Rows then start far apart, so that they do not all take the same columns.
    const TAKES_ANY: bool = false;

    /// It never rises. Minus infinity ends the row's search.
    fn bar(&self) -> f64;
    /// An allowed pair whose `sum` of cost and potential is below the bar.
    fn offer(&mut self, col: usize, cost: f64, sum: f64);
    fn report(self, found: &mut Vec<Self::Found>);
}

/// The least sum, or the first bar if none is below that.
struct LeastSum(f64);

impl Seeker for LeastSum {
    type Found = f64;

    #[inline(always)]
    fn bar(&self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn offer(&mut self, _: usize, _: f64, sum: f64) {
        self.0 = sum;
    }

    fn report(self, found: &mut Vec<f64>) {
        found.push(self.0);
    }
}

impl PairCosts<'_> {
    /// Whether a search is much quicker than reading all pairs.
    pub(crate) fn is_searched(&self) -> bool {
        self.boxes.is_some() || matches!(self.source, Source::Vectors(_) | Source::Sphere(_))
    }

    /// For each row, the least of its `ceiling` and all its `cost + col_potentials`.
    pub(crate) fn least_sums(
        &self,
        col_potentials: &[f64],
        ceiling: impl Fn(usize) -> f64 + Sync,
        control: &Control,
    ) -> Result<Vec<f64>> {
        self.search(col_potentials, |row| Some(LeastSum(ceiling(row))), control)
    }

    /// What the `seeker` of each row reports, in the order of the rows.
    pub(crate) fn search<S: Seeker>(
        &self,
        col_potentials: &[f64],
        seeker: impl Fn(usize) -> Option<S> + Sync,
        control: &Control,
    ) -> Result<Vec<S::Found>> {
        let search = Search { costs: self, col_potentials };
        let in_boxes = self.column_boxes(control)?.map(|boxes| InBoxes::new(search, boxes));
        let shares = self.in_shares(control, |rows| {
            let mut found = Vec::new();
            let mut pulse = control.pulse();
            let mut seekers = Vec::with_capacity(BAND.min(rows.len()));
            let mut block = Vec::new();
            for start in rows.clone().step_by(BAND) {
                let band = start..rows.end.min(start + BAND);
                seekers.extend(band.clone().filter_map(|row| Some((row, seeker(row)?))));
                in_vectors!(match (&in_boxes, &self.source) {
                    (Some(in_boxes), _) => in_boxes.search(&mut seekers, &mut pulse),
                    (None, Source::Vectors(_) | Source::Sphere(_)) => {
                        search.by_bounds(band, &mut seekers, &mut block, &mut pulse)
                    }
                    (None, _) => search.by_reading(&mut seekers, &mut pulse),
                })?;
                seekers.drain(..).for_each(|(_, seeker)| seeker.report(&mut found));
            }
            Ok(found)
        })?;
        Ok(shares.into_iter().flatten().collect())
    }
}

/// Where among `count` places a row starts. Any run of rows is spread evenly.
fn start_of(row: usize, count: usize) -> usize {
    ((u64::from((row as u32).wrapping_mul(0x9E37_79B9)) * count as u64) >> 32) as usize
}

#[derive(Clone, Copy)]
struct Search<'a> {
    costs: &'a PairCosts<'a>,
    col_potentials: &'a [f64],
}

impl Search<'_> {
    #[inline(always)]
    fn by_reading<S: Seeker>(self, seekers: &mut [(usize, S)], pulse: &mut Pulse) -> Result<()> {
        let cols = self.col_potentials.len();
        let piece = if S::TAKES_ANY { RUN } else { TILE };
        let mut room = [0.0; TILE];
        for (row, seeker) in seekers {
            let first = if S::TAKES_ANY { start_of(*row, cols) } else { 0 };
            let pieces = |all: Range<usize>| all.clone().step_by(piece).map(move |at| at..all.end.min(at + piece));
            for piece in pieces(first..cols).chain(pieces(0..first)) {
                if seeker.bar() == f64::NEG_INFINITY {
                    break;
                }
                pulse.add(piece.len() * self.costs.pair_work())?;
                let line = self.costs.line(*row, piece.clone(), &mut room);
                offer_below(seeker, line, &self.col_potentials[piece.clone()], |at| (piece.start + at, line[at]));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn by_bounds<S: Seeker>(
        self,
        band: Range<usize>,
        seekers: &mut [(usize, S)],
        block: &mut Vec<f64>,
        pulse: &mut Pulse,
    ) -> Result<()> {
        let costs = self.costs;
        let side = if costs.is_negated { 1.0 } else { -1.0 };
        let tiles = Vec::from_iter(costs.tiles());
        let (later, first) = tiles.split_at(if S::TAKES_ANY { start_of(band.start / BAND, tiles.len()) } else { 0 });
        for tile in first.iter().chain(later) {
            if seekers.iter().all(|(_, seeker)| seeker.bar() == f64::NEG_INFINITY) {
                break;
            }
            pulse.add(band.len() * tile.len() * costs.pair_work())?;
            block.resize(band.len() * tile.len(), 0.0);
            match &costs.source {
                Source::Vectors(vectors) => vectors.bounds(band.clone(), tile.clone(), side, block),
                Source::Sphere(sphere) => sphere.bounds(band.clone(), tile.clone(), side, block),
                _ => unreachable!("no other costs have bounds"),
            }
            if costs.is_negated {
                block.iter_mut().for_each(|bound| *bound = -*bound);
            } else {
                costs.to_costs(block);
            }
            for (row, seeker) in seekers.iter_mut() {
                let bounds = &block[(*row - band.start) * tile.len()..][..tile.len()];
                let split = if S::TAKES_ANY { start_of(*row, tile.len()) } else { 0 };
                for part in [split..tile.len(), 0..split] {
                    let start = tile.start + part.start;
                    let measure = |at: usize| (start + at, costs.unless_hidden(*row, start + at));
                    offer_below(seeker, &bounds[part.clone()], &self.col_potentials[start..][..part.len()], measure);
                }
            }
        }
        Ok(())
    }
}

/// Offers the pairs whose `bounds` do not rule them out. `measure` gives the column and the cost at a place.
#[inline(always)]
fn offer_below(seeker: &mut impl Seeker, bounds: &[f64], potentials: &[f64], measure: impl Fn(usize) -> (usize, f64)) {
    for (run, (bounds, potentials)) in bounds.chunks(RUN).zip(potentials.chunks(RUN)).enumerate() {
        let bar = seeker.bar();
        let mut below = 0u32;
        for (at, (bound, potential)) in bounds.iter().zip(potentials).enumerate() {
            below |= u32::from(bound + potential < bar) << at;
        }
        while below != 0 {
            let at = below.trailing_zeros() as usize;
            below &= below - 1;
            if bounds[at] + potentials[at] < seeker.bar() {
                let (col, cost) = measure(run * RUN + at);
                if cost + potentials[at] < seeker.bar() {
                    seeker.offer(col, cost, cost + potentials[at]);
                }
            }
        }
    }
}

struct InBoxes<'a> {
    costs: &'a PairCosts<'a>,
    boxes: &'a Boxes,
    /// With the columns in the boxes' order, as their potentials are.
    points: Points,
    potentials: Vec<f64>,
    least_potentials: Vec<f64>,
}

impl<'a> InBoxes<'a> {
    fn new(search: Search<'a>, boxes: &'a Boxes) -> Self {
        let potentials = Vec::from_iter(boxes.order.iter().map(|&col| search.col_potentials[col as usize]));
        let points = boxes.seen_from(search.costs.source.in_space().expect("the boxes were built from them"));
        Self { costs: search.costs, boxes, points, least_potentials: boxes.least_in_each(&potentials), potentials }
    }

    /// No pair at this `distance` or more costs less. On a sphere the distance is a chord.
    #[inline(always)]
    fn least_cost(&self, distance: f64) -> f64 {
        let distance = if matches!(self.costs.source, Source::Sphere(_)) { distance - CHORD_ERROR } else { distance };
        match self.costs.is_negated {
            _ if distance > self.costs.within => f64::INFINITY,
            true => -self.costs.within,
            false => distance,
        }
    }

    #[inline(always)]
    fn search<S: Seeker>(&self, seekers: &mut [(usize, S)], pulse: &mut Pulse) -> Result<()> {
        let Self { costs, boxes, .. } = *self;
        let is_plain = matches!(costs.source, Source::Points(_)) && !costs.is_negated && costs.hidden.is_none();
        let mut stack = Vec::with_capacity(64);
        let mut room = [0.0; LEAF];
        for (row, seeker) in seekers {
            let row = *row;
            let mut choices = start_of(row, u32::MAX as usize) as u32;
            stack.push((Boxes::ROOT, f64::MIN));
            while let Some((index, bound)) = stack.pop() {
                if bound >= seeker.bar() {
                    continue;
                }
                if !boxes.is_leaf(index) {
                    let with_bound = |half| {
                        (half, self.least_cost(boxes.distance(&self.points, row, half)) + self.least_potentials[half])
                    };
                    let [low, high] = [with_bound(2 * index), with_bound(2 * index + 1)];
                    choices = choices.rotate_left(u32::from(low.1.max(high.1) < f64::INFINITY));
                    let low_is_first = if S::TAKES_ANY { choices & 1 == 0 } else { low.1 <= high.1 };
                    stack.extend(if low_is_first { [high, low] } else { [low, high] });
                    continue;
                }
                let run = boxes.run(index);
                let line = &mut room[..run.len()];
                pulse.add(4 * LEAF)?;
                self.points.write_line(row, run.start, line);
                line.iter_mut().for_each(|distance| *distance = self.least_cost(*distance));
                let split = if S::TAKES_ANY { (choices >> 8) as usize % run.len().max(1) } else { 0 };
                for part in [split..run.len(), 0..split] {
                    let start = run.start + part.start;
                    let bounds = &line[part];
                    let measure = |at: usize| {
                        let col = boxes.order[start + at] as usize;
                        (col, if is_plain { bounds[at] } else { costs.unless_hidden(row, col) })
                    };
                    offer_below(seeker, bounds, &self.potentials[start..][..bounds.len()], measure);
                }
            }
            pulse.add(LEAF)?;
        }
        Ok(())
    }
}
