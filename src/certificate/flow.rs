//! Proves a flow maximum and a cut minimum, in one pass over the arcs and one over those in use.
//!
//! No flow passes more than any cut, so one that passes as much as a cut's capacity proves both (Ford and Fulkerson, 1956).

use super::given::require;
use crate::Result;
use crate::base::blocks::{blocks, in_blocks};
use crate::base::control::Control;
use crate::base::sieve::sift;
use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::scale::{ArcFlow, FlowProblem};

/// A cut that is proved minimum.
#[derive(Debug)]
pub struct ProvedCut {
    pub capacity: i128,
    /// The arcs that leave the source side, in order.
    pub arcs: Vec<u32>,
}

/// Proves that `source_side` is a minimum cut. For that, `flow` may pile up on the source side and fall short on the other:
/// moving a vertex across then cannot lower the net flow over the cut.
///
/// With `ranks` it also proves that `flow` is a maximum flow, and a sum of paths from sources to sinks. It has no cycle,
/// since the ranks of the vertices rise along it.
pub fn minimum_cut<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    ranks: Option<&[u32]>,
    source_side: &[bool],
    control: &Control,
) -> Result<ProvedCut> {
    let FlowProblem { graph, capacity, terminals } = problem;
    let lengths = [source_side.len(), ranks.map_or(graph.n(), <[u32]>::len)];
    require(lengths == [graph.n(); 2], || "the cut or the ranks have the wrong length".into())?;
    let is_inside = |&vertex: &u32| source_side[vertex as usize];
    let separates = terminals.sources().iter().all(is_inside) && !terminals.sinks().iter().any(is_inside);
    require(separates, || "the cut does not separate the terminals".into())?;
    let net_flow = if size_of::<A>() <= 4 { net_flow_over_cut::<A, i64> } else { net_flow_over_cut::<A, i128> };
    let (passed, arcs) = control.both(
        graph.m(),
        || net_flow(problem, flow, ranks, source_side, control),
        || crossing_arcs(problem, source_side, control),
    );
    let passed = passed?;
    let arcs = arcs?;
    let capacity = arcs.iter().map(|&arc| capacity[arc as usize].to_i128()).sum();
    require(passed == capacity, || format!("the flow passes {passed} over a cut that has room for {capacity}"))?;
    Ok(ProvedCut { capacity, arcs })
}

/// Checks the flow's bounds and its balance at each vertex, which is summed in the type `Sum`.
fn net_flow_over_cut<A: Amount, Sum: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    ranks: Option<&[u32]>,
    side: &[bool],
    control: &Control,
) -> Result<i128> {
    let FlowProblem { graph, capacity, terminals } = problem;
    // A path from the one sink to the one source would cross the cut backwards, and so need not be looked for.
    let has_many_terminals = terminals.sources().len() + terminals.sinks().len() > 2;
    let mut is_listed = vec![0u64; graph.m().div_ceil(64)];
    let mut gain = bytemuck::zeroed_vec::<Sum>(graph.n());
    for block in blocks(flow.len(), control) {
        for &used @ ArcFlow { arc, amount } in &flow[block?] {
            let arc = arc as usize;
            let bit = 1 << (arc % 64);
            let is_new = arc < graph.m() && is_listed[arc / 64] & bit == 0;
            require(is_new, move || format!("arc {arc} is listed twice, or is none"))?;
            is_listed[arc / 64] |= bit;
            let fits = (problem.floor(arc)..=capacity[arc]).contains(&amount);
            require(fits, move || format!("the flow on arc {arc} is outside its bounds"))?;
            let [from, to] = problem.ends_of(used);
            let amount = Sum::from_i128(amount.max(-amount).to_i128());
            gain[from as usize] -= amount;
            gain[to as usize] += amount;
            let Some(ranks) = ranks else { continue };
            let rises = ranks[from as usize] < ranks[to as usize];
            require(rises, move || format!("the flow may have a cycle through arc {arc}"))?;
            let strays = has_many_terminals
                && (terminals.role(from) == VertexRole::Sink || terminals.role(to) == VertexRole::Source);
            require(!strays, || "the flow enters a source or leaves a sink".into())?;
        }
    }
    let beyond = |(&gain, &inside): (&Sum, &bool)| if inside { Sum::ZERO } else { gain };
    let passed: Sum = gain.iter().zip(side).map(beyond).sum();
    for &terminal in terminals.sources().iter().chain(terminals.sinks()) {
        gain[terminal as usize] = Sum::ZERO;
    }
    let is_conserved = ranks.is_some();
    let is_wrong = |(&gain, &inside): (&Sum, &bool)| {
        (gain < Sum::ZERO) & (is_conserved | inside) | (gain > Sum::ZERO) & (is_conserved | !inside)
    };
    let is_sound = !gain.iter().zip(side).fold(false, |any, vertex| any | is_wrong(vertex));
    require(is_sound, || {
        let vertex = gain.iter().zip(side).position(is_wrong).unwrap_or(0);
        let fault = if is_conserved { "does not conserve the flow" } else { "is on the wrong side of the cut" };
        format!("vertex {vertex} {fault}")
    })?;
    Ok(passed.to_i128())
}

