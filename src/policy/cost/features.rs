//! What the rules know of a network with costs, and how it is measured.

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Amount;
use crate::policy::hub_degree;
use crate::scale::CostProblem;

/// Whether no supply is beyond 1 or −1, and every open arc leads from a vertex of the first kind to one of the second.
pub fn is_assignment<A: Amount>(problem: CostProblem<A>) -> bool {
    let all_have = |ends: &[u32], supply: A| open(ends, problem).all(|vertex| problem.supply[vertex] == supply);
    problem.supply.iter().all(|supply| (-A::ONE..=A::ONE).contains(supply))
        && all_have(problem.tails, A::ONE)
        && all_have(problem.heads, -A::ONE)
}

/// Those of the `ends` whose arcs have room.
fn open<'a, A: Amount>(ends: &'a [u32], problem: CostProblem<'a, A>) -> impl Iterator<Item = usize> + 'a {
    ends.iter().zip(problem.capacity).filter(|&(_, &room)| room > A::ZERO).map(|(&end, _)| end as usize)
}

/// The largest share that any vertex needs of the capacity of its arcs out, or for a demand of its arcs in. It is zero if
/// no capacity can bind.
pub(super) fn greatest_load<A: Amount>(problem: CostProblem<A>) -> f64 {
    let CostProblem { tails, heads, capacity, supply, .. } = problem;
    let total: A = supply.iter().map(|&amount| amount.max(A::ZERO)).sum();
    if capacity.iter().all(|&room| room >= total) {
        return 0.0;
    }
    let mut rooms = vec![A::ZERO; supply.len()];
    for ((&tail, &head), &room) in tails.iter().zip(heads).zip(capacity) {
        if supply[tail as usize] > A::ZERO {
            rooms[tail as usize] += room;
        }
        if supply[head as usize] < A::ZERO {
            rooms[head as usize] += room;
        }
    }
    let supplied = supply.iter().zip(rooms).filter(|&(&amount, _)| amount != A::ZERO);
    supplied.map(|(amount, room)| amount.to_f64().abs() / room.to_f64()).fold(0.0, f64::max)
}

/// Whether the open arcs have at most `most` different heads, or if `turned`, tails.
pub(super) fn has_few_ends<A: Amount>(problem: CostProblem<A>, turned: bool, most: usize) -> bool {
    let mut seen = vec![false; problem.supply.len()];
    let ends = open(if turned { problem.tails } else { problem.heads }, problem);
    ends.filter(|&end| !std::mem::replace(&mut seen[end], true)).nth(most).is_none()
}

/// Whether breadth-first searches along the open arcs, around hubs, find one vertex in a hundred at `depth` levels or more.
/// With `both_ways` they also go against the arcs.
pub(super) fn reaches_depth<A: Amount>(
    problem: CostProblem<A>,
    depth: usize,
    both_ways: bool,
    control: &Control,
) -> Result<bool> {
    let (CostProblem { tails, heads, supply, capacity, .. }, shift) = (problem, usize::from(both_ways));
    let end = |side: usize, is_far: bool| {
        if (side & shift == 1) == is_far { tails[side >> shift] } else { heads[side >> shift] }
    };
    let neighbour = |side: usize| end(side, capacity[side >> shift] > A::ZERO);
    let ahead = Groups::new(supply.len(), tails.len() << shift, |side| end(side, false), neighbour, control)?;
    let hub_degree = hub_degree(supply.len(), tails.len());
    let mut seen: Vec<bool> = (0..supply.len() as u32).map(|vertex| ahead.of(vertex).len() > hub_degree).collect();
    let (mut queue, mut far, mut pulse) = (Vec::<(u32, u32)>::new(), 0, control.pulse());
    for root in 0..supply.len() {
        queue.clear();
        queue.extend((!std::mem::replace(&mut seen[root], true)).then_some((root as u32, 0)));
        let mut next = 0;
        while let Some(&(vertex, level)) = queue.get(next) {
            (next, far) = (next + 1, far + usize::from(level as usize >= depth));
            if 100 * far > supply.len() {
                return Ok(true);
            }
            let unseen = ahead.of(vertex).iter().filter(|&&head| !std::mem::replace(&mut seen[head as usize], true));
            queue.extend(unseen.map(|&head| (head, level + 1)));
            pulse.add(1 + ahead.of(vertex).len())?;
        }
    }
    Ok(false)
}
