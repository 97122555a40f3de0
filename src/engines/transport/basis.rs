//! The basis that one round hands to the next: a forest of pairs, whose trees hang from a root.
//!
//! The rows are the first vertices, then come the columns, and then the root. Each row has an arc to the root, and
//! each column one from it. So a row's branch always points up, and a column's down and is never empty.
//!
//! A vertex that may keep only a part of its mass has a second such arc, with that part as its capacity. It fills first. Where the
//! volume is fixed, what the rows keep goes to a hub instead, which is one more column.

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::scale::{Shipment, TransportProblem, Volume};

/// The parent of a vertex without mass.
pub const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub parent: u32,
    pub amount: i128,
}

#[derive(Clone, Debug)]
pub struct Basis {
    pub rows: usize,
    /// Without the hub.
    pub cols: usize,
    pub branches: Vec<Branch>,
    /// The pairs outside the forest that carry their capacity.
    pub full: Vec<Shipment>,
    /// The vertices that have a second arc, in ascending order.
    pub keepers: Vec<Keeper>,
}

/// A vertex that may keep a part of its mass.
#[derive(Clone, Copy, Debug)]
pub struct Keeper {
    pub vertex: u32,
    pub spare: i128,
    /// Whether its second arc is full, and outside the forest. If not, that arc is its branch to the root, if it has one.
    pub keeps_all: bool,
}

impl Basis {
    /// All mass goes through the root.
    pub fn star(problem: &TransportProblem) -> Self {
        let mut basis = Self::of_masses(problem);
        basis.fill_second_arcs();
        basis
    }

    fn of_masses(problem: &TransportProblem) -> Self {
        let (rows, cols) = problem.costs.shape();
        let hub = if let Volume::Exactly(amount) = problem.volume { Some(problem.totals()[0] - amount) } else { None };
        let root = (rows + cols) as u32 + u32::from(hub.is_some());
        let branch = |&amount: &i128| Branch { parent: if amount > 0 { root } else { ABSENT }, amount };
        let branches = problem.masses[0].iter().chain(&problem.masses[1]).chain(&hub).map(branch).collect();
        let mut keepers = Vec::new();
        for side in (0..2).filter(|&side| problem.minimums[side].is_some()) {
            let with_minimum = (0..problem.masses[side].len()).filter(|&index| !problem.may_rest(side, index));
            let keeper = |index| Keeper {
                vertex: (side * rows + index) as u32,
                spare: problem.spare(side, index),
                keeps_all: false,
            };
            keepers.extend(with_minimum.map(keeper).filter(|keeper| keeper.spare > 0));
        }
        Self { rows, cols, branches, full: Vec::new(), keepers }
    }

    /// Takes a second arc out of the forest, where a branch to the root carries more than that arc holds.
    pub fn fill_second_arcs(&mut self) {
        let root = self.root();
        for keeper in self.keepers.iter_mut().filter(|keeper| !keeper.keeps_all) {
            let branch = &mut self.branches[keeper.vertex as usize];
            let is_row = (keeper.vertex as usize) < self.rows;
            if branch.parent == root && branch.amount + i128::from(is_row) > keeper.spare {
                branch.amount -= keeper.spare;
                keeper.keeps_all = true;
            }
        }
    }

    /// The basis of `shipments`, which include those to the hub. Those that are not full form no cycle, even with the arcs that
    /// take the rest of the mass to the root.
    pub fn of_plan(problem: &TransportProblem, shipments: &[Shipment], control: &Control) -> Result<Self> {
        let mut basis = Self::of_masses(problem);
        let (rows, root) = (basis.rows as u32, basis.root());
        for shipment in shipments {
            [shipment.row, rows + shipment.col]
                .iter()
                .for_each(|&end| basis.branches[end as usize].amount -= shipment.amount);
        }
        for keeper in &mut basis.keepers {
            let left = &mut basis.branches[keeper.vertex as usize].amount;
            keeper.keeps_all = *left >= keeper.spare;
            *left -= if keeper.keeps_all { keeper.spare } else { 0 };
        }
        let is_full =
            |one: &Shipment| (one.col as usize) < basis.cols && problem.capacity(one.row, one.col) == Some(one.amount);
        let (mut full, open): (Vec<Shipment>, Vec<Shipment>) = shipments.iter().copied().partition(is_full);
        let end = |half: usize| if half.is_multiple_of(2) { open[half / 2].row } else { rows + open[half / 2].col };
        let halves = Groups::new(root as usize, 2 * open.len(), end, |half| half as u32, control)?;
        // A tree hangs from its vertex with mass left, or else from a row.
        let mut tops: Vec<u32> = (0..root).filter(|&vertex| basis.branches[vertex as usize].amount > 0).collect();
        tops.extend(0..rows);
        let (mut is_placed, mut stack) = (vec![false; root as usize], Vec::new());
        for top in tops {
            stack.extend((!std::mem::replace(&mut is_placed[top as usize], true)).then_some(top));
            while let Some(parent) = stack.pop() {
                for &half in halves.of(parent) {
                    let child = end(half as usize ^ 1);
                    if !std::mem::replace(&mut is_placed[child as usize], true) {
                        basis.branches[child as usize] = Branch { parent, amount: open[half as usize / 2].amount };
                        stack.push(child);
                    }
                }
            }
        }
        // A column whose arcs are all full hangs from one of them, so that its branch is not empty.
        full.retain(|&Shipment { row, col, amount }| {
            let was_placed = std::mem::replace(&mut is_placed[(rows + col) as usize], true);
            if !was_placed {
                basis.branches[(rows + col) as usize] = Branch { parent: row, amount };
            }
            was_placed
        });
        basis.full = full;
        Ok(basis)
    }

    pub fn has_hub(&self) -> bool {
        self.branches.len() > self.rows + self.cols
    }

    pub fn root(&self) -> u32 {
        self.branches.len() as u32
    }

    /// The row and column of a vertex's branch, unless it leads to the root.
    #[inline]
    pub fn pair(&self, vertex: u32) -> Option<[u32; 2]> {
        let parent = self.branches[vertex as usize].parent;
        (parent < self.root()).then(|| [vertex.min(parent), vertex.max(parent) - self.rows as u32])
    }

    /// The pairs that carry something, other than to the hub.
    pub fn shipments(&self) -> Vec<Shipment> {
        let shipment = |(vertex, branch): (u32, &Branch)| {
            let [row, col] = self.pair(vertex).filter(|&[_, col]| branch.amount > 0 && (col as usize) < self.cols)?;
            Some(Shipment { row, col, amount: branch.amount })
        };
        (0..).zip(&self.branches).filter_map(shipment).chain(self.full.iter().copied()).collect()
    }

    /// The vertices with mass, each before its children and with its subtree in one run.
    pub fn preorder(&self) -> Vec<u32> {
        let (mut first_child, mut sibling) = (vec![ABSENT; self.branches.len() + 1], vec![ABSENT; self.branches.len()]);
        for (vertex, branch) in self.branches.iter().enumerate().rev().filter(|(_, branch)| branch.parent != ABSENT) {
            sibling[vertex] = std::mem::replace(&mut first_child[branch.parent as usize], vertex as u32);
        }
        let (mut order, mut stack) = (Vec::with_capacity(sibling.len()), vec![first_child[sibling.len()]]);
        while let Some(vertex) = stack.pop() {
            if vertex != ABSENT {
                order.push(vertex);
                stack.extend([sibling[vertex as usize], first_child[vertex as usize]]);
            }
        }
        order
    }
}
