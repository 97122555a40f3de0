//! Whether supplies can be met at all, by one maximum flow.

use super::is_balanced;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::engines::flow::route;
use crate::numbers::Amount;
use crate::scale::CostProblem;
use crate::{Error, Result};

/// A maximum flow that does not meet the supplies, and what each vertex has still to send.
struct Stuck<A> {
    flow: Vec<A>,
    excess: Vec<A>,
}

fn stuck_flow<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Option<Stuck<A>>> {
    if is_balanced(problem.supply) {
        return Ok(None);
    }
    Footprint::FLOW.require(problem.supply.len(), problem.tails.len())?;
    let (mut flow, mut excess) = (vec![A::ZERO; problem.tails.len()], problem.supply.to_vec());
    route(problem.tails, problem.heads, problem.capacity, &mut flow, &mut excess, control)?;
    Ok((!is_balanced(&excess)).then_some(Stuck { flow, excess }))
}

pub fn require_feasible<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<()> {
    stuck_flow(problem, control)?.map_or(Ok(()), |_| Err(infeasible()))
}

/// The same, with the smaller set of [`stuck_and_starved`] in the error.
pub fn require_feasible_or_show<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<()> {
    let Some(Stuck { flow, excess }) = stuck_flow(problem, control)? else { return Ok(()) };
    Err(shown(CostProblem { supply: &excess, ..problem }, &flow, control)?)
}

/// That error, where the problem's supplies are what a maximum `flow` has left.
pub fn shown<A: Amount>(left: CostProblem<A>, flow: &[A], control: &Control) -> Result<Error> {
    let [stuck, starved] = stuck_and_starved(left, flow, control)?;
    Ok(infeasible_at(if starved.len() < stuck.len() { starved } else { stuck }))
}

/// The vertices that the largest excess can reach, and those that can reach the largest deficit, where the problem's supplies
/// are what a maximum `flow` has left. Each set is empty if there is none.
pub fn stuck_and_starved<A: Amount>(left: CostProblem<A>, flow: &[A], control: &Control) -> Result<[Vec<u32>; 2]> {
    let CostProblem { tails, heads, capacity, supply: excess, .. } = left;
    let end = |side: usize| [tails, heads][side % 2][side / 2];
    let sides = Groups::new(excess.len(), 2 * flow.len(), end, |side| side as u32, control)?;
    let spread = |sign: A| {
        let seed = (0..excess.len()).max_by_key(|&vertex| sign * excess[vertex]);
        let mut found = Vec::from_iter(seed.filter(|&seed| sign * excess[seed] > A::ZERO).map(|seed| seed as u32));
        let mut reached = vec![false; excess.len()];
        found.iter().for_each(|&seed| reached[seed as usize] = true);
        let mut pulse = control.pulse();
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            next += 1;
            for side in sides.of(vertex).iter().map(|&side| side as usize) {
                let arc = side / 2;
                let is_along = (side % 2 == 0) == (sign > A::ZERO);
                let has_room = if is_along { flow[arc] < capacity[arc] } else { flow[arc] > A::ZERO };
                if has_room && !std::mem::replace(&mut reached[end(side ^ 1) as usize], true) {
                    found.push(end(side ^ 1));
                }
            }
            pulse.add(sides.of(vertex).len())?;
        }
        found.sort_unstable();
        Ok::<_, Error>(found)
    };
    Ok([spread(A::ONE)?, spread(-A::ONE)?])
}

/// An engine's verdict. The pipeline finds the proof, or finds that the cause is round-off.
pub fn infeasible() -> Error {
    infeasible_at(Vec::new())
}

fn infeasible_at(vertices: Vec<u32>) -> Error {
    Error::Infeasible { template: "the supplies cannot be met".into(), vertices }
}
