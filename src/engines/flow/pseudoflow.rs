//! Moves excess to deficits through a forest of branches that outlive each push, in O(n³).
//!
//! Hochbaum, "The pseudoflow algorithm" (2008), in the highest-label form of Chandran and Hochbaum (2009).
//! Only roots hold excess, and a child has its parent's label or the next. No search can use a branch, so while
//! an arc is one its room is kept with the child, and a push touches nothing else.

use super::labels::DEAD;
use super::ways::{Branch, Ways};
use crate::Result;
use crate::base::blocks::BLOCK;
use crate::base::control::Pulse;
use crate::base::processor::prefetch;
use crate::base::table::Table;
use crate::numbers::Amount;

/// In [`BranchNode::links`], after the first child of even label and the first of odd label.
const NEXT: u32 = 2;

/// Node `n` stands for none. Writes to it are harmless, and spare the lists their branches.
#[derive(Clone, Copy)]
struct BranchNode<A> {
    parent: u32,
    /// A root's excess, or else the room towards the parent.
    amount: A,
    /// The slot to the parent, and the one back.
    places: [u32; 2],
    /// [`NEXT`] is the next sibling, or for a root the next that waits on its level.
    links: [u32; 3],
    /// The link that leads here: four times its node, plus its index.
    held_by: u32,
    /// No earlier slot leads one label down.
    current: u32,
}

#[derive(Clone, Copy)]
struct Level {
    size: u32,
    /// The first of the roots with excess.
    waiting: u32,
}

/// Buffers that last from round to round.
#[derive(Default)]
pub struct Pseudoflow<A> {
    nodes: Vec<BranchNode<A>>,
    levels: Vec<Level>,
}

impl<A: Amount> Pseudoflow<A> {
    /// Works for about `budget` slots' worth of work, and returns whether any is left to do. No way may lead more than one
    /// `label` down, deficits have the label 0, and `sizes` counts the vertices that have each.
    pub fn serve(
        &mut self,
        (mut ways, excess): (impl Ways<A>, &mut [A]),
        (label, sizes): (&mut [u32], &[u32]),
        budget: usize,
        pulse: &mut Pulse,
    ) -> Result<bool> {
        let (none, fits_cache) = (excess.len() as u32, ways.fits_cache());
        let alone = |current: u32, amount: A| BranchNode {
            parent: none,
            amount,
            places: [0; 2],
            links: [none; 3],
            held_by: 0,
            current,
        };
        self.nodes.clear();
        self.nodes.reserve(excess.len() + 1);
        for block in excess.chunks(BLOCK) {
            let vertices = block.iter().zip(self.nodes.len() as u32..none);
            self.nodes.extend(vertices.map(|(&amount, vertex)| alone(ways.rewind(vertex), amount)));
            pulse.add(block.len())?;
        }
        self.nodes.push(alone(0, A::ZERO));
        self.levels.clear();
        self.levels.extend(sizes.iter().map(|&size| Level { size, waiting: none }));
        let (nodes, label) = (Table(&mut self.nodes[..]), Table(label));
        let mut round = PseudoflowRound { ways, nodes, label, levels: &mut self.levels, none, work: 0, fits_cache };
        for vertex in (0..none).rev().filter(|&vertex| excess[vertex as usize] > A::ZERO) {
            if round.label[vertex] != DEAD {
                round.activate(vertex);
            }
        }
        let unfinished = round.run(budget, pulse)?;
        round.write_back(excess, pulse)?;
        Ok(unfinished)
    }
}

struct PseudoflowRound<'a, A, W> {
    ways: W,
    nodes: Table<&'a mut [BranchNode<A>]>,
    label: Table<&'a mut [u32]>,
    levels: &'a mut Vec<Level>,
    none: u32,
    work: usize,
    fits_cache: bool,
}

