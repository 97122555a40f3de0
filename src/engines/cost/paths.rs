//! Successive shortest paths (Jewell, Iri, and Busacker and Gowen), one vertex at a time.
//!
//! A search goes out from one excess or deficit only until it meets what balances it, and changes only the potentials
//! that it reached. So where supplies can be settled locally, most of the network is never read. Not polynomial.
//!
//! Searches go in rounds of growing reach. One that stops short keeps its change of potentials, which guides later
//! searches to it. So near pairs are settled first, and far ones meet halfway.

use rand::seq::SliceRandom;

use super::feasibility::infeasible;
use super::potentials::close_gaps;
use super::residual::CostResidual;
use super::search::{Search, SearchLabels};
use super::{Optimum, bit_length, excess, is_balanced, largest_cost, magnitude};
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp};
use crate::scale::CostProblem;

const ROOT: u32 = u32::MAX;
/// The work that each vertex may do in the first round, and the factor by which that grows.
const FIRST_REACH: usize = 256;
const GROWTH: usize = 4;
/// Until there has been this much work for each arc, searches may not have met yet, and say nothing of what is to come.
const WORK_TO_JUDGE: usize = 6;
/// A side with this many times fewer vertices does all the searching, since each search can serve many of the other's.
const LOPSIDED: usize = 8;

/// One miss of the cache fetches both.
#[derive(Clone, Copy)]
struct Vertex<A> {
    potential: A,
    /// In the present search.
    distance: A,
}

impl<A> SearchLabels<A> for Vec<Vertex<A>> {
    #[inline(always)]
    fn potential(&mut self, vertex: u32) -> &mut A {
        &mut self[vertex as usize].potential
    }

    #[inline(always)]
    fn distance(&mut self, vertex: u32) -> &mut A {
        &mut self[vertex as usize].distance
    }
}

struct Paths<A> {
    residual: CostResidual<A>,
    vertices: Vec<Vertex<A>>,
    excess: Vec<A>,
    /// The slot by which the present search came to each vertex.
    via: Vec<u32>,
    search: Search<A>,
    /// Slots scanned, and their equivalent in other work.
    work: usize,
}

