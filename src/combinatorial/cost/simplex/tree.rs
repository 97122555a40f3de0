//! The simplex basis: a spanning tree below an artificial root, threaded in preorder.
//!
//! The tree is strongly feasible: every vertex can send some flow up to the root.

use crate::graph::Amount;

pub const NONE: u32 = u32::MAX;

/// The tree arc from a vertex to its parent.
#[derive(Clone, Copy)]
pub struct Branch<A> {
    pub parent: u32,
    /// [`NONE`] for an artificial arc.
    pub arc: u32,
    /// The room for more flow towards the parent.
    pub up: A,
    pub down: A,
}

#[derive(Clone, Copy)]
struct Node<A> {
    branch: Branch<A>,
    /// The number of vertices in the subtree.
    size: u32,
    /// The subtree's last vertex in preorder.
    last: u32,
}

/// The cycle from the apex down to an entering arc's tail, over that arc, and up again.
pub struct Cycle<A> {
    apex: u32,
    pub amount: A,
    /// The vertex whose branch is the last bottleneck, or [`NONE`] if the entering arc is.
    pub blocked_at: u32,
    pub blocked_before_tail: bool,
    pub length: usize,
}

pub struct Tree<A> {
    nodes: Vec<Node<A>>,
    next: Vec<u32>,
    previous: Vec<u32>,
    /// Gives every tree arc a reduced cost of zero. The root's comes last.
    pub potential: Vec<A>,
    /// How far the root's potential may wander from zero.
    drift: A,
}

impl<A: Amount> Tree<A> {
    /// A star in which supplies flow to the root for nothing, and on to the demands at `penalty`.
    pub fn artificial(supply: &[A], penalty: A) -> Self {
        let root = supply.len() as u32;
        let plenty = A::MAX / A::from_i128(2);
        let leaf = |(last, &supply): (u32, &A)| {
            let (up, down) = if supply >= A::ZERO { (plenty, supply) } else { (-supply, plenty) };
            Node { branch: Branch { parent: root, arc: NONE, up, down }, size: 1, last }
        };
        let branch = Branch { parent: NONE, arc: NONE, up: A::ZERO, down: A::ZERO };
        let top = Node { branch, size: root + 1, last: root.saturating_sub(1) };
        Self {
            nodes: (0..).zip(supply).map(leaf).chain([top]).collect(),
            next: (1..=root).chain([0]).collect(),
            previous: [root].into_iter().chain(0..root).collect(),
            potential: supply.iter().map(|&s| if s < A::ZERO { -penalty } else { A::ZERO }).chain([A::ZERO]).collect(),
            drift: A::MAX / A::from_i128(16),
        }
    }

    pub fn branch(&self, vertex: u32) -> Branch<A> {
        self.nodes[vertex as usize].branch
    }

    /// Finds the apex and the bottleneck in one climb.
    pub fn cycle(&self, tail: u32, head: u32, capacity: A) -> Cycle<A> {
        let (mut left, mut right, mut length) = (tail, head, 1);
        let (mut descent, mut ascent) = ((capacity, NONE), (A::MAX, NONE));
        while left != right {
            let (a, b) = (&self.nodes[left as usize], &self.nodes[right as usize]);
            if a.size < b.size {
                descent = if a.branch.down < descent.0 { (a.branch.down, left) } else { descent };
                left = a.branch.parent;
            } else {
                ascent = if b.branch.up <= ascent.0 { (b.branch.up, right) } else { ascent };
                right = b.branch.parent;
            }
            length += 1;
        }
        let blocked_before_tail = descent.0 < ascent.0;
        let (amount, blocked_at) = if blocked_before_tail { descent } else { ascent };
        Cycle { apex: left, amount, blocked_at, blocked_before_tail, length }
    }

    pub fn send(&mut self, tail: u32, head: u32, cycle: &Cycle<A>) {
        if cycle.amount == A::ZERO {
            return;
        }
        for (start, upwards) in [(tail, -cycle.amount), (head, cycle.amount)] {
            self.climb(start, cycle.apex, |node| {
                node.branch.up -= upwards;
                node.branch.down += upwards;
            });
        }
    }

