//! Heuristics that correct the potentials to suit a nearly optimal flow. They only save time: the finish would fill an
//! arc whose reduced cost is wrongly negative, and then have to route all that flow back.

use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::engines::cost::potentials::rein_in;
use crate::engines::cost::residual::CostResidual;
use crate::engines::cost::search::{Apart, Search};
use crate::engines::cost::{bit_length, largest_cost, magnitude, reduced_cost};
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// The slots that one local search may scan.
const LOCAL_WORK: usize = 1 << 13;
/// Amounts this many times smaller than a typical flow are taken for noise.
const NOISE_RATIO: i128 = 16;

/// How far an arc's flow is from its nearer bound.
fn freedom<A: Amount>(problem: CostProblem<A>, flow: &[A], arc: usize) -> A {
    flow[arc].min(problem.capacity[arc] - flow[arc])
}

/// Given weights by bit length, the least bit length up to which they sum to the fraction `share` of their total.
fn quantile(weights: &[f64; 128], share: f64) -> u32 {
    let mut missing = share * weights.iter().sum::<f64>();
    let covers = |&weight: &f64| {
        missing -= weight;
        missing <= 0.0
    };
    weights.iter().position(covers).unwrap_or(0) as u32
}

/// A reduced cost below which an arc is probably meant to be tight. Its bit length is halfway between that of a typical
/// arc strictly within its bounds and the 90th percentile of all arcs. It is zero if the former is tight.
pub fn blur<A: Amount>(problem: CostProblem<A>, flow: &[A], potentials: &[A]) -> A {
    let (mut free, mut all) = ([0.0; 128], [0.0; 128]);
    for arc in 0..flow.len() {
        let digits = bit_length(magnitude(reduced_cost(problem, potentials, arc))) as usize;
        free[digits] += freedom(problem, flow, arc).to_f64();
        all[digits] += 1.0;
    }
    match quantile(&free, 0.5) {
        0 => A::ZERO,
        noise => A::from_i128(1 << ((noise + quantile(&all, 0.9)) / 2).max(noise)).min(largest_cost(problem)),
    }
}

/// Changes the potentials so that a spanning forest is exactly tight. The forest takes arcs that are strictly within
/// their bounds and have reduced costs within `blur`, the smallest first. Each tree's root keeps its potential.
pub fn align<A: Amount>(
    problem: CostProblem<A>,
    flow: &[A],
    blur: A,
    potentials: &mut [A],
    control: &Control,
) -> Result<()> {
    let digits = |arc: usize| match magnitude(reduced_cost(problem, potentials, arc)) {
        reduced if reduced <= blur && freedom(problem, flow, arc) > A::ZERO => bit_length(reduced),
        _ => 128,
    };
    let sorted = Groups::new(129, flow.len(), digits, |arc| arc as u32, control)?;
    let mut forest = OffsetSets::new(potentials.len());
    let mut pulse = control.pulse();
    for arc in sorted.items[..sorted.first[128] as usize].iter().map(|&arc| arc as usize) {
        forest.join(problem.tails[arc], problem.heads[arc], problem.cost[arc]);
        pulse.add(8)?;
    }
    for vertex in 0..potentials.len() {
        let (root, offset) = forest.find(vertex as u32);
        potentials[vertex] = potentials[root as usize] + offset;
    }
    rein_in(potentials, largest_cost(problem) + A::ONE);
    Ok(())
}

/// Disjoint sets in which each vertex knows its potential relative to its parent's.
struct OffsetSets<A> {
    links: Vec<(u32, A)>,
    size: Vec<u32>,
}

impl<A: Amount> OffsetSets<A> {
    fn new(n: usize) -> Self {
        Self { links: (0..n as u32).map(|vertex| (vertex, A::ZERO)).collect(), size: vec![1; n] }
    }

    fn find(&self, mut vertex: u32) -> (u32, A) {
        let mut offset = A::ZERO;
        while let (parent, step) = self.links[vertex as usize]
            && parent != vertex
        {
            (vertex, offset) = (parent, offset + step);
        }
        (vertex, offset)
    }

