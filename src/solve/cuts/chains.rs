//! Takes the vertices that have two edges out of a graph, and puts them back into its cut tree.
//!
//! For the other vertices' cuts, two edges in series are the weaker one. With the rest of the graph they form a ring of
//! three links. A ring's cut tree leaves out its weakest link, and adds that to each of the others. If that link is the rest
//! of the graph, then the two neighbours are next to each other in the tree: a vertex between them could be cut off for less.

use std::collections::HashMap;

use super::cutter::is_less;
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Total;

/// Two ends and a capacity.
pub type Edge = ([u32; 2], Total);

/// A vertex that was taken out, its two edges, and the edge that stands for them unless they led to one neighbour.
struct Joint {
    vertex: u32,
    edges: [usize; 2],
    merged: Option<usize>,
}

pub struct Chains {
    /// The given edges, and then the merged ones.
    edges: Vec<Edge>,
    is_gone: Vec<bool>,
    joints: Vec<Joint>,
}

impl Chains {
    /// Takes out no vertex.
    pub fn kept(edges: Vec<Edge>) -> Self {
        Self { is_gone: vec![false; edges.len()], edges, joints: Vec::new() }
    }

    /// The `edges` have no bridge among them. A vertex with an unbounded edge stays.
    pub fn contracted(n: usize, mut edges: Vec<Edge>, control: &Control) -> Result<Self> {
        edges.retain(|&([tail, head], _)| tail != head);
        let at = Groups::new(n, 2 * edges.len(), |end| edges[end / 2].0[end % 2], |end| end as u32 / 2, control)?;
        let mut degrees = Vec::from_iter((0..n as u32).map(|vertex| at.of(vertex).len()));
        let mut successor = Vec::from_iter(0..edges.len());
        let mut waiting = Vec::from_iter((0..n as u32).filter(|&vertex| degrees[vertex as usize] == 2));
        let (mut chains, mut pulse) = (Self::kept(edges), control.pulse());
        while let Some(vertex) = waiting.pop() {
            pulse.add(8 + at.of(vertex).len())?;
            let now = at.of(vertex).iter().map(|&edge| latest(&mut successor, edge as usize));
            let mut own = now.filter(|&edge| !chains.is_gone[edge]);
            let (Some(one), Some(other)) = (own.next(), own.next()) else { continue };
            let [(near, first), (far, second)] = [one, other].map(|edge| chains.leaving(vertex, edge));
            if first.to_f64().is_infinite() || second.to_f64().is_infinite() {
                continue;
            }
            (chains.is_gone[one], chains.is_gone[other]) = (true, true);
            let merged = (near != far).then_some(chains.edges.len());
            if let Some(merged) = merged {
                (successor[one], successor[other]) = (merged, merged);
                successor.push(merged);
                chains.edges.push(([near, far], if is_less(second, Some(first)) { second } else { first }));
                chains.is_gone.push(false);
            } else {
                degrees[near as usize] -= 2;
                waiting.extend((degrees[near as usize] == 2).then_some(near));
            }
            chains.joints.push(Joint { vertex, edges: [one, other], merged });
        }
        Ok(chains)
    }

    /// The edges that are left.
    pub fn core(&self) -> impl Iterator<Item = Edge> {
        self.edges.iter().zip(&self.is_gone).filter(|(_, is_gone)| !**is_gone).map(|(&edge, _)| edge)
    }

    /// The vertices that were taken out.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = u32> {
        self.joints.iter().map(|joint| joint.vertex)
    }

    /// Makes a cut tree of the core one of the whole graph.
    pub fn restore(&self, tree: &mut Vec<Edge>, control: &Control) -> Result<()> {
        let key = |[one, other]: [u32; 2]| [one.min(other), one.max(other)];
        let between: HashMap<_, _> =
            tree.iter().enumerate().map(|(index, &(ends, value))| (key(ends), (index, value))).collect();
        // For an edge that the tree has too: its index there, and what the rest of the graph adds to its cut.
        let in_tree = |(&(ends, capacity), &is_gone): (&Edge, &bool)| {
            let &(index, value) = between.get(&key(ends)).filter(|_| !is_gone)?;
            Some((index, sum(value, -capacity)))
        };
        let (mut twins, mut pulse) =
            (Vec::from_iter(self.edges.iter().zip(&self.is_gone).map(in_tree)), control.pulse());
        for &Joint { mut edges, merged, .. } in self.joints.iter().rev() {
            pulse.add(8)?;
            if is_less(self.edges[edges[0]].1, Some(self.edges[edges[1]].1)) {
                edges.reverse();
            }
            let ([strong, weak], weaker) = (edges, self.edges[edges[1]].1);
            let branch = |edge: usize, rest: Total| (self.edges[edge].0, sum(self.edges[edge].1, rest));
            let mut rest = weaker;
            if let Some((index, outside)) =
                merged.and_then(|merged| twins[merged]).filter(|twin| is_less(twin.1, Some(weaker)))
            {
                (rest, tree[index], twins[weak]) = (outside, branch(weak, outside), Some((index, outside)));
            }
            twins[strong] = Some((tree.len(), rest));
            tree.push(branch(strong, rest));
        }
        Ok(())
    }

    /// The other end of a vertex's edge, and its capacity.
    fn leaving(&self, vertex: u32, edge: usize) -> (u32, Total) {
        let ([tail, head], capacity) = self.edges[edge];
        (tail ^ head ^ vertex, capacity)
    }
}

/// The edge that `edge` has become a part of.
fn latest(successor: &mut [usize], mut edge: usize) -> usize {
    while successor[edge] != edge {
        successor[edge] = successor[successor[edge]];
        edge = successor[edge];
    }
    edge
}

fn sum(one: Total, other: Total) -> Total {
    match (one, other) {
        (Total::Int(one), Total::Int(other)) => Total::Int(one + other),
        _ => Total::Float(one.to_f64() + other.to_f64()),
    }
}