    #[inline]
    fn climb(&mut self, mut vertex: u32, apex: u32, visit: impl Fn(&mut Node<A>)) {
        while vertex != apex {
            let node = &mut self.nodes[vertex as usize];
            visit(node);
            vertex = node.branch.parent;
        }
    }

    /// Cuts off the subtree at the cycle's bottleneck, and hangs it by `branch` from its vertex `top`.
    pub fn rehang(&mut self, cycle: &Cycle<A>, top: u32, branch: Branch<A>) {
        let Node { branch: Branch { parent: old_parent, .. }, size, last } = self.nodes[cycle.blocked_at as usize];
        let before = self.previous[cycle.blocked_at as usize];
        self.link(before, self.next[last as usize]);
        self.replace_last(old_parent, last, before);
        self.climb(old_parent, cycle.apex, |node| node.size -= size);

        let end = self.rethread(top, cycle.blocked_at);
        self.reverse_stem(top, cycle.blocked_at, Node { branch, size, last: end });

        self.link(end, self.next[branch.parent as usize]);
        self.link(branch.parent, top);
        self.replace_last(branch.parent, branch.parent, end);
        self.climb(branch.parent, cycle.apex, |node| node.size += size);
    }

    #[inline]
    fn link(&mut self, before: u32, after: u32) {
        self.next[before as usize] = after;
        self.previous[after as usize] = before;
    }

    fn replace_last(&mut self, mut vertex: u32, old: u32, new: u32) {
        while let Some(node) = self.nodes.get_mut(vertex as usize).filter(|node| node.last == old) {
            node.last = new;
            vertex = node.branch.parent;
        }
    }

    /// Threads the subtree of `old_top` as if `top` were its root. Returns its new last vertex.
    fn rethread(&mut self, top: u32, old_top: u32) -> u32 {
        let (mut child, mut end) = (top, self.nodes[top as usize].last);
        // The neighbours of the child's subtree in the old thread.
        let (mut before, mut after) = (self.previous[top as usize], self.next[end as usize]);
        while child != old_top {
            let Node { branch: Branch { parent, .. }, last: child_last, .. } = self.nodes[child as usize];
            let (before_parent, last) = (self.previous[parent as usize], self.nodes[parent as usize].last);
            self.link(end, parent);
            end = before;
            if last != child_last {
                self.link(before, after);
                (end, after) = (last, self.next[last as usize]);
            }
            (child, before) = (parent, before_parent);
        }
        end
    }

    /// Turns the path from `top` up to `old_top` upside down, and makes `node` the node of `top`.
    fn reverse_stem(&mut self, top: u32, old_top: u32, mut node: Node<A>) {
        let (mut vertex, total) = (top, node.size);
        loop {
            let Node { branch: old, size, .. } = std::mem::replace(&mut self.nodes[vertex as usize], node);
            if vertex == old_top {
                return;
            }
            node.branch = Branch { parent: vertex, arc: old.arc, up: old.down, down: old.up };
            node.size = total - size;
            vertex = old.parent;
        }
    }

    /// Raises the subtree of `top` against the rest, by moving the smaller of the two. Returns its size.
    pub fn shift_potentials(&mut self, top: u32, shift: A) -> usize {
        let Node { size, last, .. } = self.nodes[top as usize];
        let rest = self.nodes.len() as u32 - size;
        let (mut front, mut back, count, shift) = match size <= rest {
            true => (top, last, size, shift),
            false => (self.next[last as usize], self.previous[top as usize], rest, -shift),
        };
        // Walking in from both ends lets the two chains of cache misses overlap.
        for _ in 0..count / 2 {
            self.potential[front as usize] += shift;
            self.potential[back as usize] += shift;
            (front, back) = (self.next[front as usize], self.previous[back as usize]);
        }
        if count % 2 == 1 {
            self.potential[front as usize] += shift;
        }
        let root = self.potential[self.nodes.len() - 1];
        if root > self.drift || root < -self.drift {
            self.potential.iter_mut().for_each(|potential| *potential -= root);
        }
        count as usize
    }
}
