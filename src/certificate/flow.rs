//! Proves a flow maximum and a cut minimum, in one pass over the arcs.
//!
//! A flow that fills every arc out of the source side and leaves every arc into it empty has the cut's
//! capacity as its value, and no flow passes more than any cut (Ford and Fulkerson, 1956).

use std::ops::Range;

use crate::base::blocks::blocks;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::scale::FlowProblem;
use crate::{Error, Result};

/// A cut that is proved minimum.
#[derive(Debug)]
pub struct ProvedCut {
    pub capacity: i128,
    /// The arcs that leave the source side, in order.
    pub arcs: Vec<u32>,
}

/// Proves that `flow` is a maximum flow and `source_side` a minimum cut.
pub fn maximum_flow<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[A],
    source_side: &[bool],
    control: &Control,
) -> Result<ProvedCut> {
    let (cut, gain) = tight_cut(problem, flow, source_side, control)?;
    match gain.iter().position(|&gain| gain != 0) {
        Some(vertex) => Err(Error::Unproved(format!("flow is not conserved at vertex {vertex}"))),
        None => Ok(cut),
    }
}

/// Proves only that `source_side` is a minimum cut. For that, `flow` may pile up on the source side and
/// fall short on the other: moving a vertex across then cannot lower the net flow over the cut.
pub fn minimum_cut<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[A],
    source_side: &[bool],
    control: &Control,
) -> Result<ProvedCut> {
    let (cut, gain) = tight_cut(problem, flow, source_side, control)?;
    match gain.iter().zip(source_side).position(|(&gain, &inside)| if inside { gain < 0 } else { gain > 0 }) {
        Some(vertex) => Err(Error::Unproved(format!("vertex {vertex} is on the wrong side of the cut"))),
        None => Ok(cut),
    }
}

/// Checks the bounds and the cut. Also returns the sign of inflow less outflow, with zero for the terminals.
fn tight_cut<A: Amount>(
    problem: FlowProblem<A>,
    flow: &[A],
    source_side: &[bool],
    control: &Control,
) -> Result<(ProvedCut, Vec<i8>)> {
    let (graph, sources, sinks) = (problem.graph, problem.terminals.sources(), problem.terminals.sinks());
    if flow.len() != graph.m() || source_side.len() != graph.n() {
        return Err(Error::Unproved("the flow or the cut has the wrong length".into()));
    }
    if sources.iter().any(|&source| !source_side[source as usize])
        || sinks.iter().any(|&sink| source_side[sink as usize])
    {
        return Err(Error::Unproved("the cut does not separate the terminals".into()));
    }
    // Sums at vertices cannot be split by arcs without a copy for each thread, so they are one job.
    let net_inflow = if size_of::<A>() <= 4 { net_inflow::<A, i64> } else { net_inflow::<A, i128> };
    let (gain, arcs) = control.both(
        graph.m(),
        || net_inflow(problem, flow, control),
        || crossing_arcs(problem, flow, source_side, control),
    );
    let (arcs, mut gain) = (arcs?, gain?);
    sources.iter().chain(sinks).for_each(|&terminal| gain[terminal as usize] = 0);
    let capacity = arcs.iter().map(|&arc| problem.capacity[arc as usize].to_i128()).sum();
    Ok((ProvedCut { capacity, arcs }, gain))
}

/// The sign of inflow less outflow at each vertex, summed in the type `Sum`.
fn net_inflow<A: Amount, Sum: Amount>(problem: FlowProblem<A>, flow: &[A], control: &Control) -> Result<Vec<i8>> {
    let mut gain = vec![Sum::ZERO; problem.graph.n()];
    for block in blocks(flow.len(), control) {
        let block = block?;
        for ((&tail, &head), amount) in ends(problem, block.clone()).zip(&flow[block]) {
            let amount = Sum::from_i128(amount.to_i128());
            gain[tail as usize] -= amount;
            gain[head as usize] += amount;
        }
    }
    Ok(gain.iter().map(|gain| gain.cmp(&Sum::ZERO) as i8).collect())
}

