//! Under a metric, the mass that two histograms have in the same bin can stay there (Kantorovich and Rubinstein, 1958).

use crate::Result;
use crate::base::control::Control;
use crate::base::processor::in_vectors;
use crate::graph::PairCosts;
use crate::graph::histograms::Histogram;
use crate::numbers::sums::ExactSum;
use crate::numbers::{Numbers, Total};

/// Whether staying in one of these `bins` is free, and no detour over another is cheaper by more than round-off. It tries them all.
pub fn is_metric(costs: &PairCosts, bins: &[u32], control: &Control) -> Result<bool> {
    let count = bins.len();
    let line = |&row: &u32| Vec::from_iter(bins.iter().map(|&col| costs.at(row as usize, col as usize)));
    let lines = Vec::from_iter(bins.iter().map(line));
    let is_plain = |cost: &f64| (0.0..1e15).contains(cost);
    if !(0..count).all(|bin| lines[bin][bin] == 0.0 && lines[bin].iter().all(is_plain)) {
        return Ok(false);
    }
    let stretch = if costs.are_whole() { 1.0 } else { 1.0 + 4.0 * f64::EPSILON };
    let mut pulse = control.pulse();
    for direct in &lines {
        for (first_leg, onward) in direct.iter().zip(&lines) {
            pulse.add(count)?;
            let is_shorter = |(direct, onward): (&f64, &f64)| (first_leg + onward) * stretch < *direct;
            if in_vectors!(direct.iter().zip(onward).fold(false, |any, costs| any | is_shorter(costs))) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// What each has beyond the other. `None` unless those balance so well that it cannot matter where their round-off is left.
pub fn surpluses([from, to]: [&Histogram; 2]) -> Option<[Histogram; 2]> {
    const UNNOTICED: f64 = 1e-14;
    let are_floats = matches!(from.masses, Numbers::Floats(_));
    if are_floats != matches!(to.masses, Numbers::Floats(_)) {
        return None;
    }
    let beyond = |own: &Histogram, other: &Histogram| {
        let surplus = |(place, &bin): (usize, &u32)| {
            let shared = other.bins.binary_search(&bin).map_or(Total::Int(0), |place| other.masses.exact(place));
            let surplus = match (own.masses.exact(place), shared) {
                (Total::Int(own), Total::Int(shared)) => Total::Int(own - shared),
                (own, shared) => Total::Float(own.to_f64() - shared.to_f64()),
            };
            (surplus.to_f64() > 0.0).then_some((bin, surplus))
        };
        let (bins, masses): (Vec<u32>, Vec<Total>) = own.bins.iter().enumerate().filter_map(surplus).unzip();
        Histogram { bins, masses: Numbers::of_totals(masses.into_iter(), are_floats) }
    };
    let surpluses = [beyond(from, to), beyond(to, from)];
    let [held, taken] = surpluses.each_ref().map(Histogram::total);
    let imbalance = ExactSum::from_iter([held, -taken]).total().to_f64().abs();
    (imbalance <= if are_floats { UNNOTICED * held.to_f64() } else { 0.0 }).then_some(surpluses)
}
