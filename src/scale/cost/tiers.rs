//! Costs as whole counts, a hundred or so binary digits at a time.
//!
//! Most costs fit one tier. Where they do not, as when 10³⁰⁰ stands for infinity beside 0.1, the first tier has their
//! leading digits. Its optimum breaks the true conditions by at most some ε, so an arc whose reduced cost is beyond
//! nε carries the same flow in every optimum (Tardos, 1985). Cutting the reduced costs to that size changes no
//! optimum, and leaves room for the next digits.

use std::rc::Rc;

use super::{COST_HEADROOM, PlainArcs};
use crate::numbers::sums::CompensatedSum;
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Amount, Numbers, Total};
use crate::scale::CostProblem;

#[derive(Clone)]
pub struct CostTier {
    unit: BinaryUnit,
    /// A bound on the size of every count.
    largest: i128,
    /// `None` if the caller's costs are whole in `unit`.
    digits: Option<Rc<Digits>>,
}

/// An arc's cost, less the earlier potentials' drop along it, is `count · unit + rest`, unless it was cut.
struct Digits {
    count: Vec<i128>,
    rest: Vec<f64>,
    earlier_potentials: Vec<CompensatedSum>,
}

impl CostTier {
    pub fn first(arcs: &PlainArcs) -> Self {
        let dearest = arcs.cost_range.1.max(-arcs.cost_range.0);
        let Some(Numbers::Floats(costs)) = &arcs.graph.data().cost else {
            return Self { unit: BinaryUnit::ONE, largest: dearest.next_up().ceil() as i128, digits: None };
        };
        let exact = BinaryUnit::exact_for(costs.iter().map(|&cost| Total::Float(cost)));
        let unit = exact.coarsened_to_hold(dearest, spread(arcs));
        let digits = (unit != exact).then(|| {
            let (count, rest) = (0..arcs.len()).map(|arc| unit.divide(arcs.cost(arc))).unzip();
            Rc::new(Digits { count, rest, earlier_potentials: vec![CompensatedSum::default(); arcs.n()] })
        });
        Self { unit, largest: unit.up(Total::Float(dearest)), digits }
    }

    pub(super) fn largest(&self) -> i128 {
        self.largest
    }

    /// Whether these are the caller's costs, whole.
    pub fn is_only_tier(&self) -> bool {
        self.digits.is_none()
    }

    /// The cost that engines see.
    #[inline]
    pub(super) fn of(&self, arcs: &PlainArcs, arc: usize) -> i128 {
        self.digits.as_ref().map_or_else(|| self.unit.down(arcs.exact_cost(arc)), |digits| digits.count[arc])
    }

    /// The tier after this one, unless this one's optimum is already that of the true costs.
    pub fn next<A: Amount>(
        &self,
        arcs: &PlainArcs,
        problem: CostProblem<A>,
        flow: &[A],
        potentials: &[A],
    ) -> Option<Self> {
        let Digits { count, rest, .. } = &**self.digits.as_ref()?;
        let potential = |ends: &[u32], arc: usize| potentials[ends[arc] as usize].to_i128();
        let reduced = |arc: usize| count[arc] - potential(problem.tails, arc) + potential(problem.heads, arc);
        let would_change =
            |&arc: &usize| if rest[arc] > 0.0 { flow[arc] > A::ZERO } else { flow[arc] < problem.capacity[arc] };
        let violations = (0..flow.len()).filter(|&arc| reduced(arc) == 0).filter(would_change);
        let epsilon = violations.map(|arc| rest[arc].abs()).fold(0.0, f64::max);
        if epsilon == 0.0 {
            return None;
        }
        let bound = 2.0 * epsilon * (arcs.n() + 1) as f64;
        let finest = BinaryUnit::exact_for(rest.iter().map(|&rest| Total::Float(rest)));
        let unit = finest.coarsened_to_hold(bound, 2 * spread(arcs));
        let cut = unit.up(Total::Float(bound));
        let digits = |arc: usize| match self.unit.float(reduced(arc) as f64) + rest[arc] {
            cost if cost.abs() > bound => (cost.signum() as i128 * cut, 0.0),
            _ => {
                let (count, rest) = unit.divide(rest[arc]);
                (self.unit.convert(reduced(arc), unit).wrapping_add(count), rest)
            }
        };
        let (count, rest) = (0..flow.len()).map(digits).unzip();
        let digits = Digits { count, rest, earlier_potentials: self.with_earlier(potentials).collect() };
        Some(Self { unit, largest: 2 * cut, digits: Some(Rc::new(digits)) })
    }

    /// Potentials for the caller's costs, given those of the last tier.
    pub(super) fn with_earlier<A: Amount>(&self, potentials: &[A]) -> impl Iterator<Item = CompensatedSum> {
        potentials.iter().enumerate().map(|(vertex, potential)| {
            let mut sum =
                self.digits.as_ref().map_or_else(Default::default, |digits| digits.earlier_potentials[vertex]);
            sum.add_whole(potential.to_i128(), |piece| self.unit.float(piece));
            sum
        })
    }
}

/// The factor by which engines need room above the largest cost.
pub(super) fn spread(arcs: &PlainArcs) -> i128 {
    COST_HEADROOM * (arcs.n() as i128 + 1)
}
