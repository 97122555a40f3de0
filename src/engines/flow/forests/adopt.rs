//! Finds parents for orphans: one at a time while they are few, and otherwise by one search over all that was cut off.

use super::{Forests, LEVEL, ORPHAN, ROOT, Terrain};
use crate::Result;
use crate::numbers::Amount;

/// The height of a vertex that is cut off, until the search comes to it.
const LOST: i32 = i32::MAX;

/// After this many have risen one at a time, the rest are regrown.
const MOST_RISES: usize = 256;

#[derive(Default)]
pub(super) struct Adoption {
    /// How often debtors have risen since all orphans were last adopted.
    pub early_rises: usize,
    /// How many vertices the latest adoptions in each forest have moved.
    recent_size: [usize; 2],
    regrowth: Regrowth,
}

impl Adoption {
    /// Debtors may wander on stale heights for about as long as it would take to mend those.
    #[inline(always)]
    pub fn is_due(&self, of_excess: bool) -> bool {
        self.early_rises > 64 + self.recent_size[usize::from(of_excess)] / 2
    }
}

#[derive(Default)]
struct Children {
    any_orphaned: bool,
    any_kept: bool,
}

/// Buffers that last from search to search.
#[derive(Default)]
struct Regrowth {
    lost: Vec<u32>,
    /// The lost vertices that have a neighbour in the forest, each after the height that this would give it.
    edge: Vec<u64>,
    reached: Vec<u32>,
}

