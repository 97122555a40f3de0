//! Cost scaling (Goldberg and Tarjan, 1990) with global updates and price refinement (Goldberg, 1997)
//! and partial augmentation (Goldberg, 2008; Király and Kovács, 2012). O(n² m log(nC)).
//!
//! A flow is ε-optimal if no slot with room has a reduced cost below −ε. A slot is admissible if it has room and a
//! negative reduced cost. Each phase divides ε, fills the admissible slots, and pushes the excess that this makes along
//! slots that become admissible as potentials rise.

mod buckets;
mod prices;

use std::collections::VecDeque;

use self::buckets::RankBuckets;
use super::feasibility::require_feasible;
use super::potentials::{close_gaps, demagnify, magnification, rein_in};
use super::primal_dual::primal_dual;
use super::residual::CostResidual;
use super::{Optimum, bit_length, excess, is_balanced, largest_cost};
use crate::Result;
use crate::base::control::{Control, Pulse};
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// Each phase takes this many binary digits off ε.
const PHASE_BITS: u32 = 4;
/// Excess moves along paths of up to this many slots, so that it is seldom pushed into a dead end and back.
const PATH_LENGTH: usize = 4;
/// A global update runs after this many times `n` relabels.
const RELABELS_PER_UPDATE: usize = 2;

struct CostScaling<'a, A> {
    /// Its costs are multiplied by the [`magnification`], as are the potentials, ε and `largest_cost`.
    residual: CostResidual<A>,
    potential: Vec<A>,
    excess: Vec<A>,
    /// Where each vertex's scan resumes: none of its earlier slots is admissible.
    current: Vec<u32>,
    /// A queue that holds every vertex with an excess.
    active: VecDeque<u32>,
    /// ε is two to this power.
    bits: u32,
    epsilon: A,
    largest_cost: A,
    buckets: RankBuckets,
    pulse: Pulse<'a>,
}

pub fn cost_scaling<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Optimum<A>> {
    require_feasible(problem, control)?;
    let (mut flow, mut potentials) = (vec![A::ZERO; problem.tails.len()], vec![A::ZERO; problem.supply.len()]);
    scale_from(problem, largest_cost(problem), &mut flow, &mut potentials, control)?;
    Ok(Optimum { flow, potentials })
}

/// Finds the optimum from any `flow` within its bounds, given that some flow that meets the supplies is
/// `epsilon`-optimal for `potentials`. `epsilon` must not exceed the largest cost.
pub fn scale_from<A: Amount>(
    problem: CostProblem<A>,
    epsilon: A,
    flow: &mut [A],
    potentials: &mut [A],
    control: &Control,
) -> Result<()> {
    let (n, factor, largest) = (potentials.len(), magnification(problem), largest_cost(problem));
    let mut residual = CostResidual::new(problem, flow, control)?;
    residual.slots.iter_mut().for_each(|slot| slot.cost = factor * slot.cost);
    close_gaps(potentials, largest + A::ONE);
    let mut scaling = CostScaling {
        residual,
        potential: potentials.iter().map(|&potential| potential * factor).collect(),
        excess: excess(problem, flow),
        current: vec![0; n],
        active: VecDeque::with_capacity(n),
        bits: bit_length(epsilon * factor).max(1),
        epsilon: A::ZERO,
        largest_cost: largest * factor,
        buckets: RankBuckets::new(n),
        pulse: control.pulse(),
    };
    let first_bits = scaling.bits;
    while scaling.bits > 0 {
        scaling.next_phase()?;
        let done = first_bits - scaling.bits;
        control.show(done.div_ceil(PHASE_BITS) as usize, "cost scaling", || f64::from(done) / f64::from(first_bits))?;
    }
    scaling.residual.write_flow(flow);
    potentials.copy_from_slice(&scaling.potential);
    drop(scaling);
    demagnify(potentials, factor);
    primal_dual(problem, flow, potentials, usize::MAX, control).map(drop)
}

