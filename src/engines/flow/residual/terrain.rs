//! A residual network as the forests see it. A step is the place of a slot.

use std::ops::Range;

use super::{OPEN, Residual, Slot};
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::prefetch;
use crate::base::table::Table;
use crate::engines::flow::forests::{Credit, ForestNode, Forests, Fronts, Neighbour, Terrain};
use crate::engines::flow::ways::FEW_SLOTS;
use crate::numbers::Amount;
use crate::policy::{Budgeted, ForestOpening, GaveUp};

/// Consecutive vertices, numbered from 0. Slots that lead to others count as full.
struct SlotTerrain<'a, A> {
    first: Table<&'a [u32]>,
    slots: Table<&'a mut [Slot<A>]>,
    nodes: &'a mut [ForestNode<A>],
    /// Where those start in the whole network.
    first_vertex: u32,
    first_place: u32,
}

impl<A: Amount> Residual<A> {
    /// Routes excess through [`Forests`]. Two threads may search half of the vertices each, before the forests grow on from
    /// the seam.
    pub fn route_by_forests(&mut self, opening: ForestOpening, control: &Control) -> Result<Budgeted<()>> {
        let (n, mut nodes) = (self.n(), Vec::from_iter(self.excess.iter().map(|&excess| ForestNode::new(excess))));
        let search = |terrain: SlotTerrain<A>, fronts: Option<Fronts>| -> Result<_> {
            let pass = terrain.slots.len() + 4 * terrain.nodes.len();
            let fronts = fronts.unwrap_or_else(|| Fronts::planted(&terrain));
            let mut forests = Forests::new(terrain, fronts, Credit::NONE, control.pulse());
            let (budget, long_paths) = opening.limits(pass);
            let routed = forests.route(budget, long_paths)?;
            let (terrain, mut fronts) = forests.into_parts();
            if terrain.nodes.len() < n {
                terrain.open_seams(&mut fronts);
            }
            Ok(routed.map(|()| fronts))
        };
        let halves = [0..self.middle(), self.middle()..n];
        let all = 0..n;
        let parts = self.terrains(&mut nodes, if opening.by_halves { &halves } else { std::slice::from_ref(&all) });
        let grown: Result<Budgeted<Vec<_>>> = control.map(parts, |part| search(part, None)).into_iter().collect();
        let routed = match grown? {
            Ok(fronts) if opening.by_halves => {
                let whole = self.terrains(&mut nodes, &[all]).remove(0);
                search(whole, fronts.into_iter().reduce(|lower, upper| lower.joined(upper, 0)))?.map(drop)
            }
            Ok(_) => Ok(()),
            Err(GaveUp) => Err(GaveUp),
        };
        self.excess.iter_mut().zip(&nodes).for_each(|(excess, node)| *excess = node.excess);
        Ok(routed)
    }

    /// The vertex at which the second half of the slots starts.
    pub fn middle(&self) -> usize {
        self.first.partition_point(|&first| (first as usize) < self.slots.len() / 2)
    }

    fn terrains<'a>(&'a mut self, nodes: &'a mut [ForestNode<A>], ranges: &[Range<usize>]) -> Vec<SlotTerrain<'a, A>> {
        let first = &self.first[..];
        let spans = Vec::from_iter(ranges.iter().map(|range| first[range.start] as usize..first[range.end] as usize));
        let pieces = split_mut(nodes, ranges).into_iter().zip(split_mut(&mut self.slots, &spans)).zip(ranges);
        let terrain = |((nodes, slots), range): (_, &Range<usize>)| SlotTerrain {
            first: Table(&first[range.start..=range.end]),
            slots: Table(slots),
            nodes,
            first_vertex: range.start as u32,
            first_place: first[range.start],
        };
        pieces.map(terrain).collect()
    }
}

