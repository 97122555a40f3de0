//! How much mass can move, where pairs are forbidden or bounded.
//!
//! A maximum flow starts with a few pairs for each row. Wherever it is stuck, it takes in some that cross its cut, until none does.

use super::scrambled;
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::engines::flow::route;
use crate::graph::PairCosts;
use crate::graph::costs::{Line, Seeker};
use crate::numbers::Amount;
use crate::policy::{self, Budget, Budgeted, GaveUp};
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

/// The tightest cut, unless as much as the `goal` can move. All masses count as limits. The `budget` counts the rounds.
pub fn bottleneck(
    problem: &TransportProblem,
    goal: i128,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Option<Bottleneck>>> {
    match problem.masses.iter().flatten().all(|&mass| mass < 1 << 28) {
        true => tightest_cut::<i64>(problem, goal, budget, control),
        false => tightest_cut::<i128>(problem, goal, budget, control),
    }
}

fn tightest_cut<A: Amount>(
    problem: &TransportProblem,
    goal: i128,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Option<Bottleneck>>> {
    let [held, taken] = &problem.masses;
    let rows = held.len();
    let [all_held, all_taken] = problem.totals();
    let mean_taken = all_taken.to_f64() / taken.iter().filter(|&&mass| mass > 0).count().max(1) as f64;
    let on_a_pair = problem.pair_bounds.as_ref().map_or(mean_taken, |bounds| mean_taken.min(bounds.usual as f64));
    let pairs_for_a_unit = 1.5 * (all_taken.to_f64() / all_held.to_f64()).min(1.0) / on_a_pair.max(1.0);

    let mut flow = PairFlow::<A>::new(problem);
    if let Some(line) = problem.costs.sorted_line(control).filter(|_| problem.pair_bounds.is_none()) {
        flow.fill_from_the_left(&line);
    }
    let mut reached = flow.route(control)?;
    let mut round = 0;
    loop {
        let amount = all_taken + flow.excess.iter().map(|&excess| excess.min(A::ZERO).to_i128()).sum::<i128>();
        if amount >= goal {
            return Ok(Ok(None));
        }
        // A column without mass costs a cut nothing.
        reached[rows..].iter_mut().zip(taken).for_each(|(is_reached, &mass)| *is_reached |= mass == 0);
        let crossing = Vec::from_iter(
            flow.shipments().filter(|one| reached[one.row as usize] && !reached[rows + one.col as usize]),
        );
        let beyond =
            Vec::from_iter(reached[rows..].iter().map(|&is_reached| if is_reached { f64::INFINITY } else { 0.0 }));
        let seeker = |row: usize| {
            let wanted = FEW + (pairs_for_a_unit * held[row].to_f64()) as usize;
            reached[row].then(|| AnyPairs { row: row as u32, wanted, cols: Vec::new() })
        };
        let mut fresh =
            problem.open_costs(crossing.iter().map(|pair| [pair.row, pair.col])).search(&beyond, seeker, control)?;
        if fresh.is_empty() {
            let cols = reached.split_off(rows);
            return Ok(Ok(Some(Bottleneck { amount, reached: [reached, cols], crossing })));
        }
        round += 1;
        if !budget.allows(round) {
            return Ok(Err(GaveUp));
        }
        if policy::looks_at_scarcity(round) && !problem.costs.has_reach() {
            let known = flow.shipments().map(|pair| [pair.row, pair.col]).chain(fresh.iter().copied());
            fresh.extend(scarcest_pairs(problem, &problem.open_costs(known), control)?);
        }
        Footprint::FLOW.require(flow.excess.len(), flow.tails.len() + fresh.len())?;
        fresh.into_iter().for_each(|[row, col]| flow.add(Shipment { row, col, amount: 0 }));
        reached = flow.route(control)?;
    }
}

/// For each row, its `open` pairs with the few columns that the fewest rows can serve.
fn scarcest_pairs(problem: &TransportProblem, open: &PairCosts, control: &Control) -> Result<Vec<[u32; 2]>> {
    let [held, taken] = &problem.masses;
    let mut suppliers = vec![0u32; taken.len()];
    problem.costs.each_row(control, |row, cols| {
        cols.iter().filter(|_| held[row as usize] > 0).for_each(|&col| suppliers[col as usize] += 1);
        Ok(())
    })?;
    let mut pairs = Vec::new();
    let mut choices = Vec::new();
    problem.costs.each_row(control, |row, cols| {
        choices.clear();
        choices.extend(cols.iter().copied().filter(|&col| held[row as usize] > 0 && taken[col as usize] > 0));
        if choices.len() > FEW {
            choices.select_nth_unstable_by_key(FEW, |&col| (suppliers[col as usize], scrambled(u64::from(row ^ col))));
        }
        let is_open = |col: &&u32| !open.is_hidden(row as usize, **col as usize);
        pairs.extend(choices.iter().take(FEW).filter(is_open).map(|&col| [row, col]));
        Ok(())
    })?;
    Ok(pairs)
}

/// A flow on some pairs. Its vertices are the rows and then the columns.
struct PairFlow<'a, A> {
    problem: &'a TransportProblem<'a>,
    tails: Vec<u32>,
    heads: Vec<u32>,
    capacities: Vec<A>,
    amounts: Vec<A>,
    excess: Vec<A>,
}

impl<'a, A: Amount> PairFlow<'a, A> {
    fn new(problem: &'a TransportProblem<'a>) -> Self {
        let [held, taken] = &problem.masses;
        let excess = held.iter().copied().chain(taken.iter().map(|mass| -mass)).map(A::from_i128).collect();
        Self { problem, tails: Vec::new(), heads: Vec::new(), capacities: Vec::new(), amounts: Vec::new(), excess }
    }

    fn rows(&self) -> u32 {
        self.problem.masses[0].len() as u32
    }

    fn add(&mut self, Shipment { row, col, amount }: Shipment) {
        let head = self.rows() + col;
        let never_full = self.problem.masses[0][row as usize] + 1;
        self.tails.push(row);
        self.heads.push(head);
        self.capacities.push(A::from_i128(self.problem.capacity(row, col).unwrap_or(never_full)));
        self.amounts.push(A::from_i128(amount));
        self.excess[row as usize] -= A::from_i128(amount);
        self.excess[head as usize] += A::from_i128(amount);
    }

    /// Routes all that it can. Returns the vertices that the rest reaches.
    fn route(&mut self, control: &Control) -> Result<Vec<bool>> {
        if self.tails.is_empty() {
            return Ok(self.excess.iter().map(|&excess| excess > A::ZERO).collect());
        }
        route(&self.tails, &self.heads, &self.capacities, &mut self.amounts, &mut self.excess, control)
    }

    fn shipments(&self) -> impl Iterator<Item = Shipment> {
        let arcs = self.tails.iter().zip(&self.heads).zip(&self.amounts);
        arcs.map(|((&row, &head), amount)| Shipment { row, col: head - self.rows(), amount: amount.to_i128() })
    }

    /// On a line, no more can move than if each row in turn takes the first columns in its reach (Glover, 1967).
    fn fill_from_the_left(&mut self, line: &Line) {
        let mut ranks = [0, 0];
        while let (Some(&row), Some(&col)) = (line.order(0).get(ranks[0]), line.order(1).get(ranks[1])) {
            let held = self.excess[row as usize];
            let wanted = -self.excess[(self.rows() + col) as usize];
            if held == A::ZERO || line.is_ahead(ranks[0], ranks[1]) {
                ranks[0] += 1;
            } else if wanted == A::ZERO || line.is_behind(ranks[0], ranks[1]) {
                ranks[1] += 1;
            } else {
                self.add(Shipment { row, col, amount: held.min(wanted).to_i128() });
            }
        }
    }
}
