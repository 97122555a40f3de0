//! The primal-dual algorithm (Ford and Fulkerson, 1957). An arc is tight if its reduced cost is zero, and every other
//! arc is kept full or empty. Each round routes a maximum flow on the tight arcs, and then makes more arcs tight by
//! shortest paths. Potentials that are within `d` of optimal ones need O(d) rounds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::feasibility::infeasible;
use super::potentials::rein_in;
use super::residual::CostResidual;
use super::{excess, is_balanced, largest_cost, magnitude, reduced_cost};
use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::engines::flow::route;
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// Returns whether it reached the optimum within the given number of rounds.
pub fn primal_dual<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    rounds: usize,
    control: &Control,
) -> Result<bool> {
    for round in 0..rounds {
        let excess = route_within(problem, A::ZERO, flow, potentials, control)?;
        if is_balanced(&excess) {
            return Ok(true);
        }
        let residual = CostResidual::new(problem, flow, control)?;
        let direction = if round % 2 == 0 { SearchDirection::Downstream } else { SearchDirection::Upstream };
        if !connect(&residual, direction, &excess, potentials, control)? {
            return Err(infeasible());
        }
        rein_in(potentials, largest_cost(problem) + A::ONE);
    }
    Ok(false)
}

/// Fills the arcs whose reduced cost is below `-tolerance`, and empties those above `tolerance`. Routes as much as the
/// others can carry, and returns each vertex's remaining excess.
pub fn route_within<A: Amount>(
    problem: CostProblem<A>,
    tolerance: A,
    flow: &mut [A],
    potentials: &[A],
    control: &Control,
) -> Result<Vec<A>> {
    let mut free = Vec::new();
    in_blocks(flow.len(), control, |block| {
        for arc in block {
            let reduced = reduced_cost(problem, potentials, arc);
            if magnitude(reduced) <= tolerance && problem.tails[arc] != problem.heads[arc] {
                free.push(arc as u32);
            } else {
                flow[arc] = if reduced < A::ZERO { problem.capacity[arc] } else { A::ZERO };
            }
        }
    })?;
    let mut excess = excess(problem, flow);
    control.check()?;
    if !is_balanced(&excess) {
        let (tails, heads) = (gather(problem.tails, &free), gather(problem.heads, &free));
        control.check()?;
        let mut free_flow = gather(flow, &free);
        route(&tails, &heads, &gather(problem.capacity, &free), &mut free_flow, &mut excess, control)?;
        free.iter().zip(free_flow).for_each(|(&arc, amount)| flow[arc as usize] = amount);
    }
    Ok(excess)
}

pub fn gather<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}

/// Changes the potentials so that tight paths lead from excesses to deficits: downstream, to every deficit that some
/// excess can reach; upstream, from every excess that can reach a deficit. Returns whether there is any such path.
fn connect<A: Amount>(
    residual: &CostResidual<A>,
    direction: SearchDirection,
    excess: &[A],
    potentials: &mut [A],
    control: &Control,
) -> Result<bool> {
    let sign = if direction == SearchDirection::Downstream { A::ONE } else { -A::ONE };
    let mut search = ShortestPathSearch::new(direction, excess.len(), A::ZERO);
    search.restart((0..excess.len() as u32).filter(|&vertex| sign * excess[vertex as usize] > A::ZERO));
    let mut missing = excess.iter().filter(|&&amount| sign * amount < A::ZERO).count();
    let (mut radius, mut pulse) = (None, control.pulse());
    while missing > 0
        && let Some((vertex, distance)) = search.advance(residual, potentials, A::MAX)
    {
        if sign * excess[vertex as usize] < A::ZERO {
            (missing, radius) = (missing - 1, Some(distance));
        }
        pulse.add(4 + residual.span(vertex).len())?;
    }
    Ok(radius.map(|radius| search.reprice(potentials, radius)).is_some())
}

/// Whether a search follows slots with room forwards, the way that flow would go, or backwards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SearchDirection {
    Downstream,
    Upstream,
}

/// Dijkstra's algorithm on reduced costs, with negative ones counted as zero. A restart takes time only for the
/// vertices that the last search reached.
pub struct ShortestPathSearch<A> {
    direction: SearchDirection,
    /// Slots with no more room than this are left out.
    negligible: A,
    distance: Vec<A>,
    touched: Vec<u32>,
    /// Vertices at the current distance, which bypass the heap: most arcs of a search are tight.
    level: Vec<u32>,
    heap: BinaryHeap<Reverse<(A, u32)>>,
}

impl<A: Amount> ShortestPathSearch<A> {
    pub fn new(direction: SearchDirection, n: usize, negligible: A) -> Self {
        let (touched, level, heap) = Default::default();
        Self { direction, negligible, distance: vec![A::MAX; n], touched, level, heap }
    }

    pub fn restart(&mut self, starts: impl IntoIterator<Item = u32>) {
        self.touched.drain(..).for_each(|vertex| self.distance[vertex as usize] = A::MAX);
        self.heap.clear();
        self.touched.extend(starts);
        self.level.clone_from(&self.touched);
        self.level.iter().for_each(|&vertex| self.distance[vertex as usize] = A::ZERO);
    }

    /// Scans the next vertex that is nearer than `radius`, and returns it with its distance.
    pub fn advance(&mut self, residual: &CostResidual<A>, potentials: &[A], radius: A) -> Option<(u32, A)> {
        let vertex = self.level.pop().or_else(|| {
            let mut entries = std::iter::from_fn(|| self.heap.pop());
            entries.find(|Reverse((key, vertex))| *key == self.distance[*vertex as usize]).map(|entry| entry.0.1)
        })?;
        let (distance, own) = (self.distance[vertex as usize], potentials[vertex as usize]);
        let downstream = self.direction == SearchDirection::Downstream;
        for slot in residual.slots_of(vertex) {
            let (head, reduced) = (slot.head, { slot.cost } - own + potentials[slot.head as usize]);
            let length = if downstream { reduced } else { -reduced }.max(A::ZERO);
            let known = &mut self.distance[head as usize];
            if distance + length >= radius.min(*known)
                || (if downstream { slot.room } else { residual.room_back(slot) }) <= self.negligible
            {
                continue;
            }
            if std::mem::replace(known, distance + length) == A::MAX {
                self.touched.push(head);
            }
            if length == A::ZERO { self.level.push(head) } else { self.heap.push(Reverse((distance + length, head))) }
        }
        Some((vertex, distance))
    }

    /// Makes the shortest paths within `radius` tight. All nearer vertices must have been scanned.
    pub fn reprice(&self, potentials: &mut [A], radius: A) {
        for &vertex in &self.touched {
            let change = (radius - self.distance[vertex as usize]).max(A::ZERO);
            potentials[vertex as usize] += if self.direction == SearchDirection::Downstream { change } else { -change };
        }
    }
}
