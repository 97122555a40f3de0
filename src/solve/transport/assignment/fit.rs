//! Whether the loads of an assignment fit its pairs, and the proof if they do not.

use super::GivenAssignment;
use crate::Result;
use crate::base::control::{Control, Method};
use crate::numbers::UNBOUNDED;
use crate::policy::{self, Budget, Budgeted, GaveUp};
use crate::scale::Volume;
use crate::solve::matching::unmatchable::Shortage;
use crate::solve::transport::crowds::{self, Crowd};
use crate::solve::transport::pairs;

impl GivenAssignment<'_> {
    /// The same problem, known to fit. If the smaller side cannot be filled, it has the bottleneck that shows so.
    pub(super) fn measured(&self, budget: Budget, control: &Control) -> Result<Budgeted<Self>> {
        let Ok(()) = self.require_fit(budget, control)? else { return Ok(Err(GaveUp)) };
        let mut measured = Self { is_known_to_fit: true, ..self.clone() };
        if self.limit.is_none() && self.terms.fill.is_none() {
            let goal = self.orientation.sides(self.problem.totals())[self.smaller];
            let Ok(found) = pairs::bottleneck(&self.problem, goal, budget, control)? else { return Ok(Err(GaveUp)) };
            if let Some(bottleneck) = found {
                measured.problem.is_optional = [true; 2];
                measured.problem.volume = Volume::Largest(bottleneck.into());
            }
        }
        Ok(Ok(measured))
    }

    /// Fails with a proof unless the minimums can be met, and the side filled.
    pub(super) fn require_fit(&self, budget: Budget, control: &Control) -> Result<Budgeted<()>> {
        let minimums = self.orientation.sides(self.problem.minimums.each_ref());
        let masses = self.orientation.sides(self.problem.masses.each_ref());
        let of_minimums = (0..2).filter_map(|side| Some((side, minimums[side].as_ref()?, None)));
        let of_fill = self.terms.fill.map(|fill| (fill as usize, masses[fill as usize], Some(fill)));
        for (side, wants, fill) in of_minimums.chain(of_fill) {
            let found = crowds::find(&self.problem, self.orientation.sides([0, 1])[side], wants, budget, control)?;
            let Ok(found) = found else { return Ok(Err(GaveUp)) };
            let Some(crowd) = found else { continue };
            // Among few pairs, the search of their list finds a smaller crowd, and fails with that.
            if policy::takes_all_pairs(self.costs.shape()) {
                self.on_listed_pairs(Method::Combinatorial, control)?;
            }
            let size = crowd.amount;
            let crowd = Crowd { sets: self.orientation.sides(crowd.sets), ..crowd };
            return Err(match fill {
                Some(fill) => self.shortage(side, self.capacities[side], crowd).of_fill(&[fill], size),
                None => self.shortage(side, self.terms.minimums.sides()[side].unwrap_or_default(), crowd).of_minimums(),
            });
        }
        Ok(Ok(()))
    }

    fn shortage(&self, side: usize, wants: &[i64], Crowd { sets, across, .. }: Crowd) -> Shortage {
        let total = |counts: &[i64], set: &[u32]| -> Option<i128> {
            set.iter().map(|&at| counts[at as usize]).map(|count| (count != UNBOUNDED).then_some(count as i128)).sum()
        };
        let places = across + total(self.capacities[1 - side], &sets[1 - side]).expect("they are full");
        Shortage { side, wanted: total(wants, &sets[side]), places, sets }
    }
}
