//! The basis that one round hands to the next: a forest of pairs, whose trees hang from a root.
//!
//! The rows are the first vertices, then come the columns, and then the root. Each row has an arc to the root, and
//! each column one from it. So a row's branch always points up, and a column's down and is never empty.

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::scale::{Shipment, TransportProblem};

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
    pub branches: Vec<Branch>,
}

impl Basis {
    /// All mass goes through the root.
    pub fn star(problem: &TransportProblem) -> Self {
        let (rows, cols) = problem.costs.shape();
        let branch = |&amount: &i128| Branch { parent: if amount > 0 { (rows + cols) as u32 } else { ABSENT }, amount };
        Self { rows, branches: problem.masses.iter().flatten().map(branch).collect() }
    }

    /// The basis of `shipments`, which form no cycle even with the arcs that take the rest of the mass to the root.
    pub fn of_plan(problem: &TransportProblem, shipments: &[Shipment], control: &Control) -> Result<Self> {
        let mut basis = Self::star(problem);
        let (rows, root) = (basis.rows as u32, basis.root());
        let end =
            |half: usize| if half.is_multiple_of(2) { shipments[half / 2].row } else { rows + shipments[half / 2].col };
        (0..2 * shipments.len())
            .for_each(|half| basis.branches[end(half) as usize].amount -= shipments[half / 2].amount);
        let halves = Groups::new(root as usize, 2 * shipments.len(), end, |half| half as u32, control)?;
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
                        basis.branches[child as usize] = Branch { parent, amount: shipments[half as usize / 2].amount };
                        stack.push(child);
                    }
                }
            }
        }
        Ok(basis)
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

    /// The pairs that carry something.
    pub fn shipments(&self) -> Vec<Shipment> {
        let shipment = |(vertex, branch): (u32, &Branch)| {
            let [row, col] = self.pair(vertex).filter(|_| branch.amount > 0)?;
            Some(Shipment { row, col, amount: branch.amount })
        };
        (0..).zip(&self.branches).filter_map(shipment).collect()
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