impl<T: Terrain> Forests<'_, T> {
    /// A tree that is cut off would rise one level at a time to the top, so after a few rises it is regrown instead.
    #[inline(never)]
    pub(super) fn adopt<const OUT: bool>(&mut self) -> Result<()> {
        let (own, mut rises, mut next) = (usize::from(OUT), 0, 0);
        while let Some(&orphan) = self.orphans[own].get(next) {
            if rises == MOST_RISES {
                rises += self.regrow::<OUT>(next)?;
                break;
            }
            self.prepare(&self.orphans[own], next);
            (next, rises) = (next + 1, rises + usize::from(self.mend::<OUT>(orphan)));
        }
        self.orphans[own].clear();
        self.adoption.recent_size[own] = rises.max(self.adoption.recent_size[own] / 2);
        self.pulse.add(std::mem::take(&mut self.adoption.early_rises))
    }

    /// Finds a parent for one orphan, or releases it. Returns whether it had to leave its children.
    #[inline(always)]
    pub(super) fn mend<const OUT: bool>(&mut self, orphan: u32) -> bool {
        let Some((lowest, step)) = self.disown::<OUT>(orphan) else { return false };
        if lowest < self.fronts.top[usize::from(OUT)] {
            self.raise::<OUT>(orphan, step, lowest + LEVEL - 1)
        } else {
            self.release::<OUT>(orphan)
        }
        true
    }

    /// Gives the orphan a parent that leaves it below its children. If there is none, it makes orphans of those, and returns
    /// its lowest neighbour's height and step.
    #[inline(always)]
    fn disown<const OUT: bool>(&mut self, orphan: u32) -> Option<(i32, u32)> {
        let (height, parent) = (self.height::<OUT>(orphan), self.terrain.node(orphan).parent);
        if height <= 0 || !(ORPHAN..ROOT).contains(&parent) {
            return None;
        }
        let (lowest, step) = self.lowest::<OUT>(orphan, height);
        if lowest < height {
            self.terrain.node_mut(orphan).parent = step;
            return None;
        }
        self.work += 2 * self.terrain.degree(orphan);
        let top = self.fronts.top[usize::from(OUT)];
        if height == top {
            return Some((lowest, step));
        }
        // A longer way round would leave the paths too long.
        let may_slip = lowest < (height + 2 * LEVEL).min(top - 1);
        let children = self.orphan_children::<OUT>(orphan, if may_slip { lowest + 1 } else { top });
        if may_slip && !children.any_orphaned {
            self.hang::<OUT>(orphan, step, lowest + 1);
            return None;
        }
        if may_slip && children.any_kept {
            self.orphan_children::<OUT>(orphan, top);
        }
        Some((lowest, step))
    }

    /// Makes orphans of the children that are no higher than `height`.
    #[inline(always)]
    fn orphan_children<const OUT: bool>(&mut self, vertex: u32, height: i32) -> Children {
        let orphans = &mut self.orphans[usize::from(OUT)];
        let mut children = Children::default();
        self.terrain.find(vertex, OUT, 0, |neighbour, node| {
            if node.parent == neighbour.back {
                if node.height::<OUT>() <= height {
                    node.parent |= ORPHAN;
                    orphans.push(neighbour.vertex);
                    children.any_orphaned = true;
                } else {
                    children.any_kept = true;
                }
            }
            false
        });
        children
    }

    /// The height and the step of the lowest possible parent, or of the first that is below `enough`.
    #[inline(always)]
    fn lowest<const OUT: bool>(&mut self, vertex: u32, enough: i32) -> (i32, u32) {
        // Taking 1 from a height and reading it without a sign puts all that is outside the forest last.
        let mut best = u64::from(LOST as u32 - 1) << 32;
        let enough = u64::from(enough as u32 - 1) << 32;
        let mut work = 0;
        self.terrain.find_around(vertex, !OUT, self.terrain.node(vertex).parent & !ORPHAN, |neighbour, node| {
            best = best.min(u64::from(node.height::<OUT>().wrapping_sub(1) as u32) << 32 | u64::from(neighbour.step));
            work += 1;
            best < enough
        });
        self.work += work;
        ((best >> 32) as i32 + 1, best as u32)
    }

    #[inline(always)]
    fn raise<const OUT: bool>(&mut self, vertex: u32, parent: u32, height: i32) {
        let top = self.fronts.top[usize::from(OUT)];
        self.hang::<OUT>(vertex, parent, height.min(top));
        if height >= top {
            self.fronts.waiting[usize::from(OUT)].push(vertex);
        }
    }

    /// Takes a vertex out of the forest. With a debt it becomes a root of the other.
    #[inline(always)]
    fn release<const OUT: bool>(&mut self, vertex: u32) {
        let (other, owes) = (usize::from(!OUT), self.surplus::<OUT>(vertex) < Amount::ZERO);
        self.hang::<OUT>(vertex, ROOT, if owes { -self.fronts.top[other] } else { 0 });
        if owes {
            self.credit.note_unpaid(OUT);
            self.fronts.waiting[other].push(vertex);
        }
    }

    /// Finds all that hangs from the orphans from `next` on and has no other parent, and searches it from its edge.
    #[inline(never)]
    fn regrow<const OUT: bool>(&mut self, mut next: usize) -> Result<usize> {
        let (top, Regrowth { mut lost, mut edge, mut reached }) =
            (self.fronts.top[usize::from(OUT)], std::mem::take(&mut self.adoption.regrowth));
        while let Some(&orphan) = self.orphans[usize::from(OUT)].get(next) {
            self.prepare(&self.orphans[usize::from(OUT)], next);
            next += 1;
            if self.disown::<OUT>(orphan).is_some() {
                self.hang::<OUT>(orphan, 0, LOST);
                lost.push(orphan);
                self.pulse.add(1)?;
            }
        }
        for (index, &vertex) in lost.iter().enumerate() {
            self.prepare(&lost, index);
            let (lowest, step) = self.lowest::<OUT>(vertex, 1);
            if lowest < top {
                self.terrain.node_mut(vertex).parent = step;
                edge.push(((lowest + LEVEL) as u64) << 32 | u64::from(vertex));
            }
        }
        edge.sort_unstable();
        let (mut entries, mut next) = (edge.iter().map(|&entry| ((entry >> 32) as i32, entry as u32)).peekable(), 0);
        loop {
            let height = reached.get(next).map_or(LOST, |&vertex| self.height::<OUT>(vertex));
            // A vertex of the edge joins when the search is about to adopt at its height.
            if let Some((height, vertex)) = entries.next_if(|entry| entry.0 - LEVEL <= height) {
                if self.height::<OUT>(vertex) == LOST {
                    self.raise::<OUT>(vertex, self.terrain.node(vertex).parent, height);
                    reached.push(vertex);
                }
                continue;
            }
            if height >= top {
                break;
            }
            self.prepare(&reached, next);
            let vertex = reached[next];
            let waiting = &mut self.fronts.waiting[usize::from(OUT)];
            self.terrain.find(vertex, OUT, 0, |child, node| {
                if node.height::<OUT>() == LOST {
                    node.hang::<OUT>(child.back, top.min(height + LEVEL));
                    if height + LEVEL < top { &mut reached } else { &mut *waiting }.push(child.vertex);
                }
                false
            });
            (next, self.work) = (next + 1, self.work + self.terrain.degree(vertex));
            self.pulse.add(1)?;
        }
        let size = lost.len();
        for vertex in lost.drain(..) {
            if self.height::<OUT>(vertex) == LOST {
                self.release::<OUT>(vertex);
            }
        }
        edge.clear();
        reached.clear();
        self.adoption.regrowth = Regrowth { lost, edge, reached };
        Ok(size)
    }
}
