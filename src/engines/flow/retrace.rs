//! Takes stranded excess back along the arcs that brought it, in one pass after their cycles are cancelled.
//!
//! Cherkassky and Goldberg, "On implementing the push-relabel method for the maximum flow problem" (1997).

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::graph::terminals::VertexRole;
use crate::numbers::Amount;
use crate::scale::FlowProblem;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unseen,
    OnPath,
    Done,
}

/// Lessens `flow` until no inner vertex has an excess, or with `of_deficits`, a deficit. It must fill a cut that has
/// all excess on one side and all deficits on the other.
pub fn retrace<A: Amount>(
    problem: FlowProblem<A>,
    flow: &mut [A],
    excess: &[A],
    of_deficits: bool,
    control: &Control,
) -> Result<()> {
    let mut left = Vec::from_iter(excess.iter().map(|&excess| if of_deficits { -excess } else { excess }));
    if left.iter().all(|&left| left <= A::ZERO) {
        return Ok(());
    }
    let (tails, heads, roles, n) =
        (problem.graph.tails(), problem.graph.heads(), problem.terminals.roles(), left.len());
    // Terminals take back whatever comes, so their arcs go into a last group, with the empty ones.
    let group = |arc: usize| {
        let end = if (flow[arc] > A::ZERO) != of_deficits { heads[arc] } else { tails[arc] };
        if flow[arc] != A::ZERO && roles[end as usize] == VertexRole::Inner { end } else { n as u32 }
    };
    let feeding = Groups::new(n + 1, flow.len(), group, |arc| arc as u32, control)?;
    let beyond = |arc: usize, vertex: usize| (tails[arc] ^ heads[arc]) as usize ^ vertex;
    let size = |amount: A| amount.max(-amount);
    let lessen = |amount: &mut A, by: A| *amount -= if *amount > A::ZERO { by } else { -by };

    let (mut visit, mut next, mut pulse) = (vec![Visit::Unseen; n], feeding.first.clone(), control.pulse());
    let (mut path, mut order) = (Vec::new(), Vec::new());
    for root in (0..n).filter(|&root| left[root] > A::ZERO) {
        path.extend((visit[root] == Visit::Unseen).then_some(root));
        while let Some(&vertex) = path.last() {
            pulse.add(4)?;
            visit[vertex] = Visit::OnPath;
            let current = |vertex: usize| feeding.items[next[vertex] as usize] as usize;
            if next[vertex] == feeding.first[vertex + 1] {
                visit[vertex] = Visit::Done;
                order.extend(path.pop());
                continue;
            }
            let feeder = beyond(current(vertex), vertex);
            if flow[current(vertex)] == A::ZERO || visit[feeder] == Visit::Done {
                next[vertex] += 1;
            } else if visit[feeder] == Visit::Unseen {
                path.push(feeder);
            } else {
                let start = path.iter().rposition(|&earlier| earlier == feeder).expect("it is on the path");
                let arcs = (start..path.len()).map(|place| (size(flow[current(path[place])]), place));
                let (least, emptied) = arcs.min().expect("a cycle has an arc");
                pulse.add(4 * (path.len() - start))?;
                path[start..].iter().for_each(|&vertex| lessen(&mut flow[current(vertex)], least));
                path.drain(emptied + 1..).for_each(|vertex| visit[vertex] = Visit::Unseen);
            }
        }
    }
    for vertex in order.into_iter().rev() {
        for arc in feeding.of(vertex as u32).iter().map(|&arc| arc as usize) {
            let (amount, feeder) = (left[vertex].min(size(flow[arc])), beyond(arc, vertex));
            lessen(&mut flow[arc], amount);
            left[vertex] -= amount;
            left[feeder] += if roles[feeder] == VertexRole::Inner { amount } else { A::ZERO };
            pulse.add(4)?;
        }
    }
    Ok(())
}
