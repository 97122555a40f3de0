//! How much mass can move, where pairs are forbidden or bounded.
//!
//! A maximum flow starts with a few pairs for each row. Wherever it is stuck, it takes in some that cross its cut, until none does.

use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::engines::flow::route;
use crate::graph::costs::Seeker;
use crate::numbers::Amount;
use crate::scale::{Bottleneck, Shipment, TransportProblem};

/// So many pairs a row takes in each round, beyond those that its share of the mass needs.
const FEW: usize = 4;

struct AnyPairs {
    row: u32,
    wanted: usize,
    cols: Vec<u32>,
}

impl Seeker for AnyPairs {
    type Found = [u32; 2];
    const TAKES_ANY: bool = true;

    #[inline(always)]
    fn bar(&self) -> f64 {
        if self.cols.len() < self.wanted { f64::INFINITY } else { f64::NEG_INFINITY }
    }

    #[inline(always)]
    fn offer(&mut self, col: usize, _: f64, _: f64) {
        self.cols.push(col as u32);
    }

    fn report(self, found: &mut Vec<[u32; 2]>) {
        found.extend(self.cols.into_iter().map(|col| [self.row, col]));
    }
}

/// The tightest cut, unless as much as the `goal` can move. All masses count as limits.
pub fn bottleneck(problem: &TransportProblem, goal: i128, control: &Control) -> Result<Option<Bottleneck>> {
    match problem.masses.iter().flatten().all(|&mass| mass < 1 << 28) {
        true => tightest_cut::<i64>(problem, goal, control),
        false => tightest_cut::<i128>(problem, goal, control),
    }
}

fn tightest_cut<A: Amount>(problem: &TransportProblem, goal: i128, control: &Control) -> Result<Option<Bottleneck>> {
    let [held, taken] = &problem.masses;
    let rows = held.len();
    let [all_held, all_taken] = problem.totals();
    let mean_taken = all_taken.to_f64() / taken.iter().filter(|&&mass| mass > 0).count().max(1) as f64;
    let on_a_pair = problem.pair_bounds.as_ref().map_or(mean_taken, |bounds| mean_taken.min(bounds.usual as f64));
    let pairs_for_a_unit = 1.5 * (all_taken.to_f64() / all_held.to_f64()).min(1.0) / on_a_pair.max(1.0);

    let mut excess = Vec::from_iter(held.iter().copied().chain(taken.iter().map(|mass| -mass)).map(A::from_i128));
    let mut reached = Vec::from_iter(excess.iter().map(|&excess| excess > A::ZERO));
    let (mut tails, mut heads, mut capacity, mut flow) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    loop {
        let amount = all_taken + excess.iter().map(|&excess| excess.min(A::ZERO).to_i128()).sum::<i128>();
        if amount >= goal {
            return Ok(None);
        }
        // A column without mass costs a cut nothing.
        reached[rows..].iter_mut().zip(taken).for_each(|(is_reached, &mass)| *is_reached |= mass == 0);
        let crosses = |&arc: &usize| reached[tails[arc] as usize] && !reached[heads[arc] as usize];
        let pair =
            |arc: usize| Shipment { row: tails[arc], col: heads[arc] - rows as u32, amount: A::to_i128(flow[arc]) };
        let crossing = Vec::from_iter((0..tails.len()).filter(crosses).map(pair));
        let beyond =
            Vec::from_iter(reached[rows..].iter().map(|&is_reached| if is_reached { f64::INFINITY } else { 0.0 }));
        let seeker = |row: usize| {
            let wanted = FEW + (pairs_for_a_unit * held[row].to_f64()) as usize;
            reached[row].then(|| AnyPairs { row: row as u32, wanted, cols: Vec::new() })
        };
        let fresh =
            problem.open_costs(crossing.iter().map(|pair| [pair.row, pair.col])).search(&beyond, seeker, control)?;
        if fresh.is_empty() {
            let cols = reached.split_off(rows);
            return Ok(Some(Bottleneck { amount, reached: [reached, cols], crossing }));
        }
        Footprint::FLOW.require(excess.len(), tails.len() + fresh.len())?;
        for [row, col] in fresh {
            tails.push(row);
            heads.push(rows as u32 + col);
            capacity.push(A::from_i128(problem.capacity(row, col).unwrap_or(held[row as usize] + 1)));
        }
        flow.resize(tails.len(), A::ZERO);
        reached = route(&tails, &heads, &capacity, &mut flow, &mut excess, control)?;
    }
}
