//! The edges that lie on no cycle, by one depth-first search (Tarjan, 1974).

use crate::Result;
use crate::base::control::Control;
use crate::graph::Graph;

pub struct Bridges {
    pub is_bridge: Vec<bool>,
    /// For each vertex, the first that the search found of those that it reaches without a bridge.
    pub leader: Vec<u32>,
    /// The vertices in the order of the search.
    pub order: Vec<u32>,
    /// The first vertex of each connected component.
    pub roots: Vec<u32>,
}

impl Bridges {
    pub fn find(graph: &Graph, control: &Control) -> Result<Self> {
        const UNSEEN: u32 = u32::MAX;
        let (n, arcs, mut pulse) = (graph.n(), graph.arcs_out(control)?, control.pulse());
        let (mut is_bridge, mut order, mut roots) = (vec![false; graph.m()], Vec::with_capacity(n), Vec::new());
        // The earliest turn that each vertex's subtree has an edge to.
        let (mut turn, mut earliest, mut entered_by) = (vec![UNSEEN; n], vec![UNSEEN; n], vec![UNSEEN; n]);
        let mut stack = Vec::new();
        for root in 0..n as u32 {
            if turn[root as usize] == UNSEEN {
                roots.push(root);
                stack.push((root as usize, arcs.of(root).iter()));
            }
            while let Some(&mut (vertex, ref mut edges)) = stack.last_mut() {
                pulse.add(4)?;
                if turn[vertex] == UNSEEN {
                    turn[vertex] = order.len() as u32;
                    order.push(vertex as u32);
                }
                if let Some(&edge) = edges.find(|&&edge| edge != entered_by[vertex]) {
                    let next = graph.across(edge, vertex as u32);
                    earliest[vertex] = earliest[vertex].min(turn[next as usize]);
                    if turn[next as usize] == UNSEEN {
                        entered_by[next as usize] = edge;
                        stack.push((next as usize, arcs.of(next).iter()));
                    }
                    continue;
                }
                stack.pop();
                if let Some(&(parent, _)) = stack.last() {
                    earliest[parent] = earliest[parent].min(earliest[vertex]);
                    is_bridge[entered_by[vertex] as usize] = earliest[vertex] > turn[parent];
                }
            }
        }
        let mut leader: Vec<u32> = (0..n as u32).collect();
        for &vertex in &order {
            let edge = entered_by[vertex as usize];
            if is_bridge.get(edge as usize) == Some(&false) {
                leader[vertex as usize] = leader[graph.across(edge, vertex) as usize];
            }
        }
        Ok(Self { is_bridge, leader, order, roots })
    }
}
