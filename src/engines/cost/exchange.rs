//! Many rows and few columns, as in clustering with equal sizes: every arc ends at one of `k` vertices.
//!
//! Each row starts at its cheapest columns. Flow then moves between columns along shortest paths, where a step from one
//! column to another moves the row that this costs least. A heap for each pair of columns knows that row, so a path takes
//! O(k²) however many rows there are (Tokuyama and Nakano, 1995).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::feasibility::infeasible;
use super::potentials::rein_in;
use super::{Optimum, largest_cost};
use crate::Result;
use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp};
use crate::scale::CostProblem;

const NONE: u32 = u32::MAX;
/// Rows that each use many columns have quadratically many moves. Beyond this many the engine gives up.
const MOVES_PER_CHOICE: usize = 5;

/// An arc from a row to a column.
#[derive(Clone, Copy)]
struct Choice<A> {
    row: u32,
    col: u32,
    cost: A,
    flow: A,
    room: A,
}

/// What it costs to move a unit from one choice of a row to another, and those choices.
type Move<A> = Reverse<(A, [u32; 2])>;

#[inline]
fn is_possible<A: Amount>(choices: &[Choice<A>], [old, new]: [u32; 2]) -> bool {
    choices[old as usize].flow > A::ZERO && choices[new as usize].room > A::ZERO
}

struct Exchange<A> {
    choices: Groups<Choice<A>>,
    /// For each pair of columns. A move may have become impossible since it was added.
    moves: Vec<BinaryHeap<Move<A>>>,
    /// How many more moves there is memory for.
    spare: isize,
    excess: Vec<A>,
    potentials: Vec<A>,
    work: usize,
}

/// Gives up once it has done `budget`'s worth of work. With `turned`, it is the tails that are few.
pub fn exchange<A: Amount>(
    problem: CostProblem<A>,
    turned: bool,
    mut budget: Budget,
    control: &Control,
) -> Result<Budgeted<Optimum<A>>> {
    if turned {
        let supply: Vec<A> = problem.supply.iter().map(|&amount| -amount).collect();
        let mirrored = CostProblem { tails: problem.heads, heads: problem.tails, supply: &supply, ..problem };
        let negated =
            |found: Optimum<A>| Optimum { potentials: found.potentials.iter().map(|&p| -p).collect(), ..found };
        return Ok(exchange(mirrored, false, budget, control)?.map(negated));
    }
    let CostProblem { tails, heads, capacity, cost, supply } = problem;
    let (n, mut column, mut columns) = (supply.len(), vec![NONE; supply.len()], Vec::new());
    for arc in (0..heads.len()).filter(|&arc| capacity[arc] > A::ZERO) {
        if column[heads[arc] as usize] == NONE {
            column[heads[arc] as usize] = columns.len() as u32;
            columns.push(heads[arc] as usize);
        }
    }
    // An arc between two columns is a row of its own, which chooses between its head and staying at its tail.
    let is_inner = |&arc: &usize| column[tails[arc] as usize] != NONE && capacity[arc] > A::ZERO;
    let inner: Vec<usize> = (0..heads.len()).filter(is_inner).collect();
    let (m, rows) = (heads.len(), n + inner.len());
    let row = |item: usize| match item.checked_sub(m) {
        Some(stay) => n + stay,
        None if capacity[item] == A::ZERO => rows,
        None if is_inner(&item) => n + inner.partition_point(|&arc| arc < item),
        None => tails[item] as usize,
    } as u32;
    let items = Groups::new(rows + 1, m + inner.len(), row, |item| item as u32, control)?;
    let choice = |&item: &u32| {
        let (arc, is_stay) = (item as usize).checked_sub(m).map_or((item as usize, false), |stay| (inner[stay], true));
        let (end, cost) = if is_stay { (tails[arc], A::ZERO) } else { (heads[arc], cost[arc]) };
        Choice { row: row(item as usize), col: column[end as usize], cost, flow: A::ZERO, room: capacity[arc] }
    };
    let used = &items.items[..items.first[rows] as usize];
    let choices = Groups { first: items.first.clone(), items: used.iter().map(choice).collect() };
    let mut excess: Vec<A> = columns.iter().map(|&vertex| supply[vertex]).collect();
    inner.iter().for_each(|&arc| excess[column[tails[arc] as usize] as usize] -= capacity[arc]);
    let of_vertices = (0..n).map(|vertex| if column[vertex] == NONE { supply[vertex] } else { A::ZERO });
    let amounts = of_vertices.chain(inner.iter().map(|&arc| capacity[arc]));
    let Ok(mut exchange) = Exchange::new(choices, amounts, excess, &mut budget, control)? else {
        return Ok(Err(GaveUp));
    };
    if exchange.balance(largest_cost(problem), budget, control)?.is_err() {
        return Ok(Err(GaveUp));
    }
    let mut flow = vec![A::ZERO; m + inner.len()];
    used.iter().zip(&exchange.choices.items).for_each(|(&item, choice)| flow[item as usize] = choice.flow);
    flow.truncate(m);
    let potential = |vertex: usize| match column[vertex] {
        NONE => exchange.potential_of(vertex as u32),
        col => exchange.potentials[col as usize],
    };
    Ok(Ok(Optimum { flow, potentials: (0..n).map(potential).collect() }))
}

