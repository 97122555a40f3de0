//! Grows one forest from the excesses and one from the deficits, a level at a time, and sends flow wherever they touch.
//! A vertex whose branch fills looks for another parent, so the searches are mended and never repeated.
//!
//! Goldberg, Hed, Kaplan, Kohli, Tarjan and Werneck, "Faster and more dynamic maximum flow by incremental breadth-first
//! search" (2015), after Boykov and Kolmogorov (2004).
//!
//! The two forests mirror each other. With `OUT` a function works on that of the excesses, whose branches lead away
//! from its roots. In either, a child is higher than its parent, and every vertex that is not waiting to be scanned has
//! all that it could adopt in its own forest.

mod adopt;
mod credit;

use std::collections::BinaryHeap;

pub use credit::Credit;
use credit::Terms;

use crate::Result;
use crate::base::control::Pulse;
use crate::numbers::Amount;
use crate::policy::{Budget, Budgeted, GaveUp, LongPaths};

/// How far above its parent a search hangs a vertex. An orphan that can rise into the gap keeps its children, where exact
/// distances would move all that hangs from it.
const LEVEL: i32 = 4;
/// The parent of a vertex that still has excess or a deficit of its own.
const ROOT: u32 = u32::MAX;
/// Set in the parent of an orphan. Its height is then only a lower bound, and so are those of all that hangs from it.
const ORPHAN: u32 = 1 << 31;

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct ForestNode<A> {
    /// The height in the forest of excesses, minus that in the forest of deficits, or zero in neither.
    pub label: i32,
    /// The step to the parent.
    parent: u32,
    pub excess: A,
}

impl<A: Amount> ForestNode<A> {
    /// A root, or with no excess or deficit a free vertex.
    #[inline(always)]
    pub fn new(excess: A) -> Self {
        Self { label: excess.cmp(&A::ZERO) as i32, parent: ROOT, excess }
    }

    /// Positive in this forest, and negative in the other.
    #[inline(always)]
    fn height<const OUT: bool>(&self) -> i32 {
        if OUT { self.label } else { -self.label }
    }

    #[inline(always)]
    fn hang<const OUT: bool>(&mut self, parent: u32, height: i32) {
        self.parent = parent;
        self.label = if OUT { height } else { -height };
    }
}

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub vertex: u32,
    /// The step that leads there, and the neighbour's own that leads back.
    pub step: u32,
    pub back: u32,
}

/// A residual network with a node at each vertex. A step names one of a vertex's neighbours. With `out` a call concerns
/// the way to that neighbour, and otherwise the way from it.
pub trait Terrain {
    type Amount: Amount;

    fn n(&self) -> u32;
    fn node(&self, vertex: u32) -> &ForestNode<Self::Amount>;
    fn node_mut(&mut self, vertex: u32) -> &mut ForestNode<Self::Amount>;
    /// Calls `visit` with each neighbour that has room, from the step `first` on, until it returns `true`. Returns that one.
    fn find(
        &mut self,
        vertex: u32,
        out: bool,
        first: u32,
        visit: impl FnMut(Neighbour, &mut ForestNode<Self::Amount>) -> bool,
    ) -> Option<Neighbour>;
    /// The same for all of them, but it may start at `first` and go round.
    fn find_around(
        &mut self,
        vertex: u32,
        out: bool,
        first: u32,
        visit: impl FnMut(Neighbour, &mut ForestNode<Self::Amount>) -> bool,
    ) -> Option<Neighbour>;
    /// The work of looking at all of a vertex's steps.
    fn degree(&self, vertex: u32) -> usize;
    fn across(&self, vertex: u32, step: u32) -> u32;
    fn room(&self, vertex: u32, step: u32, out: bool) -> Self::Amount;
    /// Leaves the excesses to the caller.
    fn send(&mut self, vertex: u32, step: u32, out: bool, amount: Self::Amount);
    /// Hints that the vertex will be scanned soon.
    fn prepare(&self, vertex: u32);
    /// Hints that it will be prepared soon.
    fn prepare_early(&self, _vertex: u32) {}
}

