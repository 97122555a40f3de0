//! Proves a flow maximum and a cut minimum, in one pass over the arcs and one over those in use.
//!
//! No flow passes more than any cut, so one that passes as much as a cut's capacity proves both (Ford and Fulkerson, 1956).

use super::given::require;
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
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

/// Proves that `flow` is a maximum flow and `source_side` a minimum cut, and that the flow is a sum of paths from sources to
/// sinks. It has no cycle if it lists all that enters each vertex before all that leaves it.
pub fn maximum_flow<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    source_side: &[bool],
    control: &Control,
) -> Result<ProvedCut> {
    tight_cut(problem, flow, source_side, true, control)
}

/// Proves only that `source_side` is a minimum cut. For that, `flow` may pile up on the source side and
/// fall short on the other: moving a vertex across then cannot lower the net flow over the cut.
pub fn minimum_cut<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    source_side: &[bool],
    control: &Control,
) -> Result<ProvedCut> {
    tight_cut(problem, flow, source_side, false, control)
}

fn tight_cut<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    side: &[bool],
    as_paths: bool,
    control: &Control,
) -> Result<ProvedCut> {
    let (graph, sources, sinks) = (problem.graph, problem.terminals.sources(), problem.terminals.sinks());
    require(side.len() == graph.n(), || "the cut has the wrong length".into())?;
    let separates =
        sources.iter().all(|&source| side[source as usize]) && !sinks.iter().any(|&sink| side[sink as usize]);
    require(separates, || "the cut does not separate the terminals".into())?;
    let net_flow = if size_of::<A>() <= 4 { net_flow_over_cut::<A, i64> } else { net_flow_over_cut::<A, i128> };
    let (passed, arcs) = control.both(
        graph.m(),
        || net_flow(problem, flow, side, as_paths, control),
        || crossing_arcs(problem, side, control),
    );
    let (passed, arcs) = (passed?, arcs?);
    let capacity = arcs.iter().map(|&arc| problem.capacity[arc as usize].to_i128()).sum();
    require(passed == capacity, || format!("the flow passes {passed} over a cut that has room for {capacity}"))?;
    Ok(ProvedCut { capacity, arcs })
}

/// Checks the flow's bounds and its balance at each vertex, which is summed in the type `Sum`.
fn net_flow_over_cut<A: Amount, Sum: Amount>(
    problem: FlowProblem<A>,
    flow: &[ArcFlow<A>],
    side: &[bool],
    as_paths: bool,
    control: &Control,
) -> Result<i128> {
    let (FlowProblem { graph, capacity, terminals }, mut pulse) = (problem, control.pulse());
    let (mut is_listed, mut has_sent) = (vec![0u64; graph.m().div_ceil(64)], vec![false; graph.n()]);
    let (mut gain, mut passed) = (bytemuck::zeroed_vec::<Sum>(graph.n()), Sum::ZERO);
    for &used @ ArcFlow { arc, amount } in flow {
        let (arc, bit) = (arc as usize, 1 << (arc % 64));
        require(arc < graph.m() && is_listed[arc / 64] & bit == 0, || {
            format!("arc {arc} is listed twice, or is none")
        })?;
        is_listed[arc / 64] |= bit;
        let fits = (problem.floor(arc)..=capacity[arc]).contains(&amount);
        require(fits, || format!("the flow on arc {arc} is outside its bounds"))?;
        let [from, to] = problem.ends_of(used).map(|end| end as usize);
        let amount = Sum::from_i128(amount.max(-amount).to_i128());
        gain[from] -= amount;
        gain[to] += amount;
        if side[from] != side[to] {
            passed += if side[from] { amount } else { -amount };
        }
        has_sent[from] = true;
        require(!(as_paths & has_sent[to]), || format!("the flow may have a cycle through vertex {to}"))?;
        pulse.add(2)?;
    }
    for &terminal in terminals.sources().iter().chain(terminals.sinks()) {
        gain[terminal as usize] = Sum::ZERO;
    }
    let is_wrong = |(&gain, &inside): (&Sum, &bool)| {
        (gain < Sum::ZERO) & (as_paths | inside) | (gain > Sum::ZERO) & (as_paths | !inside)
    };
    let is_sound = !gain.iter().zip(side).fold(false, |any, vertex| any | is_wrong(vertex));
    require(is_sound, || {
        let vertex = gain.iter().zip(side).position(is_wrong).unwrap_or(0);
        format!(
            "vertex {vertex} {}",
            if as_paths { "does not conserve the flow" } else { "is on the wrong side of the cut" }
        )
    })?;
    let passes_sink = as_paths && terminals.sinks().iter().any(|&sink| has_sent[sink as usize]);
    let enters_source = |used: &ArcFlow<A>| terminals.role(problem.ends_of(*used)[1]) == VertexRole::Source;
    // With no cycle, only another source can feed one.
    let feeds_source = as_paths && terminals.sources().len() > 1 && flow.iter().any(enters_source);
    require(!passes_sink && !feeds_source, || "the flow enters a source or leaves a sink".into())?;
    Ok(passed.to_i128())
}

