//! A minimum cut of a grid, with no adjacency: a neighbour is a stride away, and bits tell which arcs have room.
//!
//! Threads solve slabs of cells apart. Then neighbouring slabs are joined, and their forests go on growing from the
//! seams (Liu and Sun, "Parallel graph-cuts by adaptive bottom-up merging", 2010).

use std::ops::Range;

use super::Side;
use super::forests::{Credit, ForestNode, Forests, Fronts, Terrain};
use crate::Result;
use crate::base::control::{Control, Pulse, split_mut};
use crate::base::processor::prefetch;
use crate::graph::ties::RUN;
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp, MOST_LANES};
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

/// Fills a minimum cut, in this many `slabs` at first.
/// The `budget` counts passes over a slab.
pub fn cut<A: Amount>(
    scale: &GridScale,
    earlier: Option<EarlierFlow<A>>,
    slabs: usize,
    budget: Budget,
    side: Side,
    control: &Control,
) -> Result<Budgeted<FilledCut<A>>> {
    let (n, width) = (scale.n(), 2 * scale.strides.len());
    let mut grid = Residual { scale, cells: bytemuck::zeroed_vec(n), rooms: bytemuck::zeroed_vec(n * width) };
    let mut ranges: Vec<_> = (0..slabs).map(|slab| n * slab / slabs..n * (slab + 1) / slabs).collect();
    let load = |_: &mut (), mut slab: Slab<A>| slab.load(scale, earlier, &mut control.pulse());
    let loaded = control.share_out(grid.slabs(&ranges), || (), load)?;
    // No path carries more than the largest excess or deficit, however wide its arcs are.
    let mut strongest = loaded.iter().map(|slab| slab.strongest).fold(A::ONE, A::max);
    for (cell, amount) in loaded.into_iter().flat_map(|slab| slab.arrivals) {
        let excess = &mut grid.cells[cell].node.excess;
        *excess += amount;
        strongest = strongest.max(*excess).max(-*excess);
    }

    let (rounds, mut fronts) = (slabs.next_power_of_two().ilog2() as usize + 1, Vec::new());
    for round in 1..=rounds {
        let mut halves = std::mem::take(&mut fronts).into_iter();
        let jobs: Vec<_> = grid.slabs(&ranges).into_iter().map(|slab| (slab, halves.next(), halves.next())).collect();
        let solve = |_: &mut (), (mut slab, lower, upper): (Slab<A>, _, _)| {
            let fronts = match (lower, upper) {
                (Some(lower), Some(upper)) => slab.join(lower, upper),
                (Some((only, _)), None) => only,
                _ => {
                    slab.pair_neighbours();
                    Fronts::planted(&mut slab)
                }
            };
            let (size, credit) = (slab.n(), Credit::new(strongest, CREDIT_PASSES * slab.rooms.len()));
            let pass = slab.rooms.len() + slab.cells.len();
            let mut forests = Forests::new(slab, fronts, credit, control.pulse());
            if forests.route(budget.times(pass), policy::grid_long_paths(pass))?.is_err() {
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

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Cell<A> {
    node: ForestNode<A>,
    /// A bit for each step from which there is room, and one for each to which there is.
    open: [u32; 2],
}

struct Residual<'a, A> {
    scale: &'a GridScale<'a>,
    cells: Vec<Cell<A>>,
    /// For each cell and lane, the room up the stride and the room back.
    rooms: Vec<A>,
}

impl<A: Amount> Residual<'_, A> {
    fn slabs(&mut self, ranges: &[Range<usize>]) -> Vec<Slab<'_, A>> {
        let width = 2 * self.scale.strides.len();
        let (mut jumps, mut places) = ([0; 2 * MOST_LANES], [0; 2 * MOST_LANES]);
        for (lane, &stride) in self.scale.strides.iter().enumerate() {
            (jumps[2 * lane], jumps[2 * lane + 1]) = (stride as u32, (stride as u32).wrapping_neg());
            (places[2 * lane], places[2 * lane + 1]) = (2 * lane, (2 * lane + 1).wrapping_sub(stride * width));
        }
        let spans: Vec<_> = ranges.iter().map(|range| range.start * width..range.end * width).collect();
        let parts = split_mut(&mut self.cells, ranges).into_iter().zip(split_mut(&mut self.rooms, &spans)).zip(ranges);
        parts.map(|((cells, rooms), range)| Slab { first: range.start, cells, rooms, width, jumps, places }).collect()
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
                    scale.capacities(lane, start, flow, &mut back[..len]);
                    flow.iter_mut().zip(rooms.iter().step_by(2 * lanes)).for_each(|(amount, &room)| *amount -= room);
                }
                pulse.add(RUN * lanes)?;
            }
            Ok(())
        })?;
        Ok(FilledCut { flow, source_side })
    }
}