fn crossing_arcs<A: Amount>(problem: FlowProblem<A>, side: &[bool], control: &Control) -> Result<Vec<u32>> {
    let graph = problem.graph;
    let both_ways = !graph.directed();
    let crosses = |(&tail, &head): (&u32, &u32)| {
        let is_inside = side[tail as usize];
        (is_inside != side[head as usize]) & (is_inside | both_ways)
    };
    let mut crossing = Vec::new();
    in_blocks(graph.m(), control, |block| {
        let ends = graph.tails()[block.clone()].iter().zip(&graph.heads()[block.clone()]);
        sift(&mut crossing, (block.start as u32..block.end as u32).zip(ends.map(crosses)));
    })?;
    Ok(crossing)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::terminals::Terminals;
    use crate::graph::{ArcData, Graph};

    const IN_ORDER: Option<&[u32]> = Some(&[0, 1, 2, 3]);

    /// The path 0 → 1 → 2 → 3 with capacities 3, 2, 4, an arc back from 2 to 1, and one beside the first.
    fn verdict(ranks: Option<&[u32]>, sources: &[u32], flow: &[(u32, i32)], side: [u8; 4]) -> String {
        let graph = Graph::new(None, vec![0, 1, 2, 2, 1], vec![1, 2, 3, 1, 0], true, ArcData::default()).unwrap();
        let terminals = &Terminals::new(4, sources, &[3]).unwrap();
        let problem = FlowProblem { graph: &graph, capacity: &[3, 2, 4, 1, 1], terminals };
        let flow = Vec::from_iter(flow.iter().map(|&(arc, amount)| ArcFlow { arc, amount }));
        match minimum_cut(problem, &flow, ranks, &side.map(|inside| inside == 1), &Control::default()) {
            Ok(cut) => format!("{} by {:?}", cut.capacity, cut.arcs),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn rejects_a_spoiled_flow_or_cut() {
        let right = &[(0, 2), (1, 2), (2, 2)][..];
        assert_eq!(verdict(IN_ORDER, &[0], right, [1, 1, 0, 0]), "2 by [1]");
        for (flow, side, fault) in [
            (&[(0, 3), (1, 3), (2, 3)][..], [1, 0, 0, 0], "outside its bounds"),
            (&[(0, 3), (1, 2), (3, -1), (2, 3)], [1, 0, 0, 0], "outside its bounds"),
            (&[(0, 3), (1, 2), (1, 1), (2, 3)], [1, 0, 0, 0], "listed twice"),
            (&[(0, 3), (1, 2), (2, 2)], [1, 1, 0, 0], "vertex 1 does not conserve"),
            (&[(0, 1), (1, 1), (2, 1)], [1, 1, 0, 0], "room for 2"),
            (&[(0, 3), (4, 1), (1, 2), (2, 2)], [1, 1, 0, 0], "cycle through arc 4"),
            (right, [1, 0, 0, 0], "room for 3"),
            (right, [1, 1, 1, 1], "does not separate"),
            (right, [0, 0, 0, 0], "does not separate"),
        ] {
            assert!(verdict(IN_ORDER, &[0], flow, side).contains(fault), "{flow:?} {side:?}");
        }
        assert!(verdict(Some(&[0; 4]), &[0], right, [1, 1, 0, 0]).contains("cycle through arc 0"));
        assert_eq!(verdict(IN_ORDER, &[0, 1], &right[1..], [1, 1, 0, 0]), "2 by [1]");
        assert!(verdict(IN_ORDER, &[0, 1], right, [1, 1, 0, 0]).contains("enters a source"));
    }

    #[test]
    fn a_pseudoflow_proves_only_a_minimum_cut() {
        let verdict = |side| verdict(None, &[0], &[(2, 4), (0, 3), (1, 2)], side);
        assert_eq!(verdict([1, 1, 0, 0]), "2 by [1]");
        assert!(verdict([1, 0, 0, 0]).contains("vertex 1 is on the wrong side"));
        assert!(verdict([1, 1, 1, 0]).contains("vertex 2 is on the wrong side"));
    }
}