impl<A: Amount> Exchange<A> {
    /// Fills each row's cheapest choices with its amount.
    fn new(
        mut choices: Groups<Choice<A>>,
        amounts: impl Iterator<Item = A>,
        mut excess: Vec<A>,
        budget: &mut Budget,
        control: &Control,
    ) -> Result<Budgeted<Self>> {
        let (k, mut pulse) = (excess.len(), control.pulse());
        let (mut moves, mut spare) =
            (vec![Vec::new(); k * k], (MOVES_PER_CHOICE * choices.items.len() + (1 << 12)) as isize);
        for (row, mut left) in amounts.enumerate() {
            let (first, end) = (choices.first[row], choices.first[row + 1]);
            let own = &mut choices.items[first as usize..end as usize];
            while left != A::ZERO {
                let open = own.iter_mut().filter(|choice| choice.room > A::ZERO && left > A::ZERO);
                let cheapest = open.min_by_key(|choice| choice.cost).ok_or_else(infeasible)?;
                let amount = left.min(cheapest.room);
                (cheapest.flow, cheapest.room, left) = (amount, cheapest.room - amount, left - amount);
                excess[cheapest.col as usize] += amount;
                pulse.add(own.len())?;
                if !budget.spend(own.len()) {
                    return Ok(Err(GaveUp));
                }
            }
            for (from, old) in (first..).zip(&*own).filter(|(_, old)| old.flow > A::ZERO) {
                spare -= own.len() as isize;
                if spare < 0 {
                    return Ok(Err(GaveUp));
                }
                for (to, new) in (first..).zip(&*own).filter(|(_, new)| new.room > A::ZERO && new.col != old.col) {
                    moves[old.col as usize * k + new.col as usize].push(Reverse((new.cost - old.cost, [from, to])));
                }
            }
        }
        let moves =
            moves.into_iter().map(|moves| pulse.add(moves.len()).map(|()| moves.into())).collect::<Result<_>>()?;
        Ok(Ok(Self { choices, moves, spare, excess, potentials: vec![A::ZERO; k], work: 0 }))
    }

    fn balance(&mut self, dearest: A, mut budget: Budget, control: &Control) -> Result<Budgeted<()>> {
        let (k, mut pulse) = (self.excess.len(), control.pulse());
        let unsettled = |excess: &[A]| excess.iter().map(|&amount| amount.max(A::ZERO).to_f64()).sum::<f64>();
        let (at_first, mut via, mut paths) = (unsettled(&self.excess), vec![[NONE; 2]; k], 0);
        while self.excess.iter().any(|&amount| amount != A::ZERO) {
            let end = self.search(&mut via).ok_or_else(infeasible)?;
            self.augment(end, &via);
            rein_in(&mut self.potentials, dearest + dearest + A::ONE);
            paths += 1;
            if paths % 1024 == 0 {
                control.show(paths / 1024, "exchanges", || 1.0 - unsettled(&self.excess) / at_first)?;
            }
            pulse.add(self.work)?;
            if !budget.spend(std::mem::take(&mut self.work)) || self.spare < 0 && !self.purge() {
                return Ok(Err(GaveUp));
            }
        }
        Ok(Ok(()))
    }