fn crossing_arcs<A: Amount>(problem: FlowProblem<A>, flow: &[A], side: &[bool], control: &Control) -> Result<Vec<u32>> {
    const RUN: usize = 64;
    let (directed, mut crossing, mut between) = (problem.graph.directed(), Vec::new(), [0; RUN]);
    let floor = |capacity: A| if directed { A::ZERO } else { -capacity };
    for block in blocks(flow.len(), control) {
        let block = block?;
        let is_outside = |(&amount, &capacity): (&A, &A)| (amount < floor(capacity)) | (amount > capacity);
        let mut amounts = flow[block.clone()].iter().zip(&problem.capacity[block.clone()]);
        if amounts.clone().fold(false, |any, amount| any | is_outside(amount)) {
            let arc = block.start + amounts.position(is_outside).expect("one was found");
            return Err(Error::Unproved(format!("the flow on arc {arc} is outside its bounds")));
        }
        for start in block.clone().step_by(RUN) {
            // Listing the arcs between the sides first keeps a branch that cannot be learnt out of the scan.
            let (run, mut count) = (start..block.end.min(start + RUN), 0);
            for (arc, (&tail, &head)) in run.clone().zip(ends(problem, run)) {
                between[count % RUN] = arc as u32;
                count += usize::from(side[tail as usize] != side[head as usize]);
            }
            for &arc in &between[..count] {
                let (leaves, capacity) =
                    (side[problem.graph.tails()[arc as usize] as usize], problem.capacity[arc as usize]);
                if flow[arc as usize] != if leaves { capacity } else { floor(capacity) } {
                    return Err(Error::Unproved(format!("arc {arc} has room to cross the cut")));
                }
                if leaves | !directed {
                    crossing.push(arc);
                }
            }
        }
    }
    Ok(crossing)
}

fn ends<'a, A>(problem: FlowProblem<'a, A>, arcs: Range<usize>) -> impl Iterator<Item = (&'a u32, &'a u32)> {
    problem.graph.tails()[arcs.clone()].iter().zip(&problem.graph.heads()[arcs])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::terminals::Terminals;
    use crate::graph::{ArcData, Graph};

    type Checker = fn(FlowProblem<i32>, &[i32], &[bool], &Control) -> Result<ProvedCut>;

    /// The path 0 → 1 → 2 → 3 with capacities 3, 2, 4, and an arc back from 2 to 1.
    fn verdict(check: Checker, flow: [i32; 4], side: [u8; 4]) -> String {
        let graph = Graph::new(None, vec![0, 1, 2, 2], vec![1, 2, 3, 1], true, ArcData::default()).unwrap();
        let terminals = &Terminals::new(4, &[0], &[3]).unwrap();
        let problem = FlowProblem { graph: &graph, capacity: &[3, 2, 4, 1], terminals };
        match check(problem, &flow, &side.map(|inside| inside == 1), &Control::default()) {
            Ok(cut) => format!("{} by {:?}", cut.capacity, cut.arcs),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn rejects_a_spoiled_flow_or_cut() {
        assert_eq!(verdict(maximum_flow, [2, 2, 2, 0], [1, 1, 0, 0]), "2 by [1]");
        for (flow, side, fault) in [
            ([3, 3, 3, 0], [1, 0, 0, 0], "outside its bounds"),
            ([3, 2, 3, -1], [1, 0, 0, 0], "outside its bounds"),
            ([3, 2, 2, 0], [1, 1, 0, 0], "not conserved at vertex 1"),
            ([1, 1, 1, 0], [1, 1, 0, 0], "arc 1 has room"),
            ([1, 2, 1, 1], [1, 1, 0, 0], "arc 3 has room"),
            ([2, 2, 2, 0], [1, 0, 0, 0], "arc 0 has room"),
            ([2, 2, 2, 0], [1, 1, 1, 1], "does not separate"),
            ([2, 2, 2, 0], [0, 0, 0, 0], "does not separate"),
        ] {
            assert!(verdict(maximum_flow, flow, side).contains(fault), "{flow:?} {side:?}");
        }
    }

    #[test]
    fn a_pseudoflow_proves_only_a_minimum_cut() {
        assert_eq!(verdict(minimum_cut, [3, 2, 4, 0], [1, 1, 0, 0]), "2 by [1]");
        assert!(verdict(minimum_cut, [3, 2, 4, 0], [1, 0, 0, 0]).contains("vertex 1 is on the wrong side"));
        assert!(verdict(minimum_cut, [3, 2, 4, 0], [1, 1, 1, 0]).contains("vertex 2 is on the wrong side"));
    }
}
