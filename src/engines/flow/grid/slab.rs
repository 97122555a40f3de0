//! A grid as the forests see it: a neighbour is a stride away, and bits tell which arcs have room.

use crate::base::processor::prefetch;
use crate::engines::flow::forests::{ForestNode, Fronts, Neighbour, Terrain};
use crate::numbers::Amount;
use crate::policy::MOST_LANES;

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Cell<A> {
    pub node: ForestNode<A>,
    /// A bit for each step from which there is room, and one for each to which there is.
    pub open: [u32; 2],
}

/// Consecutive cells, numbered from 0. Arcs that leave them count as full. Step `2·lane` goes up a lane, and the next down.
pub struct Slab<'a, A> {
    pub first: usize,
    pub cells: &'a mut [Cell<A>],
    /// For each cell and lane, the room up the stride and the room back.
    pub rooms: &'a mut [A],
    pub strides: &'a [usize],
    /// The number of steps.
    width: usize,
    /// What each step adds to a cell's number, and to the place of its rooms. Both wrap.
    jumps: [u32; 2 * MOST_LANES],
    places: [usize; 2 * MOST_LANES],
}

impl<'a, A: Amount> Slab<'a, A> {
    pub fn new(first: usize, cells: &'a mut [Cell<A>], rooms: &'a mut [A], strides: &'a [usize]) -> Self {
        let width = 2 * strides.len();
        let mut jumps = [0; 2 * MOST_LANES];
        let mut places = [0; 2 * MOST_LANES];
        for (lane, &stride) in strides.iter().enumerate() {
            jumps[2 * lane..][..2].copy_from_slice(&[stride as u32, (stride as u32).wrapping_neg()]);
            places[2 * lane..][..2].copy_from_slice(&[2 * lane, (2 * lane + 1).wrapping_sub(stride * width)]);
        }
        Self { first, cells, rooms, strides, width, jumps, places }
    }

    /// Opens the arcs between the two halves, each given as its fronts and its size.
    pub fn join(&mut self, (lower, seam): (Fronts, u32), (upper, _): (Fronts, u32)) -> Fronts {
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
    fn find(
        &mut self,
        cell: u32,
        out: bool,
        first: u32,
        mut visit: impl FnMut(Neighbour, &mut ForestNode<A>) -> bool,
    ) -> Option<Neighbour> {
        let cells = &mut *self.cells;
        let mut steps = cells[cell as usize].open[usize::from(out)] >> first << first;
        while steps != 0 {
            let step = steps.trailing_zeros();
            let neighbour = Neighbour { vertex: cell.wrapping_add(self.jumps[step as usize]), step, back: step ^ 1 };
            if visit(neighbour, &mut cells[neighbour.vertex as usize].node) {
                return Some(neighbour);
            }
            steps &= steps - 1;
        }
        None
    }

    #[inline(always)]
    fn find_around(
        &mut self,
        cell: u32,
        out: bool,
        _: u32,
        visit: impl FnMut(Neighbour, &mut ForestNode<A>) -> bool,
    ) -> Option<Neighbour> {
        self.find(cell, out, 0, visit)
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
