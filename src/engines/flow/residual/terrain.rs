//! A residual network as the forests see it. A step is the place of a slot.

use std::ops::Range;

use super::{Residual, Slots};
use crate::Result;
use crate::base::control::Control;
use crate::base::processor::prefetch;
use crate::engines::flow::forests::{Credit, ForestNode, Forests, Fronts, Terrain};
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted};

struct SlotTerrain<'a, A> {
    slots: Slots<'a, A>,
    nodes: &'a mut [ForestNode<A>],
    closed: &'a [bool],
}

impl<A: Amount> Residual<'_, A> {
    /// Routes excess through [`Forests`], around the `closed` vertices.
    pub fn route_by_forests(&mut self, closed: &[bool], mut budget: Budget, control: &Control) -> Result<Budgeted<()>> {
        let (slots, excess) = self.split();
        let own = |(&excess, &closed): (&A, &bool)| ForestNode::new(if closed { A::ZERO } else { excess });
        let mut nodes: Vec<_> = excess.iter().zip(closed).map(own).collect();
        let mut terrain = SlotTerrain { slots, nodes: &mut nodes, closed };
        let fronts = Fronts::planted(&mut terrain);
        let routed = Forests::new(terrain, fronts, Credit::NONE, control.pulse()).route(&mut budget)?;
        for ((excess, node), _) in excess.iter_mut().zip(&nodes).zip(closed).filter(|(_, closed)| !**closed) {
            *excess = node.excess;
        }
        Ok(routed)
    }
}

impl<A: Amount> SlotTerrain<'_, A> {
    #[inline(always)]
    fn first_open(&self, out: bool, places: &mut Range<u32>) -> Option<(u32, u32)> {
        for (place, slot) in (places.start..).zip(&self.slots.all[places.clone()]) {
            if if out { slot.leads_out() } else { slot.leads_in() } {
                places.start = place + 1;
                return Some((place, slot.head));
            }
        }
        None
    }
}

impl<A: Amount> Terrain for SlotTerrain<'_, A> {
    type Amount = A;
    type Steps = Range<u32>;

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
    fn steps(&self, vertex: u32, _: bool, first: u32) -> Range<u32> {
        let span = self.slots.span(vertex);
        span.start.max(first)..span.end
    }

    #[inline(always)]
    fn next(&self, _: u32, out: bool, places: &mut Range<u32>) -> Option<(u32, u32)> {
        std::iter::from_fn(|| self.first_open(out, places)).find(|&(_, head)| !self.closed[head as usize])
    }

    /// A closed neighbour is in neither forest, and so is never taken for a parent.
    #[inline(always)]
    fn around(&self, vertex: u32, out: bool, first: u32) -> impl Iterator<Item = (u32, u32)> {
        let span = self.slots.span(vertex);
        let first = first.max(span.start);
        let (mut later, mut earlier) = (first..span.end, span.start..first);
        std::iter::from_fn(move || {
            self.first_open(out, &mut later).or_else(|| {
                later = std::mem::take(&mut earlier);
                self.first_open(out, &mut later)
            })
        })
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> usize {
        self.slots.span(vertex).len() + 2
    }

    #[inline(always)]
    fn across(&self, _: u32, place: u32) -> u32 {
        self.slots.all[place].head
    }

    #[inline(always)]
    fn back(&self, place: u32) -> u32 {
        self.slots.all[place].opposite()
    }

    #[inline(always)]
    fn room(&self, _: u32, place: u32, out: bool) -> A {
        self.slots.all[if out { place } else { self.back(place) }].room()
    }

    #[inline(always)]
    fn send(&mut self, _: u32, place: u32, out: bool, amount: A) {
        self.slots.send(if out { place } else { self.back(place) }, amount);
    }

    #[inline(always)]
    fn prepare(&self, vertex: u32) {
        prefetch(self.nodes, vertex as usize);
        prefetch(&self.slots.all, self.slots.first[vertex] as usize);
    }
}
