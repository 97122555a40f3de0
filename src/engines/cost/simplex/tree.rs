//! The simplex basis: a spanning tree below an artificial root, threaded in preorder.
//!
//! The tree is strongly feasible (Cunningham, 1976): every vertex can send some flow up to the root. That keeps
//! degenerate pivots from cycling.

use crate::numbers::Amount;

pub const NONE: u32 = u32::MAX;

/// A vertex's branch: the tree arc between it and its parent.
#[derive(Clone, Copy)]
pub struct TreeArc<A> {
    pub parent: u32,
    /// [`NONE`] for an artificial arc.
    pub arc: u32,
    /// The room for more flow towards the parent.
    pub up: A,
    /// The room for more flow from the parent.
    pub down: A,
}

#[derive(Clone, Copy)]
struct TreeNode<A> {
    branch: TreeArc<A>,
    /// The number of vertices in the subtree.
    size: u32,
    /// The subtree's last vertex in preorder.
    last: u32,
}

/// The cycle that an entering arc closes: from the apex, the lowest common ancestor of its ends, down to its tail, over
/// the arc, and up from its head.
pub struct PivotCycle<A> {
    /// The least room on the cycle.
    pub amount: A,
    /// The vertex whose branch is the last bottleneck, or [`NONE`] if the entering arc is.
    pub blocked_at: u32,
    /// Whether that bottleneck comes before the way up from the head: on the way down, or at the entering arc.
    pub blocked_before_tail: bool,
    pub length: usize,
}

/// A basis and its potentials. The root is the last vertex.
pub struct BasisTree<A, P = A> {
    nodes: Vec<TreeNode<A>>,
    /// The thread: each vertex's successor in preorder, in a ring. `previous` is its inverse.
    next: Vec<u32>,
    previous: Vec<u32>,
    /// Gives every tree arc a reduced cost of zero. The root's comes last.
    pub potential: Vec<P>,
    /// The latest cycle's vertices below the apex, upwards from the tail and from the head.
    sides: [Vec<u32>; 2],
    /// Once the root's potential is further than this from zero, all are shifted back, so that none overflows.
    drift: P,
}

impl<A: Amount> BasisTree<A> {
    /// The first basis: a star of artificial arcs, on which supplies flow to the root at no cost, and on to the
    /// vertices of negative supply at cost `penalty`.
    pub fn artificial(supply: &[A], penalty: A) -> Self {
        let root = supply.len() as u32;
        let plenty = A::MAX / A::from_i128(2);
        let leaf = |(last, &supply): (u32, &A)| {
            let (up, down) = if supply >= A::ZERO { (plenty, supply) } else { (-supply, plenty) };
            TreeNode { branch: TreeArc { parent: root, arc: NONE, up, down }, size: 1, last }
        };
        let branch = TreeArc { parent: NONE, arc: NONE, up: A::ZERO, down: A::ZERO };
        let top = TreeNode { branch, size: root + 1, last: root.saturating_sub(1) };
        let (next, previous) = ring(root);
        Self {
            nodes: (0..).zip(supply).map(leaf).chain([top]).collect(),
            next,
            previous,
            potential: supply.iter().map(|&s| if s < A::ZERO { -penalty } else { A::ZERO }).chain([A::ZERO]).collect(),
            sides: Default::default(),
            drift: A::MAX / A::from_i128(16),
        }
    }

    /// Moves leaves of the artificial star below other vertices, each parent before its children.
    /// `cost` is that of the branch's arc, which must point up.
    pub fn graft(&mut self, leaves: &[(u32, TreeArc<A>)], cost: impl Fn(u32) -> A) {
        for &(vertex, branch) in leaves {
            self.link(self.previous[vertex as usize], self.next[vertex as usize]);
            self.link(vertex, self.next[branch.parent as usize]);
            self.link(branch.parent, vertex);
            self.nodes[vertex as usize].branch = branch;
            self.potential[vertex as usize] = self.potential[branch.parent as usize] + cost(branch.arc);
        }
        for &(vertex, branch) in leaves.iter().rev() {
            self.nodes[branch.parent as usize].size += self.nodes[vertex as usize].size;
        }
        let order = self.preorder();
        for (position, &vertex) in order.iter().enumerate() {
            let node = &mut self.nodes[vertex as usize];
            node.last = order[(position + node.size as usize - 1) % order.len()];
        }
    }
}

impl<A: Amount, P: Amount> BasisTree<A, P> {
    /// The basis of these `branches`, whose vertices are numbered in preorder. The root has none, and comes last.
    pub fn from_preorder(branches: &[TreeArc<A>], potential: Vec<P>) -> Self {
        let (root, none) = (branches.len() as u32, TreeArc { parent: NONE, arc: NONE, up: A::ZERO, down: A::ZERO });
        let mut nodes: Vec<_> =
            branches.iter().chain([&none]).map(|&branch| TreeNode { branch, size: 1, last: 0 }).collect();
        for (vertex, branch) in branches.iter().enumerate().rev() {
            nodes[vertex].last = vertex as u32 + nodes[vertex].size - 1;
            nodes[branch.parent as usize].size += nodes[vertex].size;
        }
        nodes[root as usize].last = root.saturating_sub(1);
        let (next, previous) = ring(root);
        Self { nodes, next, previous, potential, sides: Default::default(), drift: P::MAX / P::from_i128(16) }
    }

