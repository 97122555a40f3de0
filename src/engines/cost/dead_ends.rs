//! A vertex without supply that no arc leaves, or none enters, carries no flow. Closing its arcs lets the policy see
//! the shape of the rest, and spares the central path variables that have no interior.

use crate::numbers::Amount;
use crate::scale::CostProblem;

const HAS_WAY_OUT: u8 = 1;
const HAS_WAY_IN: u8 = 2;
const IS_LIVE: u8 = HAS_WAY_OUT | HAS_WAY_IN;

pub struct DeadEnds<A> {
    /// The problem's capacities, with zero at dead ends.
    pub capacity: Vec<A>,
    ways: Vec<u8>,
}

impl<A: Amount> DeadEnds<A> {
    /// `None` if no arc is at a dead end.
    pub fn find(problem: CostProblem<A>) -> Option<Self> {
        let mut ways: Vec<u8> = problem.supply.iter().map(|&supply| IS_LIVE * u8::from(supply != A::ZERO)).collect();
        if ways.contains(&0) {
            problem.tails.iter().for_each(|&tail| ways[tail as usize] |= HAS_WAY_OUT);
            problem.heads.iter().for_each(|&head| ways[head as usize] |= HAS_WAY_IN);
        }
        ways.iter().any(|&ways| ways == HAS_WAY_OUT || ways == HAS_WAY_IN).then(|| {
            let is_live = |arc: usize| ways[problem.tails[arc] as usize] & ways[problem.heads[arc] as usize] == IS_LIVE;
            let room = |arc: usize| if is_live(arc) { problem.capacity[arc] } else { A::ZERO };
            Self { capacity: (0..problem.tails.len()).map(room).collect(), ways }
        })
    }

    /// Moves the potentials of the dead ends until no closed arc is worth using.
    pub fn price(&self, problem: CostProblem<A>, potentials: &mut [A]) {
        let arcs = problem.tails.iter().zip(problem.heads).zip(problem.cost);
        let arcs = arcs.map(|((&tail, &head), &cost)| (tail as usize, head as usize, cost));
        for (tail, head, cost) in arcs.clone().filter(|&(tail, ..)| self.ways[tail] != IS_LIVE) {
            potentials[tail] = potentials[tail].min(potentials[head] + cost);
        }
        for (tail, head, cost) in arcs.filter(|&(_, head, _)| self.ways[head] != IS_LIVE) {
            potentials[head] = potentials[head].max(potentials[tail] - cost);
        }
    }
}