struct Loaded<A> {
    /// What the earlier flow brings to cells of later slabs.
    arrivals: Vec<(usize, A)>,
    /// The largest excess or deficit, without the arrivals from earlier slabs.
    strongest: A,
}

/// Consecutive cells, numbered from 0. Arcs that leave them count as full. Step `2·lane` goes up a lane, and the next down.
struct Slab<'a, A> {
    first: usize,
    cells: &'a mut [Cell<A>],
    rooms: &'a mut [A],
    /// The number of steps.
    width: usize,
    /// What each step adds to a cell's number, and to the place of its rooms. Both wrap.
    jumps: [u32; 2 * MOST_LANES],
    places: [usize; 2 * MOST_LANES],
}

impl<A: Amount> Slab<'_, A> {
    /// Sets the rooms and the excesses.
    fn load(&mut self, scale: &GridScale, earlier: Option<EarlierFlow<A>>, pulse: &mut Pulse) -> Result<Loaded<A>> {
        let ([mut up, mut back, mut amounts], mut arrivals, mut strongest) = ([[A::ZERO; RUN]; 3], Vec::new(), A::ZERO);
        for start in (0..self.cells.len()).step_by(RUN) {
            let (len, at) = (RUN.min(self.cells.len() - start), self.first + start);
            let (up, back, amounts) = (&mut up[..len], &mut back[..len], &mut amounts[..len]);
            scale.pulls(at, amounts);
            self.cells[start..].iter_mut().zip(&*amounts).for_each(|(cell, &pull)| cell.node.excess += pull);
            for (lane, &stride) in scale.strides.iter().enumerate() {
                scale.capacities(lane, at, up, back);
                if let Some(earlier) = earlier {
                    earlier(lane, at, amounts);
                    for (cell, ((up, back), &amount)) in (start..).zip(up.iter_mut().zip(&mut *back).zip(&*amounts)) {
                        let amount = amount.clamp(-*back, *up);
                        (*up, *back) = (*up - amount, *back + amount);
                        self.cells[cell].node.excess -= amount;
                        match self.cells.get_mut(cell + stride) {
                            Some(head) => head.node.excess += amount,
                            None if amount != A::ZERO => arrivals.push((self.first + cell + stride, amount)),
                            None => {}
                        }
                    }
                }
                let rooms = self.rooms[start * self.width + 2 * lane..].chunks_mut(self.width);
                rooms.zip(up.iter().zip(&*back)).for_each(|(rooms, (&up, &back))| (rooms[0], rooms[1]) = (up, back));
                let within = self.cells.len().saturating_sub(start + stride).min(len);
                let bits = || {
                    up[..within]
                        .iter()
                        .zip(&*back)
                        .map(|rooms| [rooms.0, rooms.1].map(|&room| u32::from(room > A::ZERO)))
                };
                for (tail, [up, back]) in self.cells[start..].iter_mut().zip(bits()) {
                    tail.open = [tail.open[0] | back << (2 * lane), tail.open[1] | up << (2 * lane)];
                }
                for (head, [up, back]) in self.cells.iter_mut().skip(start + stride).zip(bits()) {
                    head.open = [head.open[0] | up << (2 * lane + 1), head.open[1] | back << (2 * lane + 1)];
                }
            }
            let excesses = self.cells[start..][..len].iter().map(|cell| cell.node.excess);
            strongest = excesses.fold(strongest, |most, excess| most.max(excess.max(-excess)));
            pulse.add(RUN * (1 + self.width))?;
        }
        Ok(Loaded { arrivals, strongest })
    }

    /// Sends excess to the deficits next to it. That is most of the flow in an easy cut, and needs no forest.
    fn pair_neighbours(&mut self) {
        for cell in 0..self.n() {
            let mut steps = self.steps(cell, true, 0);
            while self.node(cell).excess > A::ZERO
                && let Some((step, neighbour)) = self.next(cell, true, &mut steps)
            {
                if self.node(neighbour).excess < A::ZERO {
                    let amount =
                        self.room(cell, step, true).min(self.node(cell).excess).min(-self.node(neighbour).excess);
                    self.send(cell, step, true, amount);
                    self.node_mut(cell).excess -= amount;
                    self.node_mut(neighbour).excess += amount;
                }
            }
        }
    }

    /// Opens the arcs between the two halves, each given as its fronts and its size.
    fn join(&mut self, (lower, seam): (Fronts, u32), (upper, _): (Fronts, u32)) -> Fronts {
        let mut fronts = lower.joined(upper, seam);
        let (n, longest) = (self.n(), self.jumps[self.width.saturating_sub(2)]);
        for step in (0..self.width as u32).step_by(2) {
            let stride = self.jumps[step as usize];
            (seam.saturating_sub(stride)..seam.min(n.saturating_sub(stride))).for_each(|cell| self.mark(cell, step));
        }
        for cell in (seam.saturating_sub(longest)..n.min(seam + longest)).filter(|&cell| self.node(cell).label != 0) {
            fronts.waiting[usize::from(self.node(cell).label > 0)].push(cell);
        }
        fronts
    }

    /// Sets the bits of an edge whose bits are clear.
    fn mark(&mut self, cell: u32, step: u32) {
        for out in [false, true] {
            let has_room = u32::from(self.room(cell, step, out) > A::ZERO);
            self.cells[cell as usize].open[usize::from(out)] |= has_room << step;
            self.cells[self.across(cell, step) as usize].open[usize::from(!out)] |= has_room << (step ^ 1);
        }
    }

    #[inline(always)]
    fn place(&self, cell: u32, step: u32, out: bool) -> usize {
        (cell as usize * self.width).wrapping_add(self.places[step as usize % (2 * MOST_LANES)]) ^ usize::from(!out)
    }
}