    /// Joins two sets so that the potential of `tail` is that of `head` plus `cost`. Does nothing within one set.
    fn join(&mut self, tail: u32, head: u32, cost: A) {
        let ((high, above), (low, below)) = (self.find(tail), self.find(head));
        if high != low {
            let rise = cost + below - above;
            let high_is_smaller = self.size[high as usize] < self.size[low as usize];
            let (child, parent, offset) = if high_is_smaller { (high, low, rise) } else { (low, high, -rise) };
            self.links[child as usize] = (parent, offset);
            self.size[parent as usize] += self.size[child as usize];
        }
    }
}

/// For each slot with a negative reduced cost and more room than noise, raises the potentials of a few vertices around
/// its head or lowers a few around its tail, whichever search ends first. O(m log m) in all.
pub fn mend_locally<A: Amount>(
    problem: CostProblem<A>,
    flow: &[A],
    potentials: &mut [A],
    control: &Control,
) -> Result<()> {
    let free = (0..flow.len()).map(|arc| freedom(problem, flow, arc)).filter(|&amount| amount > A::ZERO);
    let (total, count) = free.fold((A::ZERO, 1), |(total, count), amount| (total + amount, count + 1));
    let noise = total / A::from_i128(count) / A::from_i128(NOISE_RATIO);
    // If the arc has such a slot: its tail, its head, and the magnitude of its reduced cost.
    let fault = |potentials: &[A], arc: usize| match reduced_cost(problem, potentials, arc) {
        reduced if reduced < A::ZERO && problem.capacity[arc] - flow[arc] > noise => {
            Some((problem.tails[arc], problem.heads[arc], -reduced))
        }
        reduced if reduced > A::ZERO && flow[arc] > noise => Some((problem.heads[arc], problem.tails[arc], reduced)),
        _ => None,
    };
    control.check()?;
    let faulty: Vec<usize> = (0..flow.len()).filter(|&arc| fault(potentials, arc).is_some()).collect();
    control.check()?;
    if faulty.is_empty() {
        return Ok(());
    }
    let residual = CostResidual::new(problem, flow, control)?;
    let mut searches: [Search<A>; 2] = Default::default();
    searches.iter_mut().for_each(|search| search.negligible = noise);
    let mut distances = [(); 2].map(|()| vec![A::MAX; potentials.len()]);
    let (mut budget, mut pulse) = (LOCAL_WORK + 4 * flow.len(), control.pulse());
    let safe = A::MAX / A::from_i128(16);
    for arc in faulty {
        let Some((tail, head, radius)) = fault(potentials, arc) else { continue };
        let is_safe = magnitude(potentials[tail as usize]).max(magnitude(potentials[head as usize])) < safe;
        for (side, root) in [head, tail].into_iter().enumerate() {
            searches[side].start(&mut Apart { potentials, distances: &mut distances[side] }, [root], radius);
        }
        let (mut work, mut radii) = (0, [A::ZERO; 2]);
        for side in (0..2).cycle() {
            let labels = &mut Apart { potentials, distances: &mut distances[side] };
            let Some((vertex, _)) = searches[side].next(labels) else {
                radii[side] = if is_safe { radius } else { A::ZERO };
                break;
            };
            // Reaching the other end closes a negative cycle, which no change of potentials can mend.
            if vertex == [tail, head][side] || work >= LOCAL_WORK {
                break;
            }
            match side {
                0 => searches[0].scan::<true>(&residual, labels, vertex, |_, _| false),
                _ => searches[1].scan::<false>(&residual, labels, vertex, |_, _| false),
            }
            work += 1 + residual.span(vertex).len();
        }
        searches[0].end::<true>(&mut Apart { potentials, distances: &mut distances[0] }, radii[0]);
        searches[1].end::<false>(&mut Apart { potentials, distances: &mut distances[1] }, radii[1]);
        pulse.add(work)?;
        budget = budget.saturating_sub(work);
        if budget == 0 {
            break;
        }
    }
    rein_in(potentials, largest_cost(problem) + A::ONE);
    Ok(())
}
