//! From an optimum in whole amounts to the caller's numbers.

use super::CostScale;
use super::amounts::NEGLIGIBLE;
use crate::graph::FlowFill;
use crate::numbers::quantum::Quantum;
use crate::numbers::sums::CompensatedSum;
use crate::numbers::{Amount, Numbers, Total, UNBOUNDED};
use crate::{Result, refuse};

impl CostScale<'_> {
    /// The flow on the caller's arcs.
    pub fn flow_out<A: Amount>(&self, flow: &[A]) -> Result<Numbers> {
        let (arcs, quantum) = (self.arcs, self.amounts.quantum);
        let is_narrow = A::MAX.to_i128() <= i64::MAX.into();
        if is_narrow && arcs.is_ints() && quantum.is_one() && arcs.are_the_graphs() && arcs.lower.is_none() {
            return Ok(Numbers::Ints(flow.iter().map(|amount| amount.to_i128() as i64).collect()));
        }
        let net = self.net_counts(flow).enumerate().map(|(arc, count)| count + self.amounts.base(arcs, arc));
        if arcs.is_ints() {
            let mut flow = Vec::with_capacity(arcs.graph.m());
            for (arc, amount) in net.map(|count| quantum.whole(count)).enumerate() {
                match i64::try_from(amount) {
                    Ok(amount) if amount != UNBOUNDED => flow.push(amount),
                    _ => refuse!("arc {arc} carries {amount}, which is more than an int64 can hold"),
                }
            }
            return Ok(Numbers::Ints(flow));
        }
        let amount = |count: i128| if count == 0 { 0.0 } else { quantum.float(count) };
        let flow: Vec<f64> = net.enumerate().map(|(arc, count)| self.within_bounds(arc, amount(count))).collect();
        let largest = flow.iter().fold(arcs.volume, |largest, amount| largest.max(amount.abs()));
        self.amounts.require_resolved(NEGLIGIBLE * largest)?;
        self.require_no_lost_gain(&flow, largest)?;
        Ok(Numbers::Floats(flow))
    }

    /// What each of the caller's arcs carries beyond its base flow.
    pub(super) fn net_counts<A: Amount>(&self, flow: &[A]) -> impl Iterator<Item = i128> {
        let (forward, backward) = flow.split_at(self.arcs.graph.m());
        let mut backward = self.arcs.reversed.iter().zip(backward).peekable();
        forward.iter().enumerate().map(move |(arc, amount)| {
            let back = backward.next_if(|(origin, _)| **origin as usize == arc).map_or(0, |(_, back)| back.to_i128());
            amount.to_i128() - back
        })
    }

    /// The nearest float that one of the caller's arcs can carry.
    #[inline]
    pub(super) fn within_bounds(&self, arc: usize, amount: f64) -> f64 {
        let graph = self.arcs.graph;
        if amount == 0.0 && self.arcs.lower.is_none() {
            return 0.0;
        }
        let upper = match graph.capacity_of(arc) {
            // An integer past 2⁵³ may be rounded up.
            Total::Int(capacity) if capacity as f64 as i128 > capacity => (capacity as f64).next_down(),
            capacity => capacity.to_f64(),
        };
        amount.max(if graph.directed() { graph.least_flow(arc).to_f64() } else { -upper }).min(upper) + 0.0
    }

    /// Refuses if the room that was rounded away, on arcs of negative cost, may be worth more than round-off.
    fn require_no_lost_gain(&self, flow: &[f64], largest: f64) -> Result<()> {
        let (arcs, amounts) = (self.arcs, &self.amounts);
        if !amounts.any_is_rounded() {
            return Ok(());
        }
        let in_use = (0..flow.len()).filter(|&arc| flow[arc] != 0.0);
        let dearest = in_use.map(|arc| arcs.cost(arc).abs()).fold(0.0, f64::max);
        let cut_short = (0..arcs.len()).filter(|&arc| arcs.cost(arc) < 0.0 && amounts.is_rounded(arcs.bound(arc)));
        for arc in cut_short {
            let lost = arcs.span(arc).min(amounts.quantum.float(1));
            if lost.log2() + (-arcs.cost(arc)).log2() > f64::EPSILON.log2() + largest.log2() + dearest.log2() {
                refuse!(
                    "the amounts span too wide a range: the bound {:?} is lost beside a flow of {largest:?}",
                    arcs.span(arc)
                );
            }
        }
        Ok(())
    }

    /// The cost of a flow on the caller's arcs. A sum of floats may overflow to infinity.
    pub fn cost_of(&self, flow: &Numbers) -> Result<Total> {
        let (cost, directed) = (self.arcs.graph.data().cost.as_ref(), self.arcs.graph.directed());
        match flow {
            Numbers::Ints(flow) => {
                let cost = if let Some(Numbers::Ints(cost)) = cost { &cost[..] } else { &[] };
                let charged =
                    flow.iter().map(|&amount| if directed { amount.into() } else { i128::from(amount).abs() });
                sum_that_fits(charged.zip(cost).map(|(amount, &cost)| amount * i128::from(cost))).map(Total::Int)
            }
            Numbers::Floats(flow) => {
                let charged = flow.iter().map(|&amount| if directed { amount } else { amount.abs() }).enumerate();
                let terms =
                    charged.filter(|&(_, amount)| amount != 0.0).map(|(arc, amount)| amount * self.arcs.cost(arc));
                match terms.collect::<CompensatedSum>().value() {
                    total if total.is_nan() => refuse!("the total cost is more than a float64 can hold"),
                    total => Ok(Total::Float(total)),
                }
            }
        }
    }

    /// For each vertex, its supply less its demand less what `flow` takes from it.
    pub fn unmet(&self, flow: &Numbers) -> Result<Numbers> {
        let (graph, supply) = (self.arcs.graph, self.arcs.supply);
        match flow {
            Numbers::Ints(_) if supply.fill == FlowFill::Both => Ok(Numbers::Ints(vec![0; graph.n()])),
            Numbers::Ints(flow) => self.whole_unmet(flow).map(Numbers::Ints),
            Numbers::Floats(flow) => Ok(Numbers::Floats(self.float_unmet(flow))),
        }
    }

    /// What an unbounded limit leaves is [`UNBOUNDED`], or minus that.
    fn whole_unmet(&self, flow: &[i64]) -> Result<Vec<i64>> {
        let (graph, mut left) = (self.arcs.graph, vec![0i128; self.arcs.graph.n()]);
        for ((&tail, &head), &amount) in graph.tails().iter().zip(graph.heads()).zip(flow) {
            left[tail as usize] -= i128::from(amount);
            left[head as usize] += i128::from(amount);
        }
        let mut open = Vec::new();
        for term in self.arcs.supply.terms() {
            match term.amount {
                Total::Int(amount) => left[term.vertex as usize] += amount,
                Total::Float(amount) => open.push((term.vertex, amount.signum() as i128 * i128::from(UNBOUNDED))),
            }
        }
        open.into_iter().for_each(|(vertex, unbounded)| left[vertex as usize] = unbounded);
        match left.iter().position(|&amount| i64::try_from(amount).is_err()) {
            Some(vertex) => {
                refuse!("vertex {vertex} is left with {}, which is more than an int64 can hold", left[vertex])
            }
            None => Ok(left.into_iter().map(|amount| amount as i64).collect()),
        }
    }

    pub fn float_unmet(&self, flow: &[f64]) -> Vec<f64> {
        let graph = self.arcs.graph;
        let (mut left, mut noise) = (vec![CompensatedSum::default(); graph.n()], vec![0.0; graph.n()]);
        for (arc, &amount) in flow.iter().enumerate().filter(|&(_, &amount)| amount != 0.0) {
            for (end, amount) in [(graph.tails()[arc], -amount), (graph.heads()[arc], amount)] {
                left[end as usize].add(amount);
                noise[end as usize] += f64::EPSILON * amount.abs();
            }
        }
        let is_near = matches!(self.amounts.quantum, Quantum::Near { .. });
        for term in self.arcs.supply.terms() {
            let vertex = term.vertex as usize;
            match term.amount {
                Total::Int(amount) => left[vertex].add_whole(amount, |piece| piece),
                Total::Float(amount) => left[vertex].add(amount),
            }
            if is_near {
                noise[vertex] = 0.0;
            }
        }
        // Where all was sent, rounding the flows to floats leaves a difference that means nothing.
        let all_was_sent = |vertex: usize| self.amounts.given()[vertex] == self.amounts.supply()[vertex];
        let unmet = |vertex: usize| match left[vertex].value() {
            left if all_was_sent(vertex) && left.abs() <= noise[vertex] => 0.0,
            left => left,
        };
        (0..graph.n()).map(unmet).collect()
    }

    /// A count in the caller's numbers, rounded up.
    pub fn count_out(&self, count: u128) -> u128 {
        self.amounts.quantum.whole(count as i128) as u128
    }

    /// Whether the potentials, as they stand, can be given to the caller without loss.
    pub fn keeps<A: Amount>(&self, potentials: &[A]) -> bool {
        let (least, most) = extremes(potentials);
        match self.arcs.is_ints() {
            true => most - least < i64::MAX.into(),
            false => self.costs.is_only_tier() && most.max(-least) < 1 << 40,
        }
    }

    pub fn potentials_out<A: Amount>(&self, potentials: &[A]) -> Result<Numbers> {
        let potentials = &potentials[..self.arcs.graph.n()];
        if !self.arcs.is_ints() {
            let floats: Vec<f64> = self.costs.with_earlier(potentials).map(CompensatedSum::value).collect();
            if !floats.iter().all(|potential| potential.is_finite()) {
                refuse!("the costs along a path add up to more than a float64 can hold");
            }
            return Ok(Numbers::Floats(floats));
        }
        let (least, most) = extremes(potentials);
        let origin = least.max(most - i128::from(i64::MAX - 1));
        if least - origin < i64::MIN.into() {
            refuse!("the costs along a path add up to {}, which is more than int64 potentials can span", most - least);
        }
        Ok(Numbers::Ints(potentials.iter().map(|potential| (potential.to_i128() - origin) as i64).collect()))
    }
}

fn extremes<A: Amount>(values: &[A]) -> (i128, i128) {
    let whole = |value: Option<&A>| value.map_or(0, |value| value.to_i128());
    (whole(values.iter().min()), whole(values.iter().max()))
}

/// Counts the wraps, so that only the total has to fit.
fn sum_that_fits(terms: impl Iterator<Item = i128>) -> Result<i128> {
    let (total, wraps) = terms.fold((0_i128, 0_i64), |(total, wraps), term| match total.overflowing_add(term) {
        (total, true) => (total, wraps + term.signum() as i64),
        (total, false) => (total, wraps),
    });
    if wraps != 0 {
        refuse!("the total cost is beyond the limit of 2^127");
    }
    Ok(total)
}
