//! Checks that each edge of a cut tree has the capacity of the cut that it stands for.
//!
//! An edge of the graph crosses the cuts on the tree's path between its ends. So it is added at both ends and taken away
//! twice where their paths to the root meet, and a cut is the sum over a subtree.

use super::flow::ACCURACY;
use super::require;
use crate::Result;
use crate::base::control::Control;
use crate::graph::Graph;
use crate::numbers::Total;
use crate::numbers::sums::ExactSum;

/// A vertex of the rooted tree. `jump` leads to an ancestor, so that any is a few steps away (Myers, 1983).
#[derive(Clone, Copy, Default)]
struct Ancestry {
    parent: u32,
    jump: u32,
    depth: u32,
}

pub fn cuts_agree(graph: &Graph, tree: &Graph, control: &Control) -> Result<()> {
    let (arcs, mut pulse) = (tree.arcs_out(control)?, control.pulse());
    let mut ancestry = vec![Ancestry::default(); tree.n()];
    let (mut order, mut next) = (vec![(0, u32::MAX); tree.n().min(1)], 0);
    while let Some(&(parent, above)) = order.get(next).filter(|_| order.len() <= tree.n()) {
        let own = ancestry[parent as usize];
        let far = ancestry[own.jump as usize];
        let jump =
            if own.depth - far.depth == far.depth - ancestry[far.jump as usize].depth { far.jump } else { parent };
        for &edge in arcs.of(parent).iter().filter(|&&edge| edge != above) {
            ancestry[tree.across(edge, parent) as usize] = Ancestry { parent, jump, depth: own.depth + 1 };
            order.push((tree.across(edge, parent), edge));
        }
        next += 1;
    }
    require(order.len() == graph.n() && tree.n() == graph.n(), || "the cut tree is not a spanning tree".into())?;

    // Unbounded edges are counted apart, since they could not be taken away again.
    let mut sums = vec![(ExactSum::default(), 0i64); graph.n()];
    for (edge, (&tail, &head)) in
        graph.tails().iter().zip(graph.heads()).enumerate().filter(|(_, ends)| ends.0 != ends.1)
    {
        let (capacity, meeting) = (graph.capacity_of(edge), meeting(&ancestry, tail, head));
        for (vertex, sign) in [(tail, 1), (meeting, -1), (head, 1), (meeting, -1)] {
            let (sum, unbounded) = &mut sums[vertex as usize];
            match capacity {
                Total::Float(f64::INFINITY) => *unbounded += sign,
                _ => sum.add(if sign > 0 { capacity } else { -capacity }),
            }
        }
        pulse.add(16)?;
    }
    for &(vertex, edge) in order.iter().skip(1).rev() {
        let (sum, unbounded) = std::mem::take(&mut sums[vertex as usize]);
        let found = if unbounded > 0 { Total::Float(f64::INFINITY) } else { sum.total() };
        let stated = tree.capacity_of(edge as usize);
        let is_near = matches!(stated, Total::Float(value) if (found.to_f64() - value).abs() <= 4.0 * ACCURACY * found.to_f64().min(value));
        require(found == stated || is_near, || {
            format!("edge {edge} of the cut tree stands for {found}, not {stated}")
        })?;
        let above = &mut sums[ancestry[vertex as usize].parent as usize];
        above.0.add_sum(&sum);
        above.1 += unbounded;
    }
    Ok(())
}

fn meeting(ancestry: &[Ancestry], mut one: u32, mut other: u32) -> u32 {
    while one != other {
        let (own, theirs) = (ancestry[one as usize], ancestry[other as usize]);
        (one, other) = match own.depth.cmp(&theirs.depth) {
            std::cmp::Ordering::Less => (other, one),
            std::cmp::Ordering::Equal if own.jump == theirs.jump => (own.parent, theirs.parent),
            std::cmp::Ordering::Equal => (own.jump, theirs.jump),
            _ if ancestry[own.jump as usize].depth >= theirs.depth => (own.jump, other),
            _ => (own.parent, other),
        };
    }
    one
}