/// Where the two forests go on growing. Index 1 is that of the excesses.
#[derive(Default)]
pub struct Fronts {
    /// The vertices that wait to be scanned, and some that no longer do.
    pub waiting: [Vec<u32>; 2],
    /// No vertex is higher, and all that are this high wait.
    pub top: [i32; 2],
}

impl Fronts {
    /// Every root waits.
    pub fn planted(terrain: &impl Terrain) -> Self {
        let mut waiting = [Vec::new(), Vec::new()];
        for vertex in (0..terrain.n()).filter(|&vertex| terrain.node(vertex).label != 0) {
            waiting[usize::from(terrain.node(vertex).label > 0)].push(vertex);
        }
        Self { waiting, top: [1; 2] }
    }

    /// Only the `waiting` roots may have a neighbour outside their forest.
    pub fn of_roots(waiting: [Vec<u32>; 2]) -> Self {
        Self { waiting, top: [2; 2] }
    }

    /// The fronts of two parts together. The `upper` one numbers its vertices from `offset`.
    pub fn joined(mut self, upper: Self, offset: u32) -> Self {
        for forest in [0, 1] {
            self.top[forest] = self.top[forest].max(upper.top[forest]);
            self.waiting[forest].extend(upper.waiting[forest].iter().map(|vertex| offset + vertex));
        }
        self
    }
}

pub struct Forests<'a, T: Terrain> {
    terrain: T,
    fronts: Fronts,
    orphans: [Vec<u32>; 2],
    /// The vertices that have drawn more from their forest than has reached them, highest first.
    debtors: BinaryHeap<(i32, u32)>,
    adoption: adopt::Adoption,
    credit: Credit<T::Amount>,
    /// What each forest has cost, and what is not yet counted there.
    spent: [usize; 2],
    work: usize,
    long_paths: LongPaths,
    pulse: Pulse<'a>,
}

impl<'a, T: Terrain> Forests<'a, T> {
    pub fn new(terrain: T, fronts: Fronts, credit: Credit<T::Amount>, pulse: Pulse<'a>) -> Self {
        let (orphans, debtors, adoption) = Default::default();
        Self {
            terrain,
            fronts,
            orphans,
            debtors,
            adoption,
            credit,
            spent: [0; 2],
            work: 0,
            long_paths: LongPaths::ALLOWED,
            pulse,
        }
    }

    pub fn into_parts(self) -> (T, Fronts) {
        (self.terrain, self.fronts)
    }

    /// Routes all the excess that can reach a deficit. Wherever it stops, rooms and excesses agree.
    pub fn route(&mut self, mut budget: Budget, long_paths: LongPaths) -> Result<Budgeted<()>> {
        let budget = &mut budget;
        self.long_paths = long_paths;
        while self.fronts.waiting.iter().all(|waiting| !waiting.is_empty()) {
            let cost = |forest: usize| self.spent[forest] + self.fronts.waiting[forest].len();
            let grown = if cost(1) <= cost(0) { self.grow::<true>(budget)? } else { self.grow::<false>(budget)? };
            if grown.is_err() {
                return Ok(grown);
            }
        }
        Ok(Ok(()))
    }

    /// After [`Self::route`], grows one forest over all that the excess reaches, or all that reaches a deficit.
    pub fn complete(&mut self, of_excess: bool) -> Result<()> {
        let budget = &mut { Budget::UNLIMITED };
        self.long_paths = LongPaths::ALLOWED;
        while !self.fronts.waiting[usize::from(of_excess)].is_empty() {
            if of_excess { self.grow::<true>(budget)? } else { self.grow::<false>(budget)? }
                .expect("there is no budget");
        }
        Ok(())
    }

