//! A minimum cut of a grid, with no adjacency.
//!
//! Threads solve slabs of cells apart. Then neighbouring slabs are joined, and their forests go on growing from the
//! seams (Liu and Sun, "Parallel graph-cuts by adaptive bottom-up merging", 2010).

mod slab;
mod start;

use std::ops::Range;

use slab::{Cell, Slab};

use super::Side;
use super::forests::{Credit, Forests, Terrain};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::graph::ties::RUN;
use crate::numbers::Amount;
use crate::policy::{Budgeted, GaveUp, GridSearch};
use crate::scale::grid::GridScale;

/// Credit lasts for this many passes' worth of work, which is far more than images need.
const CREDIT_PASSES: usize = 256;

/// Writes an earlier flow of the lane from a cell on.
pub type EarlierFlow<'a, A> = &'a (dyn Fn(usize, usize, &mut [A]) + Sync);

pub struct FilledCut<A> {
    /// An amount for each cell, lane after lane.
    pub flow: Vec<A>,
    pub source_side: Vec<bool>,
}

/// Fills a minimum cut.
pub fn cut<A: Amount>(
    scale: &GridScale,
    earlier: Option<EarlierFlow<A>>,
    search: GridSearch,
    side: Side,
    control: &Control,
) -> Result<Budgeted<FilledCut<A>>> {
    let n = scale.n();
    let width = 2 * scale.strides.len();
    let slabs = search.slabs;
    let mut grid = Residual { scale, cells: bytemuck::zeroed_vec(n), rooms: bytemuck::zeroed_vec(n * width) };
    let mut ranges: Vec<_> = (0..slabs).map(|slab| n * slab / slabs..n * (slab + 1) / slabs).collect();
    let mut signs = vec![0; n];
    let load = |_: &mut (), (mut slab, signs): (Slab<A>, _)| slab.load(scale, earlier, signs, &mut control.pulse());
    let loaded = control.share_out(grid.slabs(&ranges).into_iter().zip(split_mut(&mut signs, &ranges)), || (), load)?;
    // No path carries more than the largest excess or deficit, however wide its arcs are.
    let mut strongest = loaded.iter().map(|slab| slab.strongest).fold(A::ONE, A::max);
    let mut whole = Slab::new(0, &mut grid.cells, &mut grid.rooms, &scale.strides);
    for (cell, amount) in loaded.into_iter().flat_map(|slab| slab.arrivals) {
        let excess = whole.add_excess(cell, amount, &mut signs);
        strongest = strongest.max(excess).max(-excess);
    }
    let mut unplanted = split_mut(&mut signs, &ranges).into_iter();

    let (rounds, mut fronts) = (slabs.next_power_of_two().ilog2() as usize + 1, Vec::new());
    for round in 1..=rounds {
        let mut halves = std::mem::take(&mut fronts).into_iter();
        let jobs: Vec<_> = grid
            .slabs(&ranges)
            .into_iter()
            .map(|slab| (slab, unplanted.next(), [halves.next(), halves.next()]))
            .collect();
        let solve = |_: &mut (), (mut slab, signs, halves): (Slab<A>, Option<_>, [Option<_>; 2])| {
            let fronts = match halves {
                [Some(lower), Some(upper)] => slab.join(lower, upper),
                [Some((only, _)), None] => only,
                _ => slab.plant(signs.expect("the first round has them"), &mut control.pulse())?,
            };
            let (size, credit) = (slab.n(), Credit::new(strongest, CREDIT_PASSES * slab.rooms.len()));
            let (budget, long_paths) = search.limits(slab.rooms.len() + slab.cells.len());
            let mut forests = Forests::new(slab, fronts, credit, control.pulse());
            if forests.route(budget, long_paths)?.is_err() {
                return Ok(None);
            }
            forests.complete(side == Side::Smallest)?;
            Ok(Some((forests.into_parts().1, size)))
        };
        let Some(grown) = control.share_out(jobs, || (), solve)?.into_iter().collect() else { return Ok(Err(GaveUp)) };
        fronts = grown;
        control.show(round, "round", || round as f64 / rounds as f64)?;
        ranges = ranges.chunks(2).map(|pair| pair[0].start..pair[pair.len() - 1].end).collect();
    }
    grid.into_answer(side, control).map(Ok)
}

struct Residual<'a, A> {
    scale: &'a GridScale<'a>,
    cells: Vec<Cell<A>>,
    rooms: Vec<A>,
}

impl<A: Amount> Residual<'_, A> {
    fn slabs(&mut self, ranges: &[Range<usize>]) -> Vec<Slab<'_, A>> {
        let width = 2 * self.scale.strides.len();
        let spans: Vec<_> = ranges.iter().map(|range| range.start * width..range.end * width).collect();
        let parts = split_mut(&mut self.cells, ranges).into_iter().zip(split_mut(&mut self.rooms, &spans)).zip(ranges);
        parts.map(|((cells, rooms), range)| Slab::new(range.start, cells, rooms, &self.scale.strides)).collect()
    }

    fn into_answer(self, side: Side, control: &Control) -> Result<FilledCut<A>> {
        let Self { scale, cells, rooms } = self;
        let (n, lanes, least) = (cells.len(), scale.strides.len(), i32::from(side == Side::Smallest));
        let source_side = control.collect(n, |cell| cells[cell].node.label >= least);
        drop(cells);
        let (mut flow, ranges) = (bytemuck::zeroed_vec(n * lanes), control.ranges(n));
        let mut parts: Vec<Vec<&mut [A]>> = ranges.iter().map(|_| Vec::new()).collect();
        for lane in flow.chunks_mut(n.max(1)) {
            parts.iter_mut().zip(split_mut(lane, &ranges)).for_each(|(part, piece)| part.push(piece));
        }
        control.try_each(parts.into_iter().zip(&ranges), |(mut part, range)| {
            let (mut back, mut pulse) = ([A::ZERO; RUN], control.pulse());
            for start in range.clone().step_by(RUN) {
                let len = RUN.min(range.end - start);
                for (lane, flow) in part.iter_mut().enumerate() {
                    let (flow, rooms) = (&mut flow[start - range.start..][..len], &rooms[2 * (start * lanes + lane)..]);
                    let rooms = rooms.as_chunks().0.iter().step_by(lanes);
                    if scale.is_directed() {
                        scale.capacities(lane, start, flow, &mut back[..len]);
                        flow.iter_mut().zip(rooms).for_each(|(amount, &[up, _])| *amount -= up);
                    } else {
                        flow.iter_mut()
                            .zip(rooms)
                            .for_each(|(amount, &[up, back])| *amount = (back - up) / (A::ONE + A::ONE));
                    }
                }
                pulse.add(RUN * lanes)?;
            }
            Ok(())
        })?;
        Ok(FilledCut { flow, source_side })
    }
}
