//! The alternating random walk. With k rows free and equal sums, it meets a free column after at most n/k
//! steps in expectation.
//!
//! Each matched column holds the walk's next step from its row, drawn in advance and used once, as in Wilson's
//! cycle popping (1996). That leaves the walk's law as it is. A step then reads one small array, and the draws,
//! which reach all over the matrix, are made in batches whose cache misses overlap.
//!
//! Round-off leaves sums unequal, and with them dead ends and traps. If the errors add up to the share ε of one
//! sum, a walk differs from one on a matrix with exact sums with probability O(ε/k). So a walk that lasts
//! several times its expectation is abandoned, and nothing need be repaired.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::Sample;
use super::rows::Rows;
use crate::Result;
use crate::control::{Control, Generator, Pulse};

/// A walk may last this many times n/k, so by Markov's inequality at most one in as many is abandoned.
const PATIENCE: usize = 8;
/// This many abandoned walks on end do not happen by chance.
const MAX_ABANDONED: usize = 100;
/// Draws wait until there are this many, unless a walk needs one of them.
const BATCH: usize = 128;
/// A row that draws its own column tries this often in all. After that the walk spends a step on the spot.
const TRIES: usize = 4;

// What a column may hold instead of a next step.
const FREE: u32 = u32::MAX;
const ON_PATH: u32 = u32::MAX - 1;
const SPENT: u32 = u32::MAX - 2;

/// `None` if the sums are so far from equal that the walks do not end.
pub fn perfect_matching(rows: &impl Rows, generator: &mut Generator, control: &Control) -> Result<Option<Sample>> {
    let n = rows.n();
    // Each free row with its first step. Taking the last of a shuffled list picks one uniformly.
    let mut free: Vec<_> = (0..n as u32).map(|row| (row, rows.draw(row, generator.next_u64()))).collect();
    control.check()?;
    free.shuffle(generator);
    let (path, spent, draws) = Default::default();
    let mut walker =
        Walker { rows, generator, owner: vec![FREE; n], next: vec![FREE; n], path, spent, draws, steps: 0 };
    let (mut pulse, mut abandoned) = (control.pulse(), 0);
    while let Some((row, first)) = free.pop() {
        let others = free.len();
        if walker.walk(first, PATIENCE * n / (others + 1), &mut pulse)? {
            walker.flip(row);
            abandoned = 0;
        } else if abandoned == MAX_ABANDONED {
            return Ok(None);
        } else {
            free.push((row, rows.draw(row, walker.generator.next_u64())));
            free.swap(others, walker.generator.random_range(0..=others));
            abandoned += 1;
        }
        walker.erase_from(0);
    }
    let mut cols = walker.next;
    (0..).zip(walker.owner).for_each(|(col, row)| cols[row as usize] = col);
    Ok(Some(Sample { cols, steps: walker.steps }))
}

struct Walker<'a, R> {
    rows: &'a R,
    generator: &'a mut Generator,
    /// The row that each column is matched to.
    owner: Vec<u32>,
    /// The column that a walk will go to from each column's row.
    next: Vec<u32>,
    /// The columns of the current walk, without its loops.
    path: Vec<u32>,
    /// The columns that wait for a draw.
    spent: Vec<u32>,
    /// For each of those: its row, then a place in that row, then a column; and the random bits.
    draws: Vec<(u32, u64)>,
    steps: u64,
}

impl<R: Rows> Walker<'_, R> {
    /// Whether a walk whose first step is to `col` meets a free column within `limit` steps.
    fn walk(&mut self, mut col: u32, limit: usize, pulse: &mut Pulse) -> Result<bool> {
        for _ in 0..limit {
            self.steps += 1;
            pulse.add(1)?;
            let mut next = self.next[col as usize];
            if next == ON_PATH {
                self.erase_from(self.path.iter().rposition(|&earlier| earlier == col).expect("it is on the path"));
            }
            if next == ON_PATH || next == SPENT {
                self.draw_spent();
                next = self.next[col as usize];
            }
            self.path.push(col);
            self.next[col as usize] = ON_PATH;
            if next == FREE {
                return Ok(true);
            }
            col = next;
        }
        Ok(false)
    }

    /// Augments along the path, which starts at the free `row`.
    fn flip(&mut self, mut row: u32) {
        for &col in &self.path {
            std::mem::swap(&mut self.owner[col as usize], &mut row);
        }
    }

    /// Takes the path's columns from `place` onwards off it. Their steps are spent.
    #[inline]
    fn erase_from(&mut self, place: usize) {
        let next = &mut self.next[..];
        self.spent.extend(self.path.drain(place..).inspect(|&col| next[col as usize] = SPENT));
        if self.spent.len() >= BATCH {
            self.draw_spent();
        }
    }

    /// Each stage has a short, branchless loop of its own, so that many of its reads are under way at once.
    fn draw_spent(&mut self) {
        let (rows, owner, next) = (self.rows, &self.owner[..], &mut self.next[..]);
        for _ in 0..TRIES {
            self.draws.clear();
            self.draws.extend(self.spent.iter().map(|&col| (owner[col as usize], 0)));
            let (draws, spent, mut generator) = (&mut self.draws[..], &mut self.spent[..], self.generator.clone());
            draws.iter_mut().for_each(|(_, bits)| *bits = generator.next_u64());
            *self.generator = generator;
            draws.iter_mut().for_each(|(at, bits)| *at = rows.place(*at, *bits));
            draws.iter_mut().for_each(|(at, bits)| *at = rows.col(*at, *bits));
            let mut again = 0;
            for (index, &(drawn, _)) in draws.iter().enumerate() {
                let col = spent[index];
                (next[col as usize], spent[again]) = (drawn, col);
                again += usize::from(drawn == col);
            }
            self.spent.truncate(again);
            if again == 0 {
                return;
            }
        }
        self.spent.clear();
    }
}
