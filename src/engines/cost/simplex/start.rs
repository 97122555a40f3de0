//! A better first basis than the artificial star, by Dijkstra's algorithm in O(m log m).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Simplex;
use super::tree::{NONE, TreeArc};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Amount;
use crate::scale::CostProblem;

impl<A: Amount> Simplex<'_, A> {
    /// Hangs the vertices without supply from the demands by shortest paths, which saves the many
    /// pivots that would build these paths without moving any flow.
    pub(super) fn start_from_shortest_paths(&mut self, control: &Control) -> Result<()> {
        let CostProblem { capacity, supply, .. } = self.problem;
        if 2 * supply.iter().filter(|&&supply| supply == A::ZERO).count() < supply.len() {
            return Ok(());
        }
        let entry =
            |arc: u32| (arc, self.basis.arcs[arc as usize].tail, self.basis.arcs[arc as usize].cost.max(A::ZERO));
        let head = |arc: usize| self.basis.arcs[arc].head;
        let entering = Groups::new(supply.len(), self.basis.arcs.len(), head, |arc| arc as u32, control)?.map(entry);
        let mut distance: Vec<A> = supply.iter().map(|&s| if s == A::ZERO { A::MAX } else { A::ZERO }).collect();
        let demands = (0..supply.len() as u32).filter(|&vertex| supply[vertex as usize] < A::ZERO);
        let mut heap: BinaryHeap<_> = demands.map(|vertex| (Reverse(A::ZERO), vertex, NONE)).collect();
        let (mut leaves, mut pulse) = (Vec::new(), control.pulse());
        while let Some((Reverse(reached), vertex, arc)) = heap.pop() {
            pulse.add(16)?;
            if reached > distance[vertex as usize] {
                continue;
            }
            if arc != NONE {
                let (parent, up) = (self.basis.arcs[arc as usize].head, capacity[self.origin[arc as usize] as usize]);
                leaves.push((vertex, TreeArc { parent, arc, up, down: A::ZERO }));
            }
            for &(arc, tail, cost) in entering.of(vertex) {
                if reached + cost < distance[tail as usize] {
                    distance[tail as usize] = reached + cost;
                    heap.push((Reverse(reached + cost), tail, arc));
                }
            }
            pulse.add(entering.of(vertex).len())?;
        }
        self.basis.tree.graft(&leaves, |arc| self.basis.arcs[arc as usize].cost);
        Ok(())
    }
}