    #[inline(never)]
    fn grow<const OUT: bool>(&mut self, budget: &mut Budget) -> Result<Budgeted<()>> {
        const RUN: usize = 8;
        let (own, front) = (usize::from(OUT), std::mem::take(&mut self.fronts.waiting[usize::from(OUT)]));
        let top = self.fronts.top[own];
        // Levels lie at 1, 5, 9 and so on, until heights come near overflowing on the longest of paths.
        self.fronts.top[own] = 1 + if top < 1 << 30 { (top / LEVEL + 1) * LEVEL } else { top };
        self.fronts.waiting[own].reserve(front.len().min(1 << 16));
        for start in (0..front.len()).step_by(RUN) {
            for index in start..front.len().min(start + RUN) {
                self.prepare(&front, index);
                self.scan::<OUT>(front[index], *budget)?;
            }
            let work = std::mem::take(&mut self.work);
            self.spent[own] += work;
            self.credit.age(work);
            self.pulse.add(work)?;
            if !budget.spend(work) || self.long_paths.are_too_many() {
                return Ok(Err(GaveUp));
            }
        }
        Ok(Ok(()))
    }

    /// Starts to fetch what will be needed a few turns after `queue[index]`.
    #[inline(always)]
    fn prepare(&self, queue: &[u32], index: usize) {
        const LEAD: usize = 8;
        queue.get(index + 2 * LEAD).inspect(|&&later| self.terrain.prepare_early(later));
        queue.get(index + LEAD).inspect(|&&soon| self.terrain.prepare(soon));
    }

    /// Adopts the free neighbours of `vertex`, and fills its arcs to the other forest. It stops once its work is past the
    /// `budget`, since a hub may send flow down a long path for each of its arcs.
    #[inline(always)]
    fn scan<const OUT: bool>(&mut self, vertex: u32, budget: Budget) -> Result<()> {
        let (own, mut first) = (usize::from(OUT), 0);
        self.work += self.terrain.degree(vertex);
        loop {
            let height = self.height::<OUT>(vertex);
            let top = self.fronts.top[own];
            if height <= 0 || height >= top || !budget.allows(self.work) {
                return Ok(());
            }
            let waiting = &mut self.fronts.waiting[own];
            let adopt = |neighbour: Neighbour, node: &mut ForestNode<T::Amount>| {
                if node.label == 0 {
                    node.hang::<OUT>(neighbour.back, top.min(height + LEVEL));
                    waiting.push(neighbour.vertex);
                }
                node.height::<OUT>() < 0
            };
            let Some(beyond) = self.terrain.find(vertex, OUT, first, adopt) else { return Ok(()) };
            if OUT { self.augment(vertex, beyond.step) } else { self.augment(beyond.vertex, beyond.back) }?;
            first = beyond.step;
        }
    }

    /// Sends flow over an arc from the forest of excesses to that of deficits.
    #[inline(never)]
    fn augment(&mut self, tail: u32, step: u32) -> Result<()> {
        let (head, room) = (self.terrain.across(tail, step), self.terrain.room(tail, step, true));
        let amount = match self.credit.terms() {
            Terms::None => {
                let drawn = self.narrowest::<true>(tail, room);
                self.narrowest::<false>(head, drawn)
            }
            Terms::OneSide => {
                let most = self.within_roots(tail, head, room);
                self.narrowest::<true>(tail, most).max(self.narrowest::<false>(head, most))
            }
            Terms::BothSides(most) => self.within_roots(tail, head, room.min(most)),
        };
        self.long_paths.add((self.height::<true>(tail) / LEVEL + self.height::<false>(head) / LEVEL + 2) as usize);
        self.pulse.add(1)?;
        self.terrain.send(tail, step, true, amount);
        self.terrain.node_mut(tail).excess -= amount;
        self.terrain.node_mut(head).excess += amount;
        self.settle::<true>(tail)?;
        self.settle::<false>(head)
    }

    /// An end of a bridge that is a root shows what it has, so there is no reason to take more.
    #[inline(always)]
    fn within_roots(&self, tail: u32, head: u32, wanted: T::Amount) -> T::Amount {
        let own =
            |vertex: u32, surplus: T::Amount| if self.terrain.node(vertex).parent == ROOT { surplus } else { wanted };
        wanted.min(own(tail, self.surplus::<true>(tail))).min(own(head, self.surplus::<false>(head)))
    }

