//! Arcs that carry the same in every flow which meets the supplies: those across a cut that is just full, or that nothing
//! can reach. The central path has no room to move on them, and its potentials would grow until they had no digits left.
//!
//! They are the arcs between the strong components of any such flow's residual network.

use super::NearOptimum;
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::engines::cost::feasibility::shown;
use crate::engines::cost::is_balanced;
use crate::engines::flow::route;
use crate::scale::CostProblem;
use crate::scale::cost::QuadraticProblem;

/// Room that is this many binary digits below the largest supply is round-off.
const DIGITS: u32 = 46;
const UNSEEN: u32 = u32::MAX;

pub struct ForcedArcs {
    /// The problem that is left, in which the forced arcs have no capacity.
    capacity: Vec<i128>,
    supply: Vec<i128>,
    /// Each forced arc, and its flow.
    flows: Vec<(u32, i128)>,
    /// Their ways with room, as twice the arc plus one for backwards, by the component that they leave.
    ways: Vec<u32>,
    /// Every way leads to a lower number.
    component: Vec<u32>,
}

impl ForcedArcs {
    /// Fails if the supplies cannot be met.
    pub fn find(problem: &QuadraticProblem, control: &Control) -> Result<Self> {
        let QuadraticProblem { tails, heads, .. } = *problem;
        let n = problem.supply.len();
        Footprint::QUADRATIC_PATH.require(n, tails.len())?;
        let mut flow = vec![0; tails.len()];
        let mut left = problem.supply.clone();
        route(tails, heads, &problem.capacity, &mut flow, &mut left, control)?;
        if !is_balanced(&left) {
            return Err(shown(CostProblem { supply: &left, ..problem.without_costs() }, &flow, control)?);
        }
        let dust = problem.supply.iter().map(|amount| amount.abs()).max().unwrap_or(0) >> DIGITS;
        let start = |way: usize| [tails, heads][way % 2][way / 2];
        let has_room = |way: usize| {
            dust < if way.is_multiple_of(2) { problem.capacity[way / 2] - flow[way / 2] } else { flow[way / 2] }
        };
        let end = |way: usize| start(way ^ usize::from(has_room(way)));
        let component = strong_components(&Groups::new(n, 2 * tails.len(), start, end, control)?, control)?;
        let mut forced = Self {
            capacity: problem.capacity.clone(),
            supply: problem.supply.clone(),
            flows: Vec::new(),
            ways: Vec::new(),
            component,
        };
        control.check()?;
        for (arc, (&tail, &head)) in tails.iter().zip(heads).enumerate() {
            if forced.component[tail as usize] != forced.component[head as usize] {
                forced.capacity[arc] = 0;
                forced.supply[tail as usize] -= flow[arc];
                forced.supply[head as usize] += flow[arc];
                forced.flows.push((arc as u32, flow[arc]));
                forced
                    .ways
                    .extend([2 * arc, 2 * arc + 1].into_iter().filter(|&way| has_room(way)).map(|way| way as u32));
            }
        }
        let leaves = |index: usize| forced.component[start(forced.ways[index] as usize) as usize];
        forced.ways = Groups::new(n, forced.ways.len(), leaves, |index| forced.ways[index], control)?.items;
        Ok(forced)
    }

    /// What is left to solve, without its costs.
    pub fn rest<'a>(&'a self, problem: &'a QuadraticProblem) -> CostProblem<'a, i128> {
        CostProblem { capacity: &self.capacity, supply: &self.supply, ..problem.without_costs() }
    }

    /// Gives the forced arcs their flows, and lowers each component's potentials until none of them should carry another.
    pub fn complete(&self, problem: &QuadraticProblem, NearOptimum { flow, potentials }: &mut NearOptimum) {
        self.flows.iter().for_each(|&(arc, amount)| flow[arc as usize] = amount);
        let mut shifts = vec![0f64; potentials.len()];
        for way in self.ways.iter().map(|&way| way as usize) {
            let arc = way / 2;
            let [from, to] = [way, way ^ 1].map(|way| [problem.tails, problem.heads][way % 2][arc] as usize);
            let slope = problem.cost[arc] + 2.0 * problem.quadratic[arc] * problem.amount(flow[arc]);
            let highest = potentials[to]
                + shifts[self.component[to] as usize]
                + if way.is_multiple_of(2) { slope } else { -slope };
            let shift = &mut shifts[self.component[from] as usize];
            *shift = shift.min(highest - potentials[from]);
        }
        potentials.iter_mut().zip(&self.component).for_each(|(potential, &own)| *potential += shifts[own as usize]);
    }
}

/// Each vertex's component, numbered so that arcs lead only to the same or a lower one (Tarjan, 1972).
fn strong_components(ahead: &Groups<u32>, control: &Control) -> Result<Vec<u32>> {
    let n = ahead.first.len() - 1;
    let mut component = vec![UNSEEN; n];
    // For a vertex that is waiting for its component, the lowest place in `waiting` that it is known to reach.
    let mut lowest = vec![UNSEEN; n];
    let mut waiting = Vec::new();
    // Each vertex of the search's path, with its own place in `waiting` and its next arc.
    let mut path: Vec<[u32; 3]> = Vec::new();
    let mut count = 0;
    let mut pulse = control.pulse();
    for root in 0..n as u32 {
        let mut entering = (lowest[root as usize] == UNSEEN).then_some(root);
        loop {
            pulse.add(1)?;
            if let Some(vertex) = entering.take() {
                lowest[vertex as usize] = waiting.len() as u32;
                path.push([vertex, waiting.len() as u32, 0]);
                waiting.push(vertex);
            }
            let Some([vertex, place, next]) = path.last_mut() else { break };
            match ahead.of(*vertex).get(*next as usize).map(|&head| head as usize) {
                Some(head) if lowest[head] == UNSEEN => entering = Some(head as u32),
                Some(head) => {
                    if component[head] == UNSEEN {
                        lowest[*vertex as usize] = lowest[*vertex as usize].min(lowest[head]);
                    }
                    *next += 1;
                }
                None => {
                    if lowest[*vertex as usize] == *place {
                        waiting.drain(*place as usize..).for_each(|member| component[member as usize] = count);
                        count += 1;
                    }
                    path.pop();
                }
            }
        }
    }
    Ok(component)
}
