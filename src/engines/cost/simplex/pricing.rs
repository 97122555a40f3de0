//! The choice of the entering arc, by block search (Grigoriadis, 1986): scan blocks of about √m arcs until one has a
//! negative reduced cost, and take the most negative. Each search first looks again at the last one's runners-up.

use super::tree::NONE;
use crate::numbers::Amount;

const CANDIDATES: usize = 8;

#[derive(Clone, Copy)]
pub struct PricedArc<A> {
    pub tail: u32,
    pub head: u32,
    pub cost: A,
}

/// What one search leaves to the next: where to go on, and its best arcs after the one that entered.
pub struct Pricing {
    block: usize,
    next_block: usize,
    runners_up: [u32; CANDIDATES - 1],
}

/// The most negative arcs seen so far, in ascending order of reduced cost.
struct Shortlist<A>([(A, u32); CANDIDATES]);

impl<A: Amount> Shortlist<A> {
    /// Inserts an arc and drops the last. Returns the reduced cost that the next arc has to beat.
    fn insert(&mut self, reduced: A, arc: u32) -> A {
        let mut place = CANDIDATES - 1;
        while place > 0 && reduced < self.0[place - 1].0 {
            self.0[place] = self.0[place - 1];
            place -= 1;
        }
        self.0[place] = (reduced, arc);
        self.0[CANDIDATES - 1].0
    }

    fn best(&self) -> Option<usize> {
        (self.0[0].1 != NONE).then_some(self.0[0].1 as usize)
    }
}

impl Pricing {
    pub fn new(block: usize) -> Self {
        Self { block: block.max(10), next_block: 0, runners_up: [NONE; CANDIDATES - 1] }
    }

    /// An arc of negative reduced cost, if there is any, and how many arcs the blocks that were scanned hold.
    pub fn find_entering<A: Amount>(&mut self, arcs: &[PricedArc<A>], potential: &[A]) -> Option<(usize, usize)> {
        let (mut shortlist, mut bar) = (Shortlist([(A::ZERO, NONE); CANDIDATES]), A::ZERO);
        let mut price = |shortlist: &mut Shortlist<A>, index: u32, arc: &PricedArc<A>| {
            let reduced = arc.cost - potential[arc.tail as usize] + potential[arc.head as usize];
            if reduced < bar {
                bar = shortlist.insert(reduced, index);
            }
        };
        for &index in self.runners_up.iter().take_while(|&&index| index != NONE) {
            price(&mut shortlist, index, &arcs[index as usize]);
        }
        let mut priced = 0;
        while priced < arcs.len() && (priced == 0 || shortlist.best().is_none()) {
            let (start, end) = (self.next_block, arcs.len().min(self.next_block + self.block));
            self.next_block = if end == arcs.len() { 0 } else { end };
            priced += end - start;
            for (index, arc) in (start as u32..).zip(&arcs[start..end]) {
                price(&mut shortlist, index, arc);
            }
        }
        self.runners_up = std::array::from_fn(|place| shortlist.0[place + 1].1);
        shortlist.best().map(|arc| (arc, priced))
    }
}