    /// All vertices in preorder, but with the root at the end.
    fn preorder(&self) -> Vec<u32> {
        let after = |&vertex: &u32| Some(self.next[vertex as usize]);
        std::iter::successors(self.next.last().copied(), after).take(self.nodes.len()).collect()
    }

    /// Numbers the vertices in preorder, so that walking a subtree reads memory in order.
    /// Returns each vertex's new number.
    pub fn renumber(&mut self) -> Vec<u32> {
        let order = self.preorder();
        let mut number = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new, &old)| number[old as usize] = new);
        let renumbered = |&old: &u32| {
            let TreeNode { branch, size, last } = self.nodes[old as usize];
            let parent = number.get(branch.parent as usize).copied().unwrap_or(NONE);
            TreeNode { branch: TreeArc { parent, ..branch }, size, last: number[last as usize] }
        };
        self.nodes = order.iter().map(renumbered).collect();
        self.potential = order.iter().map(|&old| self.potential[old as usize]).collect();
        (self.next, self.previous) = ring(order.len() as u32 - 1);
        number
    }

    pub fn branch(&self, vertex: u32) -> TreeArc<A> {
        self.nodes[vertex as usize].branch
    }

    /// The cycle of an entering arc that has room `capacity`. One climb from both ends finds the apex and the
    /// bottleneck.
    pub fn cycle(&mut self, tail: u32, head: u32, capacity: A) -> PivotCycle<A> {
        let (mut left, mut right) = (tail, head);
        let (mut descent, mut ascent) = ((capacity, NONE), (A::MAX, NONE));
        self.sides.iter_mut().for_each(Vec::clear);
        let [tail_side, head_side] = &mut self.sides;
        while left != right {
            let (a, b) = (&self.nodes[left as usize], &self.nodes[right as usize]);
            if a.size < b.size {
                descent = if a.branch.down < descent.0 { (a.branch.down, left) } else { descent };
                tail_side.push(std::mem::replace(&mut left, a.branch.parent));
            } else {
                ascent = if b.branch.up <= ascent.0 { (b.branch.up, right) } else { ascent };
                head_side.push(std::mem::replace(&mut right, b.branch.parent));
            }
        }
        let blocked_before_tail = descent.0 < ascent.0;
        let (amount, blocked_at) = if blocked_before_tail { descent } else { ascent };
        PivotCycle { amount, blocked_at, blocked_before_tail, length: 1 + tail_side.len() + head_side.len() }
    }

    /// Sends `amount` around the latest cycle.
    pub fn send(&mut self, amount: A) {
        for (side, upwards) in self.sides.iter().zip([-amount, amount]).filter(|_| amount > A::ZERO) {
            for &vertex in side {
                let branch = &mut self.nodes[vertex as usize].branch;
                branch.up -= upwards;
                branch.down += upwards;
            }
        }
    }

    /// Cuts off the subtree below the latest cycle's bottleneck, makes `top` its root, and attaches it by `branch`.
    pub fn rehang(&mut self, cycle: &PivotCycle<A>, top: u32, branch: TreeArc<A>) {
        let TreeNode { branch: TreeArc { parent: old_parent, .. }, size, last } = self.nodes[cycle.blocked_at as usize];
        let gaining = usize::from(cycle.blocked_before_tail);
        let losing = self.sides[1 - gaining].iter().rev().take_while(|&&vertex| vertex != cycle.blocked_at);
        losing.for_each(|&vertex| self.nodes[vertex as usize].size -= size);
        self.sides[gaining].iter().for_each(|&vertex| self.nodes[vertex as usize].size += size);

        let before = self.previous[cycle.blocked_at as usize];
        self.link(before, self.next[last as usize]);
        self.replace_last(old_parent, last, before);

        let end = self.rethread(top, cycle.blocked_at);
        self.reverse_stem(top, cycle.blocked_at, TreeNode { branch, size, last: end });

        self.link(end, self.next[branch.parent as usize]);
        self.link(branch.parent, top);
        self.replace_last(branch.parent, branch.parent, end);
    }

    #[inline]
    fn link(&mut self, before: u32, after: u32) {
        self.next[before as usize] = after;
        self.previous[after as usize] = before;
    }

    /// Changes `last` from `old` to `new` at `vertex` and its ancestors, as far up as it is `old`.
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
            let TreeNode { branch: TreeArc { parent, .. }, last: child_last, .. } = self.nodes[child as usize];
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
    fn reverse_stem(&mut self, top: u32, old_top: u32, mut node: TreeNode<A>) {
        let (mut vertex, total) = (top, node.size);
        loop {
            let TreeNode { branch: old, size, .. } = std::mem::replace(&mut self.nodes[vertex as usize], node);
            if vertex == old_top {
                return;
            }
            node.branch = TreeArc { parent: vertex, arc: old.arc, up: old.down, down: old.up };
            node.size = total - size;
            vertex = old.parent;
        }
    }

    /// Raises the potentials in the subtree of `top` by `shift`, or lowers all the others if they are fewer. Returns
    /// how many it changed.
    pub fn shift_potentials(&mut self, top: u32, shift: P) -> usize {
        let TreeNode { size, last, .. } = self.nodes[top as usize];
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

/// The successors and the predecessors in a ring of the numbers up to `last`.
fn ring(last: u32) -> (Vec<u32>, Vec<u32>) {
    ((1..=last).chain([0]).collect(), [last].into_iter().chain(0..last).collect())
}