impl<A: Amount> Terrain for Slab<'_, A> {
    type Amount = A;
    type Steps = u32;

    fn n(&self) -> u32 {
        self.cells.len() as u32
    }

    #[inline(always)]
    fn node(&self, cell: u32) -> &ForestNode<A> {
        &self.cells[cell as usize].node
    }

    #[inline(always)]
    fn node_mut(&mut self, cell: u32) -> &mut ForestNode<A> {
        &mut self.cells[cell as usize].node
    }

    #[inline(always)]
    fn steps(&self, cell: u32, out: bool, first: u32) -> u32 {
        self.cells[cell as usize].open[usize::from(out)] >> first << first
    }

    #[inline(always)]
    fn next(&self, cell: u32, _: bool, steps: &mut u32) -> Option<(u32, u32)> {
        let step = (*steps != 0).then(|| steps.trailing_zeros())?;
        *steps &= *steps - 1;
        Some((step, self.across(cell, step)))
    }

    #[inline(always)]
    fn around(&self, cell: u32, out: bool, _: u32) -> impl Iterator<Item = (u32, u32)> {
        let mut steps = self.steps(cell, out, 0);
        std::iter::from_fn(move || self.next(cell, out, &mut steps))
    }

    #[inline(always)]
    fn degree(&self, _: u32) -> usize {
        self.width + 1
    }

    #[inline(always)]
    fn across(&self, cell: u32, step: u32) -> u32 {
        cell.wrapping_add(self.jumps[step as usize % (2 * MOST_LANES)])
    }

    #[inline(always)]
    fn back(&self, step: u32) -> u32 {
        step ^ 1
    }

    #[inline(always)]
    fn room(&self, cell: u32, step: u32, out: bool) -> A {
        self.rooms[self.place(cell, step, out)]
    }

    #[inline(always)]
    fn send(&mut self, cell: u32, step: u32, out: bool, amount: A) {
        let (place, neighbour) = (self.place(cell, step, out), self.across(cell, step) as usize);
        let (room, room_back) = (self.rooms[place] - amount, self.rooms[place ^ 1]);
        (self.rooms[place], self.rooms[place ^ 1]) = (room, room_back + amount);
        let (filled, along, against) = (u32::from(room == A::ZERO), usize::from(out), usize::from(!out));
        let own = &mut self.cells[cell as usize].open;
        (own[along], own[against]) = (own[along] ^ filled << step, own[against] | 1 << step);
        let other = &mut self.cells[neighbour].open;
        (other[against], other[along]) = (other[against] ^ filled << (step ^ 1), other[along] | 1 << (step ^ 1));
    }

    #[inline(always)]
    fn prepare(&self, cell: u32) {
        let longest = self.jumps[self.width.saturating_sub(2) % (2 * MOST_LANES)];
        for near in [cell, cell.wrapping_add(longest), cell.wrapping_sub(longest)] {
            prefetch(self.cells, near as usize);
        }
    }
}