fn crossing_arcs<A: Amount>(problem: FlowProblem<A>, side: &[bool], control: &Control) -> Result<Vec<u32>> {
    const RUN: usize = 64;
    let (graph, mut crossing, mut run) = (problem.graph, Vec::new(), [0; RUN]);
    let both_ways = !graph.directed();
    in_blocks(graph.m(), control, |block| {
        let ends = graph.tails()[block.clone()].chunks(RUN).zip(graph.heads()[block.clone()].chunks(RUN));
        for ((tails, heads), start) in ends.zip(block.step_by(RUN)) {
            // Writing each arc before it is known to cross keeps a branch that cannot be learnt out of the scan.
            let mut count = 0;
            for (arc, (&tail, &head)) in (start as u32..).zip(tails.iter().zip(heads)) {
                let (leaves, enters) = (side[tail as usize], side[head as usize]);
                run[count % RUN] = arc;
                count += usize::from((leaves != enters) & (leaves | both_ways));
            }
            crossing.extend_from_slice(&run[..count]);
        }
    })?;
    Ok(crossing)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::terminals::Terminals;
    use crate::graph::{ArcData, Graph};

    type Checker = fn(FlowProblem<i32>, &[ArcFlow<i32>], &[bool], &Control) -> Result<ProvedCut>;

    /// The path 0 → 1 → 2 → 3 with capacities 3, 2, 4, an arc back from 2 to 1, and one beside the first.
    fn verdict(check: Checker, sources: &[u32], flow: &[(u32, i32)], side: [u8; 4]) -> String {
        let graph = Graph::new(None, vec![0, 1, 2, 2, 1], vec![1, 2, 3, 1, 0], true, ArcData::default()).unwrap();
        let terminals = &Terminals::new(4, sources, &[3]).unwrap();
        let problem = FlowProblem { graph: &graph, capacity: &[3, 2, 4, 1, 1], terminals };
        let flow = Vec::from_iter(flow.iter().map(|&(arc, amount)| ArcFlow { arc, amount }));
        match check(problem, &flow, &side.map(|inside| inside == 1), &Control::default()) {
            Ok(cut) => format!("{} by {:?}", cut.capacity, cut.arcs),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn rejects_a_spoiled_flow_or_cut() {
        let right = &[(0, 2), (1, 2), (2, 2)][..];
        assert_eq!(verdict(maximum_flow, &[0], right, [1, 1, 0, 0]), "2 by [1]");
        for (flow, side, fault) in [
            (&[(0, 3), (1, 3), (2, 3)][..], [1, 0, 0, 0], "outside its bounds"),
            (&[(0, 3), (1, 2), (3, -1), (2, 3)], [1, 0, 0, 0], "outside its bounds"),
            (&[(0, 3), (1, 2), (1, 1), (2, 3)], [1, 0, 0, 0], "listed twice"),
            (&[(0, 3), (1, 2), (2, 2)], [1, 1, 0, 0], "vertex 1 does not conserve"),
            (&[(0, 1), (1, 1), (2, 1)], [1, 1, 0, 0], "room for 2"),
            (&[(0, 3), (4, 1), (1, 2), (2, 2)], [1, 1, 0, 0], "cycle through vertex 0"),
            (&[(4, 1), (0, 3), (1, 2), (2, 2)], [1, 1, 0, 0], "cycle through vertex 1"),
            (right, [1, 0, 0, 0], "room for 3"),
            (right, [1, 1, 1, 1], "does not separate"),
            (right, [0, 0, 0, 0], "does not separate"),
        ] {
            assert!(verdict(maximum_flow, &[0], flow, side).contains(fault), "{flow:?} {side:?}");
        }
        assert_eq!(verdict(maximum_flow, &[0, 1], &right[1..], [1, 1, 0, 0]), "2 by [1]");
        assert!(verdict(maximum_flow, &[0, 1], right, [1, 1, 0, 0]).contains("enters a source"));
    }

    #[test]
    fn a_pseudoflow_proves_only_a_minimum_cut() {
        let verdict = |side| verdict(minimum_cut, &[0], &[(2, 4), (0, 3), (1, 2)], side);
        assert_eq!(verdict([1, 1, 0, 0]), "2 by [1]");
        assert!(verdict([1, 0, 0, 0]).contains("vertex 1 is on the wrong side"));
        assert!(verdict([1, 1, 1, 0]).contains("vertex 2 is on the wrong side"));
    }
}