    /// Drops the moves that have become impossible. Returns whether that has made room for long enough.
    fn purge(&mut self) -> bool {
        let choices = &self.choices.items;
        for moves in &mut self.moves {
            let before = moves.len();
            moves.retain(|Reverse((_, pair))| is_possible(choices, *pair));
            moves.shrink_to_fit();
            (self.spare, self.work) = (self.spare + (before - moves.len()) as isize, self.work + before);
        }
        self.spare > choices.len() as isize
    }

    /// Dijkstra's algorithm from all columns with an excess to the nearest deficit, which it returns.
    fn search(&mut self, via: &mut [[u32; 2]]) -> Option<usize> {
        let k = self.excess.len();
        let mut distance: Vec<A> =
            self.excess.iter().map(|&excess| if excess > A::ZERO { A::ZERO } else { A::MAX }).collect();
        let (mut open, mut scanned): (Vec<usize>, Vec<usize>) = (0..k).partition(|&col| self.excess[col] <= A::ZERO);
        via.fill([NONE; 2]);
        let mut done = 0;
        loop {
            for &from in &scanned[done..] {
                for &to in &open {
                    let Some((cost, choices)) = self.cheapest_move(from, to) else { continue };
                    let reached = distance[from] + cost - self.potentials[from] + self.potentials[to];
                    if reached < distance[to] {
                        (distance[to], via[to]) = (reached, choices);
                    }
                }
                self.work += 2 * open.len();
            }
            let nearest = open.swap_remove((0..open.len()).min_by_key(|&index| distance[open[index]])?);
            if distance[nearest] == A::MAX {
                return None;
            }
            if self.excess[nearest] < A::ZERO {
                scanned.iter().for_each(|&col| self.potentials[col] += distance[nearest] - distance[col]);
                return Some(nearest);
            }
            done = scanned.len();
            scanned.push(nearest);
        }
    }

    #[inline]
    fn cheapest_move(&mut self, from: usize, to: usize) -> Option<(A, [u32; 2])> {
        let (moves, choices) = (&mut self.moves[from * self.excess.len() + to], &self.choices.items);
        loop {
            let Reverse(cheapest @ (_, pair)) = *moves.peek()?;
            if is_possible(choices, pair) {
                return Some(cheapest);
            }
            moves.pop();
            (self.work, self.spare) = (self.work + 32, self.spare + 1);
        }
    }

    fn augment(&mut self, end: usize, via: &[[u32; 2]]) {
        let (mut path, mut start, mut amount) = (Vec::new(), end, -self.excess[end]);
        while via[start][0] != NONE {
            let [old, new] = via[start].map(|choice| self.choices.items[choice as usize]);
            path.push(via[start]);
            (start, amount) = (old.col as usize, amount.min(old.flow).min(new.room));
        }
        amount = amount.min(self.excess[start]);
        self.excess[start] -= amount;
        self.excess[end] += amount;
        for [old, new] in path {
            self.change(old, -amount);
            self.change(new, amount);
        }
    }

    /// Adds to a choice's flow, and lists the moves that this makes possible.
    fn change(&mut self, index: u32, amount: A) {
        let before = self.choices.items[index as usize];
        self.choices.items[index as usize] =
            Choice { flow: before.flow + amount, room: before.room - amount, ..before };
        if (if amount > A::ZERO { before.flow } else { before.room }) > A::ZERO {
            return;
        }
        let (k, others) = (self.excess.len(), self.choices.of(before.row));
        for (other_index, other) in (self.choices.first[before.row as usize]..).zip(others) {
            let ((old, new), choices, is_open) = match amount > A::ZERO {
                true => ((&before, other), [index, other_index], other.room > A::ZERO),
                false => ((other, &before), [other_index, index], other.flow > A::ZERO),
            };
            if is_open && old.col != new.col {
                self.moves[old.col as usize * k + new.col as usize].push(Reverse((new.cost - old.cost, choices)));
                self.spare -= 1;
            }
        }
        self.work += 4 * others.len();
    }

    /// The price of the dearest choice that the row uses, or else of its cheapest.
    fn potential_of(&self, row: u32) -> A {
        let (choices, price) =
            (self.choices.of(row), |choice: &Choice<A>| choice.cost + self.potentials[choice.col as usize]);
        let cheapest_open = choices.iter().filter(|choice| choice.room > A::ZERO).map(price).min();
        choices.iter().filter(|choice| choice.flow > A::ZERO).map(price).max().or(cheapest_open).unwrap_or(A::ZERO)
    }
}
