//! What the rules know of a problem, and how it is measured.

use crate::Result;
use crate::control::Control;
use crate::graph::groups::Groups;
use crate::graph::{Amount, CostProblem};

/// Where arcs are implicit, `arcs` counts those that an engine would store.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub vertices: usize,
    pub arcs: usize,
}

/// A residual network, as its excess starts to be routed.
#[derive(Clone, Copy, Debug)]
pub struct RoutingFeatures {
    /// The share of the vertices that have a deficit.
    pub deficit_share: f64,
    /// The share of the slots with room that have more than a few units of it.
    pub wide_share: f64,
    pub fits_cache: bool,
}

impl RoutingFeatures {
    /// `rooms` is a sample of the slots that have room.
    pub fn measure<A: Amount>(excess: &[A], rooms: impl Iterator<Item = A> + Clone, fits_cache: bool) -> Self {
        const FEW_UNITS: i128 = 4;
        let share = |part: usize, all: usize| part as f64 / all.max(1) as f64;
        Self {
            deficit_share: share(excess.iter().filter(|&&excess| excess < A::ZERO).count(), excess.len()),
            wide_share: share(rooms.clone().filter(|room| room.to_i128() > FEW_UNITS).count(), rooms.count()),
            fits_cache,
        }
    }
}

/// Whether no supply is beyond 1 or −1, and every arc leads from a vertex of the first kind to one of the second.
pub fn is_assignment<A: Amount>(problem: CostProblem<A>) -> bool {
    let all_have = |ends: &[u32], supply: A| ends.iter().all(|&vertex| problem.supply[vertex as usize] == supply);
    problem.supply.iter().all(|supply| (-A::ONE..=A::ONE).contains(supply))
        && all_have(problem.tails, A::ONE)
        && all_have(problem.heads, -A::ONE)
}

/// Whether breadth-first searches along the arcs find one vertex in a hundred at `depth` levels or more.
pub(super) fn reaches_depth<A: Amount>(problem: CostProblem<A>, depth: usize, control: &Control) -> Result<bool> {
    let CostProblem { tails, heads, supply, .. } = problem;
    let ahead = Groups::new(supply.len(), tails.len(), |arc| tails[arc], |arc| heads[arc], control)?;
    let (mut seen, mut far, mut pulse) = (vec![false; supply.len()], 0, control.pulse());
    let mut queue: Vec<(u32, u32)> = Vec::new();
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