impl<A: Amount, W: Ways<A>> PseudoflowRound<'_, A, W> {
    #[inline(never)]
    fn run(&mut self, budget: usize, pulse: &mut Pulse) -> Result<bool> {
        let (mut top, mut spent) = (self.levels.len(), 0);
        while spent < budget {
            let Some(level) = self.levels[..top].iter().rposition(|level| level.waiting != self.none) else {
                return Ok(false);
            };
            let root = self.levels[level].waiting;
            let next = self.nodes[root].links[NEXT as usize];
            self.levels[level].waiting = next;
            self.prepare(next);
            self.work = top - level;
            top = self.process(root, level as u32) as usize + 1;
            spent += self.work;
            pulse.add(self.work)?;
        }
        Ok(true)
    }

    /// Merges the tree into a lower one or raises it. Returns the highest label that may now have a root waiting.
    #[inline(always)]
    fn process(&mut self, root: u32, mut level: u32) -> u32 {
        let [even, odd, _] = self.nodes[root].links;
        let found = if (even == self.none) & (odd == self.none)
            && let Some((lowest, place)) = self.ways.lowest_of_few(root, &self.label, &mut self.work)
        {
            // With no children to stay below, a root can rise at once to just above its lowest neighbour.
            self.work += 2;
            if lowest >= level {
                if !self.leave(level, 1) || lowest == DEAD {
                    self.label[root] = DEAD;
                    return level;
                }
                level = lowest + 1;
                self.label[root] = level;
                self.enter(level, 1);
            }
            self.nodes[root].current = place;
            Some((root, self.ways.branch(place)))
        } else {
            self.search(root, level)
        };
        let Some((vertex, branch)) = found else {
            if self.levels[level as usize].size == 0 {
                self.bury(root);
                return level;
            }
            self.activate(root);
            return level + 1;
        };
        let excess = self.nodes[root].amount;
        self.hang(vertex, branch, level);
        self.push(root, excess);
        level
    }

    /// Searches the part of the tree that shares the root's label for a slot that leads one label down,
    /// and raises each vertex below which there is none.
    #[inline(always)]
    fn search(&mut self, root: u32, level: u32) -> Option<(u32, Branch<A>)> {
        let (mut vertex, mut raised, parity) = (root, 0, level & 1);
        let found = 'search: loop {
            self.prepare(self.nodes[vertex].links[parity as usize]);
            self.work += 4;
            if let Some(branch) =
                self.ways.way_down(vertex, &mut self.nodes[vertex].current, &self.label, &mut self.work)
            {
                break Some((vertex, branch));
            }
            loop {
                let child = self.nodes[vertex].links[parity as usize];
                if child != self.none {
                    vertex = child;
                    self.prepare(self.nodes[vertex].links[NEXT as usize]);
                    break;
                }
                (self.label[vertex], self.nodes[vertex].current) = (level + 1, self.ways.rewind(vertex));
                raised += 1;
                if vertex == root {
                    break 'search None;
                }
                let parent = self.nodes[vertex].parent;
                self.unlink(vertex);
                self.link(vertex, parent, parity ^ 1);
                vertex = parent;
            }
        };
        self.leave(level, raised);
        self.enter(level + 1, raised);
        found
    }

    /// Starts to fetch what a search will need of a vertex, or of none.
    #[inline(always)]
    fn prepare(&self, vertex: u32) {
        if self.fits_cache {
            return;
        }
        prefetch(&self.nodes, vertex as usize);
        self.ways.prepare(vertex);
    }

    /// Returns whether any vertex is left on the level. Nothing above an empty one reaches a deficit.
    #[inline(always)]
    fn leave(&mut self, level: u32, count: u32) -> bool {
        let size = &mut self.levels[level as usize].size;
        *size -= count;
        *size > 0
    }

    #[inline(always)]
    fn enter(&mut self, level: u32, count: u32) {
        if level as usize == self.levels.len() {
            self.levels.push(Level { size: 0, waiting: self.none });
        }
        self.levels[level as usize].size += count;
    }

    #[inline(always)]
    fn activate(&mut self, root: u32) {
        let level = &mut self.levels[self.label[root] as usize];
        self.nodes[root].links[NEXT as usize] = std::mem::replace(&mut level.waiting, root);
    }

    /// Gives up on a whole tree.
    #[inline(always)]
    fn bury(&mut self, root: u32) {
        let mut vertex = root;
        loop {
            let [even, odd, _] = self.nodes[vertex].links;
            if even.min(odd) != self.none {
                vertex = even.min(odd);
                self.unlink(vertex);
                continue;
            }
            let level = std::mem::replace(&mut self.label[vertex], DEAD);
            self.leave(level, 1);
            if vertex == root {
                return;
            }
            vertex = self.nodes[vertex].parent;
        }
    }

    #[inline(always)]
    fn link(&mut self, child: u32, parent: u32, parity: u32) {
        let next = std::mem::replace(&mut self.nodes[parent].links[parity as usize & 1], child);
        self.nodes[next].held_by = 4 * child + NEXT;
        let node = &mut self.nodes[child];
        (node.parent, node.links[NEXT as usize], node.held_by) = (parent, next, 4 * parent + parity);
    }

    #[inline(always)]
    fn unlink(&mut self, child: u32) {
        let BranchNode { links: [.., next], held_by, .. } = self.nodes[child];
        self.nodes[held_by / 4].links[(held_by % 4).min(NEXT) as usize] = next;
        self.nodes[next].held_by = held_by;
    }

    /// Turns the tree so that `vertex` is its top, and hangs it from the `branch`.
    /// All on the way to the root are on the same `level`.
    #[inline(always)]
    fn hang(&mut self, mut vertex: u32, branch: Branch<A>, level: u32) {
        let Branch { mut parent, mut places, mut room } = branch;
        loop {
            let old = self.nodes[vertex];
            if old.parent != self.none {
                self.unlink(vertex);
            }
            self.link(vertex, parent, level & 1);
            let node = &mut self.nodes[vertex];
            (node.places, node.amount) = (places, room);
            if old.parent == self.none {
                return;
            }
            (vertex, parent) = (old.parent, vertex);
            places = [old.places[1], old.places[0]];
            room = self.ways.width(places) - old.amount;
        }
    }

    /// Sends `amount` from `vertex` to its root. A vertex whose branch fills becomes a root itself.
    #[inline(always)]
    fn push(&mut self, mut vertex: u32, mut amount: A) {
        loop {
            let BranchNode { parent, amount: room, .. } = self.nodes[vertex];
            if parent == self.none {
                break;
            }
            self.work += 1;
            if room > amount {
                self.nodes[vertex].amount = room - amount;
            } else {
                self.unlink(vertex);
                let node = &mut self.nodes[vertex];
                (node.parent, node.amount) = (self.none, amount - room);
                self.ways.release([vertex, parent], node.places, A::ZERO);
                if room < amount {
                    self.activate(vertex);
                }
                if room == A::ZERO {
                    return;
                }
                amount = room;
            }
            vertex = parent;
        }
        let before = self.nodes[vertex].amount;
        self.nodes[vertex].amount = before + amount;
        if (before <= A::ZERO) & (before + amount > A::ZERO) {
            self.activate(vertex);
        }
    }

    #[inline(always)]
    fn write_back(&mut self, excess: &mut [A], pulse: &mut Pulse) -> Result<()> {
        for (vertex, (excess, node)) in (0..).zip(excess.iter_mut().zip(self.nodes.iter())) {
            *excess = if node.parent == self.none {
                node.amount
            } else {
                self.ways.release([vertex, node.parent], node.places, node.amount);
                pulse.add(4)?;
                A::ZERO
            };
        }
        Ok(())
    }
}