    /// How much of `wanted` the root of `vertex` could send it at once.
    #[inline(always)]
    fn narrowest<const OUT: bool>(&mut self, mut vertex: u32, mut wanted: T::Amount) -> T::Amount {
        loop {
            let step = self.terrain.node(vertex).parent;
            if step == ROOT {
                return wanted.min(self.surplus::<OUT>(vertex));
            }
            self.work += 1;
            wanted = wanted.min(self.terrain.room(vertex, step, !OUT));
            vertex = self.terrain.across(vertex, step);
        }
    }

    /// Pays the debt of `vertex` from the roots. What cannot be paid founds a tree of the other forest.
    ///
    /// A debtor rises alone, as in push-relabel, and its children wait. So a large debt can fill all the weak arcs of a
    /// boundary before the trees behind them are regrown, once.
    #[inline(always)]
    fn settle<const OUT: bool>(&mut self, mut vertex: u32) -> Result<()> {
        loop {
            self.draw::<OUT>(vertex);
            if self.adoption.is_due(OUT) {
                self.adopt::<OUT>()?;
            }
            // The highest goes first, and takes along the debts that it meets.
            let mut next = None;
            while next.is_none()
                && let Some((_, debtor)) = self.debtors.pop()
            {
                next = (self.height::<OUT>(debtor) > 0 && self.surplus::<OUT>(debtor) < Amount::ZERO).then_some(debtor);
            }
            let Some(debtor) = next else { break };
            vertex = debtor;
        }
        if self.orphans[usize::from(OUT)].is_empty() { Ok(()) } else { self.adopt::<OUT>() }
    }

    /// Moves the debt of `vertex` towards its root, as far as the first orphan. A full branch leaves an orphan, which
    /// keeps the rest.
    #[inline(always)]
    fn draw<const OUT: bool>(&mut self, mut vertex: u32) {
        loop {
            let (step, debt) = (self.terrain.node(vertex).parent, -self.surplus::<OUT>(vertex));
            self.work += 2;
            if step == ROOT {
                if debt >= Amount::ZERO {
                    self.orphan::<OUT>(vertex, 0, debt > Amount::ZERO);
                }
                return;
            }
            if step & ORPHAN != 0 {
                if self.mend::<OUT>(vertex) {
                    self.adoption.early_rises += 1;
                    return self.debtors.push((self.height::<OUT>(vertex), vertex));
                }
                continue;
            }
            let (parent, room) = (self.terrain.across(vertex, step), self.terrain.room(vertex, step, !OUT));
            if debt >= room {
                self.orphan::<OUT>(vertex, step, debt > room);
            }
            let amount = debt.min(room);
            self.terrain.send(vertex, step, !OUT, amount);
            let gain = if OUT { amount } else { -amount };
            self.terrain.node_mut(vertex).excess += gain;
            self.terrain.node_mut(parent).excess -= gain;
            vertex = parent;
        }
    }

    /// The search for a parent will start at `step`.
    #[inline(always)]
    fn orphan<const OUT: bool>(&mut self, vertex: u32, step: u32, owes: bool) {
        self.terrain.node_mut(vertex).parent = step | ORPHAN;
        self.orphans[usize::from(OUT)].push(vertex);
        if owes {
            self.debtors.push((self.height::<OUT>(vertex), vertex));
        }
    }

    #[inline(always)]
    fn height<const OUT: bool>(&self, vertex: u32) -> i32 {
        self.terrain.node(vertex).height::<OUT>()
    }

    /// Positive at a root, and negative for a debt.
    #[inline(always)]
    fn surplus<const OUT: bool>(&self, vertex: u32) -> T::Amount {
        if OUT { self.terrain.node(vertex).excess } else { -self.terrain.node(vertex).excess }
    }

    #[inline(always)]
    fn hang<const OUT: bool>(&mut self, vertex: u32, parent: u32, height: i32) {
        self.terrain.node_mut(vertex).hang::<OUT>(parent, height);
    }
}
