//! One round's candidates and box, as a problem in whole costs.

use super::Pair;
use super::basis::{ABSENT, Basis, Keeper};
use super::master::{ArcState, BoundedArc, Restricted};
use crate::graph::costs::PairSet;
use crate::numbers::Amount;
use crate::numbers::units::BinaryUnit;
use crate::scale::TransportProblem;

#[derive(Clone, Copy)]
pub struct Candidates<'a> {
    pub problem: &'a TransportProblem<'a>,
    pub basis: &'a Basis,
    pub pairs: &'a [Pair],
    /// The price of each vertex's arc to or from the root.
    pub bounds: &'a [f64],
}

impl Candidates<'_> {
    /// The price of a keeper's second arc: the level of its side, unless the box ends before that.
    fn price_of_keeping(self, keeper: &Keeper) -> f64 {
        let bound = self.bounds[keeper.vertex as usize];
        if self.is_row(keeper.vertex) { bound.min(self.problem.limit) } else { bound.max(0.0) }
    }

    /// Whether that is the level.
    pub fn keeps_in_earnest(self, keeper: &Keeper) -> bool {
        self.price_of_keeping(keeper) == if self.is_row(keeper.vertex) { self.problem.limit } else { 0.0 }
    }

    fn is_row(self, vertex: u32) -> bool {
        (vertex as usize) < self.basis.rows
    }

    /// The way to the hub is free.
    fn pair(self, [row, col]: [u32; 2]) -> Pair {
        let is_hub = col as usize == self.basis.cols;
        Pair { row, col, cost: if is_hub { 0.0 } else { self.problem.costs.at(row as usize, col as usize) } }
    }

    /// The round, and its unit. That is no finer than the `earlier` one, and fits the sum of all potentials into so many `bits`.
    /// Pairs are left out that are dearer than the way through the root, by more than `slack`.
    pub fn restricted<P: Amount>(
        self,
        slack: f64,
        earlier: Option<BinaryUnit>,
        bits: u32,
    ) -> (Restricted<P>, BinaryUnit) {
        let Self { problem, basis, bounds, .. } = self;
        let rows = basis.rows as u32;
        let fits = |pair: &&Pair| pair.cost <= bounds[pair.row as usize] - bounds[(rows + pair.col) as usize] + slack;
        let branches = Vec::from_iter((0..basis.root()).map(|vertex| basis.pair(vertex).map(|pair| self.pair(pair))));
        let full = Vec::from_iter(basis.full.iter().map(|pair| self.pair([pair.row, pair.col])));
        let costs = self.pairs.iter().filter(fits).chain(branches.iter().flatten()).chain(&full).map(|pair| pair.cost);
        let prices = basis.keepers.iter().map(|keeper| self.price_of_keeping(keeper)).chain(bounds.iter().copied());
        let largest =
            costs.chain(prices).fold(0.0, |largest, cost| if cost.abs() > largest { cost.abs() } else { largest });
        let finest = if problem.is_whole() { Some(BinaryUnit::ONE) } else { None };
        let needed = BinaryUnit::holding(largest, bits - bounds.len().max(1).ilog2());
        let unit = [earlier, finest].into_iter().flatten().fold(needed, Ord::max);

        let whole = |&value: &f64| P::from_f64(unit.count(value));
        // A float holds a whole cost only up to 2⁵³.
        let is_long = problem.is_whole() && unit == BinaryUnit::ONE && largest > 2f64.powi(52);
        let counted = |&Pair { row, col, cost }: &Pair| match is_long && cost != 0.0 {
            true => Pair { row, col, cost: P::from_i128(problem.costs.whole_at(row as usize, col as usize)) },
            false => Pair { row, col, cost: whole(&cost) },
        };
        let above_parent = |(vertex, branch): (u32, &Option<Pair>)| match branch {
            Some(pair) if vertex == pair.row => counted(pair).cost,
            Some(pair) => -counted(pair).cost,
            None => whole(&bounds[vertex as usize]),
        };
        let mut round = Restricted {
            pairs: self.pairs.iter().filter(fits).map(counted).collect(),
            bounded: Vec::new(),
            bounds: bounds.iter().map(whole).collect(),
            above_parent: (0..).zip(&branches).map(above_parent).collect(),
        };
        if problem.pair_bounds.is_some() {
            let in_forest =
                (0..).zip(&branches).filter_map(|(vertex, pair)| Some((pair.as_ref()?, ArcState::BranchOf(vertex))));
            let in_use = in_forest.chain(full.iter().map(|pair| (pair, ArcState::Full)));
            self.bound_pairs(&mut round, in_use.map(|(pair, state)| (counted(pair), state)));
        }
        self.add_second_arcs(&mut round, whole);
        let with_mass = (0..rows).filter(|&row| basis.has_hub() && basis.branches[row as usize].parent != ABSENT);
        round.pairs.extend(with_mass.map(|row| Pair { row, col: basis.cols as u32, cost: P::ZERO }));
        (round, unit)
    }

    /// Makes each pair with a capacity one bounded arc, whether it is a candidate or `in_use` or both.
    fn bound_pairs<P: Amount>(self, round: &mut Restricted<P>, in_use: impl Iterator<Item = (Pair<P>, ArcState)>) {
        let rows = self.basis.rows as u32;
        let bounded = |Pair { row, col, cost }: Pair<P>, state| {
            Some(BoundedArc { tail: row, head: rows + col, cost, capacity: self.problem.capacity(row, col)?, state })
        };
        round.bounded.extend(in_use.filter_map(|(pair, state)| bounded(pair, state)));
        let in_use = PairSet::new(rows as usize, round.bounded.iter().map(|arc| [arc.tail, arc.head - rows]).collect());
        round.pairs.retain(|&pair| {
            let Some(arc) = bounded(pair, ArcState::Empty) else { return true };
            if arc.capacity > 0 && in_use.place(pair.row as usize, pair.col as usize).is_none() {
                round.bounded.push(arc);
            }
            false
        });
    }

    fn add_second_arcs<P: Amount>(self, round: &mut Restricted<P>, whole: impl Fn(&f64) -> P) {
        let root = self.basis.root();
        for keeper @ &Keeper { vertex, spare: capacity, keeps_all } in &self.basis.keepers {
            let price = whole(&self.price_of_keeping(keeper));
            let state = match self.basis.branches[vertex as usize].parent == root {
                _ if keeps_all => ArcState::Full,
                true => ArcState::BranchOf(vertex),
                false => ArcState::Empty,
            };
            if state == ArcState::BranchOf(vertex) {
                round.above_parent[vertex as usize] = price;
            }
            round.bounded.push(match self.is_row(vertex) {
                true => BoundedArc { tail: vertex, head: root, cost: price, capacity, state },
                false => BoundedArc { tail: root, head: vertex, cost: -price, capacity, state },
            });
        }
    }
}