impl<A: Amount> CostScaling<'_, A> {
    fn next_phase(&mut self) -> Result<()> {
        self.bits = self.bits.saturating_sub(PHASE_BITS);
        self.epsilon = A::from_i128(1 << self.bits);
        if is_balanced(&self.excess) && self.refine_prices()? {
            return Ok(());
        }
        self.fill_negative_arcs()?;
        let n = self.excess.len();
        self.active.extend((0..n as u32).filter(|&vertex| self.excess[vertex as usize] > A::ZERO));
        while !self.active.is_empty() {
            self.update_globally()?;
            let mut relabels = 0;
            while relabels <= RELABELS_PER_UPDATE * n
                && let Some(&vertex) = self.active.front()
            {
                if self.excess[vertex as usize] > A::ZERO {
                    relabels += self.augment_from(vertex)?;
                } else {
                    self.active.pop_front();
                }
            }
        }
        Ok(())
    }

    fn rein_in(&mut self) {
        rein_in(&mut self.potential, self.largest_cost + A::ONE);
    }

    fn fill_negative_arcs(&mut self) -> Result<()> {
        for vertex in 0..self.excess.len() {
            let (span, own) = (self.residual.span(vertex as u32), self.potential[vertex]);
            self.pulse.add(1 + span.len())?;
            for place in span {
                let slot = self.residual.slots[place];
                let (room, head) = (slot.room, slot.head as usize);
                if room > A::ZERO && { slot.cost } + self.potential[head] < own {
                    self.residual.send(place, room);
                    self.excess[vertex] -= room;
                    self.excess[head] += room;
                }
            }
        }
        Ok(())
    }

    /// Grows a short admissible path from `start`, relabelling its dead ends, and pushes along it.
    /// Returns the number of relabels.
    #[inline]
    fn augment_from(&mut self, start: u32) -> Result<usize> {
        let (mut places, mut vertices) = ([0; PATH_LENGTH], [start; PATH_LENGTH + 1]);
        let (mut length, mut relabels) = (0, 0);
        while length < PATH_LENGTH && self.excess[vertices[length] as usize] >= A::ZERO {
            let arrival = length.checked_sub(1).map(|last| places[last]);
            match self.admissible_or_relabel(vertices[length], arrival) {
                Some(place) => {
                    (places[length], vertices[length + 1]) = (place, self.residual.slots[place].head);
                    length += 1;
                }
                None => {
                    self.pulse.add(4 + self.residual.span(vertices[length]).len())?;
                    (length, relabels) = (length.saturating_sub(1), relabels + 1);
                    if relabels > self.excess.len() {
                        return Ok(relabels);
                    }
                }
            }
        }
        // A vertex joins the queue only if it ends up with an excess, not when flow merely passes through it.
        let mut was_active = true;
        for step in 0..length {
            let (tail, head) = (vertices[step] as usize, vertices[step + 1] as usize);
            let amount = self.excess[tail].min(self.residual.slots[places[step]].room);
            self.residual.send(places[step], amount);
            self.excess[tail] -= amount;
            if !was_active && self.excess[tail] > A::ZERO {
                self.active.push_back(tail as u32);
            }
            was_active = self.excess[head] > A::ZERO;
            self.excess[head] += amount;
        }
        if !was_active && self.excess[vertices[length] as usize] > A::ZERO {
            self.active.push_back(vertices[length]);
        }
        self.pulse.add(4 * length)?;
        Ok(relabels)
    }

    /// The next admissible slot of `vertex`. If there is none, relabels: raises its potential as far as ε-optimality
    /// allows. The opposite of `arrival`, the slot by which the path came, counts as having room, as it will after a
    /// push.
    #[inline]
    fn admissible_or_relabel(&mut self, vertex: u32, arrival: Option<usize>) -> Option<usize> {
        let (span, own) = (self.residual.span(vertex), self.potential[vertex as usize]);
        let (current, slots) = (self.current[vertex as usize] as usize, &self.residual.slots[..]);
        let mut lowest = A::MAX;
        for (place, slot) in (current..).zip(&slots[current..span.end]) {
            if { slot.room } > A::ZERO {
                let level = { slot.cost } + self.potential[slot.head as usize];
                if level < own {
                    self.current[vertex as usize] = place as u32;
                    return Some(place);
                }
                lowest = lowest.min(level);
            }
        }
        for slot in slots[span.start..current].iter().filter(|slot| { slot.room } > A::ZERO) {
            lowest = lowest.min({ slot.cost } + self.potential[slot.head as usize]);
        }
        if let Some(arrival) = arrival {
            let back = slots[slots[arrival].opposite as usize];
            lowest = lowest.min({ back.cost } + self.potential[back.head as usize]);
        }
        self.potential[vertex as usize] = lowest + self.epsilon;
        self.current[vertex as usize] = span.start as u32;
        None
    }
}
