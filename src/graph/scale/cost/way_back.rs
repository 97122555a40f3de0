//! From an optimum in whole amounts to the caller's numbers.

use super::units::Unit;
use super::{ROUND_OFF, Scaled, Scaling};
use crate::graph::{Amount, Numbers, Total, UNBOUNDED};
use crate::{Result, refuse};

/// Whether rounding the input to whole units has left the optimum right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    Enough,
    /// No optimal flow uses an arc dearer than this, which leaves more bits for the other costs.
    NeedsCeiling(f64),
}

impl<A: Amount> Scaled<'_, A> {
    /// Bounds how far the cost of `flow` is from the true optimum, and refuses if that is too far.
    pub fn accuracy(&self, flow: &[A], potentials: &[A]) -> Result<Accuracy> {
        let Scaling { arcs, costs, unit, rounded, .. } = self.scaling;
        if arcs.is_whole() {
            return Ok(Accuracy::Enough);
        }
        let cost_in_units = |arc: usize| costs.unit.count(arcs.cost(arc)).abs();
        let forced = arcs.bounded_below().map(|arc| (arc, arcs.base(arc, *unit).abs() as f64));
        let carried = flow.iter().map(|amount| amount.to_f64()).enumerate().chain(forced);
        let size: f64 = carried.filter(|&(_, amount)| amount > 0.0).map(|(arc, x)| cost_in_units(arc) * x).sum();
        let allowed = size * ROUND_OFF / 4.0;

        // A unit more or less of some amount changes the optimum by at most the cost of a path.
        if *rounded > 0 {
            let dearest = costs.unit.count(arcs.cost_range.1.max(-arcs.cost_range.0));
            let path = (0..arcs.len()).map(cost_in_units).sum::<f64>().min(dearest * self.supply.len() as f64);
            if 2.0 * *rounded as f64 * path > allowed {
                refuse!("the supplies and bounds span too wide a range for a cost that is right to {ROUND_OFF:e}");
            }
        }

        // Under the true costs, only tight arcs whose cost was rounded add to the duality gap.
        let (mut gap, mut dearest_used, mut cheapest) = (0.0, -arcs.cost_range.0, f64::INFINITY);
        for (arc, &amount) in flow.iter().enumerate() {
            let (tail, head, cost) = (arcs.tails[arc] as usize, arcs.heads[arc] as usize, arcs.cost(arc));
            if self.cost[arc] + potentials[head] == potentials[tail] && costs.up(arc) != costs.down(arc) {
                gap += (self.capacity[arc] - amount).to_f64();
            }
            dearest_used = if amount > A::ZERO { dearest_used.max(cost) } else { dearest_used };
            cheapest = if cost != 0.0 { cheapest.min(cost.abs()) } else { cheapest };
        }
        if gap <= allowed && dearest_used <= costs.ceiling {
            return Ok(Accuracy::Enough);
        }
        let ceiling = dearest_used.max(cheapest) * 2.0 * self.supply.len() as f64;
        if ceiling > costs.ceiling / 16.0 {
            refuse!("the costs span too wide a range for a total that is right to {ROUND_OFF:e}");
        }
        Ok(Accuracy::NeedsCeiling(ceiling))
    }

    /// The flow on the caller's arcs, and its cost.
    pub fn flow_and_cost(&self, flow: &[A]) -> Result<(Numbers, Total)> {
        let Scaling { arcs, unit, .. } = self.scaling;
        let (forward, backward) = flow.split_at(arcs.graph.m());
        let mut backward = arcs.reversed.iter().zip(backward).peekable();
        let net = forward.iter().enumerate().map(|(arc, amount)| {
            let back = backward.next_if(|(origin, _)| **origin as usize == arc).map_or(0, |(_, back)| back.to_i128());
            amount.to_i128() - back + if arcs.lower.is_some() { arcs.base(arc, *unit) } else { 0 }
        });
        let (cost, directed) = (arcs.graph.data().cost.as_ref(), arcs.graph.directed());
        if arcs.is_whole() {
            let mut flow = Vec::with_capacity(forward.len());
            for (arc, amount) in net.enumerate() {
                match i64::try_from(amount) {
                    Ok(amount) if amount != UNBOUNDED => flow.push(amount),
                    _ => refuse!("arc {arc} carries {amount}, which is more than an int64 can hold"),
                }
            }
            let cost = if let Some(Numbers::Ints(cost)) = cost { &cost[..] } else { &[] };
            let charged = flow.iter().map(|&amount| if directed { amount.into() } else { i128::from(amount).abs() });
            let total = exact_sum(charged.zip(cost).map(|(amount, &cost)| amount * i128::from(cost)))?;
            return Ok((Numbers::Ints(flow), Total::Int(total)));
        }
        let within_bounds = |(arc, amount)| {
            let (lower, upper) = arcs.bounds(arc);
            // An integer capacity past 2⁵³ may have been rounded up.
            let upper = match &arcs.graph.data().capacity {
                Some(Numbers::Ints(capacity)) if upper.is_finite() && upper as i128 > capacity[arc].into() => {
                    upper.next_down()
                }
                _ => upper,
            };
            unit.float(amount).max(if directed { lower } else { -upper }).min(upper) + 0.0
        };
        let flow: Vec<f64> = net.enumerate().map(within_bounds).collect();
        let charged = flow.iter().map(|&amount| if directed { amount } else { amount.abs() });
        let total = compensated_sum(charged.enumerate().map(|(arc, amount)| amount * arcs.cost(arc)))?;
        Ok((Numbers::Floats(flow), Total::Float(total)))
    }

    /// A count of units in the caller's numbers, rounded up.
    pub fn count_out(&self, units: u128) -> u128 {
        if self.scaling.unit == Unit::ONE { units } else { self.scaling.unit.float(units as i128).ceil() as u128 }
    }

    /// Whether the potentials, as they stand, can be given to the caller without loss.
    pub fn keeps(&self, potentials: &[A]) -> bool {
        let (least, most) = extremes(potentials);
        self.scaling.arcs.is_whole() && most - least < i64::MAX.into()
    }

    pub fn potentials(&self, potentials: &[A]) -> Result<Numbers> {
        if !self.scaling.arcs.is_whole() {
            let floats: Vec<f64> = potentials.iter().map(|p| self.scaling.costs.unit.float(p.to_i128())).collect();
            if floats.iter().any(|potential| potential.is_infinite()) {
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
fn exact_sum(terms: impl Iterator<Item = i128>) -> Result<i128> {
    let (total, wraps) = terms.fold((0_i128, 0_i64), |(total, wraps), term| match total.overflowing_add(term) {
        (total, true) => (total, wraps + term.signum() as i64),
        (total, false) => (total, wraps),
    });
    if wraps != 0 {
        refuse!("the total cost is beyond the limit of 2^127");
    }
    Ok(total)
}

/// Neumaier's summation.
fn compensated_sum(terms: impl Iterator<Item = f64>) -> Result<f64> {
    let (total, lost) = terms.fold((0.0_f64, 0.0), |(total, lost), term| {
        let (large, small) = if total.abs() >= term.abs() { (total, term) } else { (term, total) };
        (total + term, lost + (large - (total + term) + small))
    });
    if !(total + lost).is_finite() {
        refuse!("the total cost is more than a float64 can hold");
    }
    Ok(total + lost)
}
