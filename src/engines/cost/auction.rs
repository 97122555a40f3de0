//! The auction algorithm for assignments (Bertsekas, 1988) with ε-scaling, which is the double push of
//! Goldberg and Kennedy (1995). O(nm log(nC)).
//!
//! A row without a column takes the one that is cheapest at the current prices, and raises its price
//! until it is dearer by ε than the row's second choice.

use super::feasibility::{infeasible, require_feasible};
use super::potentials::{demagnify, magnification, rein_in};
use super::primal_dual::primal_dual;
use super::{Optimum, largest_cost};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::base::processor::prefetch;
use crate::numbers::Amount;
use crate::scale::CostProblem;

const NOBODY: u32 = u32::MAX;
/// Each phase divides ε by this.
const PHASE_FACTOR: i128 = 16;
/// After this many bids a row in one phase, it is worth making sure that the bidding can end.
const SUSPICIOUS_BIDS: usize = 64;

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Offer<A> {
    col: u32,
    cost: A,
}

struct Auction<'a, A> {
    problem: CostProblem<'a, A>,
    control: &'a Control<'a>,
    /// Each row's columns, at magnified costs.
    offers: Groups<Offer<A>>,
    /// Indexed by vertex, like `owner`.
    price: Vec<A>,
    owner: Vec<u32>,
    /// The widest difference between two costs.
    spread: A,
    known_feasible: bool,
}

/// `problem` must be an assignment: see [`is_assignment`](crate::policy::is_assignment).
pub fn auction<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Optimum<A>> {
    let CostProblem { tails, heads, capacity, cost, supply } = problem;
    let (n, factor) = (supply.len(), magnification(problem));
    let row = |arc: usize| if capacity[arc] > A::ZERO { tails[arc] } else { n as u32 };
    let offer = |arc: u32| Offer { col: heads[arc as usize], cost: cost[arc as usize] * factor };
    let offers = Groups::new(n + 1, tails.len(), row, |arc| arc as u32, control)?.map(offer);
    let rows: Vec<u32> = (0..n as u32).filter(|&vertex| supply[vertex as usize] > A::ZERO).collect();
    if rows.iter().any(|&row| offers.of(row).is_empty()) {
        return Err(infeasible());
    }
    let spread = largest_cost(problem) * factor * A::from_i128(2);
    let (price, owner) = (vec![A::ZERO; n], vec![NOBODY; n]);
    let mut auction = Auction { problem, control, offers, price, owner, spread, known_feasible: false };
    let mut epsilon = spread / A::from_i128(2);
    let (mut phase, first_epsilon) = (0, epsilon.to_f64().max(2.0));
    loop {
        epsilon = (epsilon / A::from_i128(PHASE_FACTOR)).max(A::ONE);
        auction.assign(&rows, epsilon)?;
        phase += 1;
        control.show(phase, "auction", || 1.0 - epsilon.to_f64().log(first_epsilon))?;
        if epsilon == A::ONE {
            return auction.optimum(factor);
        }
    }
}

impl<A: Amount> Auction<'_, A> {
    /// Gives every row a column that is within `epsilon` of its cheapest.
    fn assign(&mut self, rows: &[u32], epsilon: A) -> Result<()> {
        self.owner.fill(NOBODY);
        let (mut bidders, mut outbid) = (rows.to_vec(), Vec::with_capacity(rows.len()));
        let (mut bids, mut pulse) = (0, self.control.pulse());
        let runaway = A::MAX / A::from_i128(4);
        while !bidders.is_empty() {
            for (turn, &row) in bidders.iter().enumerate() {
                self.prefetch_ahead(&bidders[turn..], &outbid);
                let (col, price) = self.bid(row, epsilon);
                self.price[col] = price;
                match std::mem::replace(&mut self.owner[col], row) {
                    NOBODY => {}
                    loser => outbid.push(loser),
                }
                if price > runaway {
                    self.require_feasible()?;
                    rein_in(&mut self.price, self.spread + A::ONE);
                }
                pulse.add(4 + self.offers.of(row).len())?;
            }
            bids += bidders.len();
            if bids > SUSPICIOUS_BIDS * rows.len() {
                self.require_feasible()?;
            }
            bidders.clear();
            std::mem::swap(&mut bidders, &mut outbid);
        }
        self.known_feasible = true;
        rein_in(&mut self.price, self.spread + A::ONE);
        Ok(())
    }

    /// Starts to load the offers of the rows whose turn is near, in this round or the next.
    #[inline]
    fn prefetch_ahead(&self, waiting: &[u32], outbid: &[u32]) {
        let ahead = |turns: usize| waiting.get(turns).or_else(|| outbid.get(turns - waiting.len()));
        if let Some(&later) = ahead(8) {
            prefetch(&self.offers.first, later as usize);
        }
        if let Some(&soon) = ahead(4) {
            let (first, per_line) = (self.offers.first[soon as usize] as usize, 64 / size_of::<Offer<A>>());
            (0..3).for_each(|line| prefetch(&self.offers.items, first + line * per_line));
        }
    }

    /// The row's cheapest column, and the most that it would pay for it.
    #[inline]
    fn bid(&self, row: u32, epsilon: A) -> (usize, A) {
        let (mut best, mut second, mut choice) = (A::MAX, A::MAX, 0);
        for &Offer { col, cost } in self.offers.of(row) {
            let total = cost + self.price[col as usize];
            second = second.min(total.max(best));
            choice = std::hint::select_unpredictable(total < best, col, choice);
            best = best.min(total);
        }
        (choice as usize, self.price[choice as usize] + (second.min(best + self.spread) - best) + epsilon)
    }

    fn require_feasible(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.known_feasible, true) {
            require_feasible(self.problem, self.control)?;
        }
        Ok(())
    }

    fn optimum(self, factor: A) -> Result<Optimum<A>> {
        let CostProblem { tails, heads, capacity, cost, .. } = self.problem;
        // Of parallel arcs, the cheapest is the one that a row has bid on.
        let mut chosen = vec![NOBODY; self.owner.len()];
        for arc in (0..tails.len()).filter(|&arc| self.owner[heads[arc] as usize] == tails[arc]) {
            let chosen = &mut chosen[tails[arc] as usize];
            if capacity[arc] > A::ZERO && (*chosen == NOBODY || cost[arc] < cost[*chosen as usize]) {
                *chosen = arc as u32;
            }
        }
        let (mut flow, mut potentials) = (vec![A::ZERO; tails.len()], self.price);
        for arc in chosen.into_iter().filter(|&arc| arc != NOBODY).map(|arc| arc as usize) {
            flow[arc] = A::ONE;
            potentials[tails[arc] as usize] = cost[arc] * factor + potentials[heads[arc] as usize];
        }
        demagnify(&mut potentials, factor);
        primal_dual(self.problem, &mut flow, &mut potentials, usize::MAX, self.control)?;
        Ok(Optimum { flow, potentials })
    }
}
