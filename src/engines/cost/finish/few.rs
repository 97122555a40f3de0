//! Near an optimum most arcs sit at a bound with a reduced cost that no correction will reach. The finish leaves them
//! out, and checks them afterwards.

use crate::base::control::Control;
use crate::engines::cost::{bit_length, magnitude, reduced_cost};
use crate::numbers::Amount;
use crate::scale::CostProblem;

/// The class of an arc whose flow and reduced cost disagree. Any other's is one more than its reduced cost's bit length.
const WRONG: u8 = 0;
const TIGHT: u8 = 1;
const CLOSED: u8 = 255;

/// How near each arc is to mattering.
pub struct Nearness(Vec<u8>);

impl Nearness {
    pub fn new<A: Amount>(problem: CostProblem<A>, flow: &[A], potentials: &[A], control: &Control) -> Self {
        Self(control.collect(flow.len(), |arc| {
            let (reduced, capacity) = (reduced_cost(problem, potentials, arc), problem.capacity[arc]);
            let is_wrong = (reduced > A::ZERO) & (flow[arc] > A::ZERO) | (reduced < A::ZERO) & (flow[arc] < capacity);
            let class = if is_wrong { WRONG } else { 1 + bit_length(magnitude(reduced)) as u8 };
            if capacity == A::ZERO { CLOSED } else { class }
        }))
    }

    /// The arcs that disagree with their reduced costs.
    pub fn wrong(&self) -> impl Iterator<Item = usize> {
        memchr::memchr_iter(WRONG, &self.0)
    }

    /// The arcs that are wrong or tight, and then the nearest until there are at least `count`. Some are not tight, since
    /// the potentials could not move otherwise.
    pub fn nearest(&self, count: usize) -> Vec<u32> {
        let mut counts = [0; 256];
        self.0.iter().for_each(|&class| counts[usize::from(class)] += 1);
        let mut total = counts[usize::from(WRONG)] + counts[usize::from(TIGHT)];
        let last = (TIGHT + 1..CLOSED - 1).find(|&class| {
            total += counts[usize::from(class)];
            total >= count && counts[usize::from(class)] > 0
        });
        let last = last.unwrap_or(CLOSED - 1);
        (0..).zip(&self.0).filter(|&(_, &class)| class <= last).map(|(arc, _)| arc).collect()
    }
}