impl<A: Amount> SlotTerrain<'_, A> {
    #[inline(always)]
    fn span(&self, vertex: u32) -> Range<u32> {
        let bounds = &self.first.0[vertex as usize..][..2];
        bounds[0]..bounds[1]
    }

    #[inline(always)]
    fn slot(&self, place: u32) -> &Slot<A> {
        &self.slots[place - self.first_place]
    }

    #[inline(always)]
    fn slots_at(&self, places: Range<u32>) -> &[Slot<A>] {
        &self.slots[places.start - self.first_place..places.end - self.first_place]
    }

    #[inline(always)]
    fn find_at(
        &mut self,
        places: Range<u32>,
        out: bool,
        mut visit: impl FnMut(Neighbour, &mut ForestNode<A>) -> bool,
    ) -> Option<Neighbour> {
        let first_vertex = self.first_vertex;
        let nodes = &mut *self.nodes;
        let slots = &self.slots[places.start - self.first_place..places.end - self.first_place];
        for (slot, step) in slots.iter().zip(places.start..) {
            let neighbour = Neighbour { vertex: slot.head.wrapping_sub(first_vertex), step, back: slot.opposite() };
            if (if out { slot.leads_out() } else { slot.leads_in() })
                && let Some(node) = nodes.get_mut(neighbour.vertex as usize)
                && visit(neighbour, node)
            {
                return Some(neighbour);
            }
        }
        None
    }

    #[inline(always)]
    fn back(&self, place: u32) -> u32 {
        self.slot(place).opposite()
    }

    /// Lets every vertex wait that has a neighbour in another part, and numbers the fronts as the whole network does.
    fn open_seams(&self, fronts: &mut Fronts) {
        let is_outside = |slot: &Slot<A>| slot.head.wrapping_sub(self.first_vertex) >= self.n();
        for (vertex, node) in (0..).zip(&*self.nodes).filter(|(_, node)| node.label != 0) {
            if self.slots_at(self.span(vertex)).iter().any(is_outside) {
                fronts.waiting[usize::from(node.label > 0)].push(vertex);
            }
        }
        fronts.waiting.iter_mut().flatten().for_each(|vertex| *vertex += self.first_vertex);
    }
}

impl<A: Amount> Terrain for SlotTerrain<'_, A> {
    type Amount = A;

    fn n(&self) -> u32 {
        self.nodes.len() as u32
    }

    #[inline(always)]
    fn node(&self, vertex: u32) -> &ForestNode<A> {
        &self.nodes[vertex as usize]
    }

    #[inline(always)]
    fn node_mut(&mut self, vertex: u32) -> &mut ForestNode<A> {
        &mut self.nodes[vertex as usize]
    }

    #[inline(always)]
    fn find(
        &mut self,
        vertex: u32,
        out: bool,
        first: u32,
        visit: impl FnMut(Neighbour, &mut ForestNode<A>) -> bool,
    ) -> Option<Neighbour> {
        let span = self.span(vertex);
        self.find_at(span.start.max(first)..span.end, out, visit)
    }

    #[inline(always)]
    fn find_around(
        &mut self,
        vertex: u32,
        out: bool,
        first: u32,
        mut visit: impl FnMut(Neighbour, &mut ForestNode<A>) -> bool,
    ) -> Option<Neighbour> {
        let span = self.span(vertex);
        if span.end - span.start <= FEW_SLOTS {
            return self.find_at(span, out, visit);
        }
        let first = first.max(span.start);
        self.find_at(first..span.end, out, &mut visit).or_else(|| self.find_at(span.start..first, out, visit))
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> usize {
        let span = self.span(vertex);
        (span.end - span.start) as usize + 2
    }

    #[inline(always)]
    fn across(&self, _: u32, place: u32) -> u32 {
        self.slot(place).head - self.first_vertex
    }

    #[inline(always)]
    fn room(&self, _: u32, place: u32, out: bool) -> A {
        self.slot(if out { place } else { self.back(place) }).room()
    }

    #[inline(always)]
    fn send(&mut self, _: u32, place: u32, out: bool, amount: A) {
        let (along, back) = if out { (place, self.back(place)) } else { (self.back(place), place) };
        let room = self.slot(along).room() - amount;
        let slot = &mut self.slots[back - self.first_place];
        (slot.room, slot.link) = (slot.room() + amount, along | (u32::from(room > A::ZERO) * OPEN));
        let is_open = slot.leads_out();
        let slot = &mut self.slots[along - self.first_place];
        (slot.room, slot.link) = (room, back | (u32::from(is_open) * OPEN));
    }

    #[inline(always)]
    fn prepare(&self, vertex: u32) {
        let span = self.span(vertex);
        prefetch(&self.slots, (span.start - self.first_place) as usize);
        prefetch(&self.slots, ((span.end - self.first_place) as usize).wrapping_sub(1));
    }

    #[inline(always)]
    fn prepare_early(&self, vertex: u32) {
        prefetch(self.nodes, vertex as usize);
        prefetch(&self.first, vertex as usize);
    }
}