/// Gives up once the work that is done, or that seems to be left, is more than `budget`.
pub fn shortest_paths<A: Amount>(
    problem: CostProblem<A>,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Optimum<A>>> {
    let start = |arc: usize| if problem.cost[arc] < A::ZERO { problem.capacity[arc] } else { A::ZERO };
    let mut flow: Vec<A> = control.collect(problem.tails.len(), start);
    let mut potentials = vec![A::ZERO; problem.supply.len()];
    let outcome = balance(problem, &mut flow, &mut potentials, budget, control)?;
    Ok(outcome.map(|()| Optimum { flow, potentials }))
}

/// Meets the supplies from a flow whose arcs all agree with the potentials. They still do if it gives up.
pub fn balance<A: Amount>(
    problem: CostProblem<A>,
    flow: &mut [A],
    potentials: &mut [A],
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<()>> {
    let excess = excess(problem, flow);
    if is_balanced(&excess) {
        return Ok(Ok(()));
    }
    let mut paths = Paths {
        residual: CostResidual::new(problem, flow, control)?,
        vertices: potentials.iter().map(|&potential| Vertex { potential, distance: A::MAX }).collect(),
        excess,
        via: vec![ROOT; potentials.len()],
        search: Search::default(),
        work: 0,
    };
    let outcome = serve_in_rounds(&mut paths, problem, budget, control)?;
    paths.residual.write_flow(flow);
    potentials.iter_mut().zip(&paths.vertices).for_each(|(potential, vertex)| *potential = vertex.potential);
    Ok(outcome)
}

fn serve_in_rounds<A: Amount>(
    paths: &mut Paths<A>,
    problem: CostProblem<A>,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<()>> {
    let arcs = problem.tails.len();
    let mut turns = turns(&paths.excess, control);
    let (at_first, mut reach, mut pulse) = (turns.len(), FIRST_REACH, control.pulse());
    for round in 1.. {
        let (work_before, left_before) = (paths.work, turns.len());
        for &root in &turns {
            let limit = paths.work + reach;
            while paths.excess[root as usize] != A::ZERO && paths.work < limit {
                let earlier = paths.work;
                let is_served = match paths.excess[root as usize] > A::ZERO {
                    true => paths.serve::<true>(root, limit, control)?,
                    false => paths.serve::<false>(root, limit, control)?,
                };
                if !is_served {
                    return Err(infeasible());
                }
                paths.rein_in(root, problem);
                pulse.add(paths.work - earlier)?;
                if !budget.allows(paths.work) {
                    return Ok(Err(GaveUp));
                }
            }
        }
        turns.retain(|&root| paths.excess[root as usize] != A::ZERO);
        if turns.is_empty() {
            break;
        }
        // The rounds to come, if the same share stays unsettled in each, until a search can cross the whole network.
        let growth = (GROWTH * turns.len()) as f64 / left_before as f64;
        let rounds = (4 * arcs / reach).max(1).ilog(GROWTH) as i32;
        let forecast = (paths.work - work_before) as f64 * (1..=rounds).map(|round| growth.powi(round)).sum::<f64>();
        if paths.work > WORK_TO_JUDGE * arcs && !budget.allows(forecast as usize) {
            return Ok(Err(GaveUp));
        }
        control.show(round, "paths", || 1.0 - (turns.len() as f64).log(at_first as f64 + 1.0))?;
        reach *= GROWTH;
    }
    Ok(Ok(()))
}

/// The vertices that search, in a random order, which keeps the searches small. Amounts far above the usual come last:
/// they are depots, which the others will find.
fn turns<A: Amount>(excess: &[A], control: &Control) -> Vec<u32> {
    let with_sign =
        |sign: A| (0..excess.len() as u32).filter(|&vertex| sign * excess[vertex as usize] > A::ZERO).collect();
    let mut sides: [Vec<u32>; 2] = [with_sign(A::ONE), with_sign(-A::ONE)];
    sides.sort_by_key(Vec::len);
    let mut turns = if LOPSIDED * sides[0].len() <= sides[1].len() { sides[0].clone() } else { sides.concat() };
    turns.shuffle(&mut control.generator(0));
    let digits = |vertex: u32| bit_length(magnitude(excess[vertex as usize])) as usize;
    let usual = turns.iter().map(|&vertex| digits(vertex)).sum::<usize>() / turns.len().max(1);
    turns.sort_by_key(|&vertex| digits(vertex) > usual + 5);
    turns
}

impl<A: Amount> Paths<A> {
    /// Sends from an excess at `root` along shortest paths, or unless `DOWNSTREAM` fetches to a deficit there, until it
    /// is settled, a path fills, or the work reaches `limit`. Returns `false` if it has shown that there is no path.
    fn serve<const DOWNSTREAM: bool>(&mut self, root: u32, limit: usize, control: &Control) -> Result<bool> {
        let along = |amount: A| if DOWNSTREAM { amount } else { -amount };
        self.via[root as usize] = ROOT;
        self.search.start(&mut self.vertices, [root], A::MAX);
        // No vertex beyond the search's bound is needed, since `nearest` is at it and can take all that the root has.
        let mut nearest = root;
        let (mut served, mut pulse) = (None, control.pulse());
        while let Some((vertex, distance)) = self.search.next(&mut self.vertices) {
            let is_at_bound = distance == self.search.bound;
            let vertex = if is_at_bound { nearest } else { vertex };
            if along(self.excess[vertex as usize]) < A::ZERO {
                served = Some(distance);
                if !self.augment::<DOWNSTREAM>(root, vertex) || is_at_bound {
                    break;
                }
            }
            if self.work >= limit {
                served = Some(distance);
                break;
            }
            let work = self.residual.span(vertex).len() + 8;
            self.work += work;
            pulse.add(work)?;
            self.search.scan::<DOWNSTREAM>(&self.residual, &mut self.vertices, vertex, |place, head| {
                self.via[head as usize] = place;
                let takes_all = along(self.excess[head as usize] + self.excess[root as usize]) <= A::ZERO;
                nearest = if takes_all { head } else { nearest };
                takes_all
            });
        }
        self.search.end::<DOWNSTREAM>(&mut self.vertices, served.unwrap_or(A::ZERO));
        Ok(served.is_some())
    }

    /// Sends what it can between `root` and `end`. Returns whether the search should go on: the root has more, and the
    /// path had room for all that `end` could take.
    fn augment<const DOWNSTREAM: bool>(&mut self, root: u32, end: u32) -> bool {
        // The slot that the flow takes into or out of a vertex, and the vertex before it.
        let step = |residual: &CostResidual<A>, vertex: u32| {
            let place = self.via[vertex as usize] as usize;
            let back = residual.slots[place].opposite as usize;
            (if DOWNSTREAM { place } else { back }, residual.slots[back].head)
        };
        let wanted = magnitude(self.excess[root as usize]).min(magnitude(self.excess[end as usize]));
        let (mut amount, mut vertex) = (wanted, end);
        while vertex != root {
            let (place, before) = step(&self.residual, vertex);
            (amount, vertex) = (amount.min(self.residual.slots[place].room), before);
        }
        vertex = end;
        while vertex != root {
            let (place, before) = step(&self.residual, vertex);
            self.residual.send(place, amount);
            (vertex, self.work) = (before, self.work + 4);
        }
        let sent = if DOWNSTREAM { amount } else { -amount };
        self.excess[root as usize] -= sent;
        self.excess[end as usize] += sent;
        amount == wanted && self.excess[root as usize] != A::ZERO
    }

    /// A search moves its root's potential the furthest.
    fn rein_in(&mut self, root: u32, problem: CostProblem<A>) {
        if magnitude(self.vertices[root as usize].potential) >= A::MAX / A::from_i128(32) {
            let mut potentials: Vec<A> = self.vertices.iter().map(|vertex| vertex.potential).collect();
            close_gaps(&mut potentials, largest_cost(problem) + A::ONE);
            self.vertices.iter_mut().zip(potentials).for_each(|(vertex, potential)| vertex.potential = potential);
        }
    }
}
