//! Moves excess to deficits through a forest of branches that outlive each push, in O(n³).
//!
//! Hochbaum, "The pseudoflow algorithm" (2008), in the highest-label form of Chandran and Hochbaum (2009).
//! Only roots hold excess, and labels never fall from a parent to its child.

use super::labels::{DEAD, Labels};
use super::residual::Residual;
use crate::graph::Amount;
use crate::graph::prefetch::prefetch;

const NONE: u32 = u32::MAX;
/// Up to this many slots, one scan of all of them beats resuming the last scan.
const FEW_SLOTS: usize = 16;

#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    /// The slot that leads to the parent.
    up: u32,
    first_child: u32,
    next_sibling: u32,
    previous_sibling: u32,
}

const ALONE: Link = Link { parent: NONE, up: 0, first_child: NONE, next_sibling: NONE, previous_sibling: NONE };

#[derive(Default)]
pub struct Forest {
    links: Vec<Link>,
}

impl Forest {
    /// Makes each vertex a tree of its own, which suits any labels.
    pub fn reset(&mut self, n: usize) {
        self.links.clear();
        self.links.resize(n, ALONE);
    }

    /// Searches the part of the tree that shares the root's label for a slot that leads one label down,
    /// and raises each vertex below which there is none.
    #[inline]
    pub fn process<A: Amount>(&mut self, root: u32, network: &mut Residual<A>, labels: &mut Labels) {
        if self.links[root as usize].first_child == NONE && network.span(root).len() <= FEW_SLOTS {
            return self.process_alone(root, network, labels);
        }
        let level = labels.label[root as usize];
        let mut vertex = root;
        loop {
            let mut child = self.links[vertex as usize].first_child;
            self.prepare(child, network, labels);
            if let Some(place) = labels.way_down(vertex, network) {
                self.hang(vertex, place, network);
                return self.push(root, network, labels);
            }
            loop {
                while child != NONE && labels.label[child as usize] != level {
                    child = self.links[child as usize].next_sibling;
                    labels.work += 1;
                }
                if child != NONE {
                    break;
                }
                labels.current[vertex as usize] = network.first[vertex as usize];
                labels.raise(vertex, level + 1);
                if vertex == root {
                    return labels.activate(root);
                }
                debug_assert!(labels.label[vertex as usize] != DEAD, "the root still holds the level");
                Link { parent: vertex, next_sibling: child, .. } = self.links[vertex as usize];
            }
            vertex = child;
            self.prepare(self.links[vertex as usize].next_sibling, network, labels);
        }
    }

    /// Starts to fetch what the search will need of a vertex, if there is one.
    #[inline]
    fn prepare<A: Amount>(&self, vertex: u32, network: &Residual<A>, labels: &Labels) {
        if let Some(&current) = labels.current.get(vertex as usize) {
            prefetch(&self.links, vertex as usize);
            prefetch(network.first, vertex as usize);
            prefetch(&network.slots, current as usize);
            prefetch(&network.slots, current as usize + 4);
        }
    }

    /// With no children to stay below, a root can rise at once to just above its lowest neighbour.
    #[inline]
    fn process_alone<A: Amount>(&mut self, root: u32, network: &mut Residual<A>, labels: &mut Labels) {
        let (lowest, place) = labels.lowest_neighbour(root, network);
        if lowest >= labels.label[root as usize] {
            labels.raise(root, lowest.saturating_add(1));
        }
        if labels.label[root as usize] != DEAD {
            self.hang(root, place, network);
            self.push(root, network, labels);
        }
    }

    /// Turns the tree so that `vertex` is its top, and hangs it from the head of the slot at `place`.
    #[inline]
    fn hang<A: Amount>(&mut self, mut vertex: u32, place: usize, network: &Residual<A>) {
        let (mut parent, mut up) = (network.slots[place].head, place as u32);
        prefetch(&network.slots, network.slots[place].opposite() as usize);
        prefetch(&network.excess, parent as usize);
        loop {
            let old = self.links[vertex as usize];
            if old.parent != NONE {
                self.detach(vertex);
            }
            let next_sibling = std::mem::replace(&mut self.links[parent as usize].first_child, vertex);
            self.links[vertex as usize] = Link { parent, up, next_sibling, previous_sibling: NONE, ..old };
            if let Some(next) = self.links.get_mut(next_sibling as usize) {
                next.previous_sibling = vertex;
            }
            if old.parent == NONE {
                return;
            }
            (vertex, parent, up) = (old.parent, vertex, network.slots[old.up as usize].opposite());
        }
    }

    #[inline]
    fn detach(&mut self, vertex: u32) {
        let Link { parent, next_sibling, previous_sibling, .. } = self.links[vertex as usize];
        self.links[vertex as usize].parent = NONE;
        match self.links.get_mut(previous_sibling as usize) {
            Some(previous) => previous.next_sibling = next_sibling,
            None => self.links[parent as usize].first_child = next_sibling,
        }
        if let Some(next) = self.links.get_mut(next_sibling as usize) {
            next.previous_sibling = previous_sibling;
        }
    }

    /// Sends the excess of `vertex` to its root. A vertex that cannot pass it all on becomes a root itself.
    #[inline]
    fn push<A: Amount>(&mut self, mut vertex: u32, network: &mut Residual<A>, labels: &mut Labels) {
        let mut amount = std::mem::take(&mut network.excess[vertex as usize]);
        while self.links[vertex as usize].parent != NONE {
            let Link { parent, up, .. } = self.links[vertex as usize];
            prefetch(&network.slots, self.links[parent as usize].up as usize);
            let room = network.slots[up as usize].room();
            if room <= amount {
                self.detach(vertex);
            }
            if room < amount {
                network.excess[vertex as usize] = amount - room;
                labels.activate(vertex);
                amount = room;
                if amount == A::ZERO {
                    return;
                }
            }
            network.send(up as usize, amount);
            labels.work += 1;
            vertex = parent;
        }
        network.excess[vertex as usize] += amount;
        if network.excess[vertex as usize] > A::ZERO {
            labels.activate(vertex);
        }
    }
}
