//! Moves excess to deficits through a forest of branches that outlive each push, in O(n³).
//!
//! Hochbaum, "The pseudoflow algorithm" (2008), in the highest-label form of Chandran and Hochbaum (2009).
//! Only roots hold excess, and labels never fall from a parent to its child.

use super::labels::{DEAD, Labels};
use super::residual::{Residual, Slot};
use crate::graph::Amount;

const ROOT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    /// The slot that leads to the parent.
    up: u32,
    children: u32,
}

#[derive(Default)]
pub struct Forest {
    links: Vec<Link>,
}

impl Forest {
    /// Makes each vertex a tree of its own, which suits any labels.
    pub fn reset(&mut self, n: usize) {
        self.links.clear();
        self.links.resize(n, Link { parent: ROOT, up: 0, children: 0 });
    }

    /// Searches the part of the tree that shares the root's label for a slot that leads one label down,
    /// and raises each vertex below which there is none.
    #[inline]
    pub fn process<A: Amount>(&mut self, root: u32, network: &mut Residual<A>, labels: &mut Labels) {
        let level = labels.label[root as usize];
        let mut vertex = root;
        loop {
            if let Some(place) = labels.way_down(vertex, network) {
                self.hang(vertex, place, network);
                return self.push(root, network, labels);
            }
            let mut span = network.span(vertex);
            vertex = loop {
                // Several slots may lead to a child. Only its own counts, since the scan resumes from there.
                let is_level_child = |slot: &&Slot<A>| {
                    let Link { parent, up, .. } = self.links[slot.head as usize];
                    (parent == vertex) & (up == slot.opposite()) & (labels.label[slot.head as usize] == level)
                };
                if self.links[vertex as usize].children > 0
                    && let Some(&Slot { head: child, .. }) = network.slots[span.clone()].iter().find(is_level_child)
                {
                    break child;
                }
                labels.current[vertex as usize] = network.first[vertex as usize];
                labels.raise(vertex, level + 1);
                if vertex == root {
                    return labels.activate(root);
                }
                debug_assert!(labels.label[vertex as usize] != DEAD, "the root still holds the level");
                let Link { parent, up, .. } = self.links[vertex as usize];
                span = network.slots[up as usize].opposite() as usize + 1..network.span(parent).end;
                vertex = parent;
            };
        }
    }

    /// Turns the tree so that `vertex` is its top, and hangs it from the head of the slot at `place`.
    #[inline]
    fn hang<A: Amount>(&mut self, mut vertex: u32, place: usize, network: &Residual<A>) {
        let (mut parent, mut up) = (network.slots[place].head, place as u32);
        loop {
            self.links[parent as usize].children += 1;
            let old = self.links[vertex as usize];
            self.links[vertex as usize] = Link { parent, up, ..old };
            if old.parent == ROOT {
                return;
            }
            self.links[old.parent as usize].children -= 1;
            (vertex, parent, up) = (old.parent, vertex, network.slots[old.up as usize].opposite());
        }
    }

    /// Sends the excess of `vertex` to its root. A vertex that cannot pass it all on becomes a root itself.
    #[inline]
    fn push<A: Amount>(&mut self, mut vertex: u32, network: &mut Residual<A>, labels: &mut Labels) {
        let mut amount = std::mem::take(&mut network.excess[vertex as usize]);
        while self.links[vertex as usize].parent != ROOT {
            let Link { parent, up, .. } = self.links[vertex as usize];
            let room = network.slots[up as usize].room();
            if room <= amount {
                self.links[parent as usize].children -= 1;
                self.links[vertex as usize].parent = ROOT;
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
